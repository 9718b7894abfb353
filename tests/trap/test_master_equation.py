"""The budget against two ions and their modes, which QuTiP evolves under the drive's tones."""

from math import pi, tau

import numpy as np
import pytest
import qutip
from qiskit import QuantumCircuit

from qiskit_ising_compile import GlobalIsingGate, Modes, PhysicalNoise, TrappedIonBackend

LEVELS, HEATING, DRIFT = 6, [20.0, 8.0], 200.0
# Slow modes that are far apart make a drive of few periods.
MODES = Modes(
    [1.0e6, 0.85e6],
    np.array([[1, 1], [1, -1]]) / 2**0.5,
    lamb_dicke=[0.25, 0.27],
    rabi_frequency=80e3,
    light=[1, 0.8],
)
OPTIONS = {"atol": 1e-10, "rtol": 1e-8, "method": "dop853", "nsteps": 10**6}


def ions_after(drive, drift=0.0, heating=(0, 0)):
    """From |++⟩, whose fidelity under errors about Z is that of the process.

    The terms of two modes commute, so the ions can meet one mode after the other.
    """
    times = np.linspace(0, drive.duration, 8001)
    beams = tau * drive.amplitudes @ np.sin(tau * np.outer(drive.frequencies, times))
    forces, one, z = MODES.light[:, None] * beams, qutip.qeye(2), qutip.sigmaz()
    lower, plus = qutip.destroy(LEVELS), qutip.Qobj([1, 1]).unit().proj()
    ions = plus & plus
    for mode, rate in enumerate(heating):
        turning = np.exp(-1j * tau * (MODES.frequencies[mode] + drift) * times)
        terms = []
        for spin, share, force in zip(
            [z & one, one & z], MODES.vectors[:, mode], forces, strict=True
        ):
            push = MODES.lamb_dicke[mode] * share * (spin & lower)
            terms += [[push, force * turning], [push.dag(), force * turning.conj()]]
        jumps = [rate**0.5 * (one & one & jump) for jump in (lower, lower.dag())]
        start, hamiltonian = ions & qutip.fock_dm(LEVELS), qutip.QobjEvo(terms, tlist=times)
        result = qutip.mesolve(hamiltonian, start, times[[0, -1]], jumps, options=OPTIONS)
        ions = result.final_state.ptrace([0, 1])
    return ions


@pytest.mark.parametrize(
    ("entangler", "theta"), [("global_ising", 0.8), ("rzz", -0.6), ("cx", pi / 2)]
)
def test_heating_and_drift_follow_from_the_tones(entangler, theta):
    circuit = QuantumCircuit(2)
    if entangler == "global_ising":
        couplings = np.array([[0, 0.8], [0.8, 0]])
        circuit.append(GlobalIsingGate(2, theta / 0.8, native=couplings), [0, 1])
    else:
        circuit.cx(0, 1) if entangler == "cx" else circuit.rzz(theta, 0, 1)
    noise = PhysicalNoise(heating=HEATING, mode_drift=DRIFT)
    backend = TrappedIonBackend(2, entangler, noise, modes=MODES)
    (step,) = backend.timeline(circuit)
    drive, budget = backend.drive(step), backend.estimate(circuit).budget
    wanted = qutip.Qobj(np.exp(-0.5j * theta * np.array([1, -1, -1, 1])) / 2, [[2, 2], [1, 1]])

    def infidelity(**errors):
        return 1 - qutip.expect(ions_after(drive, **errors), wanted)

    floor = infidelity()  # What the integration itself leaves.
    assert floor < 1e-6
    drifted = (infidelity(drift=DRIFT) + infidelity(drift=-DRIFT)) / 2
    assert budget["mode_drift"] == pytest.approx(drifted - floor, rel=0.01)
    assert budget["heating"] == pytest.approx(infidelity(heating=HEATING) - floor, rel=0.01)
