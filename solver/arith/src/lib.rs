//! Linear real and integer arithmetic for the Probant solver.
