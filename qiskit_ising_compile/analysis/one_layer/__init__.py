"""The mean cost after one QAOA layer on a noisy trap, with no state vector.

Each ion's *frame* turns with its single-ion gates. If all entangling operations act along one axis
of each frame, the circuit is an Ising evolution, whose means have closed forms. So is each
*history*, which is one draw of the errors and drifts of a shot.

Start at `mean.py`. `frames.py` writes a schedule as `steps.py`, with `cx_pairs.py` for CX gates.
`histories.py` plays those steps, and `closed_form.py` gives the means. A drift across the axis is
no Ising evolution, and `classical_spins.py` estimates what it changes.
"""

from .mean import gain_kept, noiseless_mean

__all__ = ["gain_kept", "noiseless_mean"]
