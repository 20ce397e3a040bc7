//! Maps and lambdas, after de Moura and Bjørner, "Generalized, Efficient Array Decision
//! Procedures" (2009).
//!
//! Maps tie components into *groups*. Each map of a group is read at every index value that the
//! group uses. One of these is *generic*: no store of the group writes there, so what a component
//! holds at it can serve as its default.

use crate::combine::Valuation;
use crate::values::Ranks;
use probant_base::{Build, Lemma, Proof};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// A number that stores are unlikely to write at.
const REMOTE: u32 = 1_000_003;
/// Over a declared sort, stores may cover every index. That is assumed after this many attempts.
const MOST_UNNAMED: usize = 6;
/// The body of a lambda may read it at new indices for ever, so it gets this many rounds.
const LAMBDA_ROUNDS: u32 = 64;

/// The arrays that maps and stores connect.
#[derive(Default)]
pub struct Group {
    /// The maps and lambdas.
    pub formulas: Vec<Term>,
    /// By value: a term that is used as an index.
    pub indices: BTreeMap<Term, Term>,
    /// The same for the indices of stores.
    pub written: BTreeMap<Term, Term>,
}

/// What is remembered from one candidate to the next.
#[derive(Default)]
pub struct Maps {
    /// The reads whose lemma has been requested.
    pub defined: FxHashSet<Term>,
    /// By sort: the indices that were made to be generic.
    generic: FxHashMap<Sort, Vec<Term>>,
    /// What has been used of the two allowances.
    unnamed: usize,
    lambda_rounds: u32,
}

impl Maps {
    pub fn renew_allowances(&mut self) {
        (self.unnamed, self.lambda_rounds) = (0, 0);
    }

    /// An index at which no store of the group writes, unless the group uses every index. It may be
    /// a new term, of which that is only hoped. `value` is asked about known terms.
    pub fn generic_index(
        &mut self,
        terms: &mut Terms,
        valuation: &Valuation<'_>,
        sort: Sort,
        group: &Group,
        mut value: impl FnMut(&mut Terms, Term) -> Term,
    ) -> Result<Option<Term>, String> {
        if terms.cardinality(sort) == Some(group.indices.len() as u32) {
            return Ok(None);
        }
        let made = self.generic.entry(sort).or_default();
        for &index in made.iter() {
            if !valuation.has(index) || !group.written.contains_key(&value(terms, index)) {
                return Ok(Some(index));
            }
        }
        let mut ranks = Ranks::default();
        let index = if sort.is_arithmetic() && made.is_empty() {
            ranks.nth(terms, sort, REMOTE)
        } else if sort.is_arithmetic() {
            crate::values::beyond(terms, sort, group.written.values().copied())
        } else if !probant_base::has_declared_part(terms, sort) {
            ranks.unused(terms, sort, |value| group.indices.contains_key(&value))
        } else if self.unnamed < MOST_UNNAMED {
            self.unnamed += 1;
            terms.app(Op::Bound(sort, made.len() as u32), &[])
        } else {
            return Err("two arrays agree only if a declared sort is finite".to_owned());
        };
        made.push(index);
        Ok(Some(index))
    }

    /// The lemmas for the reads that the group lacks. `read` has each formula with the values of
    /// the indices at which it has one.
    pub fn instances(
        &mut self,
        proof: &mut Proof,
        group: &Group,
        read: &FxHashSet<[Term; 2]>,
    ) -> Vec<Lemma> {
        let mut lemmas = Vec::new();
        for &formula in &group.formulas {
            let before = lemmas.len();
            let is_map = proof.terms.op(formula) == Op::Map;
            for (&value, &index) in &group.indices {
                if !read.contains(&[formula, value])
                    && (is_map || self.lambda_rounds < LAMBDA_ROUNDS)
                {
                    let select = proof.terms.app(Op::Select, &[formula, index]);
                    self.defined.insert(select);
                    lemmas.push(proof.definition(select, 0));
                }
            }
            self.lambda_rounds += u32::from(!is_map && lemmas.len() > before);
        }
        lemmas
    }
}
