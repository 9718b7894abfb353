"""The largest problems that synthesis takes on."""

from ...basics import TooLargeError

MAX_SIGNS = 2**28
"""Entries of the sign matrix P, at one byte each."""


def check_num_signs(num_pulses: int, num_ions: int) -> None:
    if num_pulses * num_ions > MAX_SIGNS:
        raise TooLargeError(
            f"{num_pulses} pulses on {num_ions} ions are past the limit of {MAX_SIGNS} signs. "
            "Use fewer distinct weights, or allow an approximation with `tolerance`."
        )
