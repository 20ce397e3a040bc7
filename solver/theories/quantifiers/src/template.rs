//! Terms over placeholders, compiled to a list of steps that builds them at given values.
//!
//! A placeholder is an [`Op::Bound`]. Unlike a variable it is the same term under any binder.

use crate::branch::Branch;
use probant_base::Build;
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Knows which terms hold a placeholder.
#[derive(Default)]
pub struct Placeholders {
    /// By term index.
    within: Vec<bool>,
}

impl Placeholders {
    /// Catches up with the table of terms.
    pub fn survey(&mut self, terms: &Terms) -> &Placeholders {
        for term in (self.within.len()..terms.count()).map(Term::at) {
            let inherits = terms.args(term).iter().any(|arg| self.within[arg.index()]);
            self.within.push(inherits || matches!(terms.op(term), Op::Bound(..)));
        }
        self
    }

    #[inline]
    pub fn occur_in(&self, term: Term) -> bool {
        self.within[term.index()]
    }
}

/// A register, negated as a term is.
#[derive(Clone, Copy)]
struct Operand(u32);

impl Operand {
    #[inline]
    fn register(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

#[derive(Clone, Copy)]
enum Step {
    /// The value of the placeholder at this position.
    Value(u32, Term),
    Ground(Term),
    /// Its operands end here, and start where the previous ones ended.
    Apply(Op, u32),
}

/// Step `i` fills register `i`.
pub struct Template {
    steps: Vec<Step>,
    operands: Vec<Operand>,
    roots: Vec<Operand>,
}

impl Template {
    pub fn new(terms: &Terms, placeholders: &Placeholders, roots: &[Term]) -> Template {
        let (mut steps, mut operands) = (Vec::new(), Vec::new());
        let mut registers = FxHashMap::<Term, u32>::default();
        let operand = |registers: &FxHashMap<Term, u32>, term: Term| {
            Operand(registers[&term.positive()] << 1 | u32::from(term.is_negated()))
        };
        let mut pending: Vec<Term> = roots.iter().rev().map(|root| root.positive()).collect();
        while let Some(&term) = pending.last() {
            if registers.contains_key(&term) {
                pending.pop();
                continue;
            }
            let step = match terms.op(term) {
                _ if !placeholders.occur_in(term) => Step::Ground(term),
                Op::Bound(_, position) => Step::Value(position, term),
                op => {
                    let (args, waiting) = (terms.args(term), pending.len());
                    let positive = args.iter().rev().map(|arg| arg.positive());
                    pending.extend(positive.filter(|arg| !registers.contains_key(arg)));
                    if pending.len() > waiting {
                        continue;
                    }
                    operands.extend(args.iter().map(|&arg| operand(&registers, arg)));
                    Step::Apply(op, operands.len() as u32)
                }
            };
            registers.insert(term, steps.len() as u32);
            steps.push(step);
        }
        let roots = roots.iter().map(|&root| operand(&registers, root)).collect();
        Template { steps, operands, roots }
    }

    /// How many steps the first root takes.
    pub fn size(&self) -> usize {
        self.roots[0].register() + 1
    }

    /// Whether the first root has no placeholder.
    pub fn is_ground(&self) -> bool {
        matches!(self.steps[self.roots[0].register()], Step::Ground(_))
    }

    /// Whether the first root has the placeholder at `position`.
    pub fn uses(&self, position: u32) -> bool {
        self.steps[..self.size()]
            .iter()
            .any(|step| matches!(*step, Step::Value(at, _) if at == position))
    }

    /// The first root at `values`. A placeholder without a value stays.
    pub fn first(
        &self,
        terms: &mut Terms,
        values: &[Option<Term>],
        registers: &mut Vec<Term>,
    ) -> Term {
        self.fill(terms, values, self.size(), registers);
        read(registers, self.roots[0])
    }

    /// All the roots at `values`.
    pub fn all(&self, terms: &mut Terms, values: &[Option<Term>]) -> Vec<Term> {
        let mut registers = Vec::with_capacity(self.steps.len());
        self.fill(terms, values, self.steps.len(), &mut registers);
        self.roots.iter().map(|&root| read(&registers, root)).collect()
    }

    fn fill(
        &self,
        terms: &mut Terms,
        values: &[Option<Term>],
        steps: usize,
        registers: &mut Vec<Term>,
    ) {
        registers.clear();
        let (mut start, mut args) = (0, SmallVec::<[Term; 8]>::new());
        for &step in &self.steps[..steps] {
            registers.push(match step {
                Step::Value(position, own) => values[position as usize].unwrap_or(own),
                Step::Ground(term) => term,
                Step::Apply(op, end) => {
                    let operands =
                        &self.operands[std::mem::replace(&mut start, end as usize)..end as usize];
                    args.clear();
                    args.extend(operands.iter().map(|&operand| read(registers, operand)));
                    terms.app(op, &args)
                }
            });
        }
    }

    /// The truth of the first root at `values`, as far as the relevant terms of the branch settle
    /// it. No term is made.
    pub fn truth(
        &self,
        terms: &Terms,
        branch: &impl Branch,
        values: &[Option<Term>],
        registers: &mut Vec<Term>,
    ) -> Option<bool> {
        registers.clear();
        let (mut start, mut args) = (0, SmallVec::<[Term; 8]>::new());
        for &step in &self.steps[..self.size()] {
            let known = match step {
                Step::Value(position, _) => values[position as usize],
                Step::Ground(term) => Some(term),
                Step::Apply(op, end) => {
                    let operands =
                        &self.operands[std::mem::replace(&mut start, end as usize)..end as usize];
                    args.clear();
                    args.extend(operands.iter().map(|&operand| read(registers, operand)));
                    equal_term(terms, branch, op, &args)
                }
            };
            registers.push(known.map_or(UNKNOWN, |term| match terms.sort(term) {
                Sort::BOOL => branch.truth(term).map_or(UNKNOWN, Term::from),
                _ => term,
            }));
        }
        let root = read(registers, self.roots[0]);
        (root.positive() == Term::TRUE).then_some(root == Term::TRUE)
    }
}

/// Stands in a register for a value that is not known, negated or not.
const UNKNOWN: Term = Term(u32::MAX - 1);

#[inline]
fn read(registers: &[Term], operand: Operand) -> Term {
    registers[operand.register()].negated_if(operand.is_negated())
}

/// A term that equals `op(args)` in the branch, where each argument is a term or unknown.
fn equal_term(terms: &Terms, branch: &impl Branch, op: Op, args: &[Term]) -> Option<Term> {
    let is_known = |arg: &Term| arg.positive() != UNKNOWN;
    match (op, args) {
        (Op::And, _) if args.contains(&Term::FALSE) => Some(Term::FALSE),
        (Op::Ite, &[Term::TRUE, chosen, _] | &[Term::FALSE, _, chosen]) => {
            Some(chosen).filter(is_known)
        }
        _ if !args.iter().all(is_known) => None,
        (Op::And, _) => Some(Term::TRUE),
        (Op::Eq | Op::Le, &[left, right]) if left == right => Some(Term::TRUE),
        (Op::Eq, &[left, right]) if terms.is_constant(left) && terms.is_constant(right) => {
            Some(Term::FALSE)
        }
        (Op::Eq, &[left, right]) => match [branch.class(left)?, branch.class(right)?] {
            [one, other] if one == other => Some(Term::TRUE),
            classes => branch.are_apart(classes).then_some(Term::FALSE),
        },
        (Op::Le, &[left, right]) if terms.is_constant(left) && terms.is_constant(right) => {
            Some((terms.as_number(left) <= terms.as_number(right)).into())
        }
        (Op::Le, _) => terms.find(op, args),
        _ => {
            let is_relevant = |&term: &Term| branch.is_relevant(term);
            let congruent = branch.congruent(op, args).filter(is_relevant);
            congruent.or_else(|| terms.find(op, args).filter(is_relevant))
        }
    }
}
