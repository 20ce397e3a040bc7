//! The defining clauses of datatypes, each with the law that it applies.

use crate::notation::Notation;
use probant_format::{Op, Term, Terms};

/// The law behind defining clause `index` of `term`, if it is one of datatypes.
pub fn law(terms: &Terms, term: Term, index: u64) -> Option<&'static str> {
    Some(match terms.op(term) {
        Op::Construct(..) if index == terms.args(term).len() as u64 => "tester",
        Op::Construct(..) => "selector",
        Op::Is(own) if index == u64::from(own) => "shape",
        Op::Is(_) => {
            let count = terms.constructors(terms.sort(terms.args(term)[0]))?.len();
            if index == count as u64 { "cases" } else { "disjoint" }
        }
        Op::Rank => "no cycle",
        _ => return None,
    })
}

pub fn line(notation: &mut Notation<'_>, law: &str, clause: &[Term]) -> String {
    let literals: Vec<String> = clause.iter().map(|&literal| notation.literal(literal)).collect();
    format!("{law:<9} {}", literals.join("  or  "))
}
