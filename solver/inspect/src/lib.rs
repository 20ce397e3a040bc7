//! Prints, explains and trims Probant's certificates.
