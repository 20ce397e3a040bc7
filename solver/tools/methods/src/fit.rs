//! Which methods can take an input.

use crate::clauses::subterms;
use probant_base::{Method, is_application};
use probant_format::{Op, SortKind, Term, Terms};

const METHODS: [(Method, &str); 7] = [
    (Method::Auto, "auto"),
    (Method::Dpll, "dpll"),
    (Method::Gsat, "gsat"),
    (Method::Walksat, "walksat"),
    (Method::Eager, "eager"),
    (Method::FourierMotzkin, "fourier-motzkin"),
    (Method::Omega, "omega"),
];

/// Whether the method is a whole procedure, and not a theory solver under the usual search.
pub fn replaces_engine(method: Method) -> bool {
    matches!(method, Method::Dpll | Method::Gsat | Method::Walksat | Method::Eager)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Feature {
    Dimacs,
    Uninterpreted,
    Integers,
    Reals,
    Nonlinear,
    BitVectors,
    Arrays,
}

impl Feature {
    fn description(self) -> &'static str {
        match self {
            Feature::Dimacs => "DIMACS problems",
            Feature::Uninterpreted => "declared sorts or functions",
            Feature::Integers => "integers",
            Feature::Reals => "reals",
            Feature::Nonlinear => "products of unknowns or divisions by them or by zero",
            Feature::BitVectors => "bit-vectors",
            Feature::Arrays => "arrays",
        }
    }

    fn suits(self, method: Method) -> bool {
        use Feature::{BitVectors, Dimacs, Integers, Uninterpreted};
        match method {
            Method::Auto => true,
            Method::Dpll | Method::Gsat | Method::Walksat => self == Dimacs,
            Method::Eager => matches!(self, Dimacs | Uninterpreted | Integers),
            Method::FourierMotzkin => !matches!(self, Dimacs | BitVectors | Integers),
            Method::Omega => !matches!(self, Dimacs | BitVectors),
        }
    }
}

/// What an input has beyond propositional logic.
pub struct Features(Vec<Feature>);

impl Features {
    pub fn of_dimacs() -> Features {
        Features(vec![Feature::Dimacs])
    }

    pub fn of_formulas(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Features {
        let mut features = Vec::new();
        for term in subterms(terms, roots) {
            let of_sort = match terms.kind(terms.sort(term)) {
                SortKind::Bool => None,
                SortKind::Int => Some(Feature::Integers),
                SortKind::Real => Some(Feature::Reals),
                SortKind::BitVec(_) => Some(Feature::BitVectors),
                SortKind::Array { .. } => Some(Feature::Arrays),
                SortKind::Declared { .. } | SortKind::Datatype { .. } => {
                    Some(Feature::Uninterpreted)
                }
            };
            let of_operator = match terms.op(term) {
                _ if !is_application(terms, term) => None,
                Op::Apply(_) => Some(Feature::Uninterpreted),
                Op::Mul | Op::RealDiv | Op::IntDiv | Op::Mod => Some(Feature::Nonlinear),
                _ => Some(Feature::Arrays),
            };
            for feature in of_sort.into_iter().chain(of_operator) {
                if !features.contains(&feature) {
                    features.push(feature);
                }
            }
        }
        Features(features)
    }

    /// Fails with a message that names the obstacle and the methods that do fit.
    pub fn admit(&self, method: Method) -> Result<(), String> {
        let obstacle = |method| self.0.iter().find(|feature| !feature.suits(method));
        let Some(feature) = obstacle(method) else { return Ok(()) };
        let names = |wanted: &dyn Fn(Method) -> bool| {
            let chosen = METHODS.iter().filter(|(method, _)| wanted(*method));
            chosen.map(|(_, name)| *name).collect::<Vec<_>>().join(", ")
        };
        Err(format!(
            "the method {} does not take {}; the methods that fit this input: {}",
            names(&|other| other == method),
            feature.description(),
            names(&|other| obstacle(other).is_none()),
        ))
    }
}
