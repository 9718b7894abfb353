"""A comparison at each of several noise levels."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, as_completed
from threading import Event
from typing import Any

from ..device.backend import TrappedIonBackend
from ..trap.noise import DepolarizingNoise, Noise
from .columns import each_warning_once, make_backends, trap_keywords
from .compare import run_task, share_bar
from .comparison import Comparison
from .task import make_task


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
    keywords = trap_keywords(backend, seed, options)
    task = make_task(problem, graph, layers, simulate, keywords.get("num_qubits"))
    with each_warning_once(), share_bar(progress, "Sweeping", total=len(models)) as advance:
        tables = (make_backends(task.circuit.num_qubits, keywords, noise) for noise in models)
        jobs = [(task, table, shots, keywords["seed"]) for table in tables]
        if executor is None:
            return [run_task(*job, advance) for job in jobs]
        return _on_executor(executor, jobs, advance)


def _on_executor(
    executor: Executor, jobs: list[tuple[Any, ...]], advance: Callable[[float], object]
) -> list[Comparison]:
    """Threads report their shots, and stop when the caller does. Processes report whole jobs."""
    abandoned = Event()

    def advance_or_stop(share: float) -> None:
        if abandoned.is_set():
            raise CancelledError
        advance(share)

    listeners = [advance_or_stop] if isinstance(executor, ThreadPoolExecutor) else []
    futures = [executor.submit(run_task, *job, *listeners) for job in jobs]
    try:
        for future in as_completed(futures):
            future.result()
            advance(0 if listeners else 1)
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        for future in futures:
            future.cancel()
