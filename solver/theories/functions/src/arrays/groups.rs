//! Finds the groups of a candidate model that [`maps`](super::maps) speaks of, and checks each.

use super::maps::{Group, Maps};
use super::{Arrays, Occurrences};
use crate::combine::Valuation;
use probant_base::{Build, Lemma, Proof};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::btree_map::Entry;

type Component = (Sort, u32);

impl Arrays {
    /// Returns the lemmas that maps and lambdas of these sorts still need. If there are none, their
    /// components have defaults that fit.
    pub(super) fn check_maps(
        &mut self,
        proof: &mut Proof,
        valuation: &Valuation<'_>,
        sorts: &[(Sort, Occurrences)],
        maps: &mut Maps,
    ) -> Result<Vec<Lemma>, String> {
        let terms = &mut proof.terms;
        let formulas = sorts.iter().flat_map(|(_, occurrences)| &occurrences.formulas);
        let (mut groups, members) = self.groups(terms, valuation, formulas.copied().collect());
        if groups.is_empty() {
            return Ok(Vec::new());
        }
        for &store in sorts.iter().flat_map(|(_, occurrences)| &occurrences.stores) {
            if let Some(&group) = members.get(&self.component(terms, valuation, store)) {
                let index = terms.args(store)[1];
                groups[group].written.insert(self.value(terms, valuation, index), index);
            }
        }
        let mut read = FxHashSet::default();
        for &select in valuation.nodes.applications.iter().filter(|it| maps.defined.contains(it)) {
            let [formula, index] = [0, 1].map(|position| terms.args(select)[position]);
            if sorts.iter().any(|&(sort, _)| sort == terms.sort(formula)) {
                read.insert([formula, self.value(terms, valuation, index)]);
            }
        }
        let mut lemmas = Vec::new();
        for mut group in groups {
            let generic = self.add_generic(&mut proof.terms, valuation, &mut group, maps)?;
            let missing = maps.instances(proof, &group, &read);
            if let Some(label) = generic.filter(|_| missing.is_empty()) {
                self.take_defaults(&proof.terms, valuation, &group, label);
            }
            lemmas.extend(missing);
        }
        Ok(lemmas)
    }

    /// The groups with their formulas and indices, and the group of each of their components.
    fn groups(
        &self,
        terms: &Terms,
        valuation: &Valuation<'_>,
        formulas: Vec<Term>,
    ) -> (Vec<Group>, FxHashMap<Component, usize>) {
        let components = |formula: Term| {
            tied(terms, formula).map(move |array| self.component(terms, valuation, array))
        };
        let mut touching: FxHashMap<Component, Vec<Term>> = FxHashMap::default();
        for &formula in &formulas {
            components(formula).for_each(|it| touching.entry(it).or_default().push(formula));
        }
        let (mut groups, mut members) = (Vec::new(), FxHashMap::default());
        let mut placed = FxHashSet::default();
        for first in formulas {
            let (mut group, mut pending) = (Group::default(), vec![first]);
            while let Some(formula) = pending.pop() {
                if !placed.insert(formula) {
                    continue;
                }
                group.formulas.push(formula);
                for (sort, component) in components(formula) {
                    if members.insert((sort, component), groups.len()).is_none() {
                        pending.extend(&touching[&(sort, component)]);
                        let indices = self.contents[&sort].indices.get(&component);
                        for &(label, index) in indices.into_iter().flatten() {
                            group.indices.entry(label).or_insert(index);
                        }
                    }
                }
            }
            groups.extend((!group.formulas.is_empty()).then_some(group));
        }
        (groups, members)
    }

    /// Adds a generic index to those of a group that needs one, and returns its label.
    fn add_generic(
        &mut self,
        terms: &mut Terms,
        valuation: &Valuation<'_>,
        group: &mut Group,
        maps: &mut Maps,
    ) -> Result<Option<Term>, String> {
        let Some(&map) = group.formulas.iter().find(|&&it| terms.op(it) == Op::Map) else {
            return Ok(None);
        };
        let (sort, _) = terms.array_parts(terms.sort(map)).expect("an array");
        let value = |terms: &mut Terms, index| self.value(terms, valuation, index);
        let Some(index) = maps.generic_index(terms, valuation, sort, group, value)? else {
            return Ok(None);
        };
        // A new term has no value yet, and labels itself.
        let label = if valuation.has(index) { self.value(terms, valuation, index) } else { index };
        if let Entry::Vacant(unused) = group.indices.entry(label) {
            unused.insert(index);
            if !terms.is_constant(index) {
                self.preferred.extend(group.written.values().map(|&it| !terms.equal(it, index)));
            }
        }
        Ok(Some(label))
    }

    fn take_defaults(
        &mut self,
        terms: &Terms,
        valuation: &Valuation<'_>,
        group: &Group,
        label: Term,
    ) {
        for array in group.formulas.iter().flat_map(|&formula| tied(terms, formula)) {
            let vertex = self.vertex(valuation, array);
            let contents = self.contents.get_mut(&terms.sort(array)).expect("it has been checked");
            if let Some(read) = contents.holders.get(&contents.cells.cell(vertex, label)) {
                contents.generic.insert(contents.cells.component(vertex), read.element);
            }
        }
    }

    fn component(&self, terms: &Terms, valuation: &Valuation<'_>, array: Term) -> Component {
        let sort = terms.sort(array);
        (sort, self.contents[&sort].cells.component(self.vertex(valuation, array)))
    }
}

/// A formula and the arrays that it maps.
fn tied(terms: &Terms, formula: Term) -> impl Iterator<Item = Term> {
    let mapped = if terms.op(formula) == Op::Map { &terms.args(formula)[1..] } else { &[] };
    std::iter::once(formula).chain(mapped.iter().copied())
}
