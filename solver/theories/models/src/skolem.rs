//! Gives a counterexample to each quantifier that a formula may need to be false.

use crate::ground::{Unit, as_unit};
use crate::shapes::Shapes;
use crate::subterms::parts;
use probant_base::{Lemma, Proof};
use probant_format::{Op, Sort, Term, Terms, binder};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Skolems {
    /// The literals that may have to be true, and the other terms that have been looked into.
    seen: FxHashSet<Term>,
    pub(crate) witnesses: Vec<Term>,
}

impl Skolems {
    /// Whether no quantifier of `formulas` can have to be true.
    pub fn is_existential(
        terms: &Terms,
        shapes: &mut Shapes,
        formulas: impl Iterator<Item = Term>,
    ) -> bool {
        let (mut skolems, mut pending) = (Skolems::default(), Vec::new());
        for formula in formulas {
            pending.push(formula);
            while let Some(binder) = skolems.next_binder(terms, shapes, &mut pending) {
                let Some((_, body)) = binder::parts(terms, !binder) else { return false };
                pending.push(!body);
            }
        }
        true
    }

    /// The valid formulas `∀x. p ∨ ¬p[witness]` that `formula` needs and no earlier one did.
    pub fn add(&mut self, proof: &mut Proof, shapes: &mut Shapes, formula: Term) -> Vec<Unit> {
        let (mut units, mut pending) = (Vec::new(), vec![formula]);
        while let Some(binder) = self.next_binder(&proof.terms, shapes, &mut pending) {
            let terms = &mut proof.terms;
            let Some(body) = binder.is_negated().then(|| shapes.body(terms, !binder)).flatten()
            else {
                continue;
            };
            self.witnesses.extend(binder::witnesses(terms, !binder).into_iter().flatten());
            let lemma = Lemma { clause: vec![!binder, !body], id: proof.define(binder, 0) };
            units.push(as_unit(proof, &lemma));
            pending.push(!body);
        }
        units
    }

    /// The next new binder in `pending`, negated if it may have to be false.
    fn next_binder(
        &mut self,
        terms: &Terms,
        shapes: &mut Shapes,
        pending: &mut Vec<Term>,
    ) -> Option<Term> {
        while let Some(term) = pending.pop() {
            if !shapes.has_quantifier(terms, term) || !self.seen.insert(term) {
                continue;
            }
            let signed = |arg: &Term| arg.negated_if(term.is_negated());
            match (terms.op(term), parts(terms, term)) {
                (Op::Forall(_) | Op::Lambda(_), _) => return Some(term),
                (Op::And, args) => pending.extend(args.iter().map(signed)),
                (Op::Ite, [condition, branches @ ..]) if terms.sort(term) == Sort::BOOL => {
                    pending.extend(branches.iter().map(signed).chain([*condition, !*condition]));
                }
                (_, args) => {
                    let formulas = args.iter().filter(|&&arg| terms.sort(arg) == Sort::BOOL);
                    pending.extend(formulas.map(|&arg| !arg).chain(args.iter().copied()));
                }
            }
        }
        None
    }
}
