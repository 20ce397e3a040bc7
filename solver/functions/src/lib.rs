//! Uninterpreted functions and arrays for the Probant solver.
