"""``ising-compile FILE``: its exit status, errors in one line, and Ctrl-C.

Nothing slow is imported at the top, so that Ctrl-C is handled from the start.
"""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NoReturn

_ERASE_LINE_AND_SHOW_CURSOR = b"\r\x1b[2K\x1b[?25h"


def main(argv: list[str] | None = None) -> int:
    terminal = os.dup(2)  # A reader points descriptor 2 elsewhere while it silences a library.
    try:
        with warnings.catch_warnings():
            say_once = cache(_say)  # Each column of the table may raise the same warning.
            warnings.showwarning = lambda message, *_, **__: say_once(f"warning: {message}")
            _load_and_run(argv, terminal)
    except KeyboardInterrupt:
        _leave_at_once(terminal)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except MemoryError:
        _say("This input needs more memory than there is.")
        return 1
    except (ValueError, OSError, ImportError) as error:
        _say(str(error))
        return 1
    finally:
        os.close(terminal)
    return 0


def _load_and_run(argv: list[str] | None, terminal: int) -> None:
    # Not in the worker: Qiskit's allocator crashes once the thread that loaded it has ended.
    with _leaving_on_ctrl_c(terminal):
        from concurrent.futures import ThreadPoolExecutor

        from qiskit.exceptions import QiskitError

        from ..files import write_whole
        from .arguments import parse_arguments
        from .run import run

    # Python sees Ctrl-C only between calls to compiled code, so this thread makes none.
    worker = ThreadPoolExecutor(1)
    try:
        text, files, failures = worker.submit(run, parse_arguments(argv)).result()
    except QiskitError as error:
        raise ValueError(error.message) from error
    worker.shutdown()
    for path, content in files.items():
        try:
            write_whole(path, content)
        except OSError as error:
            failures[path] = ValueError(f"{error.strerror}.")
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
    if failures:
        reasons = {path: getattr(error, "message", error) for path, error in failures.items()}
        raise ValueError(" ".join(f"Cannot write {path}: {why}" for path, why in reasons.items()))


@contextmanager
def _leaving_on_ctrl_c(terminal: int) -> Iterator[None]:
    """A library that is loading may swallow KeyboardInterrupt, or raise another error for it."""
    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: _leave_at_once(terminal))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _leave_at_once(terminal: int) -> NoReturn:
    """A normal exit would wait for the worker."""
    try:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # Or the progress bar could draw itself again.
        erase = _ERASE_LINE_AND_SHOW_CURSOR * os.isatty(terminal)
        os.write(terminal, erase + b"ising-compile: interrupted\n")
    finally:
        os._exit(130)


def _say(message: str) -> None:
    print("ising-compile:", *message.split(), file=sys.stderr, flush=True)
