"""The trap as a Qiskit backend."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike
from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2, JobV1, Options
from qiskit.transpiler import Target

from ..circuit.interaction import Interaction
from ..synthesis import (
    Cost,
    Floats,
    check_choice,
    check_flag,
    check_integer,
    check_num_ions,
    named_options,
)
from ..transpiler.choices import Choices, idle_options
from ..transpiler.trap_target import build_target
from ..trap.drives import Drive, Drives
from ..trap.estimate import Estimate, estimate
from ..trap.ion_chain import warn_of_scale
from ..trap.mode_weights import weights_of
from ..trap.modes import Modes
from ..trap.noise import DepolarizingNoise, Noise
from ..trap.timeline import Step, timeline
from ..trap.timing import Timing
from ..trap.trap import ADDRESSINGS, ENTANGLERS, Trap
from .job import playable, run_circuits
from .trap_file import read_trap

_NO_NOISE = DepolarizingNoise(0)


class TrappedIonBackend(BackendV2):
    """A simulated chain of ions. ``transpile(circuit, backend)`` compiles for it.

    Args:
        num_qubits: The number of ions.
        entangler: ``"global_ising"`` or ``"ms"`` for pulses on all ions, ``"cx"`` or ``"rzz"``
            for gates on any pair, or ``"hybrid"`` for both pulses and RZZ.
        noise: A `DepolarizingNoise` or `PhysicalNoise`, or None.
        native: The pulse's J as an n × n array, with a mean size of about 1. None is uniform.
        signed: False if the trap cannot negate its interaction.
        objective: What the compiler tries to lower, as in `synthesize`. None is the estimated error
            under ``noise``, or the number of pulses without it.
        approximate: True gives up exactness wherever that lowers the estimated error. It needs
            ``noise``, or a `Cost` with a ``miss`` price as the objective.
        place: True chooses which ion holds which qubit, for an uneven J.
        rotations: True lets any single-ion rotation stand between a block's pulses.
        timing: How long each operation lasts.
        modes: The chain's `Modes`, if its beams can play several tones at once. Each pulse then
            has a J of its own, and its length follows from the modes. Not with ``native``.
        addressing: ``"full"`` if each ion has its own X and Y rotations and a Z is free. ``"z"``
            if only an RZ reaches a single ion, and every other rotation is a ``global_r``.
        options: ``method``, ``tolerance``, ``echo``, ``effort``, ``time_limit``, ``seed`` and
            ``progress``, as in `synthesize`. Unless given, effort is the optimization level and the
            seed is ``seed_transpiler`` or 0. The time limit applies to each distinct graph.
    """

    def __init__(
        self,
        num_qubits: int,
        entangler: str = "global_ising",
        noise: Noise | None = None,
        native: ArrayLike | None = None,
        signed: bool = True,
        objective: str | Cost | None = None,
        *,
        approximate: bool = False,
        place: bool = False,
        rotations: bool = False,
        timing: Timing = Timing(),  # noqa: B008 (it is frozen)
        modes: Modes | None = None,
        addressing: str = "full",
        **options: Any,
    ) -> None:
        check_integer("num_qubits", num_qubits, least=1)
        check_num_ions(num_qubits)
        check_choice("entangler", entangler, ENTANGLERS)
        check_choice("addressing", addressing, ADDRESSINGS)
        if not isinstance(noise, Noise | None):
            raise TypeError(f"noise must be a DepolarizingNoise or PhysicalNoise, not {noise!r}.")
        if not isinstance(timing, Timing):
            raise TypeError(f"timing must be a Timing, not {timing!r}.")
        _check_modes(modes, num_qubits, native)
        switches = {"approximate": approximate, "place": place, "rotations": rotations}
        for name, value in switches.items():
            check_flag(name, value)
        if approximate and noise is None and getattr(objective, "miss", None) is None:
            raise ValueError(
                "approximate=True weighs the miss against the noise, and this trap has none. Give "
                "noise=..., or objective=Cost(..., miss=...)."
            )
        chosen = "pulses" if objective is None else objective
        native = named_options(native=native, signed=signed, objective=chosen, **options).native
        if native is not None and len(native) != num_qubits:
            raise ValueError(f"native is for {len(native)} ions, but the trap has {num_qubits}.")
        super().__init__(name=f"trapped_ion_{entangler}_{num_qubits}", backend_version="1")

        interaction = Interaction(
            "ms" if entangler == "ms" else "global_ising", int(num_qubits), native
        )
        self._trap = Trap(
            entangler, interaction, noise or _NO_NOISE, signed, timing, modes, addressing
        )
        choices = Choices(options, objective if noise else chosen, **switches)
        self._target = build_target(self._trap, choices)
        self._as_given = {"noise": noise, "objective": objective}
        warn_of_scale(native)
        for note in idle_options(self._trap, choices):
            warnings.warn(note, stacklevel=2)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], **overrides: Any) -> TrappedIonBackend:
        """The trap that a TOML file describes. Keywords of the constructor override the file.

        Raises:
            ValueError: For an unknown key or a bad value, in one line that names it.
        """
        return cls(**{**read_trap(path, overrides.get("num_qubits"), overrides), **overrides})

    @property
    def target(self) -> Target:
        """Each operation with its duration and error, at strength 1 where they depend on θ.

        The pulse has no error there, and a large trap does not list its pairs one by one. A trap of
        pulses lists ``rzz`` for Qiskit's earlier stages, but does not play it.
        """
        return self._target

    @property
    def noise(self) -> Noise | None:
        """As it was given."""
        return keywords_of(self)["noise"]

    @property
    def native(self) -> Floats | None:
        """J, or None if it is uniform."""
        native = self._trap.interaction.native
        return None if native is None else native.copy()

    @property
    def timing(self) -> Timing:
        """How long each operation lasts."""
        return self._trap.timing

    @property
    def modes(self) -> Modes | None:
        """None unless pulses are shaped over the modes."""
        return self._trap.modes

    @property
    def max_circuits(self) -> None:
        return None

    @classmethod
    def _default_options(cls) -> Options:
        return Options(shots=1024, memory=False, seed_simulator=None, method="automatic")

    def get_translation_stage_plugin(self) -> str:
        return "ising" if self._trap.has_pulses else "ising_pairwise"

    def estimate(self, circuit: QuantumCircuit) -> Estimate:
        """An `Estimate` of one shot of a compiled and bound circuit, with no simulation."""
        return estimate(playable(circuit, self._trap), self._trap)

    def timeline(self, circuit: QuantumCircuit) -> list[Step]:
        """Every operation of a compiled and bound circuit, in order of start.

        Each is a `Step`. Barriers are left out, boxes are opened and ``for`` loops are written out.
        Other control flow has no fixed timeline, and raises ``QiskitError``.
        """
        return timeline(playable(circuit, self._trap), self._trap)[0]

    def save_timeline(self, compiled: QuantumCircuit, path: str | os.PathLike[str]) -> None:
        """Write the `timeline` as ``.json`` or ``.csv``, or draw it.

        The JSON stands alone: it has the units, the trap, and each pulse's couplings and drive.
        A picture's name ends in ``.png``, ``.svg`` or ``.pdf``.
        """
        from .timeline_file import TIMELINE_SUFFIXES, timeline_bytes, write_whole

        if (suffix := Path(path).suffix.lower()) not in TIMELINE_SUFFIXES:
            raise ValueError(f"The name {path} must end in one of {' '.join(TIMELINE_SUFFIXES)}.")
        has_rotations = self._trap.has_pulses and self.target.choices.rotations
        write_whole(Path(path), timeline_bytes(compiled, self, suffix, has_rotations))

    def drive(self, step: Step) -> Drive:
        """The tones that play one pulse of a `timeline`, on a trap with ``modes``.

        The `Drive` is solved when it is first asked for, and once for equal pulses.

        Raises:
            ValueError: If the step is no pulse of this trap, or no drive is found for it.
        """
        return drives_of(self, [step])[0]

    @cached_property
    def _drives(self) -> Drives:
        assert self.modes is not None
        return Drives(self.modes)

    def run(self, run_input: QuantumCircuit | Iterable[QuantumCircuit], **options: Any) -> JobV1:
        """Simulate compiled circuits.

        The options are ``shots``, ``memory``, ``seed_simulator`` and ``method``. That is
        ``"automatic"`` for the quickest simulator, or ``"aer"`` for Aer whatever it takes.
        Options that other libraries pass for plain counts are taken too, such as ``meas_level=2``.

        Raises:
            QiskitError: Before anything runs, for a circuit that the trap cannot play or that is
                too large for this machine.
        """
        return run_circuits(self, self._trap, run_input, options)


def keywords_of(backend: TrappedIonBackend) -> dict[str, Any]:
    """The keywords that build this backend again."""
    trap, choices = backend.target.trap, backend.target.choices
    keywords = {name: value for name, value in vars(choices).items() if name != "options"}
    keywords |= {
        name: getattr(trap, name)
        for name in ("entangler", "noise", "signed", "timing", "modes", "addressing")
    }
    keywords |= {"num_qubits": trap.num_ions, "native": backend.native, **choices.options}
    return keywords | getattr(backend, "_as_given", {})  # Release 0.2 pickled none.


def drives_of(backend: TrappedIonBackend, steps: Sequence[Step]) -> list[Drive]:
    """Those of many pulses, under one progress bar."""
    if backend.modes is None:
        raise ValueError(
            "Only a trap with modes has drives. Give TrappedIonBackend modes=Modes(...)."
        )
    pulses = []
    for step in steps:
        if not isinstance(step, Step):
            raise TypeError(f"drive takes a step of backend.timeline(circuit), not {step!r:.60}.")
        name = f"The '{step.name}' at {step.start:g} s"
        if step.couplings is None:
            raise ValueError(f"{name} is no pulse, so it has no drive. A pulse has step.couplings.")
        if (weights := weights_of(backend.modes, step.couplings)) is None:
            raise ValueError(
                f"{name} has couplings that these modes cannot play. Transpile for them."
            )
        pulses.append((name, weights, step.duration))
    return backend._drives.solve(pulses)


def _check_modes(modes: Modes | None, num_ions: int, native: ArrayLike | None) -> None:
    if not isinstance(modes, Modes | None):
        raise TypeError(f"modes must be a Modes, such as Modes.of_chain(...), not {modes!r:.60}.")
    if modes and native is not None:
        raise ValueError("Give modes or native, not both: with modes, each pulse has its own J.")
    if modes and len(modes.vectors) != num_ions:
        raise ValueError(f"modes is for {len(modes.vectors)} ions, but the trap has {num_ions}.")
