"""What every scorer is."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, QuantumCircuit

from ...basics import Floats
from ...circuit.layout import Positions, recorded
from ...device.backend import TrappedIonBackend
from ...transpiler.pair_echo import by_pairs
from ...trap.trap import Trap
from ..comparison import Lowering, Score
from ..energy import Energy
from ..task import Task

MOST_QUBITS, MOST_IONS = 24, 300
"""With a state vector, and without one."""
NO_COST = "the circuit shows no cost operator (in Python, give graph=)"
DYNAMIC = "the circuit is dynamic"


class Request(NamedTuple):
    num_ions: int
    is_asked: bool
    """Whether the user said ``simulate=True``, which raises the limits on size."""
    shots: int
    seed: int


class Scorer(ABC):
    """For one task. Making it raises `NoScoreError` where it does not apply."""

    takes_shots = False
    method = ""
    """For the note under the table."""
    notes: tuple[str, ...] = ()
    energy: Energy | None = None
    noiseless: Score | None = None
    random_guess: Score | None = None

    def __init__(self, task: Task, request: Request) -> None:
        self.source, self.request = task.circuit, request

    @abstractmethod
    def figures(self, compiled: QuantumCircuit, backend: TrappedIonBackend) -> dict[str, Any]:
        """Fields of a `Lowering`: a mean, with its error. It may raise `NoScoreError` too."""

    def remarks(self, lowerings: Collection[Lowering]) -> Iterable[str]:
        """Notes on the finished columns."""
        return []

    def measuring_all(
        self, compiled: QuantumCircuit, trap: Trap
    ) -> tuple[QuantumCircuit, list[int]]:
        """Every qubit of the source in order, whatever it measures itself, and their ions."""
        # If the source was compiled itself, the layout speaks of the circuit before that.
        size = self.source.num_qubits
        wires = (recorded(self.source.metadata, size) or Positions.unmoved(size)).end
        ion_of = dict(zip(wires, compiled.layout.final_index_layout(False), strict=False))
        ions = [ion_of[wire] for wire in range(size)]
        circuit = compiled.remove_final_measurements(inplace=False)
        circuit = circuit if trap.has_pulses else by_pairs(circuit)  # Qiskit has sorted it anew.
        circuit.add_register(register := ClassicalRegister(size))
        circuit.measure(ions, register)
        return circuit, ions


def mean_and_error(values: Floats) -> tuple[float, float]:
    return float(values.mean()), float(values.std() / math.sqrt(len(values)))


def describe(energy: Energy) -> str:
    """The note on an energy that was read from the circuit."""
    if energy.is_max_cut and (energy.pairs >= 0).all():
        return "Scored as Max-Cut on the circuit's coupling graph."
    return "Scored by the circuit's cost operator, with the sign that its angles favour."
