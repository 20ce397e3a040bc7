use crate::draft::Draft;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use probant_check::FarkasError::{self, *};
use probant_check::Fault;
use probant_format::{Number, Rule};

fn number(text: &str) -> Number {
    Number::from(&text.parse::<RBig>().unwrap())
}

fn refute(draft: &mut Draft, hypotheses: &[&str], multipliers: Vec<Number>) -> Result<(), Fault> {
    let clause = draft.denial(hypotheses);
    draft.derive(Rule::Farkas { clause, units: Vec::new(), multipliers }).map(drop)
}

/// Accepted steps share one checker, so that state left over from one would spoil the next.
fn expect(cases: &[(&[&str], &str, Option<FarkasError>)]) {
    let mut draft = Draft::new("(check-sat)");
    for (hypotheses, multipliers, error) in cases {
        let outcome = refute(&mut draft, hypotheses, multipliers.split(' ').map(number).collect());
        assert_eq!(outcome.err(), error.clone().map(Fault::from), "{hypotheses:?} {multipliers}");
        if error.is_some() {
            draft = Draft::new("(check-sat)");
        }
    }
}

#[test]
fn inequalities_add_up_to_a_false_statement() {
    expect(&[
        (&["(<= x 1)", "(>= x 2)"], "1 1", None),
        (&["(<= x 1)", "(>= x 1)"], "1 1", Some(NoContradiction)),
        (&["(<= x 1)", "(> x 1)"], "1 1", None),
        (&["(> x 1)", "(< x 1)", "(<= 0 0)"], "1 1 1", None),
        (&["(<= x 2)", "(> x 1)"], "1 1", Some(NoContradiction)),
        (&["(<= x 1)", "(>= x 1)", "(< y 0)"], "1 1 0", Some(NoContradiction)),
        (&["(<= (* 2 x) 1)", "(>= (* x 3) 2)"], "1/2 1/3", None),
        (&["(<= (* 2 x) 1)", "(>= (* x 3) 2)"], "1 1", Some(Remainder)),
        (&["(<= x 1)", "(>= y 2)"], "1 1", Some(Remainder)),
        (&["(>= x 1)", "(>= x 2)"], "-1 1", Some(Negative(0))),
        (&["(>= x 2)", "(> x 1)"], "1 -1", Some(Negative(1))),
        (&["(<= 1 0)", "p"], "1 0", None),
        (&["(<= 1 0)", "p"], "1 1", Some(NotArithmetic(1))),
        (&["(<= 1 0)", "(= a b)"], "1 1", Some(NotArithmetic(1))),
        (&["(<= 1 0)", "(bvule w w)"], "1 1", Some(NotArithmetic(1))),
        (&["(< 0 0)"], "1", None),
        (&["(< 0 0)"], "0", Some(NoContradiction)),
        (&["(< 0 0)"], "1 1", Some(Count { hypotheses: 1, multipliers: 2 })),
        (&["(< 0 0)", "p"], "1", Some(Count { hypotheses: 2, multipliers: 1 })),
    ]);
}

#[test]
fn equalities_take_either_sign_and_one_disequality_needs_an_exact_zero() {
    expect(&[
        (&["(= x 1)", "(>= x 2)"], "1 1", None),
        (&["(= x 3)", "(<= x 2)"], "-1 1", None),
        (&["(= x 2)", "(<= x 2)"], "-1 1", Some(NoContradiction)),
        (&["(distinct (+ x y) (+ y x))"], "-2", None),
        (&["(= x 1)", "(distinct (* 2 x) 2)"], "2 -1", None),
        (&["(= x 1)", "(distinct x 2)"], "1 -1", Some(NoContradiction)),
        (&["(= x 2)", "(distinct x 1)"], "1 -1", Some(NoContradiction)),
        (&["(= x 1)", "(distinct y 1)"], "1 -1", Some(Remainder)),
        (&["(= x 1)", "(= x 1)", "(distinct y 1)"], "1 -1 0", Some(NoContradiction)),
        (&["(<= x 1)", "(distinct x 1)"], "1 -1", Some(NotAnEquality(0))),
        (&["(distinct x 1)", "(distinct x 1)"], "1 -1", Some(NotAnEquality(1))),
        // Rounding would turn `2i ≠ 1` into `2i ≠ 2`.
        (&["(= (* 2 i) 2)", "(distinct (* 2 i) 1)"], "1 -1", Some(NoContradiction)),
        (&["(= (* 2 i) 0)", "(distinct (* 2 i) 1)"], "-1 1", Some(NoContradiction)),
    ]);
}

#[test]
fn only_integer_hypotheses_are_tightened() {
    expect(&[
        (&["(> i 0)", "(< i 1)"], "1 1", None),
        (&["(> x 0)", "(< x 1)"], "1 1", Some(NoContradiction)),
        (&["(> i 0)", "(< i 2)"], "1 1", Some(NoContradiction)),
        (&["(> (+ i x) 0)", "(< (+ i x) 1)"], "1 1", Some(NoContradiction)),
        (&["(> (+ i x (- x)) 0)", "(< i 1)"], "1 1", None),
        (&["(= (+ (* 4 i) (* 6 j)) 1)", "(= (+ (* 4 i) (* 6 j)) 1)"], "1 -1", None),
        (
            &["(= (+ (* 4 i) (* 6 j)) 2)", "(= (+ (* 4 i) (* 6 j)) 2)"],
            "1 -1",
            Some(NoContradiction),
        ),
        (&["(= (* 3 i) 1)", "(<= i 0)"], "-1 3", None),
        (&["(= (* 3 i) 1)", "(>= i 1)"], "1 3", None),
        (&["(<= (* 3 i) 5)", "(>= (* 3 i) 4)"], "1 1", None),
        (&["(<= (* 3 i) 5)", "(>= (* 3 i) 3)"], "1 1", Some(NoContradiction)),
        (&["(<= (* 3 i) (- 4))", "(>= (* 3 i) (- 5))"], "1 1", None),
        (&["(< 0.0 (+ (* 0.5 i) (* 0.25 j)))", "(< (+ (* 0.5 i) (* 0.25 j)) 0.25)"], "1 1", None),
        (
            &[
                "(< 0.0 (+ (* (/ 1 2) i) (* (/ 1 3) j)))",
                "(< (+ (* (/ 1 2) i) (* (/ 1 3) j)) 0.17)",
            ],
            "1 1",
            Some(NoContradiction),
        ),
        (&["(> (to_int x) 0)", "(< (to_int x) 1)"], "1 1", None),
    ]);
}

#[test]
fn other_terms_are_unknowns() {
    expect(&[
        (&["(< (* x y) 0)", "(> (* x y) 0)"], "1 1", None),
        (&["(< (* x y) 0)", "(> (* y x) 0)"], "1 1", Some(Remainder)),
        (&["(< (* x y) 0)", "(> y 0)"], "1 1", Some(Remainder)),
        (&["(< (/ x 1) 0)", "(> x 0)"], "1 1", Some(Remainder)),
        (&["(< (to_int x) 0)", "(> x 0)"], "1 1", Some(Remainder)),
        (&["(< (* (* 2 3) x) 0)", "(> x 0)"], "1 6", Some(Remainder)),
        (&["(< (* 2 (+ x (* 3 5))) 30)", "(> x 0)"], "1 2", None),
    ]);
}

#[test]
fn units_are_hypotheses() {
    let farkas = |position| {
        let mut draft = Draft::new("(assert (<= x 1)) (assert (and p q)) (check-sat)");
        let premises = [draft.assume(0), draft.define("(and p q)", 0).unwrap()];
        let (clause, multipliers) = (draft.all(&["(< x 2)"]), vec![Number::Integer(1); 2]);
        draft.derive(Rule::Farkas { clause, units: vec![premises[position]], multipliers })
    };
    assert!(farkas(0).is_ok());
    assert!(matches!(farkas(1), Err(Fault::NotAUnit(_))));
}

#[test]
fn a_denominator_is_positive_and_may_exceed_a_signed_word() {
    let with = |multiplier| refute(&mut Draft::new("(check-sat)"), &["(<= 1 0)"], vec![multiplier]);
    assert_eq!(with(Number::Fraction(1, 0)), Err(Fault::Number));
    assert_eq!(with(Number::Fraction(1, u64::MAX)), Ok(()));
    assert_eq!(with(Number::Fraction(-1, u64::MAX)), Err(Negative(0).into()));
}

#[test]
fn shared_subterms_are_visited_once() {
    let doubled = "(let ((x (+ x x))) ".repeat(200) + "x" + &")".repeat(200);
    let power = (UBig::ONE << 200).to_string();
    expect(&[(&[&format!("(< {doubled} 0)"), "(> x 0)"], &format!("1 {power}"), None)]);
}

/// `Σ mₖ·(x − cₖ)` with `Σ mₖ = 0` is refuted exactly when its constant is positive.
#[test]
fn sums_are_exact_across_the_overflow_boundary() {
    fn property(rows: Vec<(i64, u64, i64, u8)>) -> bool {
        let ratio = |top: i64, bottom: u64| RBig::from_parts(IBig::from(top), bottom.max(1).into());
        let row = |&(m, d, c, cut): &(i64, u64, i64, u8)| {
            let cut = [0, 31, 33, 60][usize::from(cut % 4)];
            (ratio(m >> cut, d >> cut), (c >> cut).unsigned_abs())
        };
        let mut rows: Vec<(RBig, u64)> = rows.iter().take(4).map(row).collect();
        rows.push((rows.iter().fold(RBig::ZERO, |total, (weight, _)| total - weight), 1));
        let constant = rows.iter().fold(RBig::ZERO, |total, (m, c)| total - m * RBig::from(*c));
        let atoms: Vec<String> = rows.iter().map(|(_, c)| format!("(= x {c})")).collect();
        let atoms: Vec<&str> = atoms.iter().map(String::as_str).collect();
        let multipliers = rows.iter().map(|(weight, _)| weight.into()).collect();
        let expected = if constant > RBig::ZERO { Ok(()) } else { Err(NoContradiction.into()) };
        refute(&mut Draft::new("(check-sat)"), &atoms, multipliers) == expected
    }
    crate::holds(100, property as fn(_) -> _);
}
