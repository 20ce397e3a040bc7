//! Replays a certificate against an SMT-LIB script, which it reads up to one query at a time.
//!
//! Invariant: every live clause holds in each model of the assertions assumed since the last
//! `Forget`, and unless `is_stale` is set all of those are live. After a symmetry step that is
//! said of one model, the leader, and the verdict rests on all the assertions. A clause that
//! `is_valid` holds in every model of anything.

use crate::Fault;
use crate::answer::{Answer, Conclusion};
use crate::clauses::Clauses;
use crate::evaluate::Evaluator;
use crate::names::{Names, number_value};
use crate::rules::symmetry::{self, NormalForm, Symmetries, SymmetryError};
use crate::rules::{self, Classes, Propagation, Sums};
use crate::structure::check_structure;
use dashu_int::UBig;
use probant_format::smtlib::{self, Command, Error, Lexer, Role, Script};
use probant_format::{
    ClauseId, Function, Model, Rule, Sort, Step, Structure, Term, Terms, Verdict, recursion,
};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::sync::Arc;

const HARMLESS: [&str; 5] = ["set-info", "set-option", "echo", "eval", "labels"];
const MOST_WARNINGS: usize = 20;

#[derive(Default)]
pub(crate) struct ScriptReplay {
    pub script: Script,
    /// Why the first few commands that had no effect had none.
    pub ignored: Vec<Error>,
    /// The first query that was too malformed to get a verdict.
    pub lost_query: Option<Box<Error>>,
    pub terms: Terms,
    /// Whether the script stands at a query that has no verdict yet.
    at_query: bool,
    has_concluded: bool,
    /// Once format 1 has claimed `sat`: the reading that sees recursive definitions, if needed.
    second_reading: Option<Option<(Script, Terms)>>,
    proved: Proved,
}

/// All that `Forget` drops.
#[derive(Default)]
struct Proved {
    names: Names,
    clauses: Clauses,
    /// By slot: whether no `assume` or `symmetry` step lies beneath the clause.
    is_valid: Vec<bool>,
    propagation: Propagation,
    classes: Classes,
    sums: Sums,
    /// The position and serial of the newest assumed assertion. Assertions form a stack, so the
    /// older ones are live as long as this one is.
    newest_assumed: Option<(usize, u64)>,
    is_stale: bool,
    /// The positions of the assumed assertions that have names. They belong to every core.
    named: BTreeSet<u32>,
    symmetries: Option<Symmetries>,
}

impl Proved {
    fn is_valid(&self, slot: ClauseId) -> bool {
        self.is_valid.get(slot.0 as usize) == Some(&true)
    }

    /// `rule` has just filled `slot`, which is at most the first that was never used.
    fn note_validity(&mut self, slot: ClauseId, rule: &mut Rule) {
        let mut is_valid = !matches!(rule, Rule::Assume { .. } | Rule::Symmetry { .. });
        rule.for_each_premise(|premise| is_valid = is_valid && self.is_valid(*premise));
        self.is_valid.resize(self.is_valid.len().max(slot.0 as usize + 1), false);
        self.is_valid[slot.0 as usize] = is_valid;
    }
}

impl ScriptReplay {
    /// Starts again, on this text.
    pub fn take_whole(&mut self, text: Arc<Vec<u8>>) {
        let format = self.script.format();
        *self = ScriptReplay { script: Script::whole(text), ..ScriptReplay::default() };
        self.script.set_format(format);
    }

    /// Reads on to the next query, unless one is open. False if the text so far holds none.
    pub fn reach_query(&mut self) -> bool {
        while !self.at_query {
            match self.script.next(&mut self.terms) {
                None => return false,
                Some(Ok(Command::CheckSat)) => self.open_query(),
                Some(Ok(Command::Other)) => self.note_if_unknown(),
                Some(Ok(_)) => {}
                Some(Err(error)) => {
                    if error.lost_query {
                        self.lost_query.get_or_insert_with(|| error.clone().into());
                    }
                    self.note(error);
                }
            }
        }
        true
    }

    /// A command that is neither a setting nor a request may be a misspelt assertion.
    fn note_if_unknown(&mut self) {
        let mut lexer = Lexer::new(self.script.text());
        let name = lexer.open().and(lexer.symbol()).unwrap_or_default();
        if !name.starts_with(b"get-") && !HARMLESS.iter().any(|known| known.as_bytes() == name) {
            let message =
                smtlib::Fault::about(name, "is an unknown command, and is ignored").to_string();
            let (line, column) = self.script.position();
            self.note(Error { line, column, message, lost_query: false });
        }
    }

    fn note(&mut self, error: Error) {
        self.ignored.extend((self.ignored.len() < MOST_WARNINGS).then_some(error));
    }

    fn open_query(&mut self) {
        self.at_query = true;
        self.proved.is_stale |= self.proved.symmetries.take().is_some();
        if let Some((position, serial)) = self.proved.newest_assumed {
            let live = self.script.assertions().get(position);
            self.proved.is_stale |= live.is_none_or(|assertion| assertion.serial != serial);
        }
    }

    /// The memory that terms and clauses take, roughly.
    pub fn bytes(&self) -> usize {
        self.terms.bytes() + size_of::<Term>() * self.proved.clauses.size()
    }

    pub fn clauses(&self) -> &Clauses {
        &self.proved.clauses
    }

    pub fn step(&mut self, step: &mut Step, allowance: usize) -> Result<Option<Conclusion>, Fault> {
        if !self.at_query && !self.reach_query() {
            return Err(Fault::NoQuery);
        }
        if !self.script.format().has(step) {
            return Err(Fault::LaterFormat);
        }
        let (terms, names) = (&mut self.terms, &mut self.proved.names);
        match step {
            Step::Derive { slot, rule } => {
                self.derive(*slot, rule, allowance)?;
                self.proved.note_validity(*slot, rule);
            }
            Step::Delete(slots) => self.proved.clauses.delete(slots)?,
            Step::Term { op, args } => names.add_term(terms, *op, args)?,
            Step::Number { sort, value } => {
                names.push(terms.number(names.sort(*sort)?, number_value(value)?)?, terms);
            }
            Step::BitVector { width, value } => {
                names.push(terms.bit_vector(*width, UBig::from_le_bytes(value))?, terms);
            }
            Step::Sort(kind) => names.add_sort(terms, kind.clone())?,
            Step::Forget => {
                self.proved = Proved::default();
                self.script.compact(terms);
            }
            Step::Verdict { digest, .. } if *digest != self.script.digest() => {
                return Err(Fault::Digest);
            }
            Step::Verdict { verdict, .. } => return self.conclude(verdict).map(Some),
        }
        Ok(None)
    }

    fn derive(&mut self, slot: ClauseId, rule: &mut Rule, allowance: usize) -> Result<(), Fault> {
        let Proved { names, clauses, propagation, classes, sums, .. } = &mut self.proved;
        let terms = &mut self.terms;
        match rule {
            Rule::Rup { clause, .. } => names.resolve_clause(clause)?,
            _ => names.resolve_all(|resolve| rule.for_each_term(resolve))?,
        }
        match rule {
            Rule::Rup { clause, hints } => {
                propagation.reserve(terms.count());
                propagation.rup(clauses, clause, hints)?;
                clauses.insert(slot, clause)
            }
            Rule::Rat { .. } => Err(Fault::OnlyDimacs),
            Rule::Assume { position } => self.assume(slot, *position),
            Rule::Define { term, index } => {
                clauses.insert(slot, &rules::define(terms, *term, *index)?)
            }
            Rule::Farkas { clause, units, multipliers } => {
                let hypotheses = rules::hypotheses(clauses, literals(terms, clause)?, units)?;
                sums.farkas(terms, &hypotheses, multipliers)?;
                clauses.insert(slot, clause)
            }
            Rule::Polynomial { clause, units, unknowns, summands } => {
                let hypotheses = rules::hypotheses(clauses, literals(terms, clause)?, units)?;
                rules::polynomial(terms, &hypotheses, unknowns, summands)?;
                clauses.insert(slot, clause)
            }
            Rule::Congruence { clause, units, pairs } => {
                let hypotheses = rules::hypotheses(clauses, literals(terms, clause)?, units)?;
                classes.congruence(terms, &hypotheses, pairs)?;
                clauses.insert(slot, clause)
            }
            Rule::Instance { quantifier, values } => {
                clauses.insert(slot, &rules::instance(terms, *quantifier, values)?)
            }
            Rule::Symmetry { class, order } => self.break_symmetry(slot, class, order),
            Rule::Evaluate { term } => clauses.insert(slot, &[rules::evaluate(terms, *term)?]),
            Rule::Ring { equation, terms: listed } => {
                rules::ring(terms, *equation, listed)?;
                clauses.insert(slot, &[*equation])
            }
            Rule::Blast { terms: listed, units } => {
                let equations = rules::hypotheses(clauses, &[], units)?;
                clauses.insert(slot, &[rules::blast(terms, listed, &equations, allowance)?])
            }
        }
    }

    fn assume(&mut self, slot: ClauseId, position: u32) -> Result<(), Fault> {
        let missing = Fault::NoFormula(position);
        let assertion = self.script.assertions().get(position as usize).ok_or(missing.clone())?;
        let assumed = Some((position as usize, assertion.serial));
        self.proved.newest_assumed = self.proved.newest_assumed.max(assumed);
        self.proved.named.extend(assertion.name.is_some().then_some(position));
        self.proved.clauses.insert(slot, &[assertion.term.ok_or(missing)?])
    }

    fn break_symmetry(
        &mut self,
        slot: ClauseId,
        class: &[Term],
        order: &[Term],
    ) -> Result<(), Fault> {
        if self.has_concluded || !self.script.assumptions().is_empty() {
            return Err(SymmetryError::Query.into());
        }
        let symmetries = match &mut self.proved.symmetries {
            Some(symmetries) => symmetries,
            none => {
                let assertions = self.script.assertions().iter();
                let formulas: Vec<Term> =
                    assertions.filter_map(|assertion| assertion.term).collect();
                none.insert(Symmetries::new(NormalForm::new(&mut self.terms, &formulas)?))
            }
        };
        symmetries.admit(&self.terms, class, literals(&self.terms, order)?)?;
        let formula = symmetry::leader(&mut self.terms, [class[0], class[1]], order)?;
        self.proved.clauses.insert(slot, &[formula])
    }

    fn conclude(&mut self, verdict: &mut Verdict) -> Result<Conclusion, Fault> {
        self.at_query = false;
        self.has_concluded = true;
        match verdict {
            Verdict::Unknown => Ok(None),
            Verdict::Assignment(_) => Err(Fault::OnlyDimacs),
            Verdict::Sat(model) => {
                self.check_model(model)?;
                self.check_hidden_definitions()?;
                Ok(Some((Answer::Sat, Vec::new())))
            }
            Verdict::Structure(structure) => {
                self.check_structure(structure)?;
                Ok(Some((Answer::Sat, Vec::new())))
            }
            Verdict::Unsat { clause, core } => {
                self.check_refutation(*clause, core)?;
                core.extend(&self.proved.named);
                if self.proved.symmetries.is_some() {
                    core.extend(0..self.script.assertions().len() as u32);
                }
                core.sort_unstable();
                core.dedup();
                Ok(Some((Answer::Unsat, std::mem::take(core))))
            }
        }
    }

    /// The formula at a position of the live assertions followed by the assumptions.
    fn formula(&self, position: usize) -> Result<Term, Fault> {
        let assertions = self.script.assertions();
        let formula = match assertions.get(position) {
            Some(assertion) => assertion.term,
            None => self.script.assumptions().get(position - assertions.len()).copied(),
        };
        formula.ok_or(Fault::NoFormula(position as u32))
    }

    fn resolve_selectors(&self, model: &mut Model) -> Result<(), Fault> {
        for table in &mut model.tables {
            if let Function::Field(sort, ..) = &mut table.function {
                *sort = self.proved.names.sort(*sort)?;
            }
        }
        Ok(())
    }

    fn check_structure(&mut self, structure: &mut Structure) -> Result<(), Fault> {
        let proved = &self.proved;
        proved.names.resolve_all(|resolve| structure.for_each_term(resolve))?;
        self.resolve_selectors(&mut structure.model)?;
        for (sort, _) in &mut structure.sizes {
            *sort = proved.names.sort(*sort)?;
        }
        let count = self.script.assertions().len() + self.script.assumptions().len();
        let formulas: Vec<Term> =
            (0..count).map(|at| self.formula(at)).collect::<Result<_, _>>()?;
        check_structure(&mut self.terms, structure, &formulas, |slot| {
            let clause = proved.clauses.get(slot)?;
            if proved.is_valid(slot) { Ok(clause) } else { Err(Fault::Assumed(slot)) }
        })
    }

    fn check_model(&self, model: &mut Model) -> Result<(), Fault> {
        self.proved.names.resolve_all(|resolve| model.for_each_term(resolve))?;
        self.resolve_selectors(model)?;
        let mut evaluator = Evaluator::new(&self.terms, model)?;
        let assertions = self.script.assertions();
        let definition = |position: usize| {
            let total =
                assertions.get(position).filter(|it| it.role == Role::Recursive { total: true })?;
            recursion::definition(&self.terms, total.term?)
        };
        for (function, body) in (0..assertions.len()).filter_map(definition) {
            evaluator.define(function, body);
        }
        let count = assertions.len() + self.script.assumptions().len();
        for position in (0..count).filter(|&position| definition(position).is_none()) {
            if evaluator.value(&self.terms, self.formula(position)?)? != true.into() {
                return Err(Fault::FalseFormula(position));
            }
        }
        Ok(())
    }

    /// No formula of format 1 uses a recursive function, so a model extends to the total ones.
    fn check_hidden_definitions(&mut self) -> Result<(), Fault> {
        let start = || self.script.second_reading().map(|script| (script, Terms::default()));
        let Some((script, terms)) = self.second_reading.get_or_insert_with(start) else {
            return Ok(());
        };
        while script.digest() != self.script.digest() {
            _ = script.next(terms).ok_or(Fault::Recursion)?;
        }
        let is_total =
            |role| matches!(role, Role::Stated | Role::Implied | Role::Recursive { total: true });
        script.assertions().iter().all(|it| is_total(it.role)).then_some(()).ok_or(Fault::Recursion)
    }

    fn check_refutation(&self, clause: ClauseId, core: &[u32]) -> Result<(), Fault> {
        if self.proved.is_stale {
            return Err(Fault::StaleAssumption);
        }
        let formulas = core.iter().map(|&position| self.formula(position as usize));
        let formulas: FxHashSet<Term> = formulas.collect::<Result<_, _>>()?;
        let is_false = |&literal: &Term| literal == Term::FALSE || formulas.contains(&!literal);
        let stray = self.proved.clauses.get(clause)?.iter().position(|literal| !is_false(literal));
        stray.map_or(Ok(()), |position| Err(Fault::OutsideCore(position)))
    }
}

/// A clause that a step states, if all its terms are Boolean.
fn literals<'a>(terms: &Terms, clause: &'a [Term]) -> Result<&'a [Term], Fault> {
    let boolean = clause.iter().all(|&literal| terms.sort(literal) == Sort::BOOL);
    if boolean { Ok(clause) } else { Err(Fault::NotBoolean) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use probant_format::Op;

    #[test]
    fn clauses_count_as_memory_and_no_circuit_starts_past_the_allowance() {
        let mut replay = ScriptReplay::default();
        let before = replay.bytes();
        let mut truth = Rule::Rup { clause: vec![Term::TRUE; 9], hints: Vec::new() };
        replay.derive(ClauseId(0), &mut truth, 0).unwrap();
        assert_eq!(replay.bytes() - before, 4 * 10);

        let terms = &mut replay.terms;
        let gate = terms.make(Op::And, &[Term::TRUE; 2]).unwrap();
        let allowances = [terms.bytes(), terms.bytes() - 1];
        let outcomes = allowances.map(|allowance| rules::blast(terms, &[gate], &[], allowance));
        assert_eq!(outcomes, [Ok(gate), Err(Fault::Memory)]);
    }
}
