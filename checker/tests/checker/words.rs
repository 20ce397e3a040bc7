//! The rules `blast` and `ring`.

use crate::draft::Draft;
use probant_check::evaluate::Evaluator;
use probant_check::{BlastError, Difference, Fault, RingError};
use probant_format::{ClauseId, Op, Rule, Term};

const WORDS: &str = "(declare-const u (_ BitVec 4)) (declare-const v (_ BitVec 4))
    (declare-const big (_ BitVec 1500)) (declare-const huge (_ BitVec 1048576))";

fn draft(assertions: &[&str]) -> Draft {
    let assertions: String = assertions.iter().map(|text| format!("(assert {text})")).collect();
    Draft::new(&format!("{WORDS} {assertions} (check-sat)"))
}

fn blast(draft: &mut Draft, terms: &[&str], units: &[ClauseId]) -> Result<ClauseId, Fault> {
    let terms = draft.all(terms);
    draft.derive(Rule::Blast { terms, units: units.into() })
}

/// Whether blasting `terms` proves `goal`, with the assertions as units.
fn proves(assertions: &[&str], terms: &[&str], goal: &str) -> Result<bool, Fault> {
    let mut draft = draft(assertions);
    let units: Vec<ClauseId> = (0..assertions.len() as u32).map(|at| draft.assume(at)).collect();
    let unit = blast(&mut draft, terms, &units)?;
    Ok(draft.rup(&[goal], &[unit]).is_ok())
}

#[test]
fn blast_concludes_an_atom_whose_circuit_is_true() {
    let (joined, low) = ("(concat u w)", "((_ extract 3 0) (concat u w))");
    let [right, wrong] = ["w", "u"].map(|word| format!("(= {low} {word})"));
    assert_eq!(proves(&[], &[joined, low, &right], &right), Ok(true));
    assert_eq!(proves(&[], &[joined, low, &wrong], &wrong), Ok(false));
    // What is not listed, or listed too late, is a leaf.
    assert_eq!(proves(&[], &[low, &right], &right), Ok(false));
    assert_eq!(proves(&[], &[low, joined, &right], &right), Ok(false));
}

#[test]
fn blast_concludes_that_any_other_atom_equals_its_circuit() {
    let (choice, atom) = ("(ite (not p) #x1 #x0)", "(= (ite (not p) #x1 #x0) #x0)");
    assert_eq!(proves(&[], &[choice, atom], &format!("(= {atom} p)")), Ok(true));
    assert_eq!(proves(&[], &[choice, atom], atom), Ok(false));
    assert_eq!(proves(&[], &["(= #x1 #x2)"], "(= (= #x1 #x2) false)"), Ok(true));
}

#[test]
fn blast_spells_out_a_word_even_if_its_only_bit_is_true() {
    let (mut draft, word) = (draft(&[]), "(bvnot #b0)");
    let unit = blast(&mut draft, &[word], &[]).unwrap();
    let sides = [draft.parse(word), draft.terms.make(Op::FromBits, &[Term::TRUE]).unwrap()];
    let equation = draft.terms.make(Op::Eq, &sides).unwrap();
    let clause = vec![draft.name(equation)];
    assert!(draft.derive(Rule::Rup { clause, hints: vec![unit] }).is_ok());
}

#[test]
fn a_unit_gives_its_left_side_the_bits_of_its_right_side() {
    let goal = "(bvule u #x3)";
    assert_eq!(proves(&["(= v #x2)", "(= u v)"], &[goal], goal), Ok(true));
    assert_eq!(proves(&["(= v #x4)", "(= u v)"], &[goal], goal), Ok(false));
    assert_eq!(proves(&["(= u v)", "(= v #x2)"], &[goal], goal), Ok(false));
}

#[test]
fn a_unit_is_an_equation_between_words() {
    for unit in ["(not (= u #x2))", "(bvule u #x2)", "(= p q)", "(= i 0)", "p"] {
        let refusal = Err(BlastError::NotAnEquation(1).into());
        assert_eq!(proves(&["(= v w)", unit], &["(bvule u #x3)"], "true"), refusal, "{unit}");
    }
    let mut draft = draft(&[]);
    let clause = draft.define("(ite p u v)", 0).unwrap();
    assert_eq!(blast(&mut draft, &["(= u v)"], &[clause]), Err(Fault::NotAUnit(clause)));
}

#[test]
fn listed_terms_are_positive_and_have_circuits() {
    for term in ["(not (= u u))", "u", "#x1", "(= i i)", "(ite p i j)", "(distinct u v w)", "(s a)"]
    {
        let refusal = Err(BlastError::NoCircuit(1).into());
        assert_eq!(proves(&[], &["(bvnot u)", term], "true"), refusal, "{term}");
    }
    assert_eq!(proves(&[], &[], "true"), Err(BlastError::NoTerm.into()));
}

#[test]
fn blast_refuses_large_circuits_before_it_builds_them() {
    for term in
        ["(bvmul big big)", "(bvurem big big)", "(bvshl huge huge)", "(bvadd huge huge huge)"]
    {
        assert_eq!(proves(&[], &[term], "true"), Err(BlastError::TooLarge.into()), "{term}");
    }
    let mut draft = draft(&["(= big (_ bv0 1500))"]);
    let units = vec![draft.assume(0); 6000];
    assert_eq!(blast(&mut draft, &["(= u v)"], &units), Err(BlastError::TooLarge.into()));
}

/// A `ring` step that lists the subterms of `equation` other than those in `closed`.
fn ring(equation: &str, closed: &[&str]) -> Result<(), Fault> {
    let mut draft = draft(&[]);
    let closed: Vec<Term> = closed.iter().map(|text| draft.parse(text)).collect();
    let name = draft.term(equation);
    let words: Vec<Term> = (0..draft.terms.count()).map(Term::at).collect();
    let open = words.into_iter().filter(|term| !closed.contains(term));
    let terms = open.map(|term| draft.name(term)).collect();
    let unit = draft.derive(Rule::Ring { equation: name, terms })?;
    draft.rup(&[equation], &[unit]).map(|_| ())
}

#[test]
fn ring_accepts_identities() {
    for identity in [
        "(= (bvmul u (bvadd v w)) (bvadd (bvmul w u) (bvmul u v)))",
        "(= (bvmul #x8 (bvadd u u)) #x0)",
        "(= (bvneg u) (bvadd (bvnot u) #x1))",
        "(= (bvadd u v) (bvadd (bvxor u v) (bvmul #x2 (bvand v u))))",
        "(= (bvor u v) (bvnot (bvand (bvnot v) (bvnot u))))",
        "(= (bvand u u #x3) (bvand #x3 u))",
        "(= (bvmul #x4 u) (concat ((_ extract 1 0) u) #b00))",
        "(= (concat (bvadd u v) #x0) (bvadd (concat u #x0) (concat v #x0)))",
        "(= (concat #x0 (bvnot u)) (bvsub #x0f (concat #x0 u)))",
        "(= (concat u v w) (concat (concat u v) w))",
        "(= ((_ extract 3 0) (concat v u)) u)",
    ] {
        assert_eq!(ring(identity, &[]), Ok(()), "{identity}");
    }
}

#[test]
fn ring_refuses_what_is_no_identity() {
    for forged in [
        "(= (bvmul u u) u)",
        "(= (bvmul #x4 (bvadd u u)) #x0)",
        "(= (bvor u v) (bvadd u v))",
        // Arithmetic does not distribute over a conjunction, nor does a constant factor out of one.
        "(= (bvand w (bvadd u v)) (bvadd (bvand w u) (bvand w v)))",
        "(= (bvand #x3 u) (bvmul #x3 u))",
        "(= (bvand #x3 u) #x3)",
        "(= (bvand (concat u v) (concat w w)) (bvand (concat u v) (concat w w) (concat v u)))",
        // Narrower arithmetic wraps around earlier, if only by one bit.
        "(= (concat #x0 (bvadd u v)) (bvadd (concat #x0 u) (concat #x0 v)))",
        "(= (concat #b0 (bvneg u) #b000) (bvneg (concat #b0 u #b000)))",
        "(= (concat #x0 (bvnot u)) (bvnot (concat #x0 u)))",
        "(= (concat #b0 ((_ extract 2 0) u)) u)",
        "(= (concat ((_ extract 2 1) u) #b00) (bvmul #x4 u))",
        // The formulas for two operands do not hold for three.
        "(= (bvor u v w) (bvsub (bvadd u v w) (bvand u v w)))",
        "(= (bvudiv u #x2) u)",
    ] {
        assert_eq!(ring(forged, &[]), Err(RingError::Different.into()), "{forged}");
    }
}

#[test]
fn ring_expands_only_listed_terms() {
    let identity = "(= (bvadd (bvmul u v) w) (bvadd w (bvmul u v)))";
    assert_eq!(ring(identity, &["(bvmul u v)"]), Ok(()));
    assert_eq!(ring(identity, &["(bvadd w (bvmul u v))"]), Err(RingError::Different.into()));
}

#[test]
fn ring_wants_an_equation_between_words() {
    for term in ["(not (= u u))", "(bvule u u)", "(= i i)", "(= p p)", "u"] {
        assert_eq!(ring(term, &[]), Err(RingError::NotAnEquation.into()), "{term}");
    }
}

#[test]
fn ring_bounds_its_work() {
    let squares = "(let ((z (bvmul z z))) ".repeat(40);
    let power = format!("(= big (let ((z (bvnot big))) {squares} z {}))", ")".repeat(40));
    for equation in [&power, "(= (bvneg huge) (bvmul huge huge))", "(= ((_ extract 3 0) huge) u)"] {
        assert_eq!(ring(equation, &[]), Err(RingError::TooLarge.into()));
    }
}

#[test]
fn small_terms_that_ring_equates_are_equal_in_every_model() {
    let mut draft = draft(&[]);
    let mut words = ["u", "v", "#x6"].map(|text| draft.parse(text)).to_vec();
    let mut random = fastrand::Rng::with_seed(1);
    let narrow = [Op::Extract { high: 1, low: 0 }, Op::Extract { high: 2, low: 1 }];
    let ops =
        [Op::BvAnd, Op::BvOr, Op::BvXor, Op::BvAdd, Op::BvMul, Op::Concat, Op::BvNot, Op::BvNeg];
    while words.len() < 200 {
        let op = *random.choice(&[&ops[..], &narrow].concat()).unwrap();
        let args = [(); 2].map(|()| words[random.usize(..words.len().min(40))]);
        let made = draft.terms.make(op, &args).or_else(|_| draft.terms.make(op, &args[..1]));
        words.extend(made.ok().filter(|word| !words.contains(word)));
    }
    let mut equal = Vec::new();
    for (at, &left) in words.iter().enumerate() {
        let terms = &draft.terms;
        for &right in words[..at].iter().filter(|&&right| terms.sort(right) == terms.sort(left)) {
            let mut difference = Difference::new(terms, left, right).unwrap();
            if difference.cancel(|term| Some(term.index()), 300).is_ok() {
                equal.push((left, right));
            }
        }
    }
    assert!(equal.len() > 20, "only {} identities were tried", equal.len());
    for values in 0..256 {
        let constants =
            [values % 16, values / 16].map(|value| draft.parse(&format!("#x{value:x}")));
        let mut evaluator = Evaluator::default();
        for (&word, constant) in words.iter().zip(constants) {
            let value = evaluator.value(&draft.terms, constant).unwrap();
            evaluator.assign(word, value);
        }
        let mut value = |word: Term| evaluator.value(&draft.terms, word).unwrap();
        assert!(equal.iter().all(|&(left, right)| value(left) == value(right)));
    }
}

#[test]
fn ring_charges_for_arguments_factors_and_width() {
    let mut draft = draft(&[]);
    for (left, right, work) in [
        ("(bvadd u (bvneg v))", "u", 3 * 2 + 2 * 2),
        ("(bvmul (bvneg u) v w)", "u", 4 * 2 + 2 * 4),
        ("(bvneg big)", "big", 2 * (2 + 5 * 5)),
    ] {
        let [left, right] = [left, right].map(|text| draft.parse(text));
        let within = |limit| {
            let mut difference = Difference::new(&draft.terms, left, right).unwrap();
            difference.cancel(|term| Some(term.index()), limit).unwrap_err()
        };
        assert_eq!([within(work - 1), within(work)], [RingError::TooLarge, RingError::Different]);
    }
}
