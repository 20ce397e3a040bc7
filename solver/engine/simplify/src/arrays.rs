//! Rewrites of reads and selectors: past the stores that cannot hit them, and into choices over tables.
//!
//! Where runs of stores are short or choices many, doing that for every read is quadratic. So each
//! has an allowance, and what is left goes to the theory of arrays.

use crate::runs::{Runs, split};
use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_format::{ClauseId, Number, Op, Rule, Sort, Term, Terms, definition};

/// How often a read may move to an older array: so often at first, and so often more for each store.
const FREE_MOVES: usize = 1 << 18;
const MOVES_PER_STORE: usize = 16;
/// The stores and `ite`s that may become choices between elements.
const MAX_CHOICES: u32 = 1 << 13;
/// How many levels of `ite` are searched for a constructor.
const LOOKAHEAD: u32 = 4;

#[derive(Default)]
pub(crate) struct Reads {
    runs: Runs,
    moves: usize,
    choices: u32,
}

impl Reads {
    pub fn renew_allowances(&mut self) {
        (self.moves, self.choices) = (0, 0);
    }

    /// One step at the root of a `select` whose arguments are simplified.
    pub fn rewrite(&mut self, proof: &mut Proof, read: Term) -> Option<Rewrite> {
        let terms = &proof.terms;
        let &[array, index] = terms.args(read) else { return None };
        match (terms.op(array), terms.args(array)) {
            (Op::ConstArray(_), &[to]) => Some(Rewrite { to, id: proof.define(read, 0) }),
            (Op::Map | Op::Lambda(_), _) => self.apply(proof, read),
            (Op::Store, &[_, written, to]) if written == index => {
                Some(Rewrite { to, id: proof.define(array, 0) })
            }
            (Op::Store, &[_, written, element]) => {
                if let Some(older) = self.runs.older(terms, array, index) {
                    self.moves += 1;
                    let allowance = FREE_MOVES + MOVES_PER_STORE * self.runs.store_count();
                    return (self.moves <= allowance).then(|| pass_stores(proof, read, older));
                }
                let is_entry = terms.is_constant(written) && terms.is_constant(element);
                (is_entry && self.may_choose(terms, read)).then(|| choose_store(proof, read))
            }
            (Op::Ite, _) if terms.is_constant(index) && self.may_choose(terms, read) => {
                Some(choose_branch(proof, read))
            }
            _ => None,
        }
    }

    /// The read of a map or a lambda as the body of its function.
    fn apply(&mut self, proof: &mut Proof, read: Term) -> Option<Rewrite> {
        self.moves += 1;
        let has_room = self.moves <= FREE_MOVES;
        let clause = has_room.then(|| definition::clause(&mut proof.terms, read, 0))??;
        Some(Rewrite { to: proof.terms.args(clause[0])[1], id: proof.define(read, 0) })
    }

    /// Moves a selector or tester into the branches of an `ite`, if a constructor waits there.
    pub fn inspect(&mut self, proof: &mut Proof, term: Term) -> Option<Rewrite> {
        let terms = &proof.terms;
        let choice = terms.args(term)[0];
        let pays = terms.op(choice) == Op::Ite && leads_to_constructor(terms, choice, LOOKAHEAD);
        self.moves += usize::from(pays);
        (pays && self.moves <= FREE_MOVES).then(|| choose_branch(proof, term))
    }

    fn may_choose(&mut self, terms: &Terms, read: Term) -> bool {
        let sort = terms.sort(read);
        let may =
            sort != Sort::BOOL && terms.array_parts(sort).is_none() && self.choices < MAX_CHOICES;
        self.choices += u32::from(may);
        may
    }
}

/// The read of the array `oldest`. The reads in between are made only for the proof.
fn pass_stores(proof: &mut Proof, read: Term, oldest: Term) -> Rewrite {
    let terms = &mut proof.terms;
    let [newest, index] = [0, 1].map(|position| terms.args(read)[position]);
    let to = terms.app(Op::Select, &[oldest, index]);
    proof.rewrite(read, to, move |proof, equation| {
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
    })
}

/// The proof that an equation between two offsets from one sum is false.
fn refute(proof: &mut Proof, equation: Term) -> ClauseId {
    let terms = &proof.terms;
    let sides = [0, 1].map(|side| terms.args(equation)[side]);
    if terms.is_constant(sides[0]) {
        return congruence(proof, vec![!equation], Vec::new(), Vec::new());
    }
    let offsets = sides.each_ref().map(|side| split(terms, side).1);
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

fn leads_to_constructor(terms: &Terms, term: Term, depth: u32) -> bool {
    match (terms.op(term), terms.args(term)) {
        (Op::Ite, [_, branches @ ..]) if depth > 0 => {
            branches.iter().any(|&branch| leads_to_constructor(terms, branch, depth - 1))
        }
        (op, _) => matches!(op, Op::Construct(..)),
    }
}

/// `f(ite(c, a, b), …)` as `ite(c, f(a, …), f(b, …))`.
fn choose_branch(proof: &mut Proof, read: Term) -> Rewrite {
    let terms = &mut proof.terms;
    let (choice, mut args) = (terms.args(read)[0], terms.args(read).to_vec());
    let cases = [1, 2].map(|at| {
        args[0] = terms.args(choice)[at];
        terms.app(terms.op(read), &args)
    });
    let to = terms.app(Op::Ite, &[terms.args(choice)[0], cases[0], cases[1]]);
    proof.rewrite(read, to, move |proof, equation| {
        let hints = [0, 1].map(|side| {
            let clause = vec![equation, proof.terms.args(choice)[0].negated_if(side == 0)];
            let pairs = vec![(choice, choice), (to, to), (read, cases[side])];
            congruence(proof, clause, Vec::new(), pairs)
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
