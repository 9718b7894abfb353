"""Playing any circuit with single-ion rotations between the pulses: ``rotations=True``.

Here pulses play only Cliffords, and every angle goes into a single-ion gate. After a Clifford U,
turning an ion about its axis σ is a rotation about the Pauli U†σU of the input. We say that the
ion *holds* that Pauli, and call what all the ions hold the *frame*. A *move* is a few pulses that
change the frame. A rotation *lands* when a move brings its Pauli onto one ion, where one gate plays
it. A *route* is a list of moves that lands every rotation and ends in the circuit's own last frame.

Read the files in this order:

- `fences` cuts a circuit into *stretches*, the gates between two barriers, measurements or loops.
- `rotation` writes their gates as Pauli rotations, and `wide` keeps those on many qubits whole.
- `frame` does the algebra, and `reading` pushes the Cliffords to the end of a stretch.
- `moves` has the pulses of a move.
- `routes` lists the routes to try: `fan_outs` for couplings, `landing` for any Paulis, `closing`
  for the last Clifford, and `graph_state` from |0…0⟩. `beam` has what the two searches share.
- `player` turns a route into gates, and `choice` prices those against flips.
- `check` holds the gates against the input, and `rewriter` writes them into the circuit.
"""
