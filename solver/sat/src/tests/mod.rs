//! Every answer in these tests is checked: a model by evaluation, a proof by strict replay.

mod bench;
mod replay;
mod toy;

use crate::Status;
use bench::Bench;
use probant_base::{Lit, Stop};
use quickcheck::{Gen, QuickCheck};
use std::sync::atomic::Ordering;
use toy::Toy;

fn for_seeds(count: u64, property: fn(u32)) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(count).quickcheck(property);
}

/// Adds clauses, lemmas and variables between queries, on top of whatever trail is left.
fn incremental(mut bench: Bench, vars: usize, brute_force: bool) {
    bench.vars(vars);
    for _ in 0..10 {
        if bench.random.u8(..4) == 0 {
            bench.var();
        }
        for _ in 0..bench.random.usize(..vars) {
            let size = [1, 2, 2, 2, 2, 4, 4, 4, 8].get(bench.random.usize(..40)).map_or(3, |&s| s);
            let lits = bench.random_lits(size);
            match bench.random.u8(..6) {
                kind @ 0..2 if bench.toy.is_some() => bench.lemma(lits, kind == 0),
                _ => bench.clause(&lits),
            }
        }
        let assumed = bench.random.usize(..8).saturating_sub(3);
        let assumptions = bench.random_lits(assumed);
        let answer = bench.solve(&assumptions);
        assert!(!brute_force || answer == bench.brute_force(&assumptions));
    }
}

fn with_toy(mut bench: Bench) -> Bench {
    bench.toy = Some(Toy::new(bench.random.u64(..)));
    bench
}

#[test]
fn incremental_use_agrees_with_brute_force() {
    for_seeds(60, |seed| incremental(Bench::new(seed.into()), 7, true));
    for_seeds(150, |seed| incremental(Bench::eager(seed.into()), 7, true));
}

#[test]
fn a_theory_agrees_with_brute_force() {
    for_seeds(150, |seed| incremental(with_toy(Bench::eager(seed.into())), 7, true));
}

#[test]
fn larger_incremental_problems_are_proved() {
    for_seeds(25, |seed| incremental(Bench::eager(seed.into()), 60, false));
    for_seeds(25, |seed| incremental(with_toy(Bench::eager(seed.into())), 50, false));
    for_seeds(25, |seed| incremental(with_toy(Bench::new(seed.into())), 50, false));
}

/// Two copies of a random circuit; the second spells some gates differently if `vary`.
/// Returns the literal that says that an output differs.
fn miter(bench: &mut Bench, gates: usize, vary: bool) -> Lit {
    let mut wires: Vec<[Lit; 2]> = bench.vars(12).into_iter().map(|input| [input; 2]).collect();
    for _ in 0..gates {
        let [a, b, c] = [0, 4, 8].map(|offset| {
            let (back, negated) = (offset + bench.random.usize(..4), bench.random.bool());
            wires[wires.len() - 1 - back].map(|lit| lit.negated_if(negated))
        });
        let (kind, varied) = (bench.random.u8(..5), vary && bench.random.bool());
        wires.push([0, 1].map(|side| {
            let (a, b, c) = (a[side], b[side], c[side]);
            match (kind, varied && side == 1) {
                (0, _) => bench.and(&[a, b]),
                (1, false) => bench.and(&[a, b, c]),
                (1, true) => {
                    let inner = bench.and(&[b, c]);
                    bench.and(&[a, inner])
                }
                (2, _) => bench.xor(&[a, b]),
                (3, false) => bench.xor(&[a, b, c]),
                (3, true) => {
                    let inner = bench.xor(&[c, a]);
                    bench.xor(&[b, inner])
                }
                (_, false) => bench.ite(a, b, c),
                (_, true) => {
                    let arms = [!bench.and(&[a, b]), !bench.and(&[!a, c])];
                    !bench.and(&arms)
                }
            }
        }));
    }
    let same: Vec<Lit> = wires.iter().rev().take(6).map(|pair| !bench.xor(pair)).collect();
    !bench.and(&same)
}

#[test]
fn miters_are_refuted_and_their_circuits_stay_usable() {
    for_seeds(50, |seed| {
        let mut bench = Bench::eager(seed.into());
        let differs = miter(&mut bench, 40, seed % 5 != 0);
        let constraints = bench.random_lits(seed as usize % 4);
        constraints.iter().for_each(|&lit| bench.clause(&[lit]));
        assert!(!bench.solve(&[differs]));
        for _ in 0..4 {
            let assumptions = bench.random_lits(3);
            bench.solve(&assumptions);
        }
    });
}

#[test]
fn every_technique_takes_effect() {
    let benches: Vec<Bench> = (0..12)
        .map(|seed| {
            let mut bench = Bench::eager(seed);
            let differs = miter(&mut bench, 40, true);
            bench.pigeons(4);
            bench.solve(&[differs]);
            bench
        })
        .collect();
    for name in [
        "substituted-variables",
        "congruent-variables",
        "failed-literals",
        "vivified-clauses",
        "swept-variables",
        "subsumed-clauses",
        "strengthened-clauses",
        "eliminated-variables",
        "eliminated-gates",
        "pure-literals",
    ] {
        assert!(benches.iter().any(|bench| bench.count(name) > 0), "{name}");
    }
}

#[test]
fn congruence_refutes_equal_circuits_without_a_conflict() {
    let mut bench = Bench::eager(2);
    let differs = miter(&mut bench, 300, false);
    bench.clause(&[differs]);
    assert!(!bench.solve(&[]));
    assert_eq!(bench.count("conflicts"), 0);
}

#[test]
fn a_long_search_is_proved_and_does_not_depend_on_the_proof() {
    let [proved, unproved] = [Bench::new(0), Bench::new(0).without_proof()].map(|mut bench| {
        bench.pigeons(7);
        assert!(!bench.solve(&[]));
        assert!(bench.count("reductions") > 0 && bench.count("inprocessing-rounds") > 0);
        bench.stats()
    });
    assert_eq!(proved, unproved);
}

#[test]
fn odd_clauses_are_taken_as_sets() {
    let mut bench = Bench::new(0);
    assert!(bench.solve(&[]));
    let (a, b) = (bench.var(), bench.var());
    bench.clause(&[a, !a]);
    bench.clause(&[!a, !a]);
    bench.clause(&[a, b, a, b, a, b, a, b]);
    assert!(bench.solve(&[]));
    assert_eq!((bench.engine.root_value(a), bench.engine.root_value(b)), (Some(false), Some(true)));
    assert!(!bench.solve(&[a]));
    bench.clause(&[]);
    assert!(!bench.solve(&[]));
}

#[test]
fn a_long_chain_of_units_is_proved_only_on_demand() {
    let mut bench = Bench::new(1);
    let chain = bench.vars(50_000);
    chain.windows(2).for_each(|link| bench.clause(&[!link[0], link[1]]));
    bench.clause(&chain[..1]);
    assert!(bench.solve(&[]));
    assert_eq!(bench.replay.steps, 0);
    assert!(!bench.solve(&[!chain[chain.len() - 1]]));
}

#[test]
fn a_clause_that_is_unit_under_the_trail_costs_no_decision() {
    let mut bench = Bench::new(0);
    let free = bench.vars(20);
    assert!(bench.solve(&[]));
    let (decisions, new) = (bench.count("decisions"), bench.var());
    let holds = free[19].negated_if(bench.engine.value(free[19]) == Some(false));
    bench.clause(&[!holds, !new]);
    assert!(bench.solve(&[]));
    assert_eq!(bench.count("decisions"), decisions);
}

#[test]
fn a_stopped_search_can_go_on() {
    let mut bench = Bench::new(0);
    bench.pigeons(5);
    let stop = Stop::default();
    stop.interrupt.store(true, Ordering::Relaxed);
    assert_eq!(bench.status(&[], &stop), Status::Stopped);
    assert!(!bench.solve(&[]));
}

#[test]
fn parities_on_a_graph_are_refuted_exactly_if_their_sum_is_odd() {
    for_seeds(12, |seed| {
        let mut bench = Bench::eager(u64::from(seed) * 6 + 2);
        let degree = 3 + seed as usize % 2;
        let mut ends = bench.vars(8 * degree).repeat(2);
        while ends.chunks(degree).any(|node| (1..degree).any(|at| node[..at].contains(&node[at]))) {
            bench.random.shuffle(&mut ends);
        }
        let odd = bench.random.bool();
        ends[0] = ends[0].negated_if(odd);
        ends.chunks(degree).for_each(|node| bench.even_parity(node));
        bench.allow_new_variables();
        assert_eq!(bench.solve(&[]), !odd);
        assert!(!odd || bench.count("conflicts") == 0);
    });
}

#[test]
fn factoring_keeps_answers() {
    for_seeds(20, |seed| {
        let mut bench = Bench::eager(u64::from(seed) * 6 + 2);
        let vars = bench.vars(30);
        for _ in 0..4 {
            let factors = bench.random_lits(6);
            for size in [1, 1, 1, 2, 2, 2, 3, 3] {
                let quotient = bench.random_lits(size + 1);
                factors
                    .iter()
                    .for_each(|&factor| bench.clause(&[&quotient[..], &[factor]].concat()));
            }
        }
        for _ in 0..100 {
            let lits = bench.random_lits(3);
            bench.clause(&lits);
        }
        vars.iter().for_each(|lit| bench.engine.freeze(lit.var()));
        bench.allow_new_variables();
        bench.solve(&vars[..1]);
        assert!(bench.count("factored-variables") > 0 || bench.count("conflicts") == 0);
    });
    let mut bench = Bench::eager(2);
    bench.pigeons(6);
    bench.allow_new_variables();
    assert!(!bench.solve(&[]));
    assert!(bench.count("factored-variables") > 0);
}
