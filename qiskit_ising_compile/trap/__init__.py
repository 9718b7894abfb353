"""What a trap is, and what a circuit costs on it. Start at ``trap.py``.

- A `Trap` is made of ``timing``, ``noise`` (in ``channels``) and the J of an ``ion_chain``.
- ``schedule`` takes a circuit through ``unroll``, ``check`` and ``clock`` as ``commands``, which a
  ``timeline`` lists. Then ``add_noise`` makes them ``events``.
- The ``estimate`` adds those up, with the error of ``drifts/``. ``prices`` are its local forms.
"""
