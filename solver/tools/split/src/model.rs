//! Carries a model from one search to another, as the steps of a certificate that has nothing else.

use crate::lock;
use crate::names::Names;
use dashu_int::UBig;
use probant_base::{Proof, Sink};
use probant_format::{Step, Terms, Verdict, certificate};
use std::sync::{Arc, Mutex};

struct Collector(Arc<Mutex<Vec<u8>>>);

impl Sink for Collector {
    fn frame(&mut self, steps: Vec<u8>, _: bool) {
        lock(&self.0).extend(steps);
    }
}

pub(crate) fn is_model(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Sat(_) | Verdict::Assignment(_))
}

pub(crate) fn write(terms: Terms, digest: [u8; 32], model: Verdict) -> Vec<u8> {
    let steps = Arc::default();
    let mut proof = Proof::for_script(Some(Box::new(Collector(Arc::clone(&steps)))));
    proof.terms = terms;
    proof.conclude(digest, model);
    std::mem::take(&mut lock(&steps))
}

/// Makes the model's values in `terms`. `None` if the steps are no model.
pub(crate) fn read(terms: &mut Terms, mut steps: &[u8]) -> Option<Verdict> {
    let mut names = Names::default();
    loop {
        let mut step = certificate::decode(&mut steps).ok()?;
        names.translate(&mut step).ok()?;
        match step {
            Step::Term { op, args } => names.terms.push(terms.make(op, &args).ok()?),
            Step::Number { sort, value } => {
                names.terms.push(terms.number(sort, value.value()?).ok()?);
            }
            Step::BitVector { width, value } => {
                names.terms.push(terms.bit_vector(width, UBig::from_le_bytes(&value)).ok()?);
            }
            Step::Sort(kind) => names.sorts.push(terms.make_sort(kind).ok()?),
            Step::Verdict { verdict, .. } => return Some(verdict).filter(is_model),
            _ => return None,
        }
    }
}
