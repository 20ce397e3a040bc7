//! What kinds of terms a term holds, which decides how its quantifiers are treated.

use crate::subterms::parts;
use probant_base::has_declared_part;
use probant_format::{Op, Sort, SortKind, Term, Terms, binder};
use rustc_hash::FxHashMap;

const QUANTIFIER: u8 = 1;
/// A declared function or an array is applied to a variable, or a quantifier holds a term of a declared sort.
const UNINTERPRETED: u8 = 2;
/// A variable occurs outside linear arithmetic and the connectives.
const NONLINEAR: u8 = 4;
/// A leaf that is no number.
const UNKNOWN: u8 = 8;
/// A term of a declared sort.
const DECLARED: u8 = 16;
/// A variable that is neither a Boolean nor a word.
const UNBOUNDED: u8 = 32;

#[derive(Default)]
pub struct Shapes {
    /// By term index.
    flags: Vec<u8>,
    /// Each closed quantifier's body at its witnesses.
    bodies: FxHashMap<Term, Term>,
}

impl Shapes {
    pub fn has_quantifier(&mut self, terms: &Terms, term: Term) -> bool {
        self.flags(terms, term) & QUANTIFIER != 0
    }

    /// Whether a ground model needs no completion for the term's quantifiers to be decided.
    pub(crate) fn is_interpreted(&mut self, terms: &Terms, term: Term) -> bool {
        self.flags(terms, term) & UNINTERPRETED == 0
    }

    /// Whether the search by models ends on the term: it is about linear arithmetic, or words.
    pub fn is_decidable(&mut self, terms: &Terms, term: Term) -> bool {
        let flags = self.flags(terms, term);
        flags & UNINTERPRETED == 0 && (flags & NONLINEAR == 0 || flags & UNBOUNDED == 0)
    }

    /// Whether projection can eliminate all of the term's quantifiers.
    pub(crate) fn is_linear(&mut self, terms: &Terms, term: Term) -> bool {
        self.flags(terms, term) & NONLINEAR == 0
    }

    /// The body of a closed quantifier at its witnesses, unless that is too large.
    pub(crate) fn body(&mut self, terms: &mut Terms, quantifier: Term) -> Option<Term> {
        if let Some(&body) = self.bodies.get(&quantifier) {
            return Some(body);
        }
        let witnesses = binder::witnesses(terms, quantifier)?;
        let body = binder::instance(terms, quantifier, &witnesses)?;
        self.bodies.insert(quantifier, body);
        Some(body)
    }

    #[inline]
    fn flags(&mut self, terms: &Terms, term: Term) -> u8 {
        for new in (self.flags.len()..=term.index()).map(Term::at) {
            let inherited =
                parts(terms, new).iter().fold(0, |all, it| all | self.flags[it.index()]);
            let is_declared = matches!(terms.kind(terms.sort(new)), SortKind::Declared { .. });
            let declared = if is_declared { DECLARED } else { 0 };
            self.flags.push(inherited | declared | self.own_flags(terms, new, inherited));
        }
        self.flags[term.index()]
    }

    fn own_flags(&self, terms: &Terms, term: Term, inherited: u8) -> u8 {
        let is_number = |at: usize| self.flags[terms.args(term)[at].index()] & UNKNOWN == 0;
        match terms.op(term) {
            Op::Forall(_) if inherited & DECLARED != 0 => QUANTIFIER | NONLINEAR | UNINTERPRETED,
            Op::Forall(_) => QUANTIFIER,
            Op::Variable(Sort::BOOL, _) => UNKNOWN,
            Op::Variable(Sort::INT | Sort::REAL, _) => UNKNOWN | UNBOUNDED,
            Op::Variable(..) if terms.width(term).is_some() => UNKNOWN | NONLINEAR,
            Op::Variable(sort, _) if has_declared_part(terms, sort) => {
                UNKNOWN | NONLINEAR | UNINTERPRETED
            }
            Op::Variable(..) => UNKNOWN | NONLINEAR | UNBOUNDED,
            Op::Apply(_) | Op::Witness(_) | Op::Bound(..) if terms.is_closed(term) => UNKNOWN,
            _ if terms.is_closed(term) => 0,
            Op::Apply(_) | Op::Select => NONLINEAR | UNINTERPRETED,
            Op::And | Op::Eq | Op::Ite | Op::Distinct | Op::Add | Op::Le => 0,
            Op::ToReal | Op::ToInt => 0,
            Op::Mul if is_number(0) => 0,
            Op::Mul | Op::RealDiv | Op::IntDiv | Op::Mod if is_number(1) => 0,
            _ => NONLINEAR,
        }
    }
}
