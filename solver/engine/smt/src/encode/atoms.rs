//! Atoms: each goes to its theory, or is unfolded into an equivalent formula.

use super::Encoder;
use super::clauses::Equivalence;
use crate::theories::Owner;
use probant_base::{Build, Lemma, Lit, Proof, is_application};
use probant_format::definition::MAX_DISTINCT;
use probant_format::{ClauseId, Number, Op, Rule, Sort, SortKind, Term, Terms};

/// A `distinct` of more numbers or words goes to the functions, which split only on the pairs
/// that a model makes equal.
const MOST_UNFOLDED: usize = 200;

impl Encoder {
    /// Gives `term` a variable, or returns what it is equivalent to.
    pub(super) fn atom(&mut self, proof: &mut Proof, term: Term) -> Option<Equivalence> {
        let terms = &proof.terms;
        let Some(&first) = terms.args(term).first().filter(|_| !terms.op(term).is_opaque()) else {
            let lit = self.clauses.fresh(term);
            // Most stand for a choice among many, or switch a constraint on.
            self.clauses.engine.set_phase(!lit);
            self.propositions.push(term);
            return None;
        };
        let op = terms.op(term);
        let is_wide = op == Op::Distinct
            && terms.args(term).len() > MOST_UNFOLDED
            && terms.sort(first) != Sort::BOOL;
        let is_plain = self.is_guided()
            && matches!(op, Op::Eq | Op::Distinct)
            && terms.sort(first) != Sort::BOOL;
        if is_application(terms, term) || is_wide || is_plain || is_opaque(terms, terms.sort(first))
        {
            if op == Op::Distinct && !self.is_guided() {
                self.open_distincts.push(term);
            }
            return self.theory_atom(proof, term, Owner::Functions);
        }
        if op == Op::Distinct {
            return Some(unfold_distinct(proof, term));
        }
        self.sharing.note(terms, term);
        if terms.width(first).is_some() {
            let rewrite = self.sockets.blaster.atom(proof, term, &mut self.requests);
            if rewrite.to == term {
                // Words start at zero, where most gates above them are settled.
                let bit = self.clauses.fresh(term);
                self.clauses.engine.set_phase(!bit);
                return None;
            }
            self.uses.count(&proof.terms, rewrite.to);
            return Some(Equivalence::from_rewrite(proof, term, rewrite));
        }
        if self.is_guided() {
            return self.theory_atom(proof, term, Owner::Arith);
        }
        let lifted = self.lifting.unfold(proof, &mut self.uses, term);
        if let Some(formula) = lifted.or_else(|| self.binaries.unfold(proof, term)) {
            self.bypassing.extend((op == Op::Le).then_some(term));
            return Some(formula);
        }
        if op == Op::Eq {
            return Some(unfold_equality(proof, term));
        }
        self.theory_atom(proof, term, Owner::Arith)
    }

    fn theory_atom(&mut self, proof: &mut Proof, term: Term, owner: Owner) -> Option<Equivalence> {
        let lit = self.clauses.next_lit();
        let same = self.offer(proof, term, lit, owner);
        if same.is_none() {
            self.clauses.fresh(term);
            self.claim(lit, owner);
        }
        same
    }

    /// Tells a theory that `atom` is about to get `lit`. It may answer that the atom is
    /// equivalent to one that it has.
    pub(super) fn offer(
        &mut self,
        proof: &mut Proof,
        atom: Term,
        lit: Lit,
        owner: Owner,
    ) -> Option<Equivalence> {
        self.involve_theories();
        let same = match owner {
            Owner::Arith => self.theories.arith.add_atom(proof, atom, lit, &mut self.requests),
            Owner::Functions => {
                self.theories.functions.add_atom(proof, atom, lit, &mut self.requests)
            }
        };
        same.map(|rewrite| Equivalence::from_rewrite(proof, atom, rewrite))
    }

    pub(super) fn claim(&mut self, lit: Lit, owner: Owner) {
        if owner == Owner::Arith {
            self.clauses.track(lit);
        }
        self.theories.claim(lit, owner);
        self.clauses.engine.mark_atom(lit.var());
    }

    /// Requests, for each `distinct` that the assignment makes false, the clause that two of its
    /// arguments are equal. Most are asserted, and never need it.
    pub fn refute_false_distincts(&mut self, proof: &mut Proof) -> Result<(), String> {
        let is_false = |term: &mut Term| self.clauses.value(*term) == Some(false);
        for term in self.open_distincts.extract_if(.., is_false) {
            if proof.terms.args(term).len() > MAX_DISTINCT {
                self.stopped = true;
                return Err(format!("a negated distinct has more than {MAX_DISTINCT} arguments"));
            }
            self.requests.lemmas.push(proof.definition(term, 0));
        }
        Ok(())
    }
}

/// Whether only the theory of functions and arrays knows about equality at this sort.
fn is_opaque(terms: &Terms, sort: Sort) -> bool {
    matches!(
        terms.kind(sort),
        SortKind::Declared { .. } | SortKind::Array { .. } | SortKind::Datatype { .. }
    )
}

/// `a = b` as `a ≤ b ∧ b ≤ a`, so that arithmetic has one kind of atom.
fn unfold_equality(proof: &mut Proof, term: Term) -> Equivalence {
    let [a, b] = [0, 1].map(|side| proof.terms.args(term)[side]);
    let bounds = [proof.terms.at_most(a, b), proof.terms.at_most(b, a)];
    let both = proof.terms.app(Op::And, &bounds);
    let forward = proof.defer(move |proof| {
        let [below, above] = [0, 1].map(|side| weaken_equality(proof, term, bounds[side], side));
        let hints = [below, above, proof.define(both, 2)];
        proof.rup_later(&[!term, both], &hints)
    });
    let backward = proof.defer(move |proof| {
        let hints = [proof.define(both, 0), proof.define(both, 1), proof.define(term, 0)];
        proof.rup_later(&[term, !both], &hints)
    });
    Equivalence { to: both, forward, backward }
}

/// The proof of `a ≠ b ∨ bound`, where `bound` is `a ≤ b` for side 0 and `b ≤ a` for side 1.
pub(super) fn weaken_equality(
    proof: &mut Proof,
    equality: Term,
    bound: Term,
    side: usize,
) -> ClauseId {
    let multipliers = vec![Number::Integer(if side == 0 { 1 } else { -1 }), Number::Integer(1)];
    proof.later(Rule::Farkas { clause: vec![!equality, bound], units: Vec::new(), multipliers })
}

/// `distinct` as the conjunction of its disequalities.
fn unfold_distinct(proof: &mut Proof, term: Term) -> Equivalence {
    let args = proof.terms.args(term).to_vec();
    let count = args.len();
    let pairs = move || (0..count).flat_map(move |i| (i + 1..count).map(move |j| (i, j)));
    let differences: Vec<Term> =
        pairs().map(|(i, j)| !proof.terms.equal(args[i], args[j])).collect();
    let all = proof.terms.all(&differences);
    let unfold = move || if count > 2 { vec![all] } else { Vec::new() };
    let forward = proof.defer(move |proof| {
        let premises: Vec<Lemma> =
            pairs().map(|(i, j)| proof.definition(term, (i * count + j) as u64)).collect();
        proof.by_cases(&[!term, all], &premises, &unfold())
    });
    let backward = proof.defer(move |proof| {
        let clause = differences.iter().map(|&difference| !difference).chain([term]).collect();
        let premise = Lemma { clause, id: proof.define(term, 0) };
        proof.by_cases(&[term, !all], &[premise], &unfold())
    });
    Equivalence { to: all, forward, backward }
}
