"""Readers and writers of files. docs/reference/formats.md gives the rules.

Start at ``read.py``. It asks ``detection.py`` for the format and calls a reader in ``circuits/``,
``graphs/`` or ``energies/``, most of which stand on ``text/``. ``writers/`` goes the other way.
"""
