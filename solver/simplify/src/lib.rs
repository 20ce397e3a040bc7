//! Certified simplification before search, for the Probant solver.
