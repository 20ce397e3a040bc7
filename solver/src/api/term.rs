//! Terms and sorts for the library's callers. The checker reads text, so they are descriptions of
//! text, and a [`Solver`](crate::Solver) sort-checks them when it reads that text.

use super::Error;
use probant_base::print;
use probant_format::smtlib::Lexer;
use rustc_hash::FxHashMap;
use std::ops::{Add, Mul, Neg, Not, Sub};
use std::sync::Arc;

/// `name` as an SMT-LIB symbol.
pub(super) fn symbol(name: &str) -> Result<String, Error> {
    if name.contains(['|', '\\', '\r']) || name.starts_with('@') {
        return Err(Error::Input(format!("{name:?} cannot be an SMT-LIB symbol")));
    }
    let mut text = Vec::new();
    print::symbol(&mut text, name.as_bytes());
    Ok(String::from_utf8_lossy(&text).into_owned())
}

/// A sort. [`Solver::declare_sort`](crate::Solver::declare_sort)
/// and [`Solver::declare_datatype`](crate::Solver::declare_datatype) make further ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sort(pub(super) String);

impl Sort {
    /// `Bool`
    pub fn bool() -> Sort {
        Sort("Bool".into())
    }

    /// `Int`
    pub fn int() -> Sort {
        Sort("Int".into())
    }

    /// `Real`
    pub fn real() -> Sort {
        Sort("Real".into())
    }

    /// `(_ BitVec width)`
    pub fn bit_vector(width: u32) -> Sort {
        Sort(format!("(_ BitVec {width})"))
    }

    /// The sort without parameters that has this name where it is used, as in a datatype's own
    /// fields.
    ///
    /// # Errors
    /// If SMT-LIB cannot express the name.
    pub fn named(name: &str) -> Result<Sort, Error> {
        symbol(name).map(Sort)
    }

    /// `(Array index element)`
    pub fn array(index: &Sort, element: &Sort) -> Sort {
        Sort(format!("(Array {} {})", index.0, element.0))
    }
}

/// A term. Cloning one is cheap, and a subterm that is used many times is written once.
///
/// `!` builds `not`, and `+`, `-` and `*` build the operators of numbers. [`Term::apply`] builds any
/// operator by its SMT-LIB name. Integers and Booleans convert to terms.
///
/// ```
/// use probant::Term;
///
/// let x = Term::symbol("x");
/// let square = Term::apply("bvmul", [&x, &x]);
/// let low_bits = Term::indexed("extract", &[1, 0], [&square]);
/// let claim = !low_bits.equals(Term::bit_vector(2, 2));
/// assert_eq!(claim.to_smtlib()?, "(not (= ((_ extract 1 0) (bvmul x x)) (_ bv2 2)))");
/// # Ok::<(), probant::Error>(())
/// ```
#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    /// The text of the function or constant, or why there can be none.
    head: Result<String, Error>,
    args: Vec<Term>,
}

/// Terms nest too deeply for a recursive drop.
impl Drop for Node {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.args);
        while let Some(Term(shared)) = pending.pop() {
            if let Some(mut node) = Arc::into_inner(shared) {
                pending.append(&mut node.args);
            }
        }
    }
}

impl Term {
    fn new(head: Result<String, Error>, args: impl IntoIterator<Item = impl Into<Term>>) -> Term {
        Term(Arc::new(Node { head, args: args.into_iter().map(Into::into).collect() }))
    }

    fn leaf(head: Result<String, Error>) -> Term {
        Term(Arc::new(Node { head, args: Vec::new() }))
    }

    /// The constant that is declared or defined under this name where the term is used.
    pub fn symbol(name: &str) -> Term {
        Term::leaf(symbol(name))
    }

    /// A term in SMT-LIB syntax, such as a very large number.
    pub fn text(text: &str) -> Term {
        let mut lexer = Lexer::new(text.as_bytes());
        let end = lexer.skip().map(|()| lexer.end).ok().filter(|_| lexer.peek().is_none());
        let whole = end.map(|end| text[..end].to_string());
        Term::leaf(whole.ok_or_else(|| Error::Input(format!("{text:?} is not one term"))))
    }

    /// The real number `numerator / denominator`.
    pub fn fraction(numerator: i64, denominator: u64) -> Term {
        Term::apply("/", [numerator.into(), Term::leaf(Ok(denominator.to_string()))])
    }

    /// `value` modulo `2^width`, as a bit-vector.
    pub fn bit_vector(value: u128, width: u32) -> Term {
        Term::leaf(Ok(format!("(_ bv{value} {width})")))
    }

    /// An operator or a declared function, applied to `args`.
    pub fn apply(function: &str, args: impl IntoIterator<Item = impl Into<Term>>) -> Term {
        let term = Term::new(symbol(function), args);
        match function {
            "and" | "or" if term.0.args.is_empty() => Term::from(function == "and"),
            _ => term,
        }
    }

    /// `((_ function indices…) args…)`
    pub fn indexed(
        function: &str,
        indices: &[u32],
        args: impl IntoIterator<Item = impl Into<Term>>,
    ) -> Term {
        let indices: String = indices.iter().map(|index| format!(" {index}")).collect();
        Term::new(symbol(function).map(|name| format!("(_ {name}{indices})")), args)
    }

    /// Whether `body` holds for all values of the `variables`, which [`Term::symbol`] names in it.
    ///
    /// Each of the `patterns` is a list of terms that mention every variable between them. The
    /// formula is instantiated wherever all terms of one pattern match. With no pattern, Probant
    /// chooses some.
    ///
    /// ```
    /// use probant::{Sort, Term};
    ///
    /// let image = Term::apply("f", [Term::symbol("x")]);
    /// let axiom = Term::forall(&[("x", &Sort::int())], &[&[image.clone()]], &image.at_least(0));
    /// let text = "(forall ((x Int)) (! (>= (f x) 0) :pattern ((f x))))";
    /// assert_eq!(axiom.to_smtlib()?, text);
    /// # Ok::<(), probant::Error>(())
    /// ```
    pub fn forall(variables: &[(&str, &Sort)], patterns: &[&[Term]], body: &Term) -> Term {
        Term::leaf(quantified("forall", variables, patterns, body))
    }

    /// Whether `body` holds for some values of the `variables`. See [`Term::forall`].
    pub fn exists(variables: &[(&str, &Sort)], patterns: &[&[Term]], body: &Term) -> Term {
        Term::leaf(quantified("exists", variables, patterns, body))
    }

    /// Whether `self`, a value of a datatype, is made by this constructor.
    pub fn is(&self, constructor: &str) -> Term {
        Term::new(symbol(constructor).map(|name| format!("(_ is {name})")), [self])
    }

    /// `self = other`
    pub fn equals(&self, other: impl Into<Term>) -> Term {
        Term::apply("=", [self.clone(), other.into()])
    }

    /// `self ≤ other`, for numbers.
    pub fn at_most(&self, other: impl Into<Term>) -> Term {
        Term::apply("<=", [self.clone(), other.into()])
    }

    /// `self < other`, for numbers.
    pub fn less_than(&self, other: impl Into<Term>) -> Term {
        Term::apply("<", [self.clone(), other.into()])
    }

    /// `self ≥ other`, for numbers.
    pub fn at_least(&self, other: impl Into<Term>) -> Term {
        Term::apply(">=", [self.clone(), other.into()])
    }

    /// `self > other`, for numbers.
    pub fn greater_than(&self, other: impl Into<Term>) -> Term {
        Term::apply(">", [self.clone(), other.into()])
    }

    /// `self ∧ other`
    pub fn and(&self, other: impl Into<Term>) -> Term {
        Term::apply("and", [self.clone(), other.into()])
    }

    /// `self ∨ other`
    pub fn or(&self, other: impl Into<Term>) -> Term {
        Term::apply("or", [self.clone(), other.into()])
    }

    /// `self ⇒ other`
    pub fn implies(&self, other: impl Into<Term>) -> Term {
        Term::apply("=>", [self.clone(), other.into()])
    }

    /// `then` if `self` is true, and `otherwise` if it is false.
    pub fn ite(&self, then: impl Into<Term>, otherwise: impl Into<Term>) -> Term {
        Term::apply("ite", [self.clone(), then.into(), otherwise.into()])
    }

    /// The term in SMT-LIB syntax, with a `let` for each shared subterm.
    ///
    /// # Errors
    /// If it holds a name or a text that SMT-LIB cannot express.
    pub fn to_smtlib(&self) -> Result<String, Error> {
        let mut text = String::new();
        let mut labels = FxHashMap::default();
        for shared in self.shared_subterms() {
            text += &format!("(let ((@{} ", labels.len());
            shared.write(&labels, &mut text)?;
            text += ")) ";
            labels.insert(shared.address(), labels.len());
        }
        self.write(&labels, &mut text)?;
        Ok(text + &")".repeat(labels.len()))
    }

    fn address(&self) -> *const Node {
        Arc::as_ptr(&self.0)
    }

    /// The compound subterms that occur more than once, inner ones first.
    fn shared_subterms(&self) -> Vec<&Term> {
        let mut uses: FxHashMap<*const Node, usize> = FxHashMap::default();
        let (mut pending, mut finished) = (vec![(self, false)], Vec::new());
        while let Some((term, entered)) = pending.pop() {
            if entered {
                finished.push(term);
            } else if !term.0.args.is_empty() {
                let count = uses.entry(term.address()).or_default();
                *count += 1;
                if *count == 1 {
                    pending.push((term, true));
                    pending.extend(term.0.args.iter().map(|arg| (arg, false)));
                }
            }
        }
        finished.retain(|term| uses[&term.address()] > 1);
        finished
    }

    fn write(
        &self,
        labels: &FxHashMap<*const Node, usize>,
        text: &mut String,
    ) -> Result<(), Error> {
        // `None` stands for a closing parenthesis.
        let mut pending = vec![Some(self)];
        let start = text.len();
        while let Some(next) = pending.pop() {
            let Some(term) = next else {
                text.push(')');
                continue;
            };
            text.extend((text.len() > start).then_some(' '));
            if let Some(label) = labels.get(&term.address()) {
                *text += &format!("@{label}");
                continue;
            }
            if !term.0.args.is_empty() {
                text.push('(');
                pending.push(None);
                pending.extend(term.0.args.iter().rev().map(Some));
            }
            *text += term.0.head.as_ref().map_err(Error::clone)?;
        }
        Ok(())
    }
}

/// The body becomes text here, so that no `let` for a shared subterm is put outside the binder.
fn quantified(
    binder: &str,
    variables: &[(&str, &Sort)],
    patterns: &[&[Term]],
    body: &Term,
) -> Result<String, Error> {
    let mut text = body.to_smtlib()?;
    if variables.is_empty() {
        return Ok(text);
    }
    for pattern in patterns {
        let terms: Vec<String> = pattern.iter().map(Term::to_smtlib).collect::<Result<_, _>>()?;
        text += &format!(" :pattern ({})", terms.join(" "));
    }
    let text = if patterns.is_empty() { text } else { format!("(! {text})") };
    Ok(format!("({binder} ({}) {text})", sorted_names(variables)?))
}

/// `(name sort) (name sort) …`
pub(super) fn sorted_names(names: &[(&str, &Sort)]) -> Result<String, Error> {
    let pair = |&(name, sort): &(&str, &Sort)| Ok(format!("({} {})", symbol(name)?, sort.0));
    Ok(names.iter().map(pair).collect::<Result<Vec<_>, Error>>()?.join(" "))
}

impl std::fmt::Debug for Term {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.to_smtlib().unwrap_or_else(|error| format!("<{error}>")))
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        Term::leaf(Ok(value.to_string()))
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Term {
        let magnitude = Term::leaf(Ok(value.unsigned_abs().to_string()));
        if value < 0 { -magnitude } else { magnitude }
    }
}

/// The operators of Rust, on a term and on a reference to one.
macro_rules! operators {
    ($($operand:ty),*) => {$(
        impl Not for $operand {
            type Output = Term;
            fn not(self) -> Term {
                Term::apply("not", [self])
            }
        }

        impl Neg for $operand {
            type Output = Term;
            fn neg(self) -> Term {
                Term::apply("-", [self])
            }
        }

        impl<T: Into<Term>> Add<T> for $operand {
            type Output = Term;
            fn add(self, other: T) -> Term {
                Term::apply("+", [Term::from(self), other.into()])
            }
        }

        impl<T: Into<Term>> Sub<T> for $operand {
            type Output = Term;
            fn sub(self, other: T) -> Term {
                Term::apply("-", [Term::from(self), other.into()])
            }
        }

        impl<T: Into<Term>> Mul<T> for $operand {
            type Output = Term;
            fn mul(self, other: T) -> Term {
                Term::apply("*", [Term::from(self), other.into()])
            }
        }
    )*};
}

operators!(Term, &Term);
