//! The gates beneath some bits, and the adders among them, found by their cuts of three inputs.

use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

/// Larger netlists, longer lists of cuts and larger cones over a cut are not looked at.
const MAX_GATES: usize = 1 << 15;
const MAX_CUTS: usize = 16;
const MAX_CONE: usize = 24;
/// The truth tables of three inputs.
const INPUTS: [u128; 3] = [0xaa, 0xcc, 0xf0];

/// Positive terms, in ascending order, that determine a gate.
type Cut = SmallVec<[Term; 3]>;

/// What a gate computes from some literals.
#[derive(Clone)]
pub(super) enum Shape {
    And(Vec<Term>),
    Parity(Cut),
    Majority(Cut),
    Choice(Vec<Term>),
}

impl Shape {
    pub fn inputs(&self) -> &[Term] {
        match self {
            Shape::And(inputs) | Shape::Choice(inputs) => inputs,
            Shape::Parity(inputs) | Shape::Majority(inputs) => inputs,
        }
    }
}

pub(super) fn is_gate(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::And | Op::Eq | Op::Ite)
        && terms.args(term).last().is_some_and(|&arg| terms.sort(arg) == Sort::BOOL)
}

/// The values of `gate` at 128 points, from those of its positive arguments.
pub(super) fn simulate(terms: &Terms, gate: Term, of: impl Fn(Term) -> u128) -> u128 {
    let value = |&arg: &Term| if arg.is_negated() { !of(!arg) } else { of(arg) };
    match (terms.op(gate), terms.args(gate)) {
        (Op::Eq, [a, b]) => !(value(a) ^ value(b)),
        (Op::Ite, [c, a, b]) => value(c) & value(a) | !value(c) & value(b),
        (_, args) => args.iter().map(value).fold(!0, |all, next| all & next),
    }
}

/// The gates in and beneath `roots` down to `leaves`, each after its inputs, if at most `limit`.
pub(super) fn cone(
    terms: &Terms,
    roots: &[Term],
    leaves: &[Term],
    limit: usize,
) -> Option<Vec<Term>> {
    let (mut pending, mut seen, mut gates) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop().map(Term::positive) {
        if is_gate(terms, term) && !leaves.contains(&term) && seen.insert(term) {
            gates.push(term);
            pending.extend_from_slice(terms.args(term));
            if gates.len() > limit {
                return None;
            }
        }
    }
    gates.sort_unstable();
    Some(gates)
}

/// `gate` as the parity or the majority of its cut, with each input in the polarity that fits.
fn classify(terms: &Terms, gate: Term, cut: &Cut) -> Option<Shape> {
    let mut tables: SmallVec<[(Term, u128); 16]> = cut.iter().copied().zip(INPUTS).collect();
    for inner in cone(terms, &[gate], cut, MAX_CONE)? {
        let of =
            |arg: Term| tables.iter().find(|(it, _)| *it == arg).map_or(!0, |&(_, table)| table);
        tables.push((inner, simulate(terms, inner, of)));
    }
    let table = tables.last()?.1 as u8;
    (0..1 << cut.len()).find_map(|flips: u8| {
        let is_flipped = |at: usize| flips >> at & 1 == 1;
        let [a, b, c] =
            [0, 1, 2].map(|at| if is_flipped(at) { !INPUTS[at] } else { INPUTS[at] } as u8);
        let literals =
            || cut.iter().enumerate().map(|(at, it)| it.negated_if(is_flipped(at))).collect();
        match cut.len() {
            2 if table == a ^ b => Some(Shape::Parity(literals())),
            3 if table == a ^ b ^ c => Some(Shape::Parity(literals())),
            3 if table == a & b | a & c | b & c => Some(Shape::Majority(literals())),
            _ => None,
        }
    })
}

pub(super) struct Netlist {
    /// Each after its inputs.
    pub gates: Vec<Term>,
    /// The cuts over which a gate is a parity or a majority, the nearest first.
    matches: FxHashMap<Term, Vec<(Cut, Shape)>>,
    /// Whether a cut of three has a parity, and whether a majority.
    adders: FxHashMap<Cut, [bool; 2]>,
}

impl Netlist {
    pub fn beneath(terms: &Terms, bits: &[Term]) -> Option<Netlist> {
        let gates = cone(terms, bits, &[], MAX_GATES)?;
        let mut netlist =
            Netlist { gates, matches: FxHashMap::default(), adders: FxHashMap::default() };
        let mut cuts: FxHashMap<Term, Vec<Cut>> = FxHashMap::default();
        for &gate in &netlist.gates {
            let mut own = vec![Cut::new()];
            for arg in
                terms.args(gate).iter().map(|arg| arg.positive()).filter(|&arg| arg != Term::TRUE)
            {
                let alone = [smallvec![arg]];
                let below = alone.iter().chain(cuts.get(&arg).into_iter().flatten());
                own =
                    below.flat_map(|next| own.iter().filter_map(|cut| union(cut, next))).collect();
                own.sort_unstable_by(|a, b| {
                    a.len().cmp(&b.len()).then(b.iter().rev().cmp(a.iter().rev()))
                });
                own.dedup();
                own.truncate(MAX_CUTS);
            }
            for cut in own.iter().filter(|cut| cut.len() > 1) {
                let Some(shape) = classify(terms, gate, cut) else { continue };
                let is_majority = matches!(shape, Shape::Majority(_));
                // The carries of two half adders in a row meet in a third, and stay that.
                if is_majority && terms.op(gate) == Op::Eq {
                    continue;
                }
                netlist.adders.entry(cut.clone()).or_default()[usize::from(is_majority)] = true;
                netlist.matches.entry(gate).or_default().push((cut.clone(), shape));
            }
            cuts.insert(gate, own);
        }
        Some(netlist)
    }

    /// The pairs of literals whose parity is `literal`.
    pub fn halves(&self, literal: Term) -> impl Iterator<Item = [Term; 2]> {
        let matches = self.matches.get(&literal.positive()).into_iter().flatten();
        matches.filter_map(move |(_, shape)| match *shape.inputs() {
            [a, b] => Some([a.negated_if(literal.is_negated()), b]),
            _ => None,
        })
    }

    /// The sum and the carry of a full adder are both given over its three inputs, so that what is
    /// not linear in them cancels at once.
    pub fn shape(&self, terms: &Terms, gate: Term) -> Shape {
        let matches = || self.matches.get(&gate).into_iter().flatten();
        let full = matches().find(|(cut, _)| self.adders[cut] == [true; 2]);
        match (
            full.or_else(|| matches().find(|(cut, _)| cut.len() == 2)),
            terms.op(gate),
            terms.args(gate),
        ) {
            (Some((_, shape)), ..) => shape.clone(),
            (_, Op::Eq, &[a, b]) => Shape::Parity(smallvec![!a, b]),
            (_, Op::Ite, args) => Shape::Choice(args.to_vec()),
            (.., args) => Shape::And(args.to_vec()),
        }
    }
}

fn union(left: &Cut, right: &Cut) -> Option<Cut> {
    let mut all = left.clone();
    for &leaf in right {
        if let Err(position) = all.binary_search(&leaf) {
            if all.len() == 3 {
                return None;
            }
            all.insert(position, leaf);
        }
    }
    Some(all)
}
