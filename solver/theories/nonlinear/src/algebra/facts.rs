//! Polynomial facts, each with the way in which it follows from earlier ones.
//!
//! Invariant: a derived fact's polynomial, times its divisors, which are positive, is the sum of
//! its summands, and each summand has a sign that the checker can see.

use crate::claim::{Lemmas, Relation, number, step};
use crate::effort::Budget;
use crate::products::Monomials;
use probant_base::{Build, Lemma};
use probant_format::{ClauseId, Factor, Number, Rule, Term};
use probant_number::{LinearForm, MOST_DEGREE, Polynomial, Rational};
use rustc_hash::FxHashMap;

/// No fact or summand is larger, which keeps each step far within the checker's limits.
pub const MOST_MONOMIALS: usize = 400;
const MOST_PAIRS: usize = 1 << 12;
const MOST_BITS: usize = 1 << 11;
/// Nor is a sum written whose products have more unknowns in all.
const MOST_WORK: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FactId(u32);

/// A factor of a summand.
#[derive(Clone)]
pub enum Piece {
    Number(Rational),
    Fact(FactId),
    /// Only beside an equation.
    Any(Polynomial),
    Square(Polynomial),
}

pub type Summand = Vec<Piece>;

pub enum Origin {
    /// A hypothesis of the lemma, with the form under which the search has it, if it does.
    Given(Option<LinearForm>),
    Derived {
        summands: Vec<Summand>,
        divisors: Summand,
    },
    /// A positive integer is at least 1.
    Rounded(FactId),
}

pub struct Fact {
    pub polynomial: Polynomial,
    pub relation: Relation,
    pub origin: Origin,
}

#[derive(Default)]
pub struct Facts(Vec<Fact>);

impl std::ops::Index<FactId> for Facts {
    type Output = Fact;

    fn index(&self, id: FactId) -> &Fact {
        &self.0[id.0 as usize]
    }
}

impl Facts {
    pub fn push(&mut self, polynomial: Polynomial, relation: Relation, origin: Origin) -> FactId {
        self.0.push(Fact { polynomial, relation, origin });
        FactId(self.0.len() as u32 - 1)
    }

    /// What a summand comes to, unless that is too large.
    pub fn multiply(
        &self,
        summand: &[Piece],
        budget: &mut Budget<'_>,
    ) -> Option<(Polynomial, Relation)> {
        let (mut product, mut relation) = (Polynomial::constant(Rational::ONE), Relation::Above);
        for piece in summand {
            let (factor, times, own) = match piece {
                Piece::Number(value) => (&Polynomial::constant(value.clone()), 1, Relation::Above),
                Piece::Fact(id) => (&self[*id].polynomial, 1, self[*id].relation),
                Piece::Any(factor) => (factor, 1, Relation::AtLeast),
                Piece::Square(root) => (root, 2, Relation::AtLeast),
            };
            for _ in 0..times {
                let (pairs, bits) =
                    (product.size() * factor.size(), product.bits() + factor.bits());
                let fits = pairs <= MOST_PAIRS && product.degree() + factor.degree() <= MOST_DEGREE;
                budget.spend(4 * pairs + 4, bits).filter(|()| fits && bits <= MOST_BITS)?;
                product = product.times(factor);
            }
            relation = relation.min(own);
        }
        Some((product, relation))
    }

    /// Whether the checker can afford to multiply the sum out.
    pub fn is_affordable(&self, summands: &[Summand]) -> bool {
        let measure = |piece: &Piece| match piece {
            Piece::Number(_) => (1, 0),
            Piece::Fact(id) => (self[*id].polynomial.size(), self[*id].polynomial.degree()),
            Piece::Any(factor) => (factor.size(), factor.degree()),
            Piece::Square(root) => (root.size().pow(2), 2 * root.degree()),
        };
        let work = |summand: &Summand| {
            let times = |(a, m): (usize, usize), (b, n)| (a.saturating_mul(b), m + n);
            let (size, degree) = summand.iter().map(measure).fold((1, 1), times);
            size.saturating_mul(degree * summand.len())
        };
        summands.iter().map(work).fold(0, usize::saturating_add) <= MOST_WORK
    }

    /// Requests that the given facts beneath `summands`, whose sum is absurd, do not all hold.
    pub fn refute(&self, summands: &[Summand], monomials: &mut Monomials, lemmas: &mut Lemmas<'_>) {
        let mut needed = vec![false; self.0.len()];
        premises(summands).for_each(|id| needed[id.0 as usize] = true);
        for position in (0..self.0.len()).rev() {
            match &self.0[position].origin {
                Origin::Derived { summands, divisors } if needed[position] => {
                    let all = premises(summands.iter().chain([divisors]));
                    all.for_each(|id| needed[id.0 as usize] = true);
                }
                Origin::Rounded(id) if needed[position] => needed[id.0 as usize] = true,
                _ => {}
            }
        }
        let mut writer = Writer { monomials, lemmas, literals: FxHashMap::default() };
        let (mut clause, mut hints) = (Vec::new(), Vec::new());
        for (id, fact) in (0..).map(FactId).zip(&self.0).filter(|(id, _)| needed[id.0 as usize]) {
            let terms = &mut writer.lemmas.proof.terms;
            let form = match &fact.origin {
                Origin::Given(Some(form)) => form.clone(),
                _ => writer.monomials.form(terms, &fact.polynomial),
            };
            let literal = fact.relation.literal(terms, &form);
            match &fact.origin {
                Origin::Given(_) => clause.push(!literal),
                Origin::Derived { summands, divisors } => {
                    hints.extend(writer.derive(literal, fact.relation, summands, divisors));
                }
                Origin::Rounded(from) => {
                    let (clause, units) = (vec![!writer.literals[from], literal], Vec::new());
                    let multipliers = vec![Number::Integer(1); 2];
                    hints.push(writer.lemmas.proof.later(Rule::Farkas {
                        clause,
                        units,
                        multipliers,
                    }));
                }
            }
            writer.literals.insert(id, literal);
        }
        let mut hypotheses = Vec::new();
        let summands = summands.iter().map(|it| writer.factors(it, &mut hypotheses)).collect();
        let last = step(lemmas.proof, &hypotheses, None, monomials.expander.whole(), summands);
        if hints.is_empty() {
            return lemmas.request(last);
        }
        hints.push(last.id);
        let id = lemmas.proof.rup_later(&clause, &hints);
        lemmas.request(Lemma { clause, id });
    }
}

fn premises<'a>(summands: impl IntoIterator<Item = &'a Summand>) -> impl Iterator<Item = FactId> {
    let pieces = summands.into_iter().flatten();
    pieces.filter_map(|piece| if let Piece::Fact(id) = piece { Some(*id) } else { None })
}

/// Turns derivations into steps.
struct Writer<'a, 'b> {
    monomials: &'a mut Monomials,
    lemmas: &'a mut Lemmas<'b>,
    literals: FxHashMap<FactId, Term>,
}

impl Writer<'_, '_> {
    /// The clauses that propagate `literal` from its premises. An equation takes its two halves.
    fn derive(
        &mut self,
        literal: Term,
        relation: Relation,
        summands: &[Summand],
        divisors: &Summand,
    ) -> Vec<ClauseId> {
        if relation != Relation::Zero {
            return vec![self.inequality(literal, 1, summands, divisors)];
        }
        let terms = &mut self.lemmas.proof.terms;
        let (left, right) = (terms.args(literal)[0], terms.args(literal)[1]);
        let halves = [(terms.at_most(right, left), 1), (terms.at_most(left, right), -1)];
        let halves = halves.map(|(half, sign)| self.inequality(half, sign, summands, divisors));
        halves.into_iter().chain([self.lemmas.proof.define(literal, 0)]).collect()
    }

    fn inequality(
        &mut self,
        literal: Term,
        sign: i64,
        parts: &[Summand],
        by: &Summand,
    ) -> ClauseId {
        let mut hypotheses = vec![!literal];
        let mut summands: Vec<_> =
            parts.iter().map(|it| self.factors(it, &mut hypotheses)).collect();
        if sign < 0 {
            summands.iter_mut().for_each(|summand| summand.push(number(sign)));
        }
        summands.push([vec![Factor::Hypothesis(0)], self.factors(by, &mut hypotheses)].concat());
        let clause = hypotheses.iter().map(|&hypothesis| !hypothesis).collect();
        let (units, unknowns) = (Vec::new(), self.monomials.expander.whole().to_vec());
        self.lemmas.proof.later(Rule::Polynomial { clause, units, unknowns, summands })
    }

    fn factors(&mut self, summand: &Summand, hypotheses: &mut Vec<Term>) -> Vec<Factor> {
        let mut term = |polynomial: &Polynomial| {
            let terms = &mut self.lemmas.proof.terms;
            let form = self.monomials.form(terms, polynomial);
            form.to_term(terms, form.natural_sort(terms))
        };
        let factor = |piece: &Piece| match piece {
            Piece::Number(value) => number(value.clone()),
            Piece::Any(factor) => Factor::Term(term(factor)),
            Piece::Square(root) => Factor::Square(term(root)),
            Piece::Fact(id) => {
                let literal = self.literals[id];
                let known = hypotheses.iter().position(|&known| known == literal);
                Factor::Hypothesis(known.unwrap_or_else(|| {
                    hypotheses.push(literal);
                    hypotheses.len() - 1
                }) as u32)
            }
        };
        summand.iter().map(factor).collect()
    }
}
