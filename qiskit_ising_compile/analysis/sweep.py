"""A comparison at each of several noise levels."""

from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, as_completed
from contextvars import copy_context
from threading import Event
from typing import Any

from ..device.backend import TrappedIonBackend
from ..progress import advance, listening, part, progress_bar
from ..trap.noise import DepolarizingNoise, Noise
from .compare import comparisons
from .comparison import Comparison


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
    variants = [options | {"noise": noise} for noise in models]
    jobs = comparisons(problem, backend, variants, graph, layers, simulate, shots)
    with progress_bar("Sweeping", progress):
        if executor is not None:
            return _on_executor(executor, jobs)
        return [part(1 / len(jobs))(job)() for job in jobs]


def _on_executor(executor: Executor, jobs: list[Callable[[], Comparison]]) -> list[Comparison]:
    """Threads report their shots, and stop when the caller does. Processes report whole jobs."""
    context = copy_context()
    abandoned = Event()

    def advance_or_stop(share: float) -> None:
        if abandoned.is_set():
            raise CancelledError
        context.copy().run(advance, share / len(jobs))

    is_local = isinstance(executor, ThreadPoolExecutor)
    futures = [
        executor.submit(listening(advance_or_stop)(job) if is_local else job) for job in jobs
    ]
    try:
        for future in as_completed(futures):
            future.result()
            advance((not is_local) / len(jobs))
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        for future in futures:
            future.cancel()
