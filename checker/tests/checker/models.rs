use crate::draft::Draft;
use probant_check::Fault;
use probant_check::evaluate::{Error, Evaluator, Value};
use probant_format::{Function, Model, Op, Sort, Symbol, Table, Term, Verdict};

type Tables<'a> = &'a [(&'a str, &'a [&'a str])];

const ARRAYS: &str = "
    (define-sort II () (Array Int Int)) (define-sort BB () (Array Bool Bool))
    (define-sort W () (Array (_ BitVec 2) Int))
    (declare-const m II) (declare-fun size (BB) Int) (declare-const nested (Array BB II))
    (define-fun ii ((v Int)) II ((as const II) v)) (define-fun words ((v Int)) W ((as const W) v))
    (define-fun bb ((d Bool) (no Bool) (yes Bool)) BB (store (store ((as const BB) d) false no) true yes))
    (define-fun over ((v Int)) (Array BB Int) ((as const (Array BB Int)) v))";

/// Each formula is accepted under the model, and the negation of each is refused.
fn are_true(tables: Tables, formulas: &[&str]) {
    for formula in formulas {
        let queries =
            format!("(check-sat-assuming ({formula})) (check-sat-assuming ((not {formula})))");
        let mut draft = Draft::new(&format!("{ARRAYS} {queries}"));
        assert_eq!(draft.sat(tables).err(), None, "{formula}");
        assert_eq!(draft.sat(tables), Err(Fault::FalseFormula(0)), "{formula}");
    }
}

#[test]
fn connectives() {
    are_true(
        &[("p", &["true"]), ("q", &["false"]), ("p", &["false"])],
        &[
            "(and p (not q) (not (and p q p)) (not (and q p)) (xor p q) (=> q r))",
            "(and (ite p p q) (ite q q p) (= (ite p 1 2) 1) (= (ite (not p) 1 2) 2))",
            "(and (distinct 1 2 3) (not (distinct 1 2 1)) (not (distinct p q r)))",
        ],
    );
}

#[test]
fn arithmetic() {
    are_true(
        &[("i", &["(- 7)"]), ("j", &["2"]), ("x", &["(- 1.5)"])],
        &[
            "(and (= (div i j) (- 4)) (= (mod i j) 1) (= (div i (- j)) 4) (= (mod i (- j)) 1))",
            "(and (= (* i j) (- 14)) (= (* x x) 2.25) (= (/ x j) (- 0.75)) (= (+ i j j) (- 3)))",
            "(and (= (to_int x) (- 2)) (not (is_int x)) (= (to_real i) (- 7.0)) (= (abs i) 7))",
            "(and (<= i i) (< i j) (not (< j j)))",
        ],
    );
}

#[test]
fn each_division_by_zero_has_its_own_table() {
    are_true(
        &[
            ("(div i 0)", &["1", "10", "11"]),
            ("(mod i 0)", &["12"]),
            ("(/ x 0)", &["0.5", "13.0", "0.25"]),
        ],
        &[
            "(and (= (div 1 0) 10) (= (div 2 i) 11) (= (mod 1 0) 12) (= (/ 0.5 x) 13) (= (/ 1 x) 0.25))",
        ],
    );
}

#[test]
fn functions_take_the_first_matching_row_or_the_first_value() {
    let rows = ["@0", "@1", "@2", "@0", "@1", "@3", "@1"];
    are_true(
        &[("b", &["@1"]), ("c", &["@2"]), ("(g a a)", &rows)],
        &[
            "(and (= (g a b) c) (= (g b a) b) (distinct a b c) (= (f c) a))",
            "(and (not p) (= i 0) (= x 0) (= w #x0) (= m (ii 0)) (= (select nested (bb p p p)) m))",
        ],
    );
}

#[test]
fn arrays_are_extensional() {
    are_true(
        &[("m", &["(store (ii 5) 1 6)"])],
        &[
            "(and (= (select m 1) 6) (= (select m 2) 5) (= (select (store m 1 7) 1) 7))",
            "(and (= (store m 1 5) (ii 5)) (= (store m 2 5) m) (distinct m (ii 5) (store (ii 6) 1 6)))",
            "(= (store (store m 2 0) 3 1) (store (store (store m 3 4) 3 1) 2 0))",
        ],
    );
}

#[test]
fn finite_indices_are_counted() {
    let fill = |array: &str, cells: &[(&str, u8)]| {
        cells
            .iter()
            .fold(array.to_string(), |inner, (at, value)| format!("(store {inner} {at} {value})"))
    };
    let half = fill("(words 0)", &[("#b00", 1), ("#b01", 1)]);
    let other_half = fill("(words 1)", &[("#b10", 0), ("#b11", 0)]);
    let tie = fill("(words 2)", &[("#b00", 1), ("#b01", 1), ("#b10", 0), ("#b11", 0)]);
    let tables =
        ["p p p", "true true p", "p p true", "true true true"].map(|t| format!("(bb {t})"));
    let cells = tables.each_ref().map(|table| (table.as_str(), 1));
    are_true(
        &[("(size (bb p p p))", &["((as const BB) true)", "9", "0"])],
        &[
            &format!("(and (= {half} {other_half} {tie}) (distinct {half} (words 0) (words 1)))"),
            "(and (= (bb true p p) (bb false p p)) (= (bb true p true) (bb false p true)))",
            "(and (= (size (bb false true true)) 9) (= (size (bb true true false)) 0))",
            "(= (select (store (over 0) (bb false true true) 3) ((as const BB) true)) 3)",
            &format!("(= {} (over 1))", fill("(over 0)", &cells)),
            &format!("(distinct {} (over 1))", fill("(over 0)", &cells[1..])),
        ],
    );
}

/// Each of the sixteen tables of zeros and ones over four indices, written over either default.
#[test]
fn arrays_are_equal_exactly_if_their_tables_are() {
    let functions =
        ["p p p", "p true p", "p p true", "true true true"].map(|t| format!("(bb {t})"));
    let words = ["#b00", "#b01", "#b10", "#b11"].map(String::from);
    for (constant, indices) in [("over", functions), ("words", words)] {
        let over = |default: usize, table: usize| {
            let store =
                |inner, at: usize| format!("(store {inner} {} {})", indices[at], table >> at & 1);
            (0..4).fold(format!("({constant} {default})"), store)
        };
        let equations: String =
            (0..16).map(|t| format!("(= {} {})", over(0, t), over(1, t))).collect();
        let tables: String = (0..16).map(|table| over(table % 3, table)).collect();
        are_true(&[], &[&format!("(and {equations} (distinct {tables}))")]);
    }
}

#[test]
fn a_large_index_sort_is_not_enumerated() {
    let zeros = "((as const (Array (_ BitVec 31) Int)) 0)";
    are_true(&[], &[&format!("(distinct {zeros} (store {zeros} (_ bv7 31) 1))")]);
}

/// Random stores agree with a plain table, and their order does not matter.
#[test]
fn stores_agree_with_a_table() {
    fn property(writes: Vec<(u8, u8)>) -> bool {
        let (mut cells, mut chain) =
            ([0; 8], "((as const (Array (_ BitVec 3) Int)) 0)".to_string());
        for (at, value) in writes {
            cells[usize::from(at % 8)] = value % 3;
            chain = format!("(store {chain} (_ bv{} 3) {})", at % 8, value % 3);
        }
        let start = "((as const (Array (_ BitVec 3) Int)) 1)".to_string();
        let table =
            (0..8).fold(start, |inner, at| format!("(store {inner} (_ bv{at} 3) {})", cells[at]));
        let reads: String =
            (0..8).map(|at| format!("(= (select z (_ bv{at} 3)) {})", cells[at])).collect();
        let text = format!("(assert (let ((z {chain})) (and (= z {table}) {reads}))) (check-sat)");
        Draft::new(&text).sat(&[]).is_ok()
    }
    crate::holds(30, property as fn(_) -> _);
}

#[test]
fn a_model_holds_values_of_the_right_sorts() {
    let cases: [(Tables, Error); 6] = [
        (&[("i", &["j"])], Error::NotAValue),
        (&[("p", &["(and true true)"])], Error::NotAValue),
        (&[("i", &["0.5"])], Error::TableSorts),
        (&[("(n p)", &["1", "1", "0"])], Error::TableSorts),
        (&[("(n p)", &["true", "true", "0"])], Error::TableSorts),
        (&[("(n p)", &["true", "0"])], Error::TableSorts),
    ];
    for (tables, error) in cases {
        assert_eq!(Draft::new("(check-sat)").sat(tables), Err(error.into()), "{tables:?}");
    }
    for (symbol, default, fault) in
        [(99, Term::TRUE, Error::UnknownSymbol.into()), (0, Term(2), Fault::UnknownTerm(1))]
    {
        let table = Table { function: Function::Symbol(Symbol(symbol)), rows: Vec::new(), default };
        let model = Model { tables: vec![table] };
        assert_eq!(Draft::new("(check-sat)").verdict(Verdict::Sat(model)), Err(fault));
    }
}

#[test]
fn values_can_be_assigned_and_spelt() {
    let mut draft = Draft::new(ARRAYS);
    let mut evaluator = Evaluator::new(&draft.terms, &Model::default()).unwrap();
    let [p, i, nine] = ["p", "i", "9"].map(|text| draft.parse(text));
    evaluator.assign(!p, Value::FALSE);
    let nine = evaluator.value(&draft.terms, nine).unwrap();
    evaluator.assign(i, nine);
    for (text, spelling) in [("(not p)", "false"), ("(store m i (+ i 1))", "(store (ii 0) 9 10)")] {
        let [term, expected] = [text, spelling].map(|text| draft.parse(text));
        let (value, sort) = (evaluator.value(&draft.terms, term).unwrap(), draft.terms.sort(term));
        assert_eq!(evaluator.to_term(&mut draft.terms, value, sort), expected);
    }
    let a = draft.parse("a");
    let (value, sort) = (evaluator.value(&draft.terms, a).unwrap(), draft.terms.sort(a));
    let element = evaluator.to_term(&mut draft.terms, value, sort);
    assert_eq!(draft.terms.op(element), Op::Element(sort, 0));
    let bound = Op::Bound(Sort::INT, 0);
    let parameter = draft.terms.make(bound, &[]).unwrap();
    assert_eq!(evaluator.value(&draft.terms, parameter), Err(Error::Meaningless(bound)));
}

#[test]
fn deep_terms_and_long_store_chains_need_no_recursion() {
    let depth = 3_000;
    let chain = "(let ((m (store m i (+ (select m (- i 1)) 1))) (i (+ i 1))) ".repeat(depth);
    let text =
        format!("{ARRAYS} (assert {chain} (= (select m (- i 1)) {depth}) {})", ")".repeat(depth));
    let check = move || Draft::new(&format!("{text} (check-sat)")).sat(&[]).map(drop);
    let thread = std::thread::Builder::new().stack_size(128 << 10).spawn(check);
    assert_eq!(thread.unwrap().join().unwrap(), Ok(()));
}
