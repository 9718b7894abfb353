"""A compiled circuit for a lab to play: its ``steps``, their ``file`` and their ``plot``."""
