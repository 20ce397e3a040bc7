//! A list of proved clauses over densely numbered variables, which every method here starts from.

use crate::Limit;
use probant_base::{Lemma, Lit, Proof, Stop, Var};
use probant_format::{ClauseId, Op, Sort, Term, Terms};

/// The most literals that an encoding may have, which keeps it under a gigabyte.
const MOST_LITERALS: usize = 8_000_000;
const UNNUMBERED: u32 = u32::MAX;

/// Invariant: no clause has a variable twice.
#[derive(Clone, Default)]
pub struct Clauses {
    /// By variable: the term that it stands for.
    terms: Vec<Term>,
    /// By term index.
    variables: Vec<u32>,
    literals: Vec<Lit>,
    /// By clause: where its literals end, and its proof.
    ends: Vec<(usize, ClauseId)>,
    scratch: Vec<Lit>,
}

impl Clauses {
    /// Adds a proved clause, unless it is a tautology.
    pub fn add(&mut self, clause: &[Term], id: ClauseId) {
        let mut literals = std::mem::take(&mut self.scratch);
        literals.clear();
        literals.extend(clause.iter().map(|&term| self.number(term)));
        literals.sort_unstable();
        literals.dedup();
        if literals.windows(2).all(|pair| pair[0] != !pair[1]) {
            self.literals.extend_from_slice(&literals);
            self.ends.push((self.literals.len(), id));
        }
        self.scratch = literals;
    }

    /// Adds the first `count` defining clauses of `term`.
    pub(crate) fn define(&mut self, proof: &mut Proof, term: Term, count: usize) {
        for index in 0..count {
            let Lemma { clause, id } = proof.definition(term, index as u64);
            self.add(&clause, id);
        }
    }

    /// The literal of a term, which gets a variable if it has none.
    pub(crate) fn number(&mut self, term: Term) -> Lit {
        if self.variables.len() <= term.index() {
            self.variables.resize(term.index() + 1, UNNUMBERED);
        }
        let variable = &mut self.variables[term.index()];
        if *variable == UNNUMBERED {
            *variable = self.terms.len() as u32;
            self.terms.push(term.positive());
        }
        Var(*variable).positive().negated_if(term.is_negated())
    }

    pub(crate) fn term(&self, lit: Lit) -> Term {
        self.terms[lit.var().index()].negated_if(lit.is_negated())
    }

    /// By variable: the term that it stands for.
    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The value of `term` under `values`, which go by variable. One that no clause has is false.
    pub fn value(&self, values: &[bool], term: Term) -> bool {
        let variable = self.variables.get(term.index()).filter(|&&number| number != UNNUMBERED);
        variable.is_some_and(|&number| values[number as usize]) != term.is_negated()
    }

    pub(crate) fn count(&self) -> usize {
        self.ends.len()
    }

    /// Ends an encoding that has grown too large or has been told to stop.
    pub(crate) fn guard(&self, stop: &Stop) -> Result<(), Limit> {
        if self.literals.len() > MOST_LITERALS {
            return Err(Limit::Reached(MOST_LITERALS as u64, "literals in its encoding"));
        }
        Limit::poll(stop)
    }

    #[inline]
    pub(crate) fn clause(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous].0);
        &self.literals[start..self.ends[index].0]
    }

    pub(crate) fn id(&self, index: usize) -> ClauseId {
        self.ends[index].1
    }

    /// By literal: the clauses that have it.
    pub(crate) fn occurrences(&self) -> Vec<Vec<u32>> {
        let mut occurrences = vec![Vec::new(); 2 * self.terms.len()];
        for index in 0..self.count() {
            self.clause(index).iter().for_each(|lit| occurrences[lit.index()].push(index as u32));
        }
        occurrences
    }
}

/// How many clauses define `term`, if it is a Boolean connective.
pub(crate) fn gate_clauses(terms: &Terms, term: Term) -> Option<usize> {
    let args = terms.args(term);
    match terms.op(term) {
        Op::And => Some(args.len() + 1),
        Op::Eq | Op::Ite if terms.sort(args[1]) == Sort::BOOL => Some(4),
        _ => None,
    }
}

/// The positive forms of `roots` and of all their subterms, arguments first.
pub(crate) fn subterms(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut needed = vec![false; terms.count()];
    roots.into_iter().for_each(|root| needed[root.index()] = true);
    for index in (0..needed.len()).rev() {
        if needed[index] {
            terms.args(Term::at(index)).iter().for_each(|arg| needed[arg.index()] = true);
        }
    }
    (0..needed.len()).filter(|&index| needed[index]).map(Term::at).collect()
}
