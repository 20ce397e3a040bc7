//! How much one query may spend on wrong products.
//!
//! With quantifiers an `unknown` is how a verifier reports an error, and its user waits for it. So
//! one branch gets a few dozen checks, and a few more each time that instances have changed it.

use crate::effort::Ration;
use probant_format::Term;

/// The first budgets, in ticks, of identities, of the search for a point, and of algebra.
const FIRST_IDENTITIES: u64 = 30_000;
const FIRST_SEARCH: u64 = 20_000;
const FIRST_ALGEBRA: u64 = 80_000;
/// The checks that a query gets, without quantifiers and with them.
const MOST_ROUNDS: [u64; 2] = [20_000, 1_000];
const ROUNDS_PER_BRANCH: u64 = 48;
const ROUNDS_AFTER_INSTANCES: u64 = 2;

pub const EXHAUSTED: &str = "nonlinear arithmetic: neither a model nor a refutation was found";
pub const IRRATIONAL: &str = "nonlinear arithmetic: the only models may be irrational";

pub struct Pace {
    pub is_quantified: bool,
    pub rounds: u64,
    pub identities: Ration,
    pub search: Ration,
    pub algebra: Ration,
    /// How many points arithmetic was sent to since the last lemma or right candidate.
    pub points: u64,
    /// Set once the query is given up.
    pub failure: Option<&'static str>,
    /// The products that were relevant when the branch began, and the checks that it has left.
    branch: Vec<Term>,
    left: u64,
}

impl Pace {
    pub fn new(is_quantified: bool) -> Pace {
        let identities = Ration::new(FIRST_IDENTITIES, 16);
        let share = if is_quantified { 8 } else { 4 };
        let [search, algebra] =
            [FIRST_SEARCH, FIRST_ALGEBRA].map(|first| Ration::new(first, share));
        let (rounds, points, failure, branch, left) = Default::default();
        Pace { is_quantified, rounds, identities, search, algebra, points, failure, branch, left }
    }

    /// Whether the atoms that lemmas brought in count as bounds of the formula. It may have come to
    /// use one: instances often do, and otherwise it shows when a point is not kept.
    pub fn counts_own_atoms(&self) -> bool {
        self.points > 1 || self.is_quantified && self.rounds % 3 == 2
    }

    /// Counts a point. The first in a row is free, as it mostly ends this theory's part.
    pub fn note_point(&mut self) {
        self.left += u64::from(self.points == 0);
        self.points += 1;
    }

    /// Counts a check that has found a wrong product, or says why it is not worth going on. The
    /// search is in another branch once a product has ceased to be relevant.
    pub fn next_round(
        &mut self,
        relevant: &[Term],
        is_relevant: impl Fn(Term) -> bool,
    ) -> Result<(), &'static str> {
        self.failure.map_or(Ok(()), Err)?;
        if self.is_quantified {
            if self.branch.is_empty() || !self.branch.iter().all(|&product| is_relevant(product)) {
                (self.branch, self.left) = (relevant.to_vec(), ROUNDS_PER_BRANCH);
            }
            if self.left == 0 {
                self.left = ROUNDS_AFTER_INSTANCES;
                return Err(EXHAUSTED);
            }
            self.left -= 1;
        }
        self.rounds += 1;
        if self.rounds > MOST_ROUNDS[usize::from(self.is_quantified)] {
            Err(EXHAUSTED)
        } else {
            Ok(())
        }
    }
}
