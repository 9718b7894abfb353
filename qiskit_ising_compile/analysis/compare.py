"""One problem on one trap, lowered in several ways."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qiskit import transpile
from qiskit.transpiler import TranspilerError

from ..basics import check_integer
from ..circuit.reports import block_reports
from ..device.backend import TrappedIonBackend
from ..device.job import MAX_SHOTS
from ..progress import part, progress_bar
from ..trap.noise import DepolarizingNoise, Noise
from .columns import Backends, make_tables, num_ions_of
from .comparison import Comparison, Lowering
from .lowering import costs, rank, scored, with_noiseless_score
from .one_layer import NotIsingError
from .score import exact_score, is_below
from .task import NO_RANKING, Task, make_task, mirrored

_PAPER_NOISE = DepolarizingNoise(0.01)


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
        layers: The depth of the QAOA for a graph or an operator.
        simulate: Whether to score. True takes shots on up to 24 qubits, and past that scores one
            QAOA layer on up to 300 ions. None does what takes seconds: shots on up to 14 qubits,
            and one layer of up to 1,500 couplings on up to 100 ions.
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
    task = make_task(problem, graph, layers, simulate, num_ions_of(backend, options))
    with progress_bar("Comparing", progress):
        return run_task(task, make_tables(task.circuit.num_qubits, backend, [options])[0], shots)


def run_task(task: Task, backends: Backends, shots: int) -> Comparison:
    seed = backends["cx"].target.choices.search["seed"]
    check_integer("shots", shots, least=2, most=MAX_SHOTS)
    task, lowered = _with_better_sign(task, backends, seed)
    noise, lowerings = backends["cx"].noise, {}
    notes = [note for note in task.notes if noise or note != NO_RANKING]
    method = [name for name in backends if name not in ("rotations", "approximate")][-1]
    task = with_noiseless_score(task, shots, seed)

    for name, backend in backends.items():
        try:
            lowering = lowered.get(name) or _lower(task, backends, name, seed)
        except TranspilerError as error:
            # Where J is zero no exact sequence exists, but an approximate one does. And some modes
            # play shaped pulses, but not the uniform ones of union-of-stars.
            has_other = "approximate" in backends or name == "union_of_stars" != method
            if name == "approximate" or not has_other:
                raise
            notes.append(f"No {name} column: {error.message}")
            continue
        lowerings[name] = lowering
        if (lowering.miss_share or 0) > 0.5:
            notes.append(f"The {name} column loses most of what tells one pair from another.")
        try:
            with part(1 / len(backends)):
                lowerings[name] = scored(lowering, task, backend, shots, seed)
        except NotIsingError as error:
            notes += [f"No gain kept for {name}: {error}.", NO_RANKING]

    guess = exact_score(task.values) if task.values is not None and task.energy else None
    if task.values is not None:
        notes.append(f"{noise or 'No noise'}, {shots} shots.")
        if guess and any(is_below(row.score, guess) for row in lowerings.values() if row.score):
            notes.append("Shots score below a random guess, so noise helps. Check the cost's sign.")
        if guess and all(row.gain_kept is None for row in lowerings.values()):
            notes.append("No gain kept: without noise the circuit scores as a random guess does.")
    elif task.gain:
        notes.append(f"{noise or 'No noise'}, by the closed forms of one layer.")
    elif noise:
        notes.append(f"{noise}.")
    return Comparison(
        lowerings=lowerings,
        title=f"qubits: {task.circuit.num_qubits}, blocks: {count_blocks(lowerings, method)}",
        noise=noise,
        notes=(*dict.fromkeys(notes),),
        random_guess=guess,
        is_max_cut=task.energy is None or task.energy.is_max_cut,
        noiseless=task.noiseless,
        angles=task.angles,
    )


def _lower(task: Task, backends: Backends, name: str, seed: int) -> Lowering:
    with part(0):
        compiled = transpile(task.circuit, backends[name], seed_transpiler=seed)
    return costs(compiled, backends[name], name, "rotations" in backends)


def _with_better_sign(
    task: Task, backends: Backends, seed: int
) -> tuple[Task, dict[str, Lowering]]:
    """A trap that cannot negate a pulse may play one sign of our QAOA angles far more cheaply.

    The last column decides, since it has all the user's options. It is returned to save the work.
    """
    name, backend = [*backends.items()][-1]
    if task.angles is None or backend.target.trap.signed:
        return task, {}
    found = []
    for each in (task, mirrored(task)):
        with suppress(TranspilerError):  # If both are refused, the column itself will say why.
            found.append((each, {name: _lower(each, backends, name, seed)}))
    return min(found, key=lambda pair: rank(pair[1][name], backend), default=(task, {}))


def count_blocks(lowerings: dict[str, Lowering], method: str) -> int:
    return len(block_reports((lowerings.get(method) or lowerings["approximate"]).compiled))
