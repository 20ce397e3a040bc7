//! Equivalent literals: the strongly connected components of the binary implication graph
//! (Aspvall, Plass and Tarjan, 1979), found by Tarjan's algorithm with a stack of its own.

use super::classes::Classes;
use crate::formula::{Context, Formula};
use crate::table::ByLit;
use probant_base::{Lit, Proof};
use probant_format::ClauseId;

const UNVISITED: u32 = 0;
const DONE: u32 = u32::MAX;

/// The classes of a formula without assigned literals. May refute it instead.
pub fn find_equivalences(formula: &mut Formula, context: &mut Context<'_>) -> Classes {
    let mut classes = Classes::new(formula);
    let mut paths = Paths {
        pending: ByLit::filled(formula.var_count(), false),
        proofs: ByLit::filled(formula.var_count(), Proof::NONE),
    };
    for component in components(formula) {
        let root = component.iter().copied().min_by_key(|lit| Classes::rank(formula, lit.var()));
        let Some(root) = root else { continue };
        if component.contains(&!root) {
            // The root implies its negation, and propagating that ends in a conflict.
            paths.prove_from(formula, context.proof, root, component.iter().copied());
            formula.add_unit(context, !root, paths.proofs[!root]);
            formula.propagate_units(context);
            break;
        }
        // Each component has a mirror image, and one of the two is enough.
        if root.is_negated() {
            continue;
        }
        paths.prove_from(formula, context.proof, root, component.iter().copied());
        paths.prove_from(formula, context.proof, !root, component.iter().map(|&lit| !lit));
        for &lit in component.iter().filter(|&&lit| lit != root) {
            classes.merge(formula, [root, lit], [paths.proofs[lit], paths.proofs[!lit]]);
        }
    }
    classes
}

/// The components of more than one literal.
fn components(formula: &Formula) -> Vec<Vec<Lit>> {
    // For a literal on `open`, the lowest height on that stack that it is known to reach.
    let mut low = ByLit::filled(formula.var_count(), UNVISITED);
    let (mut open, mut found) = (Vec::new(), Vec::new());
    // Each literal being searched, with its height and the index of its next watch.
    let mut path: Vec<(Lit, u32, usize)> = Vec::new();
    for start in formula.lits() {
        let mut entering = (low[start] == UNVISITED).then_some(start);
        loop {
            if let Some(lit) = entering.take() {
                open.push(lit);
                low[lit] = open.len() as u32;
                path.push((lit, low[lit], 0));
            }
            let Some((lit, height, next)) = path.last_mut() else { break };
            for watch in &formula.watches.of(!*lit)[*next..] {
                if watch.reason.is_binary() {
                    if low[watch.blocker] == UNVISITED {
                        entering = Some(watch.blocker);
                        break;
                    }
                    low[*lit] = low[*lit].min(low[watch.blocker]);
                }
                *next += 1;
            }
            if entering.is_some() {
                continue;
            }
            if low[*lit] == *height {
                let component = &open[*height as usize - 1..];
                component.iter().for_each(|&member| low[member] = DONE);
                if component.len() > 1 {
                    found.push(component.to_vec());
                }
                open.truncate(*height as usize - 1);
            }
            path.pop();
        }
    }
    found
}

struct Paths {
    /// The members that are not reached yet; all false between calls.
    pending: ByLit<bool>,
    /// For each member, the proof that the root implies it.
    proofs: ByLit<ClauseId>,
}

impl Paths {
    /// Breadth first, so that each implication takes one step from an earlier one.
    fn prove_from(
        &mut self,
        formula: &Formula,
        proof: &mut Proof,
        root: Lit,
        members: impl Iterator<Item = Lit>,
    ) {
        members.for_each(|lit| self.pending[lit] = lit != root);
        let mut queue = std::collections::VecDeque::from([root]);
        while let Some(from) = queue.pop_front() {
            for watch in formula.watches.of(!from).iter().filter(|watch| watch.reason.is_binary()) {
                let to = watch.blocker;
                if !std::mem::take(&mut self.pending[to]) {
                    continue;
                }
                let hints = [self.proofs[from], formula.arena.id(watch.reason.clause())];
                let hints = &hints[usize::from(from == root)..];
                if to == !root {
                    self.proofs[to] = formula.derive_later(proof, &[to], hints);
                    return;
                }
                self.proofs[to] = formula.derive_later(proof, &[!root, to], hints);
                queue.push_back(to);
            }
        }
    }
}
