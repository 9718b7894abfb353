"""What a drive does to ions and modes, worked out from its Hamiltonian alone."""

import math
from functools import reduce

import numpy as np
from scipy.integrate import cumulative_simpson, solve_ivp

from qiskit_ising_compile import IonChain
from qiskit_ising_compile.trap.modes import Modes


def chain_modes(num_ions, rabi_frequency=200e3, direction="radial", **beams):
    chain = IonChain(num_ions, axial_frequency=4e6 / num_ions**0.9, radial_frequency=4e6)
    return Modes.of_chain(chain, rabi_frequency=rabi_frequency, direction=direction, **beams)


def forces(drive, times):
    """f(t) on each ion, with its light."""
    rows = np.zeros((len(drive.modes.vectors), len(drive.frequencies)))
    rows[slice(None) if drive.ions is None else list(drive.ions)] = drive.amplitudes
    tones = np.sin(2 * math.pi * np.outer(drive.frequencies, times))
    return 2 * math.pi * drive.modes.light[:, None] * rows @ tones


def magnus(drive, drift=0.0, per_period=24):
    """Each ion's last displacement of each mode, the angles, and each such ∫|α|² dt."""
    modes = drive.modes
    highest = max(modes.frequencies.max(), drive.frequencies.max(initial=0))
    times = np.linspace(0, drive.duration, 2 * int(per_period * highest * drive.duration) + 201)
    force, left, angles, excursions = forces(drive, times), [], 0, []
    weights = np.resize([2, 4], len(times)) * times[1] / 3  # Simpson's, for ends that are zero.
    for hertz, eta, vector in zip(
        modes.frequencies, modes.lamb_dicke, modes.vectors.T, strict=True
    ):
        speed = -1j * eta * vector[:, None] * force * np.exp(2j * math.pi * (hertz + drift) * times)
        real, imaginary = (
            cumulative_simpson(x, dx=times[1], initial=0) for x in (speed.real, speed.imag)
        )
        path = real + 1j * imaginary
        angles = angles - 2 * (speed * weights @ path.conj().T).imag
        left.append(path[:, -1])
        excursions.append(np.abs(path) ** 2 @ weights)
    angles = angles + angles.T
    return np.transpose(left), angles - np.diag(angles.diagonal()), np.transpose(excursions)


def fidelity_in_full(drive, ions, wanted, levels=8, per_period=16):
    """Of the ions' state with ``wanted``, after an MS drive with the carrier and all orders in η.

    H = Σ_m ν_m a†a + Σ_i f_i(t) (Y_i cos kx_i + X_i sin kx_i), split into its two sums. The second
    is diagonal in the modes' positions. States are in Qiskit's order, and the modes start at rest.
    """
    modes, size = drive.modes, len(drive.modes.vectors)
    count = int(per_period * drive.frequencies.max() * drive.duration)
    step, lower = drive.duration / count, np.diag(np.sqrt(np.arange(1, levels)), 1)
    places, basis = np.linalg.eigh(lower + lower.T)
    free = [
        basis.T * np.exp(-2j * math.pi * hertz * step * np.arange(levels)) @ basis
        for hertz in modes.frequencies
    ]
    grid = np.array(np.meshgrid(*[places] * len(free), indexing="ij")).reshape(len(free), -1)
    phases = np.exp(1j * (modes.vectors * modes.lamb_dicke) @ grid)
    state = np.outer(ions, reduce(np.kron, [basis[0]] * len(free)))
    for kicks in step * forces(drive, (np.arange(count) + 0.5) * step).T:
        for ion, (kick, phase) in enumerate(zip(kicks, phases, strict=True)):
            up, down = state.reshape(2 ** (size - 1 - ion), 2, 2**ion, -1).swapaxes(0, 1)
            cosine, sine = math.cos(kick), math.sin(kick)
            up[:], down[:] = (
                cosine * up - sine * phase * down,
                cosine * down + sine * phase.conj() * up,
            )
        for mode, turn in enumerate(free):
            state = (turn @ state.reshape(2**size * levels**mode, levels, -1)).reshape(2**size, -1)
    return np.linalg.norm(wanted.conj() @ state) ** 2


def at_rest(ions, modes, levels):
    """The state ``[ions, mode 0, mode 1, ...]``, from the ions' state vector in Qiskit's order."""
    state = np.zeros((len(ions),) + (levels,) * len(modes.frequencies), complex)
    state.reshape(len(ions), -1)[:, 0] = ions
    return state


def turned(state, matrix):
    """The state after a gate on the ions, given as its matrix on all of them."""
    return np.tensordot(matrix, state, 1)


def driven(state, drive, modes, start=0.0, pauli="Z"):
    """Solves the Schrödinger equation under a drive that begins at the time ``start``."""
    num_ions, levels = len(modes.vectors), state.shape[1]
    sigma = {"Z": np.diag([1.0, -1.0]), "X": np.array([[0.0, 1.0], [1.0, 0.0]])}[pauli]
    on_ion = [
        np.kron(np.kron(np.eye(2 ** (num_ions - 1 - ion)), sigma), np.eye(2**ion))
        for ion in range(num_ions)
    ]
    spins = np.tensordot((modes.vectors * modes.lamb_dicke).T, on_ion, 1)
    lower = np.diag(np.sqrt(np.arange(1, levels)), 1)

    def rate(time, flat):
        now, total = flat.reshape(state.shape), 0
        for mode, hertz in enumerate(modes.frequencies):
            lowering = lower * np.exp(-2j * math.pi * hertz * (start + time))
            moved = (lowering + lowering.conj().T) @ now.reshape(
                len(now) * levels**mode, levels, -1
            )
            total = total + spins[mode] @ moved.reshape(len(now), -1)
        strength = 2 * math.pi * drive.amplitudes @ np.sin(2 * math.pi * drive.frequencies * time)
        return -1j * strength * total.ravel()

    span = (0, drive.duration)
    solution = solve_ivp(rate, span, state.ravel(), "DOP853", span[1:], rtol=1e-7, atol=1e-8)
    return solution.y[:, -1].reshape(state.shape)
