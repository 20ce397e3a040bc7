//! Proofs that two terms are equal. Each is lasting, and proves the unit clause `from = to`; on
//! Booleans that is equivalence. Not even the equation's term is made until the proof is needed.

use crate::proof::Goal;
use crate::{Build, Lemma, Proof};
use probant_format::{ClauseId, Number, Rule, Term};

/// What a term may be replaced with, and the lasting proof of `term = to`.
#[derive(Clone, Copy, Debug)]
pub struct Rewrite {
    pub to: Term,
    pub id: ClauseId,
}

impl Proof {
    /// `from = to` by a recipe that is given that equation as a term.
    pub fn rewrite(
        &mut self,
        from: Term,
        to: Term,
        recipe: impl FnOnce(&mut Proof, Term) -> ClauseId + Send + 'static,
    ) -> Rewrite {
        let id = self.defer(move |proof| {
            let equation = proof.terms.equal(from, to);
            recipe(proof, equation)
        });
        Rewrite { to, id }
    }

    /// `from = to` by symmetry and transitivity over `equations`.
    pub fn by_chain(&mut self, from: Term, to: Term, equations: &[ClauseId]) -> Rewrite {
        Rewrite { to, id: self.chain(Goal::Equation(from, to), None, None, equations) }
    }

    /// `from = to` from the unit clause `fact`, which is true and, if an equality, joins its sides.
    pub fn by_fact(&mut self, from: Term, to: Term, fact: ClauseId) -> Rewrite {
        Rewrite { to, id: self.chain(Goal::Equation(from, to), None, Some(fact), &[]) }
    }

    /// `from = to`, which have one operator, from the equations between their arguments. Of a
    /// conjunction, `to` may leave out those that equal `true`.
    pub fn by_congruence(&mut self, from: Term, to: Term, equations: &[ClauseId]) -> Rewrite {
        let pair = Some((from.positive(), to.positive()));
        Rewrite { to, id: self.chain(Goal::Equation(from, to), pair, None, equations) }
    }

    /// `from = to`, where `to` is the checker's `reduct` of `from` under `equations`.
    pub fn by_reduction(&mut self, from: Term, to: Term, equations: &[ClauseId]) -> Rewrite {
        Rewrite {
            to,
            id: self.chain(Goal::Equation(from, to), Some((from, from)), None, equations),
        }
    }

    /// `from = to` for arithmetic terms with the same linear form.
    pub fn by_linearity(&mut self, from: Term, to: Term) -> Rewrite {
        self.rewrite(from, to, |proof, equation| {
            let multipliers = vec![Number::Integer(1)];
            proof.later(Rule::Farkas { clause: vec![equation], units: Vec::new(), multipliers })
        })
    }

    /// `from = to` for Booleans, by the definitions of `from`, `to` and the terms in `unfold`.
    pub fn by_definitions(&mut self, from: Term, to: Term, unfold: &[Term]) -> Rewrite {
        if !self.is_on() {
            return Rewrite { to, id: Proof::NONE };
        }
        let mut unfold = unfold.to_vec();
        self.rewrite(from, to, move |proof, equation| {
            unfold.extend([equation, from, to]);
            proof.by_cases(&[equation], &[], &unfold)
        })
    }

    /// `from = to` for Booleans, by a recipe for the clauses `¬from ∨ to` and `from ∨ ¬to`.
    pub fn by_implications(
        &mut self,
        from: Term,
        to: Term,
        recipe: impl FnOnce(&mut Proof) -> [ClauseId; 2] + Send + 'static,
    ) -> Rewrite {
        self.rewrite(from, to, move |proof, equation| {
            let [forward, backward] = recipe(proof);
            let premises = [
                Lemma { clause: vec![!from, to], id: forward },
                Lemma { clause: vec![from, !to], id: backward },
            ];
            proof.by_cases(&[equation], &premises, &[equation])
        })
    }

    /// The lasting proof of the unit clause `rewrite.to`, from `fact`, the unit clause of the
    /// Boolean term that was rewritten.
    pub fn transport(&mut self, fact: ClauseId, rewrite: Rewrite) -> ClauseId {
        self.chain(Goal::Unit(rewrite.to), None, Some(fact), &[rewrite.id])
    }

    /// The lasting proof of `¬from ∨ to`, or of `from ∨ ¬to` if `backward`, from a rewrite of a
    /// Boolean term.
    pub fn implication(&mut self, from: Term, rewrite: Rewrite, backward: bool) -> ClauseId {
        self.defer(move |proof| {
            let clause = vec![from.negated_if(!backward), rewrite.to.negated_if(backward)];
            proof.later(Rule::Congruence { clause, units: vec![rewrite.id], pairs: Vec::new() })
        })
    }
}
