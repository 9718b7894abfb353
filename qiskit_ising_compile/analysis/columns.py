"""From a user's backend and keywords to a backend for each column of the table."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..device.backend import TrappedIonBackend, keywords_of
from ..synthesis import check_flag
from ..transpiler.choices import rotation_coupling
from ..trap.noise import Noise

PAIRWISE = ("cx", "rzz")
_EXTRA_COLUMNS = ("rotations", "approximate")
_FOR_PULSES = ("method", "tolerance", "effort", "time_limit", "objective", "echo", "place")

Backends = dict[str, TrappedIonBackend]


def trap_keywords(
    backend: TrappedIonBackend | None, seed: int | None, options: dict[str, Any]
) -> dict[str, Any]:
    """Those of the backend, under those that were given. They always have a seed."""
    if not isinstance(backend, TrappedIonBackend | None):
        raise TypeError(f"backend must be a TrappedIonBackend, not {type(backend).__name__}.")
    if (entangler := options.get("entangler")) in PAIRWISE:
        raise TypeError(f"compare always has a column for {entangler!r}. Leave `entangler` out.")
    keywords = {} if backend is None else keywords_of(backend)
    keywords.pop("progress", None)  # The table has one bar for all its columns.
    if keywords.get("entangler") in PAIRWISE:
        del keywords["entangler"]
    return keywords | options | {"seed": (keywords.get("seed") or 0) if seed is None else seed}


def make_backends(num_qubits: int, keywords: dict[str, Any], noise: Noise | None) -> Backends:
    columns = _columns({"num_qubits": num_qubits} | keywords | {"noise": noise})
    backends: Backends = {}
    if {"rotations", "approximate"} <= columns.keys():
        backends["approximate"] = TrappedIonBackend(**columns["approximate"])
        target = backends["approximate"].target
        # On an uneven J only that column can have rotations, and it has warned if it cannot.
        exact = replace(target.choices, approximate=False)
        columns["rotations"]["rotations"] = rotation_coupling(target.trap, exact) != 0
    return {name: backends.get(name) or TrappedIonBackend(**own) for name, own in columns.items()}


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Several columns may warn of the same thing."""
    show, shown, is_active = warnings.showwarning, set(), True

    def show_if_new(message: Warning | str, *where: Any, **more: Any) -> None:
        if not (is_active and str(message) in shown):
            shown.add(str(message))
            show(message, *where, **more)

    warnings.showwarning = show_if_new
    try:
        yield
    finally:
        # Another thread may put this function back, and then it must hide nothing.
        warnings.showwarning, is_active = show, False


def _columns(keywords: dict[str, Any]) -> dict[str, dict[str, Any]]:
    shared = {name: value for name, value in keywords.items() if name not in _EXTRA_COLUMNS}
    pairwise = {name: value for name, value in shared.items() if name not in _FOR_PULSES}
    columns = {name: pairwise | {"entangler": name} for name in PAIRWISE}
    columns["union_of_stars"] = shared | {"method": "union_of_stars", "tolerance": 0.0}
    columns[keywords.get("method", "auto")] = shared
    for name in _EXTRA_COLUMNS:
        check_flag(name, wanted := keywords.get(name, False))
        if wanted:
            columns[name] = shared = shared | {name: True}
    return columns
