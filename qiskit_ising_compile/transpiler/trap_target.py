"""The Target of a trap, which carries the trap and the user's choices to the plugins."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import Any

from qiskit.circuit import (
    BreakLoopOp,
    ContinueLoopOp,
    Delay,
    Parameter,
    Store,
    get_control_flow_name_mapping,
)
from qiskit.circuit.library import MSGate, PauliProductRotationGate, get_standard_gate_name_mapping
from qiskit.transpiler import InstructionDurations, InstructionProperties, Target, TranspilerError

from ..circuit.gate import FULL_ANGLE, PULSE_GATES, GlobalIsingGate
from ..circuit.global_rotation import GLOBAL_R, GlobalRGate
from ..trap.events import Waiting
from ..trap.schedule import gate_hazard
from ..trap.timing import DT, FRAME_CHANGES
from ..trap.trap import Trap
from .addressing.rewrite import BASIS_CHANGES
from .choices import Choices, keeps_wide_rotations, with_options

PAULI_ROTATION = "pauli_product_rotation"
# Qiskit walks the listed pairs on every call, which is wasted where the trap has no such gate.
_MOST_IONS_TO_LIST_PAIRS, _MOST_IONS_TO_LIST_UNPLAYED_PAIRS = 128, 32


class TrapTarget(Target):
    """Qiskit's ``"alap"`` and ``"asap"`` scheduling know one duration for each gate name, and a
    Target stores none for a gate of variable width. This one answers with that of a pulse of
    strength 1. A pulse holds every ion, so its true length changes none of the delays they insert.
    It answers for a global rotation likewise.
    """

    trap: Trap
    choices: Choices

    def durations(self) -> InstructionDurations:
        durations = super().durations()
        durations.update([(name, None, each, "s") for name, each in self._global_seconds().items()])
        return durations

    def __getitem__(self, name: str) -> dict[Any, Any]:
        properties = super().__getitem__(name)
        if (seconds := self._global_seconds().get(name)) is None:
            return properties
        return _OnAnyQubits({None: InstructionProperties(seconds)})

    def build_coupling_map(self, *args: Any, **kwargs: Any) -> None:
        """All pairs couple. Qiskit's own method fails on that when it is asked for one gate."""

    def _global_seconds(self) -> dict[str, float]:
        pulse = self.trap.pulse(FULL_ANGLE)
        each = {pulse.name: pulse.seconds, GLOBAL_R: self.trap.timing.flip}
        return {name: seconds for name, seconds in each.items() if name in self}

    def __getstate__(self) -> dict[str, Any]:
        return {"target": super().__getstate__(), "attributes": vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state["target"])
        self.__dict__.update(state["attributes"])


class _OnAnyQubits(dict[Any, Any]):
    """The key None stands for any qubits in a Target, but the padding pass asks by qubits."""

    def get(self, key: Any, default: Any = None) -> Any:
        return self[None]


class TrapDelay(Delay):
    """The delay that a trap's Target lists, which knows how to build that Target.

    Given ``coupling_map=`` or ``basis_gates=``, Qiskit makes a plain Target from the backend's
    operations. The delay is always among them, so the trap and the choices come along on it.
    """

    build_target: Callable[[], TrapTarget]


def build_target(trap: Trap, choices: Choices) -> TrapTarget:
    size, noise = trap.num_ions, trap.noise
    target = TrapTarget(description=f"{size} trapped ions", num_qubits=size, dt=DT)
    target.trap, target.choices = trap, choices
    standard = get_standard_gate_name_mapping()

    one_ion, faultless = trap.timing.one_ion_seconds, [*FRAME_CHANGES, "reset"]
    if trap.addressing == "z":
        # Qiskit's init stage needs H to take larger gates apart, and the plugin removes it. Later
        # stages bring in none, since H and RZ are not among their Euler bases.
        one_ion = {name: one_ion[name] for name in ("measure", "reset")}
        one_ion |= dict.fromkeys([*FRAME_CHANGES, *BASIS_CHANGES], trap.timing.z_flip)
        faultless = ["reset"]
        target.add_instruction(GlobalRGate, name=GLOBAL_R)
    for name, seconds in one_ion.items():
        hazard = gate_hazard(noise) * (name not in faultless)
        error = _infidelity(hazard + noise.hazard(Waiting([0], [seconds])), 1)
        error = noise.readout_error if name == "measure" else error
        properties = {(ion,): InstructionProperties(seconds, error) for ion in range(size)}
        target.add_instruction(standard[name], properties)
    delay = TrapDelay(Parameter("t"))
    delay.build_target = partial(build_target, trap, choices)
    target.add_instruction(delay, {(ion,): None for ion in range(size)})

    # Qiskit's init stage needs a two-qubit gate to take larger ones apart, so a trap of pulses
    # lists RZZ too and the plugin removes it. On two ions Qiskit would turn pulses back into it.
    if size > 2 or (size == 2 and trap.pair_gate):
        gate = trap.pairwise([0, 1], None)
        hazard = noise.hazard(gate) + noise.hazard(Waiting(gate.ions, [gate.seconds] * 2))
        each = InstructionProperties(gate.seconds, _infidelity(hazard, 2))
        most = _MOST_IONS_TO_LIST_PAIRS if trap.pair_gate else _MOST_IONS_TO_LIST_UNPLAYED_PAIRS
        pairs = permutations(range(size if size <= most else 0), 2)
        # The entry for None says "any pair", which spares Qiskit a search for a layout.
        on_pairs = {None: None, **dict.fromkeys(pairs, each)}
        target.add_instruction(standard[trap.pair_gate or "rzz"], on_pairs)
    if trap.has_pulses and size == 2:
        target.add_instruction(trap.interaction.gate(Parameter("θ")))
    elif trap.has_pulses:
        # By class: a fixed-width gate on many qubits makes Qiskit warn, and fail in layout.
        name = trap.interaction.name
        target.add_instruction(MSGate if name == "ms" else GlobalIsingGate, name=name)

    if keeps_wide_rotations(trap, choices):  # As with RZZ, the plugin removes it.
        target.add_instruction(PauliProductRotationGate, name=PAULI_ROTATION)

    classical = {"break_loop": BreakLoopOp, "continue_loop": ContinueLoopOp, "store": Store}
    for name, kind in {**get_control_flow_name_mapping(), **classical}.items():
        target.add_instruction(kind, name=name)
    return target


def trap_target(target: Target) -> Target:
    """The trap's own Target, if Qiskit made this one from it. Any other is returned as it is."""
    if target is None or isinstance(target, TrapTarget) or "delay" not in target:
        return target
    if not isinstance(delay := target.operation_from_name("delay"), TrapDelay):
        return target
    own = delay.build_target()
    if foreign := sorted(set(target.operation_names) - set(own.operation_names)):
        raise TranspilerError(
            f"basis_gates has {', '.join(foreign)}, which this trap cannot play. Leave it out."
        )
    if GLOBAL_R in own and not (GLOBAL_R in target and "rz" in target):
        raise TranspilerError(
            f"basis_gates lacks rz or {GLOBAL_R}, which addressing='z' needs. Leave it out."
        )
    return own


def fully_addressed(target: Target) -> Target:
    """The Target that a circuit is compiled for, before its single-ion gates become global."""
    if not isinstance(target, TrapTarget) or target.trap.addressing == "full":
        return target
    return build_target(replace(target.trap, addressing="full"), target.choices)


def pulse_name(target: Target | None) -> str:
    for name in PULSE_GATES:
        if target is not None and name in target.operation_names:
            return name
    listed = "No Target was given" if target is None else "The Target has no global gate"
    raise TranspilerError(
        f"{listed}. Compiling to global pulses needs one that lists 'global_ising' or 'ms', such "
        "as TrappedIonBackend(n)."
    )


def described_by(
    target: Target | None, options: dict[str, Any], num_qubits: int
) -> tuple[Trap, Choices]:
    """What a Target carries, under keywords of `synthesize`. Someone else's is an ideal trap."""
    if isinstance(target, TrapTarget):
        return with_options(target.trap, target.choices, **options)
    name = "global_ising" if target is None else pulse_name(target)
    listed = None if target is None else getattr(target.operation_from_name(name), "native", None)
    native = options.get("native", listed)
    size = getattr(target, "num_qubits", None) or (num_qubits if native is None else len(native))
    return with_options(Trap(size, name, native=native), Choices(), **options)


def _infidelity(hazard: float, width: int) -> float:
    """Qiskit's convention is the average gate infidelity."""
    return abs(math.expm1(-hazard)) * 2**width / (2**width + 1)
