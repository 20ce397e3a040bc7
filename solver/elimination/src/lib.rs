//! Fourier-Motzkin elimination and the Omega test for the Probant solver.
