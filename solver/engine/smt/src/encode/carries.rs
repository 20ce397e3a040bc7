//! The carries of adders and comparisons, each encoded as the majority of its three inputs.
//!
//! The reference circuits spell one as `ite(a = b, a, c)`. Taken gate by gate, `b ∧ c` would not
//! propagate it, and a comparison would need a second variable for each bit.

use super::Encoder;
use super::clauses::{Equivalence, TRUE};
use super::gates::{Key, by_gates};
use probant_base::{Lit, Proof, Var};
use probant_format::{ClauseId, Op, Sort, Term, Terms};

#[derive(Clone, Copy)]
pub(super) struct Carry {
    gate: Term,
    /// The condition of the gate compares the first two. Its branches are the first and the last.
    inputs: [Term; 3],
    /// Which branch is the first input.
    branch: u8,
}

impl Carry {
    fn of(terms: &Terms, gate: Term) -> Option<Carry> {
        let &[condition, then, otherwise] = terms.args(gate) else { return None };
        let (Op::Eq, &[p, q]) = (terms.op(condition), terms.args(condition)) else { return None };
        if terms.sort(p) != Sort::BOOL {
            return None;
        }
        [(0, then, otherwise), (1, otherwise, then)].into_iter().find_map(|(branch, x, z)| {
            let is_own = |(own, _): &(Term, Term)| own.positive() == x.positive();
            let (own, other) = [(p, q), (q, p)].into_iter().find(is_own)?;
            let differ = condition.is_negated() != (branch == 1);
            Some(Carry { gate, inputs: [x, other.negated_if(differ != (x != own)), z], branch })
        })
    }

    /// The literals that are false if all inputs but the `spare` one have `value`.
    fn all_but(self, spare: usize, value: bool) -> [Term; 2] {
        [1, 2].map(|step| self.inputs[(spare + step) % 3].negated_if(value))
    }

    /// The proof that the gate has `value` if all inputs but the `spare` one have.
    fn prove(self, proof: &mut Proof, spare: usize, value: bool) -> ClauseId {
        let Carry { gate, inputs: [x, y, _], branch } = self;
        let by_branch = |proof: &mut Proof, is_first: bool| {
            let branch = if is_first { branch } else { 1 - branch };
            proof.define(gate, u64::from(branch) + 2 * u64::from(value))
        };
        // The second input has `value` here, and the first has it unless it is the spare one.
        let by_condition = |proof: &mut Proof| {
            let condition = proof.terms.args(gate)[0];
            let holds = |side: Term| match side.positive() == x.positive() {
                true => (side == x) == (value != (spare == 0)),
                false => (side == y) == value,
            };
            let [p, q] = [0, 1].map(|side| holds(proof.terms.args(condition)[side]));
            proof.define(condition, 2 * u64::from(p == q) + u64::from(q))
        };
        let hints: &[ClauseId] = match spare {
            0 => &[by_branch(proof, false), by_branch(proof, true), by_condition(proof)],
            1 => &[by_branch(proof, true), by_branch(proof, false)],
            _ => &[by_branch(proof, true), by_condition(proof)],
        };
        let [first, second] = self.all_but(spare, value);
        proof.rup_later(&[gate.negated_if(!value), first, second], hints)
    }
}

impl Encoder {
    /// `gate` as a carry, unless the literals of its inputs are known to be constant or repeated.
    pub(super) fn as_carry(&self, terms: &Terms, gate: Term) -> Option<Carry> {
        let carry = Carry::of(terms, gate)?;
        let [x, y, z] = carry.inputs.map(|input| self.clauses.get(input).map(Lit::var));
        let is_degenerate = |(own, next): (Option<Var>, Option<Var>)| {
            own == Some(TRUE.var()) || own.is_some() && own == next
        };
        (![(x, y), (y, z), (z, x)].into_iter().any(is_degenerate)).then_some(carry)
    }

    pub(super) fn carry(&mut self, proof: &mut Proof, carry: Carry) -> Option<Equivalence> {
        let Carry { gate, inputs, .. } = carry;
        if Encoder::postpone(&mut self.tasks, &self.clauses, gate, &inputs) {
            return None;
        }
        let (key, negated) = Key::majority(inputs.map(|input| self.clauses.lit(input)));
        if let Some(&twin) = self.gates.known.get(&key) {
            let theirs = Carry::of(&proof.terms, twin).expect("only carries have such a key");
            let bridges = [carry, theirs].map(|it| self.bridges(&it.inputs));
            let conditions = [gate, twin].map(|it| proof.terms.args(it)[0]);
            return Some(by_gates(
                proof,
                gate,
                twin.negated_if(negated),
                bridges,
                Some(conditions),
            ));
        }
        self.gates.known.insert(key, gate.negated_if(negated));
        let lit = self.clauses.fresh(gate);
        for (spare, value) in (0..6u8).map(|case| (case / 2, case % 2 == 1)) {
            let id = proof.defer(move |proof| carry.prove(proof, spare.into(), value));
            let rest = carry.all_but(spare.into(), value);
            self.clauses.define(proof, lit.negated_if(!value), &rest, id);
        }
        None
    }
}
