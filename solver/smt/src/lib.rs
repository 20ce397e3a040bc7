//! Clausification and theory combination for the Probant solver.
