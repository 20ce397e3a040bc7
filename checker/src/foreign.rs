//! Checks what other solvers write about a DIMACS problem. `probant-import` offers it as steps, and
//! the verdicts are those that the [`Checker`] gives for them.

use crate::{Certified, Checker, Fault, ResolutionError};
use probant_format::Step;
use probant_format::dimacs::Cnf;
use probant_import::lrat::Scanner;
use probant_import::{Error, Rejection, Replay, translate};
use std::sync::Arc;

/// Checks an LRAT proof or the models in a solver's output, and gives the verdicts.
pub fn check(cnf: Arc<Cnf>, scanner: &mut Scanner) -> Result<Vec<Certified>, Error> {
    let mut verdicts = Verdicts::new(Arc::clone(&cnf));
    translate(&cnf, scanner, &mut verdicts)?;
    verdicts.finish()
}

pub struct Verdicts(Checker, Vec<Certified>);

impl Verdicts {
    pub fn new(cnf: Arc<Cnf>) -> Verdicts {
        Verdicts(Checker::for_dimacs(cnf), Vec::new())
    }

    /// The verdicts, of which there is at least one.
    pub fn finish(self) -> Result<Vec<Certified>, Error> {
        if self.1.is_empty() { Err(Error::NoEmptyClause) } else { Ok(self.1) }
    }
}

impl Replay for Verdicts {
    fn step(&mut self, step: &mut Step, input_bytes: usize) -> Result<(), Rejection> {
        self.0.allow_for(input_bytes);
        match self.0.step(step).map_err(|refusal| refusal.fault) {
            Ok(verdict) => {
                self.1.extend(verdict.flatten());
                Ok(())
            }
            Err(Fault::Resolution(ResolutionError::NotUnit(slot))) => Err(Rejection::NotUnit(slot)),
            Err(Fault::Resolution(ResolutionError::OpenCase(slot))) => Err(Rejection::Open(slot)),
            Err(Fault::Resolution(ResolutionError::NoPivot)) => {
                Err(Rejection::Other(ResolutionError::NoConflict.to_string()))
            }
            Err(fault) => Err(Rejection::Other(fault.to_string())),
        }
    }
}
