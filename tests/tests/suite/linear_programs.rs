//! Arithmetic that case splits and the exact tableau alone would not finish. Every answer here is
//! also checked offline.

use crate::reals::{declare, each, expect, statistic};

fn number(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

fn names(prefix: &str, count: usize) -> String {
    each(count, |index| format!("{prefix}{index}"))
}

fn sum(coefficients: &[i64]) -> String {
    format!(
        "(+ {})",
        each(coefficients.len(), |at| format!("(* {} x{at})", number(coefficients[at])))
    )
}

/// Dense inequalities that a hidden point meets, and one that contradicts the sum of the first 30.
fn dense_program(seed: u64, relation: &str) -> (String, String) {
    let mut random = fastrand::Rng::with_seed(seed);
    let point: Vec<i64> = (0..32).map(|_| random.i64(-50..50)).collect();
    let (mut rows, mut total, mut limit) = (String::new(), vec![0; point.len()], 0);
    for index in 0..160 {
        let row: Vec<i64> = point.iter().map(|_| random.i64(-30..=30)).collect();
        let bound = row.iter().zip(&point).map(|(a, x)| a * x).sum::<i64>() + random.i64(1..9);
        rows += &format!("({relation} {} {})", sum(&row), number(bound));
        if index < 30 {
            total.iter_mut().zip(&row).for_each(|(total, value)| *total += value);
            limit += bound;
        }
    }
    (rows, format!("(> {} {})", sum(&total), number(limit)))
}

#[test]
fn dense_programs_are_solved_in_floating_point_and_made_exact() {
    for (seed, (sort, relation)) in (0..).zip([("Real", "<="), ("Real", "<"), ("Int", "<=")]) {
        let unknowns = declare(&names("x", 32), sort);
        let (rows, excess) = dense_program(seed, relation);
        let (feasible, infeasible) = (format!("(and {rows})"), format!("(and {rows} {excess})"));
        expect(&unknowns, &[(&feasible, "sat"), (&infeasible, "unsat")]);
        let script = format!("{unknowns} (assert {infeasible}) (check-sat)");
        assert!(statistic(&script, "float-pivots") > 0);
    }
}

#[test]
fn a_gap_below_the_rounding_error_still_decides() {
    let unknowns = declare(&(names("x", 32) + " y z"), "Real");
    let (rows, _) = dense_program(7, "<=");
    let tiny = "0.000000000000000000000001";
    let below = format!("(and {rows} (< (+ x0 y) z) (< z (+ x0 y {tiny})))");
    let above =
        format!("(and {rows} (<= (+ x0 y {tiny}) z) (<= y x1) (<= 0 (- y x1)) (<= z (+ x0 x1)))");
    expect(&unknowns, &[(&below, "sat"), (&above, "unsat")]);
}

#[test]
fn opposite_choices_cancel_without_a_split() {
    for sort in ["Int", "Real"] {
        let unknowns = declare(&names("p", 60), "Bool") + &declare(&names("x", 61), sort);
        let numbers = each(60, |at| format!("(ite p{at} 7 2) (* 5 (ite (not p{at}) 4 3))"));
        let swaps = each(60, |at| format!("(ite p{at} x{at} x60) (ite p{at} x60 x{at})"));
        let plain = each(60, |at| format!("x{at} x60"));
        let cases = [
            (format!("(distinct (+ {numbers}) 1320)"), "unsat"),
            (format!("(= (+ {numbers}) 1320)"), "sat"),
            (format!("(< (+ {swaps}) (+ {plain}))"), "unsat"),
            (format!("(< (+ {swaps} (ite p0 x0 x60)) (+ {plain} x0))"), "sat"),
        ];
        expect(&unknowns, &cases.each_ref().map(|(formula, answer)| (&formula[..], *answer)));
    }
}

#[test]
fn a_knapsack_with_large_weights_is_bounded_by_its_relaxation() {
    const UNIT: i64 = 1 << 40;
    let mut random = fastrand::Rng::with_seed(3);
    let items: Vec<(usize, i64)> =
        (0..36).map(|_| (random.usize(50..100), random.i64(UNIT..2 * UNIT))).collect();
    let mut best = vec![0; 1300];
    for &(weight, worth) in &items {
        (weight..best.len())
            .rev()
            .for_each(|at| best[at] = best[at].max(best[at - weight] + worth));
    }
    // The small parts of the weights never add up to a unit.
    let weights = each(36, |at| format!("(ite p{at} {} 0)", items[at].0 as i64 * UNIT + at as i64));
    let worths = each(36, |at| format!("(ite p{at} {} 0)", items[at].1));
    let load = |relation: &str| {
        format!("(and (< (+ {weights}) {}) ({relation} (+ {worths}) {}))", 1300 * UNIT, best[1299])
    };
    expect(&declare(&names("p", 36), "Bool"), &[(&load(">="), "sat"), (&load(">"), "unsat")]);
}

#[test]
fn wrapping_arithmetic_on_unbounded_integers_ends() {
    for modulus in [1u128 << 32, 1 << 64] {
        let declarations = declare("a b c", "Int")
            + &format!(
                "(define-fun wrap ((v Int)) Int (mod v {modulus}))
                 (define-fun first () Int (wrap (+ (wrap a) (* 12 (wrap b)))))
                 (define-fun second () Int (wrap (- (* 7 first) (* 20 (wrap c)))))
                 (define-fun third () Int (wrap (+ (* 9 second) (wrap (* 44 first)))))
                 (assert (= (mod (wrap a) 4) 1))"
            );
        let large =
            format!("(and (= (mod third 11) 4) (> third second first {}))", modulus / 16 * 15);
        expect(&declarations, &[(&large, "sat"), ("(= (mod third 4) 1)", "unsat")]);
    }
}
