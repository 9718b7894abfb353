"""Finding blocks, and playing them with flips. Start at ``rewriter.py``.

A circuit is flattened into three kinds of step: a *turn* is a single-qubit gate, a *coupling* an
RZZ, and a *fence* anything that no coupling may cross. A *block* is a set of couplings that
commute. Its angles split into *terms*, each one expression times a graph of numbers, and a *plan*
says which pulses play them.

flatten (networks) → two_qubit → gather → terms → planner (wraps, echo) → matrix_planner
(graph_cache, shaping) → writer

``checks.py`` compares each of those rewrites with what it began from.
"""
