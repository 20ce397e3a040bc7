//! Random changes to one step: its literals, hints, multipliers, terms, scope or model.

use fastrand::Rng;
use probant_format::{
    ClauseId, Model, Number, Op, Rule, Sort, SortKind, Step, Structure, Symbol, Term, Verdict,
};

/// Draws terms and slots that exist at the step being changed.
struct Dice<'a> {
    rng: &'a mut Rng,
    terms: u32,
    slots: u32,
}

pub fn mutate(steps: &mut Vec<Step>, at: usize, rng: &mut Rng) {
    // A DIMACS certificate introduces neither its variables nor its first clauses.
    let (mut terms, mut slots) = (0, 0);
    for step in &steps[..=at] {
        match step {
            Step::Derive { slot, .. } => slots = slots.max(slot.0),
            Step::Term { .. } | Step::Number { .. } | Step::BitVector { .. } => terms += 1,
            _ => {}
        }
    }
    let donor = steps[rng.usize(..=at)].clone();
    let mut dice = Dice { rng, terms: if terms == 0 { 13 } else { terms }, slots };
    match (dice.rng.u8(..40), &mut steps[at], donor) {
        (0, ..) => steps.insert(at, Step::Forget),
        (1, ..) => steps.insert(at, Step::Delete(vec![dice.slot()])),
        (2, ..) => _ = steps.remove(at),
        (3..8, Step::Derive { rule, .. }, Step::Derive { rule: other, .. }) => *rule = other,
        (_, Step::Derive { rule, .. }, _) => dice.rule(rule),
        (3..20, Step::Term { op, .. }, Step::Term { op: other, .. }) => *op = other,
        (_, Step::Term { op: Op::Element(_, n) | Op::Bit(n), .. }, _) => *n = dice.rng.u32(..4),
        (_, Step::Term { args, .. }, _) => dice.list(args, Dice::term),
        (3..12, Step::Number { sort, .. }, _) => *sort = Sort(3 - sort.0.min(2)),
        (_, Step::Number { value, .. }, _) => *value = dice.number(),
        (3..12, Step::BitVector { width, .. }, _) => *width = dice.rng.u32(1..5),
        (_, Step::BitVector { value, .. }, _) => *value = Box::new([dice.rng.u8(..8)]),
        (_, Step::Verdict { verdict, .. }, _) => dice.verdict(verdict),
        (_, Step::Sort(SortKind::BitVec(width)), _) => *width += 1,
        _ => _ = steps.remove(at),
    }
}

impl Dice<'_> {
    fn term(&mut self) -> Term {
        Term(self.rng.u32(..2 * self.terms + 2))
    }

    fn slot(&mut self) -> ClauseId {
        ClauseId(self.rng.u32(..=self.slots))
    }

    fn number(&mut self) -> Number {
        Number::Fraction(self.rng.i64(-3..=3), self.rng.u64(1..=3))
    }

    /// Adds, drops, replaces or moves an item.
    fn list<T>(&mut self, items: &mut Vec<T>, fresh: impl Fn(&mut Self) -> T) {
        let (at, length) = (self.rng.usize(..=items.len()), items.len());
        match self.rng.u8(..4) {
            0 if at < length => _ = items.remove(at),
            1 if at < length => items[at] = fresh(self),
            2 if at < length => items.swap(at, self.rng.usize(..length)),
            _ => items.insert(at, fresh(self)),
        }
    }

    fn literals(&mut self, clause: &mut Vec<Term>) {
        match clause.get_mut(self.rng.usize(..16).min(self.rng.usize(..16))) {
            Some(literal) => *literal = !*literal,
            None => self.list(clause, Dice::term),
        }
    }

    fn rule(&mut self, rule: &mut Rule) {
        match (self.rng.u8(..6), &mut *rule) {
            (0, Rule::Rup { clause, hints }) => {
                let cases =
                    (0..self.rng.u8(..3)).map(|_| (self.slot(), vec![self.slot()])).collect();
                *rule = Rule::Rat { clause: clause.clone(), hints: hints.clone(), cases };
            }
            (1 | 2, Rule::Rup { hints, .. } | Rule::Rat { hints, .. })
            | (0, Rule::Congruence { units: hints, .. } | Rule::Blast { units: hints, .. }) => {
                self.list(hints, Dice::slot);
            }
            (0 | 1, Rule::Farkas { multipliers, .. }) if !multipliers.is_empty() => {
                let at = self.rng.usize(..multipliers.len());
                multipliers[at] = self.number();
            }
            (2, Rule::Farkas { clause, units, multipliers }) => {
                self.list(units, Dice::slot);
                multipliers.resize(clause.len() + units.len(), self.number());
            }
            (_, Rule::Farkas { clause, units, multipliers }) => {
                self.literals(clause);
                multipliers.resize(clause.len() + units.len(), self.number());
            }
            (1 | 2, Rule::Congruence { pairs, .. }) => {
                self.list(pairs, |dice| (dice.term(), dice.term()));
            }
            (
                _,
                Rule::Rup { clause, .. }
                | Rule::Rat { clause, .. }
                | Rule::Congruence { clause, .. },
            ) => {
                self.literals(clause);
            }
            (1..4, Rule::Blast { terms, .. } | Rule::Ring { terms, .. })
            | (0 | 1, Rule::Symmetry { class: terms, .. })
            | (_, Rule::Symmetry { order: terms, .. }) => self.list(terms, Dice::term),
            (_, Rule::Assume { position }) => *position = self.rng.u32(..4),
            (0..3, Rule::Define { index, .. }) => *index = self.rng.u64(..6),
            _ => {
                rule.for_each_term(|term| *term = if self.rng.bool() { self.term() } else { *term })
            }
        }
    }

    fn verdict(&mut self, verdict: &mut Verdict) {
        match (self.rng.bool(), verdict) {
            (true, Verdict::Unsat { clause, .. }) => *clause = self.slot(),
            (_, Verdict::Unsat { core, .. }) => self.list(core, |dice| dice.rng.u32(..4)),
            (_, Verdict::Assignment(values)) => self.list(values, |dice| dice.rng.bool()),
            (drops, Verdict::Sat(model)) => self.model(model, drops),
            (drops, Verdict::Structure(structure)) => self.structure(structure, drops),
            (_, Verdict::Unknown) => {}
        }
    }

    fn model(&mut self, model: &mut Model, drops: bool) {
        let Some(at) = self.rng.choice(0..model.tables.len()) else { return };
        match self.rng.u8(..3) {
            0 if drops => _ = model.tables.remove(at),
            1 => self.list(&mut model.tables[at].rows, Dice::term),
            _ => model.tables[at].default = self.term(),
        }
    }

    fn structure(&mut self, structure: &mut Structure, drops: bool) {
        let size =
            |dice: &mut Self| (Sort(dice.rng.u32(2..5)), dice.rng.u32(1..4).try_into().unwrap());
        match self.rng.u8(..5) {
            0 => self.list(&mut structure.sizes, size),
            1 => self
                .list(&mut structure.definitions, |dice| (Symbol(dice.rng.u32(..16)), dice.term())),
            2 | 3 => self.list(&mut structure.lemmas, |dice| (dice.term(), dice.slot())),
            _ => self.model(&mut structure.model, drops),
        }
    }
}
