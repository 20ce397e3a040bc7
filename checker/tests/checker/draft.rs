//! Writes certificates by hand, with terms given as SMT-LIB text, and checks each step at once.

use probant_check::{Certified, Checker, Fault};
use probant_format::certificate::Format;
use probant_format::smtlib::{Command, Script};
use probant_format::{ClauseId, Function, Model, Op, Rule, Sort, Step, Table, Term, Terms};
use probant_format::{Verdict, certificate};
use std::collections::HashMap;
use std::sync::Arc;

pub const DECLARATIONS: &str = "
    (declare-sort U 0) (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-const a U) (declare-const b U) (declare-const c U) (declare-const d U)
    (declare-const i Int) (declare-const j Int) (declare-const x Real) (declare-const y Real)
    (declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun h (U) U) (declare-fun s (U) Bool)
    (declare-fun n (Bool) Int) (declare-const w (_ BitVec 4))";

/// The certificate that has this one frame.
pub fn file(body: &[u8]) -> Vec<u8> {
    let mut bytes = certificate::HEADER.to_vec();
    certificate::write_frame(&mut bytes, body).unwrap();
    bytes
}

pub struct Draft {
    pub checker: Checker,
    pub terms: Terms,
    /// The bodies of the frames so far, as one.
    pub body: Vec<u8>,
    pub script: Script,
    names: HashMap<Term, Term>,
    sorts: Vec<Sort>,
    slots: u32,
}

impl Draft {
    /// A draft at the first query of the declarations followed by `commands`.
    pub fn new(commands: &str) -> Draft {
        Draft::of(format!("{DECLARATIONS} {commands}").into_bytes())
    }

    /// A draft at the first query of a whole script.
    pub fn of(text: Vec<u8>) -> Draft {
        Draft::in_format(Format::Two, text)
    }

    pub fn in_format(format: Format, text: Vec<u8>) -> Draft {
        let text = Arc::new(text);
        let mut draft = Draft {
            checker: Checker::for_script(),
            terms: Terms::default(),
            body: Vec::new(),
            script: Script::whole(Arc::clone(&text)),
            names: HashMap::from([(Term::TRUE, Term::TRUE)]),
            sorts: vec![Sort::BOOL, Sort::INT, Sort::REAL],
            slots: 0,
        };
        draft.checker.feed_whole(text);
        draft.checker.set_format(format);
        draft.script.set_format(format);
        draft.next_query();
        draft
    }

    fn next_query(&mut self) {
        while self.script.next(&mut self.terms).is_some_and(|read| read != Ok(Command::CheckSat)) {}
    }

    pub fn step(&mut self, step: Step) -> Result<Option<Certified>, Fault> {
        let start = self.body.len();
        certificate::encode(&step, &mut self.body);
        let mut certified = None;
        let outcome = self.checker.frame(&self.body[start..], |verdict| certified = verdict);
        outcome.map(|()| certified).map_err(|refusal| refusal.fault)
    }

    pub fn parse(&mut self, text: &str) -> Term {
        self.script.term(&mut self.terms, text.as_bytes()).unwrap()
    }

    /// The certificate's number for the term. `@3` is element 3 of `U`.
    pub fn term(&mut self, text: &str) -> Term {
        let term = match text.strip_prefix('@') {
            Some(number) => {
                let sample = self.parse("a");
                let op = Op::Element(self.terms.sort(sample), number.parse().unwrap());
                self.terms.make(op, &[]).unwrap()
            }
            None => self.parse(text),
        };
        self.name(term)
    }

    pub fn all(&mut self, texts: &[&str]) -> Vec<Term> {
        texts.iter().map(|text| self.term(text)).collect()
    }

    /// The clause that says that these cannot all hold.
    pub fn denial(&mut self, hypotheses: &[&str]) -> Vec<Term> {
        self.all(hypotheses).into_iter().map(|term| !term).collect()
    }

    /// A refusal is final, so the next step reports one that happens here.
    pub fn name(&mut self, term: Term) -> Term {
        if !self.names.contains_key(&term.positive()) {
            let step = self.introduction(term);
            _ = self.step(step);
            self.names.insert(term.positive(), Term::at(self.names.len()));
        }
        self.names[&term.positive()].negated_if(term.is_negated())
    }

    fn introduction(&mut self, term: Term) -> Step {
        if let Some(value) = self.terms.as_number(term) {
            return Step::Number { sort: self.terms.sort(term), value: value.into() };
        }
        if let (Some(value), Some(width)) = (self.terms.as_bit_vector(term), self.terms.width(term))
        {
            return Step::BitVector { width, value: value.to_le_bytes() };
        }
        let (mut op, mut args) = (self.terms.op(term), self.terms.args(term).to_vec());
        op.sort_mut().into_iter().for_each(|sort| *sort = self.sort(*sort));
        args.iter_mut().for_each(|arg| *arg = self.name(*arg));
        Step::Term { op, args }
    }

    pub fn sort(&mut self, sort: Sort) -> Sort {
        if !self.sorts.contains(&sort) {
            let mut kind = self.terms.kind(sort).clone();
            kind.parts_mut().into_iter().for_each(|part| *part = self.sort(*part));
            _ = self.step(Step::Sort(kind));
            self.sorts.push(sort);
        }
        Sort(self.sorts.iter().position(|&known| known == sort).unwrap() as u32)
    }

    pub fn derive(&mut self, rule: Rule) -> Result<ClauseId, Fault> {
        let slot = ClauseId(self.slots);
        self.slots += 1;
        self.step(Step::Derive { slot, rule }).map(|_| slot)
    }

    /// Writes a step whether or not it holds, and gives its slot.
    pub fn claim(&mut self, rule: Rule) -> ClauseId {
        _ = self.derive(rule);
        ClauseId(self.slots - 1)
    }

    pub fn assume(&mut self, position: u32) -> ClauseId {
        self.derive(Rule::Assume { position }).unwrap()
    }

    pub fn define(&mut self, text: &str, index: u64) -> Result<ClauseId, Fault> {
        let term = self.term(text);
        self.derive(Rule::Define { term, index })
    }

    pub fn rup(&mut self, literals: &[&str], hints: &[ClauseId]) -> Result<ClauseId, Fault> {
        let clause = self.all(literals);
        self.derive(Rule::Rup { clause, hints: hints.into() })
    }

    pub fn forget(&mut self) {
        self.step(Step::Forget).unwrap();
        self.names.retain(|&term, _| term == Term::TRUE);
        self.sorts.truncate(3);
        self.slots = 0;
    }

    /// The table of the function that `application` applies: rows, and last the default.
    pub fn table(&mut self, application: &str, values: &[&str]) -> Table {
        let term = self.parse(application);
        let function = match self.terms.op(term) {
            Op::Apply(symbol) => Function::Symbol(symbol),
            Op::RealDiv => Function::RealDivByZero,
            Op::IntDiv => Function::IntDivByZero,
            _ => Function::ModByZero,
        };
        let mut rows = self.all(values);
        Table { function, default: rows.pop().unwrap(), rows }
    }

    pub fn sat(&mut self, tables: &[(&str, &[&str])]) -> Result<Option<Certified>, Fault> {
        let tables = tables.iter().map(|(function, values)| self.table(function, values)).collect();
        self.verdict(Verdict::Sat(Model { tables }))
    }

    pub fn unsat(&mut self, clause: ClauseId, core: &[u32]) -> Result<Option<Certified>, Fault> {
        self.verdict(Verdict::Unsat { clause, core: core.into() })
    }

    pub fn verdict(&mut self, verdict: Verdict) -> Result<Option<Certified>, Fault> {
        let outcome = self.step(Step::Verdict { digest: self.script.digest(), verdict });
        self.next_query();
        outcome
    }
}
