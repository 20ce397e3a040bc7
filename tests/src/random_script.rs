//! Seeded random SMT-LIB scripts over any mix of theories, with scopes and assumptions.
//!
//! Symbols and constants are few and terms are reused, so that both answers are common and
//! theories have to talk to each other.

use fastrand::Rng;
use std::fmt::Write;

/// The theories that a script may use, beside the Booleans.
#[derive(Clone, Copy, Debug, Default)]
pub struct Theories {
    pub functions: bool,
    pub reals: bool,
    pub integers: bool,
    pub bit_vectors: bool,
    pub arrays: bool,
    /// Restricts arithmetic atoms to differences of two constants.
    pub differences: bool,
}

impl Theories {
    /// One of the 64 combinations, by the bits of `choice`.
    pub fn combination(choice: u64) -> Theories {
        let bit = |position: u32| choice >> position & 1 == 1;
        Theories {
            functions: bit(0),
            reals: bit(1),
            integers: bit(2),
            bit_vectors: bit(3),
            arrays: bit(4),
            differences: bit(5),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Sort {
    Bool,
    Declared,
    Int,
    Real,
    Word(u32),
    Array(Box<Sort>, Box<Sort>),
}

impl std::fmt::Display for Sort {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Sort::Bool => write!(f, "Bool"),
            Sort::Declared => write!(f, "U"),
            Sort::Int => write!(f, "Int"),
            Sort::Real => write!(f, "Real"),
            Sort::Word(width) => write!(f, "(_ BitVec {width})"),
            Sort::Array(index, element) => write!(f, "(Array {index} {element})"),
        }
    }
}

struct Declared {
    name: String,
    parameters: Vec<Sort>,
    result: Sort,
}

struct Generator {
    rng: Rng,
    theories: Theories,
    sorts: Vec<Sort>,
    symbols: Vec<Declared>,
    /// Terms made so far, to be used again.
    made: Vec<(Sort, String)>,
}

/// A script with several queries.
pub fn script(seed: u64, theories: Theories) -> String {
    let rng = Rng::with_seed(seed);
    let mut generator =
        Generator { rng, theories, sorts: Vec::new(), symbols: Vec::new(), made: Vec::new() };
    generator.choose_sorts();
    let mut text = String::from("(set-logic ALL)\n(declare-sort U 0)\n");
    generator.declare(&mut text).and_then(|()| generator.commands(&mut text)).expect("a string");
    text
}

impl Generator {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn any_sort(&mut self) -> Sort {
        self.sorts[self.rng.usize(..self.sorts.len())].clone()
    }

    fn choose_sorts(&mut self) {
        let Theories { functions, reals, integers, bit_vectors, arrays, .. } = self.theories;
        self.sorts.push(Sort::Bool);
        self.sorts.extend(functions.then_some(Sort::Declared));
        self.sorts.extend(reals.then_some(Sort::Real));
        self.sorts.extend(integers.then_some(Sort::Int));
        if bit_vectors {
            let widths = [self.rng.u32(1..4), self.rng.u32(4..7)];
            self.sorts.extend(widths.map(Sort::Word));
        }
        for _ in 0..if arrays { 2 } else { 0 } {
            let scalars: Vec<Sort> = self
                .sorts
                .iter()
                .filter(|sort| !matches!(sort, Sort::Array(..)))
                .cloned()
                .collect();
            let (index, element) = (self.pick(&scalars), self.any_sort());
            self.sorts.push(Sort::Array(index.into(), element.into()));
        }
    }

    fn declare(&mut self, text: &mut String) -> std::fmt::Result {
        let mut signatures = Vec::new();
        for sort in self.sorts.clone() {
            signatures.extend(vec![(Vec::new(), sort); self.rng.usize(2..6)]);
        }
        for _ in 0..if self.theories.functions { 4 } else { 0 } {
            let parameters = (0..self.rng.usize(1..3)).map(|_| self.any_sort()).collect();
            signatures.push((parameters, self.any_sort()));
        }
        for (parameters, result) in signatures {
            let name = format!("s{}", self.symbols.len());
            let listed: Vec<String> = parameters.iter().map(Sort::to_string).collect();
            writeln!(text, "(declare-fun {name} ({}) {result})", listed.join(" "))?;
            self.symbols.push(Declared { name, parameters, result });
        }
        Ok(())
    }

    fn commands(&mut self, text: &mut String) -> std::fmt::Result {
        let mut depth = 0;
        for _ in 0..self.rng.usize(4..40) {
            match self.rng.u32(..20) {
                0 | 1 => {
                    depth += 1;
                    writeln!(text, "(push 1)")?;
                }
                2 | 3 if depth > 0 => {
                    depth -= 1;
                    writeln!(text, "(check-sat)\n(pop 1)")?;
                }
                4 | 5 => writeln!(text, "(check-sat)")?,
                6 => {
                    let (first, second) = (self.constant(&Sort::Bool), self.constant(&Sort::Bool));
                    writeln!(text, "(check-sat-assuming ({first} (not {second})))")?;
                }
                7..=9 => {
                    let sort = self.any_sort();
                    writeln!(
                        text,
                        "(assert (= {} {}))",
                        self.constant(&sort),
                        self.term(&sort, 2)
                    )?;
                }
                10..=15 => writeln!(text, "(assert (or {} {}))", self.atom(2), self.atom(2))?,
                _ => writeln!(text, "(assert {})", self.term(&Sort::Bool, 3))?,
            }
        }
        writeln!(text, "(check-sat)")
    }

    fn constant(&mut self, sort: &Sort) -> String {
        let fitting = self.symbols.iter().filter(|s| s.parameters.is_empty() && s.result == *sort);
        let names: Vec<String> = fitting.map(|symbol| symbol.name.clone()).collect();
        self.pick(&names)
    }

    fn literal(&mut self, sort: &Sort) -> String {
        let signed = |value: i32, suffix: &str| match value {
            0.. => format!("{value}{suffix}"),
            _ => format!("(- {}{suffix})", -value),
        };
        match sort {
            Sort::Bool => self.rng.bool().to_string(),
            Sort::Int => signed(self.rng.i32(-4..6), ""),
            Sort::Real => signed(self.rng.i32(-3..4), self.pick(&[".0", ".0", ".5"])),
            Sort::Word(width) => format!("(_ bv{} {width})", self.rng.u32(..1 << width)),
            // A constant array could force a declared sort to be finite, which models never are.
            Sort::Array(index, element)
                if **index != Sort::Declared
                    && !matches!(**element, Sort::Declared | Sort::Array(..)) =>
            {
                format!("((as const {sort}) {})", self.literal(element))
            }
            Sort::Declared | Sort::Array(..) => self.constant(sort),
        }
    }

    fn apply(&mut self, op: &str, sorts: &[&Sort], depth: u32) -> String {
        let args: Vec<String> = sorts.iter().map(|sort| self.term(sort, depth)).collect();
        format!("({op} {})", args.join(" "))
    }

    fn term(&mut self, sort: &Sort, depth: u32) -> String {
        let restricted = self.theories.differences && matches!(sort, Sort::Int | Sort::Real);
        if depth == 0 || restricted || self.rng.u32(..5) == 0 {
            return if self.rng.u32(..5) == 0 { self.literal(sort) } else { self.constant(sort) };
        }
        if !self.made.is_empty() {
            let (earlier, text) = &self.made[self.rng.usize(..self.made.len())];
            if earlier == sort && text.len() < 200 && self.rng.bool() {
                return text.clone();
            }
        }
        let text = self.generic(sort, depth - 1).unwrap_or_else(|| match sort {
            Sort::Bool => self.formula(depth - 1),
            Sort::Int | Sort::Real => self.number(sort, depth - 1),
            Sort::Word(width) => self.word(*width, depth - 1),
            Sort::Array(index, element) => self.apply("store", &[sort, index, element], depth - 1),
            Sort::Declared => self.constant(sort),
        });
        self.made.push((sort.clone(), text.clone()));
        text
    }

    /// Now and then an `ite`, a function application or a read from an array.
    fn generic(&mut self, sort: &Sort, depth: u32) -> Option<String> {
        match self.rng.u32(..9) {
            0 => Some(self.apply("ite", &[&Sort::Bool, sort, sort], depth)),
            1 if !matches!(sort, Sort::Bool) => {
                let (a, b) = (self.literal(sort), self.literal(sort));
                Some(format!("(ite {} {a} {b})", self.term(&Sort::Bool, depth)))
            }
            2..=4 => {
                let start = self.rng.usize(..self.symbols.len());
                let mut rotated = self.symbols[start..].iter().chain(&self.symbols);
                let found = rotated.find(|s| !s.parameters.is_empty() && s.result == *sort)?;
                let (name, parameters) = (found.name.clone(), found.parameters.clone());
                Some(self.apply(&name, &parameters.iter().collect::<Vec<_>>(), depth))
            }
            5 | 6 => {
                let (array, index) = self.sorts.iter().find_map(|array| match array {
                    Sort::Array(index, element) if **element == *sort => {
                        Some((array.clone(), (**index).clone()))
                    }
                    _ => None,
                })?;
                Some(self.apply("select", &[&array, &index], depth))
            }
            _ => None,
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        if self.rng.bool() {
            return self.atom(depth + 1);
        }
        let op = self.pick(&["not", "and", "and", "or", "or", "=>", "xor", "="]);
        let arity = if op == "not" { 1 } else { self.rng.usize(2..4) };
        self.apply(op, &vec![&Sort::Bool; arity], depth)
    }

    fn atom(&mut self, depth: u32) -> String {
        let sort = self.any_sort();
        let op = match sort {
            Sort::Int | Sort::Real => self.pick(&["=", "distinct", "<", "<=", ">", ">="]),
            Sort::Word(_) => self.pick(&["=", "distinct", "bvult", "bvuge", "bvslt", "bvsge"]),
            _ => self.pick(&["=", "distinct"]),
        };
        if self.theories.differences && matches!(sort, Sort::Int | Sort::Real) {
            let (a, b) = (self.constant(&sort), self.constant(&sort));
            return format!("({op} (- {a} {b}) {})", self.literal(&sort));
        }
        let arity = if op == "distinct" { self.rng.usize(2..4) } else { 2 };
        self.apply(op, &vec![&sort; arity], depth)
    }

    fn number(&mut self, sort: &Sort, depth: u32) -> String {
        let mixed = self.theories.reals && self.theories.integers;
        match (self.rng.u32(..8), sort) {
            (0 | 1, _) => format!("(* {} {})", self.literal(sort), self.term(sort, depth)),
            (2, Sort::Int) => {
                let op = self.pick(&["div", "mod"]);
                format!("({op} {} {})", self.term(sort, depth), self.literal(sort))
            }
            (2, _) => format!("(/ {} {})", self.term(sort, depth), self.literal(sort)),
            (3, Sort::Int) if mixed => self.apply("to_int", &[&Sort::Real], depth),
            (3, Sort::Int) => self.apply("abs", &[sort], depth),
            (3, _) if mixed => self.apply("to_real", &[&Sort::Int], depth),
            (4, _) => self.apply("-", &[sort, sort], depth),
            _ => self.apply("+", &vec![sort; 2 + usize::from(depth == 0)], depth),
        }
    }

    fn word(&mut self, width: u32, depth: u32) -> String {
        const BINARY: [&str; 16] = [
            "bvand", "bvor", "bvxor", "bvadd", "bvadd", "bvsub", "bvmul", "bvmul", "bvudiv",
            "bvurem", "bvsdiv", "bvsrem", "bvsmod", "bvshl", "bvlshr", "bvashr",
        ];
        let sort = Sort::Word(width);
        match (self.rng.u32(..6), self.any_sort()) {
            (0, _) => {
                let op = self.pick(&["bvnot", "bvneg", "(_ rotate_left 1)"]);
                self.apply(op, &[&sort], depth)
            }
            (1 | 2, Sort::Word(other)) if other < width => {
                let op = self.pick(&["zero_extend", "sign_extend"]);
                self.apply(&format!("(_ {op} {})", width - other), &[&Sort::Word(other)], depth)
            }
            (1 | 2, Sort::Word(other)) => {
                let low = self.rng.u32(..=other);
                let joined = self.apply("concat", &[&sort, &Sort::Word(other)], depth);
                format!("((_ extract {} {low}) {joined})", low + width - 1)
            }
            _ => {
                let op = self.pick(&BINARY);
                self.apply(op, &[&sort, &sort], depth)
            }
        }
    }
}
