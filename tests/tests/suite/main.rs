//! The end-to-end tests, in one program so that linking stays cheap.

mod audit;
mod dialogue;
mod dimacs;
