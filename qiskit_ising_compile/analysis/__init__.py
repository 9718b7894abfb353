"""Does it help? One problem, lowered in several ways, scored and drawn.

Start at `compare.py`. A *lowering* is one way to compile the problem for the trap: `columns.py` has
a backend for each, and `lowering.py` its figures. `task.py` turns what the user gave into a circuit
(`qaoa.py`, at the `angles/` found) and its energy (`energy.py`, or `read_energy.py` on a circuit's
gates). `scorers/` has the ways to score it, and `spins/` the one that needs no state vector.
"""
