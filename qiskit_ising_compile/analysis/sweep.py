"""A comparison at each of several noise levels."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, as_completed
from threading import Event
from typing import Any

from ..trap.noise import DepolarizingNoise, Noise
from .compare import run_task
from .comparison import Comparison
from .progress import share_bar
from .task import make_task


def sweep_noise(
    problem: Any,
    noises: Iterable[float | Noise],
    *,
    executor: Executor | None = None,
    graph: Any = None,
    layers: int = 1,
    simulate: bool | None = None,
    shots: int = 4000,
    seed: int = 0,
    progress: bool = True,
    **options: Any,
) -> list[Comparison]:
    """`compare` at each noise, in the order given. A number stands for ``DepolarizingNoise``.

    The ``executor`` gets one job for each noise. The results are the same with any, or with none.
    """
    models = [noise if isinstance(noise, Noise) else DepolarizingNoise(noise) for noise in noises]
    task = make_task(problem, graph, layers, simulate)
    jobs = [(task, noise, shots, seed, options) for noise in models]
    with share_bar(progress, "Sweeping", total=len(jobs)) as advance:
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
