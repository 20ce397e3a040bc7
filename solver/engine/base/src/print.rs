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

/// What is still to be written. The number tells how many variables are bound at that place.
enum Piece {
    Term(Term, u32),
    Text(&'static str),
    /// The start of the `let` for a shared term, the start of its scope, and its end.
    Binding(Term, u32),
    Bound(Term, u32),
    Unbound(Term, u32),
}

fn variable_name(index: u32, depth: u32) -> String {
    match index.checked_sub(depth) {
        Some(outside) => format!("@free{outside}"),
        None => format!("@v{}", depth - 1 - index),
    }
}

fn shared_name(term: Term) -> String {
    format!("@s{}", term.index())
}

/// The compound terms with free variables that `body` has more than once outside of any binder, each
/// after its own parts.
fn shared_open_parts(terms: &Terms, body: Term) -> Vec<Term> {
    let (mut pending, mut seen, mut shared) = (vec![body], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop().map(Term::positive) {
        if terms.is_closed(term) || terms.args(term).is_empty() {
            continue;
        }
        if !seen.insert(term) {
            shared.push(term);
        } else if terms.op(term).binds() == 0 {
            pending.extend_from_slice(terms.args(term));
        }
    }
    shared.sort_unstable();
    shared.dedup();
    shared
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

    /// Writes `term`, with the name that `label` gives a closed subterm in place of that subterm.
    ///
    /// A variable is `@vN` if N are bound outside of it. The subterms that have variables and occur
    /// several times are written once, in a `let`. Hints are left out.
    pub fn abridged(&self, out: &mut Vec<u8>, term: Term, label: impl Fn(Term) -> Option<String>) {
        let mut pending = vec![Piece::Term(term, 0)];
        // By term and the number of variables that are bound around it.
        let mut bound: FxHashSet<(Term, u32)> = FxHashSet::default();
        while let Some(next) = pending.pop() {
            let (term, depth) = match next {
                Piece::Term(term, depth) => (term, depth),
                Piece::Text(text) => {
                    out.extend(text.bytes());
                    continue;
                }
                Piece::Binding(term, depth) => {
                    out.extend(format!("(let (({} ", shared_name(term)).bytes());
                    pending.extend([Piece::Bound(term, depth), Piece::Term(term, depth)]);
                    continue;
                }
                Piece::Bound(term, depth) => {
                    out.extend(b")) ");
                    bound.insert((term, depth));
                    continue;
                }
                Piece::Unbound(term, depth) => {
                    out.push(b')');
                    bound.remove(&(term, depth));
                    continue;
                }
            };
            let name = |term: Term| match self.terms.op(term) {
                _ if self.terms.is_closed(term) => label(term),
                _ if term.is_negated() => None,
                Op::Variable(_, index) => {
                    label(term).filter(|_| depth == 0).or_else(|| Some(variable_name(index, depth)))
                }
                _ => bound.contains(&(term, depth)).then(|| shared_name(term)),
            };
            if let Some(name) = name(term) {
                out.extend(name.bytes());
                continue;
            }
            let (op, args) = (self.terms.op(term), self.terms.args(term));
            let dual = match op {
                _ if !term.is_negated() || name(!term).is_some() => None,
                Op::True => Some("false"),
                Op::And => Some("or"),
                Op::Eq => Some("distinct"),
                Op::Le => Some(">"),
                Op::BvUle => Some("bvugt"),
                Op::BvSle => Some("bvsgt"),
                Op::Forall(count) if args[count as usize].is_negated() => Some("exists"),
                _ => None,
            };
            if term.is_negated() && dual.is_none() {
                out.extend(b"(not ");
                pending.extend([Piece::Text(")"), Piece::Term(!term, depth)]);
            } else if op.binds() > 0 {
                self.open_binder(out, term, depth, &mut pending);
            } else {
                if !args.is_empty() {
                    out.push(b'(');
                    pending.push(Piece::Text(")"));
                }
                match dual {
                    Some(name) => out.extend(name.bytes()),
                    None => self.operator(out, term),
                }
                for arg in args.iter().rev().map(|arg| arg.negated_if(dual == Some("or"))) {
                    pending.extend([Piece::Term(arg, depth), Piece::Text(" ")]);
                }
            }
        }
    }

    /// Writes a binder up to its body, and adds the rest to `pending`.
    fn open_binder(&self, out: &mut Vec<u8>, binder: Term, depth: u32, pending: &mut Vec<Piece>) {
        let op = self.terms.op(binder);
        let (variables, rest) = self.terms.args(binder).split_at(op.binds() as usize);
        let (body, inside) = (rest[0].negated_if(binder.is_negated()), depth + op.binds());
        for (index, &variable) in (0..).zip(variables) {
            let opening = match op {
                // Each variable of a `Lambda` is one level of indices.
                Op::Lambda(_) => {
                    if index == 0 {
                        "(lambda ("
                    } else {
                        ") (lambda ("
                    }
                }
                _ if index > 0 => " ",
                _ => {
                    if binder.is_negated() {
                        "(exists ("
                    } else {
                        "(forall ("
                    }
                }
            };
            pending.extend(opening.ends_with('(').then_some(Piece::Text(")")));
            out.extend(format!("{opening}({} ", variable_name(index, inside)).bytes());
            self.sort(out, self.terms.sort(variable));
            out.push(b')');
        }
        out.extend(b") ");
        let shared = shared_open_parts(self.terms, body);
        pending.extend(shared.iter().map(|&part| Piece::Unbound(part, inside)));
        pending.push(Piece::Term(body, inside));
        pending.extend(shared.iter().rev().map(|&part| Piece::Binding(part, inside)));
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
            Op::Variable(..) | Op::Forall(_) | Op::Lambda(_) => {
                unreachable!("they have no operator")
            }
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
