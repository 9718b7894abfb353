"""Pulses as Qiskit gates, and what a compiled circuit records. Start at ``gate.py``.

``interaction.py`` writes a trap's pulse and knows one on sight, and ``sequence_gates.py`` puts
flips around it. ``reports.py`` and ``layout.py`` are kept in a circuit's metadata. ``nominal.py``
gives unbound angles a value, and ``nesting.py`` limits definitions.
"""
