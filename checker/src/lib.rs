//! The independent checker for Probant's certificates. This crate is part of the trusted base.

#![forbid(unsafe_code)]

pub mod evaluate;
