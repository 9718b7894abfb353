"""QAOA of any depth on a noisy trap, with a classical spin in place of each ion.

This is the discrete truncated Wigner approximation (Schachenmayer et al., arXiv:1408.4441). A spin
starts with a random ±1 on the two axes across its state, and turns in the field of the others. The
mean cost comes out too good, so it is never a score. Its ratio with and without noise is close.

`samples.py` holds many draws of the spins. `player.py` takes them through a schedule's events, with
`cx_pairs.py` for CX gates.
"""
