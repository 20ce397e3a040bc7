//! The end-to-end tests, in one program so that linking stays cheap.

mod audit;
mod bit_vectors;
mod dialogue;
mod dimacs;
mod evaluator;
mod forgery;
#[cfg(target_os = "linux")]
mod hostile;
#[cfg(unix)]
mod interruptions;
mod methods;
mod random_scripts;
