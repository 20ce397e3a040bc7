mod binders;
mod declarations;
mod extensions;

use super::*;
use crate::{Op, Sort};
use quickcheck::{Gen, QuickCheck};

const PRELUDE: &str = "(declare-sort U 0) (declare-const u U) (declare-fun f (U Real) U)
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-const i Int) (declare-const j Int) (declare-const x Real) (declare-const y Real)
    (declare-const a (_ BitVec 4)) (declare-const b (_ BitVec 4))
    (declare-const m (Array Real Real))\n";

struct Reading {
    script: Script,
    terms: Terms,
    errors: Vec<Error>,
    queries: usize,
}

impl Reading {
    fn of(text: &str) -> Reading {
        Reading::with(text, |_| {})
    }

    fn with(text: &str, prepare: impl FnOnce(&mut Script)) -> Reading {
        let mut script = Script::whole(Arc::new(text.into()));
        prepare(&mut script);
        let mut terms = Terms::default();
        let outcomes: Vec<_> = std::iter::from_fn(|| script.next(&mut terms)).collect();
        let queries = outcomes.iter().filter(|&outcome| *outcome == Ok(Command::CheckSat)).count();
        let errors = outcomes.into_iter().filter_map(Result::err).collect();
        Reading { script, terms, errors, queries }
    }

    fn after_prelude(text: &str) -> Reading {
        Reading::of(&format!("{PRELUDE}{text}"))
    }

    fn in_format_1(text: &str) -> Reading {
        Reading::with(&format!("{PRELUDE}{text}"), |script| script.set_format(Format::One))
    }

    /// With the first term of each attribute's list as a pattern.
    fn advised(text: &str) -> Reading {
        let mut reading = Reading::of("");
        reading.script = Script::whole(Arc::new(text.into()));
        let mut advisor = |attribute: &mut Attribute| {
            let term = attribute.value.open().and_then(|()| attribute.read_term()).ok()?;
            attribute.value.close().ok()?;
            attribute.terms.make(Op::Hint(crate::Hint::Pattern), &[term]).ok()
        };
        while let Some(outcome) = reading.script.next_with(&mut reading.terms, Some(&mut advisor)) {
            reading.errors.extend(outcome.err());
        }
        reading
    }

    fn term(&mut self, text: &str) -> Term {
        let term = self.script.term(&mut self.terms, text.as_bytes());
        term.unwrap_or_else(|fault| panic!("{text}: {fault}"))
    }

    fn asserted(&self) -> Vec<Option<Term>> {
        self.script.assertions().iter().map(|assertion| assertion.term).collect()
    }

    /// Checks that each line's two sides, around `≡`, are the same term.
    fn same(&mut self, table: &str) {
        for line in table.lines().filter(|line| !line.trim().is_empty()) {
            let (left, right) = line.split_once('≡').unwrap();
            assert_eq!(self.term(left), self.term(right), "{line}");
        }
    }
}

#[test]
fn core_operators_unfold_as_documented() {
    let mut reading = Reading::after_prelude("");
    let (p, q) = (reading.term("p"), reading.term("q"));
    assert_eq!(Some(reading.term("(and p q)")), reading.terms.find(Op::And, &[p, q]));
    assert_eq!(Some(reading.term("(= p q)")), reading.terms.find(Op::Eq, &[p, q]));
    assert_eq!(reading.term("(not p)"), !p);
    assert_eq!([reading.term("true"), reading.term("false")], [Term::TRUE, Term::FALSE]);
    reading.same(
        "(or p q r) ≡ (not (and (not p) (not q) (not r)))
        (=> p q r) ≡ (not (and p q (not r)))
        (implies p q) ≡ (=> p q)
        (xor p q r) ≡ (not (= (not (= p q)) r))
        (= p q r) ≡ (and (= p q) (= q r))
        (distinct p q) ≡ (not (= p q))
        (distinct p) ≡ true
        (and p) ≡ p
        (or p) ≡ p
        (and) ≡ true
        (or) ≡ false
        (|and| |p| q) ≡ (and p q)
        (! p :weight 1 :flag :pattern ((f u 1) \")\")) ≡ p
        (as p Bool) ≡ p
        ((as f U) u x) ≡ (f u x)",
    );
    let distinct = reading.term("(distinct p q r)");
    assert_eq!(reading.terms.op(distinct), Op::Distinct);
}

#[test]
fn arithmetic_unfolds_as_documented() {
    let mut reading = Reading::after_prelude("");
    let (i, j) = (reading.term("i"), reading.term("j"));
    for (name, op) in [("<=", Op::Le), ("+", Op::Add), ("div", Op::IntDiv), ("mod", Op::Mod)] {
        assert_eq!(Some(reading.term(&format!("({name} i j)"))), reading.terms.find(op, &[i, j]));
    }
    reading.same(
        "(>= i j) ≡ (<= j i)
        (< i j) ≡ (not (<= j i))
        (> i j) ≡ (not (<= i j))
        (< 0 i j) ≡ (and (< 0 i) (< i j))
        (- i) ≡ (* (- 1) i)
        (- i j 3) ≡ (+ i (- j) (- 3))
        (* i j 2) ≡ (* (* i j) 2)
        (div i 2 3) ≡ (div (div i 2) 3)
        (/ x y 2) ≡ (/ (/ x y) 2.0)
        (abs i) ≡ (ite (<= 0 i) i (- i))
        (is_int x) ≡ (= (to_real (to_int x)) x)
        ((_ divisible 3) i) ≡ (= (mod i 3) 0)
        (+ i) ≡ i
        (+ i x) ≡ (+ (to_real i) x)
        (< i 1 x) ≡ (< (to_real i) 1.0 x)
        (ite p 1 x) ≡ (ite p 1.0 x)
        (distinct 1 2 x) ≡ (distinct 1.0 2.0 x)
        (f u 1) ≡ (f u 1.0)
        (store m 1 i) ≡ (store m 1.0 (to_real i))
        ((as const (Array Int Real)) 0) ≡ ((as const (Array Int Real)) 0.0)
        (/ 1 4) ≡ 0.250
        (to_real 2) ≡ 2.0
        (- (- 3)) ≡ 003
        -1.5 ≡ (- (/ 3 2))",
    );
    for (text, op) in
        [("(/ 1 0)", Op::RealDiv), ("(/ 0.5 2)", Op::RealDiv), ("(to_int x)", Op::ToInt)]
    {
        let term = reading.term(text);
        assert_eq!(reading.terms.op(term), op);
    }
}

#[test]
fn bit_vectors_unfold_as_documented() {
    Reading::after_prelude("").same(
        "#xA ≡ #b1010
        (_ bv26 4) ≡ #xa
        (bvult a b) ≡ (not (bvule b a))
        (bvuge a b) ≡ (bvule b a)
        (bvugt a b) ≡ (not (bvule a b))
        (bvslt a b) ≡ (not (bvsle b a))
        (bvsge a b) ≡ (bvsle b a)
        (bvsgt a b) ≡ (not (bvsle a b))
        (bvsub a b a) ≡ (bvadd a (bvneg b) (bvneg a))
        (bvadd a) ≡ a
        (bvnand a b) ≡ (bvnot (bvand a b))
        (bvnor a b) ≡ (bvnot (bvor a b))
        (bvxnor a b) ≡ (bvnot (bvxor a b))
        (bvcomp a b) ≡ (ite (= a b) #b1 #b0)
        (bvredand a) ≡ (bvcomp a #xf)
        (bvredor a) ≡ (ite (distinct a #x0) #b1 #b0)
        ((_ zero_extend 2) a) ≡ (concat #b00 a)
        ((_ zero_extend 0) a) ≡ a
        ((_ sign_extend 0) a) ≡ a
        ((_ repeat 1) a) ≡ a
        ((_ repeat 3) a) ≡ (concat a a a)
        ((_ rotate_left 5) a) ≡ (concat ((_ extract 2 0) a) ((_ extract 3 3) a))
        ((_ rotate_right 7) a) ≡ ((_ rotate_left 1) a)
        ((_ rotate_right 8) a) ≡ a
        (bvnego a) ≡ (= a #x8)
        (bvuaddo a b) ≡ (bvult (bvadd a b) a)
        (bvusubo a b) ≡ (bvult a b)
        (bvsdivo a b) ≡ (and (= a #x8) (= b #xf))",
    );
}

#[test]
fn binders_shadow_and_do_not_capture() {
    let mut reading = Reading::after_prelude(
        "(define-fun minus ((i Int) (j Int)) Int (- i j))
        (define-fun flipped ((i Int) (j Int)) Int (minus j i))
        (define-fun relayed ((i Int) (j Int)) Int (minus i j))
        (define-fun plus-j ((i Int)) Int (+ i j))
        (define-fun outer ((j Int)) Int (plus-j j))
        (define-fun no ((p Bool)) Bool (not p))
        (define-fun yes ((p Bool)) Bool (no (not p)))
        (define-fun half ((x Real)) Real (/ x 2))
        (define-const one Real 1)
        (define-sort Table (K V) (Array K (Array V K)))
        (declare-const t (Table Int Bool))
        (declare-fun abs (Bool) Bool)",
    );
    assert_eq!(reading.errors, []);
    reading.same(
        "(let ((p q) (q p)) (=> p q)) ≡ (=> q p)
        (let ((p q)) (let ((q p)) (=> p q))) ≡ (=> q q)
        (and (let ((p q)) p) p) ≡ (and q p)
        (let ((z p) (z q)) z) ≡ q
        (let ((|let| p)) |let|) ≡ p
        (flipped i j) ≡ (- j i)
        (+ (relayed i j) (relayed j i)) ≡ (+ (- i j) (- j i))
        (let ((j 5)) (plus-j j)) ≡ (+ 5 j)
        (outer i) ≡ (+ i j)
        (no (not q)) ≡ q
        (yes q) ≡ q
        (half i) ≡ (/ i 2)
        one ≡ 1.0
        (as t (Array Int (Array Bool Int))) ≡ t
        (and (! p :named n) n) ≡ (and p p)",
    );
    let call = reading.term("(abs p)");
    assert!(matches!(reading.terms.op(call), Op::Apply(_)));
}

#[test]
fn numerals_are_reals_in_a_real_logic_until_integers_come() {
    let mut reading = Reading::of("(set-logic QF_LRA) (declare-const p Bool)");
    reading.same("(ite p 1 2) ≡ (ite p 1.0 2.0)\n(let ((k 2)) (div 5 k)) ≡ (div 5 2)");
    let numeral = reading.term("1");
    assert_eq!(reading.terms.sort(numeral), Sort::REAL);
    for text in ["(set-logic QF_LRA) (declare-const i Int)", "(set-logic QF_LIRA)", ""] {
        let mut reading = Reading::of(text);
        let numeral = reading.term("1");
        assert_eq!(reading.terms.sort(numeral), Sort::INT, "{text}");
    }
}

#[test]
fn a_malformed_assertion_is_an_error_and_stays_in_scope() {
    let formulas = "i|z|(not i)|(not p q)|(and i)|(or p i)|(xor i i)|(=> p)|(= p)|(= p i)|(p)|f|()\
        |(ite i p q)|(= u (f u))|(= u (f x x))|(< p q)|(< a b)|(= (- p) p)|(= i (div x 2))\
        |(= i (mod i 2 3))|(= i (abs i i))|((_ divisible 0) i)|(bvult a b a)|(bvult i j)\
        |(= a (bvadd a #b1))|(= a (bvsdiv a #b1))|(bvuaddo a #b1)|(= #b1 (bvcomp i i))\
        |(= a ((_ extract 4 1) a))|(= a ((_ repeat 0) a))|(= a (_ bv1 0))|(= x (select x x))\
        |(= m ((as const Real) 0))|(as p Int)|(let () p)|(let ((z p)) z z)\
        |(let ((and p)) (and p q))|(! p :named q)|(! p named)|(and (! p :named n) (! q :named n))\
        |(= 1 1x)|(= 1. 1.0)|(= a #b0102)|(= a #x)|p q||{p}|(exists ((z Int)) z)\
        |(forall ((z Bool)) (! z :named n))|(forall (z) p)|(forall ((z Int)) p q)";
    for formula in formulas.split('|') {
        let mut reading = Reading::after_prelude(&format!("(assert {formula}) (assert p)"));
        assert_eq!(reading.errors.len(), 1, "{formula}");
        assert_eq!(reading.asserted(), [None, Some(reading.term("p"))], "{formula}");
        assert_eq!(reading.script.refusal(), reading.errors.first());
        assert!(reading.script.term(&mut reading.terms, b"z").is_err(), "{formula}");
    }
}

#[test]
fn what_may_have_been_an_assertion_counts_as_one() {
    for text in ["assert", "(Assert p)", "(assert-soft p)", "(include \"a\")", "(assert (and p q)"]
    {
        let reading = Reading::after_prelude(text);
        assert_eq!((reading.errors.len(), reading.asserted()), (1, vec![None]), "{text}");
    }
    for text in [")", "oops", "(pop 1)", "(push x)", "(declare-const p Bool)", "(1)"] {
        let reading = Reading::after_prelude(&format!("{text}(check-sat)"));
        assert_eq!((reading.errors.len(), reading.queries), (1, 1), "{text}");
        assert_eq!(reading.asserted(), []);
    }
}

#[test]
fn in_format_1_unsupported_input_passes_silently_and_leaves_no_term() {
    let cases = [
        ("", "(forall ((z Int)) (> z 0))"),
        ("", "(not (exists ((z Int)) (> z 0)))"),
        ("", "(= p (exists ((z Int)) (> z 0)))"),
        ("", "(=> (exists ((z Int)) (> z 0)) p)"),
        ("", "(=> p (exists ((z Int)) (> z 0)) q)"),
        ("", "(let ((e (exists ((z Int)) (> z 0)))) e)"),
        ("", "(and (! (exists ((z Int)) (> z 0)) :named e) (not e))"),
        ("", "(= \"a\" \"b\")"),
        ("", "(= m ((_ map (+ (Real Real) Real)) m m))"),
        ("", "(fp.isNaN (_ NaN 8 24))"),
        ("(define-fun e () Bool (exists ((z Int)) (> z 0)))", "e"),
        ("(declare-const s String)", "(= s s)"),
        ("(define-sort F () (_ FloatingPoint 8 24)) (declare-const g F)", "(= g g)"),
        ("(define-fun l () (Array Real Real) (lambda ((z Real)) z))", "(= l m)"),
        ("(declare-datatype T ((abs (v Int))))", "(= (abs 1) (abs (- 1)))"),
        ("(declare-datatypes ((Real2 0)) (((c)))) (declare-const t Real2)", "(= t t)"),
        ("(define-fun-rec abs ((z Int)) Int 0)", "(= (abs 1) 1)"),
        ("(define-funs-rec ((abs ((z Int)) Int)) ((mod 1 1)))", "(= (abs 1) 1)"),
    ];
    for (declarations, formula) in cases {
        let reading = Reading::in_format_1(&format!("{declarations} (assert {formula})"));
        assert_eq!((&reading.errors[..], reading.asserted()), (&[][..], vec![None]), "{formula}");
        assert!(reading.script.refusal().unwrap().message.contains("is not supported"));
    }
}

#[test]
fn in_format_1_a_claim_that_values_exist_gets_new_constants() {
    let body = "(> i j)";
    let places = [
        format!("(exists ((i Int)) {body})"),
        format!("(not (forall ((i Int)) (not {body})))"),
        format!("(=> (forall ((i Int)) (not {body})) false)"),
        format!("(=> true (and (let ((z p)) (exists ((i Int)) {body}))))"),
    ];
    for formula in places {
        let mut reading = Reading::in_format_1(&format!("(assert (! {formula} :named n))"));
        assert!(reading.errors.is_empty() && reading.asserted()[0].is_some(), "{formula}");
        let (i, j) = (reading.term("i"), reading.term("j"));
        let mut all = (0..reading.terms.count()).map(Term::at);
        let comparison = all.rfind(|&term| reading.terms.op(term) == Op::Le).unwrap();
        let sides = reading.terms.args(comparison);
        assert!(sides[0] != i && sides[1] == j, "{formula}");
        assert_eq!(reading.script.assertions()[0].name.as_deref(), Some(&b"n"[..]));
        assert!(reading.script.term(&mut reading.terms, b"n").unwrap_err().unsupported);
    }
}

#[test]
fn a_refused_definition_bars_its_name_until_it_is_mended() {
    let broken = "(define-fun abs ((z Int)) Int (+ z oops)) (assert (= (abs 1) 1))";
    let reading = Reading::of(broken);
    assert_eq!((reading.errors.len(), reading.asserted()), (2, vec![None]));
    let mut mended = Reading::of(&format!("{broken} (define-fun abs ((z Int)) Int z)"));
    mended.same("(abs 1) ≡ 1");
    let open_label = Reading::of("(define-fun g ((z Bool)) Bool (! z :named n)) (assert n)");
    assert_eq!(open_label.errors.len(), 2);
    let taken = Reading::of("(declare-const true Bool) (declare-sort Bool 0) (declare-sort Int 0)");
    assert_eq!(taken.errors.len(), 2);
}

#[test]
fn only_a_label_on_the_whole_formula_names_the_assertion() {
    let reading = Reading::after_prelude(
        "(assert (! p :named whole)) (assert (not (! q :named part))) (assert (and whole part))",
    );
    let names: Vec<_> = reading.script.assertions().iter().map(|one| one.name.as_deref()).collect();
    assert_eq!(names, [Some(&b"whole"[..]), None, None]);
}

#[test]
fn a_label_hides_a_name_from_before_a_reset_but_not_a_variable() {
    let mut reading = Reading::after_prelude(
        "(reset-assertions) (assert (and (! (not q) :named p) p (let ((p r)) p)))",
    );
    assert_eq!(reading.asserted(), [Some(reading.term("(and (not q) (not q) r)"))]);
}

#[test]
fn scopes_hold_assertions_and_names() {
    let mut reading = Reading::after_prelude(
        "(assert p) (push 3) (declare-const z Int) (assert oops) (pop 2) (declare-const z Bool)
        (assert z) (push 0) (push) (assert q) (pop) (pop 0) (assert r)",
    );
    let live = reading.script.assertions().iter().map(|one| (one.serial, one.depth));
    assert_eq!(live.collect::<Vec<_>>(), [(1, 0), (3, 1), (5, 1)]);
    assert_eq!((reading.errors.len(), reading.script.refusal()), (1, None));
    assert_eq!((reading.asserted()[1], reading.script.depth()), (Some(reading.term("z")), 1));

    let again = "(push) (declare-sort S 0) (declare-const z S) (pop) (declare-const w S)";
    assert_eq!(Reading::of(again).errors.len(), 1);
    assert_eq!(Reading::of(&format!("(set-option :global-declarations true) {again}")).errors, []);
    assert_eq!(Reading::of("(push) (set-option :global-declarations true)").errors.len(), 1);
    assert_eq!(Reading::of("(push 4294967295) (push 1) (pop 4294967295)").errors.len(), 1);
}

#[test]
fn resets_empty_the_stack() {
    let text = "(assert p) (push) (assert oops) (reset-assertions) (declare-const p Int)";
    let mut reading = Reading::after_prelude(&format!("{text} (assert (and q (> p 0)))"));
    assert_eq!((reading.errors.len(), reading.script.depth()), (1, 0));
    assert_eq!(reading.asserted(), [Some(reading.term("(and q (> p 0))"))]);
    let reading = Reading::after_prelude("(assert p) (reset) (assert p)");
    assert_eq!((reading.asserted(), reading.script.assertions()[0].serial), (vec![None], 2));
    assert_eq!(Reading::of("(check-sat) (exit) (check-sat) oops").queries, 1);
}

#[test]
fn assumptions_that_cannot_be_read_never_vanish() {
    let mut reading = Reading::after_prelude("(check-sat-assuming (p (not q)))");
    let expected = [reading.term("p"), !reading.term("q")];
    assert_eq!(reading.script.assumptions(), expected);
    for text in ["(check-sat-assuming (p oops))", "(check-sat-assuming p)", "(check-sat-using)"] {
        let reading = Reading::after_prelude(text);
        assert!(reading.queries == 0 && reading.errors[0].lost_query, "{text}");
    }
    let unsupported = "(check-sat p) (check-sat-assuming (p (= \"\" \"\")))";
    let reading = Reading::after_prelude(unsupported);
    assert_eq!((reading.queries, reading.asserted()), (2, vec![None]));
    assert_eq!(reading.script.assumptions(), []);
    assert_eq!(Reading::after_prelude(&format!("{unsupported} (check-sat)")).asserted(), []);
}

#[test]
fn an_error_gives_line_and_column_in_characters() {
    let reading = Reading::of(
        "; (\n(declare-const |é\n| Bool) (assert\n  (and |é\n| é ü))\n (assert (+ true))",
    );
    let messages: Vec<String> = reading.errors.iter().map(Error::to_string).collect();
    assert_eq!(messages[0], "line 5 column 3: 'é' is not declared");
    assert!(messages[1].starts_with("line 6 column 10: '+' cannot be"), "{messages:?}");
}

#[test]
fn the_digest_ends_at_the_query() {
    let text = "; remark\n(declare-const p Bool)(check-sat) (assert p)(check-sat )";
    let expected: [u8; 32] = Sha256::digest(text).into();
    assert_eq!(Reading::of(&format!("{text} (assert p)\n")).script.digest(), expected);
}

#[test]
fn limits_are_errors() {
    let mut doubling = "(declare-fun g (Int) Int) (define-fun d0 ((z Int)) Int (g z))".to_string();
    for level in 0..8 {
        doubling += &format!("(define-fun d{} ((z Int)) Int (d{level} (d{level} z)))", level + 1);
    }
    assert_eq!(Reading::of(&doubling).errors, []);
    let wide = "((_ repeat 1048576) #b1) ".repeat(5);
    let texts = [
        format!("(assert (distinct {wide}))"),
        format!("(assert (= 0 {}))", "9".repeat(MAX_DIGITS + 1)),
        format!("(declare-const z {} Int{})", "(Array Int".repeat(9999), ")".repeat(9999)),
        "(declare-const z (_ BitVec 1048577))".into(),
        "(assert (= #b1 ((_ repeat 4294967295) #xf)))".into(),
        "(assert (= #b1 (_ bv1 4294967295)))".into(),
    ];
    for text in texts {
        assert_eq!(Reading::of(&text).errors.len(), 1, "{}", &text[..30]);
    }
}

#[test]
fn terms_nest_deeply() {
    let depth = 100_000;
    let nest =
        |open: &str, core: &str| format!("{}{core}{}", open.repeat(depth), ")".repeat(depth));
    let reading = Reading::after_prelude(&format!(
        "(define-fun deep ((z Bool)) Bool {}) (assert {})",
        nest("(and p ", "z"),
        nest("(let ((q (not q))) ", "(deep q)")
    ));
    assert_eq!(reading.errors, []);
    assert!(reading.terms.count() > 2 * depth);
}

#[test]
fn compaction_keeps_every_name_in_scope() {
    let mut reading = Reading::after_prelude(
        "(push) (assert (< x 7)) (pop) (define-fun g ((z Real)) U (f u (+ z 1)))
        (assert (! (= (g y) u) :named n)) (check-sat (not q))",
    );
    let before = reading.terms.count();
    reading.script.compact(&mut reading.terms);
    assert!(reading.terms.count() < before);
    reading.same("(g x) ≡ (f u (+ x 1))\nn ≡ (= (g y) u)");
    assert_eq!(reading.asserted(), [Some(reading.term("n"))]);
    let assumed = !reading.term("q");
    assert_eq!(reading.script.assumptions(), [assumed]);
}

#[test]
fn the_pieces_in_which_text_arrives_do_not_matter() {
    const WORDS: [&str; 20] = [
        "(",
        ")",
        ")",
        "\n",
        " ",
        ";",
        "|",
        "\"",
        "p",
        "é",
        "#",
        "(assert ",
        "(and p q",
        "(push)",
        "(pop)",
        "(check-sat)",
        "(assert p)",
        "(echo \"(\")",
        "(let ((p q)) ",
        "(str.len p)",
    ];
    fn trace(text: &[u8], piece: Option<usize>) -> Vec<String> {
        let (mut terms, mut seen) = (Terms::default(), Vec::new());
        let mut drain = |script: &mut Script| {
            while let Some(outcome) = script.next(&mut terms) {
                let place = script.position();
                let state = (script.assertions(), script.digest(), script.text());
                seen.push(format!("{outcome:?} {place:?} {state:?}"));
            }
        };
        let mut script = Script::default();
        for piece in text.chunks(piece.unwrap_or(usize::MAX)) {
            script.feed(piece);
            if piece.len() < text.len() {
                drain(&mut script);
            }
        }
        script.finish();
        drain(&mut script);
        seen
    }
    fn property(choices: Vec<u8>, piece: u8) -> bool {
        let words = choices.iter().map(|&choice| WORDS[choice as usize % WORDS.len()]);
        let text: String =
            ["(declare-const p Bool)(declare-const q Bool)"].into_iter().chain(words).collect();
        trace(text.as_bytes(), None) == trace(text.as_bytes(), Some(1 + piece as usize % 9))
    }
    let generator = Gen::from_size_and_seed(40, 1);
    QuickCheck::new().rng(generator).tests(1500).quickcheck(property as fn(Vec<u8>, u8) -> bool);
}
