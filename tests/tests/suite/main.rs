//! The end-to-end tests, in one program so that linking stays cheap.

mod dialogue;
