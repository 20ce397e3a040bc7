//! Unfolds powers, signed values, and the arithmetic and counting operators of Z3.
//!
//! The shapes made here are part of the certificate format; `docs/terms.md` lists them.

use super::convert::{MISFIT, Made, Unfolder};
use crate::{Op, Sort, Term, Terms, conversion};
use dashu_ratio::RBig;

/// An indexed one has its indices as its first arguments.
#[derive(Clone, Copy, Debug)]
pub enum Extension {
    Iff,
    Remainder,
    Divisible,
    Power,
    Signed,
    /// How many of the arguments hold, or with weights their sum, is compared with a bound.
    Count {
        relation: Op,
        exchanged: bool,
        weighted: bool,
    },
}

/// The value of a number that can be an exponent.
pub(super) fn exponent(terms: &Terms, term: Term) -> Option<u32> {
    terms.as_number(term).filter(|value| value.is_int())?.numerator().try_into().ok()
}

impl Unfolder<'_> {
    pub fn extension(&mut self, operator: Extension, args: &mut [Term]) -> Made {
        let zero = self.terms.number(Sort::INT, RBig::ZERO)?;
        match (operator, &*args) {
            (Extension::Iff, &[a, b]) if self.terms.sort(a) == Sort::BOOL => self.equal(a, b),
            (Extension::Signed, &[word]) => conversion::signed(self.terms, word),
            (Extension::Power, &[base, power]) if self.terms.sort(base).is_arithmetic() => {
                let Some(count) = exponent(self.terms, power) else { return MISFIT };
                let base = self.convert(base, self.terms.sort(power))?;
                self.power(base, count)
            }
            (Extension::Divisible, _) => {
                self.fit(args, &[Sort::INT; 2])?;
                let remainder = self.terms.make(Op::Mod, &[args[1], args[0]])?;
                self.equal(remainder, zero)
            }
            (Extension::Remainder, _) => {
                self.fit(args, &[Sort::INT; 2])?;
                let (sign, modulus) =
                    (self.terms.make(Op::Le, &[zero, args[1]])?, self.terms.make(Op::Mod, args)?);
                let opposite = self.negative(modulus)?;
                self.terms.make(Op::Ite, &[sign, modulus, opposite])
            }
            (Extension::Count { relation, exchanged, weighted }, &[bound, ref rest @ ..]) => {
                let one = self.terms.number(Sort::INT, RBig::ONE)?;
                let (weights, formulas) = rest.split_at(if weighted { rest.len() / 2 } else { 0 });
                if formulas.is_empty() || weighted && weights.len() != formulas.len() {
                    return MISFIT;
                }
                let mut summands = vec![zero];
                for (&formula, &weight) in
                    formulas.iter().zip(weights.iter().chain([&one].into_iter().cycle()))
                {
                    summands.push(self.terms.make(Op::Ite, &[formula, weight, zero])?);
                }
                let sum = self.terms.make(Op::Add, &summands)?;
                self.terms.make(relation, &if exchanged { [bound, sum] } else { [sum, bound] })
            }
            _ => MISFIT,
        }
    }

    /// By squaring, so that the term has the size of the exponent's digits.
    fn power(&mut self, base: Term, count: u32) -> Made {
        match count {
            0 => self.terms.number(self.terms.sort(base), RBig::ONE),
            1 => Ok(base),
            _ => {
                let root = self.power(base, count / 2)?;
                let square = self.terms.make(Op::Mul, &[root, root])?;
                if count % 2 == 0 { Ok(square) } else { self.terms.make(Op::Mul, &[square, base]) }
            }
        }
    }
}
