//! The classic decision procedures of the Probant solver.
