"""How large unbound angles are taken to be, where that decides how far they may be missed."""

import numpy as np
from qiskit.circuit import Parameter, ParameterExpression, QuantumCircuit

from ...circuit.nominal import Values
from .flatten import Liberties, flatten
from .gather import in_blocks
from .swaps import without_swaps
from .terms import Weights, split_terms


def typical_scale(weights: Weights) -> float:
    """QAOA works best about where the squared angles add up to 1 on the mean ion."""
    sizes = np.abs([*weights.values()])
    num_ions = len({ion for pair in weights for ion in pair})
    return float((num_ions / 2) ** 0.5 / np.linalg.norm(sizes / sizes.max()) / sizes.max())


def typical_values(circuit: QuantumCircuit, liberties: Liberties) -> Values:
    """For each parameter that multiplies a graph, the typical scale of the first such graph."""
    if not circuit.parameters:
        return {}
    steps = flatten(circuit, range(circuit.num_qubits), [], lambda *_: None, liberties)
    values: dict[Parameter, float] = {}
    for step in in_blocks(without_swaps(steps, circuit.num_qubits)[0]):
        for scale, weights in split_terms(step, signed=True) if isinstance(step, list) else ():
            if isinstance(scale, ParameterExpression) and scale.is_symbol():
                (parameter,) = scale.parameters
                values.setdefault(parameter, typical_scale(weights))
    return values
