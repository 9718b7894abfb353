"""Keeping BLAS on one thread.

The matrices here are too small to gain from more. NumPy and SciPy each bring a pool of spinning
threads, and on a busy machine those make a solve ten to twenty times slower.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_lock, _limits = threading.Lock(), ExitStack()
_num_inside = 0


@contextmanager
def one_thread() -> Iterator[None]:
    """Covers the libraries loaded so far, so code that imports SciPy late enters it again.

    The limit holds for the whole process, so it is lifted only when the last thread leaves.
    """
    global _num_inside
    with _lock:
        pools = _pools("scipy.linalg" in sys.modules)
        _limits.enter_context(pools.limit(limits=1, user_api="blas"))
        _num_inside += 1
    try:
        yield
    finally:
        with _lock:
            _num_inside -= 1
            if not _num_inside:
                _limits.close()


@cache
def _pools(with_scipy: bool) -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
