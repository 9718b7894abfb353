"""The trap as a Qiskit backend. Start at ``backend.py``.

``run`` samples a circuit in ``simulation/``, and returns a ``job``.
"""
