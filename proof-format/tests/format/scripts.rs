//! The corners of the SMT-LIB reader: what it refuses, and what a refused command leaves behind.

use probant_format::smtlib::{Command, Lexer, MAX_DIGITS, MAX_EXPANSION, Meaning, Script};
use probant_format::{Sort, Terms};
use std::sync::Arc;

/// The script after its last command, with a mark per command: `.` if it was read, `?` if it is
/// left to the caller, and `E` for an error.
fn read(text: &str) -> (Script, Terms, String) {
    let (mut script, mut terms) = (Script::whole(Arc::new(text.into())), Terms::default());
    let marks = std::iter::from_fn(|| script.next(&mut terms)).map(|outcome| match outcome {
        Ok(Command::Other) => '?',
        Ok(_) => '.',
        Err(_) => 'E',
    });
    let marks = marks.collect();
    (script, terms, marks)
}

fn expect(cases: &[(&str, &str)]) {
    for (text, marks) in cases {
        assert_eq!(read(text).2, *marks, "{text}");
    }
}

/// Whether the assertion has a term, or `None` if it is an error.
fn is_supported(before: &str, formula: &str) -> Option<bool> {
    let (script, _, marks) = read(&format!("{before} (assert {formula})"));
    marks.ends_with('.').then(|| script.assertions().last().unwrap().term.is_some())
}

#[test]
fn names_and_sorts_are_declared_once_and_used_as_declared() {
    expect(&[
        ("(get-model) (frobnicate 1) (check-satisfiable) (ASSERT true)", "??EE"),
        ("(declare-const p Bool) (declare-const p Bool)", ".E"),
        (
            "(declare-sort U 0) (declare-sort U 0) (declare-sort Bool 0) (declare-sort Int 0)",
            ".EE.",
        ),
        ("(declare-sort L 1) (declare-const a L) (declare-const b (L Int Int))", ".EE"),
        ("(define-sort L (X) Int) (declare-const a L) (declare-const b (L Int Int))", ".EE"),
        ("(declare-const w _ BitVec 2))", "EE"),
        ("(declare-const À Bool) (assert À)", ".."),
        ("(declare-fun exists (Int) Bool) (assert (exists 1))", ".."),
        ("(declare-fun const (Int) Bool) (assert ((as const Bool) 1))", ".."),
    ]);
}

#[test]
fn each_pop_removes_the_names_of_its_own_scopes() {
    let (a, b) = ("(declare-const a Bool)", "(declare-const b Bool)");
    expect(&[
        (
            &format!("(push) {a} (push) {b} (pop) (assert a) (assert b) (pop) (assert a)"),
            "......E.E",
        ),
        (&format!("(push 2) {a} (pop) (assert a) {b} (pop) (assert b)"), "...E..E"),
    ]);
}

#[test]
fn a_refusal_lasts_as_long_as_its_assertion() {
    let line = |text: &str| read(text).0.refusal().map(|error| error.line);
    assert_eq!(line("(assert oops)\n(push) (assert oops) (pop)"), Some(1));
    assert_eq!(line("(assert true)\n(push) (assert oops) (pop)"), None);
}

#[test]
fn ill_sorted_terms_are_errors_even_if_unused() {
    for term in ["(not 1)", "(and 1)", "(bvadd 1)", "(div 2.0 1)", "(bvsdivo #b1 #b11)"] {
        assert_eq!(is_supported("", &format!("(let ((z {term})) true)")), None, "{term}");
    }
    assert_eq!(is_supported("", "(= 1 ((lambda ((z Int)) z) 1))"), Some(false));
    assert_eq!(is_supported("", "(and true (not (forall ((z Bool)) z)))"), Some(true));
    assert!(Lexer::new(b") (").skip().unwrap_err().message.contains("unexpected ')'"));
}

#[test]
fn a_real_logic_turns_to_integers_for_good() {
    let numeral = |formula: &str| {
        let (mut script, mut terms, _) = read(&format!("(set-logic QF_LRA) (assert {formula})"));
        script.term(&mut terms, b"1").map(|one| terms.sort(one)).unwrap()
    };
    assert_eq!(["(< 1 2)", "(< (div 4 2) (+ 1 2))"].map(numeral), [Sort::REAL, Sort::INT]);
}

#[test]
fn an_unread_command_bars_exactly_the_names_that_it_would_declare() {
    for (text, functions, sorts) in [
        ("(define-fun-rec f ((x S)) T (g x))", "f", ""),
        ("(define-funs-rec ((f ((x S)) T) (g () U)) ((h x) (k)))", "f g", ""),
        ("(declare-datatype T ((S) (U (f Seq))))", "T S U f Seq", "T"),
        ("(declare-codatatypes ((T 0) (U 0)) (((f)) ((S))))", "T U f S", "T U"),
        ("(declare-sort-parameter S 1)", "", "S"),
        ("(declare-fun (f) (S) T)", "", ""),
        ("(assert (and (! (f (g x)) :named n) (! y :named m)))", "n m", ""),
        ("(push f)", "", ""),
    ] {
        let script = read(text).0;
        let barred =
            script.names().filter(|(_, meaning)| matches!(meaning, Meaning::Unreadable(_)));
        let barred = Vec::from_iter(barred.map(|(name, _)| str::from_utf8(name).unwrap()));
        assert_eq!(barred.join(" "), functions, "{text}");
        let is_barred = |sort: &&str| {
            let mut script = read(text);
            let fault =
                script.0.term(&mut script.1, format!("(as c {sort})").as_bytes()).unwrap_err();
            !fault.message.contains("is not a declared sort")
        };
        assert_eq!(Vec::from_iter(["S", "T", "U"].into_iter().filter(is_barred)).join(" "), sorts);
    }
}

#[test]
fn limits_are_exact_and_hold_for_each_command_alone() {
    let numeral = |digits: usize| format!("(< 0 {}{})", "0".repeat(digits - 30), "9".repeat(30));
    assert_eq!(is_supported("", &numeral(MAX_DIGITS)), Some(true));
    assert_ne!(is_supported("", &numeral(MAX_DIGITS + 1)), Some(true));
    let widest = format!("((_ repeat {}) #b0)", Sort::MAX_WIDTH);
    let most = widest.repeat(MAX_EXPANSION / Sort::MAX_WIDTH as usize);
    let one = "(= #b0 ((_ repeat 1) #b0))";
    assert_eq!(is_supported(&format!("(assert {one})"), &format!("(= {most})")), Some(true));
    assert_ne!(is_supported("", &format!("(and {one} (= {most}))")), Some(true));
}

#[test]
fn reports_get_the_text_its_place_and_the_names() {
    let text = "(declare-sort U 0) (reset) (declare-const abs Int)\n(echo \"é𝄞\") (get-model)";
    let mut script = read(text).0;
    assert_eq!((script.position(), script.text()), ((2, 13), &b"(get-model)"[..]));
    assert_eq!(script.sort_names(), [Box::from(&b"U"[..])]);
    let meanings = Vec::from_iter(script.names().filter(|(name, _)| *name == b"abs"));
    assert!(matches!(meanings[..], [(_, Meaning::Operator(_)), (_, Meaning::Constant(..))]));
    let mut lexer = Lexer::new(b" |a b| c");
    assert_eq!((lexer.symbol().unwrap(), lexer.spelling()), (&b"a b"[..], &b"|a b|"[..]));
}
