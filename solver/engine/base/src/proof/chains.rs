//! Congruence steps that are written as one.
//!
//! Simplification proves an equation for every term that it changes, from those for the arguments.
//! When one is needed, the unwritten equations beneath it are merged into its step, which spares
//! each of them a step and a term of its own.
//!
//! Invariant: a chain is newer than those it cites, so their pairs come before its own.

use super::{LASTING, Lasting, Proof};
use crate::Build;
use probant_format::{ClauseId, Rule, Term};

/// A chain that only one other cites is merged this often at most, and any other once. After that
/// it gets its own step, so the proof stays linear in the number of chains.
const MOST_MERGES: u8 = 3;

/// What a chain proves.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Equation(Term, Term),
    Unit(Term),
}

/// An unwritten congruence step. `Proof::words` holds, from `start` on, the two terms of its goal,
/// its pair, its fact, and its equations.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    start: usize,
    equations: u32,
    /// How many chains cite it, as far as that can be counted.
    citations: u8,
    merges: u8,
    is_collected: bool,
}

/// Stands for a missing term or fact.
const ABSENT: u32 = u32::MAX;
const HEAD: usize = 5;

impl Proof {
    /// The lasting proof of `goal` by congruence on `pair`, given the unit clause `fact` and that
    /// the two sides of each of `equations` are equal.
    pub(crate) fn chain(
        &mut self,
        goal: Goal,
        pair: Option<(Term, Term)>,
        fact: Option<ClauseId>,
        equations: &[ClauseId],
    ) -> ClauseId {
        if !self.is_on() {
            return Proof::NONE;
        }
        let start = self.words.len();
        let [first, second] = match goal {
            Goal::Equation(from, to) => [from.0, to.0],
            Goal::Unit(term) => [term.0, ABSENT],
        };
        let [left, right] = pair.map_or([ABSENT; 2], |(left, right)| [left.0, right.0]);
        self.words.extend_from_slice(&[first, second, left, right, fact.map_or(ABSENT, |id| id.0)]);
        for &id in equations {
            self.words.push(id.0);
            if let Some(Lasting::Chain(cited)) = self.lasting.get_mut((id.0 ^ LASTING) as usize) {
                cited.citations = cited.citations.saturating_add(1);
            }
        }
        let equations = equations.len() as u32;
        let chain = Chain { start, equations, citations: 0, merges: 0, is_collected: false };
        self.remember(Lasting::Chain(chain))
    }

    /// The step for `root` and the chains that can be merged into it.
    pub(super) fn merge(&mut self, root: Chain) -> Rule {
        let (mut units, mut members) = (Vec::new(), Vec::new());
        self.collect(root, &mut units, &mut members);
        let mut visited = 0;
        while let Some(&position) = members.get(visited) {
            let chain = *self.member(position);
            self.collect(chain, &mut units, &mut members);
            visited += 1;
        }
        units.sort_unstable();
        units.dedup();
        members.sort_unstable();
        let mut pairs = Vec::new();
        for position in members {
            let chain = self.member(position);
            chain.is_collected = false;
            let start = chain.start;
            pairs.extend(self.pair_at(start));
        }
        pairs.extend(self.pair_at(root.start));
        let goal = match [self.words[root.start], self.words[root.start + 1]] {
            [unit, ABSENT] => Term(unit),
            [from, to] => self.terms.equal(Term(from), Term(to)),
        };
        Rule::Congruence { clause: vec![goal], units, pairs }
    }

    /// Sorts what `chain` cites into units of the step and further members of it.
    fn collect(&mut self, chain: Chain, units: &mut Vec<ClauseId>, members: &mut Vec<usize>) {
        let Proof { words, lasting, .. } = self;
        let own = &words[chain.start..][..HEAD + chain.equations as usize];
        units.extend((own[HEAD - 1] != ABSENT).then_some(ClauseId(own[HEAD - 1])));
        for &id in &own[HEAD..] {
            let position = (id ^ LASTING) as usize;
            match lasting.get_mut(position) {
                Some(Lasting::Chain(cited)) if cited.is_collected => {}
                Some(Lasting::Chain(cited)) if cited.may_merge(words) => {
                    cited.is_collected = true;
                    cited.merges = cited.merges.saturating_add(1);
                    members.push(position);
                }
                _ => units.push(ClauseId(id)),
            }
        }
    }

    fn member(&mut self, position: usize) -> &mut Chain {
        let Lasting::Chain(chain) = &mut self.lasting[position] else {
            unreachable!("only chains are collected")
        };
        chain
    }

    fn pair_at(&self, start: usize) -> Option<(Term, Term)> {
        let [left, right] = [self.words[start + 2], self.words[start + 3]];
        (left != ABSENT).then_some((Term(left), Term(right)))
    }
}

impl Chain {
    /// A chain that cites no equation is as cheap to repeat as to cite.
    fn may_merge(&self, words: &[u32]) -> bool {
        let most = if self.citations == 1 { MOST_MERGES } else { 1 };
        words[self.start + 1] != ABSENT && (self.merges < most || self.equations == 0)
    }
}
