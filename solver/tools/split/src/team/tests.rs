use super::*;
use crate::problem::search_clauses;
use probant_base::{Options, Stats};
use probant_certify::{Answer, Certifier, Settings};
use probant_cnf::Search;
use probant_format::dimacs;
use probant_format::smtlib::{Command, Script};
use probant_smt::{Query, Solver};

const EAGER: Pace = Pace { time_alone: Duration::ZERO, patience: 100 };

/// Near the threshold, so that both answers occur.
fn random_clauses(seed: u64, variables: i32) -> Vec<[i32; 3]> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut literal = move |_| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 };
    (0..variables * 43 / 10).map(|_| std::array::from_fn(&mut literal)).collect()
}

fn count(stats: &Stats, name: &str) -> u64 {
    stats.iter().find(|(known, _)| *known == name).map_or(0, |(_, count)| count)
}

/// Runs problems until the scheduler has let the threads meet on both answers.
fn until_shared(mut solve: impl FnMut(u64, &mut Stats) -> Answer) {
    let (mut stats, mut answers) = (Stats::default(), Vec::new());
    let is_covered = (0..200).any(|seed| {
        answers.push(solve(seed, &mut stats));
        seed >= 7
            && [Answer::Sat, Answer::Unsat].iter().all(|answer| answers.contains(answer))
            && ["imported-clauses", "cube-splits"].iter().all(|name| count(&stats, name) > 0)
    });
    assert!(is_covered, "{answers:?} {stats:?}");
}

#[test]
fn a_team_certifies_clauses() {
    until_shared(|seed, stats| {
        let lines =
            random_clauses(seed, 170).into_iter().map(|[a, b, c]| format!("{a} {b} {c} 0\n"));
        let text = format!("p cnf 170 0\n{}", lines.collect::<String>());
        let (cnf, options) = (Arc::new(dimacs::read(text.as_bytes()).unwrap()), Options::default());
        let mut certifier = Certifier::for_dimacs(Arc::clone(&cnf), Settings::default()).unwrap();
        let mut proof = Proof::for_dimacs(certifier.sink(), cnf.clause_count() as u32);
        let mut search = Search::for_one_model(&cnf, &options);
        let problem = Problem::of_clauses(Arc::clone(&cnf), options);
        let verdict = lead(2 + seed as usize % 3, EAGER, problem, &mut proof, |partner, proof| {
            search_clauses(&mut search, partner, proof, &Stop::default())
        });
        search.report(stats);
        proof.conclude(cnf.digest(), verdict.unwrap());
        certifier.outcome().unwrap().unwrap().answer()
    });
}

fn script(seed: u64) -> String {
    let atom = |n: i32| match n % 3 {
        0 => format!("(< (+ x{n} x{}) {})", n - 1, n % 7),
        1 => format!("(bvult w{n} w{})", n - 1),
        _ => format!("(= (f x{n}) (f x{}))", n - 1),
    };
    let literal = |n: i32| if n < 0 { format!("(not {})", atom(-n)) } else { atom(n) };
    let mut text = String::from("(declare-fun f (Real) Real)(declare-const p Bool)");
    for n in 0..=150 {
        text += &format!("(declare-const x{n} Real)(declare-const w{n} (_ BitVec 2))");
    }
    for (position, clause) in random_clauses(seed, 150).into_iter().enumerate() {
        text += if position == 620 { "(push 1)" } else { "" };
        text += &format!("(assert (or (not p) {}))", clause.map(literal).join(" "));
    }
    text + "(check-sat-assuming (p))(pop 1)(check-sat-assuming (p))"
}

#[test]
fn a_team_certifies_a_query_with_scopes_and_leaves_the_solver_fit_for_the_next() {
    until_shared(|seed, stats| {
        let (text, options) = (Arc::new(script(seed).into_bytes()), &Options::default());
        let mut certifier = Certifier::for_script(Settings::default()).unwrap();
        certifier.feed_whole(&text);
        let (mut script, mut proof) = (Script::whole(text), Proof::for_script(certifier.sink()));
        let (mut solver, mut answers, stop) = (Solver::new(options), Vec::new(), &Stop::default());
        while let Some(command) = script.next(&mut proof.terms) {
            let Command::CheckSat = command.unwrap() else { continue };
            let (assertions, assumptions) = (script.assertions(), script.assumptions());
            let query = &Query { assertions, assumptions, track_named: false, options };
            let verdict = if proof.is_first_query() {
                let problem = Problem::of_query(&proof.terms, query);
                lead(3, EAGER, problem, &mut proof, |partner, proof| {
                    solver.engine().set_partner(partner);
                    solver.check(proof, query, stop).inspect(|_| solver.report(stats))
                })
            } else {
                if solver.is_stale(&proof.terms, query) {
                    break;
                }
                solver.check(&mut proof, query, stop)
            };
            proof.conclude(script.digest(), verdict.unwrap());
            answers.push(certifier.outcome().unwrap().unwrap().answer());
        }
        answers[0]
    });
}
