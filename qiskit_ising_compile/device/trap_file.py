"""A trap described in TOML. docs/how-to/describe-a-trap.md lists the keys."""

from __future__ import annotations

import codecs
import os
import re
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ..synthesis import MAX_IONS, Floats, as_native, check_choice, check_integer
from ..trap.ion_chain import IonChain, power_law_couplings
from ..trap.modes import Modes
from ..trap.noise import DepolarizingNoise, Noise, PhysicalNoise
from ..trap.timing import Timing
from ..trap.trap import ADDRESSINGS, ENTANGLERS, Trap

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MAX_TRAP_FILE_BYTES = 2**25
"""Enough for the J of a thousand ions, written out."""
_VERSION = 1
_PLAIN_KEYS = ("entangler", "signed", "addressing")
_NOISE_MODELS = {"physical": PhysicalNoise, "depolarizing": DepolarizingNoise}
_CHAIN_KEYS = ("axial_frequency", "radial_frequency", "species")
_BEAM_KEYS = ("rabi_frequency", "direction", "delta_k")

Table = dict[str, Any]


def read_trap(
    path: str | os.PathLike[str],
    num_ions: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The keywords of `TrappedIonBackend` that the file sets. ``num_ions`` replaces its ``ions``.

    ``overrides`` are the keywords that the caller will lay over these. They only decide whether a
    warning about the file still holds.

    Raises:
        ValueError: In one line that names the file and the key.
    """
    if num_ions is not None:
        check_integer("num_qubits", num_ions, least=1, most=MAX_IONS)
    with Path(path).open("rb") as file:
        data = file.read(MAX_TRAP_FILE_BYTES + 1)
    with _inside(f"{os.fspath(path)}: "):
        keywords = _trap(table := _parse(data), num_ions)
    final = {"signed": True, "entangler": ENTANGLERS[0], **keywords, **(overrides or {})}
    has_one_tone = "chain" in table.get("native", {}) and final["native"] is keywords["native"]
    if has_one_tone and final["signed"] and final["entangler"] not in ("cx", "rzz"):
        warnings.warn(
            f"{os.fspath(path)}: [native.chain] has one tone, which cannot negate J, but pulses of "
            "either sign will be compiled. Set signed = false, or use [modes.chain].",
            stacklevel=3,
        )
    return keywords


def trap_keys(trap: Trap, noise: Noise | None) -> Table:
    """What a file for this trap would hold, with J and the modes as numbers that JSON can take."""

    def numbers(table: Any) -> Table:
        values = {each.name: getattr(table, each.name) for each in fields(table)}
        return {
            key: np.nan_to_num(value).tolist()  # An infinite t2 becomes the largest float.
            for key, value in values.items()
            if value is not None
        }

    keys: Table = {"version": _VERSION, "ions": trap.num_ions}
    keys |= {key: np.asarray(getattr(trap, key)).tolist() for key in _PLAIN_KEYS}
    keys["timing"] = numbers(trap.timing)
    for name, model in _NOISE_MODELS.items():
        if isinstance(noise, model):
            keys["noise"] = {"model": name, **numbers(noise)}
    if trap.interaction.native is not None:
        keys["native"] = {"matrix": trap.interaction.native.tolist()}
    if trap.modes is not None:
        keys["modes"] = numbers(trap.modes)
    return keys


def _parse(data: bytes) -> Table:
    if len(data) > MAX_TRAP_FILE_BYTES:
        raise ValueError(f"the file is past the limit of {MAX_TRAP_FILE_BYTES:,} bytes.")
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Keys and values are all ASCII, so another code page can only spoil a comment.
    text = data.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    lines = text.replace("\xa0", " ").splitlines()
    try:
        return tomllib.loads("\n".join(lines).lower() + "\n")  # No key or value depends on case.
    except RecursionError:
        raise ValueError("not valid TOML: its brackets are nested too deep.") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = f" in {lines[int(place[1]) - 1].strip()!r:.60}" if place else ""
        raise ValueError(f"not valid TOML: {error}{line}.") from error


def _trap(table: Table, num_ions: int | None) -> dict[str, Any]:
    if "version" not in table:
        raise ValueError(f"version is missing. Start the file with: version = {_VERSION}")
    check_integer("version", table["version"], least=1)
    if table["version"] != _VERSION:
        raise ValueError(
            f"version is {table['version']}, but this release reads version {_VERSION}. Upgrade "
            "qiskit-ising-compile."
        )
    known = ("version", "ions", *_PLAIN_KEYS, "timing", "noise", "native", "modes")
    _check_keys(table, known, required=["ions"])
    if "native" in table and "modes" in table:
        raise ValueError(
            "[native] fixes the couplings, and [modes] shapes them for each pulse. Keep only one."
        )
    check_integer("ions", table["ions"], least=1, most=MAX_IONS)
    size = table["ions"] if num_ions is None else num_ions
    keywords: Table = {key: table[key] for key in _PLAIN_KEYS if key in table}
    check_choice("entangler", table.get("entangler", ENTANGLERS[0]), ENTANGLERS)
    check_choice("addressing", table.get("addressing", ADDRESSINGS[0]), ADDRESSINGS)
    if not isinstance(table.get("signed", True), bool):
        raise ValueError(f"signed must be true or false, not {table['signed']!r}.")
    readers = {
        "timing": _timing,
        "noise": _noise,
        "native": lambda each: _native(each, size),
        "modes": lambda each: _modes(each, size),
    }
    for key, read in readers.items():
        if key in table:
            section = _section(table, key)
            with _inside(f"[{key}] "):
                keywords[key] = read(section)
    return {"num_qubits": size, **keywords}


def _timing(table: Table) -> Timing:
    _check_keys(table, [field.name for field in fields(Timing)])
    return Timing(**table)


def _noise(table: Table) -> Noise:
    name = table.get("model", "physical")
    check_choice("model", name, tuple(_NOISE_MODELS))
    model = _NOISE_MODELS[name]
    if name == "physical" and "major" in table:
        raise ValueError("unknown key 'major'. It needs model = \"depolarizing\".")
    known = ["model", *(field.name for field in fields(model))]
    _check_keys(table, known, required=["major"] if model is DepolarizingNoise else [])
    return model(**{key: value for key, value in table.items() if key != "model"})


def _native(table: Table, num_ions: int) -> Floats:
    _check_keys(table, ("matrix", "alpha", "chain"))
    if len(table) != 1:
        given = " and ".join(table) or "none"
        raise ValueError(f"takes one of matrix, alpha and chain, but has {given}.")
    if "alpha" in table:
        return power_law_couplings(num_ions, table["alpha"])
    if "chain" in table:
        section = _section(table, "chain")
        with _inside("chain: "):
            chain, beams = _chain(section, num_ions, "detuning")
            return chain.couplings(**beams)
    with _inside("matrix: "):
        native = as_native(table["matrix"])
    if len(native) != num_ions:
        raise ValueError(f"matrix has {len(native)} rows, but the trap has {num_ions} ions.")
    return native


def _modes(table: Table, num_ions: int) -> Modes:
    keys = [field.name for field in fields(Modes)]
    _check_keys(table, [*keys, "chain"], required=[] if "chain" in table else keys)
    if "chain" in table:
        if beside := [key for key in table if key != "chain"]:
            raise ValueError(f"has {beside[0]} beside chain. Put every key under [modes.chain].")
        section = _section(table, "chain")
        with _inside("chain: "):
            chain, beams = _chain(section, num_ions)
            return Modes.of_chain(chain, **beams)
    modes = Modes(**table)
    if len(modes.vectors) != num_ions:
        raise ValueError(
            f"vectors has {len(modes.vectors)} rows, but the trap has {num_ions} ions."
        )
    return modes


def _chain(table: Table, num_ions: int, *more_keys: str) -> tuple[IonChain, Table]:
    """The chain, and the keywords that describe its beams."""
    required = (*_CHAIN_KEYS[:2], *more_keys, _BEAM_KEYS[0])
    _check_keys(table, _CHAIN_KEYS + more_keys + _BEAM_KEYS, required)
    chain = IonChain(num_ions, **{key: table[key] for key in _CHAIN_KEYS if key in table})
    return chain, {key: value for key, value in table.items() if key not in _CHAIN_KEYS}


def _section(table: Table, key: str) -> Table:
    if not isinstance(table[key], dict):
        raise ValueError(f"{key} must be a table of keys, not {table[key]!r:.60}.")
    return table[key]


def _check_keys(table: Table, known: Sequence[str], required: Sequence[str] = ()) -> None:
    for key in table:
        if key not in known:
            raise ValueError(f"unknown key {key!r:.60}. The keys are {', '.join(known)}.")
    for key in required:
        if key not in table:
            raise ValueError(f"{key} is missing.")


@contextmanager
def _inside(place: str) -> Iterator[None]:
    try:
        yield
    except (ArithmeticError, TypeError, ValueError) as error:
        raise ValueError(f"{place}{error}") from error
