use crate::draft::Draft;
use dashu_ratio::RBig;
use probant_check::Fault;
use probant_check::PolynomialError::{self, *};
use probant_format::{Factor, Number, Rule};

/// `;` parts summands and `,` factors: a number, `#n` for a hypothesis, `^t` for a square, a term.
fn refute(hypotheses: &[&str], unknowns: &[&str], sum: &str) -> Result<(), Fault> {
    let mut draft = Draft::new("(check-sat)");
    let (clause, unknowns) = (draft.denial(hypotheses), draft.all(unknowns));
    let mut factor = |text: &str| match (text.split_at(1), text.parse::<RBig>()) {
        (("#", position), _) => Factor::Hypothesis(position.parse().unwrap()),
        (("^", root), _) => Factor::Square(draft.term(root)),
        (_, Ok(value)) => Factor::Number(Number::from(&value)),
        _ => Factor::Term(draft.term(text)),
    };
    let summands = sum.split(';').map(|one| one.split(',').map(&mut factor).collect()).collect();
    draft.derive(Rule::Polynomial { clause, units: Vec::new(), unknowns, summands }).map(drop)
}

fn expect(cases: &[(&[&str], &str, Option<PolynomialError>)]) {
    for (hypotheses, sum, error) in cases {
        let outcome = refute(hypotheses, &[], sum).err();
        assert_eq!(outcome, error.clone().map(Fault::from), "{hypotheses:?} {sum}");
    }
}

#[test]
fn a_product_is_positive_only_if_every_factor_is() {
    expect(&[
        (&["(> x 0)", "(> y 0)", "(<= (* y x) 0)"], "#0,#1;#2", None),
        (&["(>= x 0)", "(> y 0)", "(<= (* y x) 0)"], "#0,#1;#2", Some(NoContradiction)),
        (&["(>= x 0)", "(> y 0)", "(< (* y x) 0)"], "#0,#1;#2", None),
        (&["(= x 0)", "(> y 0)", "(<= (* y x) 0)"], "#0,#1;#2", Some(NoContradiction)),
        (&["(> x 0)", "(> y 0)", "(<= (* y x) 1)"], "#0,#1;#2", Some(NoContradiction)),
        (&["(> x 0)", "(> y 0)", "(<= (* x x) 0)"], "#0,#1;#2", Some(Remainder)),
        (&["(>= x 2)", "(>= y 3)", "(<= (* x y) 5)"], "#0,#1;3,#0;2,#1;#2", None),
        (&["(> x 0)"], "0,#0", Some(Sign(0))),
        (&["(> x 0)", "(> x 0)"], "#0;-1,#1", Some(Sign(1))),
        (&["(> x 0)"], "-1", Some(Sign(0))),
        (&["(> x 0)"], "1", Some(NoContradiction)),
    ]);
}

#[test]
fn a_square_may_be_zero() {
    expect(&[
        (&["(< (+ (* x x) (* 2 x y) (* y y)) 0)"], "#0;^(+ x y)", None),
        (&["(<= (+ (* x x) (* 2 x y) (* y y)) 0)"], "#0;^(+ x y)", Some(NoContradiction)),
        (&["(< (* x x) 0)"], "#0;x,x", Some(Sign(1))),
        (&["(> (* x x) 0)"], "#0;-1,^x", Some(Sign(1))),
        (&["(<= (* x x) 0)", "(distinct x 0)"], "#0;#1", None),
        (&["(<= x 0)", "(distinct x 0)"], "#0;#1", Some(Remainder)),
    ]);
}

#[test]
fn only_an_equation_takes_any_multiplier() {
    expect(&[
        (&["(= x 1)", "(< (* x y) y)"], "#0,y;#1", None),
        (&["(= x 1)", "(> (* x y) y)"], "-1,#0,y;#1", None),
        (&["(>= x 1)", "(< (* x y) y)"], "#0,y;#1", Some(Sign(0))),
        (&["(distinct x 0)", "(< (* x x y) 0)"], "#0,y;#1", Some(Sign(0))),
        (&["(distinct (* x (+ y 1)) (+ x (* y x)))"], "#0", None),
        (&["(distinct (* x (+ y 1)) (+ y (* y x)))"], "#0", Some(Remainder)),
        (&["(distinct (to_real (* i j)) (* (to_real j) (to_real i)))"], "#0", None),
    ]);
}

#[test]
fn nothing_is_rounded_and_only_sums_and_products_are_opened() {
    expect(&[
        (&["(> i 0)", "(< i 1)"], "#0;#1", Some(NoContradiction)),
        (&["(distinct (* y (/ x y)) x)"], "#0", Some(Remainder)),
        (&["(distinct (div i 1) i)"], "#0", Some(Remainder)),
        (&["(distinct (to_real (to_int x)) x)"], "#0", Some(Remainder)),
    ]);
}

#[test]
fn hypotheses_compare_numbers() {
    expect(&[
        (&["(< 0 0)"], "#1", Some(NoComparison(1))),
        (&["p"], "#0", Some(NoComparison(0))),
        (&["(bvult w w)"], "#0", Some(NoComparison(0))),
        (&["(distinct a a)"], "#0", Some(NotArithmetic)),
        (&["(= p (not p))"], "#0", Some(NotArithmetic)),
        (&["(< 0 0)"], "#0;^p", Some(NotArithmetic)),
        (&["(< 0 0)", "p"], "#0", None),
    ]);
}

#[test]
fn listed_terms_stay_whole_which_keeps_a_step_within_its_limits() {
    let squared = |times: usize, base: &str| {
        format!("(let ((z {base})) {}z{})", "(let ((z (* z z))) ".repeat(times), ")".repeat(times))
    };
    for (power, fits) in [(squared(7, "x"), true), (squared(8, "x"), false)]
        .into_iter()
        .chain([(squared(6, "(+ x y i j 1)"), false), (squared(30, "3"), false)])
    {
        let (claim, sum) = (format!("(< (* {power} {power}) 0)"), format!("#0;^{power}"));
        assert_eq!(refute(&[&claim], &[], &sum).err(), (!fits).then_some(TooLarge.into()));
        assert_eq!(refute(&[&claim], &[&power], &sum), Ok(()));
    }
    let swapped = ["(distinct (* x y) (* y x))"];
    assert_eq!(refute(&swapped, &["(* x y)"], "#0"), Err(Remainder.into()));
}
