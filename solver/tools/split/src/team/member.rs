//! One search in a team: it works on a cube, and pauses often to exchange clauses with the others.
//!
//! Invariant: a selector stands for more than its term does and is made false when its scope ends,
//! so no clause is taken in that has one of the caller's assumptions unnegated.

use super::board::{Batch, Board, Shared};
use crate::keys::{Key, Keys};
use crate::merge::Lane;
use probant_base::{Lit, Proof, Stats, Stop};
use probant_format::ClauseId;
use probant_sat::{Context, Engine, Partner, Status};
use std::sync::Arc;

/// The conflicts between two exchanges.
const STRETCH: u64 = 50;
/// The largest glue and length of a clause that is sent.
const MOST_GLUE: u32 = 6;
const MOST_LITERALS: usize = 30;
/// What a call of the engine counts as. A theory may make many without any conflict.
const CONFLICTS_PER_CALL: u64 = 2;

/// Asked at each pause until it says that the helpers have been started.
pub(super) type Summons = Box<dyn FnMut(&Proof) -> bool + Send>;

pub(super) struct Member {
    /// The leader is 0.
    number: usize,
    board: Arc<Board>,
    lane: Option<Lane>,
    keys: Keys,
    /// Set while the leader is alone.
    summons: Option<Summons>,
    cube: Vec<Key>,
    /// For how many conflicts another member has had the same cube.
    crowded: u64,
    /// The engine's count of conflicts at which the next exchange is due.
    due_at: u64,
    /// How many of the engine's units need not be sent. Those from before the first pause are
    /// mostly the problem's own, which everyone has.
    sent_units: Option<usize>,
    imported: u64,
    splits: u64,
}

impl Member {
    pub fn new(
        number: usize,
        board: Arc<Board>,
        lane: Option<Lane>,
        keys: Keys,
        summons: Option<Summons>,
    ) -> Member {
        let (cube, crowded, sent_units, imported, splits) = Default::default();
        Member {
            number,
            board,
            lane,
            keys,
            summons,
            cube,
            crowded,
            due_at: STRETCH,
            sent_units,
            imported,
            splits,
        }
    }

    fn exchange(&mut self, engine: &mut Engine, context: &mut Context<'_>, assumptions: &[Lit]) {
        self.due_at = engine.conflicts() + STRETCH;
        self.sent_units.get_or_insert(engine.unit_count());
        self.summons.take_if(|summon| summon(context.proof));
        if self.summons.is_some() {
            return;
        }
        self.keys.list(engine, &context.proof.terms, assumptions);
        self.export(engine, context);
        let news = self.board.read(self.number);
        for batch in &news.batches {
            self.import(engine, context.proof, batch, assumptions);
        }
        self.sent_units = Some(engine.unit_count());
        let is_same = news.is_cube_shared && news.cube == self.cube;
        (self.cube, self.crowded) = (news.cube, if is_same { self.crowded + STRETCH } else { 0 });
    }

    fn export(&mut self, engine: &mut Engine, context: &mut Context<'_>) {
        let (mut clauses, mut ids) = (Vec::new(), Vec::new());
        for position in self.sent_units.unwrap_or(0)..engine.unit_count() {
            let (lit, id) = engine.unit(context, position);
            if let Some(key) = self.keys.of_lit(engine, &context.proof.terms, lit) {
                clauses.push(Shared { keys: vec![key], glue: Some(0) });
                ids.push(id);
            }
        }
        engine.offer(|engine, lits, glue, id| {
            let is_short = glue <= MOST_GLUE && lits.len() <= MOST_LITERALS;
            let keys = is_short.then(|| self.keys.of_lits(engine, &context.proof.terms, lits));
            let Some(keys) = keys.flatten() else { return false };
            clauses.push(Shared { keys, glue: Some(glue) });
            ids.push(id);
            true
        });
        if !clauses.is_empty() {
            self.board.post(self.number, self.batch(context.proof, clauses, ids));
        }
    }

    fn batch(&self, proof: &mut Proof, mut clauses: Vec<Shared>, ids: Vec<ClauseId>) -> Batch {
        let held = self.lane.as_ref().and_then(|lane| lane.export(proof, ids));
        if self.lane.is_some() && held.is_none() {
            clauses.clear();
        }
        Batch { clauses, held }
    }

    fn import(&mut self, engine: &mut Engine, proof: &mut Proof, batch: &Batch, assumed: &[Lit]) {
        let (mut taken, mut slots) = (Vec::new(), Vec::new());
        for (position, Shared { keys, glue }) in batch.clauses.iter().enumerate() {
            let lits: Option<Vec<Lit>> = keys.iter().map(|&key| self.keys.lit(key)).collect();
            let lits = lits.filter(|lits| !lits.iter().any(|lit| assumed.contains(lit)));
            if let Some(lits) = lits.filter(|lits| glue.is_none() || engine.can_use(lits)) {
                taken.push((lits, *glue));
                slots.extend(batch.held.as_ref().map(|held| held.slots[position]));
            }
        }
        self.imported += taken.len() as u64;
        let ids = match &self.lane {
            Some(lane) => lane.import(proof, &slots),
            None => vec![Proof::NONE; taken.len()],
        };
        for ((lits, glue), id) in taken.into_iter().zip(ids) {
            match glue {
                // It has yet to show that it is of use here.
                Some(glue) => engine.adopt(&lits, glue + 1, id),
                None => engine.add_clause(&lits, id),
            }
        }
    }

    fn split(&mut self, engine: &mut Engine, context: &mut Context<'_>) {
        self.crowded = 0;
        if let Some(key) = self.keys.splitting(engine, context, |_| true) {
            self.splits += u64::from(self.board.split(&self.cube, key));
        }
    }

    /// Tells all that `failed`, some of which are the caller's `assumptions`, cannot all hold.
    fn announce(
        &mut self,
        engine: &Engine,
        proof: &mut Proof,
        (failed, id): (&[Lit], ClauseId),
        assumptions: &[Lit],
    ) {
        let keys = self.keys.of_lits(engine, &proof.terms, failed).expect("assumptions have keys");
        let clause = Shared { keys: keys.iter().map(|key| -key).collect(), glue: None };
        let own = keys.iter().zip(failed).filter(|(_, lit)| !assumptions.contains(lit));
        let cube: Vec<Key> = own.map(|(key, _)| *key).collect();
        self.board.refute(&cube, self.batch(proof, vec![clause], vec![id]));
    }
}

impl Partner for Member {
    fn solve(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
        assumptions: &[Lit],
        stop: &Stop,
    ) -> Status {
        if self.number == 0 && self.board.is_dismissed() {
            return engine.solve_until(context, assumptions, u64::MAX, stop);
        }
        self.due_at = self.due_at.saturating_sub(CONFLICTS_PER_CALL);
        loop {
            if self.board.is_halted() {
                return Status::Stopped;
            }
            if engine.conflicts() >= self.due_at {
                self.exchange(engine, context, assumptions);
            }
            let assumed = self.keys.assuming(assumptions, &self.cube);
            match engine.solve_until(context, &assumed, self.due_at, stop) {
                Status::Paused if engine.conflicts() >= self.due_at => {
                    if self.crowded >= self.board.patience {
                        self.split(engine, context);
                    }
                }
                Status::Unsat { failed, id } => {
                    let is_final = failed.iter().all(|lit| assumptions.contains(lit));
                    if is_final && self.number == 0 {
                        return Status::Unsat { failed, id };
                    }
                    self.announce(engine, context.proof, (&failed, id), assumptions);
                    if is_final {
                        return Status::Stopped;
                    }
                    self.due_at = 0;
                }
                status => return status,
            }
        }
    }

    fn report(&self, stats: &mut Stats) {
        if self.summons.is_none() {
            stats.add("imported-clauses", self.imported);
            stats.add("cube-splits", self.splits);
        }
    }
}
