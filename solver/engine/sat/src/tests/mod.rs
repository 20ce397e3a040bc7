//! Every answer in these tests is checked: a model by evaluation, a proof by strict replay.

mod harness;
mod replay;
mod techniques;
mod toy;

use crate::Status;
use harness::Harness;
use probant_base::Stop;
use std::sync::atomic::Ordering;
use toy::Toy;

fn for_seeds(count: u32, property: fn(u32)) {
    for seed in 0..count {
        // Shown only if the test fails.
        println!("seed {seed}");
        property(seed);
    }
}

/// Adds clauses, lemmas and variables between queries, on top of whatever trail is left.
fn incremental(mut harness: Harness, vars: usize, brute_force: bool) {
    harness.vars(vars);
    for _ in 0..10 {
        if harness.random.u8(..4) == 0 {
            harness.var();
        }
        for _ in 0..harness.random.usize(..vars) {
            let size =
                [1, 2, 2, 2, 2, 4, 4, 4, 8].get(harness.random.usize(..40)).map_or(3, |&s| s);
            let lits = harness.random_lits(size);
            match harness.random.u8(..6) {
                kind @ 0..2 if harness.toy.is_some() => harness.lemma(lits, kind == 0),
                _ => harness.clause(&lits),
            }
        }
        let assumed = harness.random.usize(..8).saturating_sub(3);
        let assumptions = harness.random_lits(assumed);
        let answer = harness.solve(&assumptions);
        assert!(!brute_force || answer == harness.brute_force(&assumptions));
    }
}

fn with_toy(mut harness: Harness) -> Harness {
    harness.toy = Some(Toy::new(harness.random.u64(..)));
    harness
}

#[test]
fn incremental_use_agrees_with_brute_force() {
    for_seeds(60, |seed| incremental(Harness::new(seed.into()), 7, true));
    for_seeds(150, |seed| incremental(Harness::eager(seed.into()), 7, true));
}

#[test]
fn a_theory_agrees_with_brute_force() {
    for_seeds(150, |seed| incremental(with_toy(Harness::eager(seed.into())), 7, true));
}

#[test]
fn larger_incremental_problems_are_proved() {
    for_seeds(25, |seed| incremental(Harness::eager(seed.into()), 60, false));
    for_seeds(25, |seed| incremental(with_toy(Harness::eager(seed.into())), 50, false));
    for_seeds(25, |seed| incremental(with_toy(Harness::new(seed.into())), 50, false));
}

#[test]
fn a_long_search_is_proved_and_does_not_depend_on_the_proof() {
    let [proved, unproved] =
        [Harness::new(0), Harness::new(0).without_proof()].map(|mut harness| {
            harness.pigeons(7);
            assert!(!harness.solve(&[]));
            assert!(harness.count("reductions") > 0 && harness.count("inprocessing-rounds") > 0);
            harness.stats()
        });
    assert_eq!(proved, unproved);
}

#[test]
fn odd_clauses_are_taken_as_sets() {
    let mut harness = Harness::new(0);
    assert!(harness.solve(&[]));
    let (a, b) = (harness.var(), harness.var());
    harness.clause(&[a, !a]);
    harness.clause(&[!a, !a]);
    harness.clause(&[a, b, a, b, a, b, a, b]);
    assert!(harness.solve(&[]));
    assert_eq!(
        (harness.engine.root_value(a), harness.engine.root_value(b)),
        (Some(false), Some(true))
    );
    assert!(!harness.solve(&[a]));
    harness.clause(&[]);
    assert!(!harness.solve(&[]));
}

#[test]
fn a_long_chain_of_units_is_proved_only_on_demand() {
    let mut harness = Harness::new(1);
    let chain = harness.vars(50_000);
    chain.windows(2).for_each(|link| harness.clause(&[!link[0], link[1]]));
    harness.clause(&chain[..1]);
    assert!(harness.solve(&[]));
    assert_eq!(harness.replay.steps, 0);
    assert!(!harness.solve(&[!chain[chain.len() - 1]]));
}

#[test]
fn a_clause_that_is_unit_under_the_trail_costs_no_decision() {
    let mut harness = Harness::new(0);
    let free = harness.vars(20);
    assert!(harness.solve(&[]));
    let (decisions, new) = (harness.count("decisions"), harness.var());
    let holds = free[19].negated_if(harness.engine.value(free[19]) == Some(false));
    harness.clause(&[!holds, !new]);
    assert!(harness.solve(&[]));
    assert_eq!(harness.count("decisions"), decisions);
}

#[test]
fn a_stopped_search_can_go_on() {
    let mut harness = Harness::new(0);
    harness.pigeons(5);
    let stop = Stop::default();
    stop.interrupt.store(true, Ordering::Relaxed);
    assert_eq!(harness.status(&[], &stop), Status::Stopped);
    assert!(!harness.solve(&[]));
}
