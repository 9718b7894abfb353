"""One problem on one trap, lowered in several ways."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import TranspilerError

from ..basics import check_integer
from ..circuit.layout import Positions
from ..circuit.reports import block_reports, total_miss
from ..device.backend import TrappedIonBackend
from ..device.job import MAX_SHOTS
from ..progress import part, progress_bar
from ..transpiler.judge import Judge
from ..transpiler.pair_echo import by_pairs
from ..transpiler.ways import Candidate, Way
from ..trap.check import UnplayableError
from ..trap.noise import DepolarizingNoise, Noise
from .columns import Backends, make_tables
from .comparison import Comparison, Lowering, NoScoreError
from .energy import as_energy
from .lowering import costs
from .scorers import choose_scorer
from .scorers.scorer import MOST_IONS, Request, Scorer
from .task import Task, make_task

_PAPER_NOISE = DepolarizingNoise(0.01)
_NO_RANKING = "The estimated error is no ranking: QAOA survives many errors."


def compare(
    problem: Any,
    *,
    backend: TrappedIonBackend | None = None,
    noise: Noise | None = _PAPER_NOISE,
    graph: Any = None,
    layers: int = 1,
    simulate: bool | None = None,
    shots: int = 4000,
    seed: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Comparison:
    """Compare CX, pairwise RZZ, union-of-stars and ``auto`` on one trap.

    Args:
        problem: A circuit. Or a Max-Cut graph or matrix, or a diagonal ``SparsePauliOp`` to
            minimize, whose QAOA angles are then found.
        backend: The trap and its options. Any keyword that is given overrides it.
        noise: The trap's noise, or None. Unless given, it is the backend's if there is one.
        graph: The graph or operator that scores a circuit. Unless given, it is read from that.
        layers: The depth of the QAOA for a graph or an operator, from 1 to 10.
        simulate: Whether to score. True takes shots on up to 24 qubits, and past that gives the
            gain kept by a QAOA on up to 300 ions. None does what takes seconds: shots on up to 14
            qubits, and a QAOA of up to 1,500 couplings on up to 100 ions.
        shots: For each lowering. Where none are taken, more of them still shrink the error bars.
        seed: For the compiler and the scores. Unless given, the backend's or 0.
        progress: Show a progress bar on standard error. None does so if that is a terminal.
        options: Keywords of `TrappedIonBackend`, such as ``native``, ``place`` or ``timing``.
            ``approximate=True`` and ``rotations=True`` each add a column of that name. With
            both, the approximate column has rotations too.
    """
    if backend is None or noise is not _PAPER_NOISE:
        options["noise"] = noise
    options |= {} if seed is None else {"seed": seed}
    (job,) = comparisons(problem, backend, [options], graph, layers, simulate, shots)
    with progress_bar("Comparing", progress):
        return job()


def comparisons(
    problem: Any,
    backend: TrappedIonBackend | None,
    variants: list[dict[str, Any]],
    graph: Any,
    layers: int,
    simulate: bool | None,
    shots: int,
) -> list[Callable[[], Comparison]]:
    """A job for each set of keywords, which differ only in the noise. They share the angles."""
    if not isinstance(simulate, bool | np.bool_ | None):
        raise TypeError(f"simulate must be True, False or None, not {simulate!r}.")
    check_integer("shots", shots, least=2, most=MAX_SHOTS)
    given = problem if isinstance(problem, QuantumCircuit) else as_energy(problem)
    if not given.num_qubits:
        raise ValueError("There are no qubits or vertices to compare on.")
    if not (tables := make_tables(given.num_qubits, backend, variants)):
        return []
    first = tables[0]["cx"]
    num_ions = max(first.num_qubits, given.num_qubits)
    if simulate and num_ions > MOST_IONS:
        raise ValueError(f"Cannot simulate: {num_ions} ions are past the limit of {MOST_IONS}.")
    task = make_task(given, None if graph is None else as_energy(graph), layers)
    request = Request(num_ions, bool(simulate), shots, first.target.choices.search["seed"])
    scorer, notes = None, []
    try:
        if simulate or simulate is None:
            scorer = choose_scorer(task, request)
    except NoScoreError as error:
        if simulate:
            raise ValueError(f"Cannot simulate: {error}.") from None
        notes = [f"Not simulated: {error}.", _NO_RANKING]
    return [partial(_comparison, task, table, scorer, notes) for table in tables]


def _comparison(
    task: Task, backends: Backends, scorer: Scorer | None, remarks: list[str]
) -> Comparison:
    *_, last = backends
    task, compiled = _with_better_sign(task, backends[last])
    noise, lowerings = backends["cx"].noise, {}
    notes = [*task.notes, *remarks, *(scorer.notes if scorer else ())]
    method = [name for name in backends if name not in ("rotations", "approximate")][-1]

    for name, backend in backends.items():
        try:
            circuit = compiled if compiled and name == last else _compile(task, backend)
            lowering = costs(circuit, backend, name, "rotations" in backends)
        except (TranspilerError, UnplayableError) as error:
            # Where J is zero no exact sequence exists, but an approximate one does. Some modes play
            # only shaped pulses, and pairwise gates are not placed away from a dark ion.
            if name == "approximate" or (name == method and "approximate" not in backends):
                raise
            notes.append(f"No {name} column: {error.message}")
            continue
        lowerings[name] = lowering
        if (lowering.miss_share or 0) > 0.5:
            notes.append(f"The {name} column loses most of what tells one pair from another.")
        try:
            with part(1 / len(backends)):
                figures = scorer.figures(circuit, backend) if scorer else {}
            lowerings[name] = replace(lowering, **figures)
        except NoScoreError as error:
            notes += [f"No gain kept for {name}: {error}.", _NO_RANKING]

    if scorer or noise:
        notes.append(f"{noise or 'No noise'}{f', {scorer.method}' if scorer else ''}.")
    notes += scorer.remarks(lowerings.values()) if scorer else []
    blocks = count_blocks(lowerings, method)
    energy = scorer.energy if scorer else task.energy
    return Comparison(
        lowerings=lowerings,
        title=f"qubits: {task.circuit.num_qubits}, blocks: {blocks}",
        noise=noise,
        notes=(*dict.fromkeys(note for note in notes if noise or note != _NO_RANKING),),
        random_guess=scorer.random_guess if scorer else None,
        is_max_cut=energy is None or energy.is_max_cut,
        noiseless=scorer.noiseless if scorer else None,
        angles=task.angles,
        layers=len(task.angles[0]) if task.angles else blocks,
    )


def _compile(task: Task, backend: TrappedIonBackend) -> QuantumCircuit:
    with part(0):
        seed = backend.target.choices.search["seed"]
        compiled = transpile(task.circuit, backend, seed_transpiler=seed)
    return compiled if backend.target.trap.has_pulses else by_pairs(compiled)


def _with_better_sign(task: Task, backend: TrappedIonBackend) -> tuple[Task, QuantumCircuit | None]:
    """A trap that cannot negate a pulse may play one sign of our QAOA angles far more cheaply.

    The last column decides, since it has all the user's options. It is returned to save the work.
    """
    way, tasks = Way(backend.target.trap, backend.target.choices), {}
    for each in (task, task.mirrored()) if task.angles and not way.trap.signed else ():
        with suppress(TranspilerError):  # If both are refused, the column itself will say why.
            circuit = _compile(each, backend)
            moves = Positions.of(circuit.layout)
            tasks[Candidate(way, circuit, moves, miss=total_miss(circuit))] = each
    if not tasks:
        return task, None
    best = Judge(*way, finish=lambda circuit: circuit, values={}).best([*tasks])
    return tasks[best], best.circuit


def count_blocks(lowerings: dict[str, Lowering], method: str) -> int:
    return len(block_reports((lowerings.get(method) or lowerings["approximate"]).compiled))
