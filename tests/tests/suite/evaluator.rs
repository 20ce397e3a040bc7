//! The checker's evaluator, behind the reader's unfolding of each operator, against Z3.

use dashu_int::UBig;
use fastrand::Rng;
use probant_base::print::Printer;
use probant_check::evaluate::Evaluator;
use probant_format::Terms;
use probant_format::smtlib::Script;
use probant_tests::Sandbox;

/// On both sides of the sizes at which a representation of words might change.
const WIDTHS: [usize; 15] = [1, 2, 3, 7, 8, 9, 31, 32, 33, 63, 64, 65, 127, 128, 129];
const UNARY: &str = "bvnot bvneg bvredand bvredor bvnego";
const BINARY: &str = "= concat bvand bvor bvxor bvnand bvnor bvxnor bvcomp bvadd bvsub bvmul \
    bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr bvule bvult bvuge bvugt bvsle bvslt \
    bvsge bvsgt bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo";

/// The edges of both orders, shift distances around the width, and random words.
fn words(width: usize, rng: &mut Rng) -> Vec<String> {
    let small = [0, 1, width - 1, width].map(UBig::from);
    let edges = [UBig::ones(width - 1), UBig::ONE << (width - 1), UBig::ones(width)];
    let random = [17, 17, 5].map(|length| Vec::from_iter((0..length).map(|_| rng.u8(..))));
    let values = small.into_iter().chain(edges).chain(random.map(|b| UBig::from_le_bytes(&b)));
    let spell = |value: UBig| format!("(_ bv{} {width})", value & UBig::ones(width));
    let mut words = Vec::from_iter(values.map(spell));
    words.sort();
    words.dedup();
    words
}

fn word_terms(width: usize, rng: &mut Rng) -> Vec<String> {
    let (words, mut terms) = (words(width, rng), Vec::new());
    for a in &words {
        let (low, by) = (rng.usize(..width), rng.usize(..=2 * width));
        let indexed = ["zero_extend", "sign_extend", "rotate_left", "rotate_right"];
        terms.extend(indexed.map(|op| format!("((_ {op} {by}) {a})")));
        terms.push(format!("((_ extract {} {low}) {a})", rng.usize(low..width)));
        terms.push(format!("((_ repeat {}) {a})", rng.usize(1..4)));
        terms.extend(UNARY.split(' ').map(|op| format!("({op} {a})")));
        for b in &words {
            terms.extend(BINARY.split(' ').map(|op| format!("({op} {a} {b})")));
        }
    }
    terms
}

/// No divisor is 0, since that result is the model's choice.
fn number_terms() -> Vec<String> {
    let magnitudes = ["1", "2", "7", "9223372036854775808", "18446744073709551617"];
    let numbers = magnitudes.map(|n| [n.to_string(), format!("(- {n})")]).concat();
    let mut terms = Vec::new();
    for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
        let ratio = format!("(/ (to_real {a}) (to_real {b}))");
        terms.extend(["+", "-", "*", "div", "mod", "<", ">="].map(|op| format!("({op} {a} {b})")));
        terms.extend(["to_int", "is_int", "abs", "-"].map(|op| format!("({op} {ratio})")));
    }
    terms
}

#[test]
#[ignore = "needs z3 on PATH"]
fn z3_gives_each_operator_the_same_values() {
    let mut rng = Rng::with_seed(1);
    let texts = [WIDTHS.map(|width| word_terms(width, &mut rng)).concat(), number_terms()].concat();
    let (mut script, mut terms) = (Script::default(), Terms::default());
    let mut evaluator = Evaluator::default();
    let claim = |text: &String| {
        let term = script.term(&mut terms, text.as_bytes()).unwrap();
        let (value, sort) = (evaluator.value(&terms, term).unwrap(), terms.sort(term));
        let (constant, mut spelt) = (evaluator.to_term(&mut terms, value, sort), Vec::new());
        Printer { terms: &terms, sort_names: &[] }.abridged(&mut spelt, constant, |_| None);
        format!("(simplify (= {text} {}))\n", String::from_utf8(spelt).unwrap())
    };
    let claims = Vec::from_iter(texts.iter().map(claim));
    let run = Sandbox::default().run("z3".as_ref(), &["-in"], claims.concat());
    assert_eq!(run.lines().len(), claims.len(), "{}", run.stderr);
    let denied = claims.iter().zip(run.lines()).filter(|(_, reply)| *reply != "true");
    assert_eq!(Vec::from_iter(denied.take(20)), []);
    println!("Z3 confirmed {} values", claims.len());
}
