"""Shots of a schedule, by the quickest route."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from qiskit.circuit import Gate, Store
from qiskit.exceptions import QiskitError
from qiskit_aer import AerSimulator

from ...synthesis import Indices
from ...trap.events import Action, Channels, Event, Pulse, Schedule
from ...trap.noise import drifts, readout_error
from ...trap.trap import Trap
from . import on_aer
from .precession import num_slices
from .trajectories.batches import Trajectories
from .used_ions import renumbered, used_ions


@cache
def most_ions() -> int:
    """A state takes 16·2^n bytes. Leave half of this machine's memory free."""
    return min(AerSimulator(method="statevector").num_qubits - 1, 30)


def check_runnable(played: Schedule, trap: Trap) -> None:
    if _has_variables(played):
        # Aer 0.18 can abort the whole process on them.
        raise QiskitError("Aer cannot simulate classical variables or stores. Test clbits instead.")
    num_ions, most = len(used_ions(played, trap)), most_ions() - (not _is_static(played))
    if num_ions > most:
        raise QiskitError(
            f"Simulating {num_ions} ions takes 2^{num_ions + 4} bytes, and this machine holds "
            f"{most} ions. backend.estimate(circuit) needs no simulation."
        )
    if trap.entangler == "ms" and drifts(trap.noise)[0]:
        for event in played.all_events():
            if isinstance(event, Pulse):
                num_slices(event, trap)


def simulate(
    played: Schedule,
    trap: Trap,
    shots: int,
    rng: np.random.Generator,
    advance: Callable[[float], object],
) -> list[int]:
    """The classical bits of each shot, as an integer. ``advance`` hears of each share of work."""
    is_static = _is_static(played)
    if not (played.final_measurements if is_static else played.circuit.num_clbits):
        advance(1)
        return []
    ions = used_ions(played, trap)
    if len(ions) < trap.num_ions:
        played = renumbered(played, {ion: number for number, ion in enumerate(ions)})
    if not is_static:
        return on_aer.dynamic(played, trap, len(ions), shots, rng, advance)

    outcomes = _final_state(played.events, trap, len(ions), shots, rng, advance)
    circuit = played.circuit
    values = np.zeros(shots, int if circuit.num_clbits < 64 else object)
    for _, (ion,), (clbit,), *_ in played.final_measurements:
        bits = (outcomes >> ion & 1) ^ (rng.random(shots) < readout_error(trap.noise))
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
    advance: Callable[[float], object],
) -> Indices:
    """The bits of all ions in each shot, before any is misread."""
    # Depolarizing all ions commutes with everything here, and leaves uniform bits.
    others, survival = [], 1.0
    for event in events:
        if isinstance(event, Channels) and event.width == num_ions and not event.is_dephasing:
            survival *= float(np.prod(1 - event.rates))
        else:
            others.append(event)
    outcomes = rng.integers(2**num_ions, size=shots)
    survivors = np.flatnonzero(rng.random(shots) < survival)
    if len(survivors):
        outcomes[survivors] = _by_quickest_route(
            others, trap, num_ions, len(survivors), rng, advance
        )
    else:
        advance(1)
    return outcomes


def _by_quickest_route(
    events: list[Event],
    trap: Trap,
    num_ions: int,
    shots: int,
    rng: np.random.Generator,
    advance: Callable[[float], object],
) -> Sequence[int] | Indices:
    def at_once(method: str) -> list[int]:
        circuit = on_aer.measuring_all(events, trap, num_ions).circuit
        outcomes = on_aer.run(circuit, shots, on_aer.draw_seed(rng), method=method)
        advance(1)
        return outcomes

    has_drifts = any(drifts(trap.noise))
    if not has_drifts and all(isinstance(event, Action) for event in events):
        return at_once("statevector")  # There is no error to draw and no pulse to merge.
    trajectories = Trajectories(events, trap, num_ions)
    by_matrix, by_shot = on_aer.seconds(events, num_ions, shots)
    if 2 * num_ions > most_ions():
        by_matrix = math.inf
    if has_drifts or trajectories.seconds(shots) <= min(by_matrix, by_shot):
        return trajectories.sample(shots, rng, advance)
    if by_matrix <= by_shot:
        return at_once("density_matrix")
    return on_aer.shot_by_shot(on_aer.measuring_all(events, trap, num_ions), shots, rng, advance)
