"""The trap as a Qiskit backend. Start at ``backend.py``.

A ``trap_file`` describes one. ``run`` samples it in ``simulation/``, and returns a ``job``.
"""
