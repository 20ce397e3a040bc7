//! Lets the search for a query with integer products take turns with one for small values in
//! binary. That one can only find a model, so it keeps no proof and has terms of its own.

use crate::model::Completion;
use probant_base::{Options, Proof, Stop};
use probant_format::smtlib::Assertion;
use probant_format::{Model, Term, Terms};
use probant_nonlinear::Binary;
use probant_simplify::{Fact, Simplifier};

/// The ticks of the search's first turn. Each later one is half as long again.
const FIRST_TURN: u64 = 600_000;
/// Once the search has given up, binary gets this many.
const LAST_TURN: u64 = 50_000_000;
const MOST_DIGITS: u32 = 24;

/// Answers a query over words: with a model, with `None` for `unsat`, or not at all.
pub(crate) type WordSolver<'a> =
    &'a dyn Fn(&mut Proof, &[Assertion], &Options, &Stop) -> Option<Option<Model>>;

pub(crate) struct Digits {
    formulas: Vec<Term>,
    /// How many digits an integer gets next, unless more would not help.
    digits: Option<u32>,
    pub turn: u64,
}

impl Digits {
    pub fn new(formulas: impl Iterator<Item = Term>) -> Digits {
        Digits { formulas: formulas.collect(), digits: Some(1), turn: FIRST_TURN }
    }

    pub fn is_hopeful(&self) -> bool {
        self.digits.is_some()
    }

    /// The ticks that binary gets after the search's turn. Few models need many digits.
    pub fn own_turn(&self, is_last: bool) -> u64 {
        if is_last { LAST_TURN } else { self.turn / u64::from(self.digits.unwrap_or(1)) }
    }

    /// Tries ever more digits until `stop` is due.
    pub fn take_turn(
        &mut self,
        terms: &mut Terms,
        solve: WordSolver<'_>,
        stop: &Stop,
    ) -> Option<Model> {
        self.turn += self.turn / 2;
        self.digits?;
        let mut own = Proof::for_script(None);
        own.terms = terms.clone();
        let mut simplifier = Simplifier::default();
        let facts = self.formulas.iter().map(|&term| Fact { term, id: Proof::NONE }).collect();
        let facts = simplifier.facts(&mut own, facts, stop)?;
        let facts: Vec<Term> = facts.iter().map(|fact| fact.term).collect();
        loop {
            let digits = self.digits.take()?;
            let binary = Binary::new(&mut own.terms, &facts, digits)?;
            self.digits = Some(digits);
            let assertion =
                |(serial, &term)| Assertion { term: Some(term), serial, ..Assertion::default() };
            let assertions: Vec<Assertion> = (0..).zip(&binary.formulas).map(assertion).collect();
            if let Some(of_words) = solve(&mut own, &assertions, &Options::default(), stop)? {
                let model = binary.model(&mut own.terms, &of_words)?;
                let model =
                    Completion::default().complete(&mut own.terms, model, simplifier.solved());
                return restated(&own.terms, model.ok()?, terms);
            }
            let more = digits + 1 + digits / 4;
            self.digits = (binary.is_cramped && more <= MOST_DIGITS).then_some(more);
        }
    }
}

/// A model of numbers and Booleans in another table of terms.
fn restated(from: &Terms, mut model: Model, to: &mut Terms) -> Option<Model> {
    for table in model.tables.iter_mut().filter(|table| table.default.positive() != Term::TRUE) {
        let value = from.as_number(table.default)?.clone();
        table.default = to.number(from.sort(table.default), value).ok()?;
    }
    Some(model)
}
