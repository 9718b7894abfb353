"""The couplings J of a real trap, from the motion of its ions."""

import math
from collections.abc import Iterator
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..basics import Floats, as_numbers, check_choice, check_integer, check_num_ions, check_number

_ATOMIC_MASSES = {
    "9Be+": 9.012,
    "25Mg+": 24.985,
    "40Ca+": 39.962,
    "43Ca+": 42.958,
    "88Sr+": 87.905,
    "137Ba+": 136.905,
    "138Ba+": 137.905,
    "171Yb+": 170.936,
}
CROSSED_355_NM_BEAMS = math.sqrt(2) * 2 * math.pi / 355e-9
_ON_A_MODE = 1e-6
_LEAST, _MOST = 1e-12, 1e15
"""Far outside any trap, in any unit. Within them, no product in the formula for J overflows."""
_FAR = 10
LEAST_HERTZ, LEAST_TOP_MODE = 1e3, 2e4
"""Below any trap's axial or Rabi frequency, and below its highest mode. In kHz they would be 1 MHz
and 20 MHz, so a usual frequency that is given in kHz or MHz falls short of them."""


class IonChain:
    """Equal ions in a line, in a harmonic trap. Frequencies are in Hz, not rad/s.

    Args:
        num_ions: The length of the chain.
        axial_frequency: Of the centre of mass along the chain.
        radial_frequency: Of the centre of mass across it.
        species: A name such as ``"171Yb+"`` or ``"40Ca+"``, or a mass in atomic units.

    Raises:
        ValueError: If the chain would buckle into a zigzag, or a frequency is too low to be in Hz.
    """

    def __init__(
        self,
        num_ions: int,
        *,
        axial_frequency: float,
        radial_frequency: float,
        species: str | float = "171Yb+",
    ) -> None:
        from scipy import constants

        check_integer("num_ions", num_ions, least=1)
        check_num_ions(num_ions)
        if isinstance(species, str):
            species = {name.lower(): name for name in _ATOMIC_MASSES}.get(species.lower(), species)
            check_choice("species", species, tuple(_ATOMIC_MASSES), " or a mass in atomic units")
            species = _ATOMIC_MASSES[species]
        check_positive(species=species)
        check_hertz("axial_frequency", axial_frequency)
        check_hertz("radial_frequency", radial_frequency, LEAST_TOP_MODE)
        self._mass, self._is_ytterbium = species * constants.atomic_mass, round(species) == 171
        places = _equilibrium(num_ions)
        coulomb = constants.e**2 / (4 * math.pi * constants.epsilon_0)
        length = (coulomb / (self._mass * (2 * math.pi * axial_frequency) ** 2)) ** (1 / 3)
        self.positions: Floats = length * places
        """Metres from the centre of the trap."""

        eigenvalues, self._vectors = np.linalg.eigh(_stiffness(places))
        radial = radial_frequency**2 - axial_frequency**2 * (eigenvalues - 1) / 2
        if radial[-1] <= 0:
            least = math.sqrt(radial_frequency**2 - radial[-1])
            raise ValueError(
                f"A chain of {num_ions} ions is unstable at radial_frequency={radial_frequency:g} "
                f"Hz: it buckles into a zigzag. Raise that above {least:.6g} Hz, or lower "
                "axial_frequency."
            )
        self._frequencies = {"axial": axial_frequency * eigenvalues**0.5, "radial": radial**0.5}

    def modes(self, direction: str = "radial") -> tuple[Floats, Floats]:
        """The frequencies, centre of mass first, and b with ``b[i, m]`` for ion i in mode m."""
        check_choice("direction", direction, tuple(self._frequencies))
        return self._frequencies[direction].copy(), self._vectors.copy()

    def couplings(
        self,
        *,
        detuning: float,
        rabi_frequency: ArrayLike,
        direction: str = "radial",
        delta_k: float | None = None,
        normalized: bool = True,
    ) -> Floats:
        """``J_ij = Ω_i Ω_j ħ Δk² / (2M) Σ_m b_im b_jm / (μ² − ω_m²)``.

        This is what one tone gives, for which arXiv:2011.08165 prints one more ħ. J turns uniform
        close to the centre-of-mass mode. A tone that lies on a mode is an error.

        Args:
            detuning: How far the beat note μ lies above the centre-of-mass mode.
            rabi_frequency: Ω, for all ions or for each.
            direction: Which modes the beams drive: ``"radial"`` or ``"axial"``.
            delta_k: The beams' difference in wave vector, in rad/m. Only ¹⁷¹Yb⁺ has a default,
                for two 355 nm beams at right angles. A normalized J does not depend on it.
            normalized: Divide by the mean ``|J|``, which is the scale that ``native=`` expects.
                Otherwise J is in rad/s.
        """
        frequencies, vectors = self.modes(direction)
        delta_k = CROSSED_355_NM_BEAMS if normalized and delta_k is None else delta_k
        etas = self._lamb_dicke(frequencies, delta_k)
        if isinstance(detuning, bool) or not isinstance(detuning, Real):
            raise TypeError(f"detuning must be a number, not {detuning!r:.40}.")
        if not -float(frequencies[0]) < detuning <= _MOST:
            allowed = f"above {-frequencies[0]:g} Hz and at most {_MOST:g}"
            raise ValueError(f"detuning must be {allowed}, not {detuning!r:.40}.")
        beat = frequencies[0] + detuning
        nearest = int(np.abs(frequencies - beat).argmin())
        if abs(frequencies[nearest] - beat) < _ON_A_MODE * beat:
            raise ValueError(
                f"detuning={detuning:g} Hz puts the beams on {direction} mode {nearest}, at "
                f"{frequencies[nearest]:.6g} Hz, where J diverges. Detune away from it, in Hz."
            )
        rabi = _rabi_frequencies(rabi_frequency, len(frequencies))
        driven = rabi[..., None] * vectors * etas
        # The formula needs a detuning above the sideband's Rabi frequency, or at least near it.
        check_hertz("The size of detuning", abs(detuning), np.abs(driven[:, 0]).max() / _FAR)
        native = (driven * frequencies / (beat**2 - frequencies**2)) @ driven.T
        native = math.pi * (native + native.T)
        np.fill_diagonal(native, 0)
        if normalized and native.any():
            native /= np.abs(native).sum() / (native.size - len(native))
        return native

    def _lamb_dicke(self, frequencies: Floats, delta_k: float | None) -> Floats:
        from scipy.constants import hbar

        if delta_k is None and not self._is_ytterbium:
            raise ValueError(
                "A species other than 171Yb+ needs delta_k, its beams' difference in wave vector "
                "in rad/m. One beam of 729 nm along the motion has 2π / 729e-9."
            )
        check_positive(delta_k=(delta_k := CROSSED_355_NM_BEAMS if delta_k is None else delta_k))
        return delta_k * np.sqrt(hbar / (2 * self._mass * 2 * math.pi * frequencies))


def power_law_couplings(num_ions: int, alpha: float) -> Floats:
    """``J_ij = 1 / |i − j|^α``. Traps reach α from 0 to 3."""
    check_integer("num_ions", num_ions, least=1)
    check_num_ions(num_ions)
    check_number("alpha", alpha)
    distances = np.abs(np.arange(num_ions) - np.arange(num_ions)[:, None])
    with np.errstate(over="ignore"):  # A very steep law leaves only neighbours coupled.
        return (distances > 0) / np.maximum(distances, 1.0) ** alpha


def scale_notes(native: Floats | None) -> Iterator[str]:
    """Times and errors take J = 1 as a usual coupling, so a J in Hz makes nonsense of them.

    A power law has its largest entry at 1, and a chain its mean. On many ions the two lie far
    apart, so any J with 1 between them, or near, is taken as meant.
    """
    if native is None or not native.any():
        return
    sizes = np.abs(native)
    mean = (sizes / (native.size - len(native))).sum()
    if mean > _FAR or sizes.max() < 1 / _FAR:
        yield (
            f"native has a mean size of {mean:.4g}, but durations and errors assume about 1. "
            f"Scale it: divide it by {mean:.4g}, and give the trap's speed as "
            "Timing(pulse_per_ion=...)."
        )


def check_positive(**values: float) -> None:
    for name, value in values.items():
        check_number(name, value)
        if not _LEAST <= value <= _MOST:
            raise ValueError(f"{name} must be above 0, from {_LEAST} to {_MOST:g}, not {value:g}.")


def check_hertz(name: str, hertz: float, least: float = LEAST_HERTZ) -> None:
    check_positive(**{name: hertz})
    if hertz <= least:
        raise ValueError(f"{name} must be above {least:.0f} Hz, not {hertz:g}. Give it in Hz.")


def _rabi_frequencies(given: ArrayLike, num_ions: int) -> Floats:
    rabi = as_numbers("rabi_frequency", given, float | list[float])
    if rabi.shape not in ((), (num_ions,)) or not rabi.any():
        raise ValueError(
            f"rabi_frequency must be one number above 0, or {num_ions} of them that are not all 0, "
            f"not {' '.join(repr(given).split()):.60}."
        )
    for each in filter(None, rabi.flat):
        check_positive(rabi_frequency=each)
    check_hertz("rabi_frequency", rabi.max())
    return rabi


def _equilibrium(num_ions: int) -> Floats:
    """The minimum of ``Σ u_i²/2 + Σ_{i<j} 1/|u_i − u_j|``, by Newton's method."""
    places = (np.arange(num_ions) - (num_ions - 1) / 2) * 2 / num_ions**0.56
    for _ in range(200):
        gaps = _gaps(places)
        step = np.linalg.solve(_stiffness(places), (np.sign(gaps) / gaps**2).sum(axis=1) - places)
        # No two ions may close more than half of their gap, or they could pass each other.
        places += step / max(1, 2 * (-np.diff(step) / np.diff(places)).max(initial=0))
        if np.abs(step).max() < 1e-11:
            return places
    raise RuntimeError(f"No equilibrium was found for {num_ions} ions.")


def _gaps(places: Floats) -> Floats:
    return places[:, None] - places + np.diag(np.full(len(places), np.inf))


def _stiffness(places: Floats) -> Floats:
    springs = 2 / np.abs(_gaps(places)) ** 3
    return np.diag(1 + springs.sum(axis=1)) - springs
