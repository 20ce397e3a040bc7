//! Resolution, slots and the verdicts of DIMACS problems.

use probant_check::ResolutionError::*;
use probant_check::{Answer, Checker, Fault};
use probant_format::dimacs::{self, MAX_VARIABLE};
use probant_format::{ClauseId, Model, Rule, Step, Term, Verdict, certificate};
use std::sync::Arc;

fn clause(literals: &[i32]) -> Vec<Term> {
    literals.iter().map(|&l| Term::at(l.unsigned_abs() as usize).negated_if(l < 0)).collect()
}

fn ids(slots: &[u32]) -> Vec<ClauseId> {
    slots.iter().copied().map(ClauseId).collect()
}

pub fn derive(slot: u32, rule: Rule) -> Step {
    Step::Derive { slot: ClauseId(slot), rule }
}

pub fn rup(slot: u32, literals: &[i32], hints: &[u32]) -> Step {
    derive(slot, Rule::Rup { clause: clause(literals), hints: ids(hints) })
}

pub fn rat(slot: u32, literals: &[i32], hints: &[u32], cases: &[(u32, &[u32])]) -> Step {
    let cases = cases.iter().map(|(candidate, hints)| (ClauseId(*candidate), ids(hints))).collect();
    derive(slot, Rule::Rat { clause: clause(literals), hints: ids(hints), cases })
}

pub fn delete(slots: &[u32]) -> Step {
    Step::Delete(ids(slots))
}

/// Its digest is filled in by `encoded` or `replay`.
fn verdict(verdict: Verdict) -> Step {
    Step::Verdict { digest: [0; 32], verdict }
}

pub fn unsat(slot: u32) -> Step {
    verdict(Verdict::Unsat { clause: ClauseId(slot), core: Vec::new() })
}

pub fn sat(values: &[bool]) -> Step {
    verdict(Verdict::Assignment(values.into()))
}

/// The body of a frame with these steps, whose verdicts get the problem's digest.
pub fn encoded(problem: &[u8], steps: &[Step]) -> Vec<u8> {
    let mut body = Vec::new();
    for mut step in steps.iter().cloned() {
        if let Step::Verdict { digest, .. } = &mut step {
            *digest = dimacs::read(problem).unwrap().digest();
        }
        certificate::encode(&step, &mut body);
    }
    body
}

fn replay(body: &str, steps: &[Step]) -> Result<(Checker, Vec<Answer>), Fault> {
    let cnf = Arc::new(dimacs::read(format!("p cnf 0 0\n{body}").as_bytes()).unwrap());
    let (mut checker, mut answers) = (Checker::for_dimacs(Arc::clone(&cnf)), Vec::new());
    assert!(!checker.is_for_script());
    for mut step in steps.iter().cloned() {
        if let Step::Verdict { digest: blank @ [0, ..], .. } = &mut step {
            *blank = cnf.digest();
        }
        let certified = checker.step(&mut step).map_err(|refusal| refusal.fault)?;
        answers.extend(certified.flatten().map(|certified| certified.answer()));
    }
    Ok((checker, answers))
}

fn expect(body: &str, cases: &[(&[Step], Option<Fault>)]) {
    for (steps, fault) in cases {
        assert_eq!(replay(body, steps).err(), *fault, "{steps:?}");
    }
}

#[test]
fn hints_propagate_to_a_conflict() {
    expect(
        "1 2 0  -1 2 0  -2 3 3 0  1 -1 4 0",
        &[
            (&[rup(4, &[2], &[0, 1])], None),
            (&[rup(4, &[2], &[0])], Some(NoConflict.into())),
            (&[rup(4, &[2], &[0, 0, 3, 1, 99])], None),
            (&[rup(4, &[3], &[0, 1, 2])], Some(NotUnit(ClauseId(0)).into())),
            (&[rup(4, &[3], &[2, 0, 1])], None),
            (&[rup(4, &[-2, 3], &[2]), rup(5, &[-2, 3, 3], &[2])], None),
            (&[rup(4, &[-2], &[2])], Some(NoConflict.into())),
            (&[rup(4, &[4], &[3])], Some(NotUnit(ClauseId(3)).into())),
            (&[rup(4, &[9, -9], &[])], None),
            (&[rup(4, &[9, 9], &[])], Some(NoConflict.into())),
            (&[rup(4, &[2], &[4])], Some(Fault::EmptySlot(ClauseId(4)))),
            // The first step's assignment must be gone in the second.
            (&[rup(4, &[2], &[0, 1]), rup(5, &[], &[4])], Some(NoConflict.into())),
        ],
    );
}

#[test]
fn slots_are_dense_and_used_again() {
    let [zero, two, three] = [0, 2, 3].map(ClauseId);
    expect(
        "1 2 0  0",
        &[
            (&[delete(&[0]), rup(0, &[], &[1]), rup(2, &[], &[0])], None),
            (&[rup(0, &[], &[1])], Some(Fault::SlotNotFree(zero))),
            (&[rup(3, &[], &[1])], Some(Fault::SlotNotFree(three))),
            (&[delete(&[0]), rup(2, &[1, 2], &[0])], Some(Fault::EmptySlot(zero))),
            (&[delete(&[0, 0])], Some(Fault::EmptySlot(zero))),
            (&[delete(&[2])], Some(Fault::EmptySlot(two))),
        ],
    );
}

#[test]
fn reclaiming_memory_moves_clauses_unchanged() {
    let long: Vec<i32> = (1..40).collect();
    let moved = [rup(1, &long, &[0]), rup(2, &[1, 2], &[0]), delete(&[0, 1])];
    for (last, fault) in [
        (rup(0, &[1, 2], &[2]), None),
        (rup(0, &[1], &[2]), Some(NoConflict.into())),
        (rup(0, &long, &[1]), Some(Fault::EmptySlot(ClauseId(1)))),
    ] {
        assert_eq!(replay("1 0", &[&moved[..], &[last]].concat()).err(), fault);
    }
}

#[test]
fn rat_covers_every_clause_with_the_negated_pivot() {
    let open = |slot| Some(OpenCase(ClauseId(slot)).into());
    let both: &[(u32, &[u32])] = &[(1, &[3]), (0, &[2])];
    let truth = Rule::Rat { clause: vec![Term::FALSE], hints: Vec::new(), cases: Vec::new() };
    expect(
        "-1 2 0  -1 3 0  2 4 0  3 4 0",
        &[
            (&[rat(4, &[1, 4], &[], both)], None),
            (&[rat(4, &[1, 4], &[2, 3], &[])], None),
            (&[rat(4, &[1, 4], &[], &both[1..])], open(1)),
            (&[rat(4, &[1, 4], &[], &[(0, &[2]), (1, &[2])])], open(1)),
            (&[rat(4, &[1], &[], &[])], open(0)),
            (&[rat(4, &[1, -2], &[], &[])], open(1)),
            (&[delete(&[1]), rat(4, &[1, -2], &[], &[])], None),
            (&[rat(4, &[2, 4], &[2], &[]), rup(5, &[], &[4])], Some(NotUnit(ClauseId(4)).into())),
            (&[rat(4, &[5], &[], &[]), rat(5, &[-5], &[], &[])], open(4)),
            (&[rat(4, &[5], &[], &[]), rup(5, &[-6, 5], &[4]), rat(6, &[6], &[], &[])], open(5)),
            (
                &[
                    rat(4, &[5], &[], &[]),
                    delete(&[4]),
                    rat(4, &[6], &[], &[]),
                    rat(5, &[-5], &[], &[]),
                ],
                None,
            ),
            (&[rat(4, &[], &[], &[])], Some(NoPivot.into())),
            (&[derive(4, truth)], Some(NoPivot.into())),
        ],
    );
}

#[test]
fn occurrence_lists_survive_being_dropped() {
    let churn = (2..40).flat_map(|variable| [rat(1, &[variable, 1], &[], &[]), delete(&[1])]);
    let steps = Vec::from_iter(churn.chain([rat(1, &[-1], &[], &[])]));
    assert_eq!(replay("1 0", &steps).err(), Some(OpenCase(ClauseId(0)).into()));
}

#[test]
fn verdicts_are_about_the_problem_as_read() {
    let beyond = MAX_VARIABLE as i32 + 1;
    let with_core = verdict(Verdict::Unsat { clause: ClauseId(0), core: vec![0] });
    let foreign = Step::Verdict { digest: [1; 32], verdict: Verdict::Unknown };
    expect(
        "1 2 0  -1 0",
        &[
            (&[sat(&[false, true])], None),
            (&[delete(&[1]), sat(&[true, true])], Some(Fault::FalseClause(2))),
            (&[sat(&[false, false])], Some(Fault::FalseClause(1))),
            (&[sat(&[false])], Some(Fault::AssignmentLength { expected: 2, found: 1 })),
            (&[unsat(1)], Some(Fault::OutsideCore(0))),
            (&[with_core], Some(Fault::NoFormula(0))),
            (&[foreign], Some(Fault::Digest)),
            (&[verdict(Verdict::Sat(Model::default()))], Some(Fault::OnlyScripts)),
            (&[Step::Forget], Some(Fault::OnlyScripts)),
            (&[derive(2, Rule::Evaluate { term: Term::TRUE })], Some(Fault::OnlyScripts)),
            (&[rup(2, &[beyond], &[])], Some(Fault::Variable(beyond as usize))),
            (&[verdict(Verdict::Unknown), sat(&[false, true])], Some(Fault::NoQuery)),
        ],
    );
    expect("0", &[(&[unsat(0)], None), (&[unsat(0), unsat(0)], Some(Fault::NoQuery))]);
}

#[test]
fn enumeration_excludes_only_checked_assignments() {
    let exclude = |slot, position| derive(slot, Rule::Assume { position });
    let (first, second) = (sat(&[true, false]), sat(&[true, true]));
    let all =
        [first.clone(), exclude(1, 0), second, exclude(2, 1), rup(3, &[], &[0, 1, 2]), unsat(3)];
    let body = "1 1 0";
    let with_two =
        |steps: &[Step]| replay(&format!("{body} 2 -2 0"), &[&[delete(&[1])], steps].concat());
    assert_eq!(with_two(&all).unwrap().1, [Answer::Sat, Answer::Sat, Answer::Unsat]);
    assert_eq!(with_two(&[exclude(1, 0)]).err(), Some(Fault::NoFormula(0)));
    assert_eq!(with_two(&[first.clone(), first.clone()]).err(), Some(Fault::RepeatedAssignment));
    let early = [first.clone(), exclude(1, 0), rup(2, &[], &[0, 1])];
    assert_eq!(with_two(&early).err(), Some(NoConflict.into()));
    let narrowed = [rat(1, &[-2], &[], &[]), first, exclude(2, 0)];
    assert_eq!(with_two(&narrowed).err(), Some(Fault::ExclusionAfterRat));
}

#[test]
fn a_certificate_ends_with_a_verdict() {
    let end = |steps: &[Step]| replay("1 0", steps).unwrap().0.finish().map_err(|r| r.fault);
    assert_eq!(end(&[sat(&[true])]), Ok(()));
    assert_eq!(end(&[]), Err(Fault::Incomplete));
    assert_eq!(end(&[sat(&[true]), delete(&[0])]), Err(Fault::Incomplete));
}
