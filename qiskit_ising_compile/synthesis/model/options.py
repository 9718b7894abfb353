"""The options of synthesis, checked in one place."""

from dataclasses import dataclass, fields
from typing import Any

from ...basics import Floats, check_choice, check_flag, check_integer, check_number
from .cost import OBJECTIVES, Cost
from .matrix import as_native

METHODS = ("auto", "union_of_stars", "mip")


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """The keyword arguments of ``synthesize``."""

    method: str = "auto"
    objective: str | Cost = "pulses"
    native: Floats | None = None
    signed: bool = True
    tolerance: float = 0.0
    echo: bool = False
    effort: int = 2
    time_limit: float | None = None
    seed: int = 0
    progress: bool = False

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)
        if not isinstance(self.objective, Cost):
            check_choice("objective", self.objective, OBJECTIVES, " or a Cost")
        for name in ("signed", "echo", "progress"):
            check_flag(name, getattr(self, name))
        check_number("tolerance", self.tolerance)
        if self.tolerance >= 1:
            raise ValueError(
                f"tolerance is a share of the largest coupling, below 1, not {self.tolerance!r}."
            )
        check_integer("effort", self.effort, most=3)
        check_integer("seed", self.seed)
        if self.time_limit is not None:
            check_number("time_limit", self.time_limit)
        if self.native is not None:
            object.__setattr__(self, "native", as_native(self.native))


def named_options(**options: Any) -> Options:
    """Options from a user's keywords, with a clear error for one that does not exist."""
    known = [field.name for field in fields(Options)]
    for name in options:
        if name not in known:
            raise TypeError(f"Unknown option {name!r}. The options are {', '.join(known)}.")
    return Options(**options)
