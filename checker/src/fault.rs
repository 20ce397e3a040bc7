//! The ways in which a certificate can fail.

use crate::evaluate;
use crate::rule_errors::{
    BlastError, CongruenceError, FarkasError, PolynomialError, ResolutionError, RingError,
    SymmetryError,
};
use probant_format::{ClauseId, SortError, certificate, smtlib};

/// Why a certificate was refused, and where. Queries and steps count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("step {step} ({kind}): {fault}")]
pub struct Refusal {
    pub query: u64,
    pub step: u64,
    /// The name of the step's rule or kind.
    pub kind: &'static str,
    pub fault: Fault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error(transparent)]
    Malformed(#[from] certificate::Malformed),
    #[error("the problem has no further query")]
    NoQuery,
    #[error("the certificate ends before this query's verdict")]
    Incomplete,
    #[error("a query could not be read: {0}")]
    LostQuery(Box<smtlib::Error>),
    #[error("the certificate is for another problem: the digests differ")]
    Digest,
    #[error("the step needs more memory than a certificate of this size may ask for")]
    Memory,
    #[error("the step is for DIMACS problems only")]
    OnlyDimacs,
    #[error("the step is for SMT-LIB scripts only")]
    OnlyScripts,
    #[error("the step is not in the certificate's version of the format")]
    LaterFormat,

    #[error("term {0} has not been introduced")]
    UnknownTerm(usize),
    #[error("sort {0} has not been introduced")]
    UnknownSort(u32),
    #[error(transparent)]
    Sort(#[from] SortError),
    #[error("a literal or a negated term is not Boolean")]
    NotBoolean,
    #[error("term {0} has a free variable")]
    Open(usize),
    #[error("a hint is no term of a certificate")]
    Hint,
    #[error("a number has the denominator 0 or is too long")]
    Number,
    #[error("variable {0} is beyond the limit")]
    Variable(usize),

    #[error("slot {} holds no clause", .0.0)]
    EmptySlot(ClauseId),
    #[error("slot {} is neither free nor the first unused one", .0.0)]
    SlotNotFree(ClauseId),
    #[error("the clause in slot {} is not a unit", .0.0)]
    NotAUnit(ClauseId),

    #[error("there is no formula at position {0} that the reader accepted")]
    NoFormula(u32),
    #[error("the term has no defining clause {0}")]
    NoDefinition(u64),
    #[error("the term is no `forall`, the values do not fit its variables, or it is too large")]
    NoInstance,
    #[error("the term is not an interpreted operator on constants, or they are too large")]
    NotGround,
    #[error(transparent)]
    Resolution(#[from] ResolutionError),
    #[error(transparent)]
    Farkas(#[from] FarkasError),
    #[error(transparent)]
    Polynomial(#[from] PolynomialError),
    #[error(transparent)]
    Congruence(#[from] CongruenceError),
    #[error(transparent)]
    Symmetry(#[from] SymmetryError),
    #[error(transparent)]
    Blast(#[from] BlastError),
    #[error(transparent)]
    Ring(#[from] RingError),

    #[error("an assumed assertion has been removed, and the clauses were not forgotten")]
    StaleAssumption,
    #[error("literal {0} of the final clause negates no formula of the core")]
    OutsideCore(usize),
    #[error(transparent)]
    Model(#[from] evaluate::Error),
    #[error("a definition does not fit its function, or the formulas grow too large with it")]
    Definition,
    #[error("the clause in slot {} rests on an assertion, so it says nothing of a model", .0.0)]
    Assumed(ClauseId),
    #[error("the model does not make the other literals of the clause in slot {} false", .0.0)]
    IdleLemma(ClauseId),
    #[error("the model makes formula {0} false")]
    FalseFormula(usize),
    #[error("a recursive definition in scope is not seen to be total")]
    Recursion,
    #[error("the assignment has {found} values for {expected} variables")]
    AssignmentLength { expected: u32, found: usize },
    #[error("the assignment makes clause {0} false")]
    FalseClause(usize),
    #[error("the assignment was given before")]
    RepeatedAssignment,
    #[error("no assignment can be excluded after a RAT step, which may have removed others")]
    ExclusionAfterRat,
}
