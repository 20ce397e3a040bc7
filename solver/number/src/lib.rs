//! Machine-word rationals with a big fallback, for the Probant solver.
