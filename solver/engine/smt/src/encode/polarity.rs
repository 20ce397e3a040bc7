//! Which literals the formula can depend on being true.
//!
//! An atom that occurs with one polarity only may be assigned the other without the theory being
//! told: the formula is monotone in it, so a model that disagrees satisfies the formula all the
//! more (Sebastiani, "Lazy Satisfiability Modulo Theories", 2007, pure-literal filtering).
//!
//! Only *tracked* variables take part: arithmetic atoms and the gates above them.

use probant_base::Lit;

const END: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Untracked, or known to be needed.
    Settled,
    /// Not needed so far. Holds the first of the links to follow once it is.
    Idle(u32),
}

#[derive(Default)]
pub(super) struct Polarity {
    /// By literal.
    states: Vec<State>,
    /// By variable.
    tracked: Vec<bool>,
    /// A literal, and the next link of the same list.
    links: Vec<(Lit, u32)>,
    /// Tracked literals that have become needed, for the caller to take.
    pub newly_needed: Vec<Lit>,
}

impl Polarity {
    #[inline]
    pub fn is_tracked(&self, lit: Lit) -> bool {
        self.tracked.get(lit.var().index()) == Some(&true)
    }

    /// Starts tracking the newest variable.
    pub fn track(&mut self, lit: Lit) {
        let count = lit.var().index();
        if self.tracked.len() <= count {
            self.tracked.resize(count, false);
            self.tracked.push(true);
            self.states.resize(2 * count, State::Settled);
            self.states.extend([State::Idle(END); 2]);
        }
    }

    /// Records that `gate`, whose variable is the newest, can hold only through `input`.
    pub fn link(&mut self, gate: Lit, input: Lit) {
        if !self.is_tracked(input) {
            return;
        }
        self.track(gate);
        if let (State::Idle(first), State::Idle(_)) =
            (self.states[gate.index()], self.states[input.index()])
        {
            self.states[gate.index()] = State::Idle(self.links.len() as u32);
            self.links.push((input, first));
        }
    }

    #[inline]
    pub fn need(&mut self, lit: Lit) {
        if matches!(self.states.get(lit.index()), Some(State::Idle(_))) {
            self.spread(lit);
        }
    }

    fn spread(&mut self, root: Lit) {
        let mut pending = vec![root];
        while let Some(lit) = pending.pop() {
            let State::Idle(mut link) = self.states[lit.index()] else { continue };
            self.states[lit.index()] = State::Settled;
            self.newly_needed.push(lit);
            while let Some(&(input, next)) = self.links.get(link as usize) {
                pending.push(input);
                link = next;
            }
        }
    }
}
