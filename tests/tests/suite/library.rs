//! The Rust API.

use probant::{Answer, Config, Error, Method, Outcome, Solver, Sort, Term};
use probant_tests::Sandbox;
use probant_tests::client::OUT_OF_REACH;
use std::time::Duration;

type Test = Result<(), Error>;

#[test]
fn terms_of_every_theory_get_their_values() -> Test {
    let mut solver = Solver::new();
    let key = solver.declare_sort("a key")?;
    let (a, b) = (solver.declare_const("a", &key)?, solver.declare_const("b", &key)?);
    solver.declare_fun("weight", &[key], &Sort::real())?;
    let weight = |key: &Term| Term::apply("weight", [key]);
    let memory = solver.declare_const("let", &Sort::array(&Sort::int(), &Sort::bit_vector(8)))?;
    let cell = Term::apply("select", [memory, Term::from(-1)]);
    solver.assert(&(weight(&a) * 3).equals(Term::fraction(-1, 2)))?;
    solver.assert(&weight(&b).greater_than(0).and(weight(&b).at_most(1)))?;
    solver.assert(&Term::apply("bvnot", [&cell]).equals(Term::bit_vector(5, 8)))?;

    assert_eq!(solver.check()?.answer(), Some(Answer::Sat));
    assert_eq!(solver.value(&weight(&a))?.as_fraction(), Some((-1, 6)));
    assert_eq!(solver.value(&weight(&a))?.as_integer(), None);
    assert_eq!(solver.value(&a.equals(&b))?.as_bool(), Some(false));
    assert_eq!(solver.value(&cell)?.as_integer(), Some(250));
    assert_eq!(solver.value(&cell)?.to_string(), "#b11111010");
    let chosen = a.equals(&b).or(false).implies(false).ite(i64::MIN, 0);
    assert_eq!(solver.value(&chosen)?.as_integer(), Some(i64::MIN.into()));
    assert!(solver.model()?.contains("(define-fun weight ((x!0 |a key|)) Real"));
    Ok(())
}

#[test]
fn cores_and_results_last_until_the_assertions_change() -> Test {
    let mut config = Config::default();
    (config.minimal_cores, config.method, config.seed) = (true, Method::Omega, 3);
    let mut solver = Solver::with_config(&config);
    let n = solver.declare_const("n", &Sort::int())?;
    solver.assert_named("idle", &n.at_least(-5))?;
    solver.assert_named("small", &n.less_than(0))?;
    let Outcome::Certified(certified) = solver.check_assuming(&[true.into(), n.equals(1)])? else {
        panic!("the query is easy");
    };
    assert_eq!((certified.query(), certified.answer()), (1, Answer::Unsat));
    assert_eq!(solver.certified(), Some(&certified));
    assert_eq!(
        (solver.unsat_core()?, solver.unsat_assumptions()?),
        (vec!["small".into()], vec![1])
    );
    assert!(matches!(solver.value(&n), Err(Error::Unavailable(_))));
    solver.push()?;
    assert_eq!(solver.certified(), None);
    assert!(matches!(solver.unsat_core(), Err(Error::Unavailable(_))));
    Ok(())
}

#[test]
fn a_wrong_call_is_an_error_and_never_leads_to_a_wrong_sat() -> Test {
    let mut solver = Solver::new();
    let p = solver.declare_const("p", &Sort::bool())?;
    for wrong in [
        solver.pop(),
        solver.declare_const("p", &Sort::bool()).map(drop),
        solver.declare_const("a|b", &Sort::int()).map(drop),
        solver.execute("(assert false) (assert").map(drop),
        solver.assert(&Term::text("p) (assert false")),
        solver.check_assuming(&[Term::symbol("q")]).map(drop),
    ] {
        assert!(matches!(wrong, Err(Error::Input(_))), "{wrong:?}");
    }
    assert_eq!(solver.check()?.answer(), Some(Answer::Sat));
    solver.push()?;
    assert!(solver.assert(&(&p + 1)).is_err());
    assert!(matches!(solver.check()?, Outcome::Unknown(why) if why.contains("left out")));
    solver.pop()?;
    assert_eq!(solver.check()?.answer(), Some(Answer::Sat));
    Ok(())
}

#[test]
fn shared_and_deep_terms_stay_small() -> Test {
    let mut solver = Solver::new();
    let (x, p) =
        (solver.declare_const("x", &Sort::int())?, solver.declare_const("p", &Sort::bool())?);
    let doubled = (0..100).fold(x.clone(), |sum, _| &sum + &sum);
    solver.assert(&doubled.equals(Term::text(&(1u128 << 101).to_string())))?;
    solver.assert(&(0..50_001).fold(p.clone(), |term, _| !term))?;
    assert_eq!(solver.check()?.answer(), Some(Answer::Sat));
    assert_eq!(
        (solver.value(&x)?.as_integer(), solver.value(&p)?.as_bool()),
        (Some(2), Some(false))
    );
    Ok(())
}

#[test]
fn a_query_ends_at_its_time_limit_or_when_another_thread_says_so() -> Test {
    let mut solver = Solver::new();
    solver.set_time_limit(Some(Duration::from_millis(20)));
    solver.execute(&format!("(reset) (push 1) {OUT_OF_REACH}"))?;
    assert_eq!(solver.check()?, Outcome::Unknown("timeout".into()));
    solver.set_time_limit(None);
    let interrupter = solver.interrupter();
    let searching = std::thread::spawn(move || (solver.check(), solver));
    std::thread::sleep(Duration::from_millis(20));
    interrupter.interrupt();
    let (outcome, mut solver) = searching.join().unwrap();
    assert_eq!(outcome?, Outcome::Unknown("interrupted".into()));
    solver.pop()?;
    assert_eq!(solver.check()?.answer(), Some(Answer::Sat));
    Ok(())
}

#[test]
fn what_is_saved_passes_offline() -> Test {
    let sandbox = Sandbox::default();
    let (script, proof) = (sandbox.path("script"), sandbox.path("proof"));
    assert!(matches!(Solver::new().save(&script, &proof), Err(Error::Unavailable(_))));
    let mut config = Config::default();
    config.keep_certificate = true;
    let mut solver = Solver::with_config(&config);
    solver.execute("(declare-const n Int)\r\n(check-sat) ; a remark")?;
    solver.assert(&(Term::symbol("n") * 2).equals(1))?;
    solver.check()?;
    assert!(matches!(solver.save(&script, &script), Err(Error::Save(_))));
    solver.save(&script, &proof)?;
    let expected = ["query 1: sat, certified", "query 2: unsat, certified"];
    assert_eq!(sandbox.check(&["script", "proof"]).lines(), expected);
    Ok(())
}
