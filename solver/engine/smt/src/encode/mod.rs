//! Clausification (Tseitin, 1968): gives Boolean terms their literals, the engine its clauses and
//! the theories their atoms.
//!
//! Every clause is a lemma about terms with a lasting proof, so none depends on a scope, and none
//! reaches the certificate unless the search uses it.

mod again;
mod assert;
mod atoms;
mod binary;
mod carries;
mod cases;
mod clauses;
mod conjunction;
mod definitions;
mod gates;
mod lift;
mod obligations;
mod polarity;
mod ranges;
mod relevancy;
mod requests;
mod triggered;
mod uses;

pub(crate) use clauses::Clauses;
pub(crate) use obligations::{Group, Obligation, Trigger};
pub(crate) use triggered::Link;

use crate::sockets::Sockets;
use crate::theories::Theories;
use clauses::Equivalence;
use gates::Gates;
use probant_base::{Lit, Options, Proof, Requests, Stats, Stop, Theory};
use probant_format::{Op, Sort, Term};
use probant_sat::Status;
use rustc_hash::{FxHashMap, FxHashSet};

/// The stop signal is read once in this many steps.
const POLL: u64 = 1 << 14;
const TICKS_PER_STEP: u64 = 16;

enum Task {
    /// Give this positive term a literal.
    Encode(Term),
    /// The target has a literal by now; the term takes the same one.
    Follow(Term, Equivalence),
}

pub(crate) struct Encoder {
    pub clauses: Clauses,
    pub theories: Theories,
    pub sockets: Sockets,
    pub requests: Requests,
    /// The declared Boolean constants that have a literal.
    pub propositions: Vec<Term>,
    given: again::Given,
    gates: Gates,
    uses: uses::Uses,
    lifting: lift::Lifting,
    binaries: binary::Binaries,
    sharing: requests::Sharing,
    /// `distinct` atoms whose quadratic clause, for the case that they are false, is not added yet.
    open_distincts: Vec<Term>,
    /// Foreign subterms that have been given their meaning.
    defined: FxHashSet<Term>,
    /// Inequalities that were replaced by Boolean formulas, so that arithmetic does not have them.
    bypassing: FxHashSet<Term>,
    assumptions: FxHashMap<Term, Lit>,
    /// Whether any theory has an atom or a term.
    has_theory: bool,
    tasks: Vec<Task>,
    steps: u64,
    stop: Stop,
    stopped: bool,
}

impl Encoder {
    pub fn new(options: &Options) -> Encoder {
        Encoder {
            clauses: Clauses::new(options),
            theories: Theories::new(options),
            sockets: Sockets::default(),
            requests: Requests::default(),
            propositions: Vec::new(),
            given: again::Given::new(options),
            gates: Gates::default(),
            uses: uses::Uses::default(),
            lifting: lift::Lifting::default(),
            binaries: binary::Binaries::default(),
            sharing: requests::Sharing::default(),
            open_distincts: Vec::new(),
            defined: FxHashSet::default(),
            bypassing: FxHashSet::default(),
            assumptions: FxHashMap::default(),
            has_theory: false,
            tasks: Vec::new(),
            steps: 0,
            stop: Stop::default(),
            stopped: false,
        }
    }

    pub fn begin_query(&mut self, proof: &mut Proof, stop: &Stop) {
        self.stop = stop.clone();
        self.theories.arith.set_stop(stop);
        self.theories.functions.begin_query();
        self.clauses.add_truth(proof);
        if !self.is_guided() {
            self.backtrack_to_root();
        }
    }

    pub fn variables(&self) -> usize {
        self.clauses.engine.var_count() + self.given.replaced_variables
    }

    /// Whether the stop signal cut an encoding short. The clauses are then incomplete for good.
    pub fn was_stopped(&self) -> bool {
        self.stopped
    }

    pub fn solve(&mut self, proof: &mut Proof, assumed: &[Lit], stop: &Stop) -> Status {
        self.admit_needed();
        let theory = self.has_theory.then_some(&mut self.theories as &mut dyn Theory);
        self.clauses.engine.solve(proof, theory, assumed, stop)
    }

    pub fn report(&self, stats: &mut Stats) {
        stats.add("variables", self.variables() as u64);
        self.clauses.engine.report(stats);
        self.sockets.shown().iter().for_each(|theory| theory.report(stats));
        self.theories.arith.report(stats);
        self.theories.functions.report(stats);
    }

    fn backtrack_to_root(&mut self) {
        let theory = self.has_theory.then_some(&mut self.theories as &mut dyn Theory);
        self.clauses.engine.backtrack_to_root(theory);
    }

    /// Lets the newly needed literals through to arithmetic, those already assigned included.
    fn admit_needed(&mut self) {
        for lit in self.clauses.take_needed() {
            if self.theories.admit(lit) && self.clauses.engine.value(lit) == Some(true) {
                self.backtrack_to_root();
                if self.clauses.engine.root_value(lit) == Some(true) {
                    self.theories.deliver_late(lit);
                }
            }
        }
    }

    /// Makes the engine consult the theories. They must see every decision level open.
    fn involve_theories(&mut self) {
        if !self.has_theory {
            self.backtrack_to_root();
            self.has_theory = true;
        }
    }

    /// The literal of a Boolean term; `None` if stopped.
    fn literal(&mut self, proof: &mut Proof, root: Term) -> Option<Lit> {
        if let Some(lit) = self.clauses.get(root) {
            return Some(lit);
        }
        self.tasks.push(Task::Encode(root.positive()));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Encode(term) if self.clauses.get(term).is_some() => {}
                Task::Encode(term) => self.encode(proof, term),
                Task::Follow(term, _) if self.clauses.get(term).is_some() => {}
                Task::Follow(term, equivalence) => self.clauses.alias(proof, term, equivalence),
            }
            self.steps += 1;
            self.stop.spend(TICKS_PER_STEP);
            self.stopped |= self.steps.is_multiple_of(POLL) && self.stop.is_due();
            if self.stopped {
                self.tasks.clear();
            }
        }
        self.clauses.get(root)
    }

    fn encode(&mut self, proof: &mut Proof, term: Term) {
        let terms = &proof.terms;
        let equivalence = match (terms.op(term), terms.args(term)) {
            (Op::And, _) => self.conjunction(proof, term),
            (Op::Ite, _) => self.small_gate(proof, term),
            (Op::Eq, &[left, _]) if terms.sort(left) == Sort::BOOL => self.small_gate(proof, term),
            _ => self.atom(proof, term),
        };
        if let Some(equivalence) = equivalence {
            self.tasks.push(Task::Follow(term, equivalence));
            if self.clauses.get(equivalence.to).is_none() {
                self.tasks.push(Task::Encode(equivalence.to.positive()));
            }
        }
    }

    /// Whether some of `inputs` lack a literal. They are then encoded first, and `gate` again.
    fn postpone(tasks: &mut Vec<Task>, clauses: &Clauses, gate: Term, inputs: &[Term]) -> bool {
        let mut missing = inputs.iter().rev().filter(|&&term| clauses.get(term).is_none());
        let Some(last) = missing.next() else { return false };
        tasks.push(Task::Encode(gate));
        tasks.extend([last].into_iter().chain(missing).map(|term| Task::Encode(term.positive())));
        true
    }
}
