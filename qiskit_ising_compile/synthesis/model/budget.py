"""The time limit and the random stream of one solve."""

import math
import time
from collections.abc import Iterator
from copy import copy

import numpy as np

from ...progress import advance
from .pulses import Integers, Signs


class Budget:
    """Effort is counted in steps, so that results repeat. Only a time limit looks at a clock."""

    def __init__(self, effort: int, seed: int, time_limit: float | None = None) -> None:
        self.effort = effort
        self.rng = np.random.default_rng(seed)
        self.time_limit = time_limit
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def check_time(self) -> None:
        """End the method that calls this, if the time is up. What it has yielded is kept."""
        if not self.seconds_left:
            raise TimeoutError

    def unlimited(self) -> "Budget":
        """The same, with no time limit."""
        budget = copy(self)
        budget._deadline = math.inf
        return budget

    def seed(self) -> int:
        return int(self.rng.integers(2**31))

    def stream(self) -> Integers:
        """A random state for a compiled kernel."""
        return self.rng.integers(2**63, size=1)

    def random_rows(self, count: int, num_ions: int) -> Signs:
        return 1 - 2 * self.rng.integers(2, size=(count, num_ions), dtype=np.int8)

    def steps(self, count: int) -> Iterator[int]:
        """Count up to ``count``, or until the time is up."""
        for step in range(count):
            if not self.seconds_left:
                return
            yield step
            advance(1 / count)
