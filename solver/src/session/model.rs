//! Reads the model of the latest query, or after `unknown` its candidate. Values come from the
//! checker's own evaluator.

use super::{Outcome, Session, trial};
use probant_base::{Build, first_value};
use probant_check::evaluate::{Evaluator, Value};
use probant_format::binder::Unfolding;
use probant_format::smtlib::{Meaning, Script};
use probant_format::{Function, Model, Op, Sort, Structure, Table, Term, Terms};
use probant_smt::Solver;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Valuation {
    structure: Structure,
    /// Made when a value is first asked for.
    evaluator: Option<Evaluator>,
}

/// What a model says of one name.
pub struct Definition {
    pub name: Box<[u8]>,
    pub parameters: Box<[Sort]>,
    /// How many of the parameters the rows mention.
    pub columns: usize,
    /// Each is so many arguments and a result.
    pub rows: Vec<Term>,
    /// A value, or a term in which variable `i` is parameter `i`.
    pub default: Term,
}

/// What divisions by zero return, under the names that Z3 gives these functions.
const BY_ZERO: [(Function, &[u8], Sort); 3] = [
    (Function::RealDivByZero, b"/0", Sort::REAL),
    (Function::IntDivByZero, b"div0", Sort::INT),
    (Function::ModByZero, b"mod0", Sort::INT),
];

/// A model with what is needed to read it.
pub(super) struct Reading<'a> {
    valuation: &'a mut Valuation,
    pub terms: &'a mut Terms,
    solver: Option<&'a Solver>,
    script: &'a Script,
}

impl Valuation {
    pub fn new(model: Model) -> Valuation {
        Valuation::of(Structure { model, ..Structure::default() })
    }

    pub fn of(structure: Structure) -> Valuation {
        Valuation { structure, evaluator: None }
    }
}

impl Reading<'_> {
    /// A quantifier that cannot be evaluated has the value that the search gave it, if it has one.
    pub fn value(&mut self, term: Term) -> Result<Term, String> {
        let (Valuation { structure, evaluator }, terms) = (&mut *self.valuation, &mut *self.terms);
        let unfolded = Unfolding::new(&structure.definitions).apply(terms, term);
        let term = unfolded.ok_or("the term is too large with the model's definitions")?;
        let evaluator = match evaluator {
            Some(evaluator) => evaluator,
            None => {
                let read = |terms: &Terms| trial::evaluator(terms, &structure.model, self.script);
                let evaluator = evaluator.insert(terms.with_sizes(&structure.sizes, read)?);
                structure.lemmas.iter().for_each(|lemma| evaluator.assign(lemma.0, Value::TRUE));
                evaluator
            }
        };
        let value = terms.with_sizes(&structure.sizes, |terms| {
            evaluator.value(terms, term).or_else(|error| {
                let quantifiers = outer_quantifiers(terms, term);
                if quantifiers.is_empty() {
                    return Err(error.to_string());
                }
                for quantifier in quantifiers {
                    let truth = self.solver.and_then(|solver| solver.truth(quantifier));
                    truth.into_iter().for_each(|it| evaluator.assign(quantifier, Value::from(it)));
                }
                let unknown = "the model does not tell the value of a quantifier in this term";
                evaluator.value(terms, term).map_err(|_| unknown.to_string())
            })
        })?;
        let sort = terms.sort(term);
        Ok(evaluator.to_term(terms, value, sort))
    }

    /// The value that the search gave to a formula.
    pub fn truth(&self, formula: Term) -> Option<bool> {
        self.solver?.truth(formula)
    }
}

/// The quantifiers in `root` that no other encloses.
fn outer_quantifiers(terms: &Terms, root: Term) -> Vec<Term> {
    let (mut pending, mut seen, mut found) = (vec![root], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop().map(Term::positive) {
        match terms.op(term) {
            _ if !seen.insert(term) || !terms.is_closed(term) => {}
            Op::Forall(_) => found.push(term),
            _ => pending.extend_from_slice(terms.args(term)),
        }
    }
    found
}

impl Session {
    pub(super) fn reading(&mut self) -> Result<Reading<'_>, String> {
        let absent = |cause: &str| format!("model is not available: {cause}");
        let valuation = match &mut self.outcome {
            Some(Outcome::Sat(valuation)) => valuation,
            Some(Outcome::Unknown(_)) => {
                if let Some((solver, _)) = &mut self.solver
                    && let Some(model) = solver.take_candidate(&mut self.proof)
                {
                    self.candidate = Some(Box::new(Valuation::new(model)));
                }
                let candidate = self.candidate.as_mut().filter(|_| !self.refused);
                candidate.ok_or_else(|| absent("the last answer was unknown"))?
            }
            Some(Outcome::Unsat { .. }) => return Err(absent("the last answer was unsat")),
            None => return Err(absent("the current assertions have not been checked")),
        };
        let solver = self.solver.as_ref().map(|(solver, _)| &**solver);
        Ok(Reading { valuation, terms: &mut self.proof.terms, solver, script: &self.script })
    }

    /// Says why there is neither a model nor a candidate, if there is none.
    pub fn require_model(&mut self) -> Result<(), String> {
        self.reading().map(drop)
    }

    /// The value of `term` in the model, as a term.
    pub fn value(&mut self, term: Term) -> Result<Term, String> {
        self.reading()?.value(term)
    }

    /// Whether `term` is a Boolean constant that a candidate leaves open. Its value is then `false`
    /// for want of any other.
    pub fn leaves_open(&mut self, term: Term) -> bool {
        let is_candidate = matches!(self.outcome, Some(Outcome::Unknown(_)));
        self.reading().is_ok_and(|mut reading| {
            let is_constant = matches!(reading.terms.op(term), Op::Apply(_))
                && reading.terms.args(term).is_empty();
            is_candidate
                && is_constant
                && reading.truth(term).is_none()
                && reading.value(term.positive()) == Ok(Term::FALSE)
        })
    }

    /// The elements of each declared sort that is finite in the model.
    pub fn universes(&mut self) -> Result<Vec<Vec<Term>>, String> {
        let Reading { valuation, terms, .. } = self.reading()?;
        let elements = |&(sort, size): &(Sort, std::num::NonZeroU32)| {
            (0..size.get()).map(|rank| terms.app(Op::Element(sort, rank), &[])).collect()
        };
        Ok(valuation.structure.sizes.iter().map(elements).collect())
    }

    /// A definition for each declared name in scope that `is_wanted`, and then for the divisions
    /// by zero if they are asked for.
    pub fn definitions(
        &mut self,
        is_wanted: impl Fn(&[u8]) -> bool,
        by_zero: bool,
    ) -> Result<Vec<Definition>, String> {
        let computed = |assertion| Some(trial::computed(&self.proof.terms, assertion)?.0);
        let computed: FxHashSet<_> = self.script.assertions().iter().filter_map(computed).collect();
        let mut declared = Vec::new();
        for (name, meaning) in self.script.names().filter(|(name, _)| is_wanted(name)) {
            if let &Meaning::Constant(symbol, _) | &Meaning::Function(symbol) = meaning {
                let terms = &self.proof.terms;
                let declaration = terms.declaration(symbol).expect("the symbol is in scope");
                let mut sorts = declaration.parameters.iter().chain([&declaration.result]);
                if !computed.contains(&symbol)
                    && !sorts.any(|&sort| self.script.is_foreign(terms, sort))
                {
                    declared.push((Box::from(name), symbol));
                }
            }
        }
        let Reading { valuation, terms, .. } = self.reading()?;
        // Of several tables for one function, the first counts.
        let tables: FxHashMap<Function, &Table> = valuation
            .structure
            .model
            .tables
            .iter()
            .rev()
            .map(|table| (table.function, table))
            .collect();
        let lambdas = FxHashMap::from_iter(valuation.structure.definitions.iter().copied());
        let mut definitions = Vec::new();
        for (name, symbol) in declared {
            let declaration = terms.declaration(symbol).expect("the symbol is in scope");
            let (parameters, result) = (declaration.parameters.clone(), declaration.result);
            let (rows, default) = match tables.get(&Function::Symbol(symbol)) {
                _ if lambdas.contains_key(&symbol) => {
                    (Vec::new(), terms.args(lambdas[&symbol])[parameters.len()])
                }
                Some(table) if parameters.is_empty() => {
                    (Vec::new(), table.rows.first().copied().unwrap_or(table.default))
                }
                Some(table) => (table.rows.clone(), table.default),
                None => (Vec::new(), first_value(terms, result)),
            };
            let columns = parameters.len();
            definitions.push(Definition { name, parameters, columns, rows, default });
        }
        for (function, name, sort) in BY_ZERO.into_iter().filter(|_| by_zero) {
            if let Some(&Table { rows, default, .. }) = tables.get(&function) {
                let (name, parameters, rows) = (name.into(), [sort; 2].into(), rows.clone());
                definitions.push(Definition {
                    name,
                    parameters,
                    columns: 1,
                    rows,
                    default: *default,
                });
            }
        }
        Ok(definitions)
    }
}
