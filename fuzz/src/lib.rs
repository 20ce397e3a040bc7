//! What must hold of each reader and decoder on any bytes at all. cargo-fuzz runs these functions
//! under coverage guidance, and `tests/replay.rs` runs them on seeded mutations.

mod certificate;
mod inference;

pub use certificate::certificate;
pub use inference::Watched;

use probant_check::{Answer, foreign};
use probant_format::certificate::Format;
use probant_format::dimacs::Cnf;
use probant_format::smtlib::{Attribute, Command, Script};
use probant_format::{Declaration, Sort, Symbol, Terms};
use probant_import::lrat;
use std::io::{Cursor, Read};
use std::sync::{Arc, LazyLock};

/// A satisfiable version of the sample `extension`, so close to it that most of its steps pass.
const SATISFIABLE_CNF: &[u8] = include_bytes!("../problems/satisfiable.cnf");

static CNF: LazyLock<Arc<Cnf>> = LazyLock::new(|| {
    Arc::new(probant_format::dimacs::read(SATISFIABLE_CNF).expect("the sample is well formed"))
});

/// Decoded text has no carriage return.
pub fn source(data: &[u8]) {
    let mut text = Vec::new();
    if let Ok(stream) = probant_format::source::decode(Cursor::new(data.to_vec())) {
        // Damaged input ends in an error, which is as good as any end.
        let _ = stream.take(1 << 20).read_to_end(&mut text);
    }
    assert!(!text.contains(&b'\r'));
}

/// Every literal is one of the problem's variables.
pub fn dimacs(data: &[u8]) {
    if let Ok(cnf) = probant_format::dimacs::read(data) {
        let variables = 1..=cnf.variables() as usize;
        assert!(cnf.clauses().flatten().all(|literal| variables.contains(&literal.index())));
    }
}

/// A script reads the same whole and in pieces, and with its hints as without.
pub fn smtlib(data: &[u8]) {
    assert_eq!(read_script(data, None), read_script(data, Some(1 + data.len() % 13)));
    assert_eq!(numbering(data, Format::Two, false), numbering(data, Format::Two, true));
    numbering(data, Format::One, false);
}

/// What a certificate refers to by number: the positions, the sorts and the next symbol. Every
/// assertion must be a closed formula.
fn numbering(text: &[u8], format: Format, advised: bool) -> (usize, usize, usize, Symbol) {
    let (mut script, mut terms) = (Script::whole(Arc::new(text.into())), Terms::default());
    script.set_format(format);
    let mut advisor = |attribute: &mut Attribute| {
        while advised && attribute.value.opens() && attribute.read_term().is_ok() {}
        None
    };
    while script.next_with(&mut terms, Some(&mut advisor)).is_some() {
        let newest = script.assertions().last().and_then(|assertion| assertion.term);
        assert!(newest.is_none_or(|it| terms.is_closed(it) && terms.sort(it) == Sort::BOOL));
    }
    let (name, parameters) = Default::default();
    let next = terms.declare(Declaration { name, parameters, result: Sort::BOOL });
    (script.assertions().len(), script.sort_names().len(), terms.datatypes().len(), next)
}

/// The kind of each command, unless it is an error, and the latest digest after it.
fn read_script(text: &[u8], piece: Option<usize>) -> Vec<(Option<Command>, [u8; 32])> {
    let (mut script, mut terms, mut commands) = (Script::default(), Terms::default(), Vec::new());
    let mut read_on = |script: &mut Script| {
        while let Some(command) = script.next(&mut terms) {
            if command == Ok(Command::Scope) {
                script.compact(&mut terms);
            }
            commands.push((command.ok(), script.digest()));
        }
    };
    match piece {
        None => script.feed(text),
        Some(length) => text.chunks(length).for_each(|piece| {
            script.feed(piece);
            read_on(&mut script);
        }),
    }
    script.finish();
    read_on(&mut script);
    commands
}

/// No LRAT proof refutes a satisfiable problem.
pub fn lrat(data: &[u8]) {
    let Ok(mut scanner) = lrat::Scanner::new(Cursor::new(data.to_vec())) else { return };
    let verdicts = foreign::check(Arc::clone(&CNF), &mut scanner).unwrap_or_default();
    assert!(verdicts.iter().all(|certified| certified.answer() == Answer::Sat));
}
