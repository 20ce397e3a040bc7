//! Atoms as bounds on variables.
//!
//! An atom says `variable ≤ limit` with one literal and `variable ≥ next` with the other, where
//! `next` is the limit plus 1 for an integer variable and plus δ for a real one.
//!
//! Invariants: no two atoms have the same variable and limit. After `flush`, a binary lemma links
//! each atom to the next on its variable, so unit propagation does all reasoning on one variable.

use crate::variables::{Variable, Variables};
use hashbrown::HashTable;
use probant_base::{Lemma, Lit, Proof, Requests, Rewrite, Var};
use probant_format::{ClauseId, Number, Rule, Term};
use probant_number::{Delta, LinearForm, Linearizer, Rational};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::BuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    /// The side towards which a change of this sign goes.
    #[inline]
    pub fn of_sign(sign: i64) -> Side {
        if sign > 0 { Side::Upper } else { Side::Lower }
    }

    #[inline]
    pub fn sign(self) -> i64 {
        if self == Side::Upper { 1 } else { -1 }
    }

    /// The sign as a number.
    #[inline]
    pub fn unit(self) -> Rational {
        self.sign().into()
    }

    /// This side for a positive sign, the other for a negative one.
    #[inline]
    pub fn times(self, sign: i64) -> Side {
        Side::of_sign(self.sign() * sign)
    }

    /// Whether `value` lies strictly further to this side than `limit`.
    #[inline]
    pub fn exceeds(self, value: &Delta, limit: &Delta) -> bool {
        value.cmp(limit) as i64 == self.sign()
    }
}

impl std::ops::Not for Side {
    type Output = Side;

    #[inline]
    fn not(self) -> Side {
        self.times(-1)
    }
}

/// What one literal of an atom says: twice the atom's number, plus one for the upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound(u32);

impl Bound {
    /// Stands in for the reason of a limit that is only tried out.
    pub const TRIAL: Bound = Bound(u32::MAX);

    #[inline]
    fn new(atom: u32, side: Side) -> Bound {
        Bound(atom << 1 | side as u32)
    }

    #[inline]
    pub fn side(self) -> Side {
        if self.0 & 1 == 1 { Side::Upper } else { Side::Lower }
    }
}

impl std::ops::Not for Bound {
    type Output = Bound;

    #[inline]
    fn not(self) -> Bound {
        Bound(self.0 ^ 1)
    }
}

struct Atom {
    /// By side.
    limits: [Delta; 2],
    /// The Farkas multiplier that turns either literal into a bound with coefficient 1.
    weight: Rational,
    /// The literal and the term that state the upper bound.
    lit: Lit,
    term: Term,
}

/// The part of an atom that every assignment reads.
#[derive(Clone, Copy)]
struct Place {
    variable: Variable,
    /// Its position on the variable's ladder, once it is linked.
    rung: u32,
}

#[derive(Default)]
pub struct Atoms {
    atoms: Vec<Atom>,
    places: Vec<Place>,
    /// By variable of the engine: what its positive literal says.
    by_var: Vec<Option<Bound>>,
    by_limit: HashTable<(u64, u32)>,
    /// By variable: the upper bounds of its linked atoms, ascending.
    ladders: Vec<SmallVec<[Bound; 4]>>,
    /// The atoms before this one have been through `flush`.
    linked: usize,
    linearizer: Linearizer,
    form: LinearForm,
}

impl Atoms {
    pub fn count(&self) -> usize {
        self.atoms.len()
    }

    #[inline]
    fn atom(&self, bound: Bound) -> &Atom {
        &self.atoms[(bound.0 >> 1) as usize]
    }

    /// What `lit` says, if it belongs to an arithmetic atom.
    #[inline]
    pub fn bound(&self, lit: Lit) -> Option<Bound> {
        let positive = (*self.by_var.get(lit.var().index())?)?;
        Some(if lit.is_negated() { !positive } else { positive })
    }

    #[inline]
    pub fn variable(&self, bound: Bound) -> Variable {
        self.places[(bound.0 >> 1) as usize].variable
    }

    /// The position of a linked atom on its ladder.
    #[inline]
    pub fn rung(&self, bound: Bound) -> usize {
        self.places[(bound.0 >> 1) as usize].rung as usize
    }

    /// Whether `bound` is tighter than `other`, on the same side of the same variable. Both are linked.
    #[inline]
    pub fn is_tighter(&self, bound: Bound, other: Bound) -> bool {
        self.rung(other).cmp(&self.rung(bound)) as i64 == bound.side().sign()
    }

    #[inline]
    pub fn limit(&self, bound: Bound) -> &Delta {
        &self.atom(bound).limits[bound.side() as usize]
    }

    #[inline]
    pub fn weight(&self, bound: Bound) -> &Rational {
        &self.atom(bound).weight
    }

    #[inline]
    pub fn lit(&self, bound: Bound) -> Lit {
        self.atom(bound).lit.negated_if(bound.side() == Side::Lower)
    }

    #[inline]
    pub fn term(&self, bound: Bound) -> Term {
        self.atom(bound).term.negated_if(bound.side() == Side::Lower)
    }

    /// The upper bounds of the atoms on `variable`, ascending.
    #[inline]
    pub fn ladder(&self, variable: Variable) -> &[Bound] {
        self.ladders.get(variable.index()).map_or(&[], |ladder| ladder)
    }

    /// The tightest bound among some rungs of a ladder that follows from `limit` on this side.
    #[inline]
    pub fn tightest_implied(&self, rungs: &[Bound], side: Side, limit: &Delta) -> Option<Bound> {
        match side {
            Side::Upper => {
                let is_open = |rung: &Bound| self.limit(!*rung) <= limit;
                rungs.last().filter(|loosest| !is_open(loosest))?;
                Some(rungs[rungs.partition_point(is_open)])
            }
            Side::Lower => {
                let is_refuted = |rung: &Bound| self.limit(*rung) < limit;
                rungs.first().filter(|loosest| is_refuted(loosest))?;
                Some(!rungs[rungs.partition_point(is_refuted) - 1])
            }
        }
    }

    /// Makes `term`, an `Le`, the atom of `lit`, unless it is constant or means the same as a
    /// literal of an earlier atom.
    pub fn add(
        &mut self,
        proof: &mut Proof,
        variables: &mut Variables,
        (term, lit): (Term, Lit),
        requests: &mut Requests,
    ) -> Option<Rewrite> {
        self.linearizer.atom_into(&proof.terms, term, &mut self.form);
        if self.form.is_constant() {
            return Some(constant_rewrite(proof, term, !self.form.constant.is_positive()));
        }
        let scale = self.form.make_primitive();
        let variable = variables.intern(&proof.terms, &self.form, requests);
        // With a negative scale it is the atom's negation that bounds from above, and strictly.
        let flipped = scale.is_negative();
        let threshold = Delta::new(-&self.form.constant, -i64::from(flipped));
        let limits = if variables.is_integer(variable) {
            let floor = threshold.floor();
            [(&floor + Rational::ONE).into(), floor.into()]
        } else {
            [Delta::new(threshold.real.clone(), i64::from(!flipped)), threshold]
        };
        let (upper_lit, upper_term) = (lit.negated_if(flipped), term.negated_if(flipped));
        let weight = scale.abs().recip();
        let atom = Atom { limits, weight, lit: upper_lit, term: upper_term };
        let side = if flipped { Side::Lower } else { Side::Upper };

        let hash = FxBuildHasher.hash_one((variable, &atom.limits[0]));
        let same = |&(_, known): &(u64, u32)| {
            self.places[known as usize].variable == variable
                && self.atoms[known as usize].limits[0] == atom.limits[0]
        };
        if let Some(&(_, known)) = self.by_limit.find(hash, same) {
            let known = Bound::new(known, side);
            let weights = [&atom.weight, self.weight(known)].map(Rational::to_number);
            return Some(equivalence(proof, term, self.term(known), weights));
        }
        let number = self.atoms.len() as u32;
        self.by_limit.insert_unique(hash, (hash, number), |&(hash, _)| hash);
        self.atoms.push(atom);
        self.places.push(Place { variable, rung: 0 });
        self.name(lit.var(), Bound::new(number, if lit.is_negated() { !side } else { side }));
        None
    }

    fn name(&mut self, var: Var, positive: Bound) {
        if self.by_var.len() <= var.index() {
            self.by_var.resize(var.index() + 1, None);
        }
        self.by_var[var.index()] = Some(positive);
    }

    /// Puts the new atoms on their ladders and links them to their neighbours.
    pub fn flush(&mut self, proof: &mut Proof, variables: &Variables, requests: &mut Requests) {
        let upper = |atom: usize| Bound::new(atom as u32, Side::Upper);
        let mut fresh: Vec<Bound> = (self.linked..self.atoms.len()).map(upper).collect();
        fresh.sort_unstable_by_key(|&bound| (self.variable(bound), self.limit(bound)));
        self.ladders.resize_with(variables.count(), SmallVec::new);
        for (position, &bound) in fresh.iter().enumerate() {
            let variable = self.variable(bound);
            let ladder = self.ladder(variable);
            let rung = ladder.partition_point(|&other| self.limit(other) < self.limit(bound));
            if let Some(below) = rung.checked_sub(1) {
                requests.lemmas.push(self.link(proof, ladder[below], bound));
            }
            if let Some(&above) = ladder.get(rung) {
                let comes_between = |&next: &Bound| {
                    self.variable(next) == variable && self.limit(next) < self.limit(above)
                };
                if !fresh.get(position + 1).is_some_and(comes_between) {
                    requests.lemmas.push(self.link(proof, bound, above));
                }
            }
            let ladder = &mut self.ladders[variable.index()];
            ladder.insert(rung, bound);
            for (rung, moved) in (rung as u32..).zip(&ladder[rung..]) {
                self.places[(moved.0 >> 1) as usize].rung = rung;
            }
        }
        self.linked = self.atoms.len();
    }

    fn link(&self, proof: &mut Proof, tight: Bound, loose: Bound) -> Lemma {
        let clause = [!self.term(tight), self.term(loose)];
        let weights = [tight, loose].map(|bound| self.weight(bound).to_number());
        let id = proof.defer(move |proof| farkas(proof, &clause, &weights));
        Lemma { clause: clause.to_vec(), id }
    }
}

fn farkas(proof: &mut Proof, clause: &[Term], multipliers: &[Number]) -> ClauseId {
    let (clause, multipliers) = (clause.to_vec(), multipliers.to_vec());
    proof.derive(Rule::Farkas { clause, units: Vec::new(), multipliers })
}

fn constant_rewrite(proof: &mut Proof, atom: Term, holds: bool) -> Rewrite {
    proof.rewrite(atom, holds.into(), move |proof, equation| {
        let clause = vec![atom.negated_if(!holds)];
        let multipliers = vec![Number::Integer(1)];
        let id =
            proof.later(Rule::Farkas { clause: clause.clone(), units: Vec::new(), multipliers });
        proof.by_cases(&[equation], &[Lemma { clause, id }], &[equation])
    })
}

fn equivalence(proof: &mut Proof, from: Term, to: Term, weights: [Number; 2]) -> Rewrite {
    proof.by_implications(from, to, move |proof| {
        [[!from, to], [from, !to]].map(|clause| farkas(proof, &clause, &weights))
    })
}
