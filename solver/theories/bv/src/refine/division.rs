//! What the order of words says of a quotient `q` or a remainder `r` of `a` by `b ≠ 0`.
//!
//! The proofs go through the integers, so their size does not depend on the width.

use crate::integers::{comparison, number};
use crate::prove::sides;
use crate::word::{constant, width};
use dashu_int::{IBig, UBig};
use probant_base::{Build, Lemma, Proof};
use probant_format::{Factor, Number, Op, Rule, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Dividend,
    Divisor,
    Result,
    Zero,
    One,
}

/// Whether one part is at most another.
type Literal = (bool, Part, Part);

/// Each law is a clause, which also has [`BY_ZERO`].
fn laws(op: Op) -> &'static [&'static [Literal]] {
    use Part::{Dividend as A, Divisor as B, One, Result as T, Zero};
    match op {
        Op::BvUrem => &[&[(false, B, T)], &[(true, T, A)], &[(true, B, A), (true, A, T)]],
        Op::BvUdiv => &[
            &[(true, T, A)],
            &[(true, B, A), (true, T, Zero)],
            &[(false, B, A), (false, T, Zero)],
            &[(false, A, B), (true, T, One)],
        ],
        _ => &[],
    }
}

const BY_ZERO: Literal = (true, Part::Divisor, Part::Zero);

/// The laws of `term` that these values of its dividend, its divisor and itself break.
pub(super) fn broken_laws(proof: &mut Proof, term: Term, values: [&UBig; 3]) -> Vec<Lemma> {
    let bounds = [UBig::ZERO, UBig::ONE];
    let value = |part: Part| values.into_iter().chain(&bounds).nth(part as usize);
    let fails = |&(holds, left, right): &Literal| (value(left) <= value(right)) != holds;
    let laws = laws(proof.terms.op(term)).iter().map(|law| [&[BY_ZERO], *law].concat());
    laws.filter(|law| law.iter().all(fails)).map(|law| lemma(proof, term, law)).collect()
}

fn lemma(proof: &mut Proof, term: Term, law: Vec<Literal>) -> Lemma {
    let terms = &mut proof.terms;
    let ([a, b], width) = (sides(terms, term), width(terms, term));
    let [zero, one] = [UBig::ZERO, UBig::ONE].map(|it| constant(terms, width, it));
    let words = [a, b, term, zero, one];
    let atom = |&(holds, left, right): &Literal| {
        terms.app(Op::BvUle, &[words[left as usize], words[right as usize]]).negated_if(!holds)
    };
    let clause: Vec<Term> = law.iter().map(atom).collect();
    let goal = clause.clone();
    let id = proof.defer(move |proof| {
        let mut premises = integer_laws(proof, [a, b]);
        for (&literal, &(_, _, right)) in goal.iter().zip(&law) {
            let (atom, mut meaning) = (literal.positive(), comparison(proof, literal.positive()));
            if matches!(right, Part::Zero | Part::One) {
                let [left, bound] = sides(&proof.terms, meaning.to);
                let value = number(&mut proof.terms, IBig::from(u8::from(right == Part::One)));
                let (to, unit) =
                    (proof.terms.at_most(left, value), proof.later(Rule::Evaluate { term: bound }));
                let step = proof.by_congruence(meaning.to, to, &[unit]);
                meaning = proof.by_chain(atom, to, &[meaning.id, step.id]);
            }
            let backward = !literal.is_negated();
            let clause = vec![literal, meaning.to.negated_if(backward)];
            premises.push(Lemma { clause, id: proof.implication(atom, meaning, backward) });
        }
        proof.by_cases(&goal, &premises, &[])
    });
    Lemma { clause, id }
}

/// Clauses over the integers of `a`, `b`, `q` and `r` from which each law follows by propagation.
fn integer_laws(proof: &mut Proof, words: [Term; 2]) -> Vec<Lemma> {
    let terms = &mut proof.terms;
    let results = [Op::BvUdiv, Op::BvUrem].map(|op| terms.app(op, &words));
    let [[a, b], [q, r]] = [words, results].map(|pair| pair.map(|it| terms.app(Op::ToNat, &[it])));
    let [zero, one] = [IBig::ZERO, IBig::ONE].map(|it| number(terms, it));
    let [div, rem] = [Op::IntDiv, Op::Mod].map(|op| terms.app(op, &[a, b]));
    let [
        by_zero,
        is_zero,
        r_large,
        r_small,
        r_whole,
        q_small,
        fits,
        at_most_once,
        q_one,
        b_one,
        q_positive,
    ] = [
        [b, zero],
        [q, zero],
        [b, r],
        [r, a],
        [a, r],
        [q, a],
        [b, a],
        [a, b],
        [q, one],
        [one, b],
        [one, q],
    ]
    .map(|[left, right]| terms.at_most(left, right));

    let mut premises = Vec::new();
    // Keeps a clause whose last literal holds unless `b` is 0, and returns that.
    let mut given = |lemma: Lemma| {
        let literal = lemma.clause[lemma.clause.len() - 1];
        premises.push(lemma);
        literal
    };
    let [is_div, is_rem] = [[q, div], [r, rem]].map(|[result, plain]| {
        let (meaning, same) = (proof.definition(result, 3), proof.terms.equal(result, plain));
        let ite = proof.terms.args(meaning.clause[0])[1];
        let (clause, units, pairs) = (vec![by_zero, same], vec![meaning.id], vec![(ite, ite)]);
        given(proved(proof, clause, |clause| Rule::Congruence { clause, units, pairs }))
    });
    let [below, above, whole, natural] = [(div, 0), (div, 1), (rem, 0), (q, 0)]
        .map(|(term, index)| given(proof.definition(term, index)));
    let equation = proof.terms.equal(b, zero);
    for clause in [[by_zero, !equation], [by_zero, b_one], [is_zero, q_positive]] {
        let (units, multipliers) = (Vec::new(), vec![Number::Integer(1); 2]);
        given(proved(proof, clause.to_vec(), |clause| Rule::Farkas { clause, units, multipliers }));
    }

    let known = [!by_zero, b_one, is_div, is_rem, below, above, whole, natural];
    let [divisor, excess, is_div, is_rem, below, above, whole, natural, first, second] =
        std::array::from_fn(|at| Factor::Hypothesis(at as u32));
    let minus = Factor::Number(Number::Integer(-1));
    // a − b·q ≥ 0, b·q + b − a > 0, and b·q + r − a = 0 with either sign.
    let floor = [vec![&below], vec![&minus, &divisor, &is_div]];
    let ceiling = [vec![&above], vec![&divisor, &is_div]];
    let exact = [vec![&whole], vec![&divisor, &is_div], vec![&is_rem]];
    let opposite = exact.clone().map(|summand| [vec![&minus], summand].concat());
    let scaled = [vec![&divisor, &second]];
    for (denied, summands) in [
        (vec![r_large], [&ceiling[..], &opposite].concat()),
        (vec![!r_small], [&opposite[..], &[vec![&divisor, &natural]]].concat()),
        (vec![!r_whole, is_zero], [&exact[..], &scaled].concat()),
        (vec![!q_small], [&floor[..], &[vec![&excess, &natural]]].concat()),
        (vec![!fits, q_positive], [&floor[..], &scaled].concat()),
        (vec![fits, is_zero], [&ceiling[..], &scaled].concat()),
        (vec![at_most_once, !q_one], [&floor[..], &scaled].concat()),
    ] {
        let clause = known.iter().chain(&denied).map(|&literal| !literal).collect();
        let summands = summands.into_iter().chain([vec![&first]]);
        let summands = summands.map(|factors| factors.into_iter().cloned().collect()).collect();
        let (units, unknowns) = (Vec::new(), Vec::new());
        given(proved(proof, clause, |clause| Rule::Polynomial {
            clause,
            units,
            unknowns,
            summands,
        }));
    }
    premises
}

fn proved(proof: &mut Proof, clause: Vec<Term>, rule: impl FnOnce(Vec<Term>) -> Rule) -> Lemma {
    Lemma { id: proof.later(rule(clause.clone())), clause }
}
