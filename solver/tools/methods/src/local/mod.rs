//! Local search: flip one variable at a time until nothing is false. It finds models, never proofs.
//!
//! GSAT takes the flip that leaves the least weight false, and makes what is false heavier when no
//! flip helps (Selman and Kautz, "Domain-Independent Extensions to GSAT", 1993). WalkSAT repairs a
//! random false clause at the least damage (Selman, Kautz and Cohen, "Noise Strategies for
//! Improving Local Search", 1994). Both take a random step now and then.

mod clausal;
mod opening;
mod penalty;

pub(crate) use clausal::search_clauses;
pub use opening::opening_walk;
pub(crate) use penalty::search_formula;

use crate::Limit;
use fastrand::Rng;
use probant_base::{Options, Stats, Stop};

pub const DEFAULT_FLIPS: u64 = 1_000_000;
pub const DEFAULT_TRIES: u64 = 10;
/// The stop signal is read once per this many flips.
const POLL_INTERVAL: u64 = 256;
/// One step of GSAT in this many is a random walk.
const WALK_ODDS: u32 = 100;
/// GSAT looks for its flip among the variables of at most this many false constraints.
const SAMPLE: usize = 32;

/// What a local search walks on.
trait Landscape {
    /// By variable: in how many places it occurs positively, and negatively.
    fn polarities(&self) -> Vec<[f64; 2]>;

    /// Starts a try from `values`, with all weights at 1.
    fn reset(&mut self, values: Vec<bool>);

    /// The assignment, if nothing is false under it.
    fn model(&self) -> Option<Vec<bool>>;

    /// Flips one variable.
    fn step(&mut self, rng: &mut Rng);
}

/// The first try gives each variable its commoner polarity; later ones only lean towards it.
fn search(
    landscape: &mut impl Landscape,
    options: &Options,
    stop: &Stop,
    stats: &mut Stats,
) -> Result<Vec<bool>, Limit> {
    let mut rng = Rng::with_seed(options.seed);
    let flips = options.max_flips.unwrap_or(DEFAULT_FLIPS);
    let tries = options.max_tries.unwrap_or(DEFAULT_TRIES);
    let polarities = landscape.polarities();
    for attempt in 0..tries {
        let start = |&[pro, contra]: &[f64; 2]| match attempt {
            0 => pro > contra,
            _ => rng.f64() * (pro + contra + 2.0) < pro + 1.0,
        };
        landscape.reset(polarities.iter().map(start).collect());
        let mut done = 0;
        let outcome = loop {
            match landscape.model() {
                Some(model) => break Ok(Some(model)),
                None if done % POLL_INTERVAL == 0 && Limit::poll(stop).is_err() => {
                    break Err(Limit::Stopped);
                }
                None if done == flips => break Ok(None),
                None => landscape.step(&mut rng),
            }
            done += 1;
        };
        stats.add("flips", done);
        if let Some(model) = outcome? {
            return Ok(model);
        }
    }
    Err(Limit::NoModel { flips, tries })
}

/// The false constraints, as a set with constant-time changes and random choice.
#[derive(Default)]
struct Violated {
    members: Vec<u32>,
    positions: Vec<u32>,
}

impl Violated {
    fn reset(&mut self, constraints: usize) {
        self.members.clear();
        self.positions.resize(constraints, 0);
    }

    #[inline]
    fn insert(&mut self, constraint: u32) {
        self.positions[constraint as usize] = self.members.len() as u32;
        self.members.push(constraint);
    }

    #[inline]
    fn remove(&mut self, constraint: u32) {
        let position = self.positions[constraint as usize];
        self.members.swap_remove(position as usize);
        if let Some(&moved) = self.members.get(position as usize) {
            self.positions[moved as usize] = position;
        }
    }

    #[inline]
    fn pick(&self, rng: &mut Rng) -> u32 {
        self.members[rng.u32(..self.members.len() as u32) as usize]
    }

    /// Up to [`SAMPLE`] members, from a random place on.
    fn sample(&self, rng: &mut Rng) -> smallvec::SmallVec<[u32; SAMPLE]> {
        let (before, after) = self.members.split_at(rng.u32(..self.members.len() as u32) as usize);
        after.iter().chain(before).take(SAMPLE).copied().collect()
    }
}
