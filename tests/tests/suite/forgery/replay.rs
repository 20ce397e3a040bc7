//! Replays forged steps, and holds each accepted clause against a known model.

use dashu_int::UBig;
use probant_check::evaluate::{Evaluator, Value};
use probant_check::{Answer, Checker};
use probant_format::dimacs::{self, Cnf};
use probant_format::smtlib::{Command, Script};
use probant_format::{Model, Rule, Sort, Step, Term, Terms, Verdict};
use std::sync::Arc;

pub struct Target {
    pub text: String,
    cnf: Option<Arc<Cnf>>,
    digests: Vec<[u8; 32]>,
    /// A model of a script that has one query.
    witness: Option<(Terms, Model)>,
}

/// The terms behind a certificate's numbers.
struct Shadow {
    terms: Terms,
    names: Vec<Term>,
    sorts: Vec<Sort>,
}

impl Shadow {
    fn new(terms: Terms) -> Shadow {
        Shadow { terms, names: vec![Term::TRUE], sorts: vec![Sort::BOOL, Sort::INT, Sort::REAL] }
    }

    fn term(&self, name: Term) -> Term {
        self.names[name.index()].negated_if(name.is_negated())
    }

    /// Takes note of a step that the checker has accepted.
    fn follow(&mut self, step: &Step) {
        let term = match step.clone() {
            Step::Term { mut op, args } => {
                op.sort_mut().into_iter().for_each(|sort| *sort = self.sorts[sort.0 as usize]);
                let args = Vec::from_iter(args.into_iter().map(|arg| self.term(arg)));
                self.terms.make(op, &args)
            }
            Step::Number { sort, value } => self.terms.number(sort, value.value().unwrap()),
            Step::BitVector { width, value } => {
                self.terms.bit_vector(width, UBig::from_le_bytes(&value))
            }
            Step::Sort(mut kind) => {
                kind.parts_mut().into_iter().for_each(|part| *part = self.sorts[part.0 as usize]);
                return self.sorts.push(self.terms.make_sort(kind).unwrap());
            }
            Step::Forget => return *self = Shadow::new(std::mem::take(&mut self.terms)),
            _ => return,
        };
        self.names.push(term.unwrap());
    }
}

impl Target {
    /// `sat` is a genuine certificate of the problem's satisfiability.
    pub fn new(text: &str, sat: Option<&[Step]>) -> Target {
        let cnf = dimacs::read(text.as_bytes()).ok().map(Arc::new);
        let mut digests = Vec::from_iter(cnf.as_deref().map(Cnf::digest));
        let (mut script, mut terms) = (Script::whole(Arc::new(text.into())), Terms::default());
        while let Some(command) = script.next(&mut terms).filter(|_| cnf.is_none()) {
            digests.extend((command.unwrap() == Command::CheckSat).then(|| script.digest()));
        }
        let witness = sat.filter(|_| digests.len() == 1).and_then(|steps| {
            let mut shadow = Shadow::new(terms);
            steps.iter().for_each(|step| shadow.follow(step));
            let Step::Verdict { verdict: Verdict::Sat(mut model), .. } = steps.last()?.clone()
            else {
                return None;
            };
            model.for_each_term(|value| *value = shadow.term(*value));
            Some((shadow.terms, model))
        });
        Target { text: text.into(), cnf, digests, witness }
    }

    /// How many steps are accepted, and the certified answer to the last query.
    pub fn replay(&self, steps: &[Step]) -> (usize, Option<Answer>) {
        let mut checker = self.cnf.clone().map_or_else(Checker::for_script, Checker::for_dimacs);
        checker.feed_whole(Arc::new(self.text.clone().into()));
        let mut witness = self.witness.as_ref().map(|(terms, model)| {
            (Shadow::new(terms.clone()), Evaluator::new(terms, model).unwrap())
        });
        let mut digests = self.digests.iter();
        for (position, step) in steps.iter().enumerate() {
            let mut copy = step.clone();
            if let Step::Verdict { digest, .. } = &mut copy {
                *digest = *digests.next().expect("replay ends at the last query");
            }
            match checker.step(&mut copy) {
                Err(_) => return (position, None),
                Ok(Some(last)) if digests.len() == 0 => {
                    return (steps.len(), last.map(|certified| certified.answer()));
                }
                Ok(_) => {}
            }
            if let Some((shadow, evaluator)) = &mut witness {
                shadow.follow(step);
                let is_false = |&literal: &Term| {
                    evaluator.value(&shadow.terms, shadow.term(literal)) == Ok(Value::FALSE)
                };
                let is_wrong = stated(step).is_some_and(|clause| clause.iter().all(is_false));
                assert!(
                    !is_wrong,
                    "{}\nthe last is unsound: {:#?}",
                    self.text,
                    &steps[..=position]
                );
            }
        }
        (steps.len(), None)
    }
}

fn stated(step: &Step) -> Option<&[Term]> {
    let Step::Derive { rule, .. } = step else { return None };
    match rule {
        Rule::Rup { clause, .. }
        | Rule::Farkas { clause, .. }
        | Rule::Congruence { clause, .. } => Some(clause),
        _ => None,
    }
}
