//! Classes of equivalent literals with their proofs, and the substitution of representatives.
//!
//! Invariant: a literal that is not its own parent has a proved *link* `¬lit ∨ parent`, and the
//! parent of its negation is the negation of its parent.

use super::reconstruct::Eliminated;
use crate::formula::{ClauseRef, Context, Formula};
use crate::table::ByLit;
use probant_base::{Lit, Proof, Var};
use probant_format::ClauseId;
use smallvec::SmallVec;

pub struct Classes {
    parents: ByLit<Lit>,
    links: ByLit<ClauseId>,
    /// The variables that are not representatives.
    merged: Vec<Var>,
}

impl Classes {
    pub fn new(formula: &Formula) -> Classes {
        let mut parents = ByLit::filled(formula.var_count(), Lit(0));
        formula.lits().for_each(|lit| parents[lit] = lit);
        let links = ByLit::filled(formula.var_count(), Proof::NONE);
        Classes { parents, links, merged: Vec::new() }
    }

    /// The lower a variable's rank, the better a representative it makes.
    pub fn rank(formula: &Formula, var: Var) -> (bool, Var) {
        (!formula.roles[var].frozen, var)
    }

    #[inline]
    pub fn is_representative(&self, lit: Lit) -> bool {
        self.parents[lit] == lit
    }

    /// The variables that others were merged into.
    pub fn parents(&self) -> impl Iterator<Item = Var> {
        self.merged.iter().map(|var| self.parents[var.positive()].var())
    }

    /// The proof of `¬lit ∨ representative`, right after [`Classes::find`].
    pub fn link(&self, lit: Lit) -> ClauseId {
        self.links[lit]
    }

    /// The representative of `lit`, to which it is linked directly from now on.
    #[inline]
    pub fn find(&mut self, formula: &Formula, proof: &mut Proof, lit: Lit) -> Lit {
        if !self.is_representative(self.parents[lit]) {
            self.compress(formula, proof, lit);
        }
        self.parents[lit]
    }

    fn compress(&mut self, formula: &Formula, proof: &mut Proof, mut lit: Lit) {
        let mut path: SmallVec<[Lit; 8]> = SmallVec::new();
        while !self.is_representative(self.parents[lit]) {
            path.push(lit);
            lit = self.parents[lit];
        }
        for lit in path.into_iter().rev().flat_map(|lit| [lit, !lit]) {
            let parent = self.parents[lit];
            let (root, hints) = (self.parents[parent], [self.links[lit], self.links[parent]]);
            self.links[lit] = formula.derive_later(proof, &[!lit, root], &hints);
            self.parents[lit] = root;
            proof.delete(hints[0]);
        }
    }

    /// Joins two representatives, given proofs of `¬a ∨ b` and `a ∨ ¬b`, which it takes over.
    /// Returns the one that is no representative any more.
    pub fn merge(
        &mut self,
        formula: &Formula,
        [a, b]: [Lit; 2],
        [forth, back]: [ClauseId; 2],
    ) -> Lit {
        let keeps_b = Classes::rank(formula, b.var()) < Classes::rank(formula, a.var());
        let (child, parent, links) =
            if keeps_b { (a, b, (forth, back)) } else { (b, a, (back, forth)) };
        (self.parents[child], self.parents[!child]) = (parent, !parent);
        (self.links[child], self.links[!child]) = links;
        self.merged.push(child.var());
        child
    }

    /// Puts representatives into a clause that is not watched. It may become garbage.
    pub fn rewrite(&mut self, formula: &mut Formula, context: &mut Context<'_>, clause: ClauseRef) {
        let mut lits: SmallVec<[Lit; 16]> = SmallVec::new();
        let mut hints: SmallVec<[ClauseId; 8]> = SmallVec::new();
        for &lit in formula.arena.lits(clause) {
            lits.push(self.find(formula, context.proof, lit));
            if !self.is_representative(lit) {
                hints.push(self.links[lit]);
            }
        }
        lits.sort_unstable();
        lits.dedup();
        if lits.windows(2).any(|pair| pair[0] == !pair[1]) {
            return formula.delete(context.proof, clause);
        }
        hints.push(formula.arena.id(clause));
        let id = formula.derive_later(context.proof, &lits, &hints);
        formula.strengthen(context, clause, &lits, id);
    }

    /// Rewrites all clauses, and eliminates the merged variables that are not frozen. Returns how
    /// many those are, or `None` if nothing changed; otherwise the watches are stale.
    pub fn substitute(
        mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        eliminated: &mut Eliminated,
    ) -> Option<u64> {
        let merged = std::mem::take(&mut self.merged);
        if merged.is_empty() || formula.is_refuted() {
            return None;
        }
        for var in &merged {
            self.find(formula, context.proof, var.positive());
        }
        let mut cursor = ClauseRef(0);
        while let Some(clause) = formula.arena.next(&mut cursor) {
            if !formula.arena.lits(clause).iter().all(|&lit| self.is_representative(lit)) {
                self.rewrite(formula, context, clause);
            }
        }
        let before = formula.eliminated;
        for var in merged {
            let links = [var.positive(), !var.positive()]
                .map(|lit| ([!lit, self.parents[lit]], self.links[lit]));
            if formula.roles[var].frozen || formula.trail.is_assigned(var) {
                links.iter().for_each(|(lits, id)| _ = formula.arena.push(lits, *id, None));
                formula.expect_assigned_literals();
            } else {
                eliminated.open(formula, var);
                links.iter().for_each(|(lits, id)| eliminated.save(lits, *id));
            }
        }
        Some((formula.eliminated - before) as u64)
    }
}
