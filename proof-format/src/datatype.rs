//! Algebraic datatypes: their declarations, and what follows for each instance.
//!
//! Invariant: a sort has a layout only if every sort that its values hold has one. Each such sort
//! has a value, and none occurs in the index of an array that it holds.

use crate::{Sort, SortError, SortKind, Terms};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::num::NonZeroU32;

/// The most sorts that one sort may bring in through its fields.
const MAX_INSTANCES: usize = 1 << 14;

#[derive(Clone, Debug)]
pub struct Datatype {
    pub name: Box<[u8]>,
    pub parameters: u32,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Box<[u8]>,
    /// The selectors' names and sorts, which may hold a [`Terms::sort_parameter`].
    pub fields: Vec<(Box<[u8]>, Sort)>,
}

/// The structure of the values of one sort.
#[derive(Clone, Debug, Default)]
struct Layout {
    /// The sorts of the fields by constructor. An array has one list: its element and its index.
    parts: Vec<Box<[Sort]>>,
    /// The least depth of a value, and the first constructor that attains it.
    shallowest: Option<(u32, u32)>,
    cardinality: Option<u32>,
}

#[derive(Clone, Default)]
pub(crate) struct Datatypes {
    declared: Vec<Datatype>,
    layouts: FxHashMap<Sort, Layout>,
    /// Empty except within [`Terms::with_sizes`].
    sizes: FxHashMap<Sort, NonZeroU32>,
}

type Layouts = IndexMap<Sort, Layout, FxBuildHasher>;

impl Terms {
    /// The datatypes declared so far, by ordinal.
    pub fn datatypes(&self) -> &[Datatype] {
        &self.datatypes.declared
    }

    /// The declaration that a sort is an instance of.
    #[inline]
    pub fn datatype(&self, sort: Sort) -> Option<&Datatype> {
        let SortKind::Datatype { ordinal, .. } = self.kind(sort) else { return None };
        self.datatypes.declared.get(*ordinal as usize)
    }

    /// For each constructor of a datatype sort, the sorts of its fields.
    #[inline]
    pub fn constructors(&self, sort: Sort) -> Option<&[Box<[Sort]>]> {
        self.datatype(sort)?;
        Some(&self.datatypes.layouts.get(&sort)?.parts)
    }

    #[inline]
    pub fn fields(&self, sort: Sort, constructor: u32) -> Option<&[Sort]> {
        Some(self.constructors(sort)?.get(constructor as usize)?)
    }

    /// The first of the constructors that build a value of the least depth.
    pub fn first_constructor(&self, sort: Sort) -> Option<u32> {
        Some(self.datatypes.layouts.get(&sort)?.shallowest?.1)
    }

    /// Value number `rank` of a datatype: its constructor, and the sort and rank of each field. The
    /// constructors take turns from the first, and the fields are digits, the lowest first.
    pub fn nth_constructor(&self, sort: Sort, mut rank: u32) -> Option<(u32, Vec<(Sort, u32)>)> {
        let (count, first) = (self.constructors(sort)?.len() as u32, self.first_constructor(sort)?);
        let size = |&field: &Sort| self.cardinality(field).unwrap_or(u32::MAX);
        for constructor in (first..count).chain(0..first) {
            let fields = self.fields(sort, constructor)?;
            if let Some(later) =
                rank.checked_sub(fields.iter().map(size).fold(1, u32::saturating_mul))
            {
                rank = later;
                continue;
            }
            let digit = |field: &Sort| {
                let digit = rank % size(field);
                rank /= size(field);
                (*field, digit)
            };
            return Some((constructor, fields.iter().map(digit).collect()));
        }
        None
    }

    /// The number of values of a sort, unless that is infinite or 2³² or more. A declared sort
    /// counts as infinite unless it has been given a size, so no rule may depend on this.
    pub fn cardinality(&self, sort: Sort) -> Option<u32> {
        self.datatypes.layouts.get(&sort)?.cardinality
    }

    /// Runs `work` while these declared sorts are finite. Of two sizes for a sort the last counts.
    pub fn with_sizes<T>(
        &mut self,
        sizes: &[(Sort, NonZeroU32)],
        work: impl FnOnce(&Terms) -> T,
    ) -> T {
        if sizes.is_empty() {
            return work(self);
        }
        self.datatypes.sizes.extend(sizes.iter().copied());
        let uncounted =
            |(&sort, it): (_, &Layout)| (sort, Layout { cardinality: None, ..it.clone() });
        let mut sized: Layouts = self.datatypes.layouts.iter().map(uncounted).collect();
        self.settle(&mut sized);
        let infinite = std::mem::replace(&mut self.datatypes.layouts, sized.into_iter().collect());
        let result = work(self);
        self.datatypes.layouts = infinite;
        self.datatypes.sizes.clear();
        result
    }

    /// Declares datatypes that may refer to each other, or none if one is at fault. They take the
    /// next ordinals, by which [`Terms::make_sort`] can name them beforehand.
    pub fn declare_datatypes(&mut self, group: Vec<Datatype>) -> Result<(), SortError> {
        let first = self.datatypes.declared.len();
        let mut generic = Vec::new();
        for (ordinal, datatype) in (first as u32..).zip(&group) {
            let args = (0..datatype.parameters).map(|position| self.sort_parameter(position));
            let kind = SortKind::Datatype { ordinal, args: args.collect() };
            generic.push(self.intern_sort(kind)?);
        }
        self.datatypes.declared.extend(group);
        self.lay_out(generic).inspect_err(|_| self.datatypes.declared.truncate(first))
    }

    /// Gives a layout to these sorts and to all that their values hold, or to none.
    pub(crate) fn lay_out(&mut self, mut pending: Vec<Sort>) -> Result<(), SortError> {
        let mut new = Layouts::default();
        while let Some(sort) = pending.pop() {
            if new.len() > MAX_INSTANCES {
                return Err(SortError::Instances);
            }
            if !self.datatypes.layouts.contains_key(&sort) && !new.contains_key(&sort) {
                let parts = self.parts(sort)?;
                pending.extend(parts.iter().flatten());
                new.insert(sort, Layout { parts, ..Layout::default() });
            }
        }
        self.settle(&mut new);
        for (&sort, layout) in &new {
            layout.shallowest.ok_or(SortError::NoValue)?;
            if self.array_parts(sort).is_some_and(|(index, _)| holds(&new, index, sort)) {
                return Err(SortError::RecursiveIndex);
            }
        }
        self.datatypes.layouts.extend(new);
        Ok(())
    }

    fn parts(&mut self, sort: Sort) -> Result<Vec<Box<[Sort]>>, SortError> {
        match self.kind(sort).clone() {
            SortKind::Array { index, element } => Ok(vec![[element, index].into()]),
            SortKind::Datatype { args, .. } => {
                let datatype =
                    self.datatype(sort).filter(|it| it.parameters as usize == args.len());
                let constructors = datatype.ok_or(SortError::UnknownDatatype)?.constructors.clone();
                let instance = |constructor: Constructor| {
                    constructor.fields.iter().map(|field| self.substitute(field.1, &args)).collect()
                };
                constructors.into_iter().map(instance).collect()
            }
            _ => Ok(vec![Box::default()]),
        }
    }

    fn settle(&self, new: &mut Layouts) {
        while (0..new.len()).rev().filter(|&at| self.improve(new, at)).count() > 0 {}
    }

    /// Works out one new layout from those of its parts, and says whether it has changed. From
    /// nothing known this reaches the least fixed point, in which a recursive sort has no count.
    fn improve(&self, new: &mut Layouts, at: usize) -> bool {
        let (&sort, layout) = new.get_index(at).expect("the position is in range");
        let of = |part: &Sort| new.get(part).unwrap_or_else(|| &self.datatypes.layouts[part]);
        let depth = |fields: &[Sort]| {
            fields.iter().try_fold(0, |depth, field| Some(depth.max(of(field).shallowest?.0 + 1)))
        };
        let product = |fields: &[Sort]| {
            fields.iter().try_fold(1u32, |count, field| count.checked_mul(of(field).cardinality?))
        };
        let depths = layout.parts.iter().zip(0..).filter_map(|(it, at)| Some((depth(it)?, at)));
        let cardinality = match self.kind(sort) {
            SortKind::Bool => Some(2),
            SortKind::BitVec(width) => 2u32.checked_pow(*width),
            SortKind::Array { index, element } => match of(element).cardinality {
                Some(base @ 2..) => of(index).cardinality.and_then(|size| base.checked_pow(size)),
                one_or_infinite => one_or_infinite,
            },
            SortKind::Datatype { .. } => {
                layout.parts.iter().try_fold(0u32, |sum, fields| sum.checked_add(product(fields)?))
            }
            SortKind::Declared { .. } => self.datatypes.sizes.get(&sort).map(|size| size.get()),
            SortKind::Int | SortKind::Real => None,
        };
        let (found, layout) = ((depths.min(), cardinality), &mut new[at]);
        let is_changed = found != (layout.shallowest, layout.cardinality);
        (layout.shallowest, layout.cardinality) = found;
        is_changed
    }
}

/// Whether values of `outer` are built from the new sort `inner`.
fn holds(new: &Layouts, outer: Sort, inner: Sort) -> bool {
    let (mut pending, mut seen) = (vec![outer], FxHashSet::default());
    while let Some(sort) = pending.pop() {
        let parts = new.get(&sort).into_iter().flat_map(|layout| layout.parts.iter().flatten());
        pending.extend(parts.filter(|&&part| seen.insert(part)));
    }
    seen.contains(&inner)
}
