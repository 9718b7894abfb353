"""A sequence as gates: pulses between layers of flips."""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import HGate, RXGate, RYGate, XGate, ZGate

from ..basics import Floats
from ..synthesis import Signs, flip_layers
from .gate import Angle
from .interaction import Interaction


def sequence_gates(
    interaction: Interaction,
    signs: Signs,
    angles: Sequence[Angle],
    echoes: bool = False,
    refocused: Sequence[int] = (),
    couplings: Sequence[Floats] = (),
    dark: Collection[int] = (),
) -> Iterator[tuple[Gate, Sequence[int]]]:
    """Gates and their ions. Together they are ``RZZ(J_ij Σ_p θ_p P_pi P_pj)`` on each pair.

    An XX pulse takes one change of basis at each end, and there Z is the flip. A flip that
    ``echoes`` must also undo a detuning, which acts along Z, so it is a half turn about Y.
    Before each XX pulse in ``refocused``, all ions turn by π about X, forth and back in turn.
    ``couplings`` gives each pulse a J of its own, and the ``dark`` ions need no change of basis.
    """
    if not angles:
        return
    ions = range(interaction.num_ions)
    is_xx = interaction.name == "ms"
    flip = ZGate() if is_xx else XGate()
    basis_change = [(HGate(), (ion,)) for ion in ions if is_xx and ion not in dark]
    yield from basis_change
    for step, layer in enumerate(flip_layers(signs)):
        for ion in np.flatnonzero(layer).tolist():
            if is_xx and echoes:
                is_on = step < len(signs) and signs[step, ion] < 0
                flip = RYGate(math.pi if is_on else -math.pi)
            yield flip, (ion,)
        if step in refocused:
            turn = math.pi * (-1) ** refocused.index(step)
            yield from ((RXGate(turn * signs[step, ion]), (ion,)) for ion in ions)
        if step < len(angles):
            yield interaction.gate(angles[step], couplings[step] if couplings else None), ions
    yield from basis_change
