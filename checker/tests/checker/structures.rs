//! Models of quantified formulas: sizes, definitions and lemmas.

use crate::draft::Draft;
use probant_check::Fault;
use probant_check::evaluate::Error;
use probant_format::certificate::Format;
use probant_format::{ClauseId, Op, Rule, Sort, SortKind, Structure, Term, Verdict};

/// A structure under construction, for the first query of some assertions.
struct Claim(Draft, Structure);

fn claim(assertions: &str) -> Claim {
    Claim(Draft::new(&format!("{assertions} (check-sat) (check-sat)")), Structure::default())
}

impl Claim {
    fn size(mut self, size: u32) -> Claim {
        let sample = self.0.parse("a");
        let sort = self.0.sort(self.0.terms.sort(sample));
        self.1.sizes.push((sort, size.try_into().unwrap()));
        self
    }

    fn table(mut self, application: &str, values: &[&str]) -> Claim {
        let table = self.0.table(application, values);
        self.1.model.tables.push(table);
        self
    }

    /// `quantifier` lends its variables to `body`, the left side of its equation.
    fn define(mut self, application: &str, quantifier: &str) -> Claim {
        let [application, quantifier] = [application, quantifier].map(|it| self.0.parse(it));
        let terms = &mut self.0.terms;
        let Op::Apply(symbol) = terms.op(application) else { panic!("no application") };
        let mut args = terms.args(quantifier).to_vec();
        let equation = args.pop().unwrap();
        args.push(terms.args(equation)[0]);
        let lambda = terms.make(Op::Lambda(args.len() as u32 - 1), &args).unwrap();
        self.1.definitions.push((symbol, self.0.name(lambda)));
        self
    }

    fn lemma(mut self, formula: &str, prove: impl FnOnce(&mut Draft) -> ClauseId) -> Claim {
        let slot = prove(&mut self.0);
        self.1.lemmas.push((self.0.term(formula), slot));
        self
    }

    fn check(&mut self) -> Result<(), Fault> {
        self.0.verdict(Verdict::Structure(self.1.clone().into())).map(drop)
    }
}

const FALSE: Result<(), Fault> = Err(Fault::FalseFormula(0));
const INFINITE: Result<(), Fault> = Err(Fault::Model(Error::Meaningless(Op::Forall(1))));

fn instance(draft: &mut Draft, quantifier: &str, value: &str) -> ClauseId {
    let (quantifier, values) = (draft.term(quantifier), draft.all(&[value]));
    draft.derive(Rule::Instance { quantifier, values }).unwrap()
}

#[test]
fn a_quantifier_is_evaluated_over_a_sort_with_a_size() {
    let single = "(assert (forall ((u U)) (= u a)))";
    assert_eq!(claim(single).size(1).check(), Ok(()));
    assert_eq!(claim(single).size(2).check(), FALSE);
    assert_eq!(claim(single).check(), INFINITE);
    let onto = "(assert (forall ((u U)) (exists ((v U) (t Bool)) (and t (= (f v) u)))))";
    assert_eq!(claim(onto).size(2).table("(f a)", &["@0", "@1", "@0"]).check(), Ok(()));
    assert_eq!(claim(onto).size(3).table("(f a)", &["@0", "@1", "@0"]).check(), FALSE);
}

#[test]
fn a_size_ends_with_its_verdict() {
    let mut claim = claim("(assert (forall ((u U)) (= u a)))").size(1);
    assert_eq!(claim.check(), Ok(()));
    claim.1.sizes.clear();
    assert_eq!(claim.check(), INFINITE);
}

#[test]
fn an_element_must_be_in_range() {
    let escape = "(assert (forall ((u U)) (not (= u a))))";
    let beyond = Err(Fault::Model(Error::NoElement(2)));
    assert_eq!(claim(escape).size(2).table("a", &["@2"]).check(), beyond);
    let all = "(forall ((u U)) (= u a))";
    let other = claim(&format!("(assert (not {all}))")).size(2);
    assert_eq!(other.lemma(&format!("(not {all})"), |it| instance(it, all, "@2")).check(), beyond);
}

#[test]
fn arrays_and_datatypes_are_finite_over_a_finite_sort() {
    let differ = |index: &str, at: &str| {
        format!(
            "(declare-datatype Box ((box (content U))))
             (assert (distinct (store ((as const (Array {index} Int)) 0) {at} 1)
                               ((as const (Array {index} Int)) 1)))"
        )
    };
    for assertion in [differ("U", "a"), differ("Box", "(box a)")] {
        assert_eq!(claim(&assertion).size(1).check(), FALSE);
        assert_eq!(claim(&assertion).size(2).check(), Ok(()));
    }
    let empty = "(assert (forall ((m (Array U Bool))) (= (select m a) (select m b))))";
    assert_eq!(claim(empty).size(2).check(), Ok(()));
    assert_eq!(claim(empty).size(2).table("b", &["@1"]).check(), FALSE);
}

#[test]
fn free_functions_under_binders_follow_their_tables() {
    let quotient = "(assert (forall ((t Bool)) (= (div (ite t 1 2) 0) 7)))";
    assert_eq!(claim(quotient).table("(div 1 0)", &["7"]).check(), Ok(()));
    assert_eq!(claim(quotient).table("(div 1 0)", &["2", "6", "7"]).check(), FALSE);
    let selector = |value| {
        format!(
            "(declare-datatype Option ((none) (some (it Bool))))
             (assert (forall ((o Option)) (=> (= o none) (= (it o) {value}))))"
        )
    };
    assert_eq!(claim(&selector(false)).check(), Ok(()));
    assert_eq!(claim(&selector(true)).check(), FALSE);
}

#[test]
fn a_definition_replaces_its_function_without_capture() {
    let identity = "(assert (forall ((u U)) (exists ((v U)) (and (= (f u) u) (distinct u v)))))";
    assert_eq!(claim(identity).size(2).define("(f a)", "(forall ((u U)) (= u a))").check(), Ok(()));
    let only = "(forall ((u U)) (= (forall ((v U)) (= u v)) p))";
    let alone = "(assert (forall ((u U)) (s u)))";
    assert_eq!(claim(alone).size(1).define("(s a)", only).check(), Ok(()));
    assert_eq!(claim(alone).size(2).define("(s a)", only).check(), FALSE);
}

#[test]
fn a_circular_definition_solves_no_equation() {
    let liar = claim("(assert (forall ((u U)) (= (s u) (not (s u)))))").size(1);
    assert_eq!(liar.define("(s a)", "(forall ((u U)) (= (not (s u)) p))").check(), FALSE);
}

#[test]
fn a_definition_has_the_sorts_of_its_function() {
    for lambda in [
        "(forall ((u U)) (= 1 i))",
        "(forall ((u U) (v U)) (= u a))",
        "(forall ((k Int)) (= (ite (< k 0) a b) a))",
    ] {
        let mut claim = claim("(assert (= (f a) (f a)))").define("(f a)", lambda);
        assert_eq!(claim.check(), Err(Fault::Definition), "{lambda}");
    }
}

#[test]
fn a_counterexample_is_a_lemma() {
    let all = "(forall ((k Int)) (<= k i))";
    let refuted = |value| {
        let denial = format!("(not {all})");
        claim(&format!("(assert {denial})")).lemma(&denial, |it| instance(it, all, value)).check()
    };
    assert_eq!(refuted("1"), Ok(()));
    assert_eq!(refuted("0"), Err(Fault::IdleLemma(ClauseId(0))));
    let mut other = claim(&format!("(assert {all})")).lemma(all, |it| instance(it, all, "1"));
    assert!(other.check().is_err());
}

#[test]
fn a_proved_quantifier_holds_only_where_its_conditions_do() {
    let all = "(forall ((k Int)) p)";
    let proved = || claim(&format!("(assert {all})")).lemma(all, |it| it.define(all, 0).unwrap());
    assert_eq!(proved().check(), Err(Fault::IdleLemma(ClauseId(0))));
    let mut claim = proved().table("p", &["true"]);
    assert_eq!(claim.check(), Ok(()));
    claim.1.model.tables.clear();
    assert_eq!(claim.check(), Err(Fault::IdleLemma(ClauseId(0))));
}

#[test]
fn a_witness_has_no_value() {
    let all = "(forall ((k Int)) (<= k 0))";
    let mut claim = claim(&format!("(assert {all})")).lemma(all, |it| it.define(all, 0).unwrap());
    assert_eq!(claim.check(), Err(Fault::Model(Error::Meaningless(Op::Witness(0)))));
}

#[test]
fn a_lemma_may_rest_on_no_assertion() {
    let all = "(forall ((k Int)) (<= k 0))";
    let assumed = || claim(&format!("(assert {all})"));
    assert_eq!(assumed().lemma(all, |it| it.assume(0)).check(), Err(Fault::Assumed(ClauseId(0))));
    let derived = |draft: &mut Draft| {
        let premise = draft.assume(0);
        draft.rup(&[all], &[premise]).unwrap()
    };
    assert_eq!(assumed().lemma(all, derived).check(), Err(Fault::Assumed(ClauseId(1))));
}

#[test]
fn a_slot_does_not_stay_valid() {
    let all = "(forall ((k Int)) (<= k 0))";
    let reused = |draft: &mut Draft| {
        let slot = draft.derive(Rule::Rup { clause: vec![Term::TRUE], hints: vec![] }).unwrap();
        draft.step(probant_format::Step::Delete(vec![slot])).unwrap();
        let rule = Rule::Assume { position: 0 };
        draft.step(probant_format::Step::Derive { slot, rule }).unwrap();
        slot
    };
    let mut claim = claim(&format!("(assert {all})")).lemma(all, reused);
    assert_eq!(claim.check(), Err(Fault::Assumed(ClauseId(0))));
}

#[test]
fn evaluation_has_a_limit_and_format_1_has_no_structures() {
    let wide = "(assert (forall ((v (_ BitVec 1)) (u U)) true))";
    assert_eq!(claim(wide).size(1 << 4).check(), Ok(()));
    let variables: String = (0..40).map(|at| format!("(t{at} Bool)")).collect();
    let mut endless = claim(&format!("(assert (forall ({variables}) true))"));
    assert_eq!(endless.check(), Err(Fault::Model(Error::TooLarge)));
    let draft = Draft::in_format(Format::One, b"(check-sat)".to_vec());
    assert_eq!(Claim(draft, Structure::default()).check(), Err(Fault::LaterFormat));
}

#[test]
fn a_variable_is_used_at_its_own_sort() {
    let mut claim = claim("");
    let zero = claim.0.parse("0");
    let mut make = |op, args: &[Term]| claim.0.terms.make(op, args).unwrap();
    let [declared, used] = [Sort::BOOL, Sort::INT].map(|sort| make(Op::Variable(sort, 0), &[]));
    let sum = make(Op::Add, &[used, used]);
    let body = make(Op::Le, &[sum, zero]);
    let all = make(Op::Forall(1), &[declared, body]);
    let all = claim.0.name(all);
    let slot = claim.0.derive(Rule::Rup { clause: vec![all, !all], hints: vec![] }).unwrap();
    claim.1.lemmas.push((all, slot));
    assert_eq!(claim.check(), Err(Fault::Model(Error::Meaningless(Op::Variable(Sort::INT, 0)))));
}

#[test]
fn a_foreign_sort_bars_sat_though_the_certificate_spelt_its_formula_first() {
    let mut claim = claim(
        "(declare-const text String) (check-sat) (assert (= i (- i i)))
        (assert (forall ((u RoundingMode) (v RoundingMode)) (= u v)))",
    );
    let terms = &mut claim.0.terms;
    let sort = terms.make_sort(SortKind::Declared { ordinal: 2, args: Vec::new() }).unwrap();
    let [u, v] = [0, 1].map(|index| terms.make(Op::Variable(sort, index), &[]).unwrap());
    let same = terms.make(Op::Eq, &[u, v]).unwrap();
    let single = terms.make(Op::Forall(2), &[u, v, same]).unwrap();
    claim.0.name(single);
    assert_eq!(claim.0.verdict(Verdict::Unknown), Ok(None));
    assert_eq!(claim.0.script.assertions().last().unwrap().term, Some(single));
    claim.1.sizes.push((claim.0.sort(sort), 1.try_into().unwrap()));
    assert_eq!(claim.check(), Err(Fault::NoFormula(1)));
}
