"""What a drive does to ions and modes, worked out from its Hamiltonian alone."""

import math

import numpy as np
from scipy.integrate import cumulative_simpson, simpson, solve_ivp

from qiskit_ising_compile import IonChain
from qiskit_ising_compile.trap.modes import Modes


def chain_modes(num_ions, rabi_frequency=200e3, direction="radial"):
    chain = IonChain(num_ions, axial_frequency=4e6 / num_ions**0.9, radial_frequency=4e6)
    return Modes.of_chain(chain, rabi_frequency=rabi_frequency, direction=direction)


def force(drive, times):
    tones = zip(drive.frequencies, drive.amplitudes, strict=True)
    return 2 * math.pi * sum((r * np.sin(2 * math.pi * f * times) for f, r in tones), 0 * times)


def magnus(drive, modes, drift=0.0, per_period=24):
    """Each mode's last displacement, and the angles, by quadrature of the two Magnus terms."""
    highest = max(modes.frequencies.max(), drive.frequencies.max(initial=0))
    times = np.linspace(0, drive.duration, 2 * int(per_period * highest * drive.duration) + 201)
    turning = force(drive, times) * np.exp(
        2j * math.pi * np.outer(modes.frequencies + drift, times)
    )
    so_far = [cumulative_simpson(part, x=times, initial=0) for part in (turning.real, turning.imag)]
    integral = so_far[0] + 1j * so_far[1]
    weights = -4 * modes.lamb_dicke**2 * simpson((turning * integral.conj()).imag, x=times)
    angles = modes.vectors * weights @ modes.vectors.T
    return -1j * modes.lamb_dicke * integral[:, -1], angles - np.diag(angles.diagonal())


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
