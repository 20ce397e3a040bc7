//! How each inequality came about, and the proof that follows from that record.
//!
//! A fact stores no coefficients. The search changes its unknowns by unimodular substitutions,
//! which alter neither constants nor common divisors, so the same sums and roundings hold for the
//! problem's own unknowns. The proof redoes them there, for the facts that it needs.

use probant_base::{Lemma, Proof};
use probant_format::{ClauseId, Rule, Term, Terms};
use probant_number::{LinearForm, Linearizer, Rational};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// An inequality `form ≤ 0` or `form < 0`. Later facts are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fact(u32);

pub(crate) type Sum = SmallVec<[(Fact, Rational); 2]>;

pub(crate) enum Origin {
    Given(Term),
    /// A sum of facts with positive multipliers, rounded or weakened to this constant.
    Sum {
        parts: Sum,
        constant: Rational,
        strict: bool,
    },
    /// An assumption with the coefficients of another fact, or their negations.
    Assumed {
        like: Fact,
        opposite: bool,
        constant: Rational,
    },
    /// The negation of an assumption over the integers.
    Refuted {
        assumption: Fact,
        derivation: Box<Derivation>,
    },
}

/// The facts that a contradiction rests on.
pub(crate) struct Derivation {
    /// Those taken for granted.
    pub premises: Vec<Fact>,
    /// The others, each after those it needs, the contradiction last.
    steps: Vec<Fact>,
}

#[derive(Default)]
pub(crate) struct Facts(Vec<Origin>);

/// A fact over the problem's own unknowns.
struct Stated {
    form: LinearForm,
    literal: Term,
    /// Proves `literal` from the literals of the fact's parents, unless it has none.
    proof: Option<ClauseId>,
}

impl Facts {
    pub fn add(&mut self, origin: Origin) -> Fact {
        self.0.push(origin);
        Fact(self.0.len() as u32 - 1)
    }

    /// The fact that will be added next.
    pub fn next(&self) -> Fact {
        Fact(self.0.len() as u32)
    }

    /// Forgets `first` and all later facts.
    pub fn truncate(&mut self, first: Fact) {
        self.0.truncate(first.0 as usize);
    }

    /// Turns an assumption into a consequence of `reason`, which is as strong and does not use it.
    pub fn justify(&mut self, assumption: Fact, reason: Fact) {
        let origin = &mut self.0[assumption.0 as usize];
        if let Origin::Assumed { constant, .. } = origin {
            let parts = Sum::from_iter([(reason, Rational::ONE)]);
            *origin = Origin::Sum { parts, constant: std::mem::take(constant), strict: false };
        }
    }

    /// Traces `contradiction` back to assumptions and to facts older than `scope`.
    pub fn derivation(&self, contradiction: Fact, scope: Fact) -> Derivation {
        let mut derivation = Derivation { premises: Vec::new(), steps: Vec::new() };
        let mut seen = FxHashSet::default();
        let mut stack = vec![(contradiction, false)];
        while let Some((fact, expanded)) = stack.pop() {
            if expanded {
                derivation.steps.push(fact);
            } else if seen.insert(fact) {
                match &self.0[fact.0 as usize] {
                    Origin::Sum { parts, .. } if fact >= scope => {
                        stack.push((fact, true));
                        stack.extend(parts.iter().map(|(part, _)| (*part, false)));
                    }
                    Origin::Refuted { derivation: inner, .. } if fact >= scope => {
                        stack.push((fact, true));
                        stack.extend(inner.premises.iter().map(|&premise| (premise, false)));
                    }
                    _ => derivation.premises.push(fact),
                }
            }
        }
        derivation
    }

    /// The conflict clause of a contradiction that rests on the first `given` facts alone.
    pub fn prove(&self, proof: &mut Proof, contradiction: Fact, given: usize) -> Lemma {
        let derivation = self.derivation(contradiction, Fact(given as u32));
        let negation = |premise: &Fact| match self.0[premise.0 as usize] {
            Origin::Given(literal) => !literal,
            _ => unreachable!("every assumption has been refuted or justified"),
        };
        let clause: Vec<Term> = derivation.premises.iter().map(negation).collect();
        if !proof.is_on() {
            return Lemma { clause, id: Proof::NONE };
        }
        let mut writer = Writer { proof, stated: FxHashMap::default() };
        let mut stack = vec![(contradiction, false)];
        while let Some((fact, ready)) = stack.pop() {
            let origin = &self.0[fact.0 as usize];
            if ready {
                let stated = writer.state(origin);
                writer.stated.insert(fact, stated);
            } else if !writer.stated.contains_key(&fact) {
                stack.push((fact, true));
                stack.extend(origin.needs().into_iter().map(|needed| (needed, false)));
            }
        }
        let id = writer.propagate(clause.clone(), &derivation);
        let mut spent: Vec<ClauseId> = writer.stated.values().filter_map(|f| f.proof).collect();
        spent.sort_unstable();
        spent.into_iter().for_each(|step| proof.delete(step));
        Lemma { clause, id }
    }
}

impl Origin {
    /// The facts that must be stated before this one.
    fn needs(&self) -> SmallVec<[Fact; 2]> {
        match self {
            Origin::Given(_) => SmallVec::new(),
            Origin::Sum { parts, .. } => parts.iter().map(|(part, _)| *part).collect(),
            Origin::Assumed { like, .. } => SmallVec::from_slice(&[*like]),
            Origin::Refuted { derivation, .. } => {
                derivation.steps.last().copied().into_iter().collect()
            }
        }
    }
}

struct Writer<'a> {
    proof: &'a mut Proof,
    stated: FxHashMap<Fact, Stated>,
}

impl Writer<'_> {
    fn state(&mut self, origin: &Origin) -> Stated {
        match origin {
            Origin::Given(literal) => {
                let form = form_of(&mut Linearizer::default(), &self.proof.terms, *literal);
                Stated { form, literal: *literal, proof: None }
            }
            Origin::Sum { parts, constant, strict } => self.sum(parts, constant, *strict),
            Origin::Assumed { like, opposite, constant } => {
                let mut form = self.stated[like].form.clone();
                if *opposite {
                    form.scale(&Rational::MINUS_ONE);
                }
                form.constant = constant.clone();
                Stated { literal: form.at_most_zero(&mut self.proof.terms), form, proof: None }
            }
            Origin::Refuted { assumption, derivation } => {
                let Stated { form, literal, .. } = &self.stated[assumption];
                let (mut form, literal) = (form.clone(), !*literal);
                form.scale(&Rational::MINUS_ONE);
                form.constant += &Rational::ONE;
                let premises = derivation.premises.iter().map(|fact| !self.stated[fact].literal);
                let clause = premises.chain([literal]).collect();
                Stated { form, literal, proof: Some(self.propagate(clause, derivation)) }
            }
        }
    }

    fn sum(&mut self, parts: &Sum, constant: &Rational, strict: bool) -> Stated {
        let mut form = LinearForm::default();
        let (mut clause, mut multipliers) = (Vec::new(), Vec::new());
        for (part, multiplier) in parts {
            let part = &self.stated[part];
            form.add_multiple(multiplier, &part.form);
            clause.push(!part.literal);
            multipliers.push(multiplier.to_number());
        }
        form.constant = constant.clone();
        let terms = &mut self.proof.terms;
        let literal = match strict {
            _ if form.is_constant() => Term::FALSE,
            true => !form.at_least_zero(terms),
            false => form.at_most_zero(terms),
        };
        if literal != Term::FALSE {
            clause.push(literal);
            multipliers.push(Rational::ONE.to_number());
        }
        let id = self.proof.derive(Rule::Farkas { clause, units: Vec::new(), multipliers });
        Stated { form, literal, proof: Some(id) }
    }

    fn propagate(&mut self, clause: Vec<Term>, derivation: &Derivation) -> ClauseId {
        let hints: Vec<ClauseId> =
            derivation.steps.iter().filter_map(|step| self.stated[step].proof).collect();
        self.proof.rup(clause, &hints)
    }
}

/// The form that `literal` holds to be at most zero, or below zero if it is negated.
pub(crate) fn form_of(linearizer: &mut Linearizer, terms: &Terms, literal: Term) -> LinearForm {
    let sides = terms.args(literal);
    let lesser = usize::from(literal.is_negated());
    linearizer.difference(terms, sides[lesser], sides[1 - lesser])
}
