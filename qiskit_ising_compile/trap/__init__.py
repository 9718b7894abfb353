"""What a trap is, and what a circuit costs on it. Start at ``trap.py``.

- A `Trap` is made of ``timing``, ``noise`` and ``beams/``, which have the J of an ``ion_chain`` or
  its ``modes``. A ``trap_file`` describes one.
- A circuit becomes ``commands``. Then ``check`` says what each one is, and ``clock`` when it
  starts. A ``timeline/`` lists them, and a ``schedule`` adds their noise to make ``events``.
- The ``estimate`` adds those up, with the error of ``drifts/``.
"""
