"""The translation stage. Start at ``plugins.py``, which lists its passes in order.

``fit_to_trap.py`` and ``placement.py`` put qubits on ions. ``compile_ising_blocks.py`` then plays
the circuit with flips (``blocks/``), unless rotations do better (``rotations/``). ``target.py`` is
what they read from a trap, and ``reports.py`` what they leave in the circuit's metadata.
"""
