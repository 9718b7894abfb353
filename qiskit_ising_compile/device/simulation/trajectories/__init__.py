"""A state vector for each shot, with its own errors and drifts. Start at ``batches``.

Events become ``effects`` with random ``errors``. The effects stay ``pending`` as a few numbers for
each shot, and reach the ``states`` a whole layer at a time. Aer would pass over the state once for
every gate, and take a circuit for every shot that drifts.
"""
