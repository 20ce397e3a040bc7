//! Symbols, sorts and terms as SMT-LIB text. Text is bytes, since a quoted symbol may be in any
//! encoding and must go back to the user as it came.

use dashu_base::{Sign, UnsignedAbs};
use dashu_ratio::RBig;
use probant_format::smtlib::is_symbol_byte;
use probant_format::{Constructor, Op, Sort, SortKind, Term, Terms};
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

/// The reserved words of SMT-LIB 2.7, section 3.1, which include the names of its commands.
const RESERVED: &str = "! _ as BINARY DECIMAL exists forall HEXADECIMAL lambda let match NUMERAL \
    par STRING assert check-sat check-sat-assuming declare-const declare-datatype \
    declare-datatypes declare-fun declare-sort declare-sort-parameter define-const define-fun \
    define-fun-rec define-funs-rec define-sort echo exit get-assertions get-assignment get-info \
    get-model get-option get-proof get-unsat-assumptions get-unsat-core get-value pop push reset \
    reset-assertions set-info set-logic set-option";
static RESERVED_WORDS: LazyLock<FxHashSet<&[u8]>> =
    LazyLock::new(|| RESERVED.split(' ').map(str::as_bytes).collect());

/// Appends `name`, in bars if it needs them.
pub fn symbol(out: &mut Vec<u8>, name: &[u8]) {
    let simple = name.first().is_some_and(|first| !first.is_ascii_digit())
        && name.iter().all(|&byte| byte.is_ascii() && is_symbol_byte(byte))
        && !RESERVED_WORDS.contains(name);
    let bar: &[u8] = if simple { b"" } else { b"|" };
    out.extend([bar, name, bar].into_iter().flatten());
}

/// A string literal that holds `text`.
pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// An `Int` or `Real` constant.
pub fn number(value: &RBig, sort: Sort) -> String {
    let top = value.numerator().unsigned_abs();
    let magnitude = match (sort, value.is_int()) {
        (Sort::INT, true) => top.to_string(),
        (_, true) => format!("{top}.0"),
        (_, false) => format!("(/ {top}.0 {}.0)", value.denominator()),
    };
    if value.sign() == Sign::Negative { format!("(- {magnitude})") } else { magnitude }
}

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub terms: &'a Terms,
    /// The names of the declared sorts, by ordinal.
    pub sort_names: &'a [Box<[u8]>],
}

impl Printer<'_> {
    pub fn sort(&self, out: &mut Vec<u8>, sort: Sort) {
        let (name, parts): (&[u8], &[Sort]) = match self.terms.kind(sort) {
            SortKind::Bool => (b"Bool", &[]),
            SortKind::Int => (b"Int", &[]),
            SortKind::Real => (b"Real", &[]),
            SortKind::BitVec(width) => return out.extend(format!("(_ BitVec {width})").bytes()),
            SortKind::Array { index, element } => (b"Array", &[*index, *element]),
            SortKind::Declared { ordinal, args } => (self.sort_name(*ordinal), args),
            SortKind::Datatype { ordinal, args } => {
                (&self.terms.datatypes()[*ordinal as usize].name, args)
            }
        };
        out.extend((!parts.is_empty()).then_some(b'('));
        symbol(out, name);
        for &part in parts {
            out.push(b' ');
            self.sort(out, part);
        }
        out.extend((!parts.is_empty()).then_some(b')'));
    }

    /// Writes `term` out in full, which is exponential in the worst case. Fit for values.
    pub fn term(&self, out: &mut Vec<u8>, term: Term) {
        self.abridged(out, term, |_| None);
    }

    /// Writes `term`, with the name that `label` gives a subterm in place of that subterm.
    pub fn abridged(&self, out: &mut Vec<u8>, term: Term, label: impl Fn(Term) -> Option<String>) {
        // `None` stands for a closing parenthesis.
        let mut pending = vec![Some(term)];
        let start = out.len();
        while let Some(next) = pending.pop() {
            let Some(term) = next else {
                out.push(b')');
                continue;
            };
            out.extend((out.len() > start).then_some(b' '));
            let (op, args) = (self.terms.op(term), self.terms.args(term));
            if let Some(name) = label(term) {
                out.extend(name.bytes());
                continue;
            }
            let dual = match op {
                _ if !term.is_negated() || label(!term).is_some() => None,
                Op::True => Some("false"),
                Op::And => Some("or"),
                Op::Eq => Some("distinct"),
                Op::Le => Some(">"),
                Op::BvUle => Some("bvugt"),
                Op::BvSle => Some("bvsgt"),
                _ => None,
            };
            if term.is_negated() && dual.is_none() {
                out.extend(b"(not");
                pending.extend([None, Some(!term)]);
            } else {
                if !args.is_empty() {
                    out.push(b'(');
                    pending.push(None);
                }
                match dual {
                    Some(name) => out.extend(name.bytes()),
                    None => self.operator(out, term),
                }
                let flipped = dual == Some("or");
                pending.extend(args.iter().rev().map(|arg| Some(arg.negated_if(flipped))));
            }
        }
    }

    fn sort_name(&self, ordinal: u32) -> &[u8] {
        self.sort_names.get(ordinal as usize).map_or(b"@sort", |name| name)
    }

    fn constructor(&self, sort: Sort, position: u32) -> &Constructor {
        &self.terms.datatype(sort).expect("terms are well sorted").constructors[position as usize]
    }

    fn qualified(&self, out: &mut Vec<u8>, name: &[u8], sort: Sort) {
        out.extend(b"(as ");
        symbol(out, name);
        out.push(b' ');
        self.sort(out, sort);
        out.push(b')');
    }

    /// The operators that SMT-LIB lacks have names that start with `@`.
    fn operator(&self, out: &mut Vec<u8>, term: Term) {
        let sort = self.terms.sort(term);
        let text = match self.terms.op(term) {
            Op::Apply(function) => {
                let declared = self.terms.declaration(function).expect("terms are well sorted");
                return symbol(out, &declared.name);
            }
            Op::ConstArray(_) => return self.qualified(out, b"const", sort),
            Op::Element(_, rank) => {
                let SortKind::Declared { ordinal, .. } = self.terms.kind(sort) else {
                    unreachable!("only declared sorts have elements");
                };
                let name = [b"@", self.sort_name(*ordinal), format!("_{rank}").as_bytes()].concat();
                return self.qualified(out, &name, sort);
            }
            Op::Construct(_, constructor) => {
                let name = &self.constructor(sort, constructor).name;
                let is_parametric = self.terms.datatype(sort).is_some_and(|it| it.parameters > 0);
                return if is_parametric {
                    self.qualified(out, name, sort)
                } else {
                    symbol(out, name)
                };
            }
            Op::Field(constructor, field) => {
                let of = self.terms.sort(self.terms.args(term)[0]);
                return symbol(out, &self.constructor(of, constructor).fields[field as usize].0);
            }
            Op::Is(constructor) => {
                let of = self.terms.sort(self.terms.args(term)[0]);
                out.extend(b"(_ is ");
                symbol(out, &self.constructor(of, constructor).name);
                ")"
            }
            Op::Rank => "@rank",
            Op::Lambda(_) => "@lambda",
            Op::Map => "@map",
            Op::Number(_) => &number(self.terms.as_number(term).expect("a number"), sort),
            Op::BvConst(_) => {
                let digits = format!("{:b}", self.terms.as_bit_vector(term).expect("a constant"));
                let width = self.terms.width(term).expect("a bit-vector") as usize;
                &format!("#b{}{digits}", "0".repeat(width - digits.len()))
            }
            Op::Extract { high, low } => &format!("(_ extract {high} {low})"),
            Op::SignExtend(extra) => &format!("(_ sign_extend {extra})"),
            Op::Bit(position) => &format!("(_ @bit {position})"),
            Op::Bound(_, position) => &format!("@x{position}"),
            Op::Variable(_, index) => &format!("@v{index}"),
            Op::Forall(_) => "@forall",
            Op::Witness(position) => &format!("(_ @witness {position})"),
            Op::Hint(_) => "@hint",
            Op::True => "true",
            Op::And => "and",
            Op::Eq => "=",
            Op::Ite => "ite",
            Op::Distinct => "distinct",
            Op::Add => "+",
            Op::Mul => "*",
            Op::Le => "<=",
            Op::RealDiv => "/",
            Op::IntDiv => "div",
            Op::Mod => "mod",
            Op::ToReal => "to_real",
            Op::ToInt => "to_int",
            Op::ToNat => "ubv_to_int",
            Op::FromInt(width) => &format!("(_ int_to_bv {width})"),
            Op::BvNot => "bvnot",
            Op::BvNeg => "bvneg",
            Op::BvAnd => "bvand",
            Op::BvOr => "bvor",
            Op::BvXor => "bvxor",
            Op::BvAdd => "bvadd",
            Op::BvMul => "bvmul",
            Op::BvUdiv => "bvudiv",
            Op::BvUrem => "bvurem",
            Op::BvShl => "bvshl",
            Op::BvLshr => "bvlshr",
            Op::BvAshr => "bvashr",
            Op::Concat => "concat",
            Op::BvUle => "bvule",
            Op::BvSle => "bvsle",
            Op::FromBits => "@from-bits",
            Op::Select => "select",
            Op::Store => "store",
            Op::Diff => "@diff",
        };
        out.extend(text.bytes());
    }
}
