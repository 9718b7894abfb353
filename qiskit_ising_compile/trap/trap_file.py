"""A trap described in TOML. docs/how-to/describe-a-trap.md lists the keys.

A table's keys are the arguments of what it builds, so a new argument needs nothing here.
"""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass, replace
from inspect import signature
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from ..basics import MAX_IONS, Floats, check_choice, check_integer
from ..circuit.gate import FULL_ANGLE
from ..files import as_text
from ..synthesis import as_native
from .ion_chain import CROSSED_355_NM_BEAMS, IonChain, power_law_couplings
from .modes import Modes
from .noise import NOISE_MODELS, Noise
from .timing import Timing
from .trap import Trap

MAX_TRAP_FILE_BYTES = 2**25
"""Enough for the J of a thousand ions, written out."""
_VERSION = 1
_NO_KEYS = ("self", "chain", "num_ions", "normalized")

Table = dict[str, Any]


def read_trap(path: str | os.PathLike[str], overrides: Table) -> Trap:
    """With these fields in place of the file's. Raises ``ValueError``, naming file and key."""
    with Path(path).open("rb") as file:
        data = file.read(MAX_TRAP_FILE_BYTES + 1)
    with _inside(f"{os.fspath(path)}: "):
        if len(data) > MAX_TRAP_FILE_BYTES:
            raise ValueError(f"the file is past the limit of {MAX_TRAP_FILE_BYTES:,} bytes.")
        # No key or value depends on case, and TOML knows only plain spaces and line ends.
        lines = as_text(data).lower().replace("\xa0", " ").splitlines()
        with _inside("not valid TOML: "):
            table = msgspec.toml.decode("\n".join(lines))
        own = _fields(dict(table), overrides.get("num_ions"))
        if "chain" in table.get("native", {}) and "native" not in overrides:
            own = _of_one_tone(table, own)
        Trap(**own)
    return Trap(**own | overrides)


def trap_keys(trap: Trap) -> Table:
    """What a file for this trap would hold, with J and the modes as numbers that JSON can take."""

    def plain(value: Any) -> Any:
        if not is_dataclass(value):
            return np.nan_to_num(value).tolist()  # An infinite t2 becomes the largest float.
        given = ((each.name, getattr(value, each.name)) for each in fields(value))
        return {name: plain(each) for name, each in given if each is not None}

    keys = plain(trap)
    names = {model: name for name, model in NOISE_MODELS.items()}
    if noise := keys.pop("noise"):
        keys["noise"] = {"model": names[type(trap.noise)], **noise}
    if "native" in keys:
        keys["native"] = {"matrix": keys["native"]}
    return {"version": _VERSION, "ions": keys.pop("num_ions"), **keys}


def _fields(table: Table, num_ions: int | None) -> Table:
    msgspec.convert(table, msgspec.defstruct("File", [("version", int)]))
    if (version := table.pop("version")) != _VERSION:
        mismatch = f"version is {version}, but this release reads version {_VERSION}"
        raise ValueError(f"{mismatch}. Upgrade qiskit-ising-compile.")
    msgspec.convert(table, msgspec.defstruct("File", [("ions", int)]))
    check_integer("ions", size := table.pop("ions"), least=1, most=MAX_IONS)
    size = size if num_ions is None else num_ions
    (own,) = _arguments(table, Trap)
    for key in filter(own.__contains__, _TABLES):
        with _inside(f"[{key}] "):
            own[key] = _TABLES[key](msgspec.convert(own[key], dict), size)
    return {"num_ions": size, **own}


def _of_one_tone(table: Table, own: Table) -> Table:
    """One tone cannot negate J, and takes the time t to turn a pair by 2·J·t."""
    own, size = {"signed": False, "timing": Timing(), **own}, own["num_ions"]
    if own["native"].any() and "pulse_per_ion" not in table.get("timing", {}):
        rates = _of_chain(table["native"]["chain"], size, IonChain.couplings, normalized=False)
        seconds = FULL_ANGLE / 2 * np.abs(own["native"]).max() / np.abs(rates).max()
        own["timing"] = replace(own["timing"], pulse_per_ion=seconds / size)
    return own


def _noise(table: Table, num_ions: int) -> Noise:
    check_choice("model", name := table.pop("model", "physical"), NOISE_MODELS)
    if name == "physical" and "major" in table:
        raise ValueError('major needs model = "depolarizing".')
    return NOISE_MODELS[name](**_arguments(table, NOISE_MODELS[name])[0])


def _native(table: Table, num_ions: int) -> Floats:
    if [*table] == ["chain"]:
        return _of_chain(table["chain"], num_ions, IonChain.couplings)
    if [*table] == ["alpha"]:
        return power_law_couplings(num_ions, table["alpha"])
    if [*table] == ["matrix"]:
        with _inside("matrix: "):
            return as_native(table["matrix"])
    given = " and ".join(table) or "none"
    raise ValueError(f"takes one of matrix, alpha and chain, but has {given}.")


def _modes(table: Table, num_ions: int) -> Modes:
    if [*table] == ["chain"]:
        return _of_chain(table["chain"], num_ions, Modes.of_chain)
    return Modes(**_arguments(table, Modes)[0])


_TABLES: dict[str, Callable[[Table, int], object]] = {
    "timing": lambda table, _: Timing(**_arguments(table, Timing)[0]),
    "noise": _noise,
    "native": _native,
    "modes": _modes,
}


def _of_chain(table: Table, num_ions: int, make: Callable[..., Any], **more: Any) -> Any:
    with _inside("chain: "):
        ions, beams = _arguments(table, IonChain, make)
        chain, sets_speed = IonChain(num_ions, **ions), more or make is not IonChain.couplings
        if sets_speed and not (chain._is_ytterbium or "delta_k" in beams):  # It is an optional key.
            warnings.warn("Add delta_k to the trap file. It now has 171Yb+'s beams.", stacklevel=2)
            beams["delta_k"] = CROSSED_355_NM_BEAMS
        return make(chain, **beams, **more)


def _arguments(table: Table, *makers: Callable[..., Any]) -> list[Table]:
    """The table's keys, shared out among the makers, which check the values themselves."""
    takes = [signature(maker).parameters for maker in makers]
    known = {key: each for some in takes for key, each in some.items() if key not in _NO_KEYS}
    keys = [key if each.default is each.empty else (key, Any, None) for key, each in known.items()]
    schema = msgspec.defstruct("T", keys, kw_only=True, forbid_unknown_fields=True)
    try:
        msgspec.convert(table, schema)
    except msgspec.ValidationError as error:
        raise ValueError(f"{error}. The keys are {', '.join(known)}.") from None
    return [{key: table[key] for key in some if key in table} for some in takes]


@contextmanager
def _inside(place: str) -> Iterator[None]:
    try:
        yield
    except (ArithmeticError, RecursionError, TypeError, ValueError) as error:
        raise ValueError(f"{place}{error}") from error
