//! One candidate as this theory sees it: the wrong products, and all that is connected to them
//! through products and through the bounds that the formula states.

use crate::claim::{Relation, combination};
use crate::products::{Product, View};
use crate::sums::{Affine, Limit, SumId, Sums};
use probant_base::Candidate;
use probant_number::{LinearForm, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

/// The tightest bounds on one sum: the lower and the upper.
pub struct Row {
    pub sum: SumId,
    pub limits: [Option<Limit>; 2],
}

impl Row {
    /// What the row says, as one equation or as inequalities.
    pub fn claims(&self, sums: &Sums) -> Vec<(LinearForm, Relation)> {
        let mut claims: Vec<(LinearForm, Relation)> = Vec::new();
        for limit in self.limits.iter().flatten() {
            let sign = Rational::from(limit.sign);
            let form = combination(&[(&sign, &sums[self.sum].form)], -(&limit.value * &sign));
            match claims.first_mut() {
                Some((lower, relation)) if lower.constant == -&form.constant => {
                    *relation = Relation::Zero;
                }
                _ => claims.push((form, Relation::of_bound(limit.is_strict))),
            }
        }
        claims
    }
}

pub struct Scene<'a> {
    pub sums: &'a Sums,
    /// The lists start with what is nearest to a wrong product.
    pub unknowns: Vec<SumId>,
    pub products: Vec<&'a Product>,
    pub rows: Vec<Row>,
    /// Each pair of factors once, with its product.
    pub views: Vec<(&'a View, &'a Product)>,
    /// By sum: the value of an unknown.
    values: Vec<Rational>,
}

impl<'a> Scene<'a> {
    pub fn new(
        sums: &'a Sums,
        relevant: &[&'a Product],
        limits: Vec<Limit>,
        candidate: &dyn Candidate,
    ) -> Scene<'a> {
        let mut rows: Vec<Option<Row>> = tightest(limits).into_iter().map(Some).collect();
        let mut products: Vec<Option<&Product>> = relevant.iter().copied().map(Some).collect();
        let mut uses: FxHashMap<SumId, [Vec<usize>; 2]> = FxHashMap::default();
        let mut values = vec![Rational::ZERO; sums.count()];
        for (position, product) in relevant.iter().enumerate() {
            for &unknown in members(sums, product) {
                uses.entry(unknown).or_default()[0].push(position);
            }
        }
        for (position, row) in rows.iter().flatten().enumerate() {
            for &unknown in &sums[row.sum].unknowns {
                uses.entry(unknown).or_default()[1].push(position);
            }
        }
        for &unknown in uses.keys() {
            let value = sums[unknown].as_unknown().and_then(|term| candidate.number(term));
            values[unknown.index()] = value.map(Rational::from).unwrap_or_default();
        }
        candidate
            .stop()
            .spend(8 * (uses.len() + rows.len() + 4 * relevant.len()) as u64 + sums.count() as u64);
        let (unknowns, views) = (Vec::new(), Vec::new());
        let mut scene = Scene { sums, unknowns, products: vec![], rows: vec![], views, values };
        // A product without a view has a factor that is constant in all but form.
        let is_wrong = |it: &&&Product| it.views.first().is_none_or(|view| scene.is_wrong(view));
        let wrong = relevant.iter().filter(is_wrong);
        let mut queue: Vec<SumId> = wrong.map(|product| product.unknown).collect();
        let mut next = 0;
        while let Some(&unknown) = queue.get(next) {
            next += 1;
            let Some([in_products, in_rows]) = uses.remove(&unknown) else { continue };
            scene.unknowns.push(unknown);
            for product in in_products.into_iter().filter_map(|at| products[at].take()) {
                queue.extend(members(sums, product));
                scene.products.push(product);
            }
            for row in in_rows.into_iter().filter_map(|at| rows[at].take()) {
                queue.extend(&sums[row.sum].unknowns);
                scene.rows.push(row);
            }
        }
        let views = scene.products.iter().flat_map(|&it| it.views.iter().map(move |one| (one, it)));
        let mut views: Vec<(&View, &Product)> = views.collect();
        views.sort_by_key(|(view, _)| sums[view.product.sum].unknowns.len());
        let mut pairs = FxHashSet::default();
        views.retain(|(view, product)| product.is_whole || pairs.insert(view.factors));
        scene.views = views;
        scene
    }

    pub fn value(&self, sum: SumId) -> Rational {
        let mut total = Rational::ZERO;
        for (unknown, coefficient) in self.sums[sum].parts() {
            total.add_product(coefficient, &self.values[unknown.index()]);
        }
        total
    }

    pub fn value_of(&self, affine: &Affine) -> Rational {
        self.value(affine.sum) * &affine.scale + &affine.offset
    }

    pub fn form_of(&self, affine: &Affine) -> LinearForm {
        combination(&[(&affine.scale, &self.sums[affine.sum].form)], affine.offset.clone())
    }

    /// The length of the longest number in the rows.
    pub fn bits(&self) -> usize {
        let limits = self.rows.iter().flat_map(|row| row.limits.iter().flatten());
        let of = |limit: &Limit| {
            self.sums[limit.sum]
                .parts()
                .map(|(_, it)| it.bits())
                .fold(limit.value.bits(), usize::max)
        };
        limits.map(of).max().unwrap_or_default()
    }

    pub fn is_wrong(&self, view: &View) -> bool {
        self.value(view.factors[0]) * self.value(view.factors[1]) != self.value_of(&view.product)
    }
}

/// The unknowns that a product and its views are about.
fn members<'a>(sums: &'a Sums, product: &'a Product) -> impl Iterator<Item = &'a SumId> {
    let factors = product.views.iter().skip(1).flat_map(|view| view.factors);
    let others = factors.flat_map(|factor| &sums[factor].unknowns);
    [&product.unknown].into_iter().chain(&product.inputs).chain(others)
}

fn tightest(limits: Vec<Limit>) -> Vec<Row> {
    let (mut rows, mut positions) = (Vec::new(), FxHashMap::default());
    for limit in limits {
        let position = *positions.entry(limit.sum).or_insert_with(|| {
            rows.push(Row { sum: limit.sum, limits: [None, None] });
            rows.len() - 1
        });
        let strength = |it: &Limit| (&it.value * Rational::from(it.sign), it.is_strict);
        let place = &mut rows[position].limits[usize::from(limit.sign < 0)];
        if place.as_ref().is_none_or(|old| strength(old) < strength(&limit)) {
            *place = Some(limit);
        }
    }
    rows
}
