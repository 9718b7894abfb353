"""Methods that search. The table in `auto.py` says when each runs.

`backtracking` and `basis_exchange` lower the pulses, and `strength_lp` and `pursuit` the
strength. Import SciPy and numba only where they are used: they load slowly.
"""
