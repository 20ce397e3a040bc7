//! Drops proposed bindings until no constant is defined in terms of itself.

use crate::normalize::Normalizer;
use probant_format::{Term, Terms};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    OnPath,
    Done,
}

/// Depth-first search from each of `variables`, through the values in `proposed`. A cycle is cut
/// at the last binding on the path, which is always part of it.
pub(crate) fn break_cycles(
    terms: &Terms,
    normalizer: &Normalizer,
    variables: impl Iterator<Item = Term>,
    proposed: &mut FxHashMap<Term, Term>,
) {
    let mut marks = FxHashMap::<Term, Mark>::default();
    // Each term with the number of its successors that have been seen to.
    let mut path: Vec<(Term, usize)> = Vec::new();
    for variable in variables {
        if *marks.entry(variable).or_insert(Mark::New) != Mark::New {
            continue;
        }
        marks.insert(variable, Mark::OnPath);
        path.push((variable, 0));
        while let Some((term, seen)) = path.last_mut() {
            let successors = match terms.args(*term) {
                [] => proposed.get(term).map(std::slice::from_ref).unwrap_or_default(),
                args => args,
            };
            let Some(next) = successors.get(*seen).map(|next| next.positive()) else {
                marks.insert(*term, Mark::Done);
                path.pop();
                continue;
            };
            *seen += 1;
            let is_leaf = terms.args(next).is_empty() && !proposed.contains_key(&next);
            if is_leaf || normalizer.is_settled(next) {
                continue;
            }
            let mark = marks.entry(next).or_insert(Mark::New);
            match *mark {
                Mark::Done => {}
                Mark::New => {
                    *mark = Mark::OnPath;
                    path.push((next, 0));
                }
                Mark::OnPath => {
                    while let Some((abandoned, _)) = path.pop() {
                        let was_bound = proposed.remove(&abandoned).is_some();
                        marks.insert(abandoned, if was_bound { Mark::Done } else { Mark::New });
                        if was_bound {
                            break;
                        }
                    }
                }
            }
        }
    }
}
