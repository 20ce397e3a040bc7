//! Keeps the Boogie that uses labels, and the Dafny built on it, from reporting success for an
//! `unknown`. They count an error only if `(labels)` names an assertion, and fail for a time-out or
//! an inconclusive procedure, but for nothing else.

use super::Interpreter;
use crate::session::Outcome;
use probant_base::Mark;
use probant_base::Reason;

fn is_assertion(mark: &Mark) -> bool {
    !mark.positive
}

impl Interpreter {
    fn serves_boogie(&self) -> bool {
        self.settings.is_z3()
            && (self.has_unread_labels || self.session.script.marks().iter().any(is_assertion))
    }

    /// The reason for an `unknown` that would be "0 errors". An error in its place makes the
    /// procedure inconclusive.
    pub(super) fn misleading_unknown(&mut self) -> Option<Reason> {
        let reason =
            match &self.session.outcome {
                Some(Outcome::Unknown(
                    reason @ (Reason::Quantifiers(_) | Reason::Incomplete(_)),
                )) if self.serves_boogie() => reason.clone(),
                _ => return None,
            };
        let positions = self.session.labels().unwrap_or_default();
        let marks = self.session.script.marks();
        (!positions.into_iter().any(|position| is_assertion(&marks[position]))).then_some(reason)
    }

    /// The reason to tell. After Z3's `canceled`, Dafny prints "0 errors" and exits with 0.
    pub(super) fn told<'a>(&self, reason: &'a Reason) -> &'a Reason {
        match reason {
            Reason::ResourceLimit | Reason::Interrupted if self.serves_boogie() => &Reason::Timeout,
            _ => reason,
        }
    }
}
