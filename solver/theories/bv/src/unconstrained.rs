//! Words that can take any value, whatever the rest of the formula does (Brummayer, 2009): a
//! constant that occurs once, and an operation that such arguments can steer to each result.
//!
//! Such a word gets no circuit, and nor do its other arguments on its account. Leaving constraints
//! out needs no proof. For a model, the constants beneath it are worked out backwards.

use crate::word::{constant, inverse, subterms, width};
use dashu_base::BitTest;
use dashu_int::UBig;
use probant_base::Build;
use probant_format::{Op, Term, Terms};
use rustc_hash::FxHashSet;

/// The query must be encoded again, so operations on fewer bits than this are kept.
const WORTHWHILE_BITS: u64 = 256;
/// A linear equation that is written anew has its summands within so many levels.
const EQUATION_DEPTH: u32 = 4;

#[derive(Clone, Default)]
pub(crate) struct Unconstrained {
    /// The operations that can take any value.
    operations: FxHashSet<Term>,
    /// The unconstrained words that occur once, as arguments of those.
    hidden: FxHashSet<Term>,
}

/// Whether the arguments for which `is_free` holds can give `term` each value.
fn is_steered(terms: &Terms, term: Term, is_free: impl Fn(&Term) -> bool) -> bool {
    let is_odd = |&arg: &Term| terms.as_bit_vector(arg).is_some_and(|value| value.bit(0));
    match (terms.op(term), terms.args(term)) {
        (Op::BvAdd | Op::BvXor | Op::BvNot | Op::BvNeg | Op::Extract { .. }, args) => {
            args.iter().any(is_free)
        }
        (Op::BvMul, [a, b]) if is_odd(a) || is_odd(b) => is_free(a) || is_free(b),
        (Op::BvMul | Op::BvAnd | Op::BvOr | Op::Concat | Op::BvUdiv | Op::BvUrem, args)
        | (Op::BvShl | Op::BvLshr | Op::BvAshr, args)
        | (Op::Ite, [_, args @ ..]) => args.iter().all(is_free),
        _ => false,
    }
}

impl Unconstrained {
    pub fn among(terms: &Terms, facts: impl Iterator<Item = Term>) -> Unconstrained {
        let all = subterms(terms, facts);
        let mut uses = vec![0u8; terms.count()];
        for &arg in all.iter().flat_map(|&term| terms.args(term)) {
            uses[arg.index()] = uses[arg.index()].saturating_add(1);
        }
        let (mut found, mut spared) = (Unconstrained::default(), 0);
        for &term in &all {
            if terms.op(term).is_opaque() {
                return Unconstrained::default();
            }
            let Some(bits) = terms.width(term).map(u64::from) else { continue };
            let is_declared =
                |arg: Term| matches!(terms.op(arg), Op::Apply(_)) && terms.args(arg).is_empty();
            let is_free = |&arg: &Term| {
                uses[arg.index()] == 1
                    && terms.width(arg).is_some()
                    && (is_declared(arg) || found.operations.contains(&arg))
            };
            if is_steered(terms, term, is_free) {
                let hidden: Vec<Term> = terms.args(term).iter().copied().filter(is_free).collect();
                found.hidden.extend(hidden);
                found.operations.insert(term);
                let is_dear =
                    |&it: &Term| matches!(terms.op(it), Op::BvMul | Op::BvUdiv | Op::BvUrem);
                spared += match terms.op(term) {
                    Op::Extract { .. } | Op::Concat | Op::BvNot => 0,
                    _ if terms.args(term).iter().chain([&term]).any(is_dear) => bits * bits,
                    _ => bits,
                };
            }
        }
        if spared < WORTHWHILE_BITS { Unconstrained::default() } else { found }
    }

    pub fn count(&self) -> usize {
        self.operations.len()
    }

    pub fn contains(&self, word: Term) -> bool {
        self.operations.contains(&word)
    }

    /// Whether a rewrite of an equation has looked into an unconstrained word.
    pub fn is_opened_in(&self, terms: &Terms, equation: Term) -> bool {
        !self.hidden.is_empty() && self.reaches_hidden(terms, equation, EQUATION_DEPTH)
    }

    fn reaches_hidden(&self, terms: &Terms, term: Term, depth: u32) -> bool {
        let below = |&arg: &Term| self.reaches_hidden(terms, arg, depth - 1);
        self.hidden.contains(&term)
            || depth > 0 && !self.contains(term) && terms.args(term).iter().any(below)
    }

    /// The constants beneath each outermost word that has a value, with terms that give it that.
    pub fn invert(
        &self,
        terms: &mut Terms,
        value: impl Fn(&mut Terms, Term) -> Option<Term>,
    ) -> Vec<[Term; 2]> {
        let mut outermost: Vec<Term> = self.operations.difference(&self.hidden).copied().collect();
        outermost.sort_unstable();
        let wish = |word: Term| Some([word, value(terms, word)?]);
        let (mut pending, mut solved) =
            (Vec::from_iter(outermost.into_iter().filter_map(wish)), Vec::new());
        while let Some([word, wanted]) = pending.pop() {
            if self.contains(word) {
                pending.extend(self.steer(terms, word, wanted));
            } else {
                solved.push([word, wanted]);
            }
        }
        solved
    }

    /// Terms for free arguments of `word` with which it equals `wanted`.
    fn steer(&self, terms: &mut Terms, word: Term, wanted: Term) -> Vec<[Term; 2]> {
        let (op, mut args, bits) = (terms.op(word), terms.args(word).to_vec(), width(terms, word));
        let at = args.iter().position(|arg| self.hidden.contains(arg)).expect("one is free");
        let free = args.remove(at);
        let (value, others) = match op {
            Op::BvNot | Op::BvNeg => (terms.app(op, &[wanted]), None),
            Op::BvXor | Op::BvAdd => {
                let undo =
                    |&arg: &Term| if op == Op::BvAdd { terms.app(Op::BvNeg, &[arg]) } else { arg };
                let parts: Vec<Term> = args.iter().map(undo).chain([wanted]).collect();
                (terms.app(op, &parts), None)
            }
            Op::Extract { high, low } => {
                let gaps = [width(terms, free) - 1 - high, low];
                let [above, below] =
                    gaps.map(|gap| (gap > 0).then(|| constant(terms, gap, UBig::ZERO)));
                let parts = Vec::from_iter([above, Some(wanted), below].into_iter().flatten());
                (if parts.len() == 1 { wanted } else { terms.app(Op::Concat, &parts) }, None)
            }
            Op::Concat => {
                let mut end = bits;
                let mut cut = |part: Term| {
                    let (high, low) = (end - 1, end - width(terms, part));
                    end = low;
                    [part, terms.app(Op::Extract { high, low }, &[wanted])]
                };
                return [free].into_iter().chain(args).map(&mut cut).collect();
            }
            Op::BvMul if terms.is_constant(args[0]) => {
                let odd = terms.as_bit_vector(args[0]).expect("it is a word");
                let factor = constant(terms, bits, inverse(odd, bits));
                (terms.app(op, &[factor, wanted]), None)
            }
            Op::BvAnd | Op::BvOr | Op::Ite => (wanted, Some(wanted)),
            Op::BvMul | Op::BvUdiv => (wanted, Some(constant(terms, bits, UBig::ONE))),
            _ => (wanted, Some(constant(terms, bits, UBig::ZERO))),
        };
        let rest = args.into_iter().filter(|arg| self.hidden.contains(arg));
        rest.filter_map(|arg| Some([arg, others?])).chain([[free, value]]).collect()
    }
}
