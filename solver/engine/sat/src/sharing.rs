//! Learned clauses on their way to and from other engines that work on the same problem.

use crate::engine::Engine;
use crate::formula::{Context, Flag};
use probant_base::Lit;
use probant_format::ClauseId;

impl Engine {
    /// How many literals are true at level 0.
    pub fn unit_count(&self) -> usize {
        self.formula.trail.end_of(0)
    }

    /// One of those literals, with the proof of its unit clause. They keep their positions.
    pub fn unit(&mut self, context: &mut Context<'_>, position: usize) -> (Lit, ClauseId) {
        let lit = self.formula.trail.lits[position];
        (lit, self.formula.unit(context, lit.var()))
    }

    /// Shows `take` each learned clause, with its glue and proof, that it has not taken yet. One
    /// that it leaves may be shown again, as its glue may fall.
    pub fn offer(&mut self, mut take: impl FnMut(&Engine, &[Lit], u32, ClauseId) -> bool) {
        let mut cursor = self.formula.arena.unoffered;
        while let Some(clause) = self.formula.arena.next(&mut cursor) {
            let arena = &self.formula.arena;
            if arena.is_redundant(clause)
                && !arena.has(clause, Flag::SHARED)
                && take(self, arena.lits(clause), arena.glue(clause), arena.id(clause))
            {
                self.formula.arena.set(clause, Flag::SHARED, true);
            }
        }
        self.formula.arena.unoffered = cursor;
    }

    /// Whether a clause is worth having: it is not true for good, and brings back no variable.
    pub fn can_use(&self, lits: &[Lit]) -> bool {
        lits.iter().all(|&lit| {
            !self.formula.roles[lit.var()].eliminated && self.root_value(lit) != Some(true)
        })
    }

    /// Adds a clause that another engine has learned, and that [`Engine::can_use`] accepts.
    pub fn adopt(&mut self, lits: &[Lit], glue: u32, id: ClauseId) {
        let mut cursor = self.formula.arena.end();
        self.incoming.push(&mut self.formula, lits, id, Some(glue));
        if let Some(clause) = self.formula.arena.next(&mut cursor) {
            self.formula.arena.set(clause, Flag::SHARED, true);
        }
    }
}
