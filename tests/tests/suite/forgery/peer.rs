//! Offers the checker small random steps, and has Z3 confirm that each accepted clause is valid.

use fastrand::Rng;
use probant_base::print::Printer;
use probant_check::{Checker, rule_name};
use probant_format::smtlib::Script;
use probant_format::{ClauseId, Number, Op, Rule, Sort, SortKind, Step, Term, Terms};
use probant_tests::Sandbox;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::sync::Arc;

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const p Bool) (declare-const q Bool)
    (declare-const a U) (declare-const b U) (declare-const c U) (declare-fun f (U U) U)
    (declare-fun s (U) Bool) (declare-const i Int) (declare-const j Int) (declare-const x Real)
    (declare-const m (Array Int Int)) (declare-const v (_ BitVec 3)) (declare-const w (_ BitVec 3))";

/// Each of these letters stands for one of its alternatives.
const GRAMMAR: &[(char, &str)] = &[
    ('L', "(<= S K)|(>= S K)|(< S K)|(> S K)|(= S K)|(distinct S K)"),
    ('S', "i|(* 2 i)|(* i 3)|(+ (* 2 i) (* 4 j))|(+ i (* 2 j))|(* 0.5 i)|x|(+ x i)"),
    ('K', "0|1|2|3|(- 1)|(- 4)"),
    ('E', "(= V V)|(= V V)|(distinct V V)|(distinct V V V)|B|(not B)|(= B (not B))|(= i K)"),
    ('V', "a|b|c|(f a b)|(f b a)|(f c b)"),
    ('B', "p|q|(s a)|(s b)|(= a b)|(= b c)|true"),
    ('P', "(f a b)|(f b a)|(f c b)|(s a)|(s b)|(not (s b))|(= a b)|(= b c)"),
    ('R', "(ite B V V)|(ite B B (not B))|(= B B)|(= V V)|(and B (not B))|(and B B B)|(and B B)"),
    ('W', "v|w|v|w|#b001|#b100|#b111|(bvnot v)|(bvneg w)|(O v w)|(O v v)"),
    ('X', "W|(O W W)|(concat ((_ extract 1 0) W) #b0)|((_ extract 2 0) (concat w W))"),
    ('O', "bvadd|bvmul|bvand|bvor|bvxor"),
    ('Y', "W|(bvudiv W W)|(bvurem W W)|(bvshl W W)|(bvlshr W W)|(bvashr W W)|(ite p W W)"),
    ('Z', "(= X Y)|(bvule X Y)|(bvsle Y X)"),
    ('N', "i|j|K"),
    (
        'D',
        "(and B (not B) B)|(= B B)|(= N N)|(ite B B B)|(ite B V V)|(distinct V V V)|(/ x K)|\
         (div N K)|(mod N K)|(to_int (* 0.5 x))|(store m N N)|(select (store m N N) N)|\
         (select ((as const (Array Int Int)) N) N)",
    ),
    (
        'G',
        "(div K K)|(mod K K)|(/ 0.5 K)|(* K K)|(+ K K K)|(< K K)|(distinct K K K)|(to_int (/ K 3))",
    ),
];

fn expand(pattern: &str, rng: &mut Rng) -> String {
    let piece = |letter: char| match GRAMMAR.iter().find(|(name, _)| *name == letter) {
        Some((_, choices)) => expand(rng.choice(Vec::from_iter(choices.split('|'))).unwrap(), rng),
        None => letter.into(),
    };
    pattern.chars().map(piece).collect()
}

/// The positive subterms of `term` that have arguments, each after its own.
fn compound_subterms(terms: &Terms, term: Term) -> Vec<Term> {
    let below = terms.args(term).iter().flat_map(|&arg| compound_subterms(terms, arg));
    below.chain((!terms.args(term).is_empty()).then_some(term.positive())).collect()
}

fn attempt(script: &mut Script, terms: &mut Terms, rng: &mut Rng) -> Rule {
    let mut draw = |pattern: &str, count: usize, rng: &mut Rng| {
        let term = |_| script.term(terms, expand(pattern, rng).as_bytes()).unwrap();
        Vec::from_iter((0..count).map(term))
    };
    let (size, units) = (rng.usize(2..=3), Vec::new());
    match rng.u8(..48) {
        0 => Rule::Define { term: draw("D", 1, rng)[0], index: rng.u64(..4) },
        1 => Rule::Evaluate { term: draw("G", 1, rng)[0] },
        2 => {
            let atom = draw("Z", 1, rng)[0];
            Rule::Blast { terms: compound_subterms(terms, atom), units }
        }
        3..10 => {
            let equation = draw("(= X X)", 1, rng)[0];
            Rule::Ring { equation, terms: compound_subterms(terms, equation) }
        }
        10..14 => {
            let (mut clause, paired) = (draw("E", size - 1, rng), draw("R", 2, rng));
            let values = [terms.args(paired[0]), &[Term::TRUE, Term::FALSE, paired[1]]].concat();
            let value = *rng.choice(&values).unwrap();
            clause.extend(terms.make(Op::Eq, &[paired[0], value]));
            let partner = if value == paired[1] { value } else { paired[0] };
            Rule::Congruence { clause, units, pairs: vec![(paired[0], partner)] }
        }
        14..20 => {
            let (clause, paired) = (draw("E", size + 1, rng), draw("P", 2 * rng.usize(..2), rng));
            let pairs = paired.chunks(2).map(|pair| (pair[0], pair[1])).collect();
            Rule::Congruence { clause, units, pairs }
        }
        _ => {
            let multiplier =
                |_| Number::Integer(rng.choice([-2, -1, 0, 1, 1, 1, 1, 2, 3]).unwrap());
            let multipliers = (0..size).map(multiplier).collect();
            Rule::Farkas { clause: draw("L", size, rng), units, multipliers }
        }
    }
}

/// The number of `term` in `names`. If it has none yet, `steps` introduce it.
fn introduce(terms: &Terms, term: Term, names: &mut Vec<Term>, steps: &mut Vec<Step>) -> Term {
    if !names.contains(&term.positive()) {
        let args = terms.args(term).iter().map(|&arg| introduce(terms, arg, names, steps));
        let args = args.collect();
        steps.push(match (terms.as_number(term), terms.as_bit_vector(term), terms.op(term)) {
            (Some(value), ..) => Step::Number { sort: terms.sort(term), value: value.into() },
            (_, Some(value), _) => {
                Step::BitVector { width: terms.width(term).unwrap(), value: value.to_le_bytes() }
            }
            (.., Op::ConstArray(_)) => Step::Term { op: Op::ConstArray(Sort(3)), args },
            (.., op) => Step::Term { op, args },
        });
        names.push(term.positive());
    }
    let number = names.iter().position(|&known| known == term.positive()).unwrap();
    Term::at(number).negated_if(term.is_negated())
}

/// The clause that a new checker concludes by `rule`, with its table of terms.
fn conclusion(text: &Arc<Vec<u8>>, terms: &Terms, mut rule: Rule) -> Option<(Terms, Vec<Term>)> {
    let mut steps = vec![Step::Sort(SortKind::Array { index: Sort::INT, element: Sort::INT })];
    let mut names = vec![Term::TRUE];
    rule.for_each_term(|term| *term = introduce(terms, *term, &mut names, &mut steps));
    let mut checker = Checker::for_script();
    checker.feed_whole(Arc::clone(text));
    steps.iter_mut().for_each(|step| _ = checker.step(step).unwrap());
    checker.step(&mut Step::Derive { slot: ClauseId(0), rule }).ok()?;
    Some((checker.terms()?.clone(), checker.clause(ClauseId(0))?.into()))
}

/// A query that denies `clause`. Gates are shared, so each term gets a definition.
fn denial(printer: Printer, clause: &[Term]) -> String {
    let (terms, mut text) = (printer.terms, b"(push)".to_vec());
    let label = |term: Term| {
        let is_gate = !term.is_negated() && !terms.args(term).is_empty();
        is_gate.then(|| format!("@t{}", term.index()))
    };
    for term in (0..terms.count()).map(Term::at).filter(|&term| label(term).is_some()) {
        write!(text, " (define-const @t{} ", term.index()).unwrap();
        printer.sort(&mut text, terms.sort(term));
        text.push(b' ');
        if let Op::Bit(at) = terms.op(term) {
            write!(text, "(= #b1 ((_ extract {at} {at}) ").unwrap();
            printer.abridged(&mut text, terms.args(term)[0], label);
            text.extend(b"))");
        } else {
            printer.abridged(&mut text, term, |part| label(part).filter(|_| part != term));
        }
        text.push(b')');
    }
    for &literal in clause {
        text.extend(b" (assert ");
        printer.abridged(&mut text, !literal, label);
        text.push(b')');
    }
    String::from_utf8(text).unwrap() + " (check-sat) (pop)\n"
}

#[test]
#[ignore = "needs z3 on PATH"]
fn z3_confirms_accepted_clauses() {
    let text = Arc::new(format!("{DECLARATIONS} (check-sat)").into_bytes());
    let (mut script, mut terms) = (Script::whole(Arc::clone(&text)), Terms::default());
    while script.next(&mut terms).is_some() {}
    let (mut rng, mut denials, mut counts) = (Rng::with_seed(1), BTreeSet::new(), BTreeMap::new());
    for _ in 0..60_000 {
        let rule = attempt(&mut script, &mut terms, &mut rng);
        let name = rule_name(&rule);
        if let Some((terms, clause)) = conclusion(&text, &terms, rule) {
            let printer = Printer { terms: &terms, sort_names: script.sort_names() };
            let is_new = denials.insert(denial(printer, &clause));
            *counts.entry(name).or_insert(0) += usize::from(is_new);
        }
    }
    let input = DECLARATIONS.to_string() + &denials.iter().cloned().collect::<String>();
    let run = Sandbox::default().run("z3".as_ref(), &["-in"], input);
    assert_eq!(run.lines().len(), denials.len(), "{run:?}");
    for (answer, denial) in run.lines().into_iter().zip(&denials) {
        assert_eq!(answer, "unsat", "{denial}");
    }
    assert!(counts.len() == 6 && counts.values().all(|&count| count > 50), "{counts:?}");
    println!("Z3 confirmed {} accepted clauses: {counts:?}", denials.len());
}
