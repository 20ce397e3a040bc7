//! The instance and witness rules, and binders as leaves of the others.

use crate::draft::Draft;
use probant_check::symmetry::SymmetryError;
use probant_check::{CongruenceError, Fault};
use probant_format::{ClauseId, Hint, Number, Op, Rule, Sort, SortError, Step, Term};

const ALL: &str = "(forall ((v U)) (s v))";

fn draft() -> Draft {
    Draft::new("(check-sat)")
}

fn instance(draft: &mut Draft, quantifier: &str, values: &[&str]) -> Result<ClauseId, Fault> {
    let (quantifier, values) = (draft.term(quantifier), draft.all(values));
    draft.derive(Rule::Instance { quantifier, values })
}

fn witness(draft: &mut Draft, quantifier: &str, position: u32) -> Term {
    let quantifier = draft.parse(quantifier);
    draft.terms.make(Op::Witness(position), &[quantifier]).unwrap()
}

fn variable(draft: &mut Draft, sort: Sort, index: u32) -> Term {
    draft.terms.make(Op::Variable(sort, index), &[]).unwrap()
}

#[test]
fn an_instance_replaces_the_variables_of_its_own_binder_only() {
    for (quantifier, values, right, wrong) in [
        ("(forall ((v U) (z U)) (= (f v) z))", &["a", "b"][..], "(= (f a) b)", "(= (f b) a)"),
        ("(forall ((t Bool)) (or t q))", &["(not p)"], "(or (not p) q)", "(or p q)"),
        (
            "(forall ((k Int)) (exists ((i Int)) (< k i)))",
            &["i"],
            "(exists ((l Int)) (< i l))",
            "(exists ((i Int)) (< i i))",
        ),
        (
            "(forall ((v U)) (and (s v) (forall ((v U)) (s v))))",
            &["a"],
            "(and (s a) (forall ((v U)) (s v)))",
            "(and (s a) (forall ((v U)) (s a)))",
        ),
    ] {
        let mut draft = draft();
        let (slot, denied) =
            (instance(&mut draft, quantifier, values), format!("(not {quantifier})"));
        let hints = [slot.unwrap()];
        assert!(draft.rup(&[&denied, right], &hints).is_ok(), "{quantifier}");
        assert!(draft.rup(&[&denied, wrong], &hints).is_err(), "{quantifier}");
    }
}

#[test]
fn an_instance_needs_a_forall_and_values_that_fit() {
    for (quantifier, values) in [
        ("(exists ((v U)) (s v))", &["a"][..]),
        ("(lambda ((v U)) (s v))", &["a"]),
        ("(s a)", &[]),
        (ALL, &[]),
        (ALL, &["a", "b"]),
        (ALL, &["i"]),
        ("(forall ((k Int)) p)", &["x"]),
    ] {
        assert_eq!(
            instance(&mut draft(), quantifier, values),
            Err(Fault::NoInstance),
            "{values:?}"
        );
    }
}

#[test]
fn no_step_names_an_open_term() {
    let rules: [fn(Term, Term) -> Rule; 5] = [
        |quantifier, open| Rule::Instance { quantifier, values: vec![open] },
        |_, open| Rule::Instance { quantifier: open, values: vec![Term::TRUE] },
        |_, open| Rule::Define { term: open, index: 0 },
        |_, open| Rule::Rup { clause: vec![open, !open], hints: Vec::new() },
        |_, open| Rule::Evaluate { term: open },
    ];
    for rule in rules {
        let mut draft = draft();
        let parts = [0, 1].map(|index| variable(&mut draft, Sort::BOOL, index));
        let open = draft.terms.make(Op::Forall(1), &parts).unwrap();
        let rule = rule(draft.term("(forall ((t Bool)) t)"), draft.name(open));
        assert!(matches!(draft.derive(rule), Err(Fault::Open(_))));
    }
}

#[test]
fn a_variable_at_another_sort_than_its_binder_has_no_instance() {
    let rules: [fn(Term, Term) -> Rule; 2] = [
        |quantifier, value| Rule::Instance { quantifier, values: vec![value] },
        |term, _| Rule::Define { term, index: 0 },
    ];
    for (rule, fault) in rules.into_iter().zip([Fault::NoInstance, Fault::NoDefinition(0)]) {
        let mut draft = draft();
        let (declared, used) =
            (variable(&mut draft, Sort::INT, 0), variable(&mut draft, Sort::REAL, 0));
        let body = draft.terms.make(Op::Le, &[used, used]).unwrap();
        let quantifier = draft.terms.make(Op::Forall(1), &[declared, body]).unwrap();
        let rule = rule(draft.name(quantifier), draft.term("i"));
        assert_eq!(draft.derive(rule), Err(fault));
    }
}

#[test]
fn binders_and_witnesses_are_well_formed() {
    let refusal = |op: Op, choose: fn([Term; 5]) -> Vec<Term>| {
        let mut draft = draft();
        let [first, second] = [0, 1].map(|index| variable(&mut draft, Sort::BOOL, index));
        let open = draft.terms.make(Op::Forall(1), &[first, second]).unwrap();
        let parts = [first, second, open, draft.parse(ALL), draft.parse("i")];
        let args = choose(parts.map(|part| draft.name(part)));
        draft.step(Step::Term { op, args }).err()
    };
    let misfit = Some(Fault::Sort(SortError::Arguments));
    assert_eq!(refusal(Op::Forall(2), |[first, second, ..]| vec![first, second, first]), None);
    assert_eq!(refusal(Op::Forall(2), |[first, second, ..]| vec![second, first, first]), misfit);
    assert_eq!(refusal(Op::Forall(1), |[first, ..]| vec![!first, first]), misfit);
    assert_eq!(refusal(Op::Forall(1), |[first, .., number]| vec![first, number]), misfit);
    assert_eq!(refusal(Op::Forall(1), |[first, ..]| vec![first; 3]), misfit);
    assert_eq!(refusal(Op::Forall(0), |[first, ..]| vec![first]), misfit);
    assert_eq!(refusal(Op::Witness(0), |[.., all, _]| vec![all]), None);
    assert_eq!(refusal(Op::Witness(1), |[.., all, _]| vec![all]), misfit);
    assert_eq!(refusal(Op::Witness(0), |[.., all, _]| vec![!all]), misfit);
    assert_eq!(refusal(Op::Witness(0), |[_, _, open, ..]| vec![open]), misfit);
    assert_eq!(refusal(Op::Hint(Hint::Pattern), |[first, ..]| vec![first]), Some(Fault::Hint));
}

#[test]
fn each_variable_has_a_witness_of_its_own() {
    let quantifier = "(forall ((v U) (z U)) (= v z))";
    for (positions, holds) in [([0, 1], true), ([0, 0], false), ([1, 0], false)] {
        let mut draft = draft();
        let slot = draft.define(quantifier, 0).unwrap();
        let sides = positions.map(|position| witness(&mut draft, quantifier, position));
        let body = draft.terms.make(Op::Eq, &sides).unwrap();
        let clause = vec![draft.term(quantifier), !draft.name(body)];
        assert_eq!(draft.derive(Rule::Rup { clause, hints: vec![slot] }).is_ok(), holds);
    }
    assert_eq!(draft().define(quantifier, 1), Err(Fault::NoDefinition(1)));
}

#[test]
fn a_sort_may_have_one_element_but_not_none() {
    let mut single = Draft::new("(assert (forall ((v U) (z U)) (= v z))) (check-sat)");
    let all = single.assume(0);
    let slot = instance(&mut single, "(forall ((v U) (z U)) (= v z))", &["@0", "@1"]).unwrap();
    let sides = ["@0", "@1"].map(|it| single.term(it)).to_vec();
    single.step(Step::Term { op: Op::Eq, args: sides.clone() }).unwrap();
    let clause = vec![Term::at(sides[1].index() + 1)];
    let equal = single.derive(Rule::Rup { clause, hints: vec![all, slot] }).unwrap();
    let (clause, pairs) = (Vec::new(), Vec::new());
    let refuted = single.derive(Rule::Congruence { clause, units: vec![all, equal], pairs });
    assert_eq!(refuted, Err(CongruenceError::NoContradiction.into()));

    let mut empty = Draft::new("(assert (forall ((v U)) false)) (check-sat)");
    let hints = [empty.assume(0), instance(&mut empty, "(forall ((v U)) false)", &["@0"]).unwrap()];
    assert!(empty.rup(&[], &hints).is_ok());
}

#[test]
fn congruence_does_not_look_into_binders_or_witnesses() {
    let other = "(forall ((v U)) (s (f v)))";
    for is_witness in [false, true] {
        let mut draft = draft();
        let [left, right] = [ALL, other].map(|text| {
            let term = if is_witness { witness(&mut draft, text, 0) } else { draft.parse(text) };
            draft.name(term)
        });
        // Both are false, and so in one class, but perhaps at different values.
        let clause = draft.all(&[ALL, other]);
        let rule = Rule::Congruence { clause, units: Vec::new(), pairs: vec![(left, right)] };
        assert_eq!(draft.derive(rule), Err(CongruenceError::Opaque(0).into()));
    }
}

#[test]
fn a_witness_is_an_unknown_to_arithmetic_and_words() {
    let pair = |draft: &mut Draft, op: Op, sort: &str| {
        let quantifier = format!("(forall ((v {sort}) (z {sort})) (= v z))");
        let sides = [0, 1].map(|position| witness(draft, &quantifier, position));
        let term = draft.terms.make(op, &sides).unwrap();
        (draft.name(term), draft.name(sides[0]))
    };
    let mut sums = draft();
    let clause = vec![pair(&mut sums, Op::Le, "Int").0];
    let farkas = Rule::Farkas { clause, units: Vec::new(), multipliers: vec![Number::Integer(1)] };
    assert!(matches!(sums.derive(farkas), Err(Fault::Farkas(_))));

    let mut words = draft();
    let (equation, leaf) = pair(&mut words, Op::Eq, "(_ BitVec 4)");
    assert!(matches!(
        words.derive(Rule::Ring { equation, terms: vec![leaf] }),
        Err(Fault::Ring(_))
    ));

    for text in ["(forall ((t Bool)) t)", "(forall ((t Bool)) true)"] {
        for is_witness in [false, true] {
            let named = |draft: &mut Draft| {
                let term = if is_witness { witness(draft, text, 0) } else { draft.parse(text) };
                draft.name(term)
            };
            let (mut gates, mut values) = (draft(), draft());
            let blast = Rule::Blast { terms: vec![named(&mut gates)], units: Vec::new() };
            assert!(matches!(gates.derive(blast), Err(Fault::Blast(_))));
            let term = named(&mut values);
            assert_eq!(values.derive(Rule::Evaluate { term }), Err(Fault::NotGround));
        }
    }
}

#[test]
fn symmetry_sees_constants_under_binders_and_in_definitions() {
    for (commands, is_invariant) in [
        ("(assert (forall ((v U)) (or (= v a) (= v b))))", true),
        ("(assert (forall ((v U)) (= (f v) a)))", false),
        ("(assert (not (forall ((v U)) (exists ((z U)) (= (g v z) a)))))", false),
        ("(assert (select (lambda ((v U)) (s (g v a))) d))", false),
        ("(define-fun-rec e ((k Int)) U (ite (< k 0) c (e (- k 1))))", true),
        ("(define-fun-rec e ((k Int)) U (ite (< k 0) a (e (- k 1))))", false),
    ] {
        let mut draft = Draft::new(&format!("{commands} (check-sat)"));
        let (class, order) = (draft.all(&["a", "b"]), draft.all(&["(s a)"]));
        let fault = draft.derive(Rule::Symmetry { class, order }).err();
        assert_eq!(
            fault,
            (!is_invariant).then_some(SymmetryError::NotInvariant.into()),
            "{commands}"
        );
    }
}
