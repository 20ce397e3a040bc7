//! A seeded forger. It takes the solver's refutation of a problem, makes the problem satisfiable,
//! recomputes the digests, and mutates steps near the one refused, keeping what gets further.
//!
//! No forged verdict may pass. What is more, no step that the checker accepts on the way may lead
//! from true clauses to a false one in a model of the weakened problem.

mod mutate;
mod peer;
mod problems;
mod replay;

use fastrand::Rng;
use probant_check::{Answer, rule_name};
use probant_format::certificate::{self, Reader};
use probant_format::{Step, Verdict};
use probant_tests::Sandbox;
use replay::Target;
use std::collections::BTreeSet;

/// The steps of the solver's certificate, and its last answer.
fn solve(text: &str) -> (Vec<Step>, Answer) {
    let sandbox = Sandbox::default();
    sandbox.write("problem.txt", text);
    let run = sandbox.probant(&["problem.txt", "--certificate", "proof"]);
    let (bytes, mut steps) = (sandbox.read("proof"), Vec::new());
    let mut reader = Reader::new(bytes.as_slice()).unwrap();
    while let Some(mut body) = reader.frame().unwrap() {
        steps.extend(std::iter::from_fn(|| certificate::decode(&mut body).ok()));
    }
    let answer = match steps.last() {
        Some(Step::Verdict { verdict: Verdict::Unsat { .. }, .. }) => Answer::Unsat,
        Some(Step::Verdict {
            verdict: Verdict::Sat(_) | Verdict::Structure(_) | Verdict::Assignment(_),
            ..
        }) => Answer::Sat,
        _ => panic!("no answer: {run:?}\n{text}"),
    };
    (steps, answer)
}

/// Climbs from `genuine` towards a certificate that `target` accepts as `lie`.
fn forge(target: &Target, genuine: &[Step], lie: Answer, attempts: usize, rng: &mut Rng) {
    let (mut best, mut frontier) = (Vec::new(), 0);
    for attempt in 0..attempts {
        let restarts = attempt % 100 == 0 || frontier == best.len();
        let mut steps = if restarts { genuine.to_vec() } else { best.clone() };
        if !restarts {
            let at = if rng.u8(..4) == 0 { rng.usize(..=frontier) } else { frontier };
            mutate::mutate(&mut steps, at, rng);
        }
        let (accepted, answer) = target.replay(&steps);
        assert_ne!(answer, Some(lie), "{}\n{steps:#?}", target.text);
        if restarts || steps.len() - accepted <= best.len() - frontier {
            (best, frontier) = (steps, accepted);
        }
    }
}

fn forge_all(attempts: usize) {
    let (mut rng, mut targets, mut rules) = (Rng::with_seed(1), 0, BTreeSet::new());
    for (text, weakenings) in problems::all() {
        let (refutation, answer) = solve(&text);
        assert_eq!(answer, Answer::Unsat, "{text}");
        rules.extend(refutation.iter().filter_map(|step| match step {
            Step::Derive { rule, .. } => Some(rule_name(rule)),
            _ => None,
        }));
        let refuted = Target::new(&text, &[]);
        assert_eq!(refuted.replay(&refutation), (refutation.len(), Some(Answer::Unsat)));
        for (old, new) in weakenings {
            let weaker = text.replace(old, new);
            let (model, answer) = solve(&weaker);
            assert_eq!(answer, Answer::Sat, "{weaker}");
            forge(&Target::new(&weaker, &model), &refutation, Answer::Unsat, attempts, &mut rng);
            forge(&refuted, &model, Answer::Sat, attempts / 4, &mut rng);
            targets += 1;
        }
    }
    println!(
        "{} forged certificates against {targets} problems, from the rules {rules:?}",
        targets * (attempts + attempts / 4)
    );
}

#[test]
fn no_forgery_passes() {
    forge_all(24);
}

#[test]
#[ignore = "takes minutes without optimisation"]
fn no_forgery_passes_in_a_long_run() {
    forge_all(2_000);
}
