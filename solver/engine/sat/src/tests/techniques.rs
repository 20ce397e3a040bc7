//! Problems made for one technique each.

use super::{Harness, for_seeds};
use probant_base::Lit;

/// Two copies of a random circuit; the second spells some gates differently if `vary`.
/// Returns the literal that says that an output differs.
fn miter(harness: &mut Harness, gates: usize, vary: bool) -> Lit {
    let mut wires: Vec<[Lit; 2]> = harness.vars(12).into_iter().map(|input| [input; 2]).collect();
    for _ in 0..gates {
        let [a, b, c] = [0, 4, 8].map(|offset| {
            let (back, negated) = (offset + harness.random.usize(..4), harness.random.bool());
            wires[wires.len() - 1 - back].map(|lit| lit.negated_if(negated))
        });
        let (kind, varied) = (harness.random.u8(..5), vary && harness.random.bool());
        wires.push([0, 1].map(|side| {
            let (a, b, c) = (a[side], b[side], c[side]);
            match (kind, varied && side == 1) {
                (0, _) => harness.and(&[a, b]),
                (1, false) => harness.and(&[a, b, c]),
                (1, true) => {
                    let inner = harness.and(&[b, c]);
                    harness.and(&[a, inner])
                }
                (2, _) => harness.xor(&[a, b]),
                (3, false) => harness.xor(&[a, b, c]),
                (3, true) => {
                    let inner = harness.xor(&[c, a]);
                    harness.xor(&[b, inner])
                }
                (_, false) => harness.ite(a, b, c),
                (_, true) => {
                    let arms = [!harness.and(&[a, b]), !harness.and(&[!a, c])];
                    !harness.and(&arms)
                }
            }
        }));
    }
    let same: Vec<Lit> = wires.iter().rev().take(6).map(|pair| !harness.xor(pair)).collect();
    !harness.and(&same)
}

#[test]
fn miters_are_refuted_and_their_circuits_stay_usable() {
    for_seeds(50, |seed| {
        let mut harness = Harness::eager(seed.into());
        let differs = miter(&mut harness, 40, seed % 5 != 0);
        let constraints = harness.random_lits(seed as usize % 4);
        constraints.iter().for_each(|&lit| harness.clause(&[lit]));
        assert!(!harness.solve(&[differs]));
        for _ in 0..4 {
            let assumptions = harness.random_lits(3);
            harness.solve(&assumptions);
        }
    });
}

#[test]
fn every_technique_takes_effect() {
    let harnesses: Vec<Harness> = (0..12)
        .map(|seed| {
            let mut harness = Harness::eager(seed);
            let differs = miter(&mut harness, 40, true);
            harness.pigeons(4);
            harness.solve(&[differs]);
            harness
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
        assert!(harnesses.iter().any(|harness| harness.count(name) > 0), "{name}");
    }
}

#[test]
fn congruence_refutes_equal_circuits_without_a_conflict() {
    let mut harness = Harness::eager(2);
    let differs = miter(&mut harness, 300, false);
    harness.clause(&[differs]);
    assert!(!harness.solve(&[]));
    assert_eq!(harness.count("conflicts"), 0);
}

#[test]
fn parities_on_a_graph_are_refuted_exactly_if_their_sum_is_odd() {
    for_seeds(12, |seed| {
        let mut harness = Harness::eager(u64::from(seed) * 6 + 2);
        let degree = 3 + seed as usize % 2;
        let mut ends = harness.vars(8 * degree).repeat(2);
        while ends.chunks(degree).any(|node| (1..degree).any(|at| node[..at].contains(&node[at]))) {
            harness.random.shuffle(&mut ends);
        }
        let odd = harness.random.bool();
        ends[0] = ends[0].negated_if(odd);
        ends.chunks(degree).for_each(|node| harness.even_parity(node));
        harness.allow_new_variables();
        assert_eq!(harness.solve(&[]), !odd);
        assert!(!odd || harness.count("conflicts") == 0);
    });
}

#[test]
fn factoring_keeps_answers() {
    let factored = |seed: u32| {
        let mut harness = Harness::eager(u64::from(seed) * 6 + 2);
        let vars = harness.vars(70);
        for _ in 0..4 {
            let factors = harness.random_lits(6);
            for size in [1, 1, 1, 2, 2, 2, 3, 3] {
                let quotient = harness.random_lits(size + 1);
                factors
                    .iter()
                    .for_each(|&factor| harness.clause(&[&quotient[..], &[factor]].concat()));
            }
        }
        for _ in 0..60 + 12 * seed {
            let lits = harness.random_lits(3);
            harness.clause(&lits);
        }
        vars.iter().for_each(|lit| harness.engine.freeze(lit.var()));
        harness.allow_new_variables();
        harness.solve(&vars[..1]);
        harness.count("factored-variables")
    };
    assert!((0..20).map(factored).sum::<u64>() >= 10);
}

fn at_most_one(harness: &mut Harness, lits: &[Lit]) {
    for (index, &lit) in lits.iter().enumerate() {
        lits[..index].iter().for_each(|&earlier| harness.clause(&[!lit, !earlier]));
    }
}

/// Sinz's sequential encoding.
fn at_most_one_by_ladder(harness: &mut Harness, lits: &[Lit]) {
    let rungs = harness.vars(lits.len());
    for index in 0..lits.len() {
        harness.clause(&[!lits[index], rungs[index]]);
        if index > 0 {
            harness.clause(&[!rungs[index - 1], rungs[index]]);
            harness.clause(&[!rungs[index - 1], !lits[index]]);
        }
    }
}

fn is_refuted_by_counting(mut harness: Harness) -> bool {
    harness.allow_new_variables();
    !harness.solve(&[]) && harness.count("counted-pigeons") > 0
}

#[test]
fn too_many_pigeons_are_refuted_by_counting() {
    for encoding in [at_most_one, at_most_one_by_ladder] {
        for (count, holes) in [(5, 4), (10, 9), (12, 7), (7, 7)] {
            let mut harness = Harness::eager(2);
            let pigeons: Vec<_> = (0..count).map(|_| harness.vars(holes)).collect();
            pigeons.iter().for_each(|pigeon| harness.clause(pigeon));
            for hole in 0..holes {
                encoding(
                    &mut harness,
                    &pigeons.iter().map(|seats| seats[hole]).collect::<Vec<_>>(),
                );
            }
            assert_eq!(is_refuted_by_counting(harness), count > holes, "{count} in {holes}");
        }
    }
}

#[test]
fn a_board_without_two_corners_is_refuted_by_counting() {
    let (mut harness, side) = (Harness::eager(2), 10);
    let mut squares = vec![Vec::new(); side * side];
    for square in 1..side * side - 1 {
        let right = Some(square + 1).filter(|right| right % side != 0);
        for next in right.into_iter().chain([square + side]).filter(|&n| n < side * side - 1) {
            let domino = harness.var();
            squares[square].push(domino);
            squares[next].push(domino);
        }
    }
    for dominoes in &squares[1..side * side - 1] {
        harness.clause(dominoes);
        at_most_one(&mut harness, dominoes);
    }
    assert!(is_refuted_by_counting(harness));
}

#[test]
fn a_clique_among_random_edges_is_refuted_by_counting() {
    for_seeds(8, |seed| {
        let mut harness = Harness::eager(u64::from(seed) * 6 + 2);
        let vertices: Vec<_> = (0..30).map(|_| harness.vars(6)).collect();
        for (index, colours) in vertices.iter().enumerate() {
            harness.clause(colours);
            for (other, others) in vertices[..index].iter().enumerate() {
                if index % 4 == 3 && other % 4 == 3 || harness.random.u8(..5) == 0 {
                    colours.iter().zip(others).for_each(|(&a, &b)| harness.clause(&[!a, !b]));
                }
            }
        }
        assert!(is_refuted_by_counting(harness));
    });
}

#[test]
fn counting_keeps_the_answers_of_sparse_matchings() {
    for_seeds(60, |seed| {
        let mut harness = Harness::eager(u64::from(seed) * 6 + 2);
        let mut holes = vec![Vec::new(); 7];
        let pigeons = harness.random.usize(6..9);
        for _ in 0..pigeons {
            let size = harness.random.usize(2..6);
            let seats = harness.vars(size);
            seats.iter().for_each(|&seat| holes[harness.random.usize(..7)].push(seat));
            harness.clause(&seats);
        }
        holes.iter().for_each(|hole| at_most_one(&mut harness, hole));
        harness.allow_new_variables();
        let fits = harness.solve(&[]);
        assert!(!fits || pigeons <= holes.len());
    });
}

/// Random clauses of three literals that one hidden assignment satisfies.
fn planted(harness: &mut Harness, vars: usize, clauses: usize) {
    let hidden: Vec<bool> = (0..vars).map(|_| harness.random.bool()).collect();
    harness.vars(vars);
    for _ in 0..clauses {
        let mut lits = harness.random_lits(3);
        while lits.iter().all(|lit| hidden[lit.var().index()] == lit.is_negated()) {
            lits = harness.random_lits(3);
        }
        harness.clause(&lits);
    }
}

#[test]
fn lucky_phases_solve_horn_clauses_without_a_conflict() {
    let mut harness = Harness::eager(2);
    let vars = harness.vars(60);
    vars.iter().for_each(|lit| harness.engine.freeze(lit.var()));
    for _ in 0..600 {
        let [a, b, c] = [(); 3].map(|()| vars[harness.random.usize(..60)]);
        let sign = harness.random.bool();
        harness.clause(&[!a, !b, c.negated_if(sign)]);
    }
    assert!(harness.solve(&[]));
    assert_eq!((harness.count("conflicts"), harness.count("lucky-models")), (0, 1));
}

#[test]
fn local_search_sets_phases_under_an_assumption() {
    let mut harness = Harness::new(0);
    planted(&mut harness, 100, 400);
    let selector = harness.var();
    let pigeons: Vec<_> = (0..8).map(|_| harness.vars(7)).collect();
    pigeons.iter().for_each(|seats| harness.clause(&[&seats[..], &[!selector]].concat()));
    for hole in 0..7 {
        at_most_one(&mut harness, &pigeons.iter().map(|seats| seats[hole]).collect::<Vec<_>>());
    }
    harness = harness.without_proof();
    assert!(!harness.solve(&[selector]));
    assert!(harness.count("walks") > 0);
    assert!(harness.solve(&[]));
}

#[test]
fn eliminated_and_merged_variables_come_back_with_their_meaning() {
    for_seeds(20, |seed| {
        let mut harness = Harness::eager(u64::from(seed) * 3 + 2);
        let [a, b, c] = [(); 3].map(|()| harness.var());
        let (both, twin) = (harness.and(&[a, b]), harness.and(&[a, b]));
        let chosen = harness.ite(c, both, !twin);
        assert!(harness.solve(&[c]));
        assert!(
            harness.count("eliminated-variables") > 0 && harness.count("congruent-variables") > 0
        );
        for _ in 0..6 {
            let lits = harness.random_lits(2);
            assert_eq!(harness.solve(&lits), harness.brute_force(&lits), "{lits:?}");
        }
        assert!(!harness.solve(&[c, chosen, !a]));
    });
}
