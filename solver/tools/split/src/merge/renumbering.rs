//! Rewrites the steps of one log in the numbers of the merged certificate.
//!
//! Invariant: a variable that a log's RAT steps bring in is in no clause of another log. A RAT step
//! thus meets the same clauses with its pivot as it would alone.

use super::certificate::Certificate;
use crate::names::Names;
use probant_format::certificate::Malformed;
use probant_format::dimacs::MAX_VARIABLE;
use probant_format::{ClauseId, Sort, Step, Term, Verdict};

const VACANT: ClauseId = ClauseId(u32::MAX);

pub(super) struct Renumbering {
    /// By the log's slot: the certificate's, of which the log is a holder.
    slots: Vec<ClauseId>,
    terms: Vocabulary,
}

enum Vocabulary {
    Script(Names),
    /// `own` has the variables that stand for the log's from `first_own` on.
    Dimacs {
        first_own: usize,
        own: Vec<Term>,
    },
}

impl Renumbering {
    /// `dimacs` has the problem's numbers of clauses and variables.
    pub fn new(certificate: &mut Certificate, dimacs: Option<(usize, usize)>) -> Renumbering {
        let Some((clauses, variables)) = dimacs else {
            return Renumbering { slots: Vec::new(), terms: Vocabulary::Script(Names::default()) };
        };
        let slots: Vec<ClauseId> = (0..clauses as u32).map(ClauseId).collect();
        slots.iter().for_each(|&slot| certificate.hold(slot));
        let terms = Vocabulary::Dimacs { first_own: variables + 1, own: Vec::new() };
        Renumbering { slots, terms }
    }

    #[inline]
    pub fn slot(&self, own: ClauseId) -> Option<ClauseId> {
        self.slots.get(own.0 as usize).copied().filter(|&slot| slot != VACANT)
    }

    /// Lets the free slot `own` stand for one that has been held for this log.
    #[inline]
    pub fn bind(&mut self, own: ClauseId, slot: ClauseId) -> Result<(), Malformed> {
        if own.0 as usize == self.slots.len() {
            self.slots.push(VACANT);
        }
        let place = self.slots.get_mut(own.0 as usize).filter(|place| **place == VACANT);
        place.map(|place| *place = slot).ok_or(Malformed)
    }

    /// Writes a step other than `Forget`, and leaves it in the certificate's numbers.
    pub fn step(&mut self, to: &mut Certificate, step: &mut Step) -> Result<(), Malformed> {
        self.terms.translate(to, step)?;
        match (&mut *step, &mut self.terms) {
            (Step::Derive { slot, rule }, _) => {
                // The checker refuses a vacant premise if it gets as far as reading it.
                rule.for_each_premise(|cited| *cited = self.slot(*cited).unwrap_or(VACANT));
                let own = std::mem::replace(slot, to.occupy(*slot));
                self.bind(own, *slot)?;
                to.write(step);
            }
            (Step::Delete(slots), _) => {
                for slot in slots.iter_mut() {
                    let own = std::mem::replace(slot, self.slot(*slot).ok_or(Malformed)?);
                    self.slots[own.0 as usize] = VACANT;
                }
                to.release(slots.iter().copied());
            }
            (Step::Verdict { verdict, .. }, _) => {
                if let Verdict::Unsat { clause, .. } = verdict {
                    *clause = self.slot(*clause).ok_or(Malformed)?;
                }
                to.write(step);
            }
            (Step::Sort(_), Vocabulary::Script(names)) => names.sorts.push(Sort(to.number(step))),
            (
                Step::Term { .. } | Step::Number { .. } | Step::BitVector { .. },
                Vocabulary::Script(names),
            ) => names.terms.push(Term::at(to.number(step) as usize)),
            _ => return Err(Malformed),
        }
        Ok(())
    }

    /// Lets go of all the log's clauses. Those that live on have none of its own variables.
    pub fn close(self, certificate: &mut Certificate) {
        certificate.release(self.slots.into_iter().filter(|&slot| slot != VACANT));
        if let Vocabulary::Dimacs { own, .. } = self.terms {
            certificate.release_variables(own);
        }
    }
}

impl Vocabulary {
    #[inline]
    fn translate(&mut self, to: &mut Certificate, step: &mut Step) -> Result<(), Malformed> {
        match (self, step) {
            (Vocabulary::Script(names), step) => return names.translate(step),
            (Vocabulary::Dimacs { first_own, own }, Step::Derive { rule, .. }) => {
                rule.for_each_term(|literal| {
                    // The checker refuses a variable that is too large.
                    if (*first_own..=MAX_VARIABLE as usize).contains(&literal.index()) {
                        let position = literal.index() - *first_own;
                        own.extend((own.len()..=position).map(|_| to.new_variable()));
                        *literal = own[position].negated_if(literal.is_negated());
                    }
                });
            }
            _ => {}
        }
        Ok(())
    }
}
