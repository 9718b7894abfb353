"""Pictures, one a file. Each is a matplotlib ``Figure``, which a notebook shows by itself."""
