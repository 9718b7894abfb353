"""What every floor uses: the types of arrays, and the checks of arguments."""

import math
import sys
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

MAX_IONS = 4096


class TooLargeError(ValueError):
    """The input is past a stated size limit."""


def check_num_ions(num_ions: int) -> None:
    if num_ions > MAX_IONS:
        raise TooLargeError(f"{num_ions} ions are past the limit of {MAX_IONS}.")


def check_choice(name: str, value: object, choices: Collection[str], also: str = "") -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"Unknown {name} {value!r}. Use {', '.join(map(repr, choices))}{also}.")


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")


def check_integer(name: str, value: object, least: int = 0, most: int | None = None) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    if int(value) < least or (most is not None and int(value) > most):
        allowed = f"at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be {allowed}, not {value}.")


def check_number(name: str, value: object, most: float = math.inf) -> None:
    """Refuse anything but a finite number from 0 to ``most``."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    number = value if isinstance(value, int) else float(value)  # An int may be past any float.
    if not 0 <= number <= min(most, sys.float_info.max):
        allowed = "finite and at least 0" if most == math.inf else f"from 0 to {most:g}"
        raise ValueError(f"{name} must be {allowed}, not {value!r:.40}.")


def as_numbers(name: str, given: object, schema: Any) -> Floats:
    """Finite numbers, nested as the schema says. NumPy alone would take True or "1" for one."""
    import msgspec

    try:
        plain = msgspec.to_builtins(given, enc_hook=lambda array: array.tolist())
        array = np.array(msgspec.convert(plain, schema), float)
    except (AttributeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers, as {schema}: {error}") from None
    if not (array.size and np.isfinite(array).all()):
        raise ValueError(f"{name} must be finite numbers, not {' '.join(repr(given).split()):.60}.")
    return array
