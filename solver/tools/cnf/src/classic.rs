//! Puts a DIMACS problem to the classic method that the user asks for, or that its shape suggests.

use crate::search::Found;
use crate::{Error, Request};
use probant_base::{Method, Proof, Stats};
use probant_format::dimacs::Cnf;
use probant_format::{ClauseId, Term};
use probant_methods::{Clauses, Decided, Features, Limit, Run, opening_walk};

/// Refuses a method that cannot serve the request.
pub(crate) fn admit(request: &Request) -> Result<(), Error> {
    let method = request.options.method;
    Features::of_dimacs().admit(method).map_err(Error::Method)?;
    if request.max_models.is_some() && !uses_engine(method) {
        return Err(Error::Request("only the methods auto and eager enumerate models"));
    }
    Ok(())
}

fn uses_engine(method: Method) -> bool {
    matches!(method, Method::Auto | Method::Eager)
}

/// `None` leaves the problem to the SAT engine.
pub(crate) fn solve(
    cnf: &Cnf,
    request: &Request,
    proof: &mut Proof,
    stats: &mut Stats,
) -> Option<Result<Found, Limit>> {
    let asked = &request.options;
    let options = match asked.method {
        Method::Auto if request.max_models.is_none() => &opening_walk(cnf, asked.seed)?,
        method if uses_engine(method) => return None,
        _ => asked,
    };
    let mut clauses = Clauses::default();
    cnf.clauses().zip(0..).for_each(|(clause, slot)| clauses.add(clause, ClauseId(slot)));
    match (Run { proof, options, stop: &request.stop, stats }).solve_clauses(&clauses, &[]) {
        Ok(Decided::Sat(values)) => {
            let value = |variable| clauses.value(&values, Term::at(variable));
            Some(Ok(Found::Model((1..=cnf.variables() as usize).map(value).collect())))
        }
        Ok(Decided::Unsat { id, .. }) => Some(Ok(Found::Refutation(id))),
        Err(_) if asked.method == Method::Auto => None,
        Err(limit) => Some(Err(limit)),
    }
}
