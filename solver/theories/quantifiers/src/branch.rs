//! What instantiation sees of the search.

use probant_format::{Op, Term, Terms};

/// A term of the congruence closure. A class goes by the node that is its root.
pub type Node = u32;

/// The current branch: its assignment, its classes, and which terms it rests on.
pub trait Branch {
    /// The node of a term, which is added to the closure if need be.
    fn node(&mut self, terms: &Terms, term: Term) -> Node;

    /// By node: the root of its class.
    fn root(&self, node: Node) -> Node;

    /// The class of a term that the closure knows.
    fn class(&self, term: Term) -> Option<Node>;

    fn is_relevant(&self, term: Term) -> bool;

    /// A known application of `op` to terms in the classes of `args`.
    fn congruent(&self, op: Op, args: &[Term]) -> Option<Term>;

    /// Whether two classes are known to differ.
    fn are_apart(&self, classes: [Node; 2]) -> bool;

    /// The value of a Boolean term, if it has a literal that is assigned.
    fn truth(&self, formula: Term) -> Option<bool>;
}
