//! What selectors, testers and equalities come to on constructors' terms.

use crate::lemmas;
use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_format::{Op, Rule, Term};

/// One step at the root of a term whose arguments are simplified.
pub fn rewrite(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &proof.terms;
    let (&first, rest) = terms.args(term).split_first()?;
    match (terms.op(term), terms.op(first)) {
        (Op::Field(constructor, field), Op::Construct(_, own)) if constructor == own => {
            let to = terms.args(first)[field as usize];
            Some(Rewrite { to, id: proof.define(first, field.into()) })
        }
        (Op::Is(tested), Op::Construct(_, own)) => {
            let fact = lemmas::tested(proof, first, tested).id;
            Some(proof.by_fact(term, (tested == own).into(), fact))
        }
        (Op::Is(tested), _) => match terms.constructors(terms.sort(first))? {
            [_] => {
                let fact = proof.define(term, 1);
                Some(proof.by_fact(term, Term::TRUE, fact))
            }
            constructors if constructors[tested as usize].is_empty() => {
                let both = lemmas::tester(proof, term);
                let ids = [both[0].id, both[1].id];
                Some(proof.by_implications(term, both[0].clause[1], move |_| ids))
            }
            _ => None,
        },
        (Op::Eq, own @ Op::Construct(..)) => match terms.op(rest[0]) {
            other if other == own => Some(equal_fields(proof, term, [first, rest[0]])),
            Op::Construct(..) => {
                let (clause, units, pairs) = (vec![!term], Vec::new(), Vec::new());
                let fact = proof.later(Rule::Congruence { clause, units, pairs });
                Some(proof.by_fact(term, Term::FALSE, fact))
            }
            _ => None,
        },
        _ => None,
    }
}

/// An equation between two terms of one constructor, as the equations between their fields.
fn equal_fields(proof: &mut Proof, equation: Term, sides: [Term; 2]) -> Rewrite {
    let terms = &mut proof.terms;
    let mut fields = Vec::new();
    for field in 0..terms.args(sides[0]).len() {
        let [left, right] = sides.map(|side| terms.args(side)[field]);
        fields.extend((left != right).then(|| (field as u64, terms.equal(left, right))));
    }
    let all = terms.all(&Vec::from_iter(fields.iter().map(|&(_, equal)| equal)));
    proof.rewrite(equation, all, move |proof, goal| {
        let mut premises = Vec::new();
        let mut add = |proof: &mut Proof, clause: Vec<Term>, units, pair| {
            let rule = Rule::Congruence { clause: clause.clone(), units, pairs: vec![pair] };
            premises.push(Lemma { clause, id: proof.later(rule) });
        };
        for &(field, equal) in &fields {
            let units = sides.map(|side| proof.definition(side, field));
            let [left, right] = units.each_ref().map(|unit| proof.terms.args(unit.clause[0])[0]);
            add(proof, vec![!equation, equal], units.map(|unit| unit.id).into(), (left, right));
        }
        let clause = fields.iter().map(|&(_, equal)| !equal).chain([equation]).collect();
        add(proof, clause, Vec::new(), sides.into());
        proof.by_cases(&[goal], &premises, &[goal, all])
    })
}
