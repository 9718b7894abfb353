"""What the plugins read from a Target."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qiskit.circuit import Delay
from qiskit.transpiler import Target, TranspilerError

from ..circuit.gate import PULSE_GATES, PulseGate
from ..trap.prices import TrapPrices


class TrapTarget(Target):
    """A Target that also carries how to compile for it."""

    compile_options: dict[str, Any]
    """Keywords of ``synthesize``."""
    prices: TrapPrices = TrapPrices()
    place: bool = False
    rotations: bool = False

    def __getstate__(self) -> dict[str, Any]:
        return {"target": super().__getstate__(), "attributes": vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state["target"])
        self.__dict__.update(state["attributes"])


class TrapDelay(Delay):
    """The delay that a trap's Target lists, which knows how to build that Target.

    Given ``coupling_map=`` or ``basis_gates=``, Qiskit makes a plain Target from the backend's
    operations. The delay is always among them, so the trap's J and options come along on it.
    """

    build_target: Callable[[], TrapTarget]


def trap_target(target: Target | None) -> Target | None:
    """The trap's own Target, if Qiskit made this one from it. Any other is returned as it is."""
    if target is None or isinstance(target, TrapTarget) or "delay" not in target:
        return target
    if not isinstance(delay := target.operation_from_name("delay"), TrapDelay):
        return target
    own = delay.build_target()
    if foreign := sorted(set(target.operation_names) - {*own.operation_names, "box"}):
        raise TranspilerError(
            f"basis_gates has {', '.join(foreign)}, which this trap cannot play. Leave it out."
        )
    return own


def pulse_name(target: Target | None) -> str:
    for name in PULSE_GATES:
        if target is not None and name in target.operation_names:
            return name
    listed = "No Target was given" if target is None else "The Target has no global gate"
    raise TranspilerError(
        f"{listed}. Compiling to global pulses needs one that lists 'global_ising' or 'ms', such "
        "as TrappedIonBackend(n)."
    )


def compile_options(target: Target | None) -> dict[str, Any]:
    """Someone else's Target has no options, but the gate that it lists may carry a J."""
    if isinstance(target, TrapTarget):
        return target.compile_options
    gate = target.operation_from_name(pulse_name(target)) if target is not None else None
    return {"native": gate.native} if isinstance(gate, PulseGate) else {}
