use crate::draft::{DECLARATIONS, Draft};
use probant_check::{Answer, Checker, Fault};
use probant_format::{ClauseId, Rule, Step, Term, Verdict};

fn refute(draft: &mut Draft) -> ClauseId {
    let hints = [draft.assume(1), draft.assume(0)];
    draft.rup(&[], &hints).unwrap()
}

#[test]
fn the_final_clause_negates_the_core() {
    let unsat = |core: &[u32]| {
        let mut draft = Draft::new("(assert p) (assert oops) (check-sat-assuming (q (not p)))");
        let clause = draft.rup(&["false", "(not p)", "p"], &[]).unwrap();
        draft.unsat(clause, core).map(|certified| certified.unwrap().core().to_vec())
    };
    assert_eq!(unsat(&[3, 0, 3]), Ok(vec![0, 3]));
    assert_eq!(unsat(&[0, 2]), Err(Fault::OutsideCore(2)));
    assert_eq!(unsat(&[3]), Err(Fault::OutsideCore(1)));
    assert_eq!(unsat(&[0, 1, 3]), Err(Fault::NoFormula(1)));
    assert_eq!(unsat(&[0, 3, 4]), Err(Fault::NoFormula(4)));
    let mut draft = Draft::new("(check-sat)");
    assert_eq!(draft.unsat(ClauseId(0), &[]), Err(Fault::EmptySlot(ClauseId(0))));
    let mut draft = Draft::new("(check-sat)");
    let truth = draft.rup(&["true"], &[]).unwrap();
    assert_eq!(draft.unsat(truth, &[]), Err(Fault::OutsideCore(0)));
}

#[test]
fn an_assumed_assertion_with_a_name_is_in_the_core() {
    let mut draft = Draft::new("(assert p) (assert (! (not p) :named no)) (check-sat)");
    let clause = refute(&mut draft);
    let certified = draft.unsat(clause, &[]).unwrap().unwrap();
    assert_eq!(
        (certified.query(), certified.answer(), certified.core()),
        (1, Answer::Unsat, &[1][..])
    );
}

#[test]
fn no_refutation_outlives_its_assertions() {
    for (between, is_live) in [
        ("(push) (assert q)", true),
        ("(pop)", false),
        ("(pop) (assert q)", false),
        ("(pop) (check-sat) (assert q)", false),
        ("(reset-assertions) (assert p) (assert q)", false),
        ("(reset) (assert true) (assert true)", false),
    ] {
        let text = format!("(assert p) (push) (assert (not p)) (check-sat) {between} (check-sat)");
        let mut draft = Draft::new(&text);
        let clause = refute(&mut draft);
        draft.unsat(clause, &[]).unwrap();
        if between.contains("check-sat") {
            draft.verdict(Verdict::Unknown).unwrap();
        }
        assert_eq!(draft.unsat(clause, &[]).err(), (!is_live).then_some(Fault::StaleAssumption));
    }
}

#[test]
fn assuming_a_newer_assertion_does_not_revive_a_stale_clause() {
    let mut draft = Draft::new(
        "(assert p) (push) (assert (not p)) (check-sat) (pop) (assert q) (check-sat) (check-sat)",
    );
    let clause = refute(&mut draft);
    draft.unsat(clause, &[]).unwrap();
    draft.assume(1);
    draft.sat(&[("p", &["true"]), ("q", &["true"])]).unwrap();
    assert_eq!(draft.unsat(clause, &[]), Err(Fault::StaleAssumption));
}

#[test]
fn forgetting_drops_clauses_names_and_staleness() {
    let forgotten = || {
        let scope = "(push) (assert (not p)) (check-sat) (pop)";
        let mut draft = Draft::new(&format!("(assert p) {scope} {scope}"));
        let clause = refute(&mut draft);
        draft.term("(f a)");
        draft.unsat(clause, &[]).unwrap();
        draft.forget();
        (draft, clause)
    };
    let (mut draft, old) = forgotten();
    assert_eq!(draft.unsat(old, &[]), Err(Fault::EmptySlot(old)));
    let named = Rule::Evaluate { term: Term::at(1) };
    assert_eq!(forgotten().0.derive(named), Err(Fault::UnknownTerm(1)));
    let (mut draft, _) = forgotten();
    let clause = refute(&mut draft);
    assert_eq!(draft.unsat(clause, &[]).unwrap().unwrap().query(), 2);
    assert_eq!(draft.checker.finish(), Ok(()));
}

#[test]
fn a_model_satisfies_every_assertion_and_assumption() {
    let sat = |text: &str, p: &str, q: &str| {
        Draft::new(text)
            .sat(&[("p", &[p]), ("q", &[q])])
            .map(|certified| certified.unwrap().answer())
    };
    let text = "(assert true) (assert p) (check-sat-assuming (q))";
    assert_eq!(sat(text, "true", "true"), Ok(Answer::Sat));
    assert_eq!(sat(text, "false", "true"), Err(Fault::FalseFormula(1)));
    assert_eq!(sat(text, "true", "false"), Err(Fault::FalseFormula(2)));
    for unread in ["(assert oops) (check-sat)", "(check-sat-assuming ((fp.isNaN p)))"] {
        assert_eq!(sat(unread, "true", "true"), Err(Fault::NoFormula(0)));
    }
}

#[test]
fn verdicts_match_the_queries() {
    let verdict = Step::Verdict { digest: [0; 32], verdict: Verdict::Unknown };
    assert_eq!(Draft::new("(check-sat)").step(verdict), Err(Fault::Digest));
    let after_one = |text: &str| {
        let mut draft = Draft::new(text);
        assert_eq!(draft.verdict(Verdict::Unknown), Ok(None));
        draft
    };
    let end = |text: &str| after_one(text).checker.finish().map_err(|refusal| refusal.fault);
    assert_eq!(after_one("(check-sat)").sat(&[]), Err(Fault::NoQuery));
    assert_eq!(end("(check-sat) (get-model) (oops"), Ok(()));
    assert_eq!(end("(check-sat) (exit) (check-sat)"), Ok(()));
    assert_eq!(end("(check-sat) (check-sat)"), Err(Fault::Incomplete));
    assert!(matches!(end("(check-sat-assuming (oops)) (check-sat)"), Err(Fault::LostQuery(_))));
}

#[test]
fn text_may_come_in_pieces() {
    let commands = "(assert p) (assert (not p)) (check-sat)";
    let mut draft = Draft::new(commands);
    let clause = refute(&mut draft);
    let expected = draft.unsat(clause, &[]).unwrap();
    let mut checker = Checker::for_script();
    assert!(checker.is_for_script());
    for piece in format!("{DECLARATIONS} {commands} (check-sat").as_bytes().chunks(7) {
        checker.feed(piece);
        checker.read_ahead();
    }
    checker.frame(&draft.body, |certified| assert_eq!(certified, expected)).unwrap();
    assert!(matches!(checker.finish().unwrap_err().fault, Fault::LostQuery(_)));
}
