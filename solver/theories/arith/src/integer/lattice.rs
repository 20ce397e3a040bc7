//! The integer points that satisfy the equations in force, as a lattice with a basis.
//!
//! Equations are solved by Euclid's algorithm on columns, as in Griggio, "A Practical Approach to
//! Satisfiability Modulo Linear Integer Arithmetic" (2012). Nothing here needs a proof: all that
//! leaves this module is a point, which is tested, or an integer combination to split on.
//!
//! Invariant: each column has a coordinate, an integer combination of unknowns. A step along one
//! column changes its own coordinate by 1, keeps the others and keeps every equation. The integer
//! unknowns are whole exactly when all coordinates are.

use crate::atoms::Side;
use crate::simplex::Simplex;
use crate::tableau::{Cell, Row, Slot, Tableau};
use crate::variables::{Sum, Variable, combine};
use probant_number::{Delta, Rational};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// How fast a variable changes along each column that moves it.
pub type Rates = Vec<(Slot, Rational)>;

/// How far to move each of some unknowns.
pub type Steps = Vec<(Variable, Delta)>;

/// Unknowns that are not fixed, and the bounded slacks that connect them.
#[derive(Default)]
pub struct Component {
    pub unknowns: Vec<Variable>,
    pub slacks: Vec<Variable>,
}

impl Component {
    /// The component of `start`. Marks its variables in `seen`.
    pub fn of(simplex: &Simplex, start: Variable, seen: &mut [bool]) -> Component {
        let mut is_new = |variable: Variable| !std::mem::replace(&mut seen[variable.index()], true);
        is_new(start);
        let mut component = Component { unknowns: vec![start], slacks: Vec::new() };
        let mut next = 0;
        while let Some(&unknown) = component.unknowns.get(next) {
            next += 1;
            for &slack in Side::BOTH.iter().flat_map(|&side| simplex.bounds.watchers(unknown, side))
            {
                if is_new(slack) {
                    component.slacks.push(slack);
                    let members = simplex.variables.sum(slack).iter().map(|(member, _)| *member);
                    let open = members.filter(|&it| is_new(it) && !simplex.bounds.is_fixed(it));
                    component.unknowns.extend(open);
                }
            }
        }
        component.unknowns.sort_unstable();
        component.slacks.sort_unstable();
        component
    }

    /// Takes the fixed slacks, and the fixed unknowns of all slacks, out of the basis.
    pub fn anchor(&self, simplex: &mut Simplex) {
        let sums = self.slacks.iter().flat_map(|&slack| simplex.variables.sum(slack));
        let members: Vec<Variable> = sums.map(|(unknown, _)| *unknown).collect();
        simplex.anchor(members.into_iter().chain(self.slacks.iter().copied()));
    }
}

pub struct Lattice {
    /// By column.
    pub coordinates: Vec<Sum>,
    /// The unknowns and inequalities that some column moves.
    pub rows: Vec<(Variable, Rates)>,
    pub ticks: u64,
}

/// The state of solving a component's equations. Unknowns are numbered by their positions in it.
struct Solver<'a> {
    simplex: &'a Simplex,
    unknowns: &'a [Variable],
    positions: FxHashMap<Variable, Variable>,
    tableau: Tableau,
    /// By slot; empty for a real unknown and for a column that is gone.
    coordinates: Vec<Sum>,
    row: Row,
    cells: Vec<Cell>,
}

impl Lattice {
    /// Fails with an integer combination that the equations force to a fractional value.
    pub fn of(simplex: &Simplex, component: &Component) -> Result<Lattice, Sum> {
        let mut solver = Solver::new(simplex, &component.unknowns);
        let (mut equations, inequalities): (Vec<Variable>, Vec<Variable>) =
            component.slacks.iter().partition(|&&slack| simplex.bounds.is_fixed(slack));
        equations.sort_by_key(|&slack| simplex.variables.sum(slack).len());
        for equation in equations {
            solver.solve(equation)?;
        }
        Ok(solver.finish(&inequalities))
    }

    /// The integer combination with these factors for the coordinates.
    pub fn combination(&self, factors: impl Iterator<Item = (Slot, Rational)>) -> Sum {
        combine(factors.map(|(column, factor)| (factor, &self.coordinates[column as usize][..])))
    }

    /// Changes to the basis in which the old column `j` has the rates `old_by_new[j]`, and the new
    /// coordinate `j` is the combination `new_by_old[j]` of the old ones.
    pub fn change_basis(&mut self, old_by_new: &[Rates], new_by_old: &[Rates]) {
        let coordinate = |factors: &Rates| self.combination(factors.iter().cloned());
        self.coordinates = new_by_old.iter().map(coordinate).collect();
        let mut dense = vec![Rational::ZERO; old_by_new.len()];
        for (_, rates) in &mut self.rows {
            for (old, rate) in rates.drain(..) {
                self.ticks += old_by_new[old as usize].len() as u64;
                for (new, factor) in &old_by_new[old as usize] {
                    dense[*new as usize].add_product(&rate, factor);
                }
            }
            let taken = (0..).zip(dense.iter_mut().map(std::mem::take));
            rates.extend(taken.filter(|(_, rate)| !rate.is_zero()));
        }
    }

    /// The steps of the unknowns to the point with these coordinates, if it is within all bounds.
    pub fn steps_to(&self, simplex: &Simplex, point: &[Rational]) -> Option<Steps> {
        let distance = |(coordinate, target): (&Sum, &Rational)| {
            &Delta::from(target.clone()) - &simplex.evaluate(coordinate)
        };
        let distances: Vec<Delta> = self.coordinates.iter().zip(point).map(distance).collect();
        let mut steps = Vec::new();
        for (variable, rates) in &self.rows {
            let mut step = Delta::ZERO;
            for (column, rate) in rates {
                step.add_product(rate, &distances[*column as usize]);
            }
            if simplex.bounds.violated(*variable, &(&*simplex.value(*variable) + &step)).is_some() {
                return None;
            }
            if simplex.variables.is_unknown(*variable) {
                steps.push((*variable, step));
            }
        }
        Some(steps)
    }

    /// The whole coordinates that are nearest to the solution's.
    pub fn nearest(&self, simplex: &Simplex) -> Vec<Rational> {
        self.coordinates.iter().map(|it| simplex.evaluate(it).real.round()).collect()
    }
}

/// The greatest number of which all rates are multiples.
pub fn content(rates: &Rates) -> Rational {
    rates.iter().fold(Rational::ZERO, |common, (_, rate)| common.gcd(rate))
}

impl<'a> Solver<'a> {
    fn new(simplex: &'a Simplex, unknowns: &'a [Variable]) -> Solver<'a> {
        let mut tableau = Tableau::default();
        unknowns.iter().for_each(|_| tableau.push(true));
        let own = |&unknown: &Variable| match simplex.variables.is_integer(unknown) {
            true => vec![(unknown, Rational::ONE)],
            false => Sum::new(),
        };
        Solver {
            simplex,
            unknowns,
            positions: unknowns.iter().copied().zip((0..).map(Variable)).collect(),
            tableau,
            coordinates: unknowns.iter().map(own).collect(),
            row: Row::default(),
            cells: Vec::new(),
        }
    }

    fn express(&mut self, variable: Variable) {
        let local = |(unknown, value): &(Variable, Rational)| {
            Some((*self.positions.get(unknown)?, value.clone()))
        };
        let sum: Sum = self.simplex.variables.sum(variable).iter().filter_map(local).collect();
        self.tableau.express(&sum, &mut self.row);
    }

    /// Makes `self.row` the variable of the slot at `position`.
    fn pivot(&mut self, position: usize) {
        self.tableau.column(self.row.slot(position), &mut self.cells);
        self.row.solve_for(position);
        self.tableau.substitute(&self.row, &mut self.cells);
    }

    /// Changes the basis until the equation involves one column, and drops that column.
    fn solve(&mut self, equation: Variable) -> Result<(), Sum> {
        self.express(equation);
        let is_real = |slot: Slot| self.coordinates[slot as usize].is_empty();
        let real = self.row.slots().position(is_real);
        if let Some(position) = real {
            self.tableau.eliminate(&mut self.row, position, &mut self.cells);
            return Ok(());
        }
        let numerator = |position: usize| (self.row.slot(position), self.row.numerator(position));
        let mut rates: Rates = (0..self.row.len()).map(numerator).collect();
        while rates.len() > 1 {
            self.divide(&mut rates);
        }
        let Some(&(slot, _)) = rates.first() else { return Ok(()) };
        let coordinate = std::mem::take(&mut self.coordinates[slot as usize]);
        if !self.simplex.evaluate(&coordinate).is_integer() {
            return Err(coordinate);
        }
        self.tableau.erase(slot, &mut self.cells);
        Ok(())
    }

    /// One step of Euclid's algorithm: leaves the least rate and the others' remainders by it.
    /// Among equals the variable with the widest range goes, so that narrow ones stay to split on.
    fn divide(&mut self, rates: &mut Rates) {
        let preference = |(slot, rate): &&(Slot, Rational)| {
            let range = self.simplex.bounds.range(self.unknowns[*slot as usize]);
            (rate.abs(), range.is_some(), Reverse(range), self.tableau.height(*slot))
        };
        let (least, divisor) = rates.iter().min_by_key(preference).cloned().expect("it has rates");
        let mut quotients = Rates::new();
        rates.retain_mut(|(slot, rate)| {
            let quotient = (&*rate / &divisor).round();
            if *slot != least {
                *rate -= &quotient * &divisor;
            }
            quotients.push((*slot, quotient));
            !rate.is_zero()
        });
        let part = |(slot, quotient): &(Slot, Rational)| {
            (quotient.clone(), &self.coordinates[*slot as usize][..])
        };
        self.coordinates[least as usize] = combine(quotients.iter().map(part));
        self.tableau.ticks += 4 * self.coordinates[least as usize].len() as u64;
        self.row = Row::of_integers(&quotients);
        self.pivot(self.row.position(least).expect("its quotient is 1"));
    }

    /// Numbers the integer columns that are left. Real columns are dropped: they stay put.
    fn finish(mut self, inequalities: &[Variable]) -> Lattice {
        let mut coordinates = Vec::new();
        let number = |coordinate: Sum| {
            let column = (!coordinate.is_empty()).then_some(coordinates.len() as Slot)?;
            coordinates.push(coordinate);
            Some(column)
        };
        let columns: Vec<Option<Slot>> = self.coordinates.drain(..).map(number).collect();
        let mut rows = Vec::new();
        for &variable in self.unknowns.iter().chain(inequalities) {
            self.express(variable);
            let rate = |position: usize| {
                Some((columns[self.row.slot(position) as usize]?, self.row.coefficient(position)))
            };
            let rates: Rates = (0..self.row.len()).filter_map(rate).collect();
            if !rates.is_empty() {
                rows.push((variable, rates));
            }
        }
        Lattice {
            coordinates,
            rows,
            ticks: 4 * self.tableau.ticks + 32 * self.unknowns.len() as u64,
        }
    }
}
