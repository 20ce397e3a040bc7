//! The target for certificates: the decoder, and behind it every rule of the checker.

use crate::{CNF, Watched, read_script};
use probant_check::{Answer, Checker};
use probant_format::certificate::{Decoder, HEADER, Reader, decode};
use probant_format::smtlib::Command;
use probant_format::{Function, Model, Op, SortKind, Step, Symbol, Table, Term, Terms};
use std::sync::{Arc, LazyLock};

/// Satisfiable versions of the samples `theories` and `quantifiers`, so close to them that most of
/// their steps pass.
const SATISFIABLE: [&[u8]; 2] =
    [include_bytes!("../problems/satisfiable.smt2"), include_bytes!("../problems/quantified.smt2")];
/// Problems that further seeds are about.
const SAMPLES: [&[u8]; 7] = [
    include_bytes!("../../certificates/v1/valid/arithmetic.smt2"),
    include_bytes!("../../certificates/v1/valid/circuits.smt2"),
    include_bytes!("../../certificates/v1/valid/definitions.smt2"),
    include_bytes!("../../certificates/v1/valid/equality.smt2"),
    include_bytes!("../../certificates/v1/valid/model.smt2"),
    include_bytes!("../../certificates/v1/valid/reductions.smt2"),
    include_bytes!("../../certificates/v1/valid/words.smt2"),
];

struct Problem {
    text: Arc<Vec<u8>>,
    digests: Vec<[u8; 32]>,
}

static PROBLEMS: LazyLock<Vec<Problem>> = LazyLock::new(|| {
    let problem = |text: &[u8]| {
        let queries = read_script(text, None).into_iter();
        let queries = queries.filter(|(kind, _)| *kind == Some(Command::CheckSat));
        Problem { text: Arc::new(text.into()), digests: queries.map(|query| query.1).collect() }
    };
    SATISFIABLE.into_iter().chain(SAMPLES).map(problem).collect()
});

/// No certificate refutes a satisfiable problem, even if it is given the right digests, and no
/// step leads from true clauses to a false one.
pub fn certificate(data: &[u8]) {
    let Ok(mut reader) = Reader::new(data) else { return };
    let mut steps = Vec::new();
    while let Ok(Some(body)) = reader.frame() {
        steps.extend(decoded(body));
    }
    // So that the fuzzer may change the length of a frame without mending the number before it.
    if steps.is_empty() {
        steps = decoded(data.get(HEADER.len() + 4..).unwrap_or_default());
    }
    assert!(!refutes(Checker::for_dimacs(Arc::clone(&CNF)), &steps, &[CNF.digest()]));
    for Problem { text, digests } in PROBLEMS.iter() {
        let mut checker = Checker::for_script();
        checker.feed_whole(Arc::clone(text));
        assert!(!refutes(checker, &steps, digests) || !SATISFIABLE.contains(&&text[..]));
    }
}

/// The steps that `body` starts with, on which both decoders agree.
fn decoded(mut body: &[u8]) -> Vec<Step> {
    let (mut decoder, mut same_body) = (Decoder::default(), body);
    let next = || {
        let step = decode(&mut body);
        assert_eq!(decoder.step(&mut same_body).cloned(), step);
        step.ok()
    };
    std::iter::from_fn(next).collect()
}

fn refutes(checker: Checker, steps: &[Step], digests: &[[u8; 32]]) -> bool {
    let models = |terms: &mut Terms| Vec::from_iter((0..3).map(|seed| model(terms, seed)));
    let (mut checker, mut digests) = (Watched::new(checker, models), digests.iter());
    let mut is_refuted = false;
    for mut step in steps.iter().cloned() {
        if let Step::Verdict { digest, .. } = &mut step {
            *digest = digests.next().copied().unwrap_or_default();
        }
        let Ok(verdict) = checker.step(&mut step) else { break };
        is_refuted |= verdict.flatten().is_some_and(|last| last.answer() == Answer::Unsat);
    }
    checker.judge();
    is_refuted
}

/// Gives each symbol that is not an array a small value.
fn model(terms: &mut Terms, seed: u32) -> Model {
    let table = |number: u32| {
        let sort = terms.declaration(Symbol(number))?.result;
        let small = (number * (seed + 1) + seed) % 4;
        let default = match *terms.kind(sort) {
            SortKind::Bool => Ok(Term::from(small % 2 == 1)),
            SortKind::Int | SortKind::Real => terms.number(sort, (3 * small as i32 - 4).into()),
            SortKind::BitVec(width) => terms.bit_vector(width, (2 * small + seed % 2).into()),
            SortKind::Declared { .. } => terms.make(Op::Element(sort, small / 2), &[]),
            SortKind::Array { .. } | SortKind::Datatype { .. } => return None,
        };
        let function = Function::Symbol(Symbol(number));
        Some(Table { function, rows: Vec::new(), default: default.ok()? })
    };
    Model { tables: (0..20).filter_map(table).collect() }
}
