//! The meaning of subterms that a theory takes for unknowns: `ite`, division, rounding.

use super::Encoder;
use super::atoms::weaken_equality;
use super::cases::Cases;
use probant_base::{Build, Lemma, Proof};
use probant_format::{ClauseId, Number, Op, Rule, Term};

impl Encoder {
    pub(super) fn define(&mut self, proof: &mut Proof, term: Term) {
        let count = match proof.terms.op(term) {
            // The bit-blaster has its own multiplexers.
            Op::Ite if proof.terms.width(term).is_none() => return self.define_ite(proof, term),
            Op::IntDiv | Op::ToInt => 2,
            Op::Mod | Op::RealDiv => 1,
            _ => 0,
        };
        for index in 0..count {
            let Lemma { clause, id } = proof.definition(term, index);
            self.add_clause(proof, None, &clause, id);
        }
    }

    fn define_ite(&mut self, proof: &mut Proof, ite: Term) {
        let cases = Cases::of(proof, &mut self.uses, ite);
        let is_arithmetic = proof.terms.sort(ite).is_arithmetic() && !self.is_guided();
        // Arithmetic needs only the two inequalities of each case, and no variable for the equation.
        if !is_arithmetic || self.theories.functions.knows(ite) {
            for case in &cases.cases {
                let equation = proof.terms.equal(ite, case.value);
                self.add_clause(proof, None, &[!case.guard, equation], case.id);
            }
        }
        if is_arithmetic {
            let unknown = self.lifting.shield(&mut proof.terms, ite);
            for side in 0..2 {
                self.bound_ite(proof, [ite, unknown], &cases, side);
            }
        }
    }

    /// Adds for each case the bound `unknown ≤ value` (side 0) or `value ≤ unknown` (side 1), where
    /// `unknown` equals the `ite`. If all the values are numbers, the weakest of these bounds
    /// holds outright, which tightens the linear relaxation.
    fn bound_ite(
        &mut self,
        proof: &mut Proof,
        [ite, unknown]: [Term; 2],
        cases: &Cases,
        side: usize,
    ) {
        let bound_by = |proof: &mut Proof, value: Term| {
            let sides = [unknown, value];
            proof.terms.at_most(sides[side], sides[1 - side])
        };
        let mut bounds = Vec::with_capacity(cases.cases.len());
        for &case in &cases.cases {
            let bound = bound_by(proof, case.value);
            let id = proof.defer(move |proof| {
                let equation = proof.terms.equal(ite, case.value);
                let hints = [case.id, weaken_equality(proof, equation, bound, side)];
                proof.rup_later(&[!case.guard, bound], &hints)
            });
            self.add_clause(proof, None, &[!case.guard, bound], id);
            bounds.push((bound, id));
        }

        let values = cases.cases.iter().map(|case| case.value);
        if !values.clone().all(|value| proof.terms.is_constant(value)) {
            return;
        }
        let number = |value: &Term| proof.terms.as_number(*value);
        let extreme = if side == 0 { values.max_by_key(number) } else { values.min_by_key(number) };
        let weakest = bound_by(proof, extreme.expect("an ite has a case"));
        let coverage = cases.coverage;
        let id = proof.defer(move |proof| {
            let mut hints: Vec<ClauseId> = Vec::new();
            for (bound, id) in bounds {
                let (clause, multipliers) = (vec![!bound, weakest], vec![Number::Integer(1); 2]);
                hints.extend([
                    proof.later(Rule::Farkas { clause, units: Vec::new(), multipliers }),
                    id,
                ]);
            }
            hints.push(coverage);
            proof.rup_later(&[weakest], &hints)
        });
        self.add_clause(proof, None, &[weakest], id);
    }
}
