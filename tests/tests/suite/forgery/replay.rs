//! Replays forged steps, and holds each accepted clause against a known model.

use dashu_int::UBig;
use probant_check::{Answer, Checker};
use probant_format::dimacs::{self, Cnf};
use probant_format::smtlib::{Command, Script};
use probant_format::{Model, Sort, Step, Term, Terms, Verdict};
use probant_fuzz::Watched;
use std::sync::Arc;

pub struct Target {
    pub text: String,
    cnf: Option<Arc<Cnf>>,
    digests: Vec<[u8; 32]>,
    /// A genuine certificate of the problem's satisfiability, or no steps.
    sat: Vec<Step>,
}

/// The model in a genuine certificate of one `sat`, spelt in a table that knows its symbols.
fn model_of(steps: &[Step], terms: &mut Terms) -> Option<Model> {
    let (mut names, mut sorts) = (vec![Term::TRUE], vec![Sort::BOOL, Sort::INT, Sort::REAL]);
    let named = |names: &[Term], name: Term| names[name.index()].negated_if(name.is_negated());
    for step in steps {
        let term = match step.clone() {
            Step::Term { mut op, args } => {
                op.sort_mut().into_iter().for_each(|sort| *sort = sorts[sort.0 as usize]);
                terms.make(op, &Vec::from_iter(args.into_iter().map(|arg| named(&names, arg))))
            }
            Step::Number { sort, value } => terms.number(sort, value.value().unwrap()),
            Step::BitVector { width, value } => {
                terms.bit_vector(width, UBig::from_le_bytes(&value))
            }
            Step::Sort(mut kind) => {
                kind.parts_mut().into_iter().for_each(|part| *part = sorts[part.0 as usize]);
                sorts.push(terms.make_sort(kind).unwrap());
                continue;
            }
            Step::Verdict { verdict: Verdict::Sat(mut model), .. } => {
                model.for_each_term(|value| *value = named(&names, *value));
                return Some(model);
            }
            Step::Verdict { verdict: Verdict::Structure(mut structure), .. }
                if structure.sizes.is_empty() && structure.definitions.is_empty() =>
            {
                structure.model.for_each_term(|value| *value = named(&names, *value));
                return Some(structure.model);
            }
            Step::Verdict { .. } | Step::Forget => break,
            Step::Derive { .. } | Step::Delete(_) => continue,
        };
        names.push(term.unwrap());
    }
    None
}

impl Target {
    pub fn new(text: &str, sat: &[Step]) -> Target {
        let cnf = dimacs::read(text.as_bytes()).ok().map(Arc::new);
        let mut digests = Vec::from_iter(cnf.as_deref().map(Cnf::digest));
        let (mut script, mut terms) = (Script::whole(Arc::new(text.into())), Terms::default());
        while let Some(command) = script.next(&mut terms).filter(|_| cnf.is_none()) {
            digests.extend((command.unwrap() == Command::CheckSat).then(|| script.digest()));
        }
        Target { text: text.into(), cnf, digests, sat: sat.into() }
    }

    /// How many steps are accepted, and the certified answer to the last query.
    pub fn replay(&self, steps: &[Step]) -> (usize, Option<Answer>) {
        let mut checker = self.cnf.clone().map_or_else(Checker::for_script, Checker::for_dimacs);
        checker.feed_whole(Arc::new(self.text.clone().into()));
        let mut checker = Watched::new(checker, |terms| Vec::from_iter(model_of(&self.sat, terms)));
        let (mut digests, mut outcome) = (self.digests.iter(), (steps.len(), None));
        for (position, mut step) in steps.iter().cloned().enumerate() {
            if let Step::Verdict { digest, .. } = &mut step {
                *digest = *digests.next().expect("replay ends at the last query");
            }
            match checker.step(&mut step) {
                Err(_) => outcome.0 = position,
                Ok(Some(last)) if digests.len() == 0 => outcome.1 = last.map(|last| last.answer()),
                Ok(_) => continue,
            }
            break;
        }
        checker.judge();
        outcome
    }
}
