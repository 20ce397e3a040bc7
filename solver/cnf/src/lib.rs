//! DIMACS solving with DRAT and LRAT proofs in and out, for Probant.
