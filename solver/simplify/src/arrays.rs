//! Rewrites of reads: past the stores that cannot hit them, and into choices over tables.
//!
//! Doing that for every read of a long chain is quadratic, so each has an allowance that grows with
//! the number of reads. What is left goes to the theory of arrays.

use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_format::{ClauseId, Number, Op, Rule, Sort, Term, Terms};

/// A read stops at about one store in this many, so that reads at one index share the rest.
const STRIDE: u32 = 16;
/// The stores that may be passed: so many at first, and so many more for each read.
const FREE_PASSES: u64 = 1 << 20;
const PASSES_PER_READ: u64 = 8;
/// The stores and `ite`s that may become choices between elements.
const MAX_CHOICES: u32 = 1 << 13;

#[derive(Default)]
pub(crate) struct Reads {
    reads: u64,
    passes: u64,
    choices: u32,
}

impl Reads {
    /// One step at the root of a `select` whose arguments are simplified.
    pub fn rewrite(&mut self, proof: &mut Proof, read: Term) -> Option<Rewrite> {
        let terms = &proof.terms;
        let &[array, index] = terms.args(read) else { return None };
        self.reads += 1;
        match (terms.op(array), terms.args(array)) {
            (Op::ConstArray(_), &[to]) => Some(Rewrite { to, id: proof.define(read, 0) }),
            (Op::Store, &[_, written, to]) if written == index => {
                Some(Rewrite { to, id: proof.define(array, 0) })
            }
            (Op::Store, &[_, written, _]) if are_apart(terms, written, index) => {
                self.pass_stores(proof, read)
            }
            (Op::Store, &[_, written, element])
                if terms.is_constant(written)
                    && terms.is_constant(element)
                    && self.may_choose(terms, read) =>
            {
                Some(choose_store(proof, read))
            }
            (Op::Ite, _) if terms.is_constant(index) && self.may_choose(terms, read) => {
                Some(choose_array(proof, read))
            }
            _ => None,
        }
    }

    fn may_choose(&mut self, terms: &Terms, read: Term) -> bool {
        let sort = terms.sort(read);
        let may =
            sort != Sort::BOOL && terms.array_parts(sort).is_none() && self.choices < MAX_CHOICES;
        self.choices += u32::from(may);
        may
    }

    /// The read of an older array. The reads in between are made only for the proof.
    fn pass_stores(&mut self, proof: &mut Proof, read: Term) -> Option<Rewrite> {
        if self.passes > FREE_PASSES + PASSES_PER_READ * self.reads {
            return None;
        }
        let terms = &mut proof.terms;
        let [newest, index] = [0, 1].map(|position| terms.args(read)[position]);
        let mut oldest = newest;
        while let (Op::Store, &[base, written, _]) = (terms.op(oldest), terms.args(oldest))
            && are_apart(terms, written, index)
        {
            self.passes += 1;
            oldest = base;
            if base.0.wrapping_mul(0x9e37_79b9) < u32::MAX / STRIDE {
                break;
            }
        }
        let to = terms.app(Op::Select, &[oldest, index]);
        Some(proof.rewrite(read, to, move |proof, equation| {
            let (mut clause, mut hints, mut store) = (vec![equation], Vec::new(), newest);
            while store != oldest {
                let passing = proof.terms.app(Op::Select, &[store, index]);
                let Lemma { clause: cases, id } = proof.definition(passing, 0);
                hints.extend([refute(proof, cases[0]), id]);
                clause.push(!cases[1]);
                store = proof.terms.args(store)[0];
            }
            if clause.len() > 2 {
                hints.push(congruence(proof, clause, Vec::new(), Vec::new()));
            }
            proof.rup_later(&[equation], &hints)
        }))
    }
}

/// The summands of an index, of which at most one is a constant, and that constant.
fn summands<'a>(terms: &'a Terms, index: &'a Term) -> (&'a [Term], Option<Term>) {
    match (terms.op(*index), terms.args(*index)) {
        _ if terms.is_constant(*index) => (&[], Some(*index)),
        (Op::Add | Op::BvAdd, [rest @ .., offset] | [offset, rest @ ..])
            if terms.is_constant(*offset) && !rest.iter().any(|&it| terms.is_constant(it)) =>
        {
            (rest, Some(*offset))
        }
        (Op::Add | Op::BvAdd, all) => (all, None),
        _ => (std::slice::from_ref(index), None),
    }
}

/// Whether two indices are different constants, or differ only in a constant offset.
fn are_apart(terms: &Terms, left: Term, right: Term) -> bool {
    let is_zero = |offset: &Term| {
        terms.as_bit_vector(*offset).is_some_and(|word| word.is_zero())
            || terms.as_number(*offset).is_some_and(|number| number.is_zero())
    };
    let [(ours, our_offset), (theirs, their_offset)] =
        [&left, &right].map(|it| summands(terms, it));
    ours == theirs && our_offset.filter(|it| !is_zero(it)) != their_offset.filter(|it| !is_zero(it))
}

/// The proof that an equation between indices that [`are_apart`] is false.
fn refute(proof: &mut Proof, equation: Term) -> ClauseId {
    let terms = &proof.terms;
    let sides = [0, 1].map(|side| terms.args(equation)[side]);
    if terms.is_constant(sides[0]) {
        return congruence(proof, vec![!equation], Vec::new(), Vec::new());
    }
    let offsets = sides.each_ref().map(|side| summands(terms, side).1);
    if terms.width(sides[0]).is_some() {
        return probant_bv::offsets_differ(proof, equation, offsets);
    }
    let [left, right] = offsets.map(|offset| offset.and_then(|it| terms.as_number(it)).cloned());
    let sign = if left.unwrap_or_default() > right.unwrap_or_default() { 1 } else { -1 };
    let multipliers = vec![Number::Integer(sign)];
    proof.later(Rule::Farkas { clause: vec![!equation], units: Vec::new(), multipliers })
}

/// `store(a, i, v)[j]` as `ite(i = j, v, a[j])`.
fn choose_store(proof: &mut Proof, read: Term) -> Rewrite {
    let terms = &mut proof.terms;
    let [store, index] = [0, 1].map(|position| terms.args(read)[position]);
    let [base, written, element] = [0, 1, 2].map(|position| terms.args(store)[position]);
    let (hit, older) = (terms.equal(written, index), terms.app(Op::Select, &[base, index]));
    let to = terms.app(Op::Ite, &[hit, element, older]);
    proof.rewrite(read, to, move |proof, equation| {
        let [then, otherwise, passed] =
            [(to, 0), (to, 1), (read, 0)].map(|(term, index)| proof.definition(term, index));
        let pairs = vec![(read, proof.terms.app(Op::Select, &[store, written]))];
        let units = vec![proof.define(store, 0)];
        let if_hit = congruence(proof, vec![equation, !hit, !then.clause[1]], units, pairs);
        let if_hit = proof.rup_later(&[equation, !hit], &[then.id, if_hit]);
        let clause = vec![equation, !otherwise.clause[1], !passed.clause[1]];
        let if_missed = congruence(proof, clause, Vec::new(), Vec::new());
        proof.rup_later(&[equation], &[if_hit, otherwise.id, passed.id, if_missed])
    })
}

/// `ite(c, a, b)[j]` as `ite(c, a[j], b[j])`.
fn choose_array(proof: &mut Proof, read: Term) -> Rewrite {
    let terms = &mut proof.terms;
    let [choice, index] = [0, 1].map(|position| terms.args(read)[position]);
    let cases = [1, 2].map(|at| terms.app(Op::Select, &[terms.args(choice)[at], index]));
    let to = terms.app(Op::Ite, &[terms.args(choice)[0], cases[0], cases[1]]);
    proof.rewrite(read, to, move |proof, equation| {
        let hints = [0, 1].map(|side| {
            let [array, element] = [choice, to].map(|ite| proof.definition(ite, side as u64));
            let clause = vec![equation, !array.clause[1], !element.clause[1]];
            let same = congruence(proof, clause, Vec::new(), vec![(read, cases[side])]);
            proof.rup_later(&[equation, array.clause[0]], &[array.id, element.id, same])
        });
        proof.rup_later(&[equation], &hints)
    })
}

fn congruence(
    proof: &mut Proof,
    clause: Vec<Term>,
    units: Vec<ClauseId>,
    pairs: Vec<(Term, Term)>,
) -> ClauseId {
    proof.later(Rule::Congruence { clause, units, pairs })
}
