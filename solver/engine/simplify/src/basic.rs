//! Rewrites that hold at every sort, for terms that the checker's `reduct` leaves alone.

use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_check::evaluate::fold;
use probant_format::{Op, Rule, Sort, Term};

pub(crate) fn rewrite(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &proof.terms;
    match (terms.op(term), terms.args(term)) {
        (Op::Apply(_), _) => None,
        (Op::And, &[a, b]) if a == !b => Some(proof.by_definitions(term, Term::FALSE, &[])),
        (Op::And, _) => None,
        (Op::Ite, &[condition, then, otherwise]) => ite(proof, term, condition, then, otherwise),
        (_, args) if args.iter().all(|&arg| terms.is_constant(arg)) => {
            let to = fold(&mut proof.terms, term)?;
            Some(Rewrite { to, id: proof.later(Rule::Evaluate { term }) })
        }
        _ => None,
    }
}

fn ite(
    proof: &mut Proof,
    term: Term,
    condition: Term,
    then: Term,
    otherwise: Term,
) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    // What a branch comes to, given that the condition has the value `holds` there.
    let within = |branch: Term, holds: bool| match (terms.op(branch), terms.args(branch)) {
        (Op::Ite, &[inner, a, b]) if inner.positive() == condition.positive() => {
            (if (inner == condition) == holds { a } else { b }).negated_if(branch.is_negated())
        }
        _ => branch,
    };
    let branches = (within(then, true), within(otherwise, false));
    let to = if branches != (then, otherwise) {
        terms.app(Op::Ite, &[condition, branches.0, branches.1])
    } else if then.positive() == Term::TRUE {
        let holds = then == Term::TRUE;
        terms.all(&[!condition, otherwise.negated_if(holds)]).negated_if(holds)
    } else if otherwise.positive() == Term::TRUE {
        let holds = otherwise == Term::TRUE;
        terms.all(&[condition, then.negated_if(holds)]).negated_if(holds)
    } else {
        return None;
    };
    if terms.sort(term) == Sort::BOOL {
        return Some(proof.by_definitions(term, to, &[then, otherwise]));
    }
    Some(by_condition(proof, term, to, condition, [term, to, then, otherwise]))
}

/// `from = to` by the two cases of `condition`: in each, those of `candidates` that are `ite`s on
/// it equal one of their branches, and the equation follows by transitivity.
fn by_condition(
    proof: &mut Proof,
    from: Term,
    to: Term,
    condition: Term,
    candidates: [Term; 4],
) -> Rewrite {
    proof.rewrite(from, to, move |proof, equation| {
        let mut premises = Vec::new();
        for case in [condition, !condition] {
            let mut clause = vec![equation];
            for candidate in candidates {
                let tested = match (proof.terms.op(candidate), proof.terms.args(candidate)) {
                    (Op::Ite, &[tested, ..]) if tested.positive() == case.positive() => tested,
                    _ => continue,
                };
                let branch = proof.definition(candidate, u64::from(tested != case));
                clause.push(!branch.clause[1]);
                premises.push(branch);
            }
            let (units, pairs) = (Vec::new(), Vec::new());
            let id = proof.later(Rule::Congruence { clause: clause.clone(), units, pairs });
            premises.push(Lemma { clause, id });
        }
        proof.by_cases(&[equation], &premises, &[])
    })
}
