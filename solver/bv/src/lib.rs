//! Bit-vector rewriting and bit-blasting for the Probant solver.
