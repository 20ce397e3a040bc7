use crate::draft::Draft;
use probant_check::CongruenceError::{self, *};
use probant_check::Fault;
use probant_format::{Op, Rule, Step, Term};

type Pairs<'a> = &'a [(&'a str, &'a str)];

fn refute(draft: &mut Draft, hypotheses: &[&str], pairs: Pairs) -> Result<(), Fault> {
    let clause = draft.denial(hypotheses);
    let pairs = pairs.iter().map(|(left, right)| (draft.term(left), draft.term(right))).collect();
    draft.derive(Rule::Congruence { clause, units: Vec::new(), pairs }).map(drop)
}

/// Each forged step follows accepted ones in one checker, whose classes must not linger.
fn expect(cases: &[(&[&str], Pairs, Option<CongruenceError>)]) {
    let mut draft = Draft::new("(check-sat)");
    for (hypotheses, pairs, error) in cases {
        let outcome = refute(&mut draft, hypotheses, pairs);
        assert_eq!(outcome.err(), error.clone().map(Fault::from), "{hypotheses:?} {pairs:?}");
        if error.is_some() {
            draft = Draft::new("(check-sat)");
        }
    }
}

#[test]
fn equalities_chain() {
    expect(&[
        (&["(distinct a a)"], &[], None),
        (&["(= a b)", "(= b c)", "(= c d)", "(distinct d a)"], &[], None),
        (&["(= a b)", "(= c d)", "(distinct d a)"], &[], Some(NoContradiction)),
        (&["(= a b)", "(distinct b c)", "(distinct a c)"], &[], Some(NoContradiction)),
        (&["(= a b)", "(= b a)"], &[], Some(NoContradiction)),
        (&["(= a c)", "(distinct a b c)"], &[], None),
        (&["(= a d)", "(distinct a b c)"], &[], Some(NoContradiction)),
        (&["(= a c)", "(not (distinct a b c))"], &[], Some(NoContradiction)),
        (&["(<= i j)", "(distinct i j)"], &[], Some(NoContradiction)),
        (&["(= i j)", "(< i j)"], &[], Some(NoContradiction)),
        (&[], &[], Some(NoContradiction)),
    ]);
}

#[test]
fn constants_differ_but_elements_need_not() {
    expect(&[
        (&["(= i 1)", "(= j i)", "(= 2 j)"], &[], None),
        (&["(= 1 i)", "(= i j)", "(= j 2)"], &[], None),
        (&["(= i 1)", "(= j i)", "(= 1 j)"], &[], Some(NoContradiction)),
        (&["(= w #x1)", "(= w #x2)"], &[], None),
        (&["false"], &[], None),
        (&["true"], &[], Some(NoContradiction)),
    ]);
    let mut draft = Draft::new("(check-sat)");
    let args = draft.all(&["@0", "@1"]);
    draft.step(Step::Term { op: Op::Eq, args: args.clone() }).unwrap();
    let clause = vec![!Term::at(args[1].index() + 1)];
    let rule = Rule::Congruence { clause, units: Vec::new(), pairs: Vec::new() };
    assert_eq!(draft.derive(rule), Err(NoContradiction.into()));
}

#[test]
fn booleans_keep_their_signs() {
    expect(&[
        (&["(= p (not p))"], &[], None),
        (&["(= p (not q))", "(= (not q) (not r))", "(= r p)"], &[], None),
        (&["(= p (not q))", "(= q (not r))", "(= r p)"], &[], Some(NoContradiction)),
        (&["(= p q)", "p", "(not q)"], &[], None),
        (&["(= p (not q))", "p", "(not q)"], &[], Some(NoContradiction)),
        (&["(= a b)", "(s a)", "(not (s b))"], &[("(s a)", "(s b)")], None),
        (&["(= a b)", "(s a)", "(s b)"], &[("(s a)", "(not (s b))")], Some(NoContradiction)),
        (&["p", "q", "(distinct (n p) (n q))"], &[("(n p)", "(n q)")], None),
        (&["p", "(not q)", "(distinct (n p) (n q))"], &[("(n p)", "(n q)")], Some(Arguments(0))),
    ]);
}

#[test]
fn pairs_are_congruent_in_order() {
    let (inner, outer) = (("(f a)", "(f b)"), ("(h (f a))", "(h (f b))"));
    let nested = ["(= a b)", "(distinct (h (f a)) (h (f b)))"];
    expect(&[
        (&nested, &[inner, outer], None),
        (&nested, &[outer, inner], Some(Arguments(0))),
        (&nested, &[inner], Some(NoContradiction)),
        (&["(= a b)", "(distinct (f a) (h b))"], &[inner, ("(f a)", "(h b)")], Some(Operators(1))),
        (&["(distinct a b)"], &[("a", "b")], Some(Operators(0))),
        (&["(distinct 1 2)"], &[("1", "2")], Some(Operators(0))),
        (&["(and p q)", "(not (and p q r))"], &[("(and p q)", "(and p q r)")], Some(Arguments(0))),
        (&["(= a b)", "(distinct (g a c) (g b d))"], &[("(g a c)", "(g b d)")], Some(Arguments(0))),
        (&["(= a c)", "(distinct (= a b) (= b c))"], &[("(= a b)", "(= b c)")], None),
        (&["(distinct (= a b) (= b c))"], &[("(= a b)", "(= b c)")], Some(Arguments(0))),
        (&["(distinct (g a b) (g b a))"], &[("(g a b)", "(g b a)")], Some(Arguments(0))),
    ]);
}

#[test]
fn conjunctions_skip_true_arguments() {
    let (pair, differ) = ([("(and p q r)", "(and p r)")], "(distinct (and p q r) (and p r))");
    let (calls, calls_differ) = ([("(distinct p q r)", "(distinct p r r r)")], "(distinct p q r)");
    expect(&[
        (&["q", differ], &pair, None),
        (&["(not q)", differ], &pair, Some(Arguments(0))),
        (&["r", differ], &pair, Some(Arguments(0))),
        (&["(= p q)", differ], &pair, Some(Arguments(0))),
        (&["q", "r", calls_differ], &calls, Some(Operators(0))),
    ]);
}

#[test]
fn a_term_paired_with_itself_reduces() {
    // What is known, the term, what it is said to equal, and whether that follows.
    let cases: &[(&[&str], &str, &str, bool)] = &[
        (&["p"], "(ite p a b)", "a", true),
        (&["p"], "(ite p a b)", "b", false),
        (&["(not p)"], "(ite p a b)", "b", true),
        (&["(not p)"], "(ite p a b)", "a", false),
        (&["(= a b)"], "(ite p a b)", "a", true),
        (&["q"], "(ite p a b)", "a", false),
        (&["(= q (not r))"], "(ite p q r)", "q", false),
        (&["p"], "(not (ite p q r))", "(not q)", true),
        (&["p"], "(not (ite p q r))", "q", false),
        (&["(= b a)"], "(= a b)", "true", true),
        (&["(= b a)"], "(= a b)", "false", false),
        (&["(= b c)"], "(= a b)", "true", false),
        (&["(= b c)"], "(= a b)", "false", false),
        (&["(= q (not p))"], "(= p q)", "false", true),
        (&["(= q (not p))"], "(= p q)", "true", false),
        (&["p"], "(= p q)", "q", true),
        (&["q"], "(= p q)", "p", true),
        (&["p"], "(= p q)", "(not q)", false),
        (&["(not p)"], "(= p q)", "(not q)", true),
        (&["(not q)"], "(= p q)", "(not p)", true),
        (&["(not q)"], "(= p q)", "p", false),
        (&["(not r)"], "(and p q r)", "false", true),
        (&["r"], "(and p q r)", "false", false),
        (&["p", "q", "r"], "(and p q r)", "true", true),
        (&["p", "r"], "(and p q r)", "true", false),
        (&["p", "r"], "(and p q r)", "q", true),
        (&["p", "(= q r)"], "(and p q r)", "q", true),
        (&["p", "(= q (not r))"], "(and p q r)", "q", false),
        (&["p"], "(and p q r)", "q", false),
        (&["p"], "(n p)", "(n q)", false),
    ];
    for &(known, term, value, follows) in cases {
        let differ = format!("(distinct {term} {value})");
        let hypotheses = [known, &[differ.as_str()]].concat();
        expect(&[(&hypotheses, &[(term, term)], (!follows).then_some(NoContradiction))]);
    }
}

#[test]
fn units_are_hypotheses() {
    let mut draft = Draft::new("(assert (= a b)) (check-sat)");
    let (units, clause) = (vec![draft.assume(0)], draft.all(&["(= b a)"]));
    let rule = |units| Rule::Congruence { clause: clause.clone(), units, pairs: Vec::new() };
    assert!(draft.derive(rule(units)).is_ok());
    assert_eq!(draft.derive(rule(Vec::new())), Err(NoContradiction.into()));
}
