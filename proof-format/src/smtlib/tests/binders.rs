use super::Reading;
use crate::{Hint, Op, Sort, Term, binder};

#[test]
fn variables_are_numbered_in_the_order_written() {
    let mut reading = Reading::after_prelude("");
    let outer = reading.term("(forall ((k Int) (s Bool)) (forall ((l Int)) (= s (<= k l))))");
    let terms = &reading.terms;
    let variable = |sort, index| terms.find(Op::Variable(sort, index), &[]).unwrap();
    let (variables, inner) = binder::parts(terms, outer).unwrap();
    assert_eq!(variables, [variable(Sort::INT, 0), variable(Sort::BOOL, 1)]);
    let order = terms.find(Op::Le, &[variable(Sort::INT, 1), variable(Sort::INT, 0)]).unwrap();
    let body = terms.find(Op::Eq, &[variable(Sort::BOOL, 2), order]).unwrap();
    assert_eq!(binder::parts(terms, inner).unwrap().1, body);
}

#[test]
fn nothing_is_captured() {
    let mut reading = Reading::after_prelude(
        "(define-fun below ((k Int)) Bool (exists ((l Int)) (< l k)))
        (define-fun all ((s Bool)) Bool (forall ((k Int) (l Int)) (and s (below (+ k l)))))
        (define-fun relay ((k Int) (l Int)) Bool (and (below k) (below l)))
        (assert (forall ((k Int)) (or (below k) (! (below i) :named closed))))",
    );
    assert_eq!(reading.errors, []);
    reading.same(
        "(exists ((k Int)) (< k i)) ≡ (not (forall ((l Int)) (not (< l i))))
        closed ≡ (exists ((j Int)) (< j i))
        (forall () p) ≡ p
        (exists () p) ≡ p
        (let ((k i)) (forall ((i Int)) (< i k))) ≡ (forall ((l Int)) (< l i))
        (forall ((k Int) (k Bool)) k) ≡ (forall ((l Int) (s Bool)) s)
        (forall ((l Int)) (below l)) ≡ (forall ((k Int)) (exists ((l Int)) (< l k)))
        (forall ((l Int)) (relay l (- l))) ≡ (forall ((k Int)) (and (below k) (below (- k))))",
    );
    let pairs = [
        (
            "(forall ((k Int)) (let ((s (< k 0))) (and s (forall ((k Int)) (=> s (= k 1))))))",
            "(forall ((k Int)) (and (< k 0) (forall ((l Int)) (=> (< k 0) (= l 1)))))",
        ),
        (
            "(forall ((s Bool)) (let ((t (not s))) (forall ((s Bool) (k Int)) (and s t))))",
            "(forall ((s Bool)) (forall ((t Bool) (k Int)) (and t (not s))))",
        ),
        (
            "(forall ((k Int)) (let ((s (below k))) (forall ((k Int)) (all (= s (< k 0))))))",
            "(forall ((z Int)) (forall ((w Int)) (forall ((k Int) (l Int))
                (and (= (exists ((v Int)) (< v z)) (< w 0)) (exists ((v Int)) (< v (+ k l)))))))",
        ),
    ];
    for (left, right) in pairs {
        assert_eq!(reading.term(left), reading.term(right), "{left}");
    }
}

#[test]
fn a_nest_of_lets_is_shifted_once() {
    let levels = 5000;
    let link = "(let ((s (and s (forall ((l Int)) (and t (< l k)))))) ";
    let chain = "(let ((t (and t (not t)))) ".repeat(levels) + &link.repeat(levels);
    let closers = ")".repeat(2 * levels);
    let text = format!("(assert (forall ((k Int) (s Bool) (t Bool)) {chain} s {closers}))");
    let reading = Reading::after_prelude(&text);
    assert_eq!(reading.errors, []);
    assert!(reading.terms.count() < 4 * levels);
}

fn hints(reading: &Reading) -> Vec<(Hint, usize)> {
    let (terms, formula) = (&reading.terms, reading.asserted().pop().unwrap().unwrap());
    let hint = |&arg: &Term| match terms.op(arg) {
        Op::Hint(hint) => Some((hint, terms.args(arg).len())),
        _ => None,
    };
    terms.args(formula).iter().filter_map(hint).collect()
}

#[test]
fn hints_follow_the_body_for_the_solver_alone() {
    let text = "(assert (exists ((v U) (z Real)) (! (! (= (f v z) u) :qid |a b| :skolemid s)
        :pattern ((f v z)) :pattern ((f v x) (f u z)) :pattern (f v z) :no-pattern (f v 1)
        :pattern ((oops v)) :pattern () :weight big :weight 3)))";
    let reading = Reading::advised(text);
    let patterns = [(Hint::Pattern, 1), (Hint::Pattern, 2), (Hint::Pattern, 1)];
    let rest = [(Hint::NoPattern, 1), (Hint::Weight(3), 0)];
    assert_eq!(hints(&reading), [&[(Hint::Name(0), 0)], &patterns[..], &rest].concat());
    assert_eq!(&*reading.script.quantifier_names()[0], b"a b");
    assert_eq!(hints(&Reading::after_prelude(text)), []);
    let stray = "(assert (forall ((v U)) (and p (! (= v u) :pattern ((f v x))))))";
    assert_eq!(hints(&Reading::advised(stray)), []);
}

#[test]
fn hints_change_nothing_else() {
    let text = "(set-logic LRA) (declare-const x Real) (assert (forall ((z Real)) (! (< z x)
        :pattern ((! x :named n) (div 1 2)) :pattern ((let ((x true)) (forall ((w Int)) oops))))))";
    let mut reading = Reading::with(text, super::Script::keep_advice);
    assert_eq!(reading.errors, []);
    reading.same("(+ x 1) ≡ (+ x 1.0)\n1 ≡ 1.0");
    assert!(reading.script.term(&mut reading.terms, b"n").is_err());
}

#[test]
fn marks_are_scoped_like_assertions() {
    let mut reading = Reading::advised(
        "(assert (or (! p :lblpos +1) (! (not q) :lblneg |@2|))) (assert (and (! p :lblpos a) i))
        (push) (assert (! r :lblpos b)) (pop) (assert (forall ((s Bool)) (! s :lblpos c)))",
    );
    reading.script.compact(&mut reading.terms);
    let expected = [(&b"+1"[..], reading.term("p"), true), (b"@2", !reading.term("q"), false)];
    let marks = reading.script.marks().iter().map(|mark| (&*mark.name, mark.term, mark.positive));
    assert_eq!(Vec::from_iter(marks), expected);
    assert_eq!(Reading::after_prelude("(assert (! p :lblpos a))").script.marks(), []);
}
