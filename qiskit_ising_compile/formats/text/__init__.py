"""Text to rows of cells, and cells to numbers, however a person saved them. Start at rows.py."""
