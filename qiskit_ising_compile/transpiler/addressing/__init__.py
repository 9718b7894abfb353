"""Single-ion gates for a trap where only a Z rotation reaches one ion (arXiv:1601.06819).

A *layer* is one gate on each of some ions. `layers.py` plays one as global rotations and addressed
Zs, `player.py` packs gates into few layers, and `check.py` compares the result with its input.
Start at `rewrite.py`.
"""
