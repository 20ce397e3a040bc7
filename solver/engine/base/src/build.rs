//! Building terms that the solver knows to be well sorted.

use probant_format::{Op, Symbol, Term, Terms};

/// Constructors that treat a sort error as a bug in the solver. None of them simplifies.
pub trait Build {
    fn app(&mut self, op: Op, args: &[Term]) -> Term;

    fn equal(&mut self, left: Term, right: Term) -> Term {
        self.app(Op::Eq, &[left, right])
    }

    fn at_most(&mut self, left: Term, right: Term) -> Term {
        self.app(Op::Le, &[left, right])
    }

    /// The conjunction of any number of terms.
    fn all(&mut self, conjuncts: &[Term]) -> Term {
        match conjuncts {
            [] => Term::TRUE,
            [only] => *only,
            _ => self.app(Op::And, conjuncts),
        }
    }

    /// The disjunction of any number of terms.
    fn any(&mut self, disjuncts: &[Term]) -> Term {
        let negated: Vec<Term> = disjuncts.iter().map(|&term| !term).collect();
        !self.all(&negated)
    }
}

impl Build for Terms {
    #[inline]
    fn app(&mut self, op: Op, args: &[Term]) -> Term {
        self.make(op, args).expect("the solver builds well-sorted terms")
    }
}

/// Whether the solver reasons about `term` by congruence: declared functions, the operators of
/// arrays and datatypes, conversions, products of unknowns, and divisions by zero or by an unknown.
pub fn is_application(terms: &Terms, term: Term) -> bool {
    let args = terms.args(term);
    match terms.op(term) {
        Op::Apply(_) => !args.is_empty(),
        Op::Select | Op::Store | Op::ConstArray(_) | Op::Diff | Op::Map => true,
        Op::Construct(..) | Op::Field(..) | Op::Is(_) => true,
        Op::ToNat | Op::FromInt(_) => true,
        Op::Mul => args.iter().all(|&arg| terms.as_number(arg).is_none()),
        Op::RealDiv | Op::IntDiv | Op::Mod => terms.as_number(args[1]).is_none_or(|k| k.is_zero()),
        _ => false,
    }
}

/// Marks the symbols that stand for nameless constants. The other bits are the term's index.
const NAMELESS: u32 = 1 << 31;

/// The symbol whose table gives the value of a constant. To a ground solver a quantifier, a witness,
/// an element and a `Bound` are constants too. Their tables must not reach a certificate.
pub fn constant_symbol(terms: &Terms, term: Term) -> Option<Symbol> {
    match terms.op(term) {
        Op::Apply(symbol) => terms.args(term).is_empty().then_some(symbol),
        Op::Forall(_) | Op::Witness(_) | Op::Element(..) | Op::Bound(..) => {
            Some(Symbol(NAMELESS | term.index() as u32))
        }
        _ => None,
    }
}

/// The constant that `symbol` stands for, if no script has declared it.
pub fn nameless_constant(symbol: Symbol) -> Option<Term> {
    symbol.0.checked_sub(NAMELESS).map(|index| Term::at(index as usize))
}
