"""The tones that play a pulse or a pairwise gate on a chain's modes. Start at ``store.py``.

A ``drive`` is what the user gets. For one duration, ``tones`` has the formulas, ``search`` finds
the amplitudes of a pulse and ``pairs`` those of a gate. The ``store`` picks the duration, checks
each drive and keeps it.
"""
