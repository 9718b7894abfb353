"""The translation stage. Start at ``plugins.py``, which lists its passes in order.

``trap_target.py`` carries the trap and the user's ``choices.py`` here, and ``fit_to_trap.py`` puts
qubits on ions. ``compile_ising_blocks.py`` then lets each of the ``ways.py`` propose a circuit by
its ``prices.py``: flips (``blocks/``), ``rotations/``, or Qiskit's pairwise ``lowering.py``.
``best_of.py`` keeps the one that the ``judge.py`` finds best.
"""
