"""A comparison at each of several noise levels."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, as_completed
from contextvars import copy_context
from threading import Event
from typing import Any

from ..device.backend import TrappedIonBackend
from ..progress import advance, listening, part, progress_bar
from ..trap.noise import DepolarizingNoise, Noise
from .columns import Backends, make_tables, num_ions_of
from .compare import run_task
from .comparison import Comparison
from .task import Task, make_task


def sweep_noise(
    problem: Any,
    noises: Iterable[float | Noise],
    *,
    backend: TrappedIonBackend | None = None,
    executor: Executor | None = None,
    graph: Any = None,
    layers: int = 1,
    simulate: bool | None = None,
    shots: int = 4000,
    seed: int | None = None,
    progress: bool = True,
    **options: Any,
) -> list[Comparison]:
    """`compare` at each noise, in the order given. A number stands for ``DepolarizingNoise``.

    Each noise replaces that of a ``backend``. The ``executor`` gets one job for each. The results
    are the same with any executor, or with none.
    """
    models = [noise if isinstance(noise, Noise) else DepolarizingNoise(noise) for noise in noises]
    if "noise" in options:
        raise TypeError("sweep_noise takes its noises as a list. Leave `noise` out.")
    options |= {} if seed is None else {"seed": seed}
    task = make_task(problem, graph, layers, simulate, num_ions_of(backend, options))
    size = task.circuit.num_qubits
    tables = make_tables(size, backend, [options | {"noise": noise} for noise in models])
    with progress_bar("Sweeping", progress):
        if executor is not None:
            return _on_executor(executor, task, tables, shots)
        return [part(1 / len(tables))(run_task)(task, table, shots) for table in tables]


def _on_executor(
    executor: Executor, task: Task, tables: list[Backends], shots: int
) -> list[Comparison]:
    """Threads report their shots, and stop when the caller does. Processes report whole jobs."""
    context = copy_context()
    abandoned = Event()

    def advance_or_stop(share: float) -> None:
        if abandoned.is_set():
            raise CancelledError
        context.copy().run(advance, share / len(tables))

    is_local = isinstance(executor, ThreadPoolExecutor)
    run = listening(advance_or_stop) if is_local else None
    futures = [
        executor.submit(run(run_task) if run else run_task, task, table, shots) for table in tables
    ]
    try:
        for future in as_completed(futures):
            future.result()
            advance((not is_local) / len(tables))
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        for future in futures:
            future.cancel()
