//! Makes the `ite`s of a sum share their unknowns: `ite(c, a, b)` is `b + s·ite(c, p, 0)`, where
//! `s·p = a − b` and `p` has coprime coefficients. For two numbers `p` is 1.
//!
//! Then opposite summands cancel, and sums over the same conditions bound each other in the
//! simplex, as the weight and the worth of a knapsack do. Neither needs a case split.

use probant_base::{Build, Proof, Rewrite};
use probant_format::{ClauseId, Number, Op, Rule, Term, Terms};
use probant_number::{LinearForm, Linearizer, Rational};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Choices {
    /// Whether an `ite` over numbers has been met. Until then no atom needs a look.
    pub is_any: bool,
    linearizer: Linearizer,
    /// By `ite`; `None` for a nest, which the clausifier takes as a whole.
    parts: FxHashMap<Term, Option<Parts>>,
    /// By `ite`: its equation with the sum of its parts.
    equations: FxHashMap<Term, Rewrite>,
}

/// An `ite` as `base + scale · core`.
struct Parts {
    base: LinearForm,
    scale: Rational,
    core: Term,
}

impl Choices {
    /// Rewrites a comparison of two arithmetic terms.
    pub fn rewrite(&mut self, proof: &mut Proof, atom: Term) -> Option<Rewrite> {
        let terms = &mut proof.terms;
        let &[left, right] = terms.args(atom) else { return None };
        if !self.is_any || terms.op(left) != Op::Add && terms.op(right) != Op::Add {
            return None;
        }
        let forms = [left, right].map(|side| self.linearizer.term(terms, side));
        let unknowns = || forms.iter().flat_map(|form| &form.monomials).map(|(term, _)| *term);
        let count = unknowns().count();
        let mut uses = FxHashMap::<Term, u32>::default();
        for unknown in unknowns().filter(|_| count > 1) {
            if let Some(parts) = self.parts_of(terms, unknown) {
                *uses.entry(parts.core).or_default() += 1;
            }
        }
        // An atom in two unknowns may be a difference, which a factor would spoil.
        let gains = |unknown: &Term| {
            self.parts.get(unknown).and_then(Option::as_ref).is_some_and(
                |Parts { core, .. }| {
                    let is_indicator = terms.is_constant(terms.args(*core)[1]);
                    let is_shared = uses.get(core).is_some_and(|&uses| uses > 1);
                    core != unknown && (is_shared || is_indicator && count > 2)
                },
            )
        };
        let chosen = forms.each_ref().map(|form| {
            form.monomials.iter().filter(|(term, _)| gains(term)).cloned().collect::<Vec<_>>()
        });
        let (mut sides, mut equations) = ([left, right], Vec::new());
        for ((side, form), chosen) in sides.iter_mut().zip(forms).zip(chosen) {
            if !chosen.is_empty() {
                let rewrite = self.replace(proof, *side, form, chosen);
                *side = rewrite.to;
                equations.push(rewrite.id);
            }
        }
        if equations.is_empty() {
            return None;
        }
        let to = proof.terms.app(proof.terms.op(atom), &sides);
        Some(proof.by_congruence(atom, to, &equations))
    }

    fn parts_of(&mut self, terms: &mut Terms, ite: Term) -> Option<&Parts> {
        let (Op::Ite, &[condition, then, otherwise]) = (terms.op(ite), terms.args(ite)) else {
            return None;
        };
        let split = || {
            let (then, otherwise) =
                if condition.is_negated() { (otherwise, then) } else { (then, otherwise) };
            let base = self.linearizer.term(terms, otherwise);
            let mut step = self.linearizer.term(terms, then);
            if base.monomials.iter().chain(&step.monomials).any(|it| terms.op(it.0) == Op::Ite) {
                return None;
            }
            step.add_multiple(&Rational::MINUS_ONE, &base);
            let scale = match step.is_constant() {
                true => std::mem::replace(&mut step.constant, Rational::ONE),
                false => step.make_primitive(),
            };
            let sort = terms.sort(ite);
            if scale.is_zero() || !step.constant.is_integer() {
                return None;
            }
            let branches = [step.to_term(terms, sort), Rational::ZERO.to_term(terms, sort)];
            let core = terms.app(Op::Ite, &[condition.positive(), branches[0], branches[1]]);
            Some(Parts { base, scale, core })
        };
        self.parts.entry(ite).or_insert_with(split).as_ref()
    }

    /// `side`, whose linear form is `form`, with its parts for each `ite` of `chosen`.
    fn replace(
        &mut self,
        proof: &mut Proof,
        side: Term,
        mut form: LinearForm,
        chosen: Vec<(Term, Rational)>,
    ) -> Rewrite {
        let (mut units, mut multipliers) = (Vec::new(), vec![Number::Integer(1)]);
        for (ite, weight) in chosen {
            let parts = self.parts[&ite].as_ref().expect("it was chosen for its parts");
            let base = parts.base.monomials.iter().map(|(term, value)| (*term, value * &weight));
            form.monomials.extend(base);
            form.monomials.extend([(ite, -&weight), (parts.core, &parts.scale * &weight)]);
            form.constant.add_product(&weight, &parts.base.constant);
            units.push(self.equations.entry(ite).or_insert_with(|| parts.equation(proof, ite)).id);
            multipliers.push((-weight).to_number());
        }
        form.collect_like_terms();
        let sort = proof.terms.sort(side);
        let to = form.to_term(&mut proof.terms, sort);
        proof.rewrite(side, to, move |proof, equation| {
            proof.later(Rule::Farkas { clause: vec![equation], units, multipliers })
        })
    }
}

impl Parts {
    /// The proof, by the two cases of the condition, that `ite` is the sum of these parts.
    fn equation(&self, proof: &mut Proof, ite: Term) -> Rewrite {
        let (core, scale) = (self.core, self.scale.to_number());
        let mut sum = self.base.clone();
        sum.monomials.push((core, self.scale.clone()));
        sum.collect_like_terms();
        let sort = proof.terms.sort(ite);
        let to = sum.to_term(&mut proof.terms, sort);
        proof.rewrite(ite, to, move |proof, equation| {
            let is_turned = proof.terms.args(ite)[0].is_negated();
            let cases: [ClauseId; 2] = [0, 1].map(|case| {
                let own = proof.definition(ite, case ^ u64::from(is_turned));
                let shared = proof.definition(core, case);
                let step = proof.later(Rule::Farkas {
                    clause: vec![equation, !own.clause[1], !shared.clause[1]],
                    units: Vec::new(),
                    multipliers: vec![Number::Integer(1), Number::Integer(-1), scale.clone()],
                });
                proof.rup_later(&[own.clause[0], equation], &[own.id, shared.id, step])
            });
            proof.rup_later(&[equation], &cases)
        })
    }
}
