//! The reference circuits: the bits of a term as Boolean terms over the bits of its arguments.
//!
//! A word's bits are listed from the least significant, and a Boolean is its own single bit.
//!
//! Invariant: in every model in which the given bits spell the arguments, the bits built spell the
//! term. The solver and the checker both call [`build`], and get terms of the same shape however
//! their tables are numbered.

mod gates;

use crate::{Op, Term, Terms};
use dashu_base::BitTest;
pub use gates::Gates;

/// The most [`cost`] that one proof step may ask for.
pub const MAX_COST: u64 = 1 << 23;

/// The number of bits of a word or a Boolean.
pub fn bit_count(terms: &Terms, term: Term) -> Option<u32> {
    terms.width(term).or((terms.sort(term) == crate::Sort::BOOL).then_some(1))
}

/// A bound on the gates and bits that [`build`] handles for `term`, or `None` if it has no circuit.
pub fn cost(terms: &Terms, term: Term) -> Option<u64> {
    let args = terms.args(term);
    let widths = args.iter().map(|&arg| bit_count(terms, arg).map(u64::from));
    let (inputs, width) = (widths.sum::<Option<u64>>()?, u64::from(bit_count(terms, term)?));
    let per_input = match terms.op(term) {
        Op::Extract { .. } | Op::Bit(_) | Op::Concat | Op::SignExtend(_) | Op::FromBits => 1,
        Op::And | Op::Eq | Op::Ite | Op::BvNot | Op::BvAnd | Op::BvOr | Op::BvXor => 1,
        Op::BvUle | Op::BvSle => 2,
        Op::BvNeg | Op::BvAdd => 3,
        Op::BvShl | Op::BvLshr | Op::BvAshr => 2 + u64::from(width.ilog2()),
        Op::BvMul | Op::BvUdiv | Op::BvUrem => 2 * width,
        _ => return None,
    };
    Some(inputs.saturating_mul(per_input).saturating_add(width))
}

/// The bits of a word or a Boolean that is not looked into, unless it spells them out itself.
pub fn leaf(terms: &mut Terms, term: Term) -> Vec<Term> {
    let Some(width) = terms.width(term) else { return vec![term] };
    if let Some(value) = terms.as_bit_vector(term) {
        return (0..width as usize).map(|position| value.bit(position).into()).collect();
    }
    if terms.op(term) == Op::FromBits {
        return terms.args(term).to_vec();
    }
    let bit = |position| terms.make(Op::Bit(position), &[term]).expect("the word has this bit");
    (0..width).map(bit).collect()
}

/// The bits of the positive form of `term`, which has a [`cost`], from those of its arguments.
pub fn build(terms: &mut Terms, term: Term, args: &[&[Term]]) -> Vec<Term> {
    let op = terms.op(term);
    let mut gates = Gates(terms);
    match (op, args) {
        (Op::And, _) => vec![gates.all(args.concat())],
        (Op::Eq, [a, b]) => {
            let agreements = gates.zip(a, b, Gates::iff);
            vec![gates.all(agreements)]
        }
        (Op::Ite, [c, a, b]) => gates.choose(c[0], a, b),
        (Op::BvUle, [a, b]) => vec![gates.at_most(a, b, false)],
        (Op::BvSle, [a, b]) => vec![gates.at_most(a, b, true)],

        (Op::FromBits, _) => args.concat(),
        (Op::Bit(position), [a]) => vec![a[position as usize]],
        (Op::Extract { high, low }, [a]) => a[low as usize..=high as usize].to_vec(),
        (Op::Concat, _) => args.iter().rev().flat_map(|part| part.iter().copied()).collect(),
        (Op::SignExtend(extra), [a]) => [a, &vec![a[a.len() - 1]; extra as usize][..]].concat(),

        (Op::BvNot, [a]) => complement(a),
        (Op::BvAnd, _) => fold(args, |a, b| gates.zip(a, b, Gates::and)),
        (Op::BvOr, _) => fold(args, |a, b| gates.zip(a, b, Gates::or)),
        (Op::BvXor, _) => fold(args, |a, b| gates.zip(a, b, Gates::xor)),

        (Op::BvNeg, [a]) => gates.add(&complement(a), &vec![Term::FALSE; a.len()], Term::TRUE),
        (Op::BvAdd, _) => fold(args, |a, b| gates.add(a, b, Term::FALSE)),
        (Op::BvMul, _) => fold(args, |a, b| gates.multiply(a, b)),
        (Op::BvUdiv, [a, b]) => gates.divide(a, b).0,
        (Op::BvUrem, [a, b]) => gates.divide(a, b).1,

        (Op::BvShl, [a, b]) => reversed(&gates.shift_right(&reversed(a), b, Term::FALSE)),
        (Op::BvLshr, [a, b]) => gates.shift_right(a, b, Term::FALSE),
        (Op::BvAshr, [a, b]) => gates.shift_right(a, b, a[a.len() - 1]),
        _ => unreachable!("every operator with a cost has a circuit"),
    }
}

fn complement(word: &[Term]) -> Vec<Term> {
    word.iter().map(|&bit| !bit).collect()
}

fn reversed(word: &[Term]) -> Vec<Term> {
    word.iter().rev().copied().collect()
}

/// Applies a binary circuit from left to right.
fn fold(args: &[&[Term]], mut apply: impl FnMut(&[Term], &[Term]) -> Vec<Term>) -> Vec<Term> {
    args[2..].iter().fold(apply(args[0], args[1]), |left, right| apply(&left, right))
}

impl Gates<'_> {
    fn zip(
        &mut self,
        a: &[Term],
        b: &[Term],
        gate: fn(&mut Self, Term, Term) -> Term,
    ) -> Vec<Term> {
        a.iter().zip(b).map(|(&x, &y)| gate(self, x, y)).collect()
    }

    fn choose(&mut self, condition: Term, a: &[Term], b: &[Term]) -> Vec<Term> {
        a.iter().zip(b).map(|(&x, &y)| self.ite(condition, x, y)).collect()
    }

    /// No borrow leaves `b − a`. A sign bit weighs negatively, so it enters complemented. Where an
    /// operand is constant the step is a conjunction or a disjunction, and a run of those is one gate.
    fn at_most(&mut self, a: &[Term], b: &[Term], signed: bool) -> Term {
        let step = |position: usize| {
            let sign = signed && position + 1 == a.len();
            let (x, y) = (!b[position].negated_if(sign), a[position].negated_if(sign));
            if x.positive() == Term::TRUE { (y, x) } else { (x, y) }
        };
        let steps: Vec<(Term, Term)> = (0..a.len()).map(step).collect();
        let mut borrow = Term::FALSE;
        for run in steps.chunk_by(|one, next| one.1 == next.1 && one.1.positive() == Term::TRUE) {
            let (mut x, y) = run[0];
            if run.len() > 1 {
                let any = y == Term::TRUE;
                x = self.all(run.iter().map(|step| step.0.negated_if(any)).collect());
                x = x.negated_if(any);
            }
            borrow = self.majority(x, y, borrow);
        }
        !borrow
    }

    /// A ripple-carry adder, as wide as `a`.
    fn add(&mut self, a: &[Term], b: &[Term], mut carry: Term) -> Vec<Term> {
        let mut sum = Vec::with_capacity(a.len());
        for position in 0..a.len() {
            if position > 0 {
                carry = self.majority(a[position - 1], b[position - 1], carry);
            }
            let half = self.xor(a[position], b[position]);
            sum.push(self.xor(half, carry));
        }
        sum
    }

    /// Adds a shifted row for each bit of the factor that has more constant bits, or else of `a`.
    fn multiply(&mut self, a: &[Term], b: &[Term]) -> Vec<Term> {
        let constants = |word: &[Term]| word.iter().filter(|x| x.positive() == Term::TRUE).count();
        let (rows, word) = if constants(b) > constants(a) { (b, a) } else { (a, b) };
        let mut product = vec![Term::FALSE; a.len()];
        for (shift, &selected) in rows.iter().enumerate().filter(|&(_, &bit)| bit != Term::FALSE) {
            let kept = &word[..word.len() - shift];
            let row: Vec<Term> = kept.iter().map(|&bit| self.and(selected, bit)).collect();
            let sum = self.add(&product[shift..], &row, Term::FALSE);
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// Restoring division: the quotient and the remainder. A zero divisor fits at every step,
    /// which gives all ones and the dividend, as SMT-LIB wants.
    fn divide(&mut self, a: &[Term], b: &[Term]) -> (Vec<Term>, Vec<Term>) {
        // The remainder is below a divisor that cannot be zero, so it needs no more bits than that.
        let top = b.iter().rposition(|&bit| bit != Term::FALSE).filter(|_| b.contains(&Term::TRUE));
        let room = top.map_or(b.len(), |position| position + 1);
        // `short[k]`: the divisor has no bit set from position `k` on.
        let mut short = vec![Term::TRUE; b.len() + 1];
        for position in (1..b.len()).rev() {
            short[position] = self.and(!b[position], short[position + 1]);
        }
        let (mut quotient, mut remainder) = (Vec::new(), Vec::new());
        for &bit in a.iter().rev() {
            remainder.insert(0, bit);
            // One more position shows the borrow of `remainder − divisor = ¬(¬remainder + divisor)`.
            let length = remainder.len();
            let minuend = [&complement(&remainder)[..], &[Term::FALSE]].concat();
            let subtrahend = [&b[..length], &[Term::FALSE]].concat();
            let difference = complement(&self.add(&minuend, &subtrahend, Term::FALSE));
            let fits = self.and(short[length], difference[length]);
            remainder.truncate(room);
            remainder = self.choose(fits, &difference, &remainder);
            quotient.push(fits);
        }
        remainder.resize(a.len(), Term::FALSE);
        (reversed(&quotient), remainder)
    }

    /// A barrel shifter. The bits of `amount` that weigh the width or more leave only `fill`.
    fn shift_right(&mut self, word: &[Term], amount: &[Term], fill: Term) -> Vec<Term> {
        let (stages, excess) = amount.split_at(word.len().next_power_of_two().ilog2() as usize);
        let mut word = word.to_vec();
        for (stage, &shifts) in stages.iter().enumerate() {
            let mut shifted = word[1 << stage..].to_vec();
            shifted.resize(word.len(), fill);
            word = self.choose(shifts, &shifted, &word);
        }
        let in_range = self.all(complement(excess));
        self.choose(in_range, &word, &vec![fill; word.len()])
    }
}
