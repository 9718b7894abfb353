"""Compiling kernels with numba. Only modules that are imported on demand may import this."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

import numba

from .basics import Indices

Kernel = TypeVar("Kernel", bound=Callable[..., object])


def kernel(function: Kernel) -> Kernel:
    """Compile on first use, and keep the result on disk where there is somewhere to write.

    Kernels take their scratch arrays as arguments: allocating inside doubles the time to compile.
    """
    njit = partial(numba.njit, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")
    try:
        return cast(Kernel, njit(function, cache=True))
    except RuntimeError:
        return cast(Kernel, njit(function))


@kernel
def draw(stream: Indices) -> int:
    """31 random bits from the state ``stream[0]``. NumPy's generators take seconds to compile."""
    stream[0] = stream[0] * 6364136223846793005 + 1442695040888963407  # Knuth's MMIX
    return stream[0] >> 33 & 0x7FFFFFFF
