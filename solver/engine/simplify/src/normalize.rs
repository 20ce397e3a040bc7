//! Bottom-up rewriting to a normal form, with substitution, over the shared graph of terms.
//!
//! Input comes in batches. Only a constant that no earlier batch mentioned may be bound, so a new
//! binding never outdates an earlier batch's normal forms, nor the clauses made from them.

use crate::arrays::Reads;
use crate::choices::Choices;
use crate::{arithmetic, basic};
use probant_base::{Build, Proof, Rewrite, Stop, is_application};
use probant_bv::Rewriter;
use probant_check::evaluate::reduct;
use probant_format::{ClauseId, Op, Term, Terms};
use probant_number::Linearizer;
use rustc_hash::FxHashMap;

const UNKNOWN: Term = Term(u32::MAX);
/// The stop signal is read once in this many steps.
const POLL: u64 = 1 << 14;
const TICKS_PER_TERM: u64 = 16;

#[derive(Clone, Copy)]
struct Entry {
    /// The normal form, with a proof unless it is the term itself.
    normal: Rewrite,
    /// The first batch that met the term; 0 if none has.
    batch: u32,
}

enum Task {
    Visit(Term),
    /// The condition of this `ite` is normal.
    Choose(Term),
    /// The arguments are normal.
    Rebuild(Term),
    /// The term equals the target of the rewrite, whose normal form is known by now.
    Follow(Term, Rewrite),
}

#[derive(Default)]
pub(crate) struct Normalizer {
    /// By term index.
    entries: Vec<Entry>,
    bindings: FxHashMap<Term, Rewrite>,
    batch: u32,
    /// The terms that this batch was the first to normalise.
    recent: Vec<Term>,
    words: Rewriter,
    reads: Reads,
    /// Set if sums are brought to one form.
    pub sums: Option<Linearizer>,
    choices: Choices,
    tasks: Vec<Task>,
    args: Vec<Term>,
    units: Vec<ClauseId>,
    pub work: u64,
}

impl Normalizer {
    pub fn begin_batch(&mut self) {
        self.batch += 1;
        self.recent.clear();
        self.words.begin_batch();
    }

    /// Drops this batch's normal forms, which new bindings have outdated.
    pub fn forget_batch(&mut self) {
        self.words.forget_batch();
        self.reads.renew_allowances();
        for term in self.recent.drain(..) {
            self.entries[term.index()].normal.to = UNKNOWN;
        }
    }

    /// Whether an earlier batch met the term, and so all of its subterms.
    pub fn is_settled(&self, term: Term) -> bool {
        self.entries.get(term.index()).is_some_and(|entry| (1..self.batch).contains(&entry.batch))
    }

    pub fn may_bind(&self, terms: &Terms, term: Term) -> bool {
        matches!(terms.op(term), Op::Apply(_)) && terms.args(term).is_empty() && self.is_free(term)
    }

    /// Whether the term is new in this batch and not bound yet.
    pub fn is_free(&self, term: Term) -> bool {
        !self.is_settled(term) && !self.bindings.contains_key(&term.positive())
    }

    pub fn bind(&mut self, variable: Term, value: Rewrite) {
        self.bindings.insert(variable, value);
    }

    /// The normal form of `root`, or `None` if stopped.
    pub fn normalize(&mut self, proof: &mut Proof, root: Term, stop: &Stop) -> Option<Rewrite> {
        self.tasks.push(Task::Visit(root.positive()));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit(term) => self.visit(proof, term),
                Task::Choose(term) => self.choose(proof, term),
                Task::Rebuild(term) => {
                    self.rebuild(proof, term);
                    self.work += 1;
                    stop.spend(TICKS_PER_TERM);
                    if self.work.is_multiple_of(POLL) && stop.is_due() {
                        self.tasks.clear();
                        return None;
                    }
                }
                Task::Follow(term, step) => self.follow(proof, term, step),
            }
        }
        Some(self.normal(root))
    }

    pub fn known(&self, term: Term) -> Option<Term> {
        (term.index() < self.entries.len() && self.is_known(term)).then(|| self.normal(term).to)
    }

    fn normal(&self, term: Term) -> Rewrite {
        let Rewrite { to, id } = self.entries[term.index()].normal;
        Rewrite { to: to.negated_if(term.is_negated()), id }
    }

    fn is_known(&self, term: Term) -> bool {
        self.entries[term.index()].normal.to != UNKNOWN
    }

    fn visit(&mut self, proof: &mut Proof, term: Term) {
        let terms = &proof.terms;
        if term.index() >= self.entries.len() {
            let blank = Entry { normal: Rewrite { to: UNKNOWN, id: Proof::NONE }, batch: 0 };
            self.entries.resize(terms.count(), blank);
        }
        if self.is_known(term) {
            return;
        }
        // A term is its own normal form until a better one is found, so that rules which lead
        // back to it end there.
        let entry = &mut self.entries[term.index()];
        entry.normal = Rewrite { to: term, id: Proof::NONE };
        if entry.batch == 0 {
            entry.batch = self.batch;
        }
        self.recent.push(term);
        if terms.args(term).is_empty() || terms.op(term).is_opaque() {
            if let Some(&value) = self.bindings.get(&term) {
                self.redirect(term, value);
            }
            return;
        }
        if let (Op::Ite, &[condition, ..]) = (terms.op(term), terms.args(term)) {
            return self.tasks.extend([Task::Choose(term), Task::Visit(condition.positive())]);
        }
        match arithmetic::fold_nest(proof, term, |inner| self.is_known(inner)) {
            Some(step) => self.redirect(term, step),
            None => self.visit_arguments(&proof.terms, term),
        }
    }

    fn visit_arguments(&mut self, terms: &Terms, term: Term) {
        self.tasks.push(Task::Rebuild(term));
        for &arg in terms.args(term).iter().rev() {
            if !self.is_known(arg) {
                self.tasks.push(Task::Visit(arg.positive()));
            }
        }
    }

    /// A branch that a constant condition rules out is neither simplified nor part of the proof.
    fn choose(&mut self, proof: &mut Proof, ite: Term) {
        let args = proof.terms.args(ite);
        let branch = match self.normal(args[0]).to {
            Term::TRUE => args[1],
            Term::FALSE => args[2],
            _ => return self.visit_arguments(&proof.terms, ite),
        };
        self.collect(&args[..1]);
        let step = proof.by_reduction(ite, branch, &self.units);
        self.redirect(ite, step);
    }

    fn redirect(&mut self, term: Term, step: Rewrite) {
        self.tasks.push(Task::Follow(term, step));
        self.tasks.push(Task::Visit(step.to.positive()));
    }

    fn rebuild(&mut self, proof: &mut Proof, term: Term) {
        let (op, args) = (proof.terms.op(term), proof.terms.args(term));
        if let Some(to) = reduct(&proof.terms, term, |arg| self.normal(arg).to) {
            let decides = |&&arg: &&Term| op == Op::And && self.normal(arg).to == Term::FALSE;
            self.collect(args.iter().find(decides).map_or(args, std::slice::from_ref));
            self.entries[term.index()].normal = proof.by_reduction(term, to, &self.units);
            return;
        }
        self.collect(args);
        if op == Op::And {
            self.args.retain(|&arg| arg != Term::TRUE);
        }
        if self.args != args {
            let rebuilt = proof.terms.app(op, &self.args);
            let step = proof.by_congruence(term, rebuilt, &self.units);
            self.redirect(term, step);
        } else if let Some(step) = self.rewrite_root(proof, term) {
            self.redirect(term, step);
        }
    }

    /// Puts the normal forms of `args` in `self.args`, and the proofs of the changes in `self.units`.
    fn collect(&mut self, args: &[Term]) {
        self.args.clear();
        self.units.clear();
        for &arg in args {
            let normal = self.normal(arg);
            self.args.push(normal.to);
            if normal.to != arg {
                self.units.push(normal.id);
            }
        }
    }

    fn follow(&mut self, proof: &mut Proof, term: Term, step: Rewrite) {
        let last = self.normal(step.to);
        self.entries[term.index()].normal = if last.to == step.to {
            step
        } else {
            proof.by_chain(term, last.to, &[step.id, last.id])
        };
    }

    /// One step at the root of a term whose arguments are normal.
    fn rewrite_root(&mut self, proof: &mut Proof, term: Term) -> Option<Rewrite> {
        if let Some(step) = basic::rewrite(proof, term) {
            return Some(step);
        }
        let terms = &proof.terms;
        let &last = terms.args(term).last()?;
        let is_word = terms.width(term).or(terms.width(last)).is_some();
        match terms.op(term) {
            Op::And | Op::ToNat | Op::FromInt(_) => None,
            Op::Apply(_) => self.bindings.get(&term).copied(),
            Op::Add | Op::Mul if !is_application(terms, term) && self.sums.is_some() => {
                arithmetic::collect(proof, self.sums.as_mut()?, term)
            }
            Op::Add | Op::Mul | Op::RealDiv | Op::IntDiv | Op::Mod => {
                arithmetic::rewrite(proof, term)
            }
            Op::Select => {
                self.bindings.get(&term).copied().or_else(|| self.reads.rewrite(proof, term))
            }
            Op::Field(..) | Op::Is(_) => {
                probant_datatypes::rewrite(proof, term).or_else(|| self.reads.inspect(proof, term))
            }
            Op::Le | Op::Eq if terms.sort(last).is_arithmetic() => {
                self.choices.rewrite(proof, term)
            }
            Op::Ite if terms.sort(last).is_arithmetic() => {
                self.choices.is_any = true;
                None
            }
            Op::Eq if !is_word => probant_datatypes::rewrite(proof, term),
            Op::Construct(..) => None,
            _ if is_word => self.words.rewrite(proof, term),
            _ => None,
        }
    }
}
