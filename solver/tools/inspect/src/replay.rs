//! The derivations of a certificate as a graph, taken from the checker as it accepts them.

use crate::datatypes;
use crate::definitions::Definitions;
use crate::problem::Problem;
use probant_base::Advised;
use probant_check::{Checker, rule_name};
use probant_format::certificate::Format;
use probant_format::smtlib::{Assertion, Command, Lexer, Script};
use probant_format::{ClauseId, Factor, Number, Op, Rule, Term, Terms};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most characters of an assertion that are quoted.
const QUOTED_LENGTH: usize = 100;

pub enum Reason {
    /// The live assertion, or the clause of a DIMACS problem, at this position.
    Given(u32),
    Sum {
        hypotheses: Vec<Term>,
        multipliers: Vec<Number>,
    },
    Products {
        hypotheses: Vec<Term>,
        unknowns: Vec<Term>,
        summands: Vec<Vec<Factor>>,
    },
    Chain {
        hypotheses: Vec<Term>,
        pairs: Vec<(Term, Term)>,
    },
    /// The body of a quantifier at these values, or else at its witnesses.
    Opened {
        quantifier: Term,
        values: Option<Vec<Term>>,
    },
    /// A defining clause of a datatype, by this law.
    Datatype(&'static str),
    Other,
}

/// A proved clause, over the checker's own terms.
pub struct Node {
    pub rule: &'static str,
    /// Its step in the certificate, from 1; 0 for a clause of a DIMACS problem.
    pub step: usize,
    pub clause: Box<[Term]>,
    pub premises: Box<[u32]>,
    pub reason: Reason,
    /// The latest query that needed it, or 0.
    needed_by: u64,
}

/// The clauses since the last `Forget`.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// The node in each slot.
    slots: Vec<u32>,
}

impl Graph {
    pub fn new(problem: &Problem) -> Graph {
        let Problem::Dimacs(cnf) = problem else { return Graph::default() };
        let given = cnf.clauses().zip(0..).map(|(clause, position)| Node {
            rule: "input",
            step: 0,
            clause: clause.into(),
            premises: Box::default(),
            reason: Reason::Given(position),
            needed_by: 0,
        });
        Graph { nodes: given.collect(), slots: (0..cnf.clause_count() as u32).collect() }
    }

    /// Adds a derivation that `checker` has just accepted.
    pub fn add(&mut self, checker: &Checker, step: usize, slot: ClauseId, mut rule: Rule) {
        let mut premises = Vec::new();
        rule.for_each_premise(|premise| premises.extend(self.slots.get(premise.0 as usize)));
        let hypotheses = |clause: &[Term]| {
            let units = premises.iter().map(|&unit: &u32| self.nodes[unit as usize].clause[0]);
            clause.iter().map(|&literal| !literal).chain(units).collect()
        };
        let name = rule_name(&rule);
        let reason = match rule {
            Rule::Assume { position } if checker.is_for_script() => Reason::Given(position),
            Rule::Farkas { clause, multipliers, .. } => {
                Reason::Sum { hypotheses: hypotheses(&clause), multipliers }
            }
            Rule::Polynomial { clause, unknowns, summands, .. } => {
                Reason::Products { hypotheses: hypotheses(&clause), unknowns, summands }
            }
            Rule::Congruence { clause, pairs, .. } => {
                Reason::Chain { hypotheses: hypotheses(&clause), pairs }
            }
            Rule::Instance { quantifier, values } => {
                Reason::Opened { quantifier, values: Some(values) }
            }
            Rule::Define { term, index } => {
                checker.terms().map_or(Reason::Other, |terms| definition(terms, term, index))
            }
            _ => Reason::Other,
        };
        self.slots.resize(self.slots.len().max(slot.0 as usize + 1), 0);
        self.slots[slot.0 as usize] = self.nodes.len() as u32;
        let (clause, premises) = (checker.clause(slot).unwrap_or_default().into(), premises.into());
        self.nodes.push(Node { rule: name, step, clause, premises, reason, needed_by: 0 });
    }

    /// The nodes that `query` needs for the clause in `slot`, in order. Each comes with whether no
    /// earlier query needed it.
    pub fn needed(&mut self, query: u64, slot: ClauseId) -> Vec<(usize, bool)> {
        let mut pending = vec![self.slots[slot.0 as usize]];
        let mut found = Vec::new();
        while let Some(position) = pending.pop() {
            let node = &mut self.nodes[position as usize];
            if node.needed_by != query {
                found.push((position as usize, node.needed_by == 0));
                node.needed_by = query;
                pending.extend_from_slice(&node.premises);
            }
        }
        found.sort_unstable();
        found
    }
}

fn definition(terms: &Terms, term: Term, index: u64) -> Reason {
    match terms.op(term) {
        Op::Forall(_) => Reason::Opened { quantifier: term.positive(), values: None },
        _ => datatypes::law(terms, term, index).map_or(Reason::Other, Reason::Datatype),
    }
}

/// A second reading of a script, which remembers where each assertion stands.
pub struct Quotes {
    pub script: Advised,
    pub definitions: Definitions,
    pub terms: Terms,
    /// By serial: the line and the quotation.
    assertions: FxHashMap<u64, (u64, String)>,
    query_line: u64,
}

impl Quotes {
    pub fn new(text: &Arc<Vec<u8>>, format: Format) -> Quotes {
        let mut script = Advised::new(Script::whole(Arc::clone(text)));
        script.set_format(format);
        let (definitions, terms, assertions) = Default::default();
        Quotes { script, definitions, terms, assertions, query_line: 0 }
    }

    /// Reads up to the next query, and gives its line.
    pub fn next_query(&mut self) -> u64 {
        while let Some(command) = self.script.next(&mut self.terms) {
            match command {
                Ok(Command::CheckSat) => break,
                Ok(Command::Assert) => self.remember(),
                _ => {}
            }
        }
        self.query_line = self.script.position().0;
        self.query_line
    }

    /// The live assertions and the assumptions, each with its line.
    pub fn formulas(&self) -> impl Iterator<Item = (Term, u64)> {
        let located = |one: &Assertion| Some((one.term?, self.assertions.get(&one.serial)?.0));
        let assumed = self.script.assumptions().iter().map(|&term| (term, self.query_line));
        self.script.assertions().iter().filter_map(located).chain(assumed)
    }

    /// Learns the names that are in scope at the query.
    pub fn refresh_definitions(&mut self) {
        self.definitions.refresh(&self.script, &self.terms);
    }

    fn remember(&mut self) {
        let line = self.script.position().0;
        let Some(assertion) = self.script.assertions().last() else { return };
        let (mut quote, is_cut) = shortened(self.script.text());
        if is_cut {
            let name = assertion.name.as_deref().map(String::from_utf8_lossy);
            let name = name.map(|name| format!(" :named {name}")).unwrap_or_default();
            quote += &format!(" ...{name}");
        }
        self.assertions.insert(assertion.serial, (line, format!("line {line}: {quote}")));
    }

    /// The query's assumption at `position`, as it was written.
    pub fn assumption(&self, position: usize) -> String {
        let text = self.script.text();
        let mut lexer = Lexer::new(text);
        if lexer.open().and(lexer.symbol()).is_ok_and(|name| name == b"check-sat-assuming") {
            let _ = lexer.open();
        }
        let mut written = std::iter::from_fn(|| {
            lexer.peek();
            let start = lexer.end;
            lexer.skip().ok().map(|()| &text[start..lexer.end])
        });
        let (quote, is_cut) = shortened(written.nth(position).unwrap_or_default());
        format!("assumption {}: {quote}{}", position + 1, if is_cut { " ..." } else { "" })
    }

    /// The live assertion at `position`, as it was written.
    pub fn assertion(&self, position: usize) -> Option<&str> {
        self.assertions
            .get(&self.script.assertions().get(position)?.serial)
            .map(|(_, quote)| &quote[..])
    }
}

/// The start of `text` on one line, and whether more follows.
fn shortened(text: &[u8]) -> (String, bool) {
    let words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let line = words.take(QUOTED_LENGTH).collect::<Vec<_>>().join(&b' ');
    let line = String::from_utf8_lossy(&line);
    let mut characters = line.chars();
    (characters.by_ref().take(QUOTED_LENGTH).collect(), characters.next().is_some())
}
