//! Hands the search to another method, and takes it back at the vertex that this has reached.

use super::Simplex;
use crate::tableau::Tableau;
use crate::variables::Variable;
use probant_number::Delta;

impl Simplex {
    /// From now on only the bounds are kept up to date.
    pub fn suspend(&mut self) {
        (self.is_suspended, self.is_solved) = (true, false);
    }

    /// Makes the variables of `vertex` non-basic, as far as they are independent, with these
    /// values as far as their bounds allow. A `repair` must follow.
    pub fn resume(&mut self, vertex: &[(Variable, Delta)]) {
        self.is_suspended = false;
        let mut is_wanted = vec![false; self.states.len()];
        vertex.iter().for_each(|(variable, _)| is_wanted[variable.index()] = true);
        let missing = vertex.iter().filter(|(variable, _)| self.slot(*variable).is_none());
        let slacks = vertex.iter().filter(|(variable, _)| !self.variables.is_unknown(*variable));
        if 4 * missing.count() > slacks.count() {
            self.reset_basis();
        }
        for (variable, value) in vertex {
            if self.slot(*variable).is_none() && !self.stop.is_due() {
                let before = self.tableau.ticks;
                self.tableau.express(self.variables.sum(*variable), &mut self.row);
                let may_enter = |&at: &usize| !is_wanted[self.holder(self.row.slot(at)).index()];
                let positions = (0..self.row.len()).filter(may_enter);
                if let Some(at) = positions.min_by_key(|&at| self.tableau.height(self.row.slot(at)))
                {
                    self.tableau.column(self.row.slot(at), &mut self.cells);
                    self.pivot(*variable, value.clone(), at);
                }
                self.stop.spend(self.tableau.ticks - before);
            }
            self.values[variable.index()] = value.clone();
        }
        self.recompute_values();
    }

    /// Makes the unknowns the non-basic variables.
    fn reset_basis(&mut self) {
        let ticks = self.tableau.ticks;
        self.tableau = Tableau::default();
        self.tableau.ticks = ticks;
        for variable in self.variables.starting_at(0).take(self.states.len()) {
            let is_unknown = self.variables.is_unknown(variable);
            self.tableau.push(is_unknown);
            self.holders[variable.index()] = variable;
            self.states[variable.index()].slot = is_unknown.then_some(variable.0);
        }
    }

    /// Restores the invariants, from any values of the non-basic variables.
    fn recompute_values(&mut self) {
        for unknown in self.variables.unknowns() {
            let holder = self.holders[unknown.index()];
            let side = self.bounds.violated(holder, self.stored(holder));
            if let Some(limit) = side.and_then(|side| self.bounds.value(holder, side)) {
                self.values[holder.index()] = limit.clone();
            }
        }
        for &unknown in self.variables.unknowns() {
            let (row, mut total) = (self.tableau.row(unknown), Delta::ZERO);
            for position in 0..row.len() {
                let holder = self.holder(row.slot(position));
                total.add_product(&row.numerator(position), self.stored(holder));
            }
            self.values[unknown.index()] = &total / &row.denominator();
        }
        for variable in self.variables.starting_at(0) {
            if self.states[variable.index()].is_wide {
                self.values[variable.index()] = self.evaluate(self.variables.sum(variable));
            }
            if !self.bounds.is_free(variable) {
                self.suspects.insert(variable);
            }
        }
    }
}
