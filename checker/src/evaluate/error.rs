//! Why a term has no value under a model.

use probant_format::Op;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the model has a table for a symbol that is not declared")]
    UnknownSymbol,
    #[error("a table of the model does not fit the sorts of its function")]
    TableSorts,
    #[error("the model holds a term that is not a value")]
    NotAValue,
    #[error("element {0} is beyond the size of its sort")]
    NoElement(u32),
    #[error("a model gives no meaning to the operator {0:?}")]
    Meaningless(Op),
    #[error("the values are too large to compute")]
    TooLarge,
}
