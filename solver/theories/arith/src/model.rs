//! From a solution with infinitesimals to a model.
//!
//! Terms that another theory shares are moved apart where the bounds allow it, since each
//! accidental equality would cost that theory a case split (de Moura and Bjørner, "Model-based
//! Theory Combination", 2008).

use crate::atoms::Side;
use crate::simplex::Simplex;
use crate::tableau::Row;
use crate::variables::{Sum, Variable, Variables};
use probant_base::{Requests, constant_symbol};
use probant_format::{Function, Model, Table, Term, Terms};
use probant_number::{Delta, Linearizer, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many values are tried for one move.
const ATTEMPTS: i64 = 12;

struct Shared {
    sum: Sum,
    constant: Rational,
}

#[derive(Default)]
pub struct Valuation {
    shared: FxHashMap<Term, Shared>,
    linearizer: Linearizer,
    /// By variable: the value of each unknown in the latest model.
    values: Vec<Rational>,
    /// The unknowns of products and their factors, which a move would put wrong.
    pinned: FxHashSet<Variable>,
    /// Whether they move all the same, since equal values cost more than putting products right.
    pub spreads_products: bool,
    /// Set from a move to a point until the next model, which keeps its products in any case.
    pub is_at_point: bool,
}

impl Valuation {
    /// Prepares for being asked the value of `term`.
    pub fn add(&mut self, terms: &Terms, variables: &mut Variables, term: Term, to: &mut Requests) {
        self.shared.entry(term).or_insert_with(|| {
            let form = self.linearizer.term(terms, term);
            let intern = |(unknown, value)| (variables.unknown(terms, unknown, to), value);
            Shared {
                sum: form.monomials.into_iter().map(intern).collect(),
                constant: form.constant,
            }
        });
    }

    /// Keeps [`Valuation::separate`] from changing these shared terms.
    pub fn pin(&mut self, terms: impl Iterator<Item = Term>) {
        let sums = terms.filter_map(|term| self.shared.get(&term)).flat_map(|shared| &shared.sum);
        self.pinned.extend(sums.map(|&(unknown, _)| unknown));
    }

    pub fn of_unknown(&self, unknown: Variable) -> Option<&Rational> {
        self.values.get(unknown.index())
    }

    fn value(&self, simplex: &Simplex, term: Term) -> Delta {
        let shared = &self.shared[&term];
        let mut value = simplex.evaluate(&shared.sum);
        value.real += &shared.constant;
        value
    }

    /// Gives shared terms that have the same value different ones, where one move can do that.
    pub fn separate(&mut self, simplex: &mut Simplex, shared: &[Term]) {
        let is_kept = std::mem::take(&mut self.is_at_point) || !self.spreads_products;
        let pins = is_kept && !self.pinned.is_empty();
        let mut taken: FxHashMap<Delta, u32> = FxHashMap::default();
        let values: Vec<Delta> = shared.iter().map(|&term| self.value(simplex, term)).collect();
        values.iter().for_each(|value| *taken.entry(value.clone()).or_default() += 1);
        let Some(extremes) = values.iter().min().zip(values.iter().max()) else { return };
        let mut extremes = [extremes.0.floor(), extremes.1.ceil()];
        let mut is_spent = vec![false; simplex.variables.count()];
        let mut row = Row::default();
        for (&term, before) in shared.iter().zip(&values) {
            if taken[before] == 1 || self.value(simplex, term) != *before {
                continue;
            }
            let sum = &self.shared[&term].sum;
            if pins && sum.iter().all(|(unknown, _)| self.pinned.contains(unknown)) {
                continue;
            }
            let content = sum.iter().fold(Rational::ZERO, |all, (_, value)| all.gcd(value));
            let whole: Sum = sum.iter().map(|(it, value)| (*it, value / &content)).collect();
            simplex.tableau.express(&whole, &mut row);
            for position in 0..row.len() {
                let slot = row.slot(position);
                if std::mem::replace(&mut is_spent[slot as usize], true) {
                    continue;
                }
                let Some(freedom) = simplex.freedom(slot) else { continue };
                let moves_product =
                    !self.pinned.is_empty() && simplex.moved().any(|it| self.pinned.contains(&it));
                if pins && moves_product {
                    continue;
                }
                let rate = row.coefficient(position) * &content;
                let mut stride = freedom.stride.clone().unwrap_or(Rational::ONE);
                let [low, high] = Side::BOTH.map(|side| freedom.furthest(side));
                if let (None, Some(low), Some(high)) = (&freedom.stride, low, high) {
                    stride = stride.min((&high.real - &low.real) / Rational::from(2 * ATTEMPTS));
                }
                if stride.is_zero() {
                    continue;
                }
                let landing = |step: &Delta| before + &(step * &rate);
                // Beyond every value so far there is always room.
                let far = Side::BOTH.map(|side| {
                    let strides = (&extremes[side as usize] - &before.real) / (&rate * &stride);
                    (strides.abs().floor() + Rational::ONE) * side.times(rate.signum()).unit()
                });
                let near = (1..=ATTEMPTS).flat_map(|count| [count, -count]).map(Rational::from);
                // A factor beyond the last product would make the next one longer, without end.
                let far = far.into_iter().rev().filter(|_| !moves_product);
                let mut steps = far.chain(near).map(|it| (it * &stride).into());
                let is_fresh = |step: &Delta| !taken.contains_key(&landing(step));
                let Some(step) = steps.find(|step| freedom.allows(step) && is_fresh(step)) else {
                    continue;
                };
                let after = landing(&step);
                let [least, greatest] = extremes;
                extremes = [least.min(after.floor()), greatest.max(after.ceil())];
                taken.entry(before.clone()).and_modify(|count| *count -= 1);
                taken.insert(after, 1);
                simplex.shift(slot, &step);
                break;
            }
        }
    }

    /// Chooses δ so that all bounds hold and shared terms that differ still do.
    pub fn fix(&mut self, simplex: &Simplex, shared: &[Term]) {
        let unknowns = simplex.variables.unknowns();
        let mut delta = Rational::ONE;
        for limit in simplex.bounds.since(0) {
            let value = simplex.value(limit.variable);
            match limit.side {
                Side::Lower => limit.value.restrict(&value, &mut delta),
                Side::Upper => value.restrict(&limit.value, &mut delta),
            }
        }
        if unknowns.iter().any(|&unknown| !simplex.stored(unknown).delta.is_zero()) {
            let mut values: Vec<Delta> = shared.iter().map(|&it| self.value(simplex, it)).collect();
            values.sort_unstable();
            values.windows(2).for_each(|pair| pair[0].restrict(&pair[1], &mut delta));
            delta = (delta.recip().floor() + Rational::ONE).recip();
        }
        self.fix_with(&simplex.variables, |unknown| simplex.stored(unknown).at(&delta));
    }

    /// Takes the model from `value`, which is asked about each unknown.
    pub fn fix_with(&mut self, variables: &Variables, value: impl Fn(Variable) -> Rational) {
        self.values.resize(variables.count(), Rational::ZERO);
        for &unknown in variables.unknowns() {
            self.values[unknown.index()] = value(unknown);
        }
    }

    /// Replaces the values of the unknowns for which `value` has one.
    pub fn amend(&mut self, variables: &Variables, value: impl Fn(Variable) -> Option<Rational>) {
        for &unknown in variables.unknowns() {
            if let Some(value) = value(unknown) {
                self.values[unknown.index()] = value;
            }
        }
    }

    /// The constant that `term` equals in the model.
    pub fn constant(&self, terms: &mut Terms, term: Term) -> Term {
        let shared = &self.shared[&term];
        let mut value = shared.constant.clone();
        for (unknown, coefficient) in &shared.sum {
            value.add_product(coefficient, &self.values[unknown.index()]);
        }
        value.to_term(terms, terms.sort(term))
    }

    /// Adds a table for each declared constant.
    pub fn tabulate(&self, terms: &mut Terms, variables: &Variables, model: &mut Model) {
        for &unknown in variables.unknowns() {
            let term = variables.term(unknown);
            if let Some(symbol) = constant_symbol(terms, term) {
                let default = self.values[unknown.index()].to_term(terms, terms.sort(term));
                let function = Function::Symbol(symbol);
                model.tables.push(Table { function, rows: Vec::new(), default });
            }
        }
    }
}
