//! Sorts. They are interned by [`Terms`](crate::Terms), so equal sorts have equal handles.

use serde::{Deserialize, Serialize};

/// A handle on an interned [`SortKind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Sort(pub u32);

impl Sort {
    pub const BOOL: Sort = Sort(0);
    pub const INT: Sort = Sort(1);
    pub const REAL: Sort = Sort(2);

    /// The widest bit-vector sort.
    pub const MAX_WIDTH: u32 = 1 << 20;
    /// The most constructors in one sort, written out in full. It bounds recursion over sorts.
    pub const MAX_SIZE: u32 = 256;
    /// Declared sorts from this ordinal on stand for the parameters of a definition.
    pub const FIRST_PARAMETER: u32 = 1 << 31;

    pub fn is_arithmetic(self) -> bool {
        self == Sort::INT || self == Sort::REAL
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum SortKind {
    Bool,
    Int,
    Real,
    BitVec(u32),
    Array {
        index: Sort,
        element: Sort,
    },
    /// The script's `ordinal`-th declared sort, applied to `args`.
    Declared {
        ordinal: u32,
        args: Vec<Sort>,
    },
    /// The script's `ordinal`-th datatype, applied to `args`.
    Datatype {
        ordinal: u32,
        args: Vec<Sort>,
    },
}

impl SortKind {
    /// The sorts that this one is built from.
    pub fn parts_mut(&mut self) -> Vec<&mut Sort> {
        match self {
            SortKind::Array { index, element } => vec![index, element],
            SortKind::Declared { args, .. } | SortKind::Datatype { args, .. } => {
                args.iter_mut().collect()
            }
            SortKind::Bool | SortKind::Int | SortKind::Real | SortKind::BitVec(_) => Vec::new(),
        }
    }
}
