//! The range of an unknown that clauses give one number or another: `g → x = 3`, `¬g → x = 0`.
//!
//! Planning problems and integer programs write their summands so. Without the range the simplex
//! sees a summand as unbounded until its guard is decided, and the sum refutes nothing early.

use probant_base::{Build, Proof};
use probant_format::{ClauseId, Number, Op, Rule, Term, Terms};
use probant_simplify::Fact;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Clauses with more subformulas than this are passed over.
const MOST_NODES: usize = 48;
/// The limits of the search for a proof that the guards cover all cases.
const MOST_DEPTH: usize = 16;
const STEPS_PER_CHOICE: usize = 4;

/// A fact that says: if all of `guard` holds, then one of `equations` does.
struct Choice {
    id: ClauseId,
    guard: Vec<Term>,
    equations: Vec<Term>,
    /// The conjunctions that the fact is made of, parents first.
    conjunctions: Vec<Term>,
}

/// A decision tree in prefix order. A split is followed by its true and then its false branch.
#[derive(Clone, Copy)]
enum Step {
    Split(Term),
    Choose(usize),
}

struct Range {
    unknown: Term,
    choices: Vec<Choice>,
    tree: Vec<Step>,
}

/// The bounds that follow from `facts` in this way.
pub(super) fn bounds(proof: &mut Proof, facts: &[Fact]) -> Vec<Fact> {
    let mut positions = FxHashMap::<Term, usize>::default();
    let mut ranges: Vec<Range> = Vec::new();
    let mut nodes = Vec::new();
    for &fact in facts {
        let Some((unknown, choice)) = Choice::of(&proof.terms, fact, &mut nodes) else { continue };
        let position = *positions.entry(unknown).or_insert_with(|| {
            ranges.push(Range { unknown, choices: Vec::new(), tree: Vec::new() });
            ranges.len() - 1
        });
        ranges[position].choices.push(choice);
    }
    let mut found = Vec::new();
    for mut range in ranges {
        let all: Vec<usize> = (0..range.choices.len()).collect();
        if range.cover(&all, &mut Vec::new()).is_some() {
            let range = Arc::new(range);
            found.extend([false, true].map(|upper| bound(proof, Arc::clone(&range), upper)));
        }
    }
    found
}

/// The declared constant and the number of an equation between two such.
fn sides(terms: &Terms, equation: Term) -> Option<(Term, Term)> {
    let (Op::Eq, &[a, b]) = (terms.op(equation), terms.args(equation)) else { return None };
    let (unknown, number) = if terms.is_constant(a) { (b, a) } else { (a, b) };
    let is_declared = matches!(terms.op(unknown), Op::Apply(_)) && terms.args(unknown).is_empty();
    (is_declared && terms.as_number(number).is_some()).then_some((unknown, number))
}

impl Choice {
    /// Reads `fact` as a choice for the unknown of its last equation. `nodes` is a buffer.
    fn of(terms: &Terms, fact: Fact, nodes: &mut Vec<Term>) -> Option<(Term, Choice)> {
        let is_conjunction = |term: &Term| !term.is_negated() && terms.op(*term) == Op::And;
        nodes.clear();
        nodes.push(Some(!fact.term).filter(is_conjunction)?);
        let mut next = 0;
        while let Some(&node) = nodes.get(next) {
            if is_conjunction(&node) {
                (nodes.len() + terms.args(node).len() <= MOST_NODES).then_some(())?;
                nodes.extend_from_slice(terms.args(node));
            }
            next += 1;
        }
        let subject = |leaf: &Term| Some(sides(terms, *leaf).filter(|_| leaf.is_negated())?.0);
        let unknown = nodes.iter().rev().find_map(subject)?;
        let (conjunctions, leaves): (Vec<Term>, Vec<Term>) =
            nodes.iter().copied().filter(|&node| node != Term::TRUE).partition(is_conjunction);
        let (equations, guard): (Vec<Term>, Vec<Term>) =
            leaves.into_iter().partition(|leaf| subject(leaf) == Some(unknown));
        let equations = equations.into_iter().map(Term::positive).collect();
        Some((unknown, Choice { id: fact.id, guard, equations, conjunctions }))
    }
}

impl Range {
    /// Extends the tree to cover the case `assumed`, which the guards of `live` do not contradict.
    fn cover(&mut self, live: &[usize], assumed: &mut Vec<Term>) -> Option<()> {
        let open = |&choice: &usize| {
            self.choices[choice].guard.iter().copied().find(|leaf| !assumed.contains(leaf))
        };
        if let Some(&met) = live.iter().find(|choice| open(choice).is_none()) {
            self.tree.push(Step::Choose(met));
            return Some(());
        }
        let leaf = open(live.first()?)?;
        if assumed.len() == MOST_DEPTH || self.tree.len() > STEPS_PER_CHOICE * self.choices.len() {
            return None;
        }
        self.tree.push(Step::Split(leaf));
        for case in [leaf, !leaf] {
            let fits = |&choice: &usize| !self.choices[choice].guard.contains(&!case);
            let rest: Vec<usize> = live.iter().copied().filter(fits).collect();
            assumed.push(case);
            self.cover(&rest, assumed)?;
            assumed.pop();
        }
        Some(())
    }

    /// Proves `clause`: a bound, then the negated cases that lead to the next subtree of `steps`.
    fn prove(
        &self,
        proof: &mut Proof,
        steps: &mut std::slice::Iter<'_, Step>,
        clause: &mut Vec<Term>,
    ) -> ClauseId {
        let mut hints = Vec::new();
        match *steps.next().expect("the tree is complete") {
            Step::Split(leaf) => {
                for case in [leaf, !leaf] {
                    clause.push(!case);
                    hints.push(self.prove(proof, steps, clause));
                    clause.pop();
                }
            }
            Step::Choose(position) => {
                let choice = &self.choices[position];
                for &equation in &choice.equations {
                    let [in_equation, in_bound] =
                        [equation, clause[0]].map(|atom| proof.terms.args(atom)[0] == self.unknown);
                    let sign = if in_equation == in_bound { 1 } else { -1 };
                    hints.push(proof.later(Rule::Farkas {
                        clause: vec![!equation, clause[0]],
                        units: Vec::new(),
                        multipliers: vec![Number::Integer(sign), Number::Integer(1)],
                    }));
                }
                for &conjunction in choice.conjunctions.iter().rev() {
                    let introduction = proof.terms.args(conjunction).len() as u64;
                    hints.push(proof.define(conjunction, introduction));
                }
                hints.push(choice.id);
            }
        }
        proof.rup_later(clause, &hints)
    }
}

fn bound(proof: &mut Proof, range: Arc<Range>, upper: bool) -> Fact {
    let terms = &proof.terms;
    let equations = range.tree.iter().flat_map(|step| match *step {
        Step::Choose(position) => &range.choices[position].equations[..],
        Step::Split(_) => &[],
    });
    let numbers = equations.filter_map(|&equation| Some(sides(terms, equation)?.1));
    let value = |number: &Term| terms.as_number(*number);
    let extreme = if upper { numbers.max_by_key(value) } else { numbers.min_by_key(value) };
    let extreme = extreme.expect("a choice has an equation");
    let (low, high) = if upper { (range.unknown, extreme) } else { (extreme, range.unknown) };
    let term = proof.terms.at_most(low, high);
    let id = proof.defer(move |proof| range.prove(proof, &mut range.tree.iter(), &mut vec![term]));
    Fact { term, id }
}
