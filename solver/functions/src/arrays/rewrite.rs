//! Simplification of reads, for the simplifier.

use probant_base::{Build, Proof, Rewrite};
use probant_format::{Op, Rule, Term};

/// One step at the root of a positive term whose arguments are simplified. The result may be
/// simplified further.
pub fn rewrite(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let (Op::Select, &[array, index]) = (proof.terms.op(term), proof.terms.args(term)) else {
        return None;
    };
    match (proof.terms.op(array), proof.terms.args(array)) {
        (Op::ConstArray(_), &[to]) => Some(Rewrite { to, id: proof.define(term, 0) }),
        (Op::Store, &[_, written, to]) if written == index => {
            Some(Rewrite { to, id: proof.define(array, 0) })
        }
        (Op::Store, &[base, written, _])
            if proof.terms.is_constant(written) && proof.terms.is_constant(index) =>
        {
            let to = proof.terms.app(Op::Select, &[base, index]);
            Some(proof.rewrite(term, to, move |proof, equation| {
                let clause = vec![!proof.terms.equal(written, index)];
                let apart = Rule::Congruence { clause, units: Vec::new(), pairs: Vec::new() };
                let hints = [proof.later(apart), proof.define(term, 0)];
                proof.rup_later(&[equation], &hints)
            }))
        }
        _ => None,
    }
}
