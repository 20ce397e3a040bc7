//! Finds, among the clauses of one variable, those of a gate that defines it: an equivalence or a
//! conjunction, an if-then-else, or a parity (Eén and Biere, 2005).

use crate::formula::{Arena, ClauseRef};
use crate::table::ByLit;
use probant_base::Lit;
use smallvec::SmallVec;

/// The search for if-then-else and parity gates compares pairs of clauses, so it needs a bound.
const MAX_PAIRED_CLAUSES: usize = 40;
const MAX_PARITY_SIZE: usize = 5;

/// The clauses that contain a literal, and those that contain its negation.
pub type Sides = [Vec<ClauseRef>; 2];

/// The indices of a gate's clauses in each side, ascending.
type Members = [SmallVec<[usize; 8]>; 2];

/// Moves a gate's clauses to the front of each side and counts them. `marked` is and stays clear.
pub fn find_definition(
    arena: &Arena,
    marked: &mut ByLit<bool>,
    pivot: Lit,
    sides: &mut Sides,
) -> Option<[usize; 2]> {
    let mirrored = |[first, second]: Members| [second, first];
    let few = sides[0].len() + sides[1].len() <= MAX_PAIRED_CLAUSES;
    let members = conjunction(arena, marked, pivot, &sides[0], &sides[1])
        .or_else(|| conjunction(arena, marked, !pivot, &sides[1], &sides[0]).map(mirrored))
        .or_else(|| few.then(|| choice(arena, pivot, sides).or_else(|| parity(arena, sides)))?)?;
    for (side, members) in sides.iter_mut().zip(&members) {
        members.iter().enumerate().for_each(|(front, &index)| side.swap(front, index));
    }
    Some(members.map(|members| members.len()))
}

/// `output ∨ ¬a ∨ ¬b ∨ …` among `long`, with `¬output ∨ a`, `¬output ∨ b`, … among `short`.
fn conjunction(
    arena: &Arena,
    marked: &mut ByLit<bool>,
    output: Lit,
    long: &[ClauseRef],
    short: &[ClauseRef],
) -> Option<Members> {
    let inputs =
        short.iter().enumerate().filter_map(|(index, &clause)| match *arena.lits(clause) {
            [first, second] => Some((index, if first == !output { second } else { first })),
            _ => None,
        });
    inputs.clone().next()?;
    inputs.clone().for_each(|(_, input)| marked[input] = true);
    let is_base = |&clause| arena.lits(clause).iter().all(|&lit| lit == output || marked[!lit]);
    let base = long.iter().position(is_base);
    inputs.clone().for_each(|(_, input)| marked[input] = false);
    let base = base?;
    let lits = arena.lits(long[base]);
    lits.iter().for_each(|&lit| marked[!lit] = lit != output);
    let used = inputs.filter(|&(_, input)| std::mem::take(&mut marked[input]));
    Some([SmallVec::from_slice(&[base]), used.map(|(index, _)| index).collect()])
}

/// `pivot ∨ c ∨ t` and `pivot ∨ ¬c ∨ e`, with `¬pivot ∨ c ∨ ¬t` and `¬pivot ∨ ¬c ∨ ¬e`.
fn choice(arena: &Arena, pivot: Lit, sides: &Sides) -> Option<Members> {
    let ternaries = |side: &[ClauseRef]| -> SmallVec<[(usize, [Lit; 2]); 16]> {
        let others = |(index, &clause): (usize, &ClauseRef)| match *arena.lits(clause) {
            [a, b, c] if a.var() == pivot.var() => Some((index, [b, c])),
            [a, b, c] => Some((index, if b.var() == pivot.var() { [a, c] } else { [a, b] })),
            _ => None,
        };
        side.iter().enumerate().filter_map(others).collect()
    };
    let (positive, negative) = (ternaries(&sides[0]), ternaries(&sides[1]));
    // Under the negation of the first of these, the pivot equals some literal.
    let mut halves: SmallVec<[(Lit, usize, usize); 8]> = SmallVec::new();
    for &(index, [a, b]) in &positive {
        for (guard, branch) in [(a, b), (b, a)] {
            let mirrors = |(_, lits): &&(_, _)| [[guard, !branch], [!branch, guard]].contains(lits);
            let Some(&(mirror, _)) = negative.iter().find(mirrors) else { continue };
            if let Some(&(_, earlier, its_mirror)) = halves.iter().find(|half| half.0 == !guard) {
                let pairs = [[earlier, index], [mirror.min(its_mirror), mirror.max(its_mirror)]];
                return Some(pairs.map(|pair| SmallVec::from_slice(&pair)));
            }
            halves.push((guard, index, mirror));
        }
    }
    None
}

/// All clauses over one set of variables whose numbers of negations have one parity.
fn parity(arena: &Arena, sides: &Sides) -> Option<Members> {
    sides[0].iter().find_map(|&base| {
        let lits = arena.lits(base);
        let needed = 1 << (lits.len().min(MAX_PARITY_SIZE) - 2);
        if !(4..=MAX_PARITY_SIZE).contains(&lits.len()) || sides[1].len() < needed {
            return None;
        }
        let flips = |clause: ClauseRef| {
            let others = Some(arena.lits(clause)).filter(|others| others.len() == lits.len())?;
            others.iter().try_fold(0u32, |flips, other| {
                let index = lits.iter().position(|lit| lit.var() == other.var())?;
                Some(flips | u32::from(lits[index] != *other) << index)
            })
        };
        let (mut members, mut found) = (Members::default(), 0u32);
        for (side, members) in sides.iter().zip(&mut members) {
            for (index, flips) in side.iter().map(|&clause| flips(clause)).enumerate() {
                if let Some(flips) = flips.filter(|flips| flips.count_ones() % 2 == 0)
                    && found & 1 << flips == 0
                {
                    found |= 1 << flips;
                    members.push(index);
                }
            }
            if members.len() < needed {
                return None;
            }
        }
        Some(members)
    })
}
