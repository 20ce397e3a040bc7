//! The ways in which a step can fail, one type per family of rules.

use probant_format::{ClauseId, SortError};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ResolutionError {
    #[error("the hint in slot {} has two unassigned literals", .0.0)]
    NotUnit(ClauseId),
    #[error("the hints end without a conflict")]
    NoConflict,
    #[error("the clause does not start with a variable to serve as pivot")]
    NoPivot,
    #[error("the clause in slot {} has the pivot's negation, and no case refutes it", .0.0)]
    OpenCase(ClauseId),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CongruenceError {
    #[error("the terms of pair {0} differ in their operators or numbers of arguments")]
    Operators(usize),
    #[error("the terms of pair {0} are binders or witnesses, which are leaves")]
    Opaque(usize),
    #[error("the arguments of pair {0} are not known to be equal")]
    Arguments(usize),
    #[error("the equalities contradict no hypothesis")]
    NoContradiction,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FarkasError {
    #[error("there are {multipliers} multipliers for {hypotheses} hypotheses")]
    Count { hypotheses: usize, multipliers: usize },
    #[error("hypothesis {0} is not an arithmetic comparison")]
    NotArithmetic(usize),
    #[error("hypothesis {0} is an inequality with a negative multiplier")]
    Negative(usize),
    #[error("beside a disequality, hypothesis {0} is not an equality")]
    NotAnEquality(usize),
    #[error("an unknown does not cancel")]
    Remainder,
    #[error("the sum is not a false statement")]
    NoContradiction,
    #[error("the coefficients are too large to compute")]
    TooLarge,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PolynomialError {
    #[error("there is no comparison at position {0} of the hypotheses")]
    NoComparison(u32),
    #[error("a factor or a side of a hypothesis is neither an integer nor a real")]
    NotArithmetic,
    #[error("summand {0} may be negative")]
    Sign(usize),
    #[error("a monomial does not cancel")]
    Remainder,
    #[error("the sum is not a false statement")]
    NoContradiction,
    #[error("the polynomials are too large to compute")]
    TooLarge,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BlastError {
    #[error("unit {0} is not an equation between bit-vectors")]
    NotAnEquation(usize),
    #[error("listed term {0} is negated or has no circuit")]
    NoCircuit(usize),
    #[error("the step lists no term")]
    NoTerm,
    #[error("the circuits are too large")]
    TooLarge,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RingError {
    #[error("the term is not an equation between bit-vectors")]
    NotAnEquation,
    #[error("the two sides expand to different polynomials")]
    Different,
    #[error("the polynomials are too large")]
    TooLarge,
}

/// The longest order. A conclusion's size is quadratic in it.
pub const MAX_ORDER: usize = 512;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SymmetryError {
    #[error("the rule is only for a script's first query, and only if that has no assumptions")]
    Query,
    #[error("the class is not two or more different declared constants of one sort")]
    Class,
    #[error("the assertions change when the constants of the class are permuted")]
    NotInvariant,
    #[error("the order has more than {MAX_ORDER} formulas")]
    LongOrder,
    #[error("the order disagrees with that of an earlier step")]
    OtherOrder,
    #[error("the assertions grow too large when their conjunctions are flattened")]
    TooLarge,
    #[error(transparent)]
    Sort(#[from] SortError),
}
