//! The end-to-end tests, in one program so that linking stays cheap.

mod arrays;
mod audit;
mod bit_vectors;
mod candidates;
mod command_line;
mod cores;
mod datatypes;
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
#[cfg(unix)]
mod labels;
mod library;
mod limits;
mod linear_programs;
mod matching;
mod methods;
mod nonlinear;
#[cfg(unix)]
mod objectives;
mod parallel;
mod quantified_models;
mod random_quantifiers;
mod random_scripts;
mod reals;
mod scripts;
mod unfolding;
