//! Datatypes, maps and lambdas: their clauses, the steps that must fail, and their models.

use crate::draft::Draft;
use probant_check::Fault;
use probant_check::evaluate::Error;
use probant_format::{Function, Model, Op, Rule, Sort, SortError, SortKind, Step, Table, Term};
use probant_format::{Verdict, definition};

const TYPES: &str = "
    (declare-datatype Colour ((red) (green) (blue)))
    (declare-datatype Chain (par (T) ((link (item T) (more (Chain T))) (end))))
    (declare-datatype Either ((left (one Int)) (right (other Int))))
    (declare-datatype Unit ((unit)))
    (define-sort L () (Chain Int)) (define-sort S () (Array Int Bool))
    (define-fun nil () L (as end L)) (define-fun none () S ((as const S) false))
    (declare-const k Colour) (declare-const l L) (declare-const e Either)
    (declare-const flags (Chain Bool)) (declare-const t S) (declare-const u S)";

fn draft(commands: &str) -> Draft {
    Draft::new(&format!("{TYPES} {commands}"))
}

fn apply(draft: &mut Draft, op: Op, text: &str) -> Term {
    let argument = draft.parse(text);
    draft.terms.make(op, &[argument]).unwrap()
}

#[test]
fn each_clause_is_the_documented_one() {
    let table: &[(&str, u64, &[&str])] = &[
        ("(link i l)", 0, &["(= (item (link i l)) i)"]),
        ("(link i l)", 1, &["(= (more (link i l)) l)"]),
        ("(link i l)", 2, &["((_ is link) (link i l))"]),
        ("green", 0, &["((_ is green) green)"]),
        ("((_ is link) l)", 0, &["(not ((_ is link) l))", "(= l (link (item l) (more l)))"]),
        ("((_ is link) l)", 1, &["(not ((_ is link) l))", "(not ((_ is end) l))"]),
        ("((_ is end) l)", 1, &["(not ((_ is end) l))", "(= l nil)"]),
        ("((_ is end) l)", 2, &["((_ is link) l)", "((_ is end) l)"]),
        (
            "(select ((_ map and) t u) i)",
            0,
            &["(= (select ((_ map and) t u) i) (and (select t i) (select u i)))"],
        ),
        (
            "(select (lambda ((z Int)) (+ z j)) i)",
            0,
            &["(= (select (lambda ((z Int)) (+ z j)) i) (+ i j))"],
        ),
    ];
    let mut draft = draft("(check-sat)");
    for &(text, index, literals) in table {
        let term = draft.parse(text);
        let expected: Vec<Term> = literals.iter().map(|literal| draft.parse(literal)).collect();
        assert_eq!(definition::clause(&mut draft.terms, term, index).unwrap()[..], expected);
        let id = draft.define(text, index).unwrap();
        assert!(draft.rup(literals, &[id]).is_ok(), "{text} {index}");
    }
}

#[test]
fn no_other_index_has_a_clause() {
    for (text, index) in [
        ("(link i l)", 3),
        ("(link i l)", 1 << 32),
        ("red", 1),
        ("((_ is link) l)", 3),
        ("((_ is link) l)", 1 << 32),
        ("(item nil)", 0),
        ("(one (right i))", 0),
        ("(= l nil)", 0),
        ("(select ((_ map not) t) i)", 1),
    ] {
        assert_eq!(draft("(check-sat)").define(text, index), Err(Fault::NoDefinition(index)));
    }
}

#[test]
fn only_a_field_or_an_element_has_a_smaller_rank() {
    let mut draft = draft("(check-sat)");
    let mut clause = |text: &str, index: u64, sides: Option<[&str; 2]>| {
        let rank = apply(&mut draft, Op::Rank, text);
        let sides = sides.map(|sides| sides.map(|side| apply(&mut draft, Op::Rank, side)));
        let expected = sides.map(|sides| !draft.terms.make(Op::Le, &sides).unwrap());
        let found = definition::clause(&mut draft.terms, rank, index);
        assert_eq!(found.map(|clause| clause[0]), expected, "{text} {index}");
    };
    clause("(link i l)", 1, Some(["(link i l)", "l"]));
    clause("(select t i)", 0, Some(["t", "(select t i)"]));
    clause("(link i l)", 2, None);
    clause("(select t i)", 1, None);
    // On the wrong constructor a selector may give any value, such as its argument.
    clause("(more l)", 0, None);
    clause("(store t i p)", 0, None);
}

#[test]
fn terms_must_fit_their_datatype() {
    let refused = |op: fn(Sort) -> Op, texts: &[&str]| {
        let mut draft = draft("(check-sat)");
        let sample = draft.parse("l");
        let (sort, args) = (draft.sort(draft.terms.sort(sample)), draft.all(texts));
        let outcome = draft.step(Step::Term { op: op(sort), args });
        assert_eq!(outcome, Err(SortError::Arguments.into()), "{:?} {texts:?}", op(sort));
    };
    refused(|sort| Op::Construct(sort, 2), &[]);
    refused(|sort| Op::Construct(sort, 0), &["i"]);
    refused(|sort| Op::Construct(sort, 0), &["p", "flags"]);
    refused(|_| Op::Construct(Sort::INT, 0), &[]);
    refused(|sort| Op::Element(sort, 0), &[]);
    refused(|_| Op::Field(0, 2), &["l"]);
    refused(|_| Op::Field(1, 0), &["l"]);
    refused(|_| Op::Field(0, 0), &["t"]);
    refused(|_| Op::Is(3), &["k"]);
    refused(|_| Op::Is(0), &["a"]);
    refused(|_| Op::Map, &["t", "t"]);
    refused(|_| Op::Map, &["(lambda ((z Int)) (+ z z))", "t"]);
    refused(|_| Op::Lambda(1), &["i", "i"]);
}

#[test]
fn ranks_and_mapped_functions_are_closed() {
    let mut draft = draft("(check-sat)");
    let set = draft.parse("t");
    let terms = &mut draft.terms;
    let [own, outer] = [0, 1].map(|at| terms.make(Op::Variable(Sort::BOOL, at), &[]).unwrap());
    assert_eq!(terms.make(Op::Rank, &[own]), Err(SortError::Arguments));
    for (body, is_closed) in [(own, true), (outer, false)] {
        let function = terms.make(Op::Lambda(1), &[own, body]).unwrap();
        assert_eq!(terms.make(Op::Map, &[function, set]).is_ok(), is_closed);
        assert!(terms.make(Op::Map, &[function, set, set]).is_err());
    }
}

#[test]
fn a_datatype_that_the_script_has_not_declared_has_no_constructors() {
    for (ordinal, args) in [(4, vec![]), (1, vec![]), (0, vec![Sort::INT])] {
        let mut draft = draft("(check-sat) (declare-datatype Later ((later))) (check-sat)");
        draft.step(Step::Sort(SortKind::Datatype { ordinal, args })).unwrap();
        let constant = Step::Term { op: Op::Construct(Sort(3), 0), args: Vec::new() };
        assert_eq!(draft.step(constant), Err(SortError::Arguments.into()));
    }
}

fn contradict(hypotheses: &[&str], pairs: &[[&str; 2]]) -> bool {
    let mut draft = draft("(check-sat)");
    let clause = draft.denial(hypotheses);
    let pairs = pairs.iter().map(|pair| pair.map(|text| draft.term(text)).into()).collect();
    draft.derive(Rule::Congruence { clause, units: Vec::new(), pairs }).is_ok()
}

#[test]
fn congruence_keeps_constructors_apart_and_nothing_else() {
    assert!(contradict(&["(= k red)", "(= blue k)"], &[]));
    assert!(contradict(&["(= (link i l) l)", "(= (link j l) l)", "(= l nil)"], &[]));
    assert!(contradict(&["(= (left i) (right i))"], &[]));
    assert!(!contradict(&["(= (left i) (left j))"], &[]));
    assert!(!contradict(&["(= (one e) (other e))"], &[]));
    assert!(!contradict(&["(not (= (left i) (right i)))"], &[["(left i)", "(right i)"]]));
    assert!(!contradict(&["(not (= (one e) (other e)))"], &[["(one e)", "(other e)"]]));
    let maps = ["((_ map and) t u)", "((_ map or) t u)"];
    assert!(!contradict(&[&format!("(not (= {} {}))", maps[0], maps[1])], &[maps]));
    let lambdas = ["(lambda ((z Int)) (+ z 1))", "(lambda ((z Int)) (+ z 2))"];
    assert!(!contradict(&[&format!("(not (= {} {}))", lambdas[0], lambdas[1])], &[lambdas]));
}

#[test]
fn models_give_datatypes_and_maps_their_meaning() {
    let tables: &[(&str, &[&str])] =
        &[("l", &["(link 4 (link 5 nil))"]), ("t", &["(store (store none 1 true) 2 true)"])];
    let colours = "(store (store (store ((as const (Array Colour Int)) 0) red 1) green 1) blue 1)";
    for formula in [
        "(and (= (item (more l)) 5) ((_ is link) l) (not ((_ is link) (more (more l)))))",
        "(distinct l (link 4 nil) nil (link 5 (link 4 nil)))",
        "(and (= k red) (= flags (as end (Chain Bool))) (= e (left 0)) (= (item nil) 0))",
        &format!("(= {colours} ((as const (Array Colour Int)) 1))"),
        "(= (store ((as const (Array Unit Int)) 0) unit 1) ((as const (Array Unit Int)) 1))",
        "(= ((_ map and) t ((_ map not) (store none 1 true))) (store none 2 true))",
        "(and (select ((_ map not) t) 7) (= ((_ map or) t ((_ map not) t)) ((_ map not) none)))",
        "(= t (lambda ((z Int)) (or (= z 1) (= 2 z))))",
        "(= (select (ite p (lambda ((z Int)) 0) (lambda ((z Int)) (* z z))) 3) 9)",
    ] {
        let mut draft = draft(&format!(
            "(check-sat-assuming ({formula})) (check-sat-assuming ((not {formula})))"
        ));
        assert_eq!(draft.sat(tables).err(), None, "{formula}");
        assert_eq!(draft.sat(tables), Err(Fault::FalseFormula(0)), "{formula}");
    }
}

#[test]
fn a_selectors_table_counts_only_on_the_wrong_constructor() {
    let outcome = |formula: &str, field: u32| {
        let mut draft = draft(&format!("(assert {formula}) (check-sat)"));
        let sample = draft.parse("l");
        let function = Function::Field(draft.sort(draft.terms.sort(sample)), 0, field);
        let (rows, default) = (draft.all(&["(link 1 nil)", "7"]), draft.term("8"));
        let tables = vec![Table { function, rows, default }];
        draft.verdict(Verdict::Sat(Model { tables })).err()
    };
    assert_eq!(outcome("(and (= (item nil) 8) (= (item (link 1 nil)) 1))", 0), None);
    assert_eq!(outcome("(= (item (link 1 nil)) 7)", 0), Some(Fault::FalseFormula(0)));
    assert_eq!(outcome("true", 1), Some(Error::TableSorts.into()));
    assert_eq!(outcome("true", 2), Some(Error::TableSorts.into()));
}

#[test]
fn a_model_holds_values_and_compares_no_lambdas() {
    for value in ["(link i nil)", "(more nil)"] {
        assert_eq!(draft("(check-sat)").sat(&[("l", &[value])]), Err(Error::NotAValue.into()));
    }
    let mapped: &[(&str, &[&str])] = &[("t", &["((_ map not) none)"])];
    assert_eq!(draft("(check-sat)").sat(mapped), Err(Error::NotAValue.into()));
    let same = "(assert (distinct (lambda ((z Int)) (+ z z)) (lambda ((z Int)) (* 2 z))))";
    let outcome = draft(&format!("{same} (check-sat)")).sat(&[]);
    assert_eq!(outcome, Err(Error::Meaningless(Op::Lambda(1)).into()));
}
