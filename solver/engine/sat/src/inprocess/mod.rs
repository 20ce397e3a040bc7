//! Simplification between stretches of search (Järvisalo, Heule and Biere, "Inprocessing Rules",
//! 2012).
//!
//! Every technique runs at level 0 on the clauses alone; the theory hears of new units afterwards.
//! A round waits until search has spent a multiple of what one pass over the clauses costs, and
//! each technique gets a share of those ticks, so easy problems never pay for any of this.

mod budget;
mod chain;
mod classes;
mod congruence;
mod definition;
mod eliminate;
mod equivalent;
mod extension;
mod factor;
mod gates;
mod gauss;
mod groups;
mod local;
mod lucky;
mod occurrences;
mod pigeons;
mod probe;
mod reconstruct;
mod schedule;
mod subsume;
mod sweep;
mod vivify;
mod walk;

pub use extension::Extension;
pub use schedule::Pace;

use crate::formula::{Context, Formula};
use crate::search::{Rephase, Searcher, Tiers};
use budget::Budget;
use classes::Classes;
use eliminate::Eliminator;
use local::Local;
use probant_base::{Stats, Stop};
use probe::Prober;
use reconstruct::Eliminated;
use schedule::Backoff;
use subsume::Subsumer;
use sweep::Sweeper;
use vivify::{Kind, Vivifier};

// Percentages of the ticks that search has spent since the last round.
const PROBE_SHARE: u64 = 2;
const CORE_SHARE: u64 = 8;
const MIDDLE_SHARE: u64 = 6;
const IRREDUNDANT_SHARE: u64 = 3;
const SWEEP_SHARE: u64 = 10;
const SUBSUMPTION_SHARE: u64 = 5;
const ELIMINATION_SHARE: u64 = 15;
const PIGEON_SHARE: u64 = 20;
const GAUSS_SHARE: u64 = 100;
const FACTOR_SHARE: u64 = 10;
const WALK_SHARE: u64 = 5;

// Further ticks per word of the arena, for techniques that gain little unless they finish.
const CONGRUENCE_PASSES: u64 = 20;
const GAUSS_PASSES: u64 = 1;
const FACTOR_PASSES: u64 = 2;
const SUBSUMPTION_PASSES: u64 = 1;
const ELIMINATION_PASSES: u64 = 10;

/// Factoring pays where it saves many clauses at once; small savings only hinder elimination.
const LEAST_SAVING: usize = 12;

pub struct Inprocessor {
    /// Overrides the pace that suits the formula.
    pub pace: Option<Pace>,
    pub eliminated: Eliminated,
    /// Present if new variables are allowed.
    pub extension: Option<Extension>,
    random: fastrand::Rng,
    rounds: u64,
    /// The search's conflicts and ticks at the latest round.
    last_round: (u64, u64),
    last_walk: u64,
    walks: u64,
    substituted: u64,
    congruent: u64,
    lucky: bool,
    /// How many pigeons a refutation by counting took.
    pigeons: usize,
    factored: u64,
    factoring: Backoff,
    closing: Backoff,
    probing: Backoff,
    sweeping: Backoff,
    local: Local,
    prober: Prober,
    vivifier: Vivifier,
    sweeper: Sweeper,
    subsumer: Subsumer,
    eliminator: Eliminator,
}

/// What one round works with.
struct Round<'a, 'b> {
    formula: &'a mut Formula,
    context: &'a mut Context<'b>,
    stop: &'a Stop,
    /// The ticks of which each technique gets a share.
    ticks: u64,
}

impl<'a> Round<'a, '_> {
    /// Clears the clauses of assigned literals. False if the round should end.
    fn goes_on(&mut self) -> bool {
        self.formula.flush_units(self.context) && !self.stop.is_due()
    }

    fn share(&self, percent: u64) -> Budget<'a> {
        Budget::new(self.formula, self.ticks * percent / 100, self.stop)
    }

    /// A share, and on top of it so many ticks per word of the arena.
    fn share_and_passes(&self, percent: u64, passes: u64) -> Budget<'a> {
        let words = u64::from(self.formula.arena.end().0);
        Budget::new(self.formula, self.ticks * percent / 100 + passes * words, self.stop)
    }
}

/// True if the saved phases are a model now.
fn is_lucky(round: &mut Round<'_, '_>, searcher: &mut Searcher) -> bool {
    let lucky = !round.formula.has_atoms
        && searcher.assumptions().is_empty()
        && lucky::find_lucky_phases(round.formula, &mut searcher.phases.saved);
    if lucky {
        searcher.phases.forget_target();
    }
    lucky
}

impl Inprocessor {
    pub fn new(seed: u64) -> Inprocessor {
        Inprocessor {
            pace: None,
            eliminated: Eliminated::default(),
            random: fastrand::Rng::with_seed(seed),
            extension: None,
            lucky: false,
            pigeons: 0,
            factored: 0,
            factoring: Backoff::default(),
            rounds: 0,
            last_round: (0, 0),
            last_walk: 0,
            walks: 0,
            substituted: 0,
            congruent: 0,
            closing: Backoff::default(),
            probing: Backoff::default(),
            sweeping: Backoff::default(),
            local: Local::default(),
            prober: Prober::default(),
            vivifier: Vivifier::default(),
            sweeper: Sweeper::default(),
            subsumer: Subsumer::default(),
            eliminator: Eliminator::default(),
        }
    }

    #[inline]
    fn pace(&self, formula: &Formula) -> Pace {
        *self.pace.as_ref().unwrap_or(Pace::of(formula))
    }

    #[inline]
    pub fn is_due(&self, formula: &Formula, searcher: &Searcher) -> bool {
        let (pace, (conflicts, ticks)) = (self.pace(formula), self.last_round);
        let per_word = pace.ticks_per_word * (self.rounds + 1).min(2);
        searcher.conflicts >= conflicts + pace.conflicts_after(self.rounds)
            && searcher.ticks >= ticks + per_word * u64::from(formula.arena.end().0)
    }

    /// One round, at level 0.
    pub fn run(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        searcher: &mut Searcher,
        stop: &Stop,
    ) {
        let pace = self.pace(formula);
        let ticks = searcher.ticks - self.last_round.1 + pace.advance;
        self.last_round = (searcher.conflicts, searcher.ticks);
        self.rounds += 1;
        let (round, first) = (&mut Round { formula, context, stop, ticks }, self.rounds == 1);
        let rewrites = self.rounds >= pace.first_rewriting;
        if first && round.goes_on() && is_lucky(round, searcher) {
            self.lucky = true;
            return;
        }
        if first && round.goes_on() {
            self.refute_pigeons(round);
        }
        if round.goes_on() {
            self.substitute_equivalent_literals(round);
        }
        if first && round.goes_on() {
            self.refute_parities(round);
        }
        if round.goes_on() && self.closing.is_due() {
            self.close_gates(round);
        }
        if round.goes_on() && self.probing.is_due() {
            self.probe(round);
        }
        if round.goes_on() && self.sweeping.is_due() {
            self.sweep(round);
        }
        if rewrites && round.goes_on() {
            self.vivify(round, searcher.tiers());
        }
        if rewrites && round.goes_on() && self.factoring.is_due() {
            self.factor(round);
        }
        if rewrites && round.goes_on() {
            self.eliminate(round);
        }
        round.formula.collect_garbage();
        searcher.adopt_extension(round.formula.var_count());
    }

    fn substitute_equivalent_literals(&mut self, round: &mut Round<'_, '_>) {
        let classes = equivalent::find_equivalences(round.formula, round.context);
        if self.substitute(round, classes) {
            round.formula.resume_watching(round.context);
        }
    }

    /// True if that leaves the watches stale.
    fn substitute(&mut self, round: &mut Round<'_, '_>, classes: Classes) -> bool {
        let count = classes.substitute(round.formula, round.context, &mut self.eliminated);
        self.substituted += count.unwrap_or(0);
        count.is_some()
    }

    fn close_gates(&mut self, round: &mut Round<'_, '_>) {
        let (open, budget) =
            (round.formula.open_count(), round.share_and_passes(0, CONGRUENCE_PASSES));
        let classes =
            congruence::close_gates(round.formula, round.context, &mut self.local, budget);
        self.sweeper.leads = classes.parents().collect();
        if self.substitute(round, classes) {
            round.formula.resume_watching(round.context);
        }
        let gain = open - round.formula.open_count();
        self.congruent += gain as u64;
        self.closing.note(gain > open / 1000);
    }

    fn refute_parities(&mut self, round: &mut Round<'_, '_>) {
        let Some(extension) = &mut self.extension else { return };
        let budget = round.share_and_passes(GAUSS_SHARE, GAUSS_PASSES);
        gauss::refute_parities(round.formula, round.context, &mut self.local, extension, budget);
    }

    fn refute_pigeons(&mut self, round: &mut Round<'_, '_>) {
        let Some(extension) = &mut self.extension else { return };
        let budget = round.share(PIGEON_SHARE);
        let Round { formula, context, stop, .. } = round;
        self.pigeons = pigeons::refute_pigeons(
            formula,
            context.proof,
            extension,
            &mut self.random,
            budget,
            stop,
        );
    }

    fn factor(&mut self, round: &mut Round<'_, '_>) {
        let Some(extension) = &mut self.extension else { return };
        let budget = round.share_and_passes(FACTOR_SHARE, FACTOR_PASSES);
        // Saving less would invite elimination to undo it.
        let least_saving = self.eliminator.growth + LEAST_SAVING;
        let added = factor::factor(round.formula, round.context, extension, least_saving, budget);
        if added > 0 {
            round.formula.resume_watching(round.context);
        }
        self.factored += added;
        self.factoring.note(added > 0);
    }

    fn probe(&mut self, round: &mut Round<'_, '_>) {
        let (failed, budget) = (self.prober.failed, round.share(PROBE_SHARE));
        self.prober.run(round.formula, round.context, budget);
        self.probing.note(self.prober.failed > failed);
    }

    fn vivify(&mut self, round: &mut Round<'_, '_>, tiers: Tiers) {
        let shares = [
            (Kind::Glues(0..=tiers.core), CORE_SHARE),
            (Kind::Glues(tiers.core + 1..=tiers.middle), MIDDLE_SHARE),
            (Kind::Irredundant, IRREDUNDANT_SHARE),
        ];
        for (kind, percent) in shares {
            let budget = round.share(percent);
            self.vivifier.run(round.formula, round.context, &kind, budget);
        }
    }

    fn sweep(&mut self, round: &mut Round<'_, '_>) {
        let (open, budget) = (round.formula.open_count(), round.share(SWEEP_SHARE));
        let Inprocessor { sweeper, local, random, .. } = self;
        let classes = sweeper.run(round.formula, round.context, local, random, budget);
        if self.substitute(round, classes) || round.formula.open_count() < open {
            round.formula.resume_watching(round.context);
        }
        self.sweeping.note(round.formula.open_count() < open);
    }

    fn eliminate(&mut self, round: &mut Round<'_, '_>) {
        let budgets = [
            round.share_and_passes(SUBSUMPTION_SHARE, SUBSUMPTION_PASSES),
            round.share_and_passes(ELIMINATION_SHARE, ELIMINATION_PASSES),
        ];
        let Inprocessor { eliminator, subsumer, eliminated, .. } = self;
        eliminator.run(round.formula, round.context, subsumer, eliminated, budgets);
        round.formula.resume_watching(round.context);
    }

    /// Resets the phases, at level 0.
    pub fn rephase(
        &mut self,
        formula: &mut Formula,
        context: &mut Context<'_>,
        searcher: &mut Searcher,
        stop: &Stop,
    ) {
        if searcher.phases.rephase(searcher.conflicts) != Rephase::Walk {
            return;
        }
        let ticks = searcher.ticks - std::mem::replace(&mut self.last_walk, searcher.ticks);
        let ticks = ticks + self.pace(formula).advance;
        let round = &mut Round { formula, context, stop, ticks };
        if round.goes_on() {
            self.walks += 1;
            let budget = round.share(WALK_SHARE);
            walk::walk(round.formula, &mut searcher.phases.saved, &mut self.random, budget);
        }
    }

    pub fn report(&self, stats: &mut Stats) {
        let counts = [
            ("inprocessing-rounds", self.rounds),
            ("lucky-models", u64::from(self.lucky)),
            ("counted-pigeons", self.pigeons as u64),
            ("substituted-variables", self.substituted),
            ("congruent-variables", self.congruent),
            ("failed-literals", self.prober.failed),
            ("vivified-clauses", self.vivifier.shortened + self.vivifier.removed),
            ("swept-variables", self.sweeper.units + self.sweeper.equivalences),
            ("subsumed-clauses", self.subsumer.subsumed),
            ("strengthened-clauses", self.subsumer.strengthened),
            ("eliminated-variables", self.eliminator.eliminated),
            ("eliminated-gates", self.eliminator.gates),
            ("pure-literals", self.eliminator.pure),
            ("factored-variables", self.factored),
            ("walks", self.walks),
        ];
        if self.rounds > 0 {
            counts.into_iter().for_each(|(name, count)| stats.add(name, count));
        }
    }
}
