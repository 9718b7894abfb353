"""The modes in which a trap's ions move, as computed for a chain or as measured."""

import math
import warnings
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..basics import Floats, as_numbers, check_flag, check_num_ions
from .ion_chain import LEAST_TOP_MODE, IonChain, check_hertz

_FARTHEST_FROM_ORTHONORMAL = 0.1
_ROUNDING = 1e-12
_TYPED = 2e-3
"""Making vectors of three digits orthonormal changes no entry by this much."""


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Modes:
    """The motion of a trap's ions, for pulses that are shaped over its modes.

    Global beams with several tones give each mode m a weight c_m of its own, of either sign. The
    pulse then turns the ions i and j by the angle ``θ_ij = l_i l_j Σ_m c_m b_im b_jm``.

    Args:
        frequencies: One for each mode, in Hz and in any order. No two may be equal.
        vectors: b, with ``vectors[i, m]`` for ion i in mode m. The columns must be orthonormal.
            Measured ones may miss that by up to 0.1 in each dot product, and the nearest
            orthonormal vectors replace them, with a warning if that is more than rounding. A mode
            that is within twice that miss of uniform counts as the centre of mass, and becomes
            exactly uniform. There may be fewer modes than ions. The beams are then taken not to
            move the others.
        lamb_dicke: η of each mode, without the factor b_im.
        rabi_frequency: The most that a beam gives, in Hz. It limits the peak of a drive.
        light: l, the share of a beam's field that each ion gets, from 0 to 1. None is 1 for all.
        individual_beams: True if each ion has a beam of its own.
    """

    frequencies: Floats
    vectors: Floats
    lamb_dicke: Floats
    rabi_frequency: float
    light: Floats
    individual_beams: bool

    def __init__(
        self,
        frequencies: ArrayLike,
        vectors: ArrayLike,
        lamb_dicke: ArrayLike,
        *,
        rabi_frequency: float,
        light: ArrayLike | None = None,
        individual_beams: bool = False,
    ) -> None:
        check_flag("individual_beams", individual_beams)
        check_hertz("rabi_frequency", rabi_frequency)
        hertz = _positive("frequencies", frequencies)
        columns = as_numbers("vectors", vectors, list[list[float]])
        etas = _positive("lamb_dicke", lamb_dicke)
        _check_shapes(hertz, columns, etas)
        check_hertz("The highest of the frequencies", hertz.max(), LEAST_TOP_MODE)
        _check_distinct(hertz)
        arrays = {"frequencies": hertz, "vectors": _orthonormal(columns), "lamb_dicke": etas}
        arrays["light"] = _shares(light, len(columns))
        if (change := np.abs(arrays["vectors"] - columns).max()) > _TYPED:
            warnings.warn(
                f"vectors are not orthonormal, and were changed by up to {change:.2g}. If some "
                "ions get less light, give that as light, and the vectors without it.",
                stacklevel=2,
            )
        for array in arrays.values():
            array.flags.writeable = False
        vars(self).update(arrays, rabi_frequency=float(rabi_frequency))
        vars(self).update(individual_beams=bool(individual_beams))

    @classmethod
    def of_chain(
        cls,
        chain: IonChain,
        *,
        rabi_frequency: float,
        direction: str = "radial",
        delta_k: float | None = None,
        light: ArrayLike | None = None,
        individual_beams: bool = False,
    ) -> "Modes":
        """The modes of a chain, centre of mass first, with ``η_m = Δk √(ħ / 2Mν_m)``.

        Args:
            chain: The ions.
            rabi_frequency: As for `Modes`, and so are ``light`` and ``individual_beams``.
            direction: Which modes the beams drive: ``"radial"`` or ``"axial"``.
            delta_k: The beams' difference in wave vector, in rad/m. Only ¹⁷¹Yb⁺ has a default,
                for two 355 nm beams at right angles.
        """
        if not isinstance(chain, IonChain):
            raise TypeError(f"chain must be an IonChain, not {chain!r:.60}.")
        hertz, vectors = chain.modes(direction)
        etas, rabi, own = chain._lamb_dicke(hertz, delta_k), rabi_frequency, individual_beams
        return cls(hertz, vectors, etas, rabi_frequency=rabi, light=light, individual_beams=own)

    @cached_property
    def lit(self) -> Floats:
        """``l_i b_im``: how hard a beam pushes mode m through ion i."""
        return self.light[:, None] * self.vectors

    @cached_property
    def peak_limit(self) -> float:
        """In Hz. Past a tenth of a mode's frequency, the carrier would spoil the drive."""
        return min(self.rabi_frequency, float(self.frequencies.min()) / 10)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Modes):
            return NotImplemented
        return all(np.array_equal(vars(self)[f.name], vars(other)[f.name]) for f in fields(self))

    def __hash__(self) -> int:
        return hash((self.frequencies.tobytes(), self.lamb_dicke.tobytes(), self.rabi_frequency))

    def __repr__(self) -> str:
        return (
            f"<Modes: {len(self.frequencies)} of {len(self.vectors)} ions, from "
            f"{self.frequencies.min():.6g} to {self.frequencies.max():.6g} Hz, "
            f"rabi_frequency={self.rabi_frequency:g}>"
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays come out of a pickle writeable.
        Modes.__init__(self, **{each.name: state[each.name] for each in fields(self)})


def _positive(name: str, given: ArrayLike) -> Floats:
    array = as_numbers(name, given, list[float])
    if array.min() <= 0:
        raise ValueError(f"{name} must be above 0, but mode {array.argmin()} has {array.min():g}.")
    return array


def _shares(given: ArrayLike | None, num_ions: int) -> Floats:
    light = np.ones(num_ions) if given is None else as_numbers("light", given, list[float])
    if len(light) != num_ions or light.min() < 0 or not 0 < light.max() <= 1:
        raise ValueError(
            f"light takes each ion's share of rabi_frequency: {num_ions} numbers from 0 to 1, not "
            f"all 0. It has {len(light)}, from {light.min():g} to {light.max():g}."
        )
    return light


def _check_shapes(frequencies: Floats, vectors: Floats, lamb_dicke: Floats) -> None:
    num_ions, num_modes = vectors.shape
    check_num_ions(num_ions)
    for name, values in ("frequencies", frequencies), ("lamb_dicke", lamb_dicke):
        if len(values) != num_modes:
            raise ValueError(
                f"vectors has {num_modes} columns, but {name} has {len(values)} numbers. Give a "
                "number and a column for each mode, and a row for each ion."
            )
    if num_modes > num_ions:
        raise ValueError(
            f"vectors has {num_modes} modes but only {num_ions} ions. Give the modes of the one "
            "direction that the beams drive."
        )


def _check_distinct(frequencies: Floats) -> None:
    order = np.argsort(frequencies, kind="stable")
    equal = np.diff(frequencies[order]) <= _ROUNDING * frequencies.max()
    if equal.any():
        first, second = order[equal.argmax() :][:2]
        raise ValueError(
            f"Modes {first} and {second} have equal frequencies, {frequencies[first]:g} Hz, so no "
            "tone can tell them apart. Give the frequencies with more digits."
        )


def _orthonormal(vectors: Floats) -> Floats:
    from scipy.linalg import polar

    products = vectors.T @ vectors
    misses = np.abs(products - np.eye(len(products)))
    if misses.max() <= _ROUNDING:
        return vectors  # Untouched, so that modes made from the numbers of others equal them.
    if not misses.max() <= _FARTHEST_FROM_ORTHONORMAL:
        first, second = np.unravel_index(misses.argmax(), misses.shape)
        raise ValueError(
            f"The columns of vectors must be orthonormal to within {_FARTHEST_FROM_ORTHONORMAL}, "
            f"but the dot product of columns {first} and {second} is "
            f"{products[first, second]:.3g}. Give each column length 1, without the factor η."
        )
    if (least := np.linalg.eigvalsh(products)[0]) < 0.25:  # Many small misses can add up.
        raise ValueError(
            "The columns of vectors must be orthonormal, but they are close to dependent: a unit "
            f"combination of them has the length {math.sqrt(abs(least)):.2g}."
        )
    centre = int(np.abs(vectors.sum(axis=0)).argmax())
    uniform = np.full(len(vectors), math.copysign(len(vectors) ** -0.5, vectors[:, centre].sum()))
    if np.abs(vectors[:, centre] - uniform).max() > 2 * misses.max():
        return polar(vectors)[0]  # The nearest orthonormal vectors.
    others = np.delete(vectors, centre, axis=1)
    return np.insert(polar(others - others.mean(axis=0))[0], centre, uniform, axis=1)
