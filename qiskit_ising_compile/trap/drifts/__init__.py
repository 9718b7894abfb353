"""The error that drifts add to a circuit, to second order and with no state vector.

A small drift x makes the circuit U into exp(−i·x·G)·U, where G adds up what x does at each moment,
carried through the gates that follow. The infidelity is then ⟨x²⟩ times the sum of G's squared
Pauli coefficients. Terms of G that cancel are an echo.

The events are sorted into ``groups``, through which ``infidelity`` follows each drift's G. Within a
group G is exact. From one group to the next only its terms on the fewest ions are followed. The
others still count, but take no part in a later echo.

Above 8 ions, what an ``ms`` pulse does to the rest of the precession is a mean over a fixed sample
of basis states. No echo is assumed across a branch, a ``while`` loop, or ``for`` loops that write
out to more than 20,000 operations.
"""
