"""The result of synthesis."""

from __future__ import annotations

import json
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..basics import Floats, check_choice, check_number
from .model.cost import FLIP_SECONDS, OBJECTIVES, Cost, as_cost, price
from .model.matrix import Labels, as_native
from .model.ordering import count_flips
from .model.pulses import Signs, build_couplings

_FORMAT = "qiskit-ising-compile/pulse-sequence"
_VERSION = 2


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PulseSequence:
    """Global pulses that build ``A_ij = J_ij Σ_p w_p P_pi P_pj``, in the order they are played."""

    signs: Signs
    """P, with a row for each pulse and a column for each ion. −1 means flipped."""
    strengths: Floats
    """w, the strength of each pulse."""
    labels: Labels
    """The vertex of each column."""
    method: str
    """The construction or search that found it."""
    objective: str | Cost
    """What it was chosen by."""
    lower_bound: float
    """No sequence does better on the objective."""
    optimal: bool
    """Whether the sequence meets its lower bound. With ``method="mip"``, a count of pulses is
    optimal among sequences with no strength above ``Σ|a|``."""
    error: float = 0.0
    """The largest miss on a coupling, as a share of the largest coupling. 0 when exact."""
    miss: float | None = 0.0
    """Σ_{i<j} (built − wanted)². 0 when exact, and None if it was saved without this figure."""
    echo: bool = False
    """Whether it was made to have ``Σ_p |w_p| P_pi = 0`` on every ion."""
    native: Floats | None = None
    """J, or None if it is uniform."""

    def __post_init__(self) -> None:
        self.signs.flags.writeable = self.strengths.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_first_version_defaults(state["error"]) | state)
        self.__post_init__()

    @property
    def num_qubits(self) -> int:
        """The number of ions."""
        return self.signs.shape[1]

    @property
    def num_pulses(self) -> int:
        """The number of pulses, which the paper calls L0."""
        return len(self.strengths)

    @property
    def total_strength(self) -> float:
        """``Σ|w|``, which the paper calls L1."""
        return float(np.abs(self.strengths).sum())

    @property
    def num_flips(self) -> int:
        """Single-ion flips in all, from unflipped back to unflipped."""
        return count_flips(self.signs)

    def duration(self) -> float:
        """Seconds: (L0 + 1) · 5 µs + L1 · n · 50 µs, after Rajakumar et al. (arXiv:2011.08165)."""
        cost = as_cost("duration", self.num_qubits)
        return FLIP_SECONDS + price(cost, self.num_pulses, self.total_strength)

    def couplings(self) -> Floats:
        """The matrix A that the sequence builds."""
        built = build_couplings(self.signs, self.strengths)
        return built if self.native is None else built * self.native

    def __repr__(self) -> str:
        return (
            f"<PulseSequence on {self.num_qubits} ions by {self.method}: {self.num_pulses} pulses, "
            f"strength {self.total_strength:.6g}, {self.num_flips} flips>"
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PulseSequence) and self._plain() == other._plain()

    def _plain(self) -> dict[str, Any]:
        items = vars(self).items()
        return {key: item.tolist() if isinstance(item, np.ndarray) else item for key, item in items}

    def to_json(self) -> str:
        """The whole sequence, with a format version. Labels may be numbers, text or tuples.

        The keys are ``format`` (``"qiskit-ising-compile/pulse-sequence"``), ``version`` and the
        fields, with arrays and tuples as lists and a `Cost` as an object of its prices. Version 2
        adds ``miss``, ``echo`` and a price on the miss. Version 1 is written where it says it all.
        """
        document = {"format": _FORMAT, "version": _VERSION, **self._plain()}
        implied = _first_version_defaults(self.error)
        prices_miss = isinstance(self.objective, Cost) and self.objective.miss is not None
        if not prices_miss and all(document[name] == implied[name] for name in implied):
            # Version 1 says it all, and every release reads that.
            document = {key: document[key] for key in document if key not in implied}
            document["version"] = 1
        return json.dumps(document, default=_encode, allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> PulseSequence:
        """Read what `to_json` wrote, in this release or an earlier one."""
        try:
            document = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"This is not JSON: {error}.") from error
        if not isinstance(document, dict) or document.get("format") != _FORMAT:
            raise ValueError(f"This is not a saved PulseSequence: its format is not {_FORMAT!r}.")
        version: Any = document.get("version")
        if type(version) not in (int, float) or version < 1:
            raise ValueError(f"The saved PulseSequence is damaged: its version is {version!r}.")
        if version not in range(1, _VERSION + 1):
            raise ValueError(
                f"This PulseSequence has format version {version}, but this "
                f"release reads versions 1 to {_VERSION}. Upgrade qiskit-ising-compile."
            )
        try:
            return cls(**_decode(document))
        except KeyError as error:
            raise ValueError(f"The saved PulseSequence has no {error}.") from error
        except (TypeError, ValueError, OverflowError, RecursionError) as error:
            raise ValueError(f"The saved PulseSequence is damaged: {error}") from error


def _first_version_defaults(error: object) -> dict[str, Any]:
    """The fields that version 1 lacks."""
    return {"miss": None if error else 0.0, "echo": False}


def _encode(value: object) -> object:
    if isinstance(value, Cost):
        return {name: each for name, each in asdict(value).items() if each is not None}
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"Label {value!r} has no JSON form. Relabel vertices as numbers or text.")


def _decode(document: dict[str, Any]) -> dict[str, Any]:
    if document["version"] == 1:
        document = document | _first_version_defaults(document["error"])
    labels = _label(document["labels"])
    strengths = _numbers(document["strengths"])
    if not isinstance(labels, tuple):
        raise ValueError("labels must be a list.")
    if strengths.ndim != 1 or not np.isfinite(strengths).all():
        raise ValueError("strengths must be a list of finite numbers.")
    shape = (len(strengths), len(labels))
    signs = _numbers(document["signs"] or np.zeros((0, len(labels))))
    if signs.shape != shape or (np.abs(signs) != 1).any():
        raise ValueError(f"signs must be {shape[0]} rows of {shape[1]} entries, each 1 or -1.")
    native = None if document["native"] is None else as_native(document["native"])
    if native is not None and len(native) != len(labels):
        raise ValueError(f"native is for {len(native)} ions, not {len(labels)}.")
    objective, method, optimal = (document[name] for name in ("objective", "method", "optimal"))
    if not isinstance(method, str) or not isinstance(optimal, bool):
        raise ValueError("method must be text, and optimal true or false.")
    if not isinstance(objective, dict):
        check_choice("objective", objective, OBJECTIVES)
    for name in ("lower_bound", "error"):
        check_number(name, document[name])
    if document["miss"] is not None:
        check_number("miss", document["miss"])
    if not isinstance(document["echo"], bool):
        raise ValueError("echo must be true or false.")
    as_saved = ("method", "lower_bound", "optimal", "error", "miss", "echo")
    return {
        **{name: document[name] for name in as_saved},
        "signs": signs.astype(np.int8),
        "strengths": strengths,
        "labels": labels,
        "objective": Cost(**objective) if isinstance(objective, dict) else objective,
        "native": native,
    }


def _numbers(value: Any) -> Floats:
    """NaN for anything but an evenly nested list of numbers."""
    with suppress(ValueError):
        if (array := np.array(value)).dtype.kind in "if":
            return array.astype(float)
    return np.array(np.nan)


def _label(value: Any) -> Hashable:
    if isinstance(value, dict):
        raise ValueError(f"a label must be a number, text or a list, not {value!r}.")
    return tuple(map(_label, value)) if isinstance(value, list) else value
