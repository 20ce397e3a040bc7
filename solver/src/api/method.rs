//! The decision procedures that a caller can choose.

/// A decision procedure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Chosen from the formula.
    #[default]
    Auto,
    /// Chronological backtracking with unit propagation and pure literals.
    Dpll,
    /// Greedy local search; gives sat or unknown.
    Gsat,
    /// Focused random walk; gives sat or unknown.
    Walksat,
    /// Reduction of functions, equalities and integers to SAT.
    Eager,
    /// Fourier-Motzkin elimination as the solver for reals.
    FourierMotzkin,
    /// The Omega test as the solver for integers.
    Omega,
}

impl Method {
    pub(crate) fn internal(self) -> probant_base::Method {
        match self {
            Method::Auto => probant_base::Method::Auto,
            Method::Dpll => probant_base::Method::Dpll,
            Method::Gsat => probant_base::Method::Gsat,
            Method::Walksat => probant_base::Method::Walksat,
            Method::Eager => probant_base::Method::Eager,
            Method::FourierMotzkin => probant_base::Method::FourierMotzkin,
            Method::Omega => probant_base::Method::Omega,
        }
    }
}
