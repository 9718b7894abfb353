"""Every failure to read a file as a ValueError of one line."""

import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr

from ..basics import MAX_IONS

MAX_CLBITS = 2**20


def line_error(line: int | None, message: str) -> ValueError:
    return ValueError(message if line is None else f"line {line}: {message}")


def check_size(size: int, what: str, line: int | None = None, limit: int = MAX_IONS) -> None:
    if size > limit:
        raise line_error(line, f"{size} {what} are past the limit of {limit}.")


@contextmanager
def library_reader(format: str, line: int | None = None) -> Iterator[None]:
    """Silence another library's parser, and reword whatever it raises."""
    # Rust reports a panic straight to the descriptor, past sys.stderr.
    stderr = os.dup(2)
    try:
        with open(os.devnull, "wb") as null:
            os.dup2(null.fileno(), 2)
        with redirect_stderr(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except RecursionError:
        raise line_error(line, f"this {format} is nested too deeply to parse.") from None
    except BaseException as error:  # A Rust panic is not an Exception.
        place, cause = _locate(error)
        raise line_error(
            place or line, f"not valid {format} ({cause}); correct the file or export it again."
        ) from error
    finally:
        os.dup2(stderr, 2)
        os.close(stderr)


def _locate(error: BaseException) -> tuple[int | None, str]:
    # The OpenQASM 3 parser says only "parse failed"; its cause holds the place.
    for inner in getattr(error.__cause__, "args", ()):
        if token := getattr(inner, "offendingToken", None):
            return token.line, f"unexpected {token.text!r:.40}"
    cause = " ".join(str(getattr(error, "message", error)).split()) or type(error).__name__
    cause = "".join(filter(str.isprintable, cause[:200])).rstrip(".")
    if place := re.match(r"(?:<input>:|L)?(\d+)(?:,|:C)\d+: ", cause):
        return int(place[1]), cause[place.end() :]
    return None, cause
