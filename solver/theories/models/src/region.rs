//! What the search learns, with enough of its reasons to prove it afterwards.

use probant_format::Term;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RegionId(pub usize);

/// A closed quantifier is true, or is false, wherever some conditions hold.
#[derive(Clone)]
pub(crate) struct Region {
    /// The quantifier or its negation.
    pub conclusion: Term,
    pub conditions: Vec<Term>,
    pub support: Support,
}

#[derive(Clone)]
pub(crate) enum Support {
    /// The quantifier's level was refuted with so many of its lessons.
    Refutation(usize),
    Counterexample(Counterexample),
}

/// Unless its quantifier is linear, it yields instances only, and the conditions mean nothing.
#[derive(Clone)]
pub(crate) struct Counterexample {
    /// The quantifier, and those in it that are false too.
    pub refuted: Vec<Term>,
    /// For each of their witnesses, a term that has none of them.
    pub solution: Vec<(Term, Term)>,
    /// The regions of the quantifiers in it that are true.
    pub held: Vec<RegionId>,
}

/// A valid clause that a level has been given.
#[derive(Clone)]
pub(crate) enum Lesson {
    Instance { quantifier: Term, values: Vec<Term> },
    Region(RegionId),
}

impl Region {
    pub fn is_true(&self) -> bool {
        !self.conclusion.is_negated()
    }

    pub fn clause(&self) -> Vec<Term> {
        self.conditions.iter().map(|&it| !it).chain([self.conclusion]).collect()
    }
}
