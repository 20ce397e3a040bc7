//! The output formats of the SAT competition and of MiniSat.

use crate::Answer;
use crate::search::Found;
use probant_base::Stats;
use std::io::{self, Write};

/// A line of a model is ended once it is this long.
const LINE_WIDTH: usize = 68;

pub(crate) fn status(out: &mut dyn Write, answer: Answer) -> io::Result<()> {
    out.write_all(match answer {
        Answer::Sat => b"s SATISFIABLE\n",
        Answer::Unsat => b"s UNSATISFIABLE\n",
        Answer::Unknown => b"s UNKNOWN\n",
    })
}

/// Prints a model as `v` lines.
pub(crate) fn model(out: &mut dyn Write, values: &[bool]) -> io::Result<()> {
    let mut line = b"v ".to_vec();
    for literal in literals(values) {
        push_decimal(&mut line, literal);
        if line.len() >= LINE_WIDTH {
            line.pop();
            line.push(b'\n');
            out.write_all(&line)?;
            line.truncate(2);
        }
    }
    line.extend(b"0\n");
    out.write_all(&line)
}

pub(crate) fn model_count(out: &mut dyn Write, count: u64, is_all: bool) -> io::Result<()> {
    writeln!(out, "c models: {count} ({})", if is_all { "all" } else { "there may be more" })
}

pub(crate) fn stats(out: &mut dyn Write, stats: &Stats) -> io::Result<()> {
    stats.iter().try_for_each(|(name, count)| writeln!(out, "c {name:<28} {count}"))
}

pub(crate) fn minisat_result(out: &mut dyn Write, found: &Found) -> io::Result<()> {
    match found {
        Found::Model(values) => {
            writeln!(out, "SAT")?;
            literals(values).try_for_each(|literal| write!(out, "{literal} "))?;
            writeln!(out, "0")
        }
        Found::Refutation(_) => writeln!(out, "UNSAT"),
        Found::Nothing => writeln!(out, "INDET"),
    }
}

fn literals(values: &[bool]) -> impl Iterator<Item = i64> {
    values.iter().zip(1i64..).map(|(&value, variable)| if value { variable } else { -variable })
}

/// Appends a number and a space.
#[inline]
pub(crate) fn push_decimal(text: &mut Vec<u8>, number: i64) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    text.push(b' ');
}
