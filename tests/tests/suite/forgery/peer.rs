//! Offers the checker small random steps, and has Z3 confirm that each accepted clause is valid.

use fastrand::Rng;
use probant_base::Proof;
use probant_base::print::Printer;
use probant_certify::{Certifier, Settings};
use probant_check::evaluate::fold;
use probant_format::smtlib::Script;
use probant_format::{Number, Op, Rule, Term, Terms, Verdict, definition};
use probant_tests::Sandbox;
use std::collections::BTreeSet;
use std::sync::Arc;

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const p Bool) (declare-const q Bool)
    (declare-const a U) (declare-const b U) (declare-const c U) (declare-fun f (U U) U)
    (declare-fun s (U) Bool) (declare-const i Int) (declare-const j Int) (declare-const x Real)
    (declare-const m (Array Int Int))";

/// Each of these letters stands for one of its alternatives.
const GRAMMAR: &[(char, &str)] = &[
    ('L', "(<= S K)|(>= S K)|(< S K)|(> S K)|(= S K)|(distinct S K)"),
    ('S', "i|(* 2 i)|(* i 3)|(+ (* 2 i) (* 4 j))|(+ i (* 2 j))|(* 0.5 i)|x|(+ x i)"),
    ('K', "0|1|2|3|(- 1)|(- 4)"),
    ('E', "(= V V)|(= V V)|(distinct V V)|(distinct V V V)|B|(not B)|(= B (not B))|(= i K)"),
    ('V', "a|b|c|(f a b)|(f b a)|(f c b)"),
    ('B', "p|q|(s a)|(s b)|(= a b)|(= b c)|true"),
    ('P', "(f a b)|(f b a)|(f c b)|(s a)|(s b)|(not (s b))|(= a b)|(= b c)"),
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

/// A random step with the clause that it would prove.
fn attempt(script: &mut Script, terms: &mut Terms, rng: &mut Rng) -> Option<(Rule, Vec<Term>)> {
    let mut draw = |pattern: &str, count: usize, rng: &mut Rng| {
        let term = |_| script.term(terms, expand(pattern, rng).as_bytes()).unwrap();
        Vec::from_iter((0..count).map(term))
    };
    let (size, units) = (rng.usize(2..=3), Vec::new());
    match rng.u8(..40) {
        0 => {
            let (term, index) = (draw("D", 1, rng)[0], rng.u64(..4));
            Some((Rule::Define { term, index }, definition::clause(terms, term, index)?.to_vec()))
        }
        1 => {
            let term = draw("G", 1, rng)[0];
            let value = fold(terms, term)?;
            Some((Rule::Evaluate { term }, vec![terms.make(Op::Eq, &[term, value]).ok()?]))
        }
        2..12 => {
            let (clause, paired) = (draw("E", size + 1, rng), draw("P", 2 * rng.usize(..2), rng));
            let pairs = paired.chunks(2).map(|pair| (pair[0], pair[1])).collect();
            Some((Rule::Congruence { clause: clause.clone(), units, pairs }, clause))
        }
        _ => {
            let clause = draw("L", size, rng);
            let multiplier =
                |_| Number::Integer(rng.choice([-2, -1, 0, 1, 1, 1, 1, 2, 3]).unwrap());
            let multipliers = (0..size).map(multiplier).collect();
            Some((Rule::Farkas { clause: clause.clone(), units, multipliers }, clause))
        }
    }
}

#[test]
#[ignore = "needs z3 on PATH"]
fn z3_confirms_accepted_clauses() {
    let text = Arc::new(format!("{DECLARATIONS} (check-sat)").into_bytes());
    let (mut script, mut terms) = (Script::whole(Arc::clone(&text)), Terms::default());
    while script.next(&mut terms).is_some() {}
    let (mut rng, mut denials) = (Rng::with_seed(1), BTreeSet::new());
    for _ in 0..60_000 {
        let Some((rule, clause)) = attempt(&mut script, &mut terms, &mut rng) else { continue };
        let mut certifier = Certifier::for_script(Settings::default()).unwrap();
        certifier.feed_whole(&text);
        let mut proof = Proof::for_script(certifier.sink());
        proof.terms = terms;
        proof.derive(rule);
        proof.conclude(script.digest(), Verdict::Unknown);
        terms = proof.terms;
        if certifier.outcome().is_ok() {
            let mut denial = b"(push) (assert (not (or".to_vec();
            for literal in clause {
                denial.push(b' ');
                Printer { terms: &terms, sort_names: script.sort_names() }
                    .term(&mut denial, literal);
            }
            denials.insert(String::from_utf8(denial).unwrap() + "))) (check-sat) (pop)\n");
        }
    }
    let input = DECLARATIONS.to_string() + &denials.iter().cloned().collect::<String>();
    let run = Sandbox::default().run("z3".as_ref(), &["-in"], input);
    assert_eq!(run.lines().len(), denials.len(), "{run:?}");
    for (answer, denial) in run.lines().into_iter().zip(&denials) {
        assert_eq!(answer, "unsat", "{denial}");
    }
    assert!(denials.len() > 2_000, "only {} clauses were accepted", denials.len());
    println!("Z3 confirmed {} accepted clauses", denials.len());
}
