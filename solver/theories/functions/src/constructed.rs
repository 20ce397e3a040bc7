//! The classes of datatype sorts in a candidate model.
//!
//! A class without a constructor's term is *open*. It is given a value that no class has so far, if
//! there is one. That is a guess: where it makes two classes alike that must differ, the open one
//! is split into its cases.

use crate::combine::Valuation;
use crate::graph::Node;
use crate::values::Ranks;
use probant_base::Build;
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Constructed {
    /// By root: a constructor's term in the class.
    heads: FxHashMap<Node, Term>,
    /// The values that classes have.
    pub held: FxHashSet<Term>,
    /// By sort: how many of its values have been tried for open classes.
    tried: FxHashMap<Sort, u32>,
}

/// What can tell apart some terms that have one value.
#[derive(Default)]
pub struct Differences {
    pub scalars: Vec<[Term; 2]>,
    pub arrays: Vec<[Term; 2]>,
    /// A tester of each open class.
    pub testers: Vec<Term>,
}

impl Constructed {
    pub fn new(terms: &Terms, valuation: &Valuation<'_>) -> Constructed {
        let mut heads = FxHashMap::default();
        for &term in &valuation.nodes.datatypes {
            if let Op::Construct(..) = terms.op(term) {
                heads.entry(valuation.root(term)).or_insert(term);
            }
        }
        Constructed { heads, ..Constructed::default() }
    }

    pub fn head(&self, root: Node) -> Option<Term> {
        self.heads.get(&root).copied()
    }

    /// A value for an open class.
    pub fn guess(&mut self, terms: &mut Terms, ranks: &mut Ranks, sort: Sort) -> Term {
        let tried = self.tried.entry(sort).or_default();
        // Those that are held cannot run out before this, unless there are no others.
        let last = terms.cardinality(sort).unwrap_or(u32::MAX).min(*tried + self.held.len() as u32);
        loop {
            let value = ranks.nth(terms, sort, *tried);
            *tried += 1;
            if *tried > last || !self.held.contains(&value) {
                return value;
            }
        }
    }

    /// Descends from pairs of one value and two classes to the parts that could differ.
    pub fn differences(
        &self,
        terms: &mut Terms,
        valuation: &Valuation<'_>,
        mut pairs: Vec<[Term; 2]>,
    ) -> Differences {
        let (mut found, mut seen) = (Differences::default(), FxHashSet::default());
        let mut position = 0;
        while let Some(&pair) = pairs.get(position) {
            position += 1;
            let (sort, roots) = (terms.sort(pair[0]), pair.map(|side| valuation.root(side)));
            if roots[0] == roots[1] || !seen.insert(roots) {
                continue;
            }
            if terms.array_parts(sort).is_some() {
                found.arrays.push(pair);
                pairs.extend(witnesses(terms, valuation, pair));
            } else if terms.datatype(sort).is_none() {
                found.scalars.push(pair);
            } else if let [Some(left), Some(right)] = roots.map(|root| self.head(root)) {
                pairs.extend(terms.args(left).iter().zip(terms.args(right)).map(|(&a, &b)| [a, b]));
            } else {
                let open = pair[usize::from(self.head(roots[0]).is_some())];
                let first = terms.first_constructor(sort).expect("a datatype");
                found.testers.push(terms.app(Op::Is(first), &[open]));
            }
        }
        found
    }
}

/// The reads of two arrays at the index where they are to differ, if the candidate has those.
fn witnesses(
    terms: &Terms,
    valuation: &Valuation<'_>,
    [left, right]: [Term; 2],
) -> Option<[Term; 2]> {
    let index = terms.find(Op::Diff, &[left, right]).or(terms.find(Op::Diff, &[right, left]))?;
    let read = |array| terms.find(Op::Select, &[array, index]).filter(|&it| valuation.has(it));
    Some([read(left)?, read(right)?])
}
