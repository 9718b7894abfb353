"""A Target on which Qiskit's ``"alap"`` and ``"asap"`` scheduling can place pulses.

Those passes know one duration for each gate name, and a Target stores none for a gate of variable
width. This one answers with that of a pulse of strength 1. A pulse holds every ion, so its true
length changes none of the delays that the passes insert.
"""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import InstructionDurations, InstructionProperties

from ..transpiler.target import TrapTarget
from ..trap.trap import Trap


class SchedulableTarget(TrapTarget):
    trap: Trap

    def durations(self) -> InstructionDurations:
        durations = super().durations()
        if self.trap.has_pulses:
            durations.update([(self.trap.interaction.name, None, self._pulse_seconds(), "s")])
        return durations

    def __getitem__(self, name: str) -> dict[Any, Any]:
        properties = super().__getitem__(name)
        if name != self.trap.interaction.name:
            return properties
        return _OnAnyQubits({None: InstructionProperties(self._pulse_seconds())})

    def _pulse_seconds(self) -> float:
        return self.trap.timing.pulse_seconds(1, self.trap.num_ions)


class _OnAnyQubits(dict[Any, Any]):
    """The key None stands for any qubits in a Target, but the padding pass asks by qubits."""

    def get(self, key: Any, default: Any = None) -> Any:
        return self[None]
