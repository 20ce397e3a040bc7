//! Reading over a store, as quantified lemmas.
//!
//! The theory of arrays decides without making the reads of the arrays in between, but patterns are
//! written in the expectation that those exist. Matching these lemmas makes them.

use probant_base::{Build, Lemma, Proof};
use probant_format::{Hint, Op, Sort, Term};

/// Carrying a read up to a store makes many terms that nothing asked for.
const UPWARD_WEIGHT: u32 = 4;

/// The unit clauses `∀a i v j. i = j ∨ store(a, i, v)[j] = a[j]` for one sort of arrays: one that
/// matches the left read, and one that matches the right.
pub fn read_over_write(proof: &mut Proof, array: Sort) -> [Lemma; 2] {
    let terms = &mut proof.terms;
    let (index, element) = terms.array_parts(array).expect("an array sort");
    let variables: Vec<Term> = (0..)
        .zip([array, index, element, index])
        .map(|(position, sort)| terms.app(Op::Variable(sort, position), &[]))
        .collect();
    let store = terms.app(Op::Store, &variables[..3]);
    let [above, below] = [store, variables[0]].map(|it| terms.app(Op::Select, &[it, variables[3]]));
    let cases = [terms.equal(variables[1], variables[3]), terms.equal(above, below)];
    let body = terms.any(&cases);
    [(&[above][..], 0), (&[store, below][..], UPWARD_WEIGHT)].map(|(pattern, weight)| {
        let terms = &mut proof.terms;
        let pattern = terms.app(Op::Hint(Hint::Pattern), pattern);
        let weight = terms.app(Op::Hint(Hint::Weight(weight)), &[]);
        let lemma = terms.app(Op::Forall(4), &[&variables[..], &[body, pattern, weight]].concat());
        let id = proof.defer(move |proof| {
            let witnessed = proof.definition(lemma, 0);
            let both = witnessed.clause[1];
            let read = proof.terms.args(proof.terms.args(both)[1])[0];
            let hints =
                [witnessed.id, proof.define(both, 0), proof.define(both, 1), proof.define(read, 0)];
            proof.rup_later(&[lemma], &hints)
        });
        Lemma { clause: vec![lemma], id }
    })
}
