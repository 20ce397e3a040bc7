use crate::draft::Draft;
use probant_check::Fault;
use probant_check::evaluate::{Evaluator, Value};
use probant_check::symmetry::{MAX_ORDER, SymmetryError, leader};
use probant_format::{ClauseId, Model, Rule, Term, Verdict};

const DOMAIN: &str = "(assert (or (= d a) (or (= b d) (= d c)))) (assert (distinct a b c))";
const ORDER: &[&str] = &["(= d a)", "(= d b)", "(= d c)"];

fn step(draft: &mut Draft, class: &[&str], order: &[&str]) -> Result<ClauseId, Fault> {
    let (class, order) = (draft.all(class), draft.all(order));
    draft.derive(Rule::Symmetry { class, order })
}

fn fault(commands: &str, class: &[&str]) -> Option<Fault> {
    step(&mut Draft::new(commands), class, ORDER).err()
}

#[test]
fn the_conclusion_is_the_lex_leader_constraint() {
    let mut draft = Draft::new(&format!("{DOMAIN} (check-sat)"));
    let order = ["(s d)", "(= d a)", "(= d b)", "(s (f b))", "(= d c)"];
    let unit = step(&mut draft, &["a", "b", "c"], &order).unwrap();
    let expected = "(and (not (and (= d b) (not (= d a))))
        (not (and (not (and (= d a) (not (= d b)))) (s (f a)) (not (s (f b))))))";
    assert!(draft.rup(&[expected], &[unit]).is_ok());
    assert!(draft.rup(&["(= d a)"], &[unit]).is_err());
}

#[test]
fn the_assertions_are_invariant() {
    for (extra, is_invariant) in [
        ("", true),
        ("(assert (and (s a) (and (s c) (s a)))) (assert (s b))", true),
        ("(assert (or (= a b) (= c b) (= a c)))", true),
        ("(assert (s d)) (assert oops)", true),
        ("(push) (assert (s a)) (pop)", true),
        ("(assert (s a))", false),
        ("(assert (or (s a) (s b) (not (s c))))", false),
        // Invariant under the exchange alone, and under the rotation alone.
        ("(assert (s c))", false),
        ("(assert (and (= (f a) b) (= (f b) c) (= (f c) a)))", false),
        // Every image exists as a term, but not as an assertion.
        ("(assert (or (s a) (s b) (s c))) (assert (s a))", false),
        ("(assert (or (and (s a) (s b)) (s c)))", false),
        ("(assert (= (g a b) (g a c) (g b c)))", false),
    ] {
        let found = fault(&format!("{DOMAIN} {extra} (check-sat)"), &["a", "b", "c"]);
        assert_eq!(found, (!is_invariant).then_some(SymmetryError::NotInvariant.into()), "{extra}");
    }
}

#[test]
fn flattening_is_bounded() {
    let chain = |length: usize| {
        let link =
            |n: usize| format!("(define-const t{} Bool (and r t{n})) (assert (not t{n}))", n + 1);
        let links: String = (0..length).map(link).collect();
        fault(&format!("(define-const t0 Bool p) {links} (check-sat)"), &["a", "b"])
    };
    assert_eq!(chain(10), None);
    assert_eq!(chain(500), Some(SymmetryError::TooLarge.into()));
}

#[test]
fn each_class_is_checked() {
    let mut draft = Draft::new(&format!("{DOMAIN} (assert (s c)) (check-sat)"));
    assert!(step(&mut draft, &["a", "b"], ORDER).is_ok());
    assert_eq!(step(&mut draft, &["b", "c"], ORDER), Err(SymmetryError::NotInvariant.into()));
}

#[test]
fn a_class_is_different_declared_constants_of_one_sort() {
    let forged: [&[&str]; 9] = [
        &[],
        &["a"],
        &["a", "b", "a"],
        &["a", "i"],
        &["a", "(f a)"],
        &["0", "1"],
        &["p", "true"],
        &["p", "(not q)"],
        &["@0", "@1"],
    ];
    for class in forged {
        assert_eq!(fault("(check-sat)", class), Some(SymmetryError::Class.into()), "{class:?}");
    }
    assert_eq!(fault("(check-sat)", &["p", "q"]), None);
}

#[test]
fn all_steps_share_one_order_of_formulas() {
    let after = |earlier: &[&[&str]], order: &[&str]| {
        let mut draft = Draft::new("(check-sat)");
        assert!(earlier.iter().all(|order| step(&mut draft, &["p", "q"], order).is_ok()));
        step(&mut draft, &["q", "p"], order).err()
    };
    let other = Some(SymmetryError::OtherOrder.into());
    assert_eq!(after(&[&["p"]], &["p", "r"]), None);
    assert_eq!(after(&[&["p", "r"]], &["p"]), None);
    assert_eq!(after(&[&["p"]], &["q"]), other);
    assert_eq!(after(&[&["p"]], &["(not p)"]), other);
    assert_eq!(after(&[&["r"], &["r", "p"], &[]], &["r", "q"]), other);
    assert_eq!(after(&[], &["a"]), Some(Fault::NotBoolean));
    assert_eq!(after(&[], &["r"; MAX_ORDER]), None);
    assert_eq!(after(&[], &["r"; MAX_ORDER + 1]), Some(SymmetryError::LongOrder.into()));
}

#[test]
fn only_a_first_query_without_assumptions_may_use_it() {
    let refused = Some(SymmetryError::Query.into());
    assert_eq!(fault(&format!("{DOMAIN} (check-sat-assuming ((s b)))"), &["a", "b"]), refused);
    let mut draft = Draft::new(&format!("{DOMAIN} (check-sat) (check-sat)"));
    draft.verdict(Verdict::Unknown).unwrap();
    draft.forget();
    assert_eq!(step(&mut draft, &["a", "b"], ORDER).err(), refused);
}

#[test]
fn the_conclusion_does_not_outlive_its_query() {
    let mut draft = Draft::new("(check-sat) (assert (and q (not p))) (check-sat)");
    let unit = step(&mut draft, &["p", "q"], &["p"]).unwrap();
    draft.verdict(Verdict::Unknown).unwrap();
    let hints = [unit, draft.assume(0)];
    let empty = draft.rup(&[], &hints).unwrap();
    assert_eq!(draft.unsat(empty, &[]), Err(Fault::StaleAssumption));
}

#[test]
fn the_core_is_every_assertion() {
    let mut draft = Draft::new("(assert (! p :named one)) (assert q) (assert false) (check-sat)");
    step(&mut draft, &["p", "q"], &["p"]).unwrap();
    let clause = draft.assume(2);
    assert_eq!(draft.unsat(clause, &[]).unwrap().unwrap().core(), [0, 1, 2]);
}

#[test]
fn some_permutation_of_any_assignment_satisfies_all_constraints() {
    fn property(choices: Vec<u8>) -> bool {
        let formulas =
            ["p", "q", "r", "(not p)", "(not q)", "(and p r)", "(= q r)", "(or p (not q))"];
        let mut draft = Draft::new("(check-sat)");
        let [p, q, r] = ["p", "q", "r"].map(|name| draft.parse(name));
        let order: Vec<Term> =
            choices.iter().map(|&at| draft.parse(formulas[usize::from(at % 8)])).collect();
        let terms = &mut draft.terms;
        let constraints = [[p, q], [q, r], [r, p]].map(|swap| leader(terms, swap, &order).unwrap());
        let is_leader = |bits: u8| {
            let mut evaluator = Evaluator::new(terms, &Model::default()).unwrap();
            for (at, constant) in [p, q, r].into_iter().enumerate() {
                evaluator.assign(constant, (bits >> at & 1 == 1).into());
            }
            constraints.iter().all(|&formula| evaluator.value(terms, formula) == Ok(Value::TRUE))
        };
        (0..=3).all(|ones| (0..8u8).any(|bits| bits.count_ones() == ones && is_leader(bits)))
    }
    crate::holds(200, property as fn(Vec<u8>) -> bool);
}
