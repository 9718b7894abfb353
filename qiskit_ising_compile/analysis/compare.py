"""One problem on one trap, lowered in several ways."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qiskit import transpile
from qiskit.circuit import ClassicalRegister, QuantumCircuit
from qiskit.transpiler import TranspilerError

from ..circuit.nominal import bound_nominally
from ..circuit.reports import block_reports, total_miss
from ..device.backend import TrappedIonBackend
from ..device.job import MAX_SHOTS, reporting_shots
from ..synthesis import check_flag, check_integer, count_flips
from ..trap.noise import DepolarizingNoise, Noise
from .comparison import Comparison, Lowering
from .progress import share_bar
from .score import is_below, mean_and_error, random_guess, score
from .task import Task, make_task

_PAPER_NOISE = DepolarizingNoise(0.01)
_EXTRA_COLUMNS = ("rotations", "approximate")


def compare(
    problem: Any,
    *,
    noise: Noise | None = _PAPER_NOISE,
    graph: Any = None,
    layers: int = 1,
    simulate: bool | None = None,
    shots: int = 4000,
    seed: int = 0,
    progress: bool = False,
    **options: Any,
) -> Comparison:
    """Compare CX, pairwise RZZ, union-of-stars and ``auto`` on one trap.

    Args:
        problem: A circuit. Or a Max-Cut graph or matrix, or a diagonal ``SparsePauliOp`` to
            minimize, whose QAOA angles are then found.
        noise: The trap's noise, or None.
        graph: The graph or operator that scores a circuit. Unless given, it is read from that.
        layers: The depth of the QAOA for a graph or an operator.
        simulate: Whether to sample and score shots. None does so where it can, up to 14 qubits.
        shots: For each lowering.
        seed: For the compiler and the simulator.
        progress: Show a progress bar on standard error.
        options: Keywords of `TrappedIonBackend`, such as ``native``, ``place`` or ``timing``.
            ``approximate=True`` and ``rotations=True`` each add a column of that name. With
            both, the approximate column has rotations too.
    """
    task = make_task(problem, graph, layers, simulate)
    with share_bar(progress, "Comparing", total=1) as advance:
        return run_task(task, noise, shots, seed, options, advance)


def run_task(
    task: Task,
    noise: Noise | None,
    shots: int,
    seed: int,
    options: dict[str, Any],
    advance: Callable[[float], object] = lambda share: None,
) -> Comparison:
    """``advance`` hears of each piece of the work, in shares that add up to 1."""
    check_integer("shots", shots, least=2, most=MAX_SHOTS)
    columns = _columns(options)
    trap = {"num_qubits": task.circuit.num_qubits, "noise": noise, "seed": seed}
    backends = {name: TrappedIonBackend(**trap | keywords) for name, keywords in columns.items()}
    lowerings, notes, guess = {}, task.notes, None
    for name, backend in backends.items():
        try:
            compiled = transpile(task.circuit, backend, seed_transpiler=seed)
        except TranspilerError as error:
            # Where J is zero no exact sequence exists, but an approximate one does.
            if name == "approximate" or "approximate" not in backends:
                raise
            notes += (f"No {name} column: {error.message}",)
            advance(1 / len(backends))
            continue
        lowering = _lowering(compiled, backend, columns[name])
        if task.values is None:
            advance(1 / len(backends))
        else:
            with reporting_shots(lambda done: advance(done / shots / len(backends))):
                counts = _sample(compiled, backend, shots, seed)
            if task.energy:
                lowering = replace(lowering, score=score(task.values, counts))
            else:
                lowering = replace(lowering, linear_xeb=mean_and_error(task.values, counts))
        lowerings[name] = lowering if noise else replace(lowering, error=None)

    num_blocks = count_blocks(lowerings, options.get("method", "auto"))
    if task.values is not None:
        notes += (f"{noise or 'No noise'}, {shots} shots.",)
        guess = random_guess(task.values) if task.energy else None
        if guess and any(is_below(row.score, guess) for row in lowerings.values() if row.score):
            notes += ("Shots score below a random guess, so noise helps. Check the cost's sign.",)
    elif noise:
        notes += (f"{noise}.",)
    return Comparison(
        lowerings=lowerings,
        title=f"qubits: {task.circuit.num_qubits}, blocks: {num_blocks}",
        noise=noise,
        notes=notes,
        random_guess=guess,
        is_max_cut=task.energy is None or task.energy.is_max_cut,
    )


def count_blocks(lowerings: dict[str, Lowering], method: str) -> int:
    return len(block_reports((lowerings.get(method) or lowerings["approximate"]).compiled))


def _columns(options: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The backend's keywords for each lowering."""
    if (entangler := options.get("entangler")) in ("cx", "rzz"):
        raise TypeError(f"compare always has a column for {entangler!r}. Leave `entangler` out.")
    shared = {name: value for name, value in options.items() if name not in _EXTRA_COLUMNS}
    columns: dict[str, dict[str, Any]] = {
        "cx": {"entangler": "cx"},
        "rzz": {"entangler": "rzz"},
        "union_of_stars": {"method": "union_of_stars"},
        options.get("method", "auto"): {},
    }
    switches: dict[str, Any] = {}
    for name in _EXTRA_COLUMNS:
        check_flag(name, wanted := options.get(name, False))
        if wanted:
            columns[name] = switches = switches | {name: True}
    return {name: shared | own for name, own in columns.items()}


def _lowering(
    compiled: QuantumCircuit, backend: TrappedIonBackend, column: dict[str, Any]
) -> Lowering:
    bound = bound_nominally(compiled)
    estimate = backend.estimate(bound)
    lowering = Lowering(
        num_entangling=estimate.num_pulses + estimate.num_pairwise,
        total_strength=estimate.total_strength,
        duration=estimate.duration,
        error=estimate.error,
        miss=total_miss(bound) or None,
        compiled=compiled,
    )
    if column.get("entangler") in ("cx", "rzz") or "rotations" in column:
        return lowering
    blocks = block_reports(compiled)
    return replace(
        lowering,
        # The bound is on exact sequences with only flips between their pulses.
        lower_bound=None if "approximate" in column else sum(block.lower_bound for block in blocks),
        num_flips=sum(count_flips(block.signs) for block in blocks),
    )


def _sample(
    compiled: QuantumCircuit, backend: TrappedIonBackend, shots: int, seed: int
) -> Counter[int]:
    """Every qubit in the input's order, whatever the circuit itself measures."""
    circuit = compiled.remove_final_measurements(inplace=False)
    ions = compiled.layout.final_index_layout()
    num_earlier, register = circuit.num_clbits, ClassicalRegister(len(ions))
    circuit.add_register(register)
    circuit.measure(ions, register)
    data = backend.run(circuit, shots=shots, seed_simulator=seed).result().data()
    counts: Counter[int] = Counter()
    for bits, times in data["counts"].items():
        counts[int(bits, 16) >> num_earlier] += times
    return counts
