use probant_format::smtlib::Script;
use probant_format::{Op, Terms, definition};
use std::sync::Arc;

const DECLARATIONS: &str = "
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-const i Int) (declare-const j Int) (declare-const k Int) (declare-const x Real)
    (declare-const a (Array Int Int)) (declare-const b (Array Int Int))
    (declare-const w (_ BitVec 2))";

fn declared() -> (Script, Terms) {
    let mut script = Script::whole(Arc::new(DECLARATIONS.into()));
    let mut terms = Terms::default();
    while let Some(command) = script.next(&mut terms) {
        command.unwrap();
    }
    (script, terms)
}

/// Each term has exactly the listed clauses, by index. `T` is the term and `|` parts literals.
#[test]
fn terms_have_exactly_their_defining_clauses() {
    let (mut script, mut terms) = declared();
    let table: &[(&str, &[&str])] = &[
        ("(and p (not q))", &["(not T)|p", "(not T)|(not q)", "T|(not p)|q"]),
        ("(= p q)", &["(not T)|(not p)|q", "(not T)|p|(not q)", "T|p|q", "T|(not p)|(not q)"]),
        ("(= i j)", &["T|(> i j)|(> j i)"]),
        ("(ite p q r)", &["(not T)|(not p)|q", "(not T)|p|r", "T|(not p)|(not q)", "T|p|(not r)"]),
        ("(ite p i j)", &["(not p)|(= T i)", "p|(= T j)"]),
        (
            "(distinct i j k)",
            &[
                "T|(= i j)|(= i k)|(= j k)",
                "(not T)|(not (= i j))",
                "(not T)|(not (= i k))",
                "",
                "",
                "(not T)|(not (= j k))",
            ],
        ),
        ("(/ x (- 4))", &["(= T (* (/ (- 1) 4) x))"]),
        ("(div i (- 3))", &["(<= (* (- 3) T) i)", "(> (+ (* (- 3) T) 3) i)"]),
        ("(mod i 3)", &["(= (+ (* 3 (div i 3)) T) i)"]),
        ("(to_int x)", &["(<= (to_real T) x)", "(> (+ (to_real T) 1.0) x)"]),
        ("(store a i j)", &["(= (select T i) j)"]),
        ("(select (store a i j) k)", &["(= i k)|(= T (select a k))"]),
        ("(select ((as const (Array Int Int)) i) k)", &["(= T i)"]),
        ("(select a k)", &[]),
        ("(/ x 0)", &[]),
        ("(div i 0)", &[]),
        ("(mod i 0)", &[]),
        (
            "(div i j)",
            &[
                "(= j 0)|(<= (* j T) i)",
                "(<= j 0)|(> (+ (* j T) j) i)",
                "(<= 0 j)|(> (+ (* j T) (- j)) i)",
            ],
        ),
        ("(mod i j)", &["(= j 0)|(= (+ (* j (div i j)) T) i)"]),
        ("(/ x x)", &["(= x 0.0)|(= (* x T) x)"]),
        ("(<= i j)", &[]),
        ("p", &[]),
        ("true", &[]),
    ];
    for (text, clauses) in table {
        let term = script.term(&mut terms, text.as_bytes()).unwrap();
        for index in (0..12).chain([u64::MAX]) {
            let written = clauses.get(index as usize).filter(|clause| !clause.is_empty());
            let expected = written.map(|clause| {
                let clause = clause.replace('T', text);
                clause
                    .split('|')
                    .map(|one| script.term(&mut terms, one.as_bytes()).unwrap())
                    .collect()
            });
            assert_eq!(definition::clause(&mut terms, term, index), expected, "{text} {index}");
            assert_eq!(definition::clause(&mut terms, !term, index), expected, "{text} {index}");
        }
    }
}

#[test]
fn unequal_arrays_differ_at_their_witness() {
    let (mut script, mut terms) = declared();
    let [a, b, equal] =
        ["a", "b", "(= a b)"].map(|t| script.term(&mut terms, t.as_bytes()).unwrap());
    let witness = terms.make(Op::Diff, &[a, b]).unwrap();
    let reads = [a, b].map(|array| terms.make(Op::Select, &[array, witness]).unwrap());
    let expected = [equal, !terms.make(Op::Eq, &reads).unwrap()];
    assert_eq!(definition::clause(&mut terms, equal, 0).unwrap()[..], expected);
    assert_eq!(definition::clause(&mut terms, equal, 1), None);
}
