//! Unfolds the operators of the Core, Ints, Reals and ArraysEx theories into [`Op`]s.
//!
//! The shapes made here are part of the certificate format; `docs/terms.md` lists them.

use super::convert::{MISFIT, Made, Unfolder};
use super::extensions::{Extension, Set};
use super::words::Word;
use crate::{Op, Sort, SortError, Term};
use dashu_ratio::RBig;

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Not,
    And,
    Or,
    Implies,
    Xor,
    Equal,
    Distinct,
    Ite,
    Select,
    Store,
    /// `≤` or `bvule` or `bvsle`, whether the arguments are exchanged, and whether the result is negated.
    Order(Op, bool, bool),
    Arith(Arith),
    /// A core operator that takes its arguments as they are.
    Plain(Op),
    /// A left-associative core operator that takes any number of arguments.
    Flat(Op),
    Word(Word),
    Set(Set),
    Extension(Extension),
}

#[derive(Clone, Copy, Debug)]
pub enum Arith {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Abs,
    ToReal,
    ToInt,
    IsInt,
}

/// Each with all its names.
pub(super) const OPERATORS: &[(&str, Operator)] = &[
    ("not", Operator::Not),
    ("and", Operator::And),
    ("or", Operator::Or),
    ("=> implies", Operator::Implies),
    ("xor", Operator::Xor),
    ("= iff", Operator::Equal),
    ("distinct", Operator::Distinct),
    ("ite if", Operator::Ite),
    ("select", Operator::Select),
    ("store", Operator::Store),
    ("<=", Operator::Order(Op::Le, false, false)),
    (">=", Operator::Order(Op::Le, true, false)),
    ("<", Operator::Order(Op::Le, true, true)),
    (">", Operator::Order(Op::Le, false, true)),
    ("+", Operator::Arith(Arith::Add)),
    ("-", Operator::Arith(Arith::Subtract)),
    ("*", Operator::Arith(Arith::Multiply)),
    ("/", Operator::Arith(Arith::Divide)),
    ("div", Operator::Arith(Arith::Div)),
    ("mod", Operator::Arith(Arith::Mod)),
    ("abs", Operator::Arith(Arith::Abs)),
    ("to_real", Operator::Arith(Arith::ToReal)),
    ("to_int", Operator::Arith(Arith::ToInt)),
    ("is_int", Operator::Arith(Arith::IsInt)),
    ("bvule", Operator::Order(Op::BvUle, false, false)),
    ("bvuge", Operator::Order(Op::BvUle, true, false)),
    ("bvult bvusubo", Operator::Order(Op::BvUle, true, true)),
    ("bvugt", Operator::Order(Op::BvUle, false, true)),
    ("bvsle", Operator::Order(Op::BvSle, false, false)),
    ("bvsge", Operator::Order(Op::BvSle, true, false)),
    ("bvslt", Operator::Order(Op::BvSle, true, true)),
    ("bvsgt", Operator::Order(Op::BvSle, false, true)),
    ("bvnot", Operator::Plain(Op::BvNot)),
    ("bvneg", Operator::Plain(Op::BvNeg)),
    ("bvudiv bvudiv_i", Operator::Plain(Op::BvUdiv)),
    ("bvurem bvurem_i", Operator::Plain(Op::BvUrem)),
    ("bvshl", Operator::Plain(Op::BvShl)),
    ("bvlshr", Operator::Plain(Op::BvLshr)),
    ("bvashr", Operator::Plain(Op::BvAshr)),
    ("concat", Operator::Flat(Op::Concat)),
    ("bvand", Operator::Flat(Op::BvAnd)),
    ("bvor", Operator::Flat(Op::BvOr)),
    ("bvxor", Operator::Flat(Op::BvXor)),
    ("bvadd", Operator::Flat(Op::BvAdd)),
    ("bvmul", Operator::Flat(Op::BvMul)),
    ("bvnand", Operator::Word(Word::Inverted(Op::BvAnd))),
    ("bvnor", Operator::Word(Word::Inverted(Op::BvOr))),
    ("bvxnor", Operator::Word(Word::Inverted(Op::BvXor))),
    ("bvsub", Operator::Word(Word::Subtract)),
    ("bvcomp", Operator::Word(Word::Compare)),
    ("bvsdiv bvsdiv_i", Operator::Word(Word::SignedDiv)),
    ("bvsrem bvsrem_i", Operator::Word(Word::SignedRem)),
    ("bvsmod bvsmod_i", Operator::Word(Word::SignedMod)),
    ("bvredand", Operator::Word(Word::ReduceAnd)),
    ("bvredor", Operator::Word(Word::ReduceOr)),
    ("bvnego", Operator::Word(Word::NegOverflow)),
    ("bvuaddo", Operator::Word(Word::UnsignedAddOverflow)),
    ("bvsaddo", Operator::Word(Word::SignedAddOverflow)),
    ("bvssubo", Operator::Word(Word::SignedSubOverflow)),
    ("bvumulo", Operator::Word(Word::UnsignedMulOverflow)),
    ("bvsmulo", Operator::Word(Word::SignedMulOverflow)),
    ("bvsdivo", Operator::Word(Word::SignedDivOverflow)),
    ("ubv_to_int bv2nat bv2int", Operator::Plain(Op::ToNat)),
    ("sbv_to_int", Operator::Extension(Extension::Signed)),
    ("** ^", Operator::Extension(Extension::Power)),
    ("rem", Operator::Extension(Extension::Remainder)),
    ("bvumul_noovfl", Operator::Word(Word::UnsignedProductFits)),
    ("bvsmul_noovfl", Operator::Word(Word::SignedProductFits(true))),
    ("bvsmul_noudfl", Operator::Word(Word::SignedProductFits(false))),
    ("ext_rotate_left", Operator::Word(Word::Rotate(Op::BvShl, Op::BvLshr))),
    ("ext_rotate_right", Operator::Word(Word::Rotate(Op::BvLshr, Op::BvShl))),
    ("union set.union", Operator::Set(Set::Union)),
    ("intersection set.inter", Operator::Set(Set::Intersection)),
    ("setminus set.minus", Operator::Set(Set::Difference)),
    ("complement", Operator::Set(Set::Complement)),
    ("subset set.subset", Operator::Set(Set::Subset)),
    ("set.complement", Operator::Set(Set::Rest)),
    ("set.member", Operator::Set(Set::Member)),
    ("set.insert", Operator::Set(Set::Insert)),
    ("set.singleton", Operator::Set(Set::Singleton)),
    ("set.is_empty", Operator::Set(Set::IsEmpty)),
];

impl Unfolder<'_> {
    #[inline]
    pub fn operator(&mut self, operator: Operator, args: &mut [Term]) -> Made {
        match (operator, args.len()) {
            (Operator::Not, 1) if self.terms.sort(args[0]) == Sort::BOOL => Ok(!args[0]),
            (Operator::And, _) => self.all(args),
            (Operator::Or, _) => {
                args.iter_mut().for_each(|arg| *arg = !*arg);
                Ok(!self.all(args)?)
            }
            (Operator::Implies, count @ 2..) => {
                args[count - 1] = !args[count - 1];
                Ok(!self.all(args)?)
            }
            (Operator::Xor, 1..) if self.terms.sort(args[0]) == Sort::BOOL => {
                args[1..].iter().try_fold(args[0], |left, &right| Ok(!self.equal(left, right)?))
            }
            (Operator::Equal, 2..) => self.chain(args, Unfolder::equal),
            (Operator::Distinct, 1) => Ok(Term::TRUE),
            (Operator::Distinct, 2) => Ok(!self.chain(args, Unfolder::equal)?),
            (Operator::Distinct, 3..) => {
                self.unify(args)?;
                self.terms.make(Op::Distinct, args)
            }
            (Operator::Ite, 3) => {
                self.unify(&mut args[1..])?;
                self.terms.make(Op::Ite, args)
            }
            (Operator::Select, 2..) => args[1..]
                .iter()
                .try_fold(args[0], |array, &at| self.access(Op::Select, &mut [array, at])),
            (Operator::Store, 3) => self.access(Op::Store, args),
            (Operator::Store, 4..) => self.store(args),
            (Operator::Order(op, exchanged, negated), count @ 2..)
                if op == Op::Le || count == 2 =>
            {
                self.chain(args, |this, a, b| {
                    let sides = if exchanged { [b, a] } else { [a, b] };
                    Ok(this.terms.make(op, &sides)?.negated_if(negated))
                })
            }
            (Operator::Arith(operator), 1..) if self.terms.sort(args[0]).is_arithmetic() => {
                self.arithmetic(operator, args)
            }
            (Operator::Flat(_), 1) if self.terms.width(args[0]).is_some() => Ok(args[0]),
            (Operator::Plain(op) | Operator::Flat(op), _) => self.terms.make(op, args),
            (Operator::Word(operator), _) => self.word(operator, args),
            (Operator::Set(operator), _) => self.set(operator, args),
            (Operator::Extension(operator), _) => self.extension(operator, args),
            _ => MISFIT,
        }
    }

    fn all(&mut self, conjuncts: &[Term]) -> Made {
        match *conjuncts {
            [] => Ok(Term::TRUE),
            [only] if self.terms.sort(only) == Sort::BOOL => Ok(only),
            _ => self.terms.make(Op::And, conjuncts),
        }
    }

    /// The conjunction of `link` over each argument and the next.
    fn chain(&mut self, args: &mut [Term], link: impl Fn(&mut Self, Term, Term) -> Made) -> Made {
        self.unify(args)?;
        let links = args.len() - 1;
        for position in 0..links {
            args[position] = link(self, args[position], args[position + 1])?;
        }
        self.all(&args[..links])
    }

    fn access(&mut self, op: Op, args: &mut [Term]) -> Made {
        let array = self.terms.sort(args[0]);
        let (index, element) = self.terms.array_parts(array).ok_or(SortError::Arguments)?;
        self.fit(args, &[array, index, element][..args.len()])?;
        self.terms.make(op, args)
    }

    /// An array of several indices is an array of arrays.
    fn store(&mut self, args: &[Term]) -> Made {
        let (indices, mut rows) = (&args[1..args.len() - 1], vec![args[0]]);
        for (level, &at) in indices[..indices.len() - 1].iter().enumerate() {
            rows.push(self.access(Op::Select, &mut [rows[level], at])?);
        }
        let write = |value, (row, &at)| self.access(Op::Store, &mut [row, at, value]);
        rows.into_iter().zip(indices).rev().try_fold(args[args.len() - 1], write)
    }

    pub fn constant_array(&mut self, sort: Sort, args: &mut [Term], is_nested: bool) -> Made {
        let (_, element) = self.terms.array_parts(sort).ok_or(SortError::Arguments)?;
        if self.fit(args, &[element]).is_err() {
            let row = if is_nested { self.constant_array(element, args, true)? } else { MISFIT? };
            args[0] = row;
        }
        self.terms.make(Op::ConstArray(sort), args)
    }

    /// Only a quotient of two integers is folded, so folding never makes a number longer.
    fn quotient(&mut self, dividend: Term, divisor: Term) -> Made {
        let integer = |term: Term| self.terms.as_number(term).filter(|value| value.is_int());
        match (integer(dividend), integer(divisor)) {
            (Some(top), Some(bottom)) if !bottom.is_zero() => {
                self.terms.number(Sort::REAL, top / bottom)
            }
            _ => self.terms.make(Op::RealDiv, &[dividend, divisor]),
        }
    }

    fn leftwards(&mut self, op: Op, args: &[Term]) -> Made {
        args[1..].iter().try_fold(args[0], |left, &right| self.terms.make(op, &[left, right]))
    }

    fn arithmetic(&mut self, operator: Arith, args: &mut [Term]) -> Made {
        match operator {
            Arith::Add | Arith::Subtract | Arith::Multiply | Arith::Abs => self.unify(args)?,
            Arith::Div | Arith::Mod => self.convert_all(args, Sort::INT)?,
            _ => self.convert_all(args, Sort::REAL)?,
        }
        let first = args[0];
        match (operator, args.len()) {
            (Arith::Add | Arith::ToReal, 1) => Ok(first),
            (Arith::Add, _) => self.terms.make(Op::Add, args),
            (Arith::Subtract, 1) => self.negative(first),
            (Arith::Subtract, _) => {
                for arg in &mut args[1..] {
                    *arg = self.negative(*arg)?;
                }
                self.terms.make(Op::Add, args)
            }
            (Arith::Multiply, _) => self.leftwards(Op::Mul, args),
            (Arith::Divide, 2..) => {
                args[1..].iter().try_fold(first, |left, &right| self.quotient(left, right))
            }
            (Arith::Div, 2..) => self.leftwards(Op::IntDiv, args),
            (Arith::Mod, 2) => self.terms.make(Op::Mod, args),
            (Arith::Abs, 1) => {
                let zero = self.terms.number(self.terms.sort(first), RBig::ZERO)?;
                let choice =
                    [self.terms.make(Op::Le, &[zero, first])?, first, self.negative(first)?];
                self.terms.make(Op::Ite, &choice)
            }
            (Arith::ToInt, 1) => self.terms.make(Op::ToInt, args),
            (Arith::IsInt, 1) => {
                let floor = self.terms.make(Op::ToInt, args)?;
                let floor = self.terms.make(Op::ToReal, &[floor])?;
                self.equal(floor, first)
            }
            _ => MISFIT,
        }
    }
}
