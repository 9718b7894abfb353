"""Matrix in, pulse sequence out. Nothing here knows of Qiskit, and this file is the only way in.

`solve.py` runs a method and checks its result, and `auto.py` has the table of methods. They live in
`constructions/` and `searches/`, over `numerics/` and the types of `model/`.
"""

# ruff: noqa: F401

from .constructions.edge_basis import pulses_for_edges
from .echo import echoed, halved, negated
from .model.cost import (
    FLIP_SECONDS,
    OBJECTIVES,
    STRENGTH_SECONDS_PER_ION,
    Cost,
    as_cost,
    price,
    rescaled,
    rounded,
)
from .model.grid import find_grid
from .model.matrix import (
    INTEGER,
    WEIGHT_NAME,
    Labels,
    as_matrix,
    as_native,
    in_qubit_order,
    warn_of_vertex_weights,
    weight_attribute,
)
from .model.options import METHODS, Options, named_options
from .model.ordering import count_flips, flip_layers, shared_rows
from .model.problem import divide_native
from .model.pulses import Pulses, Signs, build_couplings
from .numerics.blas import one_thread
from .placement import place
from .sequence import PulseSequence
from .shaped import MOST_SHAPED_IONS, Fit, shaped_sequences
from .solve import Solutions, find_solutions, lower_bounds_for
