//! The conversions between integers and reals that a script may leave unwritten.

use crate::{Op, Sort, SortError, Symbol, Term, Terms};
use dashu_ratio::RBig;

pub(super) type Made = Result<Term, SortError>;
pub(super) const MISFIT: Made = Err(SortError::Arguments);

pub(super) struct Unfolder<'t> {
    pub terms: &'t mut Terms,
    /// Some numerals may have been read as reals before the script turned to integers.
    pub real_logic: bool,
}

impl Unfolder<'_> {
    pub fn equal(&mut self, left: Term, right: Term) -> Made {
        self.terms.make(Op::Eq, &[left, right])
    }

    /// A call of a declared function, whose arguments are converted if they do not fit.
    pub fn call(&mut self, symbol: Symbol, args: &mut [Term]) -> Made {
        self.terms.make(Op::Apply(symbol), args).or_else(|_| {
            let declared = self.terms.declaration(symbol).ok_or(SortError::UnknownSymbol)?;
            self.fit(args, &declared.parameters.clone())?;
            self.terms.make(Op::Apply(symbol), args)
        })
    }

    /// `term` as a term of sort `wanted` if there is a conversion, and as it is otherwise.
    pub fn convert(&mut self, term: Term, wanted: Sort) -> Made {
        match (self.terms.sort(term), wanted, self.terms.as_number(term)) {
            (Sort::INT, Sort::REAL, None) => self.terms.make(Op::ToReal, &[term]),
            (Sort::INT, Sort::REAL, Some(value)) => self.terms.number(wanted, value.clone()),
            (Sort::REAL, Sort::INT, Some(value)) if self.real_logic && value.is_int() => {
                self.terms.number(wanted, value.clone())
            }
            _ => Ok(term),
        }
    }

    /// Converts the arguments to exactly these sorts.
    pub fn fit(&mut self, args: &mut [Term], sorts: &[Sort]) -> Result<(), SortError> {
        for (arg, &sort) in args.iter_mut().zip(sorts) {
            *arg = self.convert(*arg, sort)?;
        }
        let fits = args.iter().map(|&arg| self.terms.sort(arg)).eq(sorts.iter().copied());
        if fits { Ok(()) } else { Err(SortError::Arguments) }
    }

    pub fn convert_all(&mut self, args: &mut [Term], wanted: Sort) -> Result<(), SortError> {
        args.iter_mut().try_for_each(|arg| self.convert(*arg, wanted).map(|new| *arg = new))
    }

    /// Turns the integers among arguments of different sorts into reals.
    pub fn unify(&mut self, args: &mut [Term]) -> Result<(), SortError> {
        let first = self.terms.sort(args[0]);
        let alike = args[1..].iter().all(|&arg| self.terms.sort(arg) == first);
        if alike { Ok(()) } else { self.convert_all(args, Sort::REAL) }
    }

    pub fn negative(&mut self, term: Term) -> Made {
        let sort = self.terms.sort(term);
        if let Some(value) = self.terms.as_number(term) {
            return self.terms.number(sort, -value);
        }
        let minus_one = self.terms.number(sort, RBig::NEG_ONE).or(MISFIT)?;
        self.terms.make(Op::Mul, &[minus_one, term])
    }
}
