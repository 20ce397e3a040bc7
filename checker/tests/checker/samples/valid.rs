//! The steps of the valid samples, apart from those that the solver wrote.

use super::{cnf, script};
use crate::dimacs::{delete, derive, rat, rup, sat, unsat};
use crate::draft::Draft;
use probant_format::{ClauseId, Number, Op, Rule, Sort, SortKind, Step, Term, circuit, definition};

/// States the clause in `slot`, so that a checker which concludes another one refuses.
fn restate(draft: &mut Draft, clause: &[Term], slot: ClauseId) {
    let clause = clause.iter().map(|&literal| draft.name(literal)).collect();
    draft.derive(Rule::Rup { clause, hints: vec![slot] }).unwrap();
}

#[test]
fn definitions() {
    let defined = "(and p q)|(= p q)|(= i j)|(= m n)|(ite p q r)|(ite p i j)|(distinct i j 0)|\
        (/ x 4)|(div i (- 3))|(mod i 3)|(to_int x)|(store m i j)|(select (store m i j) 0)|\
        (select ((as const (Array Int Int)) i) j)";
    script("valid/definitions", |draft| {
        for (text, index) in defined.split('|').flat_map(|text| (0..6).map(move |at| (text, at))) {
            let term = draft.parse(text);
            if let Some(clause) = definition::clause(&mut draft.terms, term, index) {
                let slot = draft.define(text, index).unwrap();
                restate(draft, &clause, slot);
            }
        }
        draft.step(Step::Term { op: Op::True, args: Vec::new() }).unwrap();
        draft.step(Step::Term { op: Op::Bound(Sort::INT, 0), args: Vec::new() }).unwrap();
        for kind in [SortKind::Bool, SortKind::Int, SortKind::Real, SortKind::BitVec(300)] {
            draft.step(Step::Sort(kind)).unwrap();
        }
        draft.sat(&[]).unwrap();
    });
}

/// Blasts `term` with its arguments as leaves.
fn blast_and_restate(draft: &mut Draft, term: Term) {
    let terms = &mut draft.terms;
    let leaves = terms.args(term).to_vec().into_iter().map(|arg| circuit::leaf(terms, arg));
    let leaves = Vec::from_iter(leaves);
    let bits = circuit::build(terms, term, &Vec::from_iter(leaves.iter().map(Vec::as_slice)));
    let conclusion = match terms.width(term) {
        None if bits == [Term::TRUE] => Ok(term),
        None => terms.make(Op::Eq, &[term, bits[0]]),
        Some(_) => terms.make(Op::FromBits, &bits).and_then(|w| terms.make(Op::Eq, &[term, w])),
    };
    let terms = vec![draft.name(term)];
    let slot = draft.derive(Rule::Blast { terms, units: Vec::new() }).unwrap();
    restate(draft, &[conclusion.unwrap()], slot);
}

#[test]
fn circuits() {
    let binary =
        "= bvule bvsle concat bvand bvor bvxor bvadd bvmul bvudiv bvurem bvshl bvlshr bvashr";
    let operands = ["u v", "u #b00110", "#b10011 v"];
    let binary = binary.split(' ').flat_map(|op| operands.map(|both| format!("({op} {both})")));
    let others = "(bvnot u)|(bvneg u)|((_ extract 3 1) u)|((_ sign_extend 2) u)|(ite p u v)|\
        (bvadd u v u)|(bvurem u #b00000)|(and p true p q)|(and p q false)|(and p (not p))|\
        (and p q p)";
    script("valid/circuits", |draft| {
        for text in binary.chain(others.split('|').map(String::from)) {
            let term = draft.parse(&text);
            blast_and_restate(draft, term);
        }
        // Gates fold constant and repeated inputs.
        let inputs = ["true", "false", "p", "(not p)", "q"].map(|text| draft.parse(text));
        for code in 0..125 {
            let [a, b, c] = [code % 5, code / 5 % 5, code / 25].map(|at| inputs[at]);
            let mut make = |op, args: &[Term]| draft.terms.make(op, args).unwrap();
            let words = [[c, a, Term::FALSE], [Term::TRUE, b, Term::FALSE]];
            let words = words.map(|bits| make(Op::FromBits, &bits));
            let gates = [make(Op::Ite, &[a, b, c]), make(Op::BvAdd, &words)];
            gates.into_iter().for_each(|term| blast_and_restate(draft, term));
        }
        draft.sat(&[]).unwrap();
    });
}

#[test]
fn unfolding() {
    script("valid/unfolding", |draft| {
        for (position, assertion) in (0..).zip(draft.script.assertions().to_vec()) {
            let slot = draft.assume(position);
            restate(draft, &[assertion.term.unwrap()], slot);
        }
        let model: &[(&str, &[&str])] = &[
            ("p", &["true"]),
            ("r", &["true"]),
            ("i", &["(- 7)"]),
            ("j", &["2"]),
            ("x", &["1.5"]),
            ("u", &["#xa"]),
            ("v", &["#x3"]),
        ];
        draft.sat(model).unwrap();
    });
}

#[test]
fn scopes() {
    script("valid/scopes", |draft| {
        let hints = [draft.assume(0), draft.define("(=> p q)", 2).unwrap()];
        let lemma = draft.rup(&["(not p)", "q"], &hints).unwrap();
        draft.unsat(lemma, &[1, 2]).unwrap();

        draft.step(Step::Delete(hints.into())).unwrap();
        draft.step(Step::Derive { slot: hints[1], rule: Rule::Assume { position: 1 } }).unwrap();
        let premise = draft.assume(2);
        let empty = draft.rup(&[], &[hints[1], premise, lemma]).unwrap();
        draft.unsat(empty, &[]).unwrap();

        draft.forget();
        draft.term("r");
        let clause = vec![!draft.name(draft.script.assertions()[1].term.unwrap())];
        let multipliers = vec![Number::Integer(1)];
        let denial = draft.derive(Rule::Farkas { clause, units: Vec::new(), multipliers }).unwrap();
        draft.unsat(denial, &[1]).unwrap();

        draft.sat(&[("p", &["true"])]).unwrap();
    });
}

#[test]
fn equality() {
    script("valid/equality", |draft| {
        let (class, order) = (draft.all(&["a", "b"]), draft.all(&["(= c a)"]));
        let hints = [
            draft.derive(Rule::Symmetry { class, order }).unwrap(),
            draft.assume(0),
            draft.define("(or (= c a) (= c b))", 2).unwrap(),
            draft.define("(and (= c b) (not (= c a)))", 2).unwrap(),
        ];
        let units = vec![draft.rup(&["(= c a)"], &hints).unwrap(), draft.assume(1)];
        let pairs = vec![(draft.term("(f c)"), draft.term("(f a)"))];
        let empty = draft.derive(Rule::Congruence { clause: Vec::new(), units, pairs }).unwrap();
        draft.unsat(empty, &[]).unwrap();
    });
}

#[test]
fn reductions() {
    let cases = [
        ("p", "(ite p i j)", "i"),
        ("(not p)", "(ite p i j)", "j"),
        ("(= i j)", "(ite p i j)", "i"),
        ("(= j i)", "(= i j)", "true"),
        ("(= q (not p))", "(= p q)", "false"),
        ("p", "(= p q)", "q"),
        ("(not q)", "(= p q)", "(not p)"),
        ("(not q)", "(and p q)", "false"),
        ("p", "(and p p)", "true"),
        ("p", "(and q p q)", "q"),
        ("q", "(and p q r)", "(and p r)"),
    ];
    script("valid/reductions", |draft| {
        for (known, term, value) in cases {
            let clause = draft.denial(&[known, &format!("(distinct {term} {value})")]);
            let partner = if value.starts_with("(and") { value } else { term };
            let pairs = vec![(draft.term(term), draft.term(partner))];
            draft.derive(Rule::Congruence { clause, units: Vec::new(), pairs }).unwrap();
        }
        draft.sat(&[]).unwrap();
    });
}

/// Refutes the query's two assumptions, which follow one assertion.
fn refute_assumptions(draft: &mut Draft, units: Vec<ClauseId>, multipliers: &[Number]) {
    let assumptions = draft.script.assumptions().to_vec();
    let clause = assumptions.into_iter().map(|assumption| !draft.name(assumption)).collect();
    let denial = draft.derive(Rule::Farkas { clause, units, multipliers: multipliers.into() });
    draft.unsat(denial.unwrap(), &[1, 2]).unwrap();
}

#[test]
fn arithmetic() {
    use Number::{Fraction, Integer};
    script("valid/arithmetic", |draft| {
        let bound = vec![draft.assume(0)];
        refute_assumptions(draft, bound, &[Integer(1), Integer(1), Fraction(2, 6)]);
        refute_assumptions(draft, Vec::new(), &[Integer(1), Integer(1)]);
        refute_assumptions(draft, Vec::new(), &[Integer(1), Integer(-1)]);
        let term = draft.term("(div (- 7) 2)");
        let value = draft.derive(Rule::Evaluate { term }).unwrap();
        draft.unsat(value, &[1]).unwrap();
    });
}

#[test]
fn words() {
    script("valid/words", |draft| {
        let [left, right] = ["(bvadd u v)", "(bvadd (bvor u v) (bvand u v))"];
        let equation = draft.term(&format!("(= {left} {right})"));
        let terms = draft.all(&["(bvor u v)", "(bvand u v)", left, right]);
        let identity = draft.derive(Rule::Ring { equation, terms }).unwrap();
        draft.unsat(identity, &[1]).unwrap();

        let terms = draft.all(&["(bvmul w w)", "(bvule (bvmul w w) #x4)"]);
        let units = vec![draft.assume(0)];
        let bound = draft.derive(Rule::Blast { terms, units }).unwrap();
        draft.unsat(bound, &[1]).unwrap();
    });
}

#[test]
fn model() {
    let model: &[(&str, &[&str])] = &[
        ("b", &["@1"]),
        ("(f a 0)", &["@0", "0.5", "1", "2"]),
        ("m", &["(store (store ((as const (Array Bool Int)) 0) false 7) true 7)"]),
        ("(div 1 0)", &["1", "5", "6"]),
        ("(mod 1 0)", &["7"]),
        ("(/ 1 0)", &["0.25"]),
    ];
    script("valid/model", |draft| _ = draft.sat(model).unwrap());
}

#[test]
fn extension() {
    let steps = [
        rat(8, &[4, -1, -2], &[], &[]),
        rat(9, &[-4, 1], &[], &[]),
        rup(10, &[1, 2], &[0, 1]),
        rup(11, &[1], &[10, 2, 3]),
        rup(12, &[2], &[11, 4, 5]),
        delete(&[8, 9]),
        rat(8, &[4, 3], &[], &[]),
        rat(9, &[-4], &[11, 12], &[(8, &[6])]),
        rup(13, &[], &[9, 8, 11, 12, 7]),
        unsat(13),
    ];
    cnf("valid/extension", &steps);
}

#[test]
fn enumeration() {
    let steps = [
        sat(&[true, false]),
        sat(&[true, true]),
        derive(1, Rule::Assume { position: 0 }),
        derive(2, Rule::Assume { position: 1 }),
        rup(3, &[], &[0, 1, 2]),
        unsat(3),
    ];
    cnf("valid/enumeration", &steps);
}
