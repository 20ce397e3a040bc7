//! The CDCL engine of the Probant solver.
