"""The gain kept by one QAOA layer, on a trap that is too large for shots."""

from typing import Any

from qiskit import transpile
from qiskit.circuit import QuantumCircuit

from ...device.backend import TrappedIonBackend
from ..one_layer import gain_kept, noiseless_mean
from ..read_energy import written_energy
from ..task import NoScoreError, Task
from .scorer import DYNAMIC, MOST_IONS, NO_COST, Request, Scorer, describe

_MOST_IONS_UNASKED, _MOST_COUPLINGS_UNASKED = 100, 1500


class OneLayer(Scorer):
    method = "by the closed forms of one layer"

    def __init__(self, task: Task, request: Request) -> None:
        super().__init__(task, request)
        if not request.is_asked and request.num_ions > (most := _MOST_IONS_UNASKED):
            raise NoScoreError(f"the limit is {most} ions, or {MOST_IONS} with simulate=True")
        if task.gates is None:
            raise NoScoreError(DYNAMIC)
        if (energy := task.energy or written_energy(task.gates)) is None:
            raise NoScoreError(NO_COST)
        if energy.order > 2:
            raise NoScoreError("the cost has terms on more than two qubits")
        if not request.is_asked and len(energy.edges) > _MOST_COUPLINGS_UNASKED:
            raise NoScoreError(f"over {_MOST_COUPLINGS_UNASKED} couplings need simulate=True")
        exact = TrappedIonBackend(energy.num_qubits, "rzz")
        compiled = transpile(task.gates, exact, seed_transpiler=0)
        try:
            mean = noiseless_mean(compiled, exact._trap, energy)
        except NoScoreError:
            raise NoScoreError("the circuit is not one QAOA layer") from None
        if abs(mean) < 1e-9 * energy.largest_weight:
            raise NoScoreError("the circuit gains nothing over a random guess")
        if task.energy is None:
            self.notes = (describe(energy.scaled(-mean)),)
        elif mean > 0:
            self.notes = ("Without noise it scores below a random guess. Check the cost's sign.",)
        self.energy, self._gain = task.energy, energy.scaled(1 / mean)

    def figures(self, compiled: QuantumCircuit, backend: TrappedIonBackend) -> dict[str, Any]:
        measured, ions = self.measuring_all(compiled)
        gain, request = self._gain.on_ions(ions, backend.num_qubits), self.request
        kept, stderr = gain_kept(measured, backend._trap, gain, request.shots, request.seed)
        return {"gain_kept": kept, "gain_kept_stderr": stderr}
