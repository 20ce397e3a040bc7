//! The lemmas about testers, each with its proof.

use probant_base::{Build, Lemma, Proof};
use probant_format::{Op, Rule, Term};

/// The unit clause that gives a tester's value on a constructor's term.
pub fn tested(proof: &mut Proof, built: Term, tested: u32) -> Lemma {
    let Op::Construct(_, own) = proof.terms.op(built) else { unreachable!("a constructor's term") };
    let holds = proof.definition(built, proof.terms.args(built).len() as u64);
    if own == tested {
        return holds;
    }
    let excludes = proof.definition(holds.clause[0], tested.into());
    let clause = vec![excludes.clause[1]];
    Lemma { id: proof.rup_later(&clause, &[holds.id, excludes.id]), clause }
}

/// That a true tester gives its argument a constructor. For one without fields, the converse too.
pub fn tester(proof: &mut Proof, tester: Term) -> Vec<Lemma> {
    let Op::Is(tested) = proof.terms.op(tester) else { unreachable!("a tester") };
    let rebuilt = proof.definition(tester, tested.into());
    let equation = rebuilt.clause[1];
    let built = proof.terms.args(equation)[1];
    if !proof.terms.args(built).is_empty() {
        return vec![rebuilt];
    }
    let holds = proof.definition(built, 0);
    let (clause, pairs) = (vec![tester, !equation], vec![(tester, holds.clause[0])]);
    let id = proof.later(Rule::Congruence { clause: clause.clone(), units: vec![holds.id], pairs });
    vec![rebuilt, Lemma { clause, id }]
}

/// That some constructor builds `term`, with a literal for each, starting at the one of the
/// smallest value. It is an equation for the only constructor or for one without fields, and a
/// tester otherwise.
pub fn cases(proof: &mut Proof, term: Term) -> Lemma {
    let sort = proof.terms.sort(term);
    let constructors = proof.terms.constructors(sort).expect("a datatype");
    let is_equation: Vec<bool> =
        constructors.iter().map(|fields| fields.is_empty() || constructors.len() == 1).collect();
    let (mut clause, mut hints) = (Vec::new(), Vec::new());
    for (constructor, is_equation) in (0..).zip(is_equation) {
        let mut literal = proof.terms.app(Op::Is(constructor), &[term]);
        if is_equation {
            let rebuilt = proof.definition(literal, constructor.into());
            literal = rebuilt.clause[1];
            hints.push(rebuilt.id);
        }
        clause.push(literal);
    }
    let first = proof.terms.app(Op::Is(0), &[term]);
    hints.push(proof.define(first, clause.len() as u64));
    clause.rotate_left(proof.terms.first_constructor(sort).expect("a datatype") as usize);
    Lemma { id: proof.rup_later(&clause, &hints), clause }
}
