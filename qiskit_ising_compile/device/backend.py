"""The trap as a Qiskit backend."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike
from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2, JobV1, Options

from ..basics import Floats
from ..files import write_whole
from ..synthesis import Cost
from ..transpiler.addressing.rewrite import playable
from ..transpiler.choices import Choices, idle_options, share_out, with_options
from ..transpiler.trap_target import TrapTarget, build_target
from ..trap.drives.drive import Drive
from ..trap.estimate import Estimate, estimate
from ..trap.modes import Modes
from ..trap.noise import Noise
from ..trap.timeline.file import TIMELINE_SUFFIXES, timeline_bytes
from ..trap.timeline.steps import Step, event_of, timeline
from ..trap.timing import Timing
from ..trap.trap import Trap
from ..trap.trap_file import read_trap
from .job import run_circuits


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
        **options: Any,
    ) -> None:
        own = {"entangler": entangler, "noise": noise, "native": native, "signed": signed}
        self._set_up(
            *with_options(Trap(num_qubits), Choices(), objective=objective, **own, **options)
        )

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], **overrides: Any) -> "TrappedIonBackend":
        """The trap that a TOML file describes. Keywords of the constructor override the file.

        Raises:
            ValueError: For an unknown key or a bad value, in one line that names it.
        """
        own, others = share_out(overrides)
        return backend_of(*with_options(read_trap(path, own), Choices(), **others), kind=cls)

    def _set_up(self, trap: Trap, choices: Choices, warns: bool = True) -> None:
        super().__init__(name=f"trapped_ion_{trap.entangler}_{trap.num_ions}", backend_version="1")
        self._trap, self._target = trap, build_target(trap, choices)
        for note in idle_options(trap, choices) if warns else ():
            warnings.warn(note, stacklevel=3)

    @property
    def target(self) -> TrapTarget:
        """Each operation with its duration and error, at strength 1 where they depend on θ.

        The pulse has no error there, and a large trap does not list its pairs one by one. A trap of
        pulses lists ``rzz`` for Qiskit's earlier stages, but does not play it.
        """
        return self._target

    @property
    def noise(self) -> Noise | None:
        """As it was given."""
        return self._trap.noise or None

    @property
    def native(self) -> Floats | None:
        """The J of a plain pulse, or None if it is 1 on all pairs."""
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
        return estimate(playable(circuit, self._trap), self._trap)[0]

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
        if (suffix := Path(path).suffix.lower()) not in TIMELINE_SUFFIXES:
            raise ValueError(f"The name {path} must end in one of {' '.join(TIMELINE_SUFFIXES)}.")
        has_rotations = self._trap.has_pulses and self.target.choices.rotations
        played = playable(compiled, self._trap)
        write_whole(Path(path), timeline_bytes(played, self._trap, suffix, has_rotations))

    def drive(self, step: Step) -> Drive:
        """The `Drive` of a pulse or a pairwise gate of a `timeline`, on a trap with ``modes``.

        Raises:
            ValueError: If the step entangles nothing, or is none of this trap's.
        """
        if not isinstance(step, Step):
            raise TypeError(f"drive takes a step of backend.timeline(circuit), not {step!r:.60}.")
        name, beams = f"The '{step.name}' at {step.start:g} s", self._trap.beams
        if not (event := event_of(step)):
            raise ValueError(f"{name} is no pulse or pairwise gate, so it has no drive.")
        if beams.can_shape and event.is_pulse and not beams.plays(event.couplings):
            raise ValueError(f"{name} has couplings that these modes cannot play. Transpile first.")
        return beams.drive(event)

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


def backend_of(
    trap: Trap,
    choices: Choices,
    warns: bool = True,
    kind: type[TrappedIonBackend] = TrappedIonBackend,
) -> TrappedIonBackend:
    backend = kind.__new__(kind)
    backend._set_up(trap, choices, warns)
    return backend
