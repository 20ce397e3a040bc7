//! A formula as clauses over its atoms: Tseitin's definitions for the connectives, and for functions
//! the reduction of Ackermann, "Solvable Cases of the Decision Problem" (1954).
//!
//! Invariant: every term of every clause has been visited. What is left for a theory are the
//! comparisons of integers and the equalities on declared sorts.

use crate::clauses::gate_clauses;
use crate::{Clauses, Limit, Problem};
use probant_base::{Build, Lemma, Lit, Proof, Stop};
use probant_format::definition::MAX_DISTINCT;
use probant_format::{Number, Op, Rule, Sort, Symbol, Term, Terms};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Skeleton {
    pub clauses: Clauses,
    pub assumptions: Vec<Lit>,
    /// The declared constants and the applications of declared functions.
    pub applications: Vec<Term>,
    /// The `Le` atoms.
    pub comparisons: Vec<Term>,
    /// The equalities on declared sorts, each with its lesser side first.
    pub equalities: Vec<Term>,
    /// Disjunctions that hold by the definitions of integer terms.
    pub cases: Vec<Vec<Term>>,
    by_symbol: FxHashMap<Symbol, Vec<Term>>,
    pending: Vec<Term>,
}

/// The equality of two terms, with its lesser side first.
pub(crate) fn equality(terms: &mut Terms, a: Term, b: Term) -> Term {
    terms.equal(a.min(b), a.max(b))
}

impl Skeleton {
    pub fn new(proof: &mut Proof, problem: &Problem, stop: &Stop) -> Result<Skeleton, Limit> {
        let mut skeleton = Skeleton::default();
        skeleton.clauses.add(&[Term::TRUE], proof.rup_later(&[Term::TRUE], &[]));
        problem.facts.iter().for_each(|&(term, id)| skeleton.clauses.add(&[term], id));
        let assumed = problem.assumptions.iter().map(|&term| skeleton.clauses.number(term));
        skeleton.assumptions = assumed.collect();
        skeleton.pending = problem.roots();
        let mut visited = Vec::new();
        while let Some(term) = skeleton.pending.pop() {
            visited.resize(proof.terms.count(), false);
            if !std::mem::replace(&mut visited[term.index()], true) {
                skeleton.visit(proof, term.positive(), stop)?;
                skeleton.clauses.guard(stop)?;
            }
        }
        Ok(skeleton)
    }

    fn visit(&mut self, proof: &mut Proof, term: Term, stop: &Stop) -> Result<(), Limit> {
        let terms = &proof.terms;
        self.pending.extend(terms.args(term));
        if let Some(count) = gate_clauses(terms, term) {
            self.clauses.define(proof, term, count);
            return Ok(());
        }
        match (terms.op(term), terms.args(term)) {
            (Op::Apply(symbol), _) => self.application(proof, symbol, term, stop)?,
            (Op::Le, _) => self.comparisons.push(term),
            (Op::Eq, &[a, _]) if terms.sort(a) == Sort::INT => self.integer_equality(proof, term),
            (Op::Eq, &[a, b]) if a < b => self.equalities.push(term),
            (Op::Eq, &[a, b]) if a == b => self.by_congruence(proof, vec![term], Vec::new()),
            (Op::Eq, &[a, b]) => {
                let turned = equality(&mut proof.terms, a, b);
                self.by_congruence(proof, vec![!term, turned], Vec::new());
                self.by_congruence(proof, vec![term, !turned], Vec::new());
            }
            (Op::Distinct, _) => self.distinct(proof, term)?,
            (Op::Ite, _) => {
                let branches = [0, 1].map(|index| self.define(proof, term, index));
                if proof.terms.sort(term) == Sort::INT {
                    self.cases.push(branches.to_vec());
                }
            }
            (op @ (Op::IntDiv | Op::Mod), _) => {
                for index in 0..if op == Op::Mod { 1 } else { 2 } {
                    let literal = self.define(proof, term, index);
                    self.cases.push(vec![literal]);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add(&mut self, Lemma { clause, id }: Lemma) {
        self.clauses.add(&clause, id);
        self.pending.extend(clause);
    }

    /// Adds a defining clause, and returns its last literal.
    fn define(&mut self, proof: &mut Proof, term: Term, index: usize) -> Term {
        let lemma = proof.definition(term, index as u64);
        let last = lemma.clause[lemma.clause.len() - 1];
        self.add(lemma);
        last
    }

    fn by_congruence(&mut self, proof: &mut Proof, clause: Vec<Term>, pairs: Vec<(Term, Term)>) {
        let id = proof.later(Rule::Congruence { clause: clause.clone(), units: Vec::new(), pairs });
        self.add(Lemma { clause, id });
    }

    /// Equal arguments give equal results, for `term` and each earlier use of its function.
    fn application(
        &mut self,
        proof: &mut Proof,
        symbol: Symbol,
        term: Term,
        stop: &Stop,
    ) -> Result<(), Limit> {
        self.applications.push(term);
        let mut earlier = self.by_symbol.remove(&symbol).unwrap_or_default();
        for &other in &earlier {
            let terms = &mut proof.terms;
            let mut clause = vec![equality(terms, term, other)];
            for position in 0..terms.args(term).len() {
                let [a, b] = [term, other].map(|side| terms.args(side)[position]);
                if a != b {
                    clause.push(!equality(terms, a, b));
                }
            }
            self.by_congruence(proof, clause, vec![(term, other)]);
            self.clauses.guard(stop)?;
        }
        earlier.push(term);
        self.by_symbol.insert(symbol, earlier);
        Ok(())
    }

    /// `a = b` holds exactly when `a ≤ b` and `b ≤ a` do.
    fn integer_equality(&mut self, proof: &mut Proof, term: Term) {
        let lemma = proof.definition(term, 0);
        for (&failing, sign) in lemma.clause[1..].iter().zip([1, -1]) {
            let clause = vec![!term, !failing];
            let multipliers = vec![Number::Integer(sign), Number::Integer(1)];
            let id = proof.later(Rule::Farkas {
                clause: clause.clone(),
                units: Vec::new(),
                multipliers,
            });
            self.add(Lemma { clause, id });
        }
        self.add(lemma);
    }

    fn distinct(&mut self, proof: &mut Proof, term: Term) -> Result<(), Limit> {
        let count = proof.terms.args(term).len();
        if count > MAX_DISTINCT {
            return Err(Limit::Reached(MAX_DISTINCT as u64, "arguments of a distinct"));
        }
        let pairs = (0..count).flat_map(|i| (i + 1..count).map(move |j| i * count + j));
        for index in pairs.chain([0]) {
            self.define(proof, term, index);
        }
        Ok(())
    }
}
