//! Words as the integers that they spell, in place of their bits (Zohar et al., "Bit-Precise
//! Reasoning via Int-Blasting", 2022). The cost then does not grow with the width.
//!
//! Bitwise operators and shifts by unknown amounts are only bounded. So a refutation stands, but a
//! model must be evaluated before it is believed.

mod claim;
mod divide;
mod form;
mod translate;

pub(crate) use form::number;

use crate::blast::equivalence;
use crate::prove::sides;
use crate::word::{constant, subterms, width};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use probant_base::{Build, Lemma, Proof, Requests, Rewrite, constant_symbol, is_application};
use probant_format::{Function, Op, Rule, Table, Term, Terms};
use translate::{OPERATOR, Translator};

/// Arithmetic on narrower words is cheap in bits, and on wider ones dear in integers too.
const WIDTHS: [u32; 2] = [16, 1 << 12];
/// Arithmetic must have so many times the bits that are taken one by one.
const MAJORITY: u64 = 4;

#[derive(Default)]
pub struct Integers {
    translator: Translator,
    /// The integers of declared constants.
    declared: Vec<Term>,
}

impl Integers {
    /// Whether the words beneath `formulas` are wide, and their operators mostly arithmetic.
    pub fn suit(terms: &Terms, formulas: impl Iterator<Item = Term>) -> bool {
        let (mut arithmetic, mut bitwise) = (0, 0);
        for term in subterms(terms, formulas) {
            let first = terms.args(term).first().and_then(|&arg| terms.width(arg));
            let Some(bits) = terms.width(term).max(first) else { continue };
            match terms.op(term) {
                _ if bits > WIDTHS[1] => return false,
                Op::BvAdd | Op::BvNeg | Op::BvUle | Op::BvSle if bits >= WIDTHS[0] => {
                    arithmetic += u64::from(bits);
                }
                Op::BvMul | Op::BvUdiv | Op::BvUrem if bits >= WIDTHS[0] => {
                    arithmetic += MAJORITY * u64::from(bits);
                }
                Op::Bit(_) | Op::Extract { .. } => bitwise += 1,
                _ if terms.width(term).is_some() && Translator::is_opaque(terms, term) => {
                    bitwise += u64::from(bits);
                }
                _ => {}
            }
        }
        arithmetic > MAJORITY * bitwise
    }

    /// A formula that is equivalent to a positive `Eq`, `BvUle`, `BvSle` or `Bit` atom.
    pub fn atom(&mut self, proof: &mut Proof, atom: Term) -> Rewrite {
        let first = proof.terms.args(atom)[0];
        match (proof.terms.op(atom), proof.terms.op(first)) {
            (Op::Bit(position), Op::FromBits) => {
                equivalence(proof, atom, proof.terms.args(first)[position as usize], &[])
            }
            (op, _) => {
                let meaning = if op == Op::Eq {
                    equal_integers(proof, atom)
                } else {
                    comparison(proof, atom)
                };
                let (step, _) = self.translator.over_forms(proof, meaning.to);
                proof.by_chain(atom, step.to, &[meaning.id, step.id])
            }
        }
    }

    /// An integer term that equals the integer of `word`.
    pub fn term(&mut self, proof: &mut Proof, word: Term) -> Term {
        self.translator.word(proof, word).bounded.form.to_term(&mut proof.terms)
    }

    /// Requests what is known of an unknown that arithmetic has met. It is shown each only once.
    pub fn describe(&mut self, proof: &mut Proof, unknown: Term, requests: &mut Requests) {
        if let (Op::ToNat, &[word]) = (proof.terms.op(unknown), proof.terms.args(unknown)) {
            let step = self.translator.word(proof, word).restated(proof, unknown);
            if step.to != unknown {
                let clause = vec![proof.terms.equal(unknown, step.to)];
                return requests.lemmas.push(Lemma { clause, id: step.id });
            } else if is_application(&proof.terms, word) {
                requests.foreign.push(word);
            } else if constant_symbol(&proof.terms, word).is_some() {
                self.declared.push(unknown);
            }
            let clauses = (OPERATOR..).map_while(|index| proof.try_definition(unknown, index));
            requests.lemmas.extend(clauses);
        }
        let Some(bounded) = self.translator.unknowns.bounds.get(&unknown) else { return };
        requests.lemmas.extend(bounded.limits.each_ref().map(|limit| limit.lemma(proof)));
        if proof.terms.op(unknown) == Op::IntDiv {
            // Whether a word wraps is a case for the search, which starts with the one that it does not.
            let ([low, high], terms) = (bounded.range(), &mut proof.terms);
            let zero = number(terms, IBig::ZERO);
            requests.splits.extend((low < IBig::ZERO).then(|| terms.at_most(zero, unknown)));
            requests.splits.extend((high > IBig::ZERO).then(|| terms.at_most(unknown, zero)));
        }
    }

    /// The constant of the sort of `word` that spells `integer`.
    pub fn spelling(terms: &mut Terms, word: Term, integer: Option<RBig>) -> Term {
        let natural = integer.and_then(|it| UBig::try_from(it.numerator().clone()).ok());
        constant(terms, width(terms, word), natural.unwrap_or_default())
    }

    /// A table for each declared constant, given the values of unknowns.
    pub fn tables(&self, terms: &mut Terms, value: impl Fn(Term) -> Option<RBig>) -> Vec<Table> {
        let table = |&natural: &Term| {
            let word = terms.args(natural)[0];
            let symbol = constant_symbol(terms, word)?;
            let default = Integers::spelling(terms, word, value(natural));
            Some(Table { function: Function::Symbol(symbol), rows: Vec::new(), default })
        };
        self.declared.iter().filter_map(table).collect()
    }
}

/// A comparison of words, or a bit, as one of integers.
pub(crate) fn comparison(proof: &mut Proof, atom: Term) -> Rewrite {
    let meaning = proof.definition(atom, 0);
    Rewrite { to: proof.terms.args(meaning.clause[0])[1], id: meaning.id }
}

/// `a = b` as `⟦a⟧ = ⟦b⟧`.
fn equal_integers(proof: &mut Proof, atom: Term) -> Rewrite {
    let backward = proof.definition(atom, 0);
    let to = !backward.clause[1];
    proof.by_implications(atom, to, move |proof| {
        let (clause, pairs) = (vec![!atom, to], vec![sides(&proof.terms, to).into()]);
        [proof.later(Rule::Congruence { clause, units: Vec::new(), pairs }), backward.id]
    })
}
