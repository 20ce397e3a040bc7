//! When to restart and when to change mode (Oh, "Between SAT and UNSAT", 2015).
//!
//! Focused mode restarts whenever recent glues are worse than usual (Biere and Fröhlich,
//! "Evaluating CDCL Restart Schemes", 2015). Stable mode follows Luby's sequence. Each stable
//! stretch gets as many ticks as the focused one before it took.

const FAST_WINDOW: f64 = 33.0;
const SLOW_WINDOW: f64 = 1e5;
/// Recent glues must exceed the usual ones by this factor.
const MARGIN: f64 = 1.1;
/// The conflicts of the first focused stretch.
const FIRST_STRETCH: u64 = 1000;

/// The mean of the first samples, and an exponential moving average once the window is full.
#[derive(Clone, Copy, Default)]
pub struct Average {
    pub value: f64,
    samples: f64,
}

impl Average {
    #[inline]
    pub fn add(&mut self, sample: f64, window: f64) {
        self.samples = (self.samples + 1.0).min(window);
        self.value += (sample - self.value) / self.samples;
    }
}

#[derive(Default)]
pub struct Restarts {
    fast_glue: Average,
    slow_glue: Average,
    conflicts_since: u64,
    /// The position in Luby's sequence, in Knuth's "reluctant doubling" form.
    luby: (u64, u64),
    pub count: u64,
}

impl Restarts {
    #[inline]
    pub fn note_conflict(&mut self, glue: u32, stable: bool) {
        self.conflicts_since += 1;
        if !stable {
            self.fast_glue.add(f64::from(glue), FAST_WINDOW);
            self.slow_glue.add(f64::from(glue), SLOW_WINDOW);
        }
    }

    #[inline]
    pub fn is_due(&self, stable: bool, luby_unit: u64) -> bool {
        if stable {
            self.conflicts_since >= luby_unit * self.luby.1
        } else {
            self.conflicts_since >= u64::from((self.count + 10).ilog10())
                && self.fast_glue.value >= MARGIN * self.slow_glue.value
        }
    }

    pub fn note_restart(&mut self, stable: bool) {
        self.count += 1;
        self.conflicts_since = 0;
        if stable {
            let (run, length) = self.luby;
            self.luby =
                if run & run.wrapping_neg() == length { (run + 1, 1) } else { (run, 2 * length) };
        }
    }

    pub fn note_mode_change(&mut self) {
        self.conflicts_since = 0;
        self.luby = (1, 1);
    }
}

pub struct Modes {
    /// In ticks while stable, in conflicts while focused.
    limit: u64,
    started_at: u64,
    pub changes: u64,
}

impl Default for Modes {
    fn default() -> Modes {
        Modes { limit: FIRST_STRETCH, started_at: 0, changes: 0 }
    }
}

impl Modes {
    #[inline]
    pub fn is_due(&self, stable: bool, conflicts: u64, ticks: u64) -> bool {
        self.limit <= if stable { ticks } else { conflicts }
    }

    /// Starts a stretch in the mode `stable`.
    pub fn start(&mut self, stable: bool, conflicts: u64, ticks: u64) {
        self.changes += 1;
        let round = self.changes / 2 + 1;
        self.limit = if stable {
            ticks + (ticks - self.started_at).max(1)
        } else {
            conflicts + FIRST_STRETCH * round * round.isqrt()
        };
        self.started_at = ticks;
    }
}
