//! Integers that are asserted to be 0 or 1, as Booleans. A short inequality over them that amounts
//! to a clause becomes that clause, and needs no row in the simplex tableau.
//!
//! Longer ones keep their rows: the linear relaxation refutes counting arguments, such as the
//! pigeonhole principle, that take resolution exponential time.

use super::clauses::Equivalence;
use probant_base::{Build, Proof};
use probant_format::{ClauseId, Number, Op, Rule, Sort, Term, Terms};
use probant_number::{LinearForm, Linearizer, Rational};
use probant_simplify::Fact;
use rustc_hash::FxHashMap;

/// The most unknowns in an inequality that becomes a clause.
const MAX_UNKNOWNS: usize = 3;

/// A fact that says `0 ≤ x` or `x ≤ 1`, in which `x` has the coefficient `∓scale`.
#[derive(Clone)]
struct Limit {
    id: ClauseId,
    scale: Rational,
}

#[derive(Default)]
pub(super) struct Binaries {
    /// Lower and upper.
    limits: FxHashMap<Term, [Option<Limit>; 2]>,
    /// Whether some unknown has both.
    any: bool,
    linearizer: Linearizer,
    form: LinearForm,
}

/// One summand of an inequality `Σ ≤ 0`.
struct Summand {
    /// True when the unknown has the value that makes the summand smaller.
    helps: Term,
    weight: Rational,
    /// The limit that keeps the summand from growing beyond its larger value.
    cap: Limit,
}

impl Binaries {
    /// Takes note of a fact that holds for good, if it is a limit.
    pub fn observe(&mut self, terms: &Terms, fact: Fact) {
        let sides = terms.args(fact.term);
        if terms.op(fact.term) != Op::Le
            || terms.sort(sides[0]) != Sort::INT
            || sides.iter().any(|&side| terms.op(side) == Op::Add)
        {
            return;
        }
        self.read(terms, fact.term);
        let [(unknown, coefficient)] = &self.form.monomials[..] else { return };
        let upper = coefficient.is_positive();
        let scale = coefficient.abs();
        let reach = (-(&self.form.constant / &scale)).floor();
        if reach == Rational::from(i64::from(upper)) {
            let limits = self.limits.entry(*unknown).or_default();
            limits[usize::from(upper)] = Some(Limit { id: fact.id, scale });
            self.any |= limits.iter().all(Option::is_some);
        }
    }

    /// Puts an integer inequality or its negation in `self.form`, as `form ≤ 0`.
    fn read(&mut self, terms: &Terms, literal: Term) {
        self.linearizer.atom_into(terms, literal.positive(), &mut self.form);
        if literal.is_negated() {
            self.negate();
        }
    }

    fn negate(&mut self) {
        self.form.scale(&Rational::MINUS_ONE);
        self.form.constant += &Rational::ONE;
    }

    /// The clause, or negated clause, that an inequality amounts to.
    pub fn unfold(&mut self, proof: &mut Proof, atom: Term) -> Option<Equivalence> {
        let terms = &proof.terms;
        if !self.any || terms.op(atom) != Op::Le || terms.sort(terms.args(atom)[0]) != Sort::INT {
            return None;
        }
        self.read(terms, atom);
        if !(2..=MAX_UNKNOWNS).contains(&self.form.monomials.len()) {
            return None;
        }
        if let Some(summands) = self.as_clause(&mut proof.terms) {
            return Some(equate(proof, atom, summands));
        }
        self.negate();
        let summands = self.as_clause(&mut proof.terms)?;
        Some(equate(proof, !atom, summands).negated())
    }

    /// The summands of `self.form`, if it is positive exactly when none of them helps.
    fn as_clause(&self, terms: &mut Terms) -> Option<Vec<Summand>> {
        let LinearForm { monomials, constant } = &self.form;
        let positive = monomials.iter().map(|(_, weight)| weight).filter(|w| w.is_positive());
        let worst = positive.fold(constant.clone(), |sum, weight| &sum + weight);
        if !worst.is_positive() || monomials.iter().any(|(_, weight)| weight.abs() < worst) {
            return None;
        }
        let zero = Rational::ZERO.to_term(terms, Sort::INT);
        let summand = |(unknown, weight): &(Term, Rational)| {
            let [Some(lower), Some(upper)] = self.limits.get(unknown)? else { return None };
            let cap = if weight.is_positive() { upper } else { lower }.clone();
            let helps = terms.at_most(*unknown, zero).negated_if(weight.is_negative());
            Some(Summand { helps, weight: weight.abs(), cap })
        };
        monomials.iter().map(summand).collect()
    }
}

fn equate(proof: &mut Proof, literal: Term, summands: Vec<Summand>) -> Equivalence {
    let helpers: Vec<Term> = summands.iter().map(|summand| summand.helps).collect();
    let to = proof.terms.any(&helpers);
    let count = summands.len() as u64;

    let weights = summands.iter().map(|summand| summand.weight.to_number());
    let multipliers = [Number::Integer(1)].into_iter().chain(weights).collect();
    let clause = [!literal].into_iter().chain(helpers).collect();
    let forward = proof.defer(move |proof| {
        let mut hints: Vec<ClauseId> = (0..count).map(|at| proof.define(to, at)).collect();
        hints.push(proof.later(Rule::Farkas { clause, units: Vec::new(), multipliers }));
        proof.rup_later(&[!literal, to], &hints)
    });
    let backward = proof.defer(move |proof| {
        let mut hints = Vec::new();
        for helper in &summands {
            let others = summands.iter().filter(|other| other.helps != helper.helps);
            let units = others.clone().map(|other| other.cap.id).collect();
            let mut multipliers = vec![Number::Integer(1), helper.weight.to_number()];
            multipliers.extend(others.map(|other| (&other.weight / &other.cap.scale).to_number()));
            let clause = vec![literal, !helper.helps];
            hints.push(proof.later(Rule::Farkas { clause, units, multipliers }));
        }
        hints.push(proof.define(to, count));
        proof.rup_later(&[literal, !to], &hints)
    });
    Equivalence { to, forward, backward }
}
