//! End-to-end, differential and forged-certificate tests, and the benchmark runner.
