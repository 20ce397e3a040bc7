//! A strict LRAT checker: each hint must be unit, and the last one the first conflict.

use probant_base::{Lit, Proof, Sink};
use probant_format::{ClauseId, Rule, Step, Term, Verdict, certificate};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::mpsc::{Receiver, Sender, channel};

pub fn term(lit: Lit) -> Term {
    Term(lit.0 + 2)
}

struct Frames(Sender<Vec<u8>>);

impl Sink for Frames {
    fn frame(&mut self, steps: Vec<u8>, _: bool) {
        self.0.send(steps).unwrap();
    }
}

pub struct Replay {
    frames: Receiver<Vec<u8>>,
    slots: HashMap<ClauseId, Vec<Term>>,
    pub steps: usize,
}

impl Replay {
    pub fn new() -> (Replay, Proof) {
        let (sender, frames) = channel();
        let proof = Proof::for_dimacs(Some(Box::new(Frames(sender))), 0);
        (Replay { frames, slots: HashMap::new(), steps: 0 }, proof)
    }

    /// Checks all steps so far, and returns the clause `id`. `Rule::Assume` indexes `axioms`.
    pub fn check(
        &mut self,
        proof: &mut Proof,
        axioms: &[Vec<Lit>],
        id: Option<ClauseId>,
    ) -> BTreeSet<Term> {
        let verdict = id.map_or(Verdict::Unknown, |clause| Verdict::Unsat { clause, core: vec![] });
        proof.conclude([0; 32], verdict);
        let mut concluded = BTreeSet::new();
        while let Ok(frame) = self.frames.try_recv() {
            let mut frame = &frame[..];
            while !frame.is_empty() {
                match certificate::decode(&mut frame).unwrap() {
                    Step::Derive { slot, rule } => {
                        let clause = self.derive(rule, axioms);
                        assert!(self.slots.insert(slot, clause).is_none());
                    }
                    Step::Delete(slots) => {
                        slots
                            .iter()
                            .for_each(|slot| _ = self.slots.remove(slot).expect("deleted once"));
                    }
                    Step::Verdict { verdict: Verdict::Unsat { clause, .. }, .. } => {
                        concluded.extend(&self.slots[&clause]);
                    }
                    _ => {}
                }
            }
        }
        concluded
    }

    fn derive(&mut self, rule: Rule, axioms: &[Vec<Lit>]) -> Vec<Term> {
        self.steps += 1;
        let (clause, hints) = match rule {
            Rule::Assume { position } => {
                return axioms[position as usize].iter().map(|&l| term(l)).collect();
            }
            Rule::Rup { clause, hints } => (clause, hints),
            Rule::Rat { clause, cases, .. } => {
                for (slot, candidate) in self.slots.iter().filter(|(_, c)| c.contains(&!clause[0]))
                {
                    let rest = candidate.iter().filter(|&&lit| lit != !clause[0]);
                    let resolvent: BTreeSet<Term> = rest.chain(&clause).copied().collect();
                    let hints =
                        cases.iter().find(|(id, _)| id == slot).map_or(&[][..], |case| &case.1);
                    self.propagate(resolvent.into_iter().collect(), hints);
                }
                return clause;
            }
            other => panic!("unexpected rule {other:?}"),
        };
        self.propagate(clause, &hints)
    }

    fn propagate(&self, clause: Vec<Term>, hints: &[ClauseId]) -> Vec<Term> {
        let mut false_lits: HashSet<Term> = clause.iter().copied().collect();
        assert_eq!(false_lits.len(), clause.len(), "{clause:?} repeats a literal");
        if clause.iter().any(|&lit| false_lits.contains(&!lit)) {
            return clause;
        }
        for (index, hint) in hints.iter().enumerate() {
            let open: Vec<_> =
                self.slots[hint].iter().filter(|lit| !false_lits.contains(lit)).collect();
            assert_eq!(
                open.len(),
                usize::from(index + 1 < hints.len()),
                "hint {index} of {clause:?}"
            );
            assert!(open.iter().all(|&&lit| false_lits.insert(!lit)), "hint {index} is satisfied");
        }
        assert!(!hints.is_empty());
        clause
    }
}
