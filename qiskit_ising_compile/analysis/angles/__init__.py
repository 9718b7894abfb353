"""QAOA angles that are good without noise. Start at `search.py`. The γs are a row over the βs."""
