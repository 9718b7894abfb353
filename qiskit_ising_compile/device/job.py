"""What ``backend.run`` does: it reads the options, simulates, and makes a job of the shots."""

import uuid
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.providers import BackendV2, JobStatus, JobV1
from qiskit.result import Result

from ..basics import check_choice, check_integer
from ..progress import part
from ..transpiler.addressing.rewrite import playable
from ..trap.commands import check_unrolled_size
from ..trap.schedule import schedule
from ..trap.trap import Trap

MAX_SHOTS = 10_000_000
# Options that other libraries pass to any backend: the values that mean plain counts, and the
# reason to refuse the others.
_PLAIN_COUNTS: dict[str, tuple[tuple[Any, ...], str]] = {
    "meas_level": ((2,), "The trap returns only counts, which is meas_level=2."),
    "meas_return": (("single", "avg"), "It is 'single' or 'avg'. memory=True keeps each shot."),
    "init_qubits": ((True,), "Every shot starts with all ions in |0⟩."),
    "noise_model": ((), "The noise is the trap's own. Give it as TrappedIonBackend(noise=...)."),
    "parameter_binds": ((), "Use circuit.assign_parameters first."),
}
_WITHOUT_EFFECT = ("rep_delay",)  # No shot leaves a trace on the next, however soon that comes.


def run_circuits(
    backend: BackendV2,
    trap: Trap,
    circuits: QuantumCircuit | Iterable[QuantumCircuit],
    options: dict[str, Any],
) -> JobV1:
    from .simulation.simulate import check_runnable, simulate  # Aer takes a while to load.

    shots, memory, seed, method = _read_options(dict(backend.options), options)
    is_list = isinstance(circuits, Iterable) and not isinstance(circuits, QuantumCircuit)
    each = circuits if is_list else [circuits]
    schedules = [schedule(playable(circuit, trap), trap) for circuit in each]
    for played in schedules:
        check_unrolled_size(played.circuit)
        check_runnable(played, trap, method == "aer")
    experiments, rngs = [], np.random.default_rng(seed).spawn(len(schedules))
    for played, rng in zip(schedules, rngs, strict=True):
        with part(1 / len(schedules)):
            outcomes = simulate(played, trap, shots, rng, method == "aer")
        if not outcomes:
            warnings.warn("The circuit measures nothing, so it has no counts.", stacklevel=3)
        experiments.append(_experiment(played.circuit, outcomes, shots, memory))
    return FinishedJob(backend, experiments)


def _read_options(
    defaults: dict[str, Any], given: dict[str, Any]
) -> tuple[int, bool, int | None, str]:
    """The shots, memory, seed and method. An option that is None counts as not given."""
    for name, value in given.items():
        if name in _PLAIN_COUNTS:
            allowed, reason = _PLAIN_COUNTS[name]
            if value is not None and not (isinstance(value, Hashable) and value in allowed):
                raise QiskitError(f"run cannot take {name}={value!r:.60}. {reason}")
        elif name not in (*defaults, *_WITHOUT_EFFECT):
            raise QiskitError(f"Unknown option {name!r}. run takes {', '.join(defaults)}.")
    options = defaults | {name: value for name, value in given.items() if value is not None}
    try:
        check_choice("method", options["method"], ("automatic", "aer"))
        check_integer("shots", options["shots"], least=1)
        check_integer("shots", options["shots"], least=1, most=MAX_SHOTS)
        if options["seed_simulator"] is not None:
            check_integer("seed_simulator", options["seed_simulator"])
    except (TypeError, ValueError) as error:
        raise QiskitError(str(error)) from error
    shots, memory = int(options["shots"]), bool(options["memory"])
    return shots, memory, options["seed_simulator"], options["method"]


class FinishedJob(JobV1):
    """``run`` simulates before it returns, so that its errors are raised where it is called."""

    def __init__(self, backend: BackendV2, experiments: list[dict[str, Any]]) -> None:
        super().__init__(backend, str(uuid.uuid4()))
        self._result = Result.from_dict(
            {
                "backend_name": backend.name,
                "backend_version": backend.backend_version,
                "job_id": self.job_id(),
                "success": True,
                "status": "COMPLETED",
                "results": experiments,
            }
        )

    def submit(self) -> None:
        raise RuntimeError("This job has already run.")

    def result(self, timeout: float | None = None) -> Result:
        return self._result

    def status(self) -> JobStatus:
        return JobStatus.DONE


def _experiment(
    circuit: QuantumCircuit, outcomes: Sequence[int], shots: int, memory: bool
) -> dict[str, Any]:
    data: dict[str, Any] = {}
    if outcomes:
        data["counts"] = {hex(bits): count for bits, count in sorted(Counter(outcomes).items())}
        if memory:
            data["memory"] = [hex(bits) for bits in outcomes]
    header = {
        "name": circuit.name,
        "n_qubits": circuit.num_qubits,
        "memory_slots": circuit.num_clbits,
        "metadata": circuit.metadata,
    }
    if [bit for register in circuit.cregs for bit in register] == circuit.clbits:
        header["creg_sizes"] = [[register.name, register.size] for register in circuit.cregs]
    return {"shots": shots, "success": True, "status": "DONE", "data": data, "header": header}
