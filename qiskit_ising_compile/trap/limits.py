"""The most that a trap takes on."""

MAX_SHOTS = 10_000_000
MAX_UNROLLED = 1_000_000
"""Operations that writing out a circuit's loops may add."""
MAX_TRAP_FILE_BYTES = 2**25
"""Enough for the J of a thousand ions, written out."""
