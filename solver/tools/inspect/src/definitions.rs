//! The names that a script gives to terms, with `define-fun` or `:named`.
//!
//! The checker numbers its terms in its own way, so a term is recognised by a hash of its shape.

use probant_base::print;
use probant_format::smtlib::{Meaning, Script};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Equal for terms of one shape, whichever table holds them.
pub type Shape = (u64, bool);

/// The shapes of one table's terms, by index.
#[derive(Default)]
pub struct Shapes(Vec<u64>);

impl Shapes {
    /// Takes in the terms that were made since the last call.
    pub fn catch_up(&mut self, terms: &Terms) {
        for term in (self.0.len()..terms.count()).map(Term::at) {
            let mut hasher = DefaultHasher::new();
            let (mut op, mut args) = (terms.op(term), terms.args(term));
            match op {
                Op::Number(_) => terms.as_number(term).hash(&mut hasher),
                Op::BvConst(_) => terms.as_bit_vector(term).hash(&mut hasher),
                _ => {
                    op.sort_mut().into_iter().for_each(|sort| *sort = Sort::BOOL);
                    op.hash(&mut hasher);
                }
            }
            hash_sort(terms, terms.sort(term), &mut hasher);
            // Only the script's own table has hints.
            if let Op::Forall(count) = op {
                args = &args[..=count as usize];
            }
            args.iter().for_each(|&arg| self.of(arg).hash(&mut hasher));
            self.0.push(hasher.finish());
        }
    }

    pub fn of(&self, term: Term) -> Shape {
        (self.0[term.index()], term.is_negated())
    }
}

/// Sorts are numbered apart too.
fn hash_sort(terms: &Terms, sort: Sort, hasher: &mut DefaultHasher) {
    let mut kind = terms.kind(sort).clone();
    for part in kind.parts_mut() {
        hash_sort(terms, std::mem::replace(part, Sort::BOOL), hasher);
    }
    kind.hash(hasher);
}

#[derive(Default)]
pub struct Definitions {
    /// Of the script's own table.
    pub shapes: Shapes,
    names: FxHashMap<Shape, String>,
}

impl Definitions {
    /// Takes the names that are in scope. Of several for one term, the oldest counts.
    pub fn refresh(&mut self, script: &Script, terms: &Terms) {
        self.shapes.catch_up(terms);
        self.names.clear();
        for (name, meaning) in script.names() {
            if let Meaning::Term(term) | Meaning::Label(term) = *meaning
                && !terms.args(term).is_empty()
            {
                self.names.entry(self.shapes.of(term)).or_insert_with(|| {
                    let mut text = Vec::new();
                    print::symbol(&mut text, name);
                    String::from_utf8_lossy(&text).into_owned()
                });
            }
        }
    }

    pub fn name(&self, shape: Shape) -> Option<&String> {
        self.names.get(&shape)
    }
}
