//! The end-to-end tests, in one program so that linking stays cheap.

mod arrays;
mod audit;
mod bit_vectors;
mod command_line;
mod cores;
#[cfg(unix)]
mod dialects;
mod dialogue;
mod dimacs;
mod evaluator;
mod evidence;
mod files;
mod forgery;
mod functions;
#[cfg(target_os = "linux")]
mod hostile;
mod inspect;
mod integers;
#[cfg(unix)]
mod interruptions;
mod library;
mod methods;
mod random_scripts;
mod reals;
mod scripts;
