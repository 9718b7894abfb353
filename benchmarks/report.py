"""Markdown tables, ready to paste into the docs."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

Result = TypeVar("Result")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as it arrives. Floats get four significant digits, and None stays blank."""
    print(f"\n### {title}\n")
    print(_line(header))
    print("|" + "---|" * len(header), flush=True)
    for row in rows:
        print(_line(row), flush=True)


def timed(function: Callable[..., Result], *args: Any, **options: Any) -> tuple[Result, float]:
    """The result of a call and its CPU seconds, to two significant digits."""
    start = time.process_time()
    result = function(*args, **options)
    return result, float(f"{time.process_time() - start:.2g}")


def peak_megabytes() -> int:
    """Of this process so far."""
    import resource  # Windows lacks it, and a tutorial imports this module.

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak >> (20 if sys.platform == "darwin" else 10)


def _line(cells: Sequence[object]) -> str:
    return "| " + " | ".join(map(_cell, cells)) + " |"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1e4 else f"{value:.0f}"
    return "" if value is None else str(value)
