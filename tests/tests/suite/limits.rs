//! Limits on work and memory, and very short limits on time.

use probant_tests::client::OUT_OF_REACH;
use probant_tests::{Sandbox, dialogue, solver, statistic};

#[test]
fn a_resource_limit_ends_each_query_at_the_same_count_in_every_run() {
    let queries = format!(
        "(push) {OUT_OF_REACH} (check-sat) (get-info :reason-unknown) (get-info :rlimit) (pop)
        (check-sat) (reset) (get-info :rlimit)"
    );
    let by_flag = Sandbox::default().run(&solver(), &["--rlimit", "50000"], &queries).stdout;
    for option in [":rlimit", ":RLIMIT", ":reproducible-resource-limit"] {
        assert_eq!(dialogue(&format!("(set-option {option} 50000) {queries}")).stdout, by_flag);
    }
    let ["unknown", "(:reason-unknown \"resource limit\")", count, "sat", "(:rlimit 0)"] =
        by_flag.lines().collect::<Vec<_>>()[..]
    else {
        panic!("{by_flag}");
    };
    let count: u64 = count.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap();
    assert!((50_001..100_000).contains(&count), "{count}");
}

#[test]
fn every_theory_counts_its_work() {
    let pigeons = |sort: &str, bounds: fn(usize) -> String| {
        let names: Vec<String> = (0..13).map(|n| format!("p{n}")).collect();
        let declare = |(n, name)| format!("(declare-const {name} {sort}) (assert {})", bounds(n));
        let declared: String = names.iter().enumerate().map(declare).collect();
        format!("(push) {declared} (assert (distinct {}))", names.join(" "))
    };
    for problem in [
        pigeons("Int", |n| format!("(< 0 (+ (* 2 p{n}) (* 3 p0)) 24)")),
        pigeons("(_ BitVec 9)", |n| format!("(bvult (bvmul p{n} p{n}) (_ bv2 9))")),
    ] {
        let script = format!("(set-option :rlimit 300) {problem} (check-sat)");
        assert!(statistic(&script, "unknown", "rlimit-count") > 300);
    }
}

#[test]
fn a_memory_limit_gives_unknown_and_the_dialogue_goes_on() {
    let script = "(push) (define-sort W () (_ BitVec 4000))
        (declare-const x W) (declare-const y W) (declare-const z W)
        (assert (= (bvudiv (bvmul x y) z) (bvadd (bvurem y (bvmul z z)) (_ bv77777 4000))))
        (assert (= (bvmul x z) (bvnot (bvmul y (bvlshr y z))))) (assert (bvugt z (_ bv1000 4000)))
        (check-sat) (get-info :reason-unknown) (pop) (check-sat)";
    let run = Sandbox::default().run(&solver(), &["--memory", "40"], script);
    assert_eq!(run.lines(), ["unknown", "(:reason-unknown \"memout\")", "sat"], "{run:?}");
}

#[test]
fn a_prelude_is_encoded_once_however_short_the_limit() {
    let fact = |n: usize| format!("(declare-const c{n} Int) (assert (or (p c{n}) (p (f c{n}))))");
    let script = format!(
        "(declare-fun p (Int) Bool) (declare-fun f (Int) Int) {} (set-option :timeout 1) {}
        (get-info :all-statistics)",
        (0..6000).map(fact).collect::<String>(),
        "(push) (assert (not (or (p c7) (p (f c7))))) (check-sat) (pop)".repeat(20),
    );
    let output = dialogue(&script).stdout;
    assert!(output.contains("unsat") && !output.contains(":rebuilds"), "{output}");
}

#[test]
fn names_that_pile_up_do_not_make_each_query_start_afresh() {
    let declared: String = (0..30_000).map(|n| format!("(declare-const x{n} Int)")).collect();
    let query = |n| format!("(push) (assert (< x{} x{n} 0)) (check-sat) (pop)", 29_999 - n);
    let script = declared + &(0..200).map(query).collect::<String>();
    assert!(statistic(&script, "sat", "rebuilds") < 20);
}

#[test]
fn a_matching_loop_and_the_busiest_quantifiers_are_named() {
    for (qid, name) in [(":qid endless", "endless"), ("", "(forall ((@v0 Int)) (or ")] {
        let script = format!(
            "(set-option :smt.mbqi false) (declare-fun p (Int) Bool) (declare-fun q (Int) Bool)
            (declare-fun f (Int) Int) (assert (and (p 0) (q 0)))
            (assert (forall ((x Int)) (! (=> (p x) (p (f x))) :pattern ((p x)) {qid})))
            (assert (forall ((x Int)) (! (> (f x) 0) :pattern ((q x)) :qid once)))
            (check-sat) (get-info :reason-unknown) (reset) (check-sat)"
        );
        let run = Sandbox::default().run(&solver(), &["--stats"], script);
        assert!(run.lines()[1].contains(&format!("its limit, in {name}")), "{run:?}");
        let ranking: Vec<&str> = run.stderr.lines().filter(|line| line.starts_with(';')).collect();
        assert!(ranking[0].contains(&format!(" instances of {name}")), "{run:?}");
        assert_eq!(ranking[1..], [";         1 instances of once"]);
    }
}
