//! Finds the two rows that the last adder of a compressor tree adds.
//!
//! A look-ahead adder makes polynomials explode, but the search compares it with a ripple-carry one
//! easily. So the algebra starts from its inputs (Kaufmann, Biere and Kauers, 2019).

use super::netlist::Netlist;
use super::signals::Signals;
use probant_format::circuit::Gates;
use probant_format::{Term, Terms};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// So many readings of the lower columns are followed up.
const MOST_READINGS: usize = 64;
/// The carry into the last column is looked for beneath so many levels of parities.
const PARITY_DEPTH: u32 = 8;
/// An adder has at least so many columns with two inputs.
const FEWEST_PAIRS: usize = 3;

#[derive(Clone, Default)]
struct Reading {
    columns: Vec<[Term; 2]>,
    /// The values of the carry out of them.
    carry: u128,
    pairs: usize,
}

/// Pairs of literals, the least significant first, whose sum has the values of `bits`.
pub(super) fn columns(
    terms: &mut Terms,
    signals: &Signals,
    bits: &[Term],
) -> Option<Vec<[Term; 2]>> {
    let netlist = Netlist::beneath(terms, bits)?;
    let inputs = netlist.gates.iter().flat_map(|&gate| terms.args(gate));
    let mut named: FxHashMap<u128, Term> = FxHashMap::default();
    for &literal in [Term::TRUE].iter().chain(inputs).chain(bits) {
        for literal in [literal, !literal] {
            let known = named.entry(signals.of(literal)).or_insert(literal);
            *known = literal.min(*known);
        }
    }
    let mut readings = vec![Reading::default()];
    let (&top, lower) = bits.split_last()?;
    for &bit in lower {
        let mut longer = Vec::new();
        for reading in &readings {
            let Some(&half) = named.get(&(signals.of(bit) ^ reading.carry)) else { continue };
            let pairs = netlist.halves(half).chain([[half, Term::FALSE]]);
            for [a, b] in pairs.flat_map(|[a, b]| [[a, b], [!a, !b]]) {
                let (x, y, mut next) = (signals.of(a), signals.of(b), reading.clone());
                next.carry = x & y | (x ^ y) & reading.carry;
                next.pairs += usize::from(b.positive() != Term::TRUE);
                next.columns.push([a, b]);
                longer.push(next);
            }
        }
        longer.sort_by_key(|reading| (reading.carry, Reverse(reading.pairs)));
        longer.dedup_by_key(|reading| reading.carry);
        longer.sort_by_key(|reading| Reverse(reading.pairs));
        longer.truncate(MOST_READINGS);
        readings = longer;
    }
    // No carry leaves the last column, so its inputs are often summed in any order.
    readings.retain(|reading| reading.pairs >= FEWEST_PAIRS);
    let (mut columns, inputs) =
        readings.into_iter().find_map(|Reading { columns, carry, .. }| {
            let half = named.get(&(signals.of(top) ^ carry)).map(|&half| vec![half]);
            Some((columns, half.or_else(|| beside(&netlist, signals, top, carry, PARITY_DEPTH))?))
        })?;
    let half = inputs.into_iter().fold(Term::FALSE, |all, next| Gates(terms).xor(all, next));
    columns.push([half, Term::FALSE]);
    Some(columns)
}

/// Literals whose parity with `carry` is that of `literal`.
fn beside(
    netlist: &Netlist,
    signals: &Signals,
    literal: Term,
    carry: u128,
    depth: u32,
) -> Option<Vec<Term>> {
    if [carry, !carry].contains(&signals.of(literal)) {
        return Some(vec![Term::from(signals.of(literal) != carry)]);
    }
    let (depth, [a, b]) = (depth.checked_sub(1)?, netlist.halves(literal).next()?);
    [[a, b], [b, a]].into_iter().find_map(|[inner, other]| {
        Some([beside(netlist, signals, inner, carry, depth)?, vec![other]].concat())
    })
}
