//! The meaning of terms, as SMT-LIB's theories define it.
//!
//! Values are interned, so two canonical values of one sort are equal exactly when their handles
//! are. A declared sort is infinite unless the table of terms gives it a size.

mod array;
mod bit_vector;
mod error;
mod handle;
mod operator;
mod reduct;
mod trie;
mod value;

pub use error::Error;
pub use handle::Value;
pub use reduct::reduct;

use operator::Undefined;
use probant_format::{Function, Model, Op, Sort, Symbol, Table, Term, Terms, binder};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use value::{Datum, MAX_NESTING, Values};

/// The most bits that the arguments of [`fold`] may have together.
const MAX_FOLDED_BITS: usize = 1 << 26;
/// The most terms and variables that one evaluator may give values within bodies.
const MAX_OPEN_TERMS: usize = 1 << 25;

/// The constant that `term` equals in every model, if it is an interpreted operator on constants.
pub fn fold(terms: &mut Terms, term: Term) -> Option<Term> {
    if terms.is_constant(term) {
        return Some(term);
    }
    let mut bits = 0;
    let constant = |&arg: &Term| {
        let datum = Datum::of_constant(terms, arg)?;
        bits += datum.bits();
        (bits <= MAX_FOLDED_BITS).then_some(datum)
    };
    let args: Vec<Datum> = terms.args(term).iter().map(constant).collect::<Option<_>>()?;
    let result = operator::apply(terms, term, &Vec::from_iter(&args)).ok()?;
    Some(result.into_constant(terms, terms.sort(term))?.negated_if(term.is_negated()))
}

type Rows = FxHashMap<Box<[Value]>, Value>;

/// A table of the model, hashed.
struct Interpretation {
    rows: Rows,
    default: Value,
}

/// Evaluates terms under one model, each shared subterm once.
#[derive(Default)]
pub struct Evaluator {
    values: Values,
    functions: FxHashMap<Function, Interpretation>,
    /// The body of each recursive function, and the results of its calls so far.
    definitions: FxHashMap<Symbol, (Term, Rows)>,
    /// The value of each positive closed term met so far, by index.
    known: Vec<Option<Value>>,
    /// The values of the variables of the body that is being evaluated, and of its open terms.
    /// A variable comes with its sort, since a forged body may use it at another.
    body: (Vec<(Value, Sort)>, FxHashMap<Term, Value>),
    open_terms: usize,
    /// Set while the model's own values are read, which must not depend on the model.
    values_only: bool,
    arguments: Vec<Value>,
}

impl Evaluator {
    /// If a function has several tables, the first counts.
    pub fn new(terms: &Terms, model: &Model) -> Result<Evaluator, Error> {
        let mut evaluator = Evaluator { values_only: true, ..Evaluator::default() };
        evaluator.functions.reserve(model.tables.len());
        for table in &model.tables {
            let interpretation = evaluator.read_table(terms, table)?;
            evaluator.functions.entry(table.function).or_insert(interpretation);
        }
        evaluator.values_only = false;
        Ok(evaluator)
    }

    /// The canonical value of `term`. The table of terms may have grown since the last call.
    pub fn value(&mut self, terms: &Terms, term: Term) -> Result<Value, Error> {
        self.known.resize(self.known.len().max(terms.count()), None);
        // Each entry is a term and the position of the first argument that may still be needed.
        let mut stack = Vec::new();
        let mut top = (term, 0);
        loop {
            if let Some(value) = self.known(top.0) {
                let Some(parent) = stack.pop() else {
                    return self.values.canonical(terms, value, terms.sort(term));
                };
                top = parent;
            }
            match self.next_argument(terms, top.0, top.1) {
                Some(position) => {
                    stack.push((top.0, position));
                    top = (terms.args(top.0)[position], 0);
                }
                None => match self.compute(terms, top.0)? {
                    value if terms.is_closed(top.0) => self.known[top.0.index()] = Some(value),
                    value => _ = self.body.1.insert(top.0.positive(), value),
                },
            }
        }
    }

    /// Whether the body of a `Forall` holds at all values of its variables, whose sorts are finite.
    fn holds_everywhere(&mut self, terms: &Terms, quantifier: Term) -> Result<bool, Error> {
        let meaningless = Error::Meaningless(terms.op(quantifier));
        let (variables, body) = binder::parts(terms, quantifier).ok_or(meaningless.clone())?;
        let sorts = Vec::from_iter(variables.iter().map(|&variable| terms.sort(variable)));
        let sizes = sorts.iter().map(|&sort| terms.cardinality(sort));
        let sizes: Vec<u32> = sizes.collect::<Option<_>>().ok_or(meaningless)?;
        let mut ranks = vec![0; sizes.len()];
        loop {
            let mut values = Vec::new();
            for (&sort, &rank) in sorts.iter().zip(&ranks) {
                values.push((self.values.nth(terms, sort, rank)?, sort));
            }
            values.extend(&self.body.0);
            if self.apply_body(terms, body, &values)? == Value::FALSE {
                return Ok(false);
            }
            let Some(digit) = (0..sizes.len()).find(|&at| ranks[at] + 1 < sizes[at]) else {
                return Ok(true);
            };
            ranks[..digit].fill(0);
            ranks[digit] += 1;
        }
    }

    /// The canonical value of the body of a binder, given those of all variables in scope there.
    pub fn apply_body(
        &mut self,
        terms: &Terms,
        body: Term,
        variables: &[(Value, Sort)],
    ) -> Result<Value, Error> {
        if self.values.nesting >= MAX_NESTING || self.open_terms > MAX_OPEN_TERMS {
            return Err(Error::TooLarge);
        }
        let outer = std::mem::replace(&mut self.body, (variables.to_vec(), FxHashMap::default()));
        self.values.nesting += 1;
        let value = self.value(terms, body);
        self.values.nesting -= 1;
        self.open_terms += 1 + variables.len() + std::mem::replace(&mut self.body, outer).1.len();
        value
    }

    /// Lets a function return what `body` computes, whatever its table says. The definition must be
    /// total, and no call of it evaluated yet.
    pub fn define(&mut self, function: Symbol, body: Term) {
        self.definitions.insert(function, (body, FxHashMap::default()));
    }

    /// Gives a closed term a value. Terms that were evaluated before keep theirs.
    pub fn assign(&mut self, constant: Term, value: Value) {
        self.known.resize(self.known.len().max(constant.index() + 1), None);
        self.known[constant.index()] = Some(value.negated_if(constant.is_negated()));
    }

    /// A value of this evaluator, spelt as in a model.
    pub fn to_term(&self, terms: &mut Terms, value: Value, sort: Sort) -> Term {
        self.values.to_term(terms, value, sort).expect("the value has this sort")
    }

    fn read_table(&mut self, terms: &Terms, table: &Table) -> Result<Interpretation, Error> {
        let (parameters, result): (&[Sort], Sort) = match table.function {
            Function::Symbol(symbol) => {
                let declared = terms.declaration(symbol).ok_or(Error::UnknownSymbol)?;
                (&declared.parameters, declared.result)
            }
            Function::RealDivByZero => (&[Sort::REAL], Sort::REAL),
            Function::IntDivByZero | Function::ModByZero => (&[Sort::INT], Sort::INT),
            Function::Field(ref sort, constructor, field) => {
                let result = terms.fields(*sort, constructor).and_then(|it| it.get(field as usize));
                (std::slice::from_ref(sort), *result.ok_or(Error::TableSorts)?)
            }
        };
        let mut read = |term: Term, sort: Sort| {
            if terms.sort(term) == sort { self.value(terms, term) } else { Err(Error::TableSorts) }
        };
        let mut rows = FxHashMap::default();
        for row in table.rows.chunks(parameters.len() + 1) {
            let output = read(*row.get(parameters.len()).ok_or(Error::TableSorts)?, result)?;
            let inputs = row.iter().zip(parameters).map(|(&input, &sort)| read(input, sort));
            rows.entry(inputs.collect::<Result<_, _>>()?).or_insert(output);
        }
        Ok(Interpretation { rows, default: read(table.default, result)? })
    }

    #[inline]
    fn known(&self, term: Term) -> Option<Value> {
        let open = || self.body.1.get(&term.positive()).copied();
        self.known[term.index()].or_else(open).map(|value| value.negated_if(term.is_negated()))
    }

    /// The position of the next argument to evaluate. A conjunction stops at its first false
    /// argument, an `ite` takes one branch, and a binder is not entered.
    #[inline]
    fn next_argument(&self, terms: &Terms, term: Term, from: usize) -> Option<usize> {
        let (op, args) = (terms.op(term), terms.args(term));
        if op.is_opaque() {
            return None;
        }
        if op == Op::Ite {
            let Some(condition) = self.known(args[0]) else { return Some(0) };
            let branch = if condition == Value::TRUE { 1 } else { 2 };
            return self.known(args[branch]).is_none().then_some(branch);
        }
        for (position, &arg) in args.iter().enumerate().skip(from) {
            match self.known(arg) {
                None => return Some(position),
                Some(Value::FALSE) if op == Op::And => break,
                Some(_) => {}
            }
        }
        None
    }

    /// The value of the positive form of `term`, from those of the arguments that it needs.
    fn compute(&mut self, terms: &Terms, term: Term) -> Result<Value, Error> {
        let (op, args) = (terms.op(term), terms.args(term));
        if let Some(constant) = Datum::of_constant(terms, term.positive()) {
            return self.values.intern(constant);
        }
        let spells =
            matches!(op, Op::Element(..) | Op::Store | Op::ConstArray(_) | Op::Construct(..));
        if self.values_only && !spells {
            return Err(Error::NotAValue);
        }
        let holds = |&arg: &Term| self.known(arg) == Some(Value::TRUE);
        match op {
            Op::And => return Ok(args.iter().all(holds).into()),
            Op::Ite => return Ok(self.argument(args[if holds(&args[0]) { 1 } else { 2 }])),
            Op::Variable(sort, index) => {
                let bound = self.body.0.get(index as usize).filter(|bound| bound.1 == sort);
                return bound.map(|bound| bound.0).ok_or(Error::Meaningless(op));
            }
            Op::Lambda(count) if terms.is_closed(term) => {
                return self.values.intern(Datum::Lambda(args[count as usize]));
            }
            Op::Forall(_) => return self.holds_everywhere(terms, term.positive()).map(Value::from),
            Op::Element(sort, rank) if terms.cardinality(sort).is_some_and(|size| size <= rank) => {
                return Err(Error::NoElement(rank));
            }
            _ if op.is_opaque() => return Err(Error::Meaningless(op)),
            _ => {}
        }
        self.arguments.clear();
        for (position, &arg) in args.iter().enumerate() {
            let mut value = self.argument(arg);
            // Reading and writing an array does not compare it with another.
            if position > 0 || !matches!(op, Op::Select | Op::Store | Op::Map) {
                value = self.values.canonical(terms, value, terms.sort(arg))?;
            }
            self.arguments.push(value);
        }
        self.apply(terms, term)
    }

    fn argument(&self, arg: Term) -> Value {
        self.known(arg).expect("arguments are evaluated first")
    }

    fn apply(&mut self, terms: &Terms, term: Term) -> Result<Value, Error> {
        match (terms.op(term), self.arguments.as_slice()) {
            (Op::Eq, [left, right]) => Ok((left == right).into()),
            (Op::Apply(symbol), _) if self.definitions.contains_key(&symbol) => {
                self.call(terms, symbol)
            }
            (Op::Apply(symbol), _) => self.look_up(terms, Function::Symbol(symbol), term),
            (Op::Element(_, number), _) => self.values.intern(Datum::Element(number)),
            (Op::Select, &[array, index]) => match *self.values.datum(array) {
                // With more variables, the body is not an element yet.
                Datum::Lambda(body) if terms.sort(body) == terms.sort(term) => {
                    self.apply_body(terms, body, &[(index, terms.sort(terms.args(term)[1]))])
                }
                _ => Ok(self.values.select(self.values.array(array)?, index)),
            },
            (Op::Map, _) => self.map(terms, terms.args(term)[0]),
            (Op::Construct(_, constructor), fields) => {
                self.values.intern(Datum::Constructed(constructor, fields.into()))
            }
            (Op::Is(constructor), &[whole]) => Ok(self.fields(whole, constructor).is_some().into()),
            (Op::Field(constructor, field), &[whole]) => {
                let own = self.fields(whole, constructor).map(|fields| Ok(fields[field as usize]));
                let function = Function::Field(terms.sort(terms.args(term)[0]), constructor, field);
                own.unwrap_or_else(|| self.look_up(terms, function, term))
            }
            (Op::Store, &[array, index, element]) => self.values.store(array, index, element),
            (Op::ConstArray(_), &[element]) => self.values.constant_array(element),
            (op, args) => {
                let args: Vec<&Datum> = args.iter().map(|&arg| self.values.datum(arg)).collect();
                match operator::apply(terms, term, &args) {
                    Ok(result) => self.values.intern(result),
                    Err(Undefined::ByZero(function)) => {
                        self.arguments.truncate(1);
                        self.look_up(terms, function, term)
                    }
                    Err(Undefined::Uninterpreted) => Err(Error::Meaningless(op)),
                    Err(Undefined::TooLarge) => Err(Error::TooLarge),
                }
            }
        }
    }

    /// The fields of a value, if this constructor builds it.
    fn fields(&self, value: Value, constructor: u32) -> Option<&[Value]> {
        let Datum::Constructed(actual, fields) = self.values.datum(value) else { return None };
        (*actual == constructor).then_some(fields)
    }

    /// Applies `function` to the defaults of the current arrays, and wherever one has an entry.
    fn map(&mut self, terms: &Terms, function: Term) -> Result<Value, Error> {
        let arrays = self.arguments[1..].iter().map(|&array| self.values.array(array));
        let arrays: Vec<_> = arrays.collect::<Result<_, _>>()?;
        let body = terms.args(function)[arrays.len()];
        let sorts = terms.args(function).iter().map(|&variable| terms.sort(variable));
        let defaults = arrays.iter().map(|it| it.default).zip(sorts.clone());
        let default = self.apply_body(terms, body, &Vec::from_iter(defaults))?;
        let mut result = self.values.constant_array(default)?;
        let indices = arrays.iter().flat_map(|array| self.values.tries.entries(array).into_keys());
        for index in BTreeSet::from_iter(indices) {
            let elements = arrays.iter().map(|&it| self.values.select(it, index));
            let element =
                self.apply_body(terms, body, &Vec::from_iter(elements.zip(sorts.clone())))?;
            result = self.values.store(result, index, element)?;
        }
        Ok(result)
    }

    /// What a recursive function returns on the current arguments.
    fn call(&mut self, terms: &Terms, function: Symbol) -> Result<Value, Error> {
        let (arguments, (body, results)) =
            (Box::from(&*self.arguments), &self.definitions[&function]);
        if let Some(&result) = results.get(&arguments) {
            return Ok(result);
        }
        let sorts = &terms.declaration(function).ok_or(Error::UnknownSymbol)?.parameters;
        let variables = Vec::from_iter(self.arguments.iter().copied().zip(sorts.iter().copied()));
        let result = self.apply_body(terms, *body, &variables)?;
        self.definitions.entry(function).and_modify(|it| _ = it.1.insert(arguments, result));
        Ok(result)
    }

    /// What `function` returns on the current arguments, where `term` applies it.
    fn look_up(&mut self, terms: &Terms, function: Function, term: Term) -> Result<Value, Error> {
        match self.functions.get(&function) {
            Some(table) => Ok(*table.rows.get(&self.arguments[..]).unwrap_or(&table.default)),
            None => self.values.nth(terms, terms.sort(term), 0),
        }
    }
}
