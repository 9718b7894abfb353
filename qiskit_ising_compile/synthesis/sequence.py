"""The result of synthesis."""

import json
import sys
from collections.abc import Hashable
from dataclasses import asdict, dataclass
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Struct, convert, structs

from ..basics import Floats, check_choice
from .model.cost import FLIP_SECONDS, OBJECTIVES, Cost, as_cost, price
from .model.matrix import Labels, as_native
from .model.ordering import count_flips
from .model.pulses import Signs, build_couplings

_FORMAT = "qiskit-ising-compile/pulse-sequence"
_VERSION = 2
_Finite = Annotated[float, Meta(ge=-sys.float_info.max, le=sys.float_info.max)]
_Size = Annotated[float, Meta(ge=0, le=sys.float_info.max)]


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
        fields, with arrays and tuples as lists and a `Cost` as an object of its prices. Version 1
        lacks ``miss`` and ``echo``.
        """
        document = {"format": _FORMAT, "version": _VERSION, **self._plain()}
        return json.dumps(document, default=_encode, allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> "PulseSequence":
        """Read what `to_json` wrote, in this release or an earlier one."""
        try:
            document = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"This is not JSON: {error}.") from error
        if not isinstance(document, dict) or document.get("format") != _FORMAT:
            raise ValueError(f"This is not a saved PulseSequence: its format is not {_FORMAT!r}.")
        try:
            if (version := convert(document, _Header).version) <= _VERSION:
                if version == 1:
                    document |= {"miss": None if document.get("error") else 0.0, "echo": False}
                return cls(**convert(document, _Saved).decoded())
        except (TypeError, ValueError, RecursionError) as error:
            raise ValueError(f"The saved PulseSequence is damaged: {error}") from error
        raise ValueError(
            f"This PulseSequence has format version {version}, but this "
            f"release reads versions 1 to {_VERSION}. Upgrade qiskit-ising-compile."
        )


class _Header(Struct):
    version: Annotated[int, Meta(ge=1)]


class _Saved(Struct):
    """The fields of a `PulseSequence`, as JSON holds them."""

    signs: list[list[float]]
    strengths: list[_Finite]
    labels: list[Any]
    method: str
    objective: str | dict[str, float | None]
    lower_bound: Annotated[int, Meta(ge=0)] | _Size
    optimal: bool
    error: _Size
    miss: _Size | None
    echo: bool
    native: list[list[float]] | None

    def decoded(self) -> dict[str, Any]:
        length, size = len(self.strengths), len(self.labels)
        if [*map(len, self.signs)] != [size] * length or (np.abs(self.signs) != 1).any():
            raise ValueError(f"signs must be {length} rows of {size} entries, each 1 or -1.")
        if self.native is not None and len(self.native) != size:
            raise ValueError(f"native is for {len(self.native)} ions, not {size}.")
        objective: Any = self.objective
        if isinstance(objective, str):
            check_choice("objective", objective, OBJECTIVES)
        return structs.asdict(self) | {
            "signs": np.array(self.signs, np.int8).reshape(length, size),
            "strengths": np.array(self.strengths, float),
            "labels": _label(self.labels),
            "objective": objective if isinstance(objective, str) else Cost(**objective),
            "native": None if self.native is None else as_native(self.native),
        }


def _encode(value: object) -> object:
    if isinstance(value, Cost):
        return {name: each for name, each in asdict(value).items() if each is not None}
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"Label {value!r} has no JSON form. Relabel vertices as numbers or text.")


def _label(value: Any) -> Hashable:
    if isinstance(value, dict):
        raise ValueError(f"a label must be a number, text or a list, not {value!r}.")
    return tuple(map(_label, value)) if isinstance(value, list) else value
