"""Pulses that are shaped over a chain's modes, which build any couplings in about n/2 pulses.

Pulse p gives mode m the *weight* c_pm, so the sequence builds
``A_ij = Σ_p P_pi P_pj Σ_m c_pm b_im b_jm``. For given signs P that is linear in the weights
(`equations.py`), and `weights.py` solves it. `signs.py` looks for the signs whose weights are
weakest, and `family.py` for the number of pulses. Start there.
"""

from .family import MOST_SHAPED_IONS, Fit, shaped_sequences

__all__ = ["MOST_SHAPED_IONS", "Fit", "shaped_sequences"]
