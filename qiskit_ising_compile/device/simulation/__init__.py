"""Shots of a schedule. Everything that imports Aer is here. Start at ``simulate``.

``simulate`` leaves out the ions that nothing uses and picks a route. ``on_aer`` runs an
``aer_circuit`` as one density matrix, or shot by shot if it measures on the way. ``trajectories``
gives each shot that errs its own state vector. ``precession`` spells out a pulse under a detuning.
"""
