"""Shots of a schedule, by the quickest route."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
from qiskit.circuit import Gate, Store
from qiskit.exceptions import QiskitError
from qiskit_aer import AerSimulator

from ...basics import Indices
from ...trap.events import JUMPS, Action, Channels, Entangling, Event, Precession, Schedule
from ...trap.trap import Trap
from . import on_aer
from .precession import num_slices
from .trajectories.batches import Trajectories


@cache
def most_ions() -> int:
    """A state takes 16·2^n bytes. Leave half of this machine's memory free."""
    return min(AerSimulator(method="statevector").num_qubits - 1, 30)


def check_runnable(played: Schedule, trap: Trap, on_aer_only: bool) -> None:
    if _has_variables(played):
        # Aer 0.18 can abort the whole process on them.
        raise QiskitError("Aer cannot simulate classical variables or stores. Test clbits instead.")
    has_spare_qubit = on_aer_only or not _is_static(played)
    num_ions, most = len(_used_ions(played)), most_ions() - has_spare_qubit
    if num_ions > most:
        raise QiskitError(
            f"Simulating {num_ions} ions takes 2^{num_ions + 4} bytes, and this machine holds "
            f"{most} ions. backend.estimate(circuit) needs no simulation."
        )
    if trap.entangler == "ms" and trap.noise.detuning:
        for event in played.all_events():
            if isinstance(event, Entangling):
                num_slices(event, trap)


def simulate(
    played: Schedule, trap: Trap, shots: int, rng: np.random.Generator, on_aer_only: bool = False
) -> list[int]:
    """The classical bits of each shot, as an integer."""
    is_static = _is_static(played)
    if not (played.final_measurements if is_static else played.circuit.num_clbits):
        return []
    ions = _used_ions(played)
    if len(ions) < trap.num_ions:  # Each ion doubles the state.
        played = _renumbered(played, {ion: number for number, ion in enumerate(ions)})
    if not is_static:
        return on_aer.dynamic(played, trap, len(ions), shots, rng)

    outcomes = _final_state(played.events, trap, len(ions), shots, rng, on_aer_only)
    circuit = played.circuit
    values = np.zeros(shots, int if circuit.num_clbits < 64 else object)
    for _, (ion,), (clbit,), *_ in played.final_measurements:
        bits = (outcomes >> ion & 1) ^ (rng.random(shots) < trap.noise.readout_error)
        place = circuit.find_bit(clbit).index
        values = values & ~(1 << place) | bits.astype(values.dtype) << place
    return values.tolist()


def _has_variables(played: Schedule) -> bool:
    actions = [event for event in played.events if isinstance(event, Action)]
    return bool(played.circuit.num_vars) or any(
        isinstance(action.operation, Store) or any(map(_has_variables, action.bodies))
        for action in actions
    )


def _is_static(played: Schedule) -> bool:
    """With no reset, control flow, or measurement before the end."""
    return all(isinstance(e.operation, Gate) for e in played.events if isinstance(e, Action))


def _final_state(
    events: list[Event],
    trap: Trap,
    num_ions: int,
    shots: int,
    rng: np.random.Generator,
    on_aer_only: bool,
) -> Indices:
    """The bits of all ions in each shot, before any is misread."""
    # Depolarizing all ions commutes with everything here, and leaves uniform bits.
    others, survival = [], 1.0
    for event in events:
        if isinstance(event, Channels) and event.width == num_ions and not event.pauli:
            survival *= float(np.prod(1 - event.rates))
        else:
            others.append(event)
    outcomes = rng.integers(2**num_ions, size=shots)
    survivors = np.flatnonzero(rng.random(shots) < survival)
    if not (count := len(survivors)):
        return outcomes
    rival = on_aer.Shots if on_aer_only else Trajectories
    one_by_one = rival(others, trap, num_ions)
    has_drifts = trap.noise.drifts or trap.noise.mode_turn(others)
    has_matrix = 2 * num_ions <= most_ions() and not has_drifts
    if has_matrix and on_aer.matrix_seconds(others, num_ions) < one_by_one.seconds(count):
        circuit = on_aer.measuring_all(others, trap, num_ions).circuit
        outcomes[survivors] = on_aer.run(
            circuit, count, on_aer.draw_seed(rng), method="density_matrix"
        )
    else:
        outcomes[survivors] = one_by_one.sample(count, rng)
    return outcomes


def _used_ions(played: Schedule) -> list[int]:
    """Those that a gate, measurement or reset acts on. Time does nothing to the rest, in |0⟩."""
    ions: set[int] = set()
    for event in played.all_events():
        if isinstance(event, Entangling) or (
            isinstance(event, Action) and not (event.bodies or isinstance(event.operation, JUMPS))
        ):
            ions.update(event.ions)
    return sorted(ions)


def _renumbered(played: Schedule, numbers: Mapping[int, int]) -> Schedule:
    """Without the noise on ions that have no new number."""

    def action(old: Action) -> Action:
        ions = [numbers[ion] for ion in old.ions if ion in numbers]
        return old._replace(ions=ions, bodies=[_renumbered(body, numbers) for body in old.bodies])

    events: list[Event] = []
    for event in played.events:
        if isinstance(event, Action):
            events.append(action(event))
        elif isinstance(event, Entangling):
            events.append(event._replace(ions=[numbers[ion] for ion in event.ions]))
        elif isinstance(event, Precession) and event.ion in numbers:
            events.append(event._replace(ion=numbers[event.ion]))
        elif isinstance(event, Channels):
            ions = np.array([[numbers.get(ion, -1) for ion in row] for row in event.ions.tolist()])
            if (kept := ions.min(axis=1) >= 0).any():
                events.append(event._replace(ions=ions[kept], rates=event.rates[kept]))
    final = [action(measurement) for measurement in played.final_measurements]
    return replace(played, events=events, final_measurements=final)
