//! Difference logic for the Probant solver.
