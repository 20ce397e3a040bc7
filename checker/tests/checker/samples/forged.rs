//! The steps of the forged samples. Each has one wrong step, which its problem's comment names.

use super::{cnf, is_spelt, path, script};
use crate::dimacs::{delete, derive, rat, rup, sat, unsat};
use crate::draft::Draft;
use probant_format::{ClauseId, Number, Rule};

/// A certificate whose last query is `unsat` by the clause that `write` gives and this core.
fn refutation(name: &str, core: &[u32], write: impl FnOnce(&mut Draft) -> ClauseId) {
    script(&format!("forged/{name}"), |draft| {
        let clause = write(draft);
        draft.unsat(clause, core).unwrap_err();
    });
}

fn resolve(draft: &mut Draft, literals: &[&str], hints: &[ClauseId]) -> ClauseId {
    let clause = draft.all(literals);
    draft.claim(Rule::Rup { clause, hints: hints.into() })
}

fn define(draft: &mut Draft, text: &str, index: u64) -> ClauseId {
    let term = draft.term(text);
    draft.claim(Rule::Define { term, index })
}

#[test]
fn dimacs() {
    cnf("forged/rup-no-unit", &[rup(2, &[], &[0, 1]), unsat(2)]);
    cnf("forged/rat-open-case", &[rat(1, &[1], &[], &[]), rup(2, &[], &[0, 1]), unsat(2)]);
    let exclude = derive(1, Rule::Assume { position: 0 });
    let steps = [rat(0, &[1], &[], &[]), sat(&[true]), exclude, rup(2, &[], &[0, 1]), unsat(2)];
    cnf("forged/rat-then-exclusion", &steps);
    cnf("forged/assignment", &[delete(&[1]), sat(&[true])]);
}

#[test]
fn scopes() {
    refutation("assume-popped", &[], |draft| draft.claim(Rule::Assume { position: 0 }));
    for (name, core) in [("stale-clause", &[][..]), ("stale-assumption", &[1])] {
        refutation(name, core, |draft| {
            let clause = draft.assume(0);
            draft.unsat(clause, core).unwrap();
            clause
        });
    }
}

#[test]
fn theories() {
    refutation("rat-in-script", &[0], |draft| {
        let clause = draft.denial(&["(< x 0)"]);
        draft.claim(Rule::Rat { clause, hints: Vec::new(), cases: Vec::new() })
    });
    refutation("define-by-zero", &[0], |draft| define(draft, "(mod i 0)", 0));
    refutation("evaluate-by-zero", &[0], |draft| {
        let term = draft.term("(div 1 0)");
        draft.claim(Rule::Evaluate { term })
    });
    for (name, left, right) in [
        ("congruence-crosswise", "(f i 0)", "(f 0 i)"),
        ("congruence-conjunct", "(and p q r)", "(and p r)"),
    ] {
        refutation(name, &[], |draft| {
            let pairs = vec![(draft.term(left), draft.term(right))];
            let units = vec![draft.assume(0)];
            draft.claim(Rule::Congruence { clause: Vec::new(), units, pairs })
        });
    }
    for (name, first) in [("farkas-real", 1), ("farkas-negative", -1)] {
        refutation(name, &[], |draft| {
            let units = vec![draft.assume(0), draft.assume(1)];
            let multipliers = vec![Number::Integer(first), Number::Integer(1)];
            draft.claim(Rule::Farkas { clause: Vec::new(), units, multipliers })
        });
    }
    refutation("blast-disequality", &[1], |draft| {
        let (terms, units) = (draft.all(&["(bvule w #x3)"]), vec![draft.assume(0)]);
        draft.claim(Rule::Blast { terms, units })
    });
    refutation("ring-wraparound", &[0], |draft| {
        let [left, right] = ["(concat #x0 (bvadd w w))", "(bvadd (concat #x0 w) (concat #x0 w))"];
        let equation = draft.term(&format!("(= {left} {right})"));
        let terms = draft.all(&["(bvadd w w)", "(concat #x0 w)", left, right]);
        draft.claim(Rule::Ring { equation, terms })
    });
}

/// The unit clause that denies `(and second (not first))`.
fn prefer(draft: &mut Draft, first: &str) -> ClauseId {
    let (class, order) = (draft.all(&["p", "q"]), draft.all(&[first]));
    draft.claim(Rule::Symmetry { class, order })
}

#[test]
fn symmetry() {
    refutation("symmetry-asymmetric", &[0], |draft| prefer(draft, "p"));
    refutation("symmetry-assumption", &[0], |draft| prefer(draft, "p"));
    refutation("symmetry-later", &[0], |draft| {
        let clause = prefer(draft, "p");
        draft.sat(&[]).unwrap();
        clause
    });
    refutation("symmetry-two-orders", &[0], |draft| {
        let [only_q, only_p] = ["(and q (not p))", "(and p (not q))"];
        let hints = [prefer(draft, "p"), define(draft, only_q, 2), define(draft, "(= p q)", 2)];
        let with_p = resolve(draft, &["(= p q)", "p"], &hints);
        let hints =
            [with_p, prefer(draft, "q"), define(draft, only_p, 2), define(draft, "(= p q)", 3)];
        resolve(draft, &["(= p q)"], &hints)
    });
}

#[test]
fn models() {
    script("forged/model-unread", |draft| _ = draft.sat(&[]));
    script("forged/model-fraction", |draft| _ = draft.sat(&[("i", &["0.5"])]));
    let overwritten = "(store (store ((as const (Array Bool Int)) 1) false 0) true 0)";
    script("forged/model-finite-array", |draft| _ = draft.sat(&[("m", &[overwritten])]));
}

#[test]
fn files() {
    script("forged/incomplete", |draft| _ = draft.sat(&[]));
    let mut draft = Draft::of("(check-sat)".into());
    draft.sat(&[]).unwrap();
    is_spelt(&path("forged/other-problem.smt2"), &draft.body);
}
