"""One progress bar, which any depth of the work can move without being handed it.

A piece of work says ``with part(share)`` around each of its parts, or `advance` after one. Shares
are of the innermost part, so each function counts its own work from 0 to 1.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[float], object]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Inside, and in this thread, the listener hears of each share of the work that is done."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def progress_bar(description: str, shown: bool | None = None) -> Iterator[None]:
    """On standard error. None shows it on a terminal. Within other work, it is part of that."""
    if shown is None:
        shown = bool(sys.stderr and sys.stderr.isatty())
    if not shown or _listener.get():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    with bar, listening(partial(bar.advance, bar.add_task(description, total=1))):
        yield


def advance(share: float) -> None:
    if listener := _listener.get():
        listener(share)


@contextmanager
def part(share: float) -> Iterator[None]:
    """Work that counts as this share in all, however much of it is reported."""
    outer, left = _listener.get(), 1.0

    def hear(done: float) -> None:
        nonlocal left
        done = min(done, left)
        left -= done
        assert outer is not None
        outer(done * share)

    inside: AbstractContextManager[None] = listening(hear) if outer else nullcontext()
    with inside:
        yield
        advance(1)


def track(items: Sequence[Item]) -> Iterator[Item]:
    """The items, each of which is an equal share of the work."""
    for item in items:
        yield item
        advance(1 / len(items))
