"""The Target of a trap."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import permutations
from typing import Any

from qiskit.circuit import (
    BreakLoopOp,
    ContinueLoopOp,
    Parameter,
    Store,
    get_control_flow_name_mapping,
)
from qiskit.circuit.library import MSGate, PauliProductRotationGate, get_standard_gate_name_mapping
from qiskit.transpiler import InstructionProperties

from ..circuit.gate import GlobalIsingGate
from ..synthesis import Cost
from ..transpiler.target import TrapDelay
from ..trap.events import Channels
from ..trap.noise import after_pair_gate, after_single_qubit_gate, after_waiting, readout_error
from ..trap.prices import choose_prices
from ..trap.timing import DT, FRAME_CHANGES
from ..trap.trap import Trap
from .schedulable import SchedulableTarget

# Qiskit walks the listed pairs on every call, which is wasted where the trap has no such gate.
_MOST_IONS_TO_LIST_PAIRS, _MOST_IONS_TO_LIST_UNPLAYED_PAIRS = 128, 32


@dataclass(frozen=True)
class Choices:
    """What the user asked of the compiler, as the backend's keywords."""

    options: dict[str, Any]
    objective: str | Cost | None
    approximate: bool
    place: bool
    rotations: bool


class DeviceTarget(SchedulableTarget):
    choices: Choices


def build_target(trap: Trap, choices: Choices) -> DeviceTarget:
    size, noise, native = trap.num_ions, trap.noise, trap.interaction.native
    target = DeviceTarget(description=f"{size} trapped ions", num_qubits=size, dt=DT)
    target.trap, target.choices, target.rotations = trap, choices, choices.rotations
    objective, target.prices = choose_prices(trap, choices.objective, choices.approximate)
    physics = {"native": native, "signed": trap.signed, "objective": objective}
    target.compile_options = {**choices.options, **physics}
    target.place = choices.place and trap.has_pulses and native is not None
    standard = get_standard_gate_name_mapping()

    for name, seconds in trap.timing.one_ion_seconds.items():
        channels = [] if name in (*FRAME_CHANGES, "reset") else after_single_qubit_gate(noise, 0)
        error = _infidelity([*channels, *after_waiting(noise, 0, seconds)], 1)
        error = readout_error(noise) if name == "measure" else error
        properties = {(ion,): InstructionProperties(seconds, error) for ion in range(size)}
        target.add_instruction(standard[name], properties)
    delay = TrapDelay(Parameter("t"))
    delay.build_target = partial(build_target, trap, choices)
    target.add_instruction(delay, {(ion,): None for ion in range(size)})

    # Qiskit's init stage needs a two-qubit gate to take larger ones apart, so a trap of pulses
    # lists RZZ too and the plugin removes it. On two ions Qiskit would turn pulses back into it.
    if size > 2 or (size == 2 and trap.pair_gate):
        seconds, exposure = trap.timing.pair_seconds(1), trap.timing.pair_exposure(1)
        channels = after_pair_gate(noise, [0, 1], exposure) + 2 * after_waiting(noise, 0, seconds)
        each = InstructionProperties(seconds, _infidelity(channels, 2))
        most = _MOST_IONS_TO_LIST_PAIRS if trap.pair_gate else _MOST_IONS_TO_LIST_UNPLAYED_PAIRS
        pairs = permutations(range(size if size <= most else 0), 2)
        # The entry for None says "any pair", which spares Qiskit a search for a layout.
        on_pairs = {None: None, **dict.fromkeys(pairs, each)}
        target.add_instruction(standard[trap.pair_gate or "rzz"], on_pairs)
    if trap.has_pulses and size == 2:
        target.add_instruction(trap.interaction.gate(Parameter("θ")))
    elif trap.has_pulses:
        # By class: a fixed-width gate on many qubits makes Qiskit warn, and fail in layout.
        name = trap.interaction.name
        target.add_instruction(MSGate if name == "ms" else GlobalIsingGate, name=name)

    if trap.has_pulses and choices.rotations:  # As with RZZ, the plugin removes it.
        target.add_instruction(PauliProductRotationGate, name="pauli_product_rotation")

    classical = {"break_loop": BreakLoopOp, "continue_loop": ContinueLoopOp, "store": Store}
    for name, kind in {**get_control_flow_name_mapping(), **classical}.items():
        if name != "box":
            target.add_instruction(kind, name=name)
    return target


def _infidelity(channels: Iterable[Channels], width: int) -> float:
    """Qiskit's convention is the average gate infidelity."""
    process = -math.expm1(-sum(channel.hazard for channel in channels))
    return abs(process) * 2**width / (2**width + 1)
