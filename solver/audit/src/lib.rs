//! Audits other solvers' answers against Probant's certified ones.
