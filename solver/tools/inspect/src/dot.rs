//! Draws refutations in Graphviz's DOT language. Every name from the problem stays plain text.

use crate::replay::{Node, Reason};
use std::io::{self, Write};

/// The most clauses in one drawing.
pub const MAX_DRAWN: usize = 2000;
/// The most characters in one line of a box.
const LINE_LENGTH: usize = 70;

pub const HEAD: &str = "digraph certificate {\n  node [shape=box, fontname=\"monospace\"];\n";
pub const FOOT: &str = "}\n";

/// A box, with an edge from each of `sources`.
pub fn draw(
    out: &mut dyn Write,
    name: &str,
    lines: &[String],
    colour: &str,
    sources: impl Iterator<Item = String>,
) -> io::Result<()> {
    let label: String = lines.iter().map(|line| escaped(line) + "\\l").collect();
    writeln!(out, "  {name} [label=\"{label}\", style=filled, fillcolor={colour}];")?;
    sources.into_iter().try_for_each(|source| writeln!(out, "  {source} -> {name};"))
}

pub fn name(node: &Node) -> String {
    match node.reason {
        Reason::Given(position) if node.step == 0 => format!("clause{position}"),
        _ => format!("step{}", node.step),
    }
}

pub fn colour(node: &Node) -> &'static str {
    match node.reason {
        Reason::Given(_) => "lightblue",
        Reason::Sum { .. } | Reason::Products { .. } | Reason::Chain { .. } => "lightyellow",
        Reason::Opened { values: Some(_), .. } => "pink",
        _ => "white",
    }
}

fn escaped(line: &str) -> String {
    let mut text = String::new();
    for (position, character) in line.chars().enumerate() {
        match character {
            _ if position == LINE_LENGTH => return text + " ...",
            '"' | '\\' => text.extend(['\\', character]),
            '&' => text += "&amp;",
            _ if character.is_control() => text.push(' '),
            _ => text.push(character),
        }
    }
    text
}
