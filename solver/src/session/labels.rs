//! Z3's labels: the names of the marked formulas on which a counterexample rests.
//!
//! Boogie marks each block and each assertion of a procedure, and reads the labels as one path to
//! one failing assertion. So each disjunction is followed into a single disjunct. Boogie counts an
//! error only if it gets such a path, and therefore one is given even when the search left no
//! model: then it is any path that the asserted literals do not rule out.

use super::model::Reading;
use super::{Outcome, Session, formulas};
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// How sure it is that a formula is true. Its negation has the opposite number.
type Support = i8;

/// The search or an assertion says so.
const ASSIGNED: Support = 2;
/// It is so in the model, but the search may never have looked at it.
const EVALUATED: Support = 1;
const OPEN: Support = 0;

/// The support of each positive formula outside of atoms.
#[derive(Default)]
struct Supports(FxHashMap<Term, Support>);

fn is_connective(terms: &Terms, formula: Term) -> bool {
    match terms.op(formula) {
        Op::And | Op::Ite => true,
        Op::Eq => terms.sort(terms.args(formula)[0]) == Sort::BOOL,
        _ => false,
    }
}

fn signed(support: Support, truth: bool) -> Support {
    if truth { support } else { -support }
}

/// The two ways in which an `ite` or an equivalence can make the literal `formula` true.
fn cases(terms: &Terms, formula: Term) -> [[Term; 2]; 2] {
    let args = terms.args(formula);
    let otherwise = args.get(2).copied().unwrap_or(!args[1]);
    [(args[0], args[1]), (!args[0], otherwise)]
        .map(|(condition, branch)| [condition, branch.negated_if(formula.is_negated())])
}

impl Supports {
    fn of(&self, literal: Term) -> Support {
        signed(self.0[&literal.positive()], !literal.is_negated())
    }

    fn of_all(&self, literals: &[Term]) -> Support {
        literals.iter().map(|&literal| self.of(literal)).min().unwrap_or(ASSIGNED)
    }

    /// The better of the [`cases`], or the first of two equal ones.
    fn best_case(&self, terms: &Terms, formula: Term) -> [Term; 2] {
        let [first, second] = cases(terms, formula);
        if self.of_all(&first) >= self.of_all(&second) { first } else { second }
    }

    /// The literals that make up the chosen reasons for `roots`.
    fn justification(&self, terms: &Terms, roots: Vec<Term>) -> FxHashSet<Term> {
        let (mut pending, mut reached) = (roots, FxHashSet::default());
        while let Some(literal) = pending.pop() {
            if !reached.insert(literal) || !is_connective(terms, literal) {
                continue;
            }
            let args = terms.args(literal);
            match (terms.op(literal), literal.is_negated()) {
                (Op::And, false) => pending.extend_from_slice(args),
                (Op::And, true) => {
                    pending.extend(args.iter().min_by_key(|&&arg| self.of(arg)).map(|&arg| !arg));
                }
                _ => pending.extend(self.best_case(terms, literal)),
            }
        }
        reached
    }
}

/// The positive formulas that `roots` are made of, each after its parts.
fn skeleton(terms: &Terms, roots: &[Term]) -> Vec<Term> {
    let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
    while let Some(formula) = pending.pop() {
        if seen.insert(formula.positive()) && is_connective(terms, formula) {
            pending.extend_from_slice(terms.args(formula));
        }
    }
    let mut formulas = Vec::from_iter(seen);
    formulas.sort_unstable();
    formulas
}

/// A model that is certified is exact, while in a candidate the search's own values count for more.
fn atom_support(reading: &mut Reading<'_>, atom: Term, is_certain: bool) -> Support {
    let is_quantifier = matches!(reading.terms.op(atom), Op::Forall(_));
    match reading.truth(atom) {
        Some(truth) if !is_certain || is_quantifier => signed(ASSIGNED, truth),
        None if is_quantifier && !is_certain => OPEN,
        _ => {
            let support = if is_certain { ASSIGNED } else { EVALUATED };
            reading.value(atom).map_or(OPEN, |value| signed(support, value == Term::TRUE))
        }
    }
}

impl Session {
    /// The positions in the script's marks of those that hold, after `sat` or `unknown`.
    pub fn labels(&mut self) -> Result<Vec<usize>, String> {
        if !matches!(self.outcome, Some(Outcome::Sat(_) | Outcome::Unknown(_))) {
            return Err("labels are not available: the last answer was not sat or unknown".into());
        }
        let is_certain = matches!(self.outcome, Some(Outcome::Sat(_)));
        let roots: Vec<Term> = formulas(&self.script).chain([Term::TRUE]).collect();
        let skeleton = skeleton(&self.proof.terms, &roots);
        let (connectives, atoms): (Vec<Term>, Vec<Term>) =
            skeleton.into_iter().partition(|&formula| is_connective(&self.proof.terms, formula));

        let (mut supports, mut reading) = (Supports::default(), self.reading().ok());
        for atom in atoms {
            let support = reading.as_mut().map(|reading| atom_support(reading, atom, is_certain));
            supports.0.insert(atom, support.unwrap_or(OPEN));
        }
        for &root in &roots {
            supports.0.insert(root.positive(), signed(ASSIGNED, !root.is_negated()));
        }
        let terms = &self.proof.terms;
        for formula in connectives {
            let support = match terms.op(formula) {
                Op::And => supports.of_all(terms.args(formula)),
                _ => supports.of_all(&supports.best_case(terms, formula)),
            };
            supports.0.insert(formula, support);
        }

        let reached = supports.justification(terms, roots);
        let (marks, mut named) = (self.script.marks(), FxHashSet::default());
        let holds = |&position: &usize| {
            let mark = &marks[position];
            reached.contains(&mark.term.negated_if(!mark.positive)) && named.insert(&mark.name)
        };
        Ok((0..marks.len()).filter(holds).collect())
    }
}
