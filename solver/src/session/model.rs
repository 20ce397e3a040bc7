//! Reads the model of the latest query. Values come from the checker's own evaluator.

use super::{Outcome, Session};
use dashu_int::UBig;
use dashu_ratio::RBig;
use probant_base::Build;
use probant_base::print::{self, Printer};
use probant_check::evaluate::Evaluator;
use probant_format::smtlib::Meaning;
use probant_format::{Function, Model, Op, Sort, SortKind, Table, Term, Terms};
use rustc_hash::FxHashMap;

pub struct Valuation {
    model: Model,
    /// Made when a value is first asked for.
    evaluator: Option<Evaluator>,
}

impl Valuation {
    pub fn new(model: Model) -> Valuation {
        Valuation { model, evaluator: None }
    }
}

fn valuation(outcome: &mut Option<Outcome>) -> Result<&mut Valuation, String> {
    let cause = match outcome {
        Some(Outcome::Sat(valuation)) => return Ok(valuation),
        Some(Outcome::Unsat { .. }) => "the last answer was unsat",
        Some(Outcome::Unknown(_)) => "the last answer was unknown",
        None => "the current assertions have not been checked",
    };
    Err(format!("model is not available: {cause}"))
}

impl Session {
    /// Says why there is no model, if there is none.
    pub fn require_model(&mut self) -> Result<(), String> {
        valuation(&mut self.outcome).map(drop)
    }

    /// The value of `term` in the model, as a term.
    pub fn value(&mut self, term: Term) -> Result<Term, String> {
        let Valuation { model, evaluator } = valuation(&mut self.outcome)?;
        let terms = &mut self.proof.terms;
        let evaluator = match evaluator {
            Some(evaluator) => evaluator,
            None => evaluator.insert(Evaluator::new(terms, model).map_err(|e| e.to_string())?),
        };
        let value = evaluator.value(terms, term).map_err(|error| error.to_string())?;
        let sort = terms.sort(term);
        Ok(evaluator.to_term(terms, value, sort))
    }

    /// Appends the reply to `get-model`: a definition for each declared name in scope.
    pub fn print_model(&mut self, out: &mut Vec<u8>) -> Result<(), String> {
        let model = &valuation(&mut self.outcome)?.model;
        // Of several tables for one function, the first counts.
        let tables: FxHashMap<Function, &Table> =
            model.tables.iter().rev().map(|table| (table.function, table)).collect();
        let terms = &mut self.proof.terms;
        let sort_names = self.script.sort_names();
        out.extend(b"(\n");
        for (name, meaning) in self.script.names() {
            let (&Meaning::Constant(symbol, _) | &Meaning::Function(symbol)) = meaning else {
                continue;
            };
            let declared = terms.declaration(symbol).expect("the symbol is in scope").clone();
            let (rows, default) = match tables.get(&Function::Symbol(symbol)) {
                Some(table) => (&table.rows[..], table.default),
                None => (&[][..], first_value(terms, declared.result)),
            };
            let (parameters, columns) = (&declared.parameters[..], declared.parameters.len());
            Definition { name, parameters, columns, rows, default }
                .print(out, Printer { terms, sort_names });
        }
        for (function, name, sort) in BY_ZERO {
            if let Some(Table { rows, default, .. }) = tables.get(&function) {
                Definition { name, parameters: &[sort; 2], columns: 1, rows, default: *default }
                    .print(out, Printer { terms, sort_names });
            }
        }
        out.push(b')');
        Ok(())
    }
}

/// What divisions by zero return, under the names that Z3 gives these functions.
const BY_ZERO: [(Function, &[u8], Sort); 3] = [
    (Function::RealDivByZero, b"/0", Sort::REAL),
    (Function::IntDivByZero, b"div0", Sort::INT),
    (Function::ModByZero, b"mod0", Sort::INT),
];

struct Definition<'a> {
    name: &'a [u8],
    parameters: &'a [Sort],
    /// How many of the parameters the rows mention.
    columns: usize,
    rows: &'a [Term],
    default: Term,
}

impl Definition<'_> {
    fn print(&self, out: &mut Vec<u8>, printer: Printer<'_>) {
        out.extend(b"  (define-fun ");
        print::symbol(out, self.name);
        out.extend(b" (");
        for (position, &sort) in self.parameters.iter().enumerate() {
            out.extend((position > 0).then_some(b' '));
            out.extend(format!("(x!{position} ").bytes());
            printer.sort(out, sort);
            out.push(b')');
        }
        out.extend(b") ");
        printer.sort(out, printer.terms.sort(self.default));
        if self.columns == 0 {
            out.push(b' ');
            printer.term(out, self.rows.first().copied().unwrap_or(self.default));
        } else {
            self.print_cases(out, printer);
        }
        out.extend(b")\n");
    }

    fn print_cases(&self, out: &mut Vec<u8>, printer: Printer<'_>) {
        let rows = self.rows.chunks(self.columns + 1);
        let count = rows.len();
        for row in rows {
            out.extend(if self.columns > 1 { "\n    (ite (and" } else { "\n    (ite" }.bytes());
            for (position, &input) in row[..self.columns].iter().enumerate() {
                out.extend(format!(" (= x!{position} ").bytes());
                printer.term(out, input);
                out.push(b')');
            }
            out.extend(if self.columns > 1 { ") " } else { " " }.bytes());
            printer.term(out, row[self.columns]);
        }
        out.extend(if count > 0 { "\n    " } else { " " }.bytes());
        printer.term(out, self.default);
        out.extend(std::iter::repeat_n(b')', count));
    }
}

/// What a function without a table returns.
fn first_value(terms: &mut Terms, sort: Sort) -> Term {
    match *terms.kind(sort) {
        SortKind::Bool => Term::FALSE,
        SortKind::Int | SortKind::Real => terms.number(sort, RBig::ZERO).expect("0 is a number"),
        SortKind::BitVec(width) => terms.bit_vector(width, UBig::ZERO).expect("0 fits any width"),
        SortKind::Declared { .. } => terms.app(Op::Element(sort, 0), &[]),
        SortKind::Datatype { .. } => {
            let constructor = terms.first_constructor(sort).expect("a datatype has values");
            let sorts = terms.fields(sort, constructor).expect("it is a constructor").to_vec();
            let fields: Vec<Term> = sorts.into_iter().map(|it| first_value(terms, it)).collect();
            terms.app(Op::Construct(sort, constructor), &fields)
        }
        SortKind::Array { element, .. } => {
            let default = first_value(terms, element);
            terms.app(Op::ConstArray(sort), &[default])
        }
    }
}
