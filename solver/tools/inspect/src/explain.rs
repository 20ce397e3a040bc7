//! `probant explain`: a certificate in the problem's own names, one query after another.

use crate::instances::Sources;
use crate::notation::{Labels, Notation};
use crate::problem::{Body, Problem, Tally, steps};
use crate::replay::{Graph, Node, Quotes, Reason};
use crate::{chains, datatypes, dot, products, sums};
use probant_base::print::Printer;
use probant_check::command::{Failure, escaped};
use probant_check::{Checker, rule_name};
use probant_format::{ClauseId, Function, Model, Step, Structure, Term, Verdict};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

const LITERALS_PER_LINE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Text,
    Dot,
}

/// Checks `proof` against `problem`, and only then writes what it says to `out`.
pub fn explain(
    problem: &Path,
    proof: &Path,
    style: Style,
    out: &mut dyn Write,
) -> Result<Tally, Failure> {
    let (problem, body) = (Problem::read(problem)?, Body::read(proof)?);
    let tally = problem.check(&body)?;
    let quotes = match &problem {
        Problem::Script(text) => Some(Quotes::new(text, body.format)),
        Problem::Dimacs(_) => None,
    };
    let mut account = Account {
        checker: problem.checker(&body),
        graph: Graph::new(&problem),
        labels: Labels::default(),
        quotes,
        counts: BTreeMap::new(),
        query: 0,
        style,
    };
    let mut drawing = dot::HEAD.as_bytes().to_vec();
    for (number, step) in (1..).zip(steps(&body.steps)) {
        account.step(number, step, if style == Style::Dot { &mut drawing } else { &mut *out })?;
        if style == Style::Dot && account.needed_count() > dot::MAX_DRAWN {
            let cause = format!("more than {} clauses are too many to draw", dot::MAX_DRAWN);
            return Err(Failure::unreadable(proof, cause));
        }
    }
    match style {
        Style::Text => account.write_counts(out)?,
        Style::Dot => out.write_all(&drawing).and(out.write_all(dot::FOOT.as_bytes()))?,
    }
    Ok(tally)
}

/// How many steps use a rule, and how many of those a verdict needs.
#[derive(Default)]
struct Count {
    all: usize,
    needed: usize,
}

struct Account {
    checker: Checker,
    graph: Graph,
    labels: Labels,
    /// `None` for a DIMACS problem.
    quotes: Option<Quotes>,
    counts: BTreeMap<&'static str, Count>,
    query: u64,
    style: Style,
}

impl Account {
    /// The checker leaves its own handles in the step, in place of the certificate's numbers.
    fn step(&mut self, number: usize, mut step: Step, out: &mut dyn Write) -> Result<(), Failure> {
        // It takes cores and assignments away, and neither holds a term.
        let claimed = match &step {
            Step::Verdict { verdict: Verdict::Sat(_) | Verdict::Structure(_), .. } => None,
            Step::Verdict { verdict, .. } => Some(verdict.clone()),
            _ => None,
        };
        self.checker.step(&mut step)?;
        match step {
            Step::Derive { slot, rule } => {
                self.counts.entry(rule_name(&rule)).or_default().all += 1;
                self.graph.add(&self.checker, number, slot, rule);
            }
            Step::Forget => (self.graph, self.labels) = Default::default(),
            Step::Verdict { verdict, .. } => self.verdict(&claimed.unwrap_or(verdict), out)?,
            _ => {}
        }
        Ok(())
    }

    fn verdict(&mut self, verdict: &Verdict, out: &mut dyn Write) -> io::Result<()> {
        self.query += 1;
        let line = self.quotes.as_mut().map(|quotes| format!(" (line {})", quotes.next_query()));
        let answer = match verdict {
            Verdict::Unknown => "unknown, not certified",
            Verdict::Sat(_) | Verdict::Structure(_) | Verdict::Assignment(_) => "sat",
            Verdict::Unsat { .. } if line.is_none() && self.query > 1 => "no further model",
            Verdict::Unsat { .. } => "unsat",
        };
        let title = format!("query {}{}: {answer}", self.query, line.unwrap_or_default());
        match (self.style, verdict) {
            (Style::Dot, _) => self.draw(title, verdict, out),
            (Style::Text, Verdict::Unsat { clause, core }) => {
                writeln!(out, "{title}")?;
                self.write_refutation(*clause, core, out)
            }
            (Style::Text, Verdict::Sat(model)) => {
                writeln!(out, "{title}")?;
                write_section(out, "The model:", &self.model_lines(model))?;
                writeln!(out)
            }
            (Style::Text, Verdict::Structure(structure)) => {
                writeln!(out, "{title}")?;
                write_section(out, "The model:", &self.model_lines(&structure.model))?;
                write_section(
                    out,
                    "Sizes, definitions and lemmas:",
                    &self.structure_lines(structure),
                )?;
                writeln!(out)
            }
            (Style::Text, Verdict::Assignment(values)) => {
                writeln!(out, "{title}")?;
                write_section(out, "The model:", &assignment_lines(values))?;
                writeln!(out)
            }
            (Style::Text, Verdict::Unknown) => writeln!(out, "{title}\n"),
        }
    }

    /// The nodes that the current query needs, each with whether it is the first to.
    fn needed(&mut self, clause: ClauseId) -> Vec<(usize, bool)> {
        self.quotes.iter_mut().for_each(Quotes::refresh_definitions);
        let needed = self.graph.needed(self.query, clause);
        for &(position, _) in needed.iter().filter(|(_, first)| *first) {
            let count = self.counts.entry(self.graph.nodes[position].rule).or_default();
            count.needed += 1;
        }
        needed
    }

    fn needed_count(&self) -> usize {
        self.counts.values().map(|count| count.needed).sum()
    }

    fn write_refutation(
        &mut self,
        clause: ClauseId,
        core: &[u32],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let needed = self.needed(clause);
        let mut used: BTreeSet<u32> = core.iter().copied().collect();
        for &(position, _) in &needed {
            if let Reason::Given(given) = self.graph.nodes[position].reason {
                used.insert(given);
            }
        }
        let quoted: Vec<String> = used.into_iter().map(|given| self.quote(given)).collect();
        write_section(out, "It needs:", &quoted)?;
        self.write_instances_and_datatypes(&needed, out)?;
        for (position, _) in needed.into_iter().filter(|(_, first)| *first) {
            let node = &self.graph.nodes[position];
            let Some(mut notation) = notation(&self.checker, &self.quotes, &mut self.labels) else {
                break;
            };
            let (kind, mut lines) = match &node.reason {
                Reason::Sum { hypotheses, multipliers } => {
                    ("Farkas sum", sums::lines(&mut notation, hypotheses, multipliers))
                }
                Reason::Products { hypotheses, unknowns, summands } => (
                    "Polynomial sum",
                    products::lines(&mut notation, hypotheses, unknowns, summands),
                ),
                Reason::Chain { hypotheses, pairs } => {
                    ("Congruence", chains::lines(&mut notation, hypotheses, pairs))
                }
                _ => continue,
            };
            lines.extend(notation.label_lines());
            write_section(out, &format!("{kind} at step {}:", node.step), &lines)?;
        }
        writeln!(out)
    }

    /// These are listed for each query that needs them.
    fn write_instances_and_datatypes(
        &mut self,
        needed: &[(usize, bool)],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let notation = notation(&self.checker, &self.quotes, &mut self.labels);
        let Some((mut notation, quotes)) = notation.zip(self.quotes.as_ref()) else {
            return Ok(());
        };
        let nodes = needed.iter().map(|&(position, _)| &self.graph.nodes[position]);
        if nodes.clone().any(|node| matches!(node.reason, Reason::Opened { .. })) {
            for (title, lines) in Sources::new(quotes).sections(&mut notation, nodes.clone()) {
                write_section(out, &title, &lines)?;
            }
        }
        let mut lines = Vec::new();
        for node in nodes {
            if let Reason::Datatype(law) = node.reason {
                lines.push(datatypes::line(&mut notation, law, &node.clause));
            }
        }
        lines.extend(notation.label_lines());
        write_section(out, "By the laws of datatypes:", &lines)
    }

    /// An assertion, an assumption or a DIMACS clause, by its position.
    fn quote(&self, position: u32) -> String {
        let position = position as usize;
        let Some(quotes) = &self.quotes else {
            let literals = dimacs_literals(&self.graph.nodes[position].clause);
            return format!("clause {}: {literals}", position + 1);
        };
        match position.checked_sub(quotes.script.assertions().len()) {
            Some(assumption) => quotes.assumption(assumption),
            None => quotes.assertion(position).unwrap_or_default().into(),
        }
    }

    fn model_lines(&mut self, model: &Model) -> Vec<String> {
        let Some(mut notation) = notation(&self.checker, &self.quotes, &mut self.labels) else {
            return Vec::new();
        };
        let (terms, mut lines) = (notation.printer.terms, Vec::new());
        for table in &model.tables {
            let (name, arity) = match table.function {
                Function::Symbol(symbol) => {
                    terms.declaration(symbol).map_or(("?".into(), 0), |d| {
                        (String::from_utf8_lossy(&d.name), d.parameters.len())
                    })
                }
                Function::RealDivByZero => ("/0".into(), 1),
                Function::IntDivByZero => ("div0".into(), 1),
                Function::ModByZero => ("mod0".into(), 1),
                Function::Field(sort, constructor, field) => {
                    let of = terms.datatype(sort).map(|it| &it.constructors[constructor as usize]);
                    (
                        of.map_or("?".into(), |of| {
                            String::from_utf8_lossy(&of.fields[field as usize].0)
                        }),
                        1,
                    )
                }
            };
            for row in table.rows.chunks(arity + 1) {
                let texts: Vec<String> = row.iter().map(|&value| notation.term(value)).collect();
                lines.push(format!("({name} {}) = {}", texts[..arity].join(" "), texts[arity]));
            }
            let rest = if arity == 0 { name } else { format!("({name} ...)").into() };
            lines.push(format!("{rest} = {}", notation.term(table.default)));
        }
        lines.extend(notation.label_lines());
        lines
    }

    fn structure_lines(&mut self, structure: &Structure) -> Vec<String> {
        let Some(mut notation) = notation(&self.checker, &self.quotes, &mut self.labels) else {
            return Vec::new();
        };
        let mut lines = Vec::new();
        for &(sort, size) in &structure.sizes {
            let mut name = Vec::new();
            notation.printer.sort(&mut name, sort);
            lines.push(format!("|{}| = {size}", String::from_utf8_lossy(&name)));
        }
        for &(symbol, lambda) in &structure.definitions {
            let declared = notation.printer.terms.declaration(symbol);
            let name = declared.map_or("?".into(), |it| String::from_utf8_lossy(&it.name));
            lines.push(format!("{name} = {}", notation.term(lambda)));
        }
        for &(formula, _) in &structure.lemmas {
            lines.push(format!("proved: {}", notation.term(formula)));
        }
        lines.extend(notation.label_lines());
        lines
    }

    fn draw(&mut self, title: String, verdict: &Verdict, out: &mut dyn Write) -> io::Result<()> {
        let (needed, core) = match verdict {
            Verdict::Unsat { clause, core } => (self.needed(*clause), &core[..]),
            _ => (Vec::new(), &[][..]),
        };
        for &(position, _) in needed.iter().filter(|(_, first)| *first).take(dot::MAX_DRAWN) {
            let lines = self.box_lines(position);
            let node = &self.graph.nodes[position];
            let premises = node.premises.iter().map(|&premise| &self.graph.nodes[premise as usize]);
            dot::draw(out, &dot::name(node), &lines, dot::colour(node), premises.map(dot::name))?;
        }
        let mut lines = vec![title];
        lines.extend(core.iter().map(|&position| self.quote(position)));
        let last = needed.last().map(|&(position, _)| dot::name(&self.graph.nodes[position]));
        dot::draw(out, &format!("query{}", self.query), &lines, "palegreen", last.into_iter())
    }

    fn box_lines(&mut self, position: usize) -> Vec<String> {
        let Node { rule, step, clause, reason, .. } = &self.graph.nodes[position];
        if let Reason::Given(given) = reason {
            return vec![self.quote(*given)];
        }
        let mut lines = vec![format!("step {step}: {rule}")];
        match notation(&self.checker, &self.quotes, &mut self.labels) {
            _ if clause.is_empty() => lines.push("false".into()),
            Some(mut notation) => lines.extend(clause.iter().map(|&one| notation.literal(one))),
            None => lines.push(dimacs_literals(clause)),
        }
        lines
    }

    fn write_counts(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{:<12}{:>12}{:>12}", "rule", "steps", "needed")?;
        let mut used = self.counts.iter().filter(|(_, count)| count.all > 0);
        used.try_for_each(|(rule, Count { all, needed })| {
            writeln!(out, "{rule:<12}{all:>12}{needed:>12}")
        })
    }
}

/// `None` for a DIMACS problem, which has no terms.
fn notation<'a>(
    checker: &'a Checker,
    quotes: &'a Option<Quotes>,
    labels: &'a mut Labels,
) -> Option<Notation<'a>> {
    let Quotes { script, definitions, .. } = quotes.as_ref()?;
    let printer = Printer { terms: checker.terms()?, sort_names: script.sort_names() };
    Some(Notation { printer, definitions, labels })
}

fn assignment_lines(values: &[bool]) -> Vec<String> {
    let literal = |(variable, &value): (usize, &bool)| Term::at(variable).negated_if(!value);
    let literals: Vec<Term> = (1..).zip(values).map(literal).collect();
    literals.chunks(LITERALS_PER_LINE).map(dimacs_literals).collect()
}

fn dimacs_literals(literals: &[Term]) -> String {
    let text = |one: &Term| format!("{}{}", if one.is_negated() { "-" } else { "" }, one.index());
    literals.iter().map(text).collect::<Vec<_>>().join(" ")
}

/// Control characters in the problem's names must not reach the terminal.
fn write_section(out: &mut dyn Write, title: &str, lines: &[String]) -> io::Result<()> {
    if !lines.is_empty() {
        writeln!(out, "\n  {}", escaped(title))?;
    }
    lines.iter().try_for_each(|line| writeln!(out, "    {}", escaped(line)))
}
