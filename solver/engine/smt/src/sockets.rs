//! The theories that work by lemmas, and what they see of the search.

use crate::encode::Clauses;
use crate::theories::Theories;
use dashu_ratio::RBig;
use probant_arith::Arith;
use probant_base::{Candidate, LemmaTheory, Stop};
use probant_bv::Blaster;
use probant_datatypes::Datatypes;
use probant_format::Term;
use probant_functions::Functions;
use probant_nonlinear::{Conversions, Nonlinear, Spellings};
use probant_number::Rational;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

#[derive(Default)]
pub(crate) struct Sockets {
    pub blaster: Blaster,
    datatypes: Datatypes,
    conversions: Conversions,
    pub nonlinear: Nonlinear,
    spellings: Spellings,
}

impl Sockets {
    /// In the order of the final check: the cheapest first.
    pub fn list(&mut self) -> [&mut dyn LemmaTheory; 5] {
        [
            &mut self.datatypes,
            &mut self.blaster,
            &mut self.conversions,
            &mut self.nonlinear,
            &mut self.spellings,
        ]
    }

    /// The same list, to be read.
    pub fn shown(&self) -> [&dyn LemmaTheory; 5] {
        [&self.datatypes, &self.blaster, &self.conversions, &self.nonlinear, &self.spellings]
    }
}

pub(crate) struct Proposal<'a> {
    clauses: &'a Clauses,
    arith: &'a Arith,
    functions: &'a Functions,
    stop: &'a Stop,
    /// A constant for each shared term of `functions`, or none if they are not fixed yet.
    shared_values: &'a [Term],
    values: OnceCell<FxHashMap<Term, Term>>,
}

impl<'a> Proposal<'a> {
    pub fn new(
        clauses: &'a Clauses,
        theories: &'a Theories,
        stop: &'a Stop,
        shared_values: &'a [Term],
    ) -> Proposal<'a> {
        let Theories { arith, functions, .. } = theories;
        Proposal { clauses, arith, functions, stop, shared_values, values: OnceCell::new() }
    }
}

impl Candidate for Proposal<'_> {
    fn truth(&self, formula: Term) -> Option<bool> {
        self.clauses.value(formula)
    }

    fn has_literal(&self, formula: Term) -> bool {
        self.clauses.get(formula).is_some()
    }

    fn class(&self, term: Term) -> Option<Term> {
        self.functions.class(term)
    }

    fn value(&self, term: Term) -> Option<Term> {
        let shared = self.functions.shared().iter().copied();
        let tabulate = || shared.zip(self.shared_values.iter().copied()).collect();
        self.values.get_or_init(tabulate).get(&term).copied()
    }

    fn number(&self, unknown: Term) -> Option<RBig> {
        self.arith.number(unknown).map(Rational::to_big)
    }

    fn bounds(&self) -> Vec<Term> {
        self.arith.bounds()
    }

    fn is_relevant(&self, term: Term) -> bool {
        self.functions.shows(term)
    }

    fn stop(&self) -> &Stop {
        self.stop
    }
}
