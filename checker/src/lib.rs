//! The independent checker for Probant's certificates.
