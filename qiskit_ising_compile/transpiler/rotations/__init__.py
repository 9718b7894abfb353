"""Playing any circuit with single-ion rotations between the pulses: ``rotations=True``.

A circuit is read as Pauli rotations and one Clifford (`reading`). Pulses play Cliffords called
moves (`moves`), which change the frame (`frame`) until one ion holds each rotation. `routes` finds
such moves, `player` turns them into gates, and `stretches` weighs them against flips, led by
`floor` and `guesses`. Start at `routes`. docs/rotations.md has the proofs.
"""
