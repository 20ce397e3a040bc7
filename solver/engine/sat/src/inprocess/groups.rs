//! Groups of irredundant clauses over the same variables, where parities and choices are found.

use crate::formula::{Arena, ClauseRef};
use probant_base::{Lit, Var};
use smallvec::SmallVec;

pub struct Group<'a> {
    /// In ascending order.
    pub vars: &'a [Var],
    /// The clause in which variable `i` is negated if bit `i` of the index is set.
    pub by_signs: &'a [Option<ClauseRef>],
}

impl Group<'_> {
    /// If the group fixes the parity of its true variables: whether that is odd, and the clauses.
    pub fn parity(&self) -> Option<(bool, impl Iterator<Item = ClauseRef> + Clone)> {
        // A clause excludes the assignment in which just its negated variables are true.
        let excluding = |odd: bool| {
            let fits = move |(signs, _): &(usize, _)| (signs.count_ones() % 2 == 1) == odd;
            self.by_signs.iter().enumerate().filter(fits).map(|(_, &clause)| clause)
        };
        let odd = [true, false].into_iter().find(|&odd| excluding(!odd).all(|c| c.is_some()))?;
        Some((odd, excluding(!odd).flatten()))
    }
}

/// Visits the groups of three to `max_size` variables that have at least two ternary clauses, or
/// enough longer ones for a parity.
pub fn for_each_group(arena: &Arena, max_size: usize, mut visit: impl FnMut(Group<'_>)) {
    let sorted = |clause| {
        let mut lits = SmallVec::<[Lit; 8]>::from_slice(arena.lits(clause));
        lits.sort_unstable();
        lits
    };
    let mut by_signs = Vec::new();
    for group in candidates(arena, max_size).chunk_by(|a, b| a >> 32 == b >> 32) {
        let clauses = group.iter().map(|&entry| ClauseRef(entry as u32));
        let first = ClauseRef(group[0] as u32);
        if group.len() < least_clauses(arena.size(first)) {
            continue;
        }
        let vars: SmallVec<[Var; 8]> = sorted(first).iter().map(|lit| lit.var()).collect();
        by_signs.clear();
        by_signs.resize(1 << vars.len(), None);
        for (clause, lits) in clauses.map(|clause| (clause, sorted(clause))) {
            if lits.iter().map(|lit| lit.var()).eq(vars.iter().copied()) {
                let signs =
                    lits.iter().rfold(0, |bits, lit| bits << 1 | usize::from(lit.is_negated()));
                by_signs[signs] = Some(clause);
            }
        }
        visit(Group { vars: &vars, by_signs: &by_signs });
    }
}

fn least_clauses(size: usize) -> usize {
    if size == 3 { 2 } else { 1 << (size - 1) }
}

/// The clauses that may be in a group, each under the hash of its variables, sorted.
fn candidates(arena: &Arena, max_size: usize) -> Vec<u64> {
    let entry = |clause: ClauseRef| {
        let scatter = |lit: &Lit| u64::from(lit.var().0 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = arena.lits(clause).iter().map(scatter).fold(0, |hash, x| hash ^ x ^ x << 29);
        hash >> 32 << 32 | u64::from(clause.0)
    };
    let fits = |&c: &ClauseRef| (3..=max_size).contains(&arena.size(c)) && !arena.is_redundant(c);
    let mut entries: Vec<u64> = arena.clauses().filter(fits).map(entry).collect();
    let mut counts = vec![0u8; (4 * entries.len()).next_power_of_two()];
    let mask = counts.len() - 1;
    for entry in &entries {
        let count = &mut counts[(entry >> 32) as usize & mask];
        *count = count.saturating_add(1);
    }
    entries.retain(|&entry| {
        let least = least_clauses(arena.size(ClauseRef(entry as u32)));
        usize::from(counts[(entry >> 32) as usize & mask]) >= least
    });
    entries.sort_unstable();
    entries
}
