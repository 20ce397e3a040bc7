//! Rewrites that hold at every sort: constants, connectives, equality and `ite`.

use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_check::evaluate::fold;
use probant_format::{ClauseId, Op, Rule, Sort, Term};

pub(crate) fn rewrite(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &proof.terms;
    match (terms.op(term), terms.args(term)) {
        (Op::Apply(_), _) => None,
        (Op::And, _) => conjunction(proof, term),
        (Op::Ite, &[condition, then, otherwise]) => ite(proof, term, condition, then, otherwise),
        (Op::Eq, &[left, right]) if terms.sort(left) == Sort::BOOL => iff(proof, term, left, right),
        (Op::Eq, &[left, right]) if left == right => Some(reflexivity(proof, term)),
        (_, args) if args.iter().all(|&arg| terms.is_constant(arg)) => {
            let to = fold(&mut proof.terms, term)?;
            Some(Rewrite { to, id: proof.later(Rule::Evaluate { term }) })
        }
        _ => None,
    }
}

/// An `ite` as one of its branches, given that its condition is the constant `condition.to`.
pub(crate) fn take_branch(proof: &mut Proof, ite: Term, condition: Rewrite) -> Rewrite {
    let (args, side) = (proof.terms.args(ite), usize::from(condition.to == Term::FALSE));
    let (tested, to) = (args[0], args[1 + side]);
    proof.rewrite(ite, to, move |proof, equation| {
        let holds = settled(proof, tested, condition);
        let side = side as u64;
        if proof.terms.sort(ite) != Sort::BOOL {
            let case = proof.define(ite, side);
            return proof.rup_later(&[equation], &[holds, case]);
        }
        let hints = [holds, proof.define(ite, side), proof.define(equation, 3)];
        let is_false = proof.rup_later(&[equation, !ite], &hints);
        let hints = [holds, is_false, proof.define(ite, side + 2), proof.define(equation, 2)];
        proof.rup_later(&[equation], &hints)
    })
}

/// A conjunction as `false`, given that the conjunct at `position` is.
pub(crate) fn refute_conjunction(
    proof: &mut Proof,
    term: Term,
    position: usize,
    conjunct: Rewrite,
) -> Rewrite {
    proof.rewrite(term, Term::FALSE, move |proof, equation| {
        let fails = settled(proof, proof.terms.args(term)[position], conjunct);
        let hints = [fails, proof.define(term, position as u64), proof.define(equation, 2)];
        proof.rup_later(&[equation], &hints)
    })
}

/// The unit clause of `term` or of its negation, whichever its rewrite to a constant says.
fn settled(proof: &mut Proof, term: Term, constant: Rewrite) -> ClauseId {
    let clause = vec![term.negated_if(constant.to == Term::FALSE)];
    if term == constant.to {
        return proof.rup_later(&clause, &[]);
    }
    proof.later(Rule::Congruence { clause, units: vec![constant.id], pairs: Vec::new() })
}

fn reflexivity(proof: &mut Proof, term: Term) -> Rewrite {
    proof.by_implications(term, Term::TRUE, move |proof| {
        let holds = Rule::Congruence { clause: vec![term], units: Vec::new(), pairs: Vec::new() };
        [proof.rup_later(&[!term, Term::TRUE], &[]), proof.later(holds)]
    })
}

fn conjunction(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let args = proof.terms.args(term);
    let to = if matches!(args, &[a, b] if a == !b) {
        Term::FALSE
    } else if args.contains(&Term::TRUE) {
        let rest: Vec<Term> = args.iter().copied().filter(|&arg| arg != Term::TRUE).collect();
        proof.terms.all(&rest)
    } else if args.iter().all(|&arg| arg == args[0]) {
        args[0]
    } else {
        return None;
    };
    Some(proof.by_definitions(term, to, &[]))
}

fn iff(proof: &mut Proof, term: Term, left: Term, right: Term) -> Option<Rewrite> {
    let to = if left.positive() == right.positive() {
        Term::from(left == right)
    } else if left.positive() == Term::TRUE {
        right.negated_if(left.is_negated())
    } else if right.positive() == Term::TRUE {
        left.negated_if(right.is_negated())
    } else {
        return None;
    };
    Some(proof.by_definitions(term, to, &[]))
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
    let to = if then == otherwise {
        then
    } else if branches != (then, otherwise) {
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
