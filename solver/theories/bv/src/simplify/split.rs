//! Rewrites that split a term: an equation between concatenations into equations between their
//! parts, and an operation on an `ite` of constants into its two cases.

use super::slices::{Slices, Source};
use crate::lower::rows_for;
use crate::prove::{by_circuits, sides};
use crate::wires::{MAX_WIDTH, is_wiring};
use crate::word::{constant, width};
use dashu_int::UBig;
use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_format::{ClauseId, Op, Rule, Term, Terms};
use smallvec::SmallVec;

/// The bits `low..=high` of both sides of an equation.
struct Piece {
    extract: Op,
    equation: Term,
}

/// Cuts an equation wherever that cuts no unknown on either side, or everywhere if that isolates
/// declared constants, which can then be solved for.
pub(super) fn equation(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    let words = sides(terms, term);
    let is_declared =
        |word: &Term| matches!(terms.op(*word), Op::Apply(_)) && terms.args(*word).is_empty();
    let lists_declared = |word: Term| {
        terms.op(word) == Op::Concat
            && is_wiring(terms, word)
            && terms.args(word).iter().all(is_declared)
    };
    let isolates = words.into_iter().any(lists_declared) && !words.iter().any(is_declared);
    if !isolates && !words.iter().all(|&word| terms.is_constant(word) || is_wiring(terms, word)) {
        return None;
    }
    let slices = words.map(|word| Slices::of(terms, word));
    let mut cuts: Vec<u32> = slices.iter().flat_map(Slices::starts).map(|(at, _)| at).collect();
    cuts.retain(|&cut| cut > 0 && (isolates || slices.iter().all(|side| may_cut(side, cut))));
    if cuts.is_empty() {
        return None;
    }
    cuts.extend([0, width(terms, words[0])]);
    cuts.sort_unstable();
    cuts.dedup();
    let mut pieces = Vec::new();
    for range in cuts.windows(2).rev() {
        let (low, end) = (range[0], range[1]);
        let [left, right] =
            slices.each_ref().map(|side| side.range(terms, low, end).to_term(terms));
        let extract = Op::Extract { high: end - 1, low };
        pieces.push(Piece { extract, equation: terms.equal(left, right) });
    }
    let to = terms.all(&Vec::from_iter(pieces.iter().map(|piece| piece.equation)));
    Some(proof.by_implications(term, to, move |proof| {
        [whole_to_pieces(proof, term, to, &pieces), pieces_to_whole(proof, term, to, &pieces)]
    }))
}

fn may_cut(slices: &Slices, cut: u32) -> bool {
    slices.starts().any(|(start, slice)| match slice.source {
        Source::Constant(_) => (start..start + slice.width).contains(&cut),
        _ => start == cut,
    })
}

fn whole_to_pieces(proof: &mut Proof, whole: Term, all: Term, pieces: &[Piece]) -> ClauseId {
    let mut hints = Vec::new();
    for piece in pieces {
        let cut = sides(&proof.terms, whole).map(|word| proof.terms.app(piece.extract, &[word]));
        let parts = sides(&proof.terms, piece.equation);
        let units = [0, 1].map(|side| by_circuits(proof, cut[side], parts[side], None).id).to_vec();
        let (clause, pairs) = (vec![!whole, piece.equation], vec![(cut[0], cut[1])]);
        hints.push(proof.later(Rule::Congruence { clause, units, pairs }));
    }
    hints.push(proof.define(all, pieces.len() as u64));
    proof.rup_later(&[!whole, all], &hints)
}

fn pieces_to_whole(proof: &mut Proof, whole: Term, all: Term, pieces: &[Piece]) -> ClauseId {
    let words = sides(&proof.terms, whole);
    let joined = [0, 1].map(|side| {
        let parts = pieces.iter().map(|piece| proof.terms.args(piece.equation)[side]);
        let parts: Vec<Term> = parts.collect();
        proof.terms.app(Op::Concat, &parts)
    });
    let units = [0, 1].map(|side| by_circuits(proof, joined[side], words[side], None).id).to_vec();
    let clause = pieces.iter().map(|piece| !piece.equation).chain([whole]).collect();
    let mut hints: Vec<ClauseId> = (0..pieces.len() as u64).map(|i| proof.define(all, i)).collect();
    hints.push(proof.later(Rule::Congruence { clause, units, pairs: vec![joined.into()] }));
    proof.rup_later(&[whole, !all], &hints)
}

/// The argument of `term` to split on: an `ite`, if all the others are constants and so are both
/// its branches, or for an equation one of them.
pub(super) fn liftable(terms: &Terms, term: Term) -> Option<Term> {
    let mut open = terms.args(term).iter().filter(|&&arg| !terms.is_constant(arg));
    let (&choice, None) = (open.next()?, open.next()) else { return cheap_factor(terms, term) };
    let (Op::Ite, &[_, then, otherwise]) = (terms.op(choice), terms.args(choice)) else {
        return None;
    };
    let constants = [then, otherwise].iter().filter(|&&branch| terms.is_constant(branch)).count();
    let needed = if terms.op(term) == Op::Eq { 1 } else { 2 };
    (constants >= needed && terms.width(choice).is_some()).then_some(choice)
}

/// A factor that is one of two constants, if multiplying by each is far cheaper than by the choice.
fn cheap_factor(terms: &Terms, term: Term) -> Option<Term> {
    let (Op::BvMul, &[left, right]) = (terms.op(term), terms.args(term)) else { return None };
    let is_cheap = |&factor: &Term| {
        let (Op::Ite, &[_, then, otherwise]) = (terms.op(factor), terms.args(factor)) else {
            return false;
        };
        terms.as_bit_vector(then).zip(terms.as_bit_vector(otherwise)).is_some_and(|(one, other)| {
            let width = width(terms, term);
            2 * (rows_for(one, width) + rows_for(other, width) + 1) < (one | other).count_ones()
        })
    };
    [left, right].into_iter().find(is_cheap).filter(|_| left != right)
}

/// Arithmetic on constants and a word that repeats one bit, with that word written as an `ite`.
pub(super) fn repeated_bit(proof: &mut Proof, term: Term) -> Option<Rewrite> {
    let terms = &mut proof.terms;
    if !matches!(terms.op(term), Op::BvAdd | Op::BvMul | Op::BvNeg) {
        return None;
    }
    let mut open = terms.args(term).iter().filter(|&&arg| !terms.is_constant(arg));
    let (&word, None) = (open.next()?, open.next()) else { return None };
    let (Op::SignExtend(_), &[single]) = (terms.op(word), terms.args(word)) else { return None };
    let (Op::FromBits, &[bit]) = (terms.op(single), terms.args(single)) else { return None };
    let width = Some(width(terms, word)).filter(|&width| width <= MAX_WIDTH)?;
    let [ones, zero] =
        [UBig::ones(width as usize), UBig::ZERO].map(|it| constant(terms, width, it));
    let choice = terms.app(Op::Ite, &[bit, ones, zero]);
    let to = replaced(terms, term, [word, choice]);
    let same = by_circuits(proof, word, choice, Some(choice));
    Some(proof.by_congruence(term, to, &[same.id]))
}

/// `term` with the argument `new` for `old`.
fn replaced(terms: &mut Terms, term: Term, [old, new]: [Term; 2]) -> Term {
    let args = terms.args(term).iter().map(|&arg| if arg == old { new } else { arg });
    let args: SmallVec<[Term; 4]> = args.collect();
    terms.app(terms.op(term), &args)
}

/// What `term` comes to if it compares a choice between two constants with one of them.
fn tested_condition(terms: &Terms, term: Term, choice: Term) -> Option<Term> {
    let &[condition, then, otherwise] = terms.args(choice) else { return None };
    let is_test =
        terms.op(term) == Op::Eq && terms.is_constant(then) && terms.is_constant(otherwise);
    let [picks_then, picks_otherwise] = [then, otherwise].map(|it| terms.args(term).contains(&it));
    (is_test && picks_then != picks_otherwise && width(terms, choice) <= MAX_WIDTH)
        .then(|| condition.negated_if(picks_otherwise))
}

/// `f(ite(c, a, b))` as `ite(c, f(a), f(b))`.
pub(super) fn lift(proof: &mut Proof, term: Term, choice: Term) -> Rewrite {
    let terms = &mut proof.terms;
    if let Some(condition) = tested_condition(terms, term, choice) {
        return by_circuits(proof, term, condition, Some(choice));
    }
    let cases = [1, 2].map(|at| replaced(terms, term, [choice, terms.args(choice)[at]]));
    let to = terms.app(Op::Ite, &[terms.args(choice)[0], cases[0], cases[1]]);
    proof.rewrite(term, to, move |proof, equation| {
        let (mut premises, mut unfold) = (Vec::new(), vec![equation]);
        for (index, case) in (0..).zip(cases) {
            let branch = proof.definition(choice, index);
            let clause = if proof.terms.width(term).is_some() {
                premises.push(proof.definition(to, index));
                vec![!branch.clause[1], !proof.terms.equal(to, case), equation]
            } else {
                let same = proof.terms.equal(term, case);
                unfold.extend([same, to]);
                vec![!branch.clause[1], same]
            };
            let (units, pairs) = (Vec::new(), vec![(term, case)]);
            let id = proof.later(Rule::Congruence { clause: clause.clone(), units, pairs });
            premises.extend([branch, Lemma { clause, id }]);
        }
        proof.by_cases(&[equation], &premises, &unfold)
    })
}
