//! Bit-blasting, by the reference circuits of [`circuit`].
//!
//! Invariant: in each model of the cited units, every term in `Bits::known` is spelt by its bits.

use crate::Fault;
use crate::rule_errors::BlastError;
use probant_format::{Op, Sort, Term, Terms, circuit};
use rustc_hash::FxHashMap;

#[derive(Default)]
struct Bits {
    /// By positive term.
    known: FxHashMap<Term, Vec<Term>>,
    cost: u64,
    allowance: usize,
}

/// The literal that [`Rule::Blast`](probant_format::Rule::Blast) concludes. It starts no circuit once
/// the terms take more memory than `allowance`.
pub(crate) fn blast(
    terms: &mut Terms,
    listed: &[Term],
    units: &[Term],
    allowance: usize,
) -> Result<Term, Fault> {
    let mut bits = Bits { allowance, ..Bits::default() };
    for (position, &unit) in units.iter().enumerate() {
        let is_equation = terms.op(unit) == Op::Eq && !unit.is_negated();
        let sides = is_equation.then(|| (terms.args(unit)[0], terms.args(unit)[1]));
        let (left, right) = sides.ok_or(BlastError::NotAnEquation(position))?;
        bits.spend(terms.width(left).ok_or(BlastError::NotAnEquation(position))?.into())?;
        let spelling = bits.of(terms, right)?;
        bits.known.insert(left, spelling);
    }
    for (position, &term) in listed.iter().enumerate() {
        let cost = circuit::cost(terms, term).filter(|_| !term.is_negated());
        bits.spend(cost.ok_or(BlastError::NoCircuit(position))?)?;
        let args = terms.args(term).to_vec();
        let inputs = args.iter().map(|&arg| bits.of(terms, arg)).collect::<Result<Vec<_>, _>>()?;
        let built = circuit::build(terms, term, &Vec::from_iter(inputs.iter().map(Vec::as_slice)));
        bits.known.insert(term, built);
    }
    let last = *listed.last().ok_or(BlastError::NoTerm)?;
    let spelling = bits.of(terms, last)?;
    let circuit = match spelling[..] {
        [Term::TRUE] if terms.sort(last) == Sort::BOOL => return Ok(last),
        [gate] if terms.sort(last) == Sort::BOOL => gate,
        _ => terms.make(Op::FromBits, &spelling).expect("bits are Boolean"),
    };
    Ok(terms.make(Op::Eq, &[last, circuit]).expect("a circuit has the sort of its term"))
}

impl Bits {
    fn spend(&mut self, cost: u64) -> Result<(), BlastError> {
        self.cost = self.cost.saturating_add(cost);
        if self.cost <= circuit::MAX_COST { Ok(()) } else { Err(BlastError::TooLarge) }
    }

    fn of(&mut self, terms: &mut Terms, term: Term) -> Result<Vec<Term>, Fault> {
        let positive = term.positive();
        let bits = self.known.entry(positive).or_insert_with(|| circuit::leaf(terms, positive));
        if terms.bytes() > self.allowance {
            return Err(Fault::Memory);
        }
        Ok(bits.iter().map(|bit| bit.negated_if(term.is_negated())).collect())
    }
}
