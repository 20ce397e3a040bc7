use super::Reading;
use crate::{Op, Sort, binder};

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

#[test]
fn a_hint_follows_the_body_for_the_solver_alone() {
    let text = "(assert (exists ((k Int)) (! (< k 0) :pattern ((- k)) :pattern (oops))))";
    for (reading, count) in [(Reading::advised(text), 3), (Reading::of(text), 2)] {
        assert_eq!(reading.terms.args(reading.asserted()[0].unwrap()).len(), count);
    }
}

#[test]
fn hints_change_nothing_else() {
    let text = "(set-logic LRA) (declare-const x Real) (assert (forall ((z Real)) (! (< z x)
        :pattern ((! x :named n)) :pattern ((div 1 2)) :pattern ((let ((x true)) (forall ((w Int)) oops))))))";
    let mut reading = Reading::advised(text);
    assert_eq!(reading.errors, []);
    reading.same("(+ x 1) ≡ (+ x 1.0)\n1 ≡ 1.0");
    assert!(reading.script.term(&mut reading.terms, b"n").is_err());
}
