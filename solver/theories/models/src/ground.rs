//! What this crate needs of a solver for ground formulas.

use probant_base::{Build, Lemma, Options, Proof, Reason, Stop};
use probant_format::{ClauseId, Model, Term};

/// A formula with the lasting proof of its unit clause.
pub type Unit = (Term, ClauseId);

pub enum Answer {
    /// The model has tables for [nameless constants](probant_base::constant_symbol) too.
    Sat(Model),
    /// Each literal of the clause negates an assumption.
    Unsat(Lemma),
}

/// An incremental solver to which a quantifier is an atom, and a witness a constant.
pub trait Ground: Send {
    /// `facts` begins with those of the previous call.
    fn check(
        &mut self,
        proof: &mut Proof,
        facts: &[Unit],
        assumptions: &[Term],
        stop: &Stop,
    ) -> Result<Answer, Reason>;
}

pub(crate) type NewGround = fn(&Options) -> Box<dyn Ground>;

/// What every step of the search needs.
pub(crate) struct Context<'a> {
    pub proof: &'a mut Proof,
    pub shapes: &'a mut crate::shapes::Shapes,
    pub stop: &'a Stop,
    pub options: &'a Options,
    pub new_ground: NewGround,
}

impl Context<'_> {
    /// Runs `work` on the same terms, with no proof kept.
    pub fn unproved<T>(&mut self, work: impl FnOnce(&mut Context<'_>) -> T) -> T {
        let mut scratch = Proof::for_script(None);
        std::mem::swap(&mut scratch.terms, &mut self.proof.terms);
        let result = work(&mut Context { proof: &mut scratch, shapes: self.shapes, ..*self });
        self.proof.terms = scratch.terms;
        result
    }
}

pub(crate) fn stuck(detail: &str) -> Reason {
    Reason::Quantifiers(detail.into())
}

/// The proofs that each literal of a clause implies its `disjunction`.
fn weakenings(proof: &mut Proof, disjunction: Term, literals: usize) -> Vec<ClauseId> {
    let count = if literals > 1 { literals as u64 } else { 0 };
    (0..count).map(|position| proof.define(disjunction, position)).collect()
}

/// A clause as one formula.
pub(crate) fn as_unit(proof: &mut Proof, lemma: &Lemma) -> Unit {
    let disjunction = proof.terms.any(&lemma.clause);
    let mut hints = weakenings(proof, disjunction, lemma.clause.len());
    hints.push(lemma.id);
    (disjunction, proof.rup_later(&[disjunction], &hints))
}

/// The inverse of [`as_unit`].
pub(crate) fn as_clause(proof: &mut Proof, clause: Vec<Term>, (disjunction, id): Unit) -> Lemma {
    let split = (clause.len() > 1).then(|| proof.define(disjunction, clause.len() as u64));
    let hints = Vec::from_iter(split.into_iter().chain([id]));
    Lemma { id: proof.rup_later(&clause, &hints), clause }
}
