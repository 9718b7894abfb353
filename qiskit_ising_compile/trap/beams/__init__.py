"""How a trap entangles, with a file for each kind of beams. Start at ``fixed_j.py``.

A kind says which couplings one pulse can play, how long that lasts, and what its drive is.
"""
