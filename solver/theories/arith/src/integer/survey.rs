//! A survey looks at the lattice of each fractional component: it solves the equations, tries to
//! round the solution, and otherwise finds the combinations that are best to split on.
//!
//! A survey costs far more than a split, so its directions are kept and used again, and surveys
//! get a bounded share of all effort.

use super::lattice::{Component, Lattice, Steps};
use super::shape::Shape;
use super::split::Split;
use super::tighten::{Gap, refutation};
use super::{cube, is_fractional};
use crate::simplex::Simplex;
use crate::variables::{Sum, Variable};
use probant_base::Stats;

/// The most columns whose shape is measured; the cost is cubic.
const DENSE_COLUMNS: usize = 160;
/// Surveys take these radii in turn: a thin cone holds no integer point near its tip.
const RADII: [f64; 3] = [1e3, 1e5, 1e7];
/// A coordinate is unbounded, as far as the shape can tell, from this part of the radius on.
const UNBOUNDED: f64 = 0.01;
const REDUCTION_TICKS: u64 = 20_000_000;
/// Floating point resolves about 20 bits of a shape, so large coefficients need several reductions.
const REDUCTIONS: i32 = 8;
const FREE_TICKS: u64 = 2_000_000;
/// The pause between surveys grows by so many checks with each survey, and with each in a row
/// that finds nothing.
const CHECKS_PER_SURVEY: u64 = 4;
const CHECKS_PER_FAILURE: u64 = 2;

/// What excludes a solution.
#[derive(Default)]
pub struct Findings {
    pub splits: Vec<Split>,
    pub gaps: Vec<Gap>,
}

impl From<Vec<Split>> for Findings {
    fn from(splits: Vec<Split>) -> Findings {
        Findings { splits, gaps: Vec::new() }
    }
}

#[derive(Default)]
pub struct Survey {
    /// The bounded coordinates of the latest lattice, the thinnest first.
    directions: Vec<Sum>,
    /// The check at which the next survey is due even if the directions still serve.
    next_check: u64,
    /// Surveys in a row that found nothing, and the check before which there is no other.
    failures: u64,
    resting_until: u64,
    count: u64,
    ticks: u64,
    equation_conflicts: u64,
    tightenings: u64,
    cubes: u64,
    roundings: u64,
}

impl Survey {
    pub fn report(&self, stats: &mut Stats) {
        stats.add("lattice-surveys", self.count);
        stats.add("lattice-ticks", self.ticks);
        stats.add("lattice-equation-conflicts", self.equation_conflicts);
        stats.add("lattice-tightenings", self.tightenings);
        stats.add("lattice-cubes", self.cubes);
        stats.add("lattice-roundings", self.roundings);
    }

    /// The thinnest of the kept directions in which the solution is fractional, if there is one.
    pub fn known_direction(&self, simplex: &Simplex) -> Vec<Split> {
        let is_open = |direction: &&Sum| !simplex.evaluate(direction).is_integer();
        let direction = self.directions.iter().find(is_open);
        direction.map(|it| Split::at_solution(simplex, it.clone())).into_iter().collect()
    }

    /// Looks at the equations alone, for gaps and contradictions.
    pub fn scout(&mut self, simplex: &mut Simplex, open: &[Variable]) -> Findings {
        let mut seen = vec![false; simplex.variables.count()];
        let mut findings = Findings::default();
        for &unknown in open {
            if !seen[unknown.index()] {
                let component = Component::of(simplex, unknown, &mut seen);
                match Lattice::of(simplex, &component) {
                    Ok(lattice) => {
                        let gaps = Gap::find(simplex, &lattice);
                        findings.gaps.extend(self.reduce(simplex, &component, gaps));
                    }
                    Err(sum) => findings.splits.push(refutation(simplex, &component, sum)),
                }
            }
        }
        findings
    }

    fn reduce(
        &mut self,
        simplex: &mut Simplex,
        component: &Component,
        mut gaps: Vec<Gap>,
    ) -> Vec<Gap> {
        if !gaps.is_empty() {
            component.anchor(simplex);
            gaps.iter_mut().for_each(|gap| gap.reduce(simplex));
            self.tightenings += gaps.len() as u64;
        }
        gaps
    }

    pub fn is_due(&self, simplex: &Simplex, checks: u64, lacks_direction: bool) -> bool {
        let allowance = FREE_TICKS + simplex.tableau.ticks + 2000 * checks;
        self.ticks <= allowance
            && checks >= self.resting_until
            && (lacks_direction || checks >= self.next_check)
    }

    /// Makes whole the components of `open` up to the first for which that fails, and returns the
    /// combinations to split on there.
    pub fn run(
        &mut self,
        simplex: &mut Simplex,
        open: &[Variable],
        checks: u64,
        random: &mut fastrand::Rng,
    ) -> Findings {
        self.count += 1;
        self.next_check += self.count * CHECKS_PER_SURVEY;
        let mut seen = vec![false; simplex.variables.count()];
        let (mut steps, mut splits) = (Steps::new(), Findings::default());
        for &unknown in open {
            if seen[unknown.index()] || !is_fractional(simplex, unknown) {
                continue;
            }
            let component = Component::of(simplex, unknown, &mut seen);
            match self.examine(simplex, &component, random) {
                Ok(found) => steps.extend(found),
                Err(found) => {
                    splits = found;
                    break;
                }
            }
        }
        simplex.jump(&steps);
        let is_fruitless = steps.is_empty() && splits.splits.is_empty() && splits.gaps.is_empty();
        self.failures = if is_fruitless { self.failures + 1 } else { 0 };
        self.resting_until = checks + self.failures * CHECKS_PER_FAILURE;
        splits
    }

    /// The steps to an integer solution of the component, or else combinations to split on.
    fn examine(
        &mut self,
        simplex: &mut Simplex,
        component: &Component,
        random: &mut fastrand::Rng,
    ) -> Result<Steps, Findings> {
        self.ticks += 32 * (component.unknowns.len() + component.slacks.len()) as u64;
        let mut lattice = Lattice::of(simplex, component).map_err(|coordinate| {
            self.equation_conflicts += 1;
            vec![refutation(simplex, component, coordinate)]
        })?;
        let outcome = self.explore(simplex, component, &mut lattice, random);
        self.ticks += lattice.ticks;
        outcome
    }

    fn explore(
        &mut self,
        simplex: &mut Simplex,
        component: &Component,
        lattice: &mut Lattice,
        random: &mut fastrand::Rng,
    ) -> Result<Steps, Findings> {
        if let Some(steps) = lattice.steps_to(simplex, &lattice.nearest(simplex)) {
            self.roundings += 1;
            return Ok(steps);
        }
        let mut gaps = Gap::find(simplex, lattice);
        if gaps.iter().any(|gap| gap.is_entered(simplex)) {
            gaps.retain(|gap| gap.is_entered(simplex));
            return Err(Findings {
                splits: Vec::new(),
                gaps: self.reduce(simplex, component, gaps),
            });
        }
        if lattice.coordinates.len() <= DENSE_COLUMNS
            && let Some(outcome) = self.measure(simplex, lattice, random)
        {
            return Ok(outcome?);
        }
        let before = simplex.tableau.ticks;
        let steps = cube::test(simplex, lattice, FREE_TICKS + before / 4);
        self.ticks += 2 * (simplex.tableau.ticks - before);
        if let Some(steps) = steps {
            self.cubes += 1;
            return Ok(steps);
        }
        self.directions = lattice.coordinates.iter().filter(|it| it.len() > 1).cloned().collect();
        self.directions.sort_by_key(Vec::len);
        Err(self.known_direction(simplex).into())
    }

    /// Works from the shape of the solution set, unless floating point fails on it or finds no
    /// bounded direction.
    fn measure(
        &mut self,
        simplex: &Simplex,
        lattice: &mut Lattice,
        random: &mut fastrand::Rng,
    ) -> Option<Result<Steps, Vec<Split>>> {
        let radius = RADII[(self.count as usize - 1) % RADII.len()];
        let mut shape = Shape::measure(simplex, lattice, radius)?;
        let mut round = |shape: &mut Shape, lattice: &Lattice| {
            lattice.steps_to(simplex, &shape.round(simplex, lattice, random)?)
        };
        let mut steps = round(&mut shape, lattice);
        let (mut is_reduced, mut reductions) = (false, 0..REDUCTIONS);
        while steps.is_none() && !is_reduced {
            self.ticks += std::mem::take(&mut shape.ticks);
            reductions.next().filter(|_| shape.is_within_reach(REDUCTIONS))?;
            is_reduced = shape.reduce(simplex, lattice, REDUCTION_TICKS);
            if !is_reduced {
                self.ticks += shape.ticks;
                shape = Shape::measure(simplex, lattice, radius)?;
            }
            steps = round(&mut shape, lattice);
        }
        let widths = if steps.is_none() { shape.widths() } else { Vec::new() };
        self.ticks += shape.ticks;
        if let Some(steps) = steps {
            self.roundings += 1;
            return Some(Ok(steps));
        }
        let mut ranked: Vec<(f64, &Sum)> = widths.into_iter().zip(&lattice.coordinates).collect();
        ranked.retain(|&(width, _)| width < UNBOUNDED * radius);
        ranked.sort_by(|left, right| left.0.total_cmp(&right.0));
        if ranked.is_empty() {
            return None;
        }
        self.directions = ranked.into_iter().map(|(_, coordinate)| coordinate.clone()).collect();
        let mut splits = self.known_direction(simplex);
        if splits.is_empty() {
            // Only unbounded coordinates are fractional. Fixing a bounded one is finite progress.
            splits.extend(
                self.directions.iter().take(1).flat_map(|it| Split::around_solution(simplex, it)),
            );
        }
        Some(Err(splits))
    }
}
