"""Readers and writers of files. docs/reference/formats.md gives the rules.

Start at ``table.py``, which lists every format with its reader in ``circuits/``, ``graphs/`` or
``energies/``. A reader takes the `File` of ``file.py``. ``writers/`` goes the other way.
"""
