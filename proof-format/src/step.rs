//! Proof steps. The order of variants and fields is part of the certificate format.
//!
//! In a certificate a [`Term`] or [`Sort`] is a number that the certificate gave it: term 0 is
//! `true`, sorts 0 to 2 are `Bool`, `Int` and `Real`, and each step that introduces one takes the
//! next number. In a DIMACS problem the terms are the variables, and clause `i` of the file starts
//! in slot `i`, counting from 0.

use crate::{Number, Op, Sort, SortKind, Symbol, Term};
use serde::{Deserialize, Serialize};
use std::num::NonZeroU32;

/// The slot that holds a proved clause. Slots are used again once deleted, so that a checker needs
/// room for the live clauses only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ClauseId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// Proves a clause into `slot`: a free one, or the first that was never used.
    Derive {
        slot: ClauseId,
        rule: Rule,
    },
    Delete(Vec<ClauseId>),
    Term {
        op: Op,
        args: Vec<Term>,
    },
    Number {
        sort: Sort,
        value: Number,
    },
    /// `value` is little-endian.
    BitVector {
        width: u32,
        value: Box<[u8]>,
    },
    Sort(SortKind),
    /// Drops every clause, every slot and the numbers of terms and sorts. After a `pop` or reset
    /// has removed an assumed assertion, no `unsat` is accepted until this step.
    Forget,
    /// Ends one query. `digest` is the SHA-256 of the problem text up to that query, or
    /// [`Cnf::digest`](crate::dimacs::Cnf::digest).
    Verdict {
        digest: [u8; 32],
        verdict: Verdict,
    },
}

/// A way to prove one clause. The hypotheses of a rule with `clause` and `units` are the negations
/// of the literals of `clause`, then the literals of the unit clauses `units`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
    /// With the clause's literals false, each hint in turn is satisfied or has one unassigned
    /// literal, which becomes true, until one is falsified. `true` is always true, and a clause
    /// with a literal and its negation needs no hints.
    Rup { clause: Vec<Term>, hints: Vec<ClauseId> },
    /// Resolution asymmetric tautology on the first literal, for DIMACS problems only. `hints`
    /// serve every case; a case is a clause with the pivot's negation and its own hints.
    Rat { clause: Vec<Term>, hints: Vec<ClauseId>, cases: Vec<(ClauseId, Vec<ClauseId>)> },
    /// The unit clause of the live assertion at this position, the oldest being 0. In a DIMACS
    /// problem, the clause that excludes the assignment with this number.
    Assume { position: u32 },
    /// A defining clause of a term: see [`definition`](crate::definition).
    Define { term: Term, index: u64 },
    /// One multiplier per hypothesis. `a ≤ b` stands for `a − b ≤ 0`, its negation for
    /// `b − a < 0`, and both need a multiplier that is not negative; `a = b` stands for
    /// `a − b ≤ 0` or `b − a ≤ 0` by the multiplier's sign. Each is tightened if its unknowns are
    /// all integers, and their sum must be a false statement about constants. Alternatively one
    /// hypothesis is `a ≠ b` with a multiplier other than 0, the others are equalities, and the
    /// multiples of the differences `a − b` add up to exactly 0.
    Farkas { clause: Vec<Term>, units: Vec<ClauseId>, multipliers: Vec<Number> },
    /// Each hypothesis joins the class of `true`, and an equality among them joins its two sides.
    /// Then each pair, in order, has one operator and arguments in the same classes (crosswise
    /// will do for `Eq`, and `And` skips true ones), and joins too. A term paired with itself joins
    /// what it reduces to. Joining Booleans joins their negations. In the end some class holds two
    /// constants, a term and its negation, the two sides of a negated equality among the
    /// hypotheses, or two arguments of a `distinct` among them.
    Congruence { clause: Vec<Term>, units: Vec<ClauseId>, pairs: Vec<(Term, Term)> },
    /// The unit clause `term = value`, for an interpreted operator applied to constants.
    Evaluate { term: Term },
    /// Each unit `a = b`, in order, gives the word `a` the bits of `b`. Then each of `terms` gets
    /// the bits of its [`circuit`](crate::circuit); other terms are leaves. The unit clause is
    /// about the last one: `t = FromBits(bits)` for a word, and for a Boolean `t = bit`, or just
    /// `t` if that bit is `true`.
    Blast { terms: Vec<Term>, units: Vec<ClauseId> },
    /// The unit clause `equation`, between words of width `w` that are the same polynomial modulo
    /// 2^`w` once `terms` are expanded, the later ones first.
    Ring { equation: Term, terms: Vec<Term> },
    /// The assertions do not change when the constants of `class` are permuted. The unit clause
    /// says that exchanging the first two does not make the truth values of `order`
    /// lexicographically greater. Of any two steps' orders, one is a prefix of the other. Only for
    /// a script's first query, without assumptions; later refutations need a `Forget`.
    Symmetry { class: Vec<Term>, order: Vec<Term> },
    /// The clause `¬quantifier ∨ body[values]`, for a `Forall`.
    Instance { quantifier: Term, values: Vec<Term> },
    /// Each summand is the product of its factors, and is not negative by the rule of signs.
    /// Multiplied out, with `unknowns` left whole, they add up to a negative constant, or to 0
    /// although one of them is positive.
    Polynomial {
        clause: Vec<Term>,
        units: Vec<ClauseId>,
        unknowns: Vec<Term>,
        summands: Vec<Vec<Factor>>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Factor {
    Number(Number),
    /// By position: `a ≤ b` gives `b − a ≥ 0`, its negation `a − b > 0`, `a = b` gives
    /// `a − b = 0`, and its negation `(a − b)² > 0`.
    Hypothesis(u32),
    /// Its sign is unknown, so it serves only beside an equation.
    Term(Term),
    Square(Term),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    Unknown,
    Sat(Model),
    /// Every literal of `clause` negates a formula in `core`. Those are positions in the list of
    /// the live assertions followed by the query's assumptions.
    Unsat {
        clause: ClauseId,
        core: Vec<u32>,
    },
    /// `sat` for a DIMACS problem: the values of the variables from 1 on. Each further verdict is
    /// about the problem without the assignments given so far.
    Assignment(Vec<bool>),
    /// `sat` for formulas with quantifiers.
    Structure(Box<Structure>),
}

/// A model with what it takes to show quantified formulas true in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Structure {
    pub model: Model,
    /// The declared sorts that are finite, each with the number of its elements.
    pub sizes: Vec<(Sort, NonZeroU32)>,
    /// Functions that are given by a closed `Lambda`. The symbols in its body stand for their
    /// tables, so no definition depends on another.
    pub definitions: Vec<(Symbol, Term)>,
    /// Formulas that are true because the other literals of a clause are false. The clause must
    /// rest on no assertion. Each lemma may use those before it.
    pub lemmas: Vec<(Term, ClauseId)>,
}

/// Values are terms: constants, `Element`s, constructors of values, and `Store`s of values over a
/// `ConstArray`. A function without a table returns the first value of its sort: `false`, zero,
/// element 0, or the constant array or [first constructor](crate::Terms::first_constructor) of
/// such values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Model {
    pub tables: Vec<Table>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Table {
    pub function: Function,
    /// Row after row, each the arguments and then the result. The first match counts.
    pub rows: Vec<Term>,
    pub default: Term,
}

/// What a model interprets. Division by zero is a function of the dividend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Function {
    Symbol(Symbol),
    RealDivByZero,
    IntDivByZero,
    ModByZero,
    /// [`Op::Field`] on the values of this sort that another constructor builds.
    Field(Sort, u32, u32),
}

impl Rule {
    /// Visits every term that the rule names.
    pub fn for_each_term(&mut self, mut visit: impl FnMut(&mut Term)) {
        match self {
            Rule::Rup { clause, .. } | Rule::Rat { clause, .. } | Rule::Farkas { clause, .. } => {
                clause.iter_mut().for_each(visit);
            }
            Rule::Congruence { clause, pairs, .. } => {
                let paired = pairs.iter_mut().flat_map(|(left, right)| [left, right]);
                clause.iter_mut().chain(paired).for_each(visit);
            }
            Rule::Define { term, .. } | Rule::Evaluate { term } => visit(term),
            Rule::Ring { equation: head, terms }
            | Rule::Instance { quantifier: head, values: terms } => {
                terms.iter_mut().chain([head]).for_each(visit);
            }
            Rule::Blast { terms, .. } => terms.iter_mut().for_each(visit),
            Rule::Symmetry { class, order } => class.iter_mut().chain(order).for_each(visit),
            Rule::Polynomial { clause, unknowns, summands, .. } => {
                let factors = summands.iter_mut().flatten().filter_map(|factor| match factor {
                    Factor::Term(term) | Factor::Square(term) => Some(term),
                    Factor::Number(_) | Factor::Hypothesis(_) => None,
                });
                clause.iter_mut().chain(unknowns).chain(factors).for_each(visit);
            }
            Rule::Assume { .. } => {}
        }
    }

    /// Visits every clause that the rule cites.
    pub fn for_each_premise(&mut self, mut visit: impl FnMut(&mut ClauseId)) {
        match self {
            Rule::Rup { hints: cited, .. }
            | Rule::Farkas { units: cited, .. }
            | Rule::Blast { units: cited, .. }
            | Rule::Polynomial { units: cited, .. }
            | Rule::Congruence { units: cited, .. } => cited.iter_mut().for_each(visit),
            Rule::Rat { hints, cases, .. } => {
                hints.iter_mut().for_each(&mut visit);
                for (candidate, hints) in cases {
                    visit(candidate);
                    hints.iter_mut().for_each(&mut visit);
                }
            }
            Rule::Assume { .. }
            | Rule::Ring { .. }
            | Rule::Instance { .. }
            | Rule::Define { .. }
            | Rule::Evaluate { .. }
            | Rule::Symmetry { .. } => {}
        }
    }
}

impl Model {
    /// Visits every value in the model.
    pub fn for_each_term(&mut self, mut visit: impl FnMut(&mut Term)) {
        for table in &mut self.tables {
            table.rows.iter_mut().for_each(&mut visit);
            visit(&mut table.default);
        }
    }
}

impl Structure {
    /// Visits every value, definition and formula.
    pub fn for_each_term(&mut self, mut visit: impl FnMut(&mut Term)) {
        self.model.for_each_term(&mut visit);
        self.definitions.iter_mut().for_each(|(_, lambda)| visit(lambda));
        self.lemmas.iter_mut().for_each(|(formula, _)| visit(formula));
    }
}
