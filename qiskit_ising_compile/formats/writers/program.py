"""What the writers take."""

from dataclasses import dataclass

from qiskit.circuit import QuantumCircuit

from ...circuit.interaction import Interaction
from ...circuit.layout import layout_of
from ...device.backend import TrappedIonBackend
from ...trap.timeline.file import FROM_ZEROS


@dataclass(frozen=True)
class Program:
    """A compiled circuit, with the trap that plays it."""

    circuit: QuantumCircuit
    backend: TrappedIonBackend
    miss: float | None = None
    """Σ (built − wanted)² over the RZZ angles of all blocks, or None if it is exact."""
    approximates: bool = False
    """Whether the compiler chose the miss, where ``tolerance`` leaves that to the user."""
    has_rotations: bool = False
    """Whether rotations were allowed between a block's pulses."""

    @property
    def pulse(self) -> Interaction:
        return self.backend.target.trap.interaction

    @property
    def layout(self) -> dict[str, list[int]]:
        """The ion of each of the input's qubits, at the ``start`` and at the ``end``."""
        return layout_of(self.circuit)

    def caveats(self) -> list[str]:
        """What the gates alone do not tell, for whoever plays them."""
        start, end = self.layout.values()
        first, last = (" ".join(map(str, ions)) for ions in (start, end))
        notes = []
        if start != end:
            notes.append(f"The qubits, in order, start on ions {first} and end on ions {last}.")
        elif start != list(range(len(start))):
            notes.append(f"The qubits, in order, are on ions {first}.")
        if self.has_rotations:
            notes.append(FROM_ZEROS)
        return notes
