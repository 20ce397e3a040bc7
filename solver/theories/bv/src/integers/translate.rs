//! Gives each word `u` a linear form that equals its integer `⟦u⟧`.
//!
//! The defining clause of `⟦u⟧` says what its operator does in integers. That term is brought to a
//! form over few unknowns: the integers of leaves, quotients, products and `ite`s. A `mod` leaves
//! no unknown of its own, and none at all where the bounds show that nothing wraps.

use super::claim::{Bounded, Claim};
use super::divide::{Division, Unknowns, by_definition};
use super::form::Form;
use crate::prove::by_circuits;
use dashu_int::IBig;
use probant_base::{Build, Proof, Rewrite, is_application};
use probant_check::evaluate::fold;
use probant_format::{Op, Rule, Term, Terms};
use rustc_hash::FxHashMap;

/// The defining clauses of `⟦u⟧`.
const SUM_OF_BITS: u64 = 2;
pub(super) const OPERATOR: u64 = 3;
/// A word whose form would be longer is an unknown, so that a chain of sums stays linear in size.
const MAX_SUMMANDS: usize = 64;

/// What an integer term equals.
#[derive(Clone)]
pub(super) struct Value {
    pub bounded: Bounded,
    /// The term less the form is 0.
    equation: Claim,
}

impl Value {
    /// For a term that `link` makes equal to the one that this is the value of.
    fn after(self, proof: &mut Proof, link: &Claim) -> Value {
        let equation = Claim::equation(proof, &[(IBig::ONE, link), (IBig::ONE, &self.equation)]);
        Value { equation, ..self }
    }

    /// `term`, whose value this is, as the term of the form.
    pub fn restated(&self, proof: &mut Proof, term: Term) -> Rewrite {
        let to = self.bounded.form.to_term(&mut proof.terms);
        self.equation.rewrite(proof, term, to)
    }
}

#[derive(Default)]
pub(super) struct Translator {
    words: FxHashMap<Term, Value>,
    pub unknowns: Unknowns,
}

/// A slice that spells the same as a word of one `bit` term, so that it shares its quotients.
fn as_slice(terms: &mut Terms, word: Term) -> Option<Term> {
    let (Op::FromBits, &[bit]) = (terms.op(word), terms.args(word)) else { return None };
    let (Op::Bit(low), &[whole]) = (terms.op(bit), terms.args(bit)) else { return None };
    if terms.op(whole) == Op::FromBits {
        return None;
    }
    let slice = terms.app(Op::Extract { high: low, low }, &[whole]);
    Some(if bit.is_negated() { terms.app(Op::BvNot, &[slice]) } else { slice })
}

/// The defining clause that gives the form of `word`, unless its integer is an unknown.
fn defining_clause(terms: &Terms, word: Term) -> Option<u64> {
    match terms.op(word) {
        Op::FromBits => Some(SUM_OF_BITS),
        Op::BvUdiv | Op::BvUrem => terms.is_constant(terms.args(word)[1]).then_some(OPERATOR),
        Op::BvAdd | Op::BvMul | Op::BvNeg | Op::BvNot | Op::Ite => Some(OPERATOR),
        Op::Concat | Op::Extract { .. } | Op::SignExtend(_) => Some(OPERATOR),
        _ => None,
    }
}

impl Translator {
    /// The value of the integer of `root`.
    pub fn word(&mut self, proof: &mut Proof, root: Term) -> Value {
        let mut pending = vec![root];
        while let Some(&word) = pending.last() {
            if self.words.contains_key(&word) {
                pending.pop();
                continue;
            }
            let (waiting, slice) = (pending.len(), as_slice(&mut proof.terms, word));
            let terms = &proof.terms;
            let args = defining_clause(terms, word).map_or(&[][..], |_| terms.args(word));
            let is_new =
                |arg: &&Term| terms.width(**arg).is_some() && !self.words.contains_key(arg);
            pending.extend(args.iter().chain(&slice).rev().filter(is_new));
            if pending.len() == waiting {
                let value = self.operation(proof, word, slice);
                let value = value.filter(|it| it.bounded.form.summands.len() <= MAX_SUMMANDS);
                let value = value.unwrap_or_else(|| self.leaf(proof, word));
                self.words.insert(word, value);
            }
        }
        self.words[&root].clone()
    }

    /// Whether `word` is interpreted, but by no defining clause, so that a model may get it wrong.
    pub fn is_opaque(terms: &Terms, word: Term) -> bool {
        let is_division = matches!(terms.op(word), Op::BvUdiv | Op::BvUrem);
        let is_leaf = terms.args(word).is_empty() || is_application(terms, word);
        !is_division && !is_leaf && defining_clause(terms, word).is_none()
    }

    fn leaf(&mut self, proof: &mut Proof, word: Term) -> Value {
        let natural = proof.terms.app(Op::ToNat, &[word]);
        let limits = [0, 1].map(|index| Claim::defined(proof, natural, index));
        self.unknown(proof, natural, Bounded { form: Form::unknown(natural), limits })
    }

    fn unknown(&mut self, proof: &mut Proof, term: Term, bounded: Bounded) -> Value {
        self.unknowns.add(term, &bounded);
        Value { bounded, equation: Claim::equation(proof, &[]) }
    }

    fn operation(&mut self, proof: &mut Proof, word: Term, slice: Option<Term>) -> Option<Value> {
        let natural = proof.terms.app(Op::ToNat, &[word]);
        let step = if let Some(to) = fold(&mut proof.terms, natural) {
            Rewrite { to, id: proof.later(Rule::Evaluate { term: natural }) }
        } else if let Some(slice) = slice {
            let (same, to) =
                (by_circuits(proof, word, slice, None), proof.terms.app(Op::ToNat, &[slice]));
            proof.by_congruence(natural, to, &[same.id])
        } else {
            let meaning = proof.try_definition(natural, defining_clause(&proof.terms, word)?)?;
            Rewrite { to: proof.terms.args(meaning.clause[0])[1], id: meaning.id }
        };
        Some(self.follow(proof, natural, step))
    }

    fn follow(&mut self, proof: &mut Proof, term: Term, step: Rewrite) -> Value {
        let link = Claim::equal(&proof.terms, [term, step.to], step.id);
        self.value(proof, step.to).after(proof, &link)
    }

    /// The value of an integer term out of a defining clause.
    pub fn value(&mut self, proof: &mut Proof, term: Term) -> Value {
        let args = proof.terms.args(term).to_vec();
        match proof.terms.op(term) {
            Op::ToNat => self.word(proof, args[0]),
            Op::Mul => self.product(proof, term),
            Op::IntDiv | Op::Mod => self.division(proof, term),
            Op::Ite => self.choice(proof, term),
            _ => {
                let constant = proof.terms.as_number(term).map(|it| it.numerator().clone());
                let values: Vec<Value> = args.iter().map(|&arg| self.value(proof, arg)).collect();
                let parts = Vec::from_iter(values.iter().map(|it| (IBig::ONE, &it.bounded)));
                let equations = Vec::from_iter(values.iter().map(|it| (IBig::ONE, &it.equation)));
                let bounded = Bounded::combination(proof, constant.unwrap_or_default(), &parts);
                Value { bounded, equation: Claim::equation(proof, &equations) }
            }
        }
    }

    /// `term` with forms for its last two arguments, and those forms.
    pub fn over_forms(&mut self, proof: &mut Proof, term: Term) -> (Rewrite, [Bounded; 2]) {
        let (mut args, mut equations) = (proof.terms.args(term).to_vec(), Vec::new());
        let forms = [args.len() - 2, args.len() - 1].map(|position| {
            let value = self.value(proof, args[position]);
            let step = value.restated(proof, args[position]);
            equations.push(step.id);
            args[position] = step.to;
            value.bounded
        });
        let to = proof.terms.app(proof.terms.op(term), &args);
        (proof.by_congruence(term, to, &equations), forms)
    }

    fn product(&mut self, proof: &mut Proof, term: Term) -> Value {
        let (step, [left, right]) = self.over_forms(proof, term);
        let bounded = match (left.form.as_constant(), right.form.as_constant()) {
            (Some(factor), _) if factor.is_zero() => left,
            (_, Some(factor)) if factor.is_zero() => right,
            (Some(factor), _) => {
                Bounded::combination(proof, IBig::ZERO, &[(factor.clone(), &right)])
            }
            (_, Some(factor)) => {
                Bounded::combination(proof, IBig::ZERO, &[(factor.clone(), &left)])
            }
            _ => {
                let bounded = Bounded::product(proof, step.to, [&left, &right]);
                self.unknowns.add(step.to, &bounded);
                bounded
            }
        };
        Value { bounded, equation: Claim::equal(&proof.terms, [term, step.to], step.id) }
    }

    /// `div` or `mod` by a positive constant.
    fn division(&mut self, proof: &mut Proof, term: Term) -> Value {
        let (step, [dividend, divisor]) = self.over_forms(proof, term);
        let divisor = &divisor.form.constant;
        let Division { quotient, rest } = self.unknowns.divide(proof, &dividend, divisor);
        // Only one quotient leaves a rest below the divisor.
        let (_, stated) = by_definition(proof, &dividend.form, divisor);
        let gaps = [0, 1].map(|side| {
            Claim::rounded_sum(proof, [&stated.limits[side], &rest.limits[1 - side]], divisor)
        });
        let same = Claim::pinned(proof, gaps);
        let value = if proof.terms.op(term) == Op::IntDiv {
            Value { bounded: quotient, equation: same }
        } else {
            let meaning = Claim::defined(proof, step.to, 0);
            let equation = Claim::equation(proof, &[(IBig::ONE, &meaning), (-divisor, &same)]);
            Value { bounded: rest, equation }
        };
        let link = Claim::equal(&proof.terms, [term, step.to], step.id);
        value.after(proof, &link)
    }

    fn choice(&mut self, proof: &mut Proof, term: Term) -> Value {
        if let Some(step) = settled_test(proof, term) {
            return self.follow(proof, term, step);
        }
        let (step, [then, otherwise]) = self.over_forms(proof, term);
        let bounded = Bounded::choice(proof, step.to, [&then, &otherwise]);
        self.unknowns.add(step.to, &bounded);
        Value { bounded, equation: Claim::equal(&proof.terms, [term, step.to], step.id) }
    }
}

/// The branch of an `ite` that tests a constant divisor for zero.
fn settled_test(proof: &mut Proof, ite: Term) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    let &[test, then, otherwise] = terms.args(ite) else { return None };
    let (Op::Le, &[divisor, zero], false) = (terms.op(test), terms.args(test), test.is_negated())
    else {
        return None;
    };
    let number = fold(terms, divisor).filter(|_| terms.op(divisor) == Op::ToNat)?;
    let ground = terms.at_most(number, zero);
    let branch = if fold(terms, ground)? == Term::TRUE { then } else { otherwise };
    let [of_divisor, of_test] = [divisor, ground].map(|term| proof.later(Rule::Evaluate { term }));
    let same = proof.by_congruence(test, ground, &[of_divisor]);
    Some(proof.by_reduction(ite, branch, &[same.id, of_test]))
}
