//! The samples in `certificates`. Their files never change; `valid` and `forged` spell out
//! the steps that they hold.

mod forged;
mod valid;

use crate::dimacs::encoded;
use crate::draft::Draft;
use probant_check::command::{Failure, check_files};
use probant_check::{Checker, Fault};
use probant_format::certificate::{self, Format, Reader};
use probant_format::{
    Op, Rule, Sort, SortKind, Step, Term, Terms, Verdict, definition, dimacs, source,
};
use std::collections::BTreeSet;
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../certificates/v1").join(name)
}

fn problems(directory: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(path(directory)).unwrap().map(|entry| entry.unwrap().path());
    let problems = Vec::from_iter(paths.filter(|path| path.extension().unwrap() != "cert"));
    assert!(!problems.is_empty());
    problems
}

/// The certificate of `problem` is this one frame. That of a new sample is written.
fn is_spelt(problem: &Path, body: &[u8]) {
    let (path, mut bytes) = (problem.with_extension("cert"), Format::One.header().to_vec());
    certificate::write_frame(&mut bytes, body).unwrap();
    if !path.exists() {
        fs::write(&path, &bytes).unwrap();
    }
    assert!(fs::read(&path).unwrap() == bytes, "{path:?} holds other bytes");
}

fn script(name: &str, write: impl FnOnce(&mut Draft)) {
    let problem = path(name).with_extension("smt2");
    let mut draft = Draft::in_format(Format::One, source::read(&problem).unwrap());
    write(&mut draft);
    is_spelt(&problem, &draft.body);
}

fn cnf(name: &str, steps: &[Step]) {
    let problem = path(name).with_extension("cnf");
    is_spelt(&problem, &encoded(&fs::read(&problem).unwrap(), steps));
}

fn check(problem: &Path) -> Result<(), Failure> {
    check_files(problem, &problem.with_extension("cert"), &mut io::sink())
}

#[test]
fn valid_samples_pass() {
    for problem in [problems("valid"), problems("../v2/valid")].concat() {
        check(&problem).unwrap_or_else(|failure| panic!("{problem:?}: {failure}"));
    }
}

#[test]
fn valid_samples_pass_with_other_line_ends() {
    let copy = tempfile::NamedTempFile::new().unwrap();
    for problem in problems("valid") {
        let text = String::from_utf8(source::read(&problem).unwrap()).unwrap();
        fs::write(&copy, text.replace('\n', "\r\n")).unwrap();
        check_files(copy.path(), &problem.with_extension("cert"), &mut io::sink()).unwrap();
    }
}

#[test]
fn forged_samples_fail_at_the_step_that_their_comment_names() {
    for problem in problems("forged") {
        let Err(Failure::Refused(refusal)) = check(&problem) else { panic!("{problem:?}") };
        let comment = &fs::read_to_string(&problem).unwrap()[2..];
        assert!(comment.starts_with(&format!("{}:", refusal.kind)), "{problem:?}: {refusal}");
    }
}

fn variant<T: Debug>(value: &T) -> String {
    let name: String = format!("{value:?}").chars().take_while(char::is_ascii_alphabetic).collect();
    format!("{} {name}", std::any::type_name::<T>().rsplit(':').next().unwrap())
}

/// The rows of the format's tables that `step` uses.
fn variants(step: &Step) -> Vec<String> {
    let mut found = vec![variant(step)];
    match step {
        Step::Derive { rule, .. } => found.push(variant(rule)),
        Step::Term { op, .. } => found.push(variant(op)),
        Step::Number { value, .. } => found.push(variant(value)),
        Step::Sort(kind) => found.push(variant(kind)),
        Step::Verdict { verdict, .. } => found.push(variant(verdict)),
        Step::Delete(_) | Step::BitVector { .. } | Step::Forget => {}
    }
    if let Step::Verdict { verdict: Verdict::Sat(model), .. } = step {
        found.extend(model.tables.iter().map(|table| variant(&table.function)));
    }
    found
}

/// Every row of those tables, found by offering the decoder each tag.
fn all_variants() -> BTreeSet<String> {
    let verdict = [&[7][..], &[0; 32]].concat();
    let table = [&verdict[..], &[1, 1]].concat();
    let places = [&[][..], &[0, 0], &[2], &[3, 0], &[5], &verdict, &table];
    let probes = (0..=250).flat_map(|tag| places.map(|place| [place, &[tag], &[0; 40]].concat()));
    let steps = probes.filter_map(|bytes| certificate::decode(&mut bytes.as_slice()).ok());
    steps.filter(|step| Format::One.has(step)).flat_map(|step| variants(&step)).collect()
}

/// What tells one kind of format 1's defining clauses from another.
fn definition_kind(terms: &mut Terms, term: Term, index: u64) -> Option<String> {
    let is_known = match (terms.op(term), terms.args(term)) {
        (Op::RealDiv | Op::IntDiv | Op::Mod, &[_, divisor]) => {
            terms.as_number(divisor).is_some_and(|value| !value.is_zero())
        }
        (Op::And | Op::Eq | Op::Ite | Op::Distinct | Op::ToInt | Op::Store | Op::Select, _) => true,
        _ => false,
    };
    is_known.then_some(())?;
    let length = definition::clause(terms, term, index)?.len().min(3);
    let is_boolean = terms.sort(terms.args(term)[0]) == Sort::BOOL;
    Some(format!("define {} {length} {is_boolean}", variant(&terms.op(term))))
}

#[test]
fn valid_samples_use_every_step_rule_operator_and_definition() {
    let (mut wanted, mut used) = (all_variants(), BTreeSet::new());
    for problem in problems("valid") {
        let text = source::read(&problem).unwrap();
        let cnf = dimacs::read(&text).map(Arc::new);
        let mut checker = cnf.map_or_else(|_| Checker::for_script(), Checker::for_dimacs);
        checker.feed_whole(Arc::new(text));
        let file = fs::File::open(problem.with_extension("cert")).unwrap();
        let mut reader = Reader::new(file).unwrap();
        checker.set_format(reader.format);
        while let Some(mut body) = reader.frame().unwrap() {
            while let Ok(mut step) = certificate::decode(&mut body) {
                used.extend(variants(&step));
                checker.step(&mut step).unwrap();
                if let Step::Derive { rule: Rule::Define { term, index }, .. } = step {
                    let terms = &mut checker.terms().unwrap().clone();
                    used.extend(definition_kind(terms, term, index));
                }
            }
        }
        let mut terms = checker.terms().cloned().unwrap_or_default();
        for term in (0..terms.count()).map(Term::at) {
            wanted.extend((0..4).filter_map(|index| definition_kind(&mut terms, term, index)));
        }
    }
    // No step may name these two operators, and `unknown` certifies nothing.
    let unused = Vec::from_iter(wanted.difference(&used));
    assert_eq!(unused, ["Op BvConst", "Op Number", "Verdict Unknown"]);
}

#[test]
fn format_1_has_no_binders() {
    let draft = || Draft::in_format(Format::One, b"(check-sat)".into());
    let variable = Step::Term { op: Op::Variable(Sort::INT, 0), args: Vec::new() };
    assert_eq!(draft().step(variable), Err(Fault::LaterFormat));
    let instance = Rule::Instance { quantifier: Term::TRUE, values: Vec::new() };
    assert_eq!(draft().derive(instance), Err(Fault::LaterFormat));
    let stack = Step::Sort(SortKind::Datatype { ordinal: 0, args: Vec::new() });
    assert_eq!(draft().step(stack), Err(Fault::LaterFormat));
}

#[test]
fn a_certificate_is_read_by_its_own_format() {
    let copy = tempfile::NamedTempFile::new().unwrap();
    let mut bytes = fs::read(path("valid/skolem.cert")).unwrap();
    bytes[..certificate::HEADER.len()].copy_from_slice(certificate::HEADER);
    fs::write(&copy, bytes).unwrap();
    let outcome = check_files(&path("valid/skolem.smt2"), copy.path(), &mut io::sink());
    assert!(matches!(outcome, Err(Failure::Refused(_))));
}
