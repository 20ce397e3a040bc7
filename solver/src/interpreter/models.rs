//! Models and values as text, in the forms that clients ask for.

use crate::session::Definition;
use probant_base::print::{self, Printer};
use probant_format::{Op, Sort, SortKind, Term};

/// Another solver's options for how models look.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// Words as `(_ bv5 8)`.
    pub decimal_words: bool,
    /// Z3's `model.v2`: tables inside one string, which Boogie and Viper read.
    pub tables: bool,
}

pub struct Writer<'a> {
    pub printer: Printer<'a>,
    pub style: Style,
    pub out: Vec<u8>,
}

impl Writer<'_> {
    pub fn value(&mut self, value: Term) {
        self.spell(value, false);
    }

    /// Tables name the elements of a declared sort as Z3 does.
    fn spell(&mut self, value: Term, in_table: bool) {
        let Printer { terms, sort_names } = self.printer;
        let spelling = |part: Term| match (terms.op(part), terms.kind(terms.sort(part))) {
            (Op::BvConst(_), SortKind::BitVec(width)) if self.style.decimal_words => {
                Some(format!("(_ bv{} {width})", terms.as_bit_vector(part)?))
            }
            (Op::Element(_, rank), SortKind::Declared { ordinal, .. }) if in_table => {
                let name = String::from_utf8_lossy(sort_names.get(*ordinal as usize)?);
                Some(format!("{name}!val!{rank}"))
            }
            (Op::Variable(_, index), _) => Some(format!("x!{index}")),
            _ => None,
        };
        self.printer.abridged(&mut self.out, value, spelling);
    }

    /// The reply to `get-model`.
    pub fn model(&mut self, universes: &[Vec<Term>], definitions: &[Definition]) {
        if self.style.tables {
            definitions.iter().for_each(|definition| self.table(definition));
            self.out = print::string(&String::from_utf8_lossy(&self.out)).into();
            return;
        }
        self.put("(\n");
        universes.iter().for_each(|elements| self.universe(elements));
        for definition in definitions {
            self.put("  (define-fun ");
            print::symbol(&mut self.out, &definition.name);
            self.parameters(&definition.parameters);
            self.put(" ");
            self.printer.sort(&mut self.out, self.printer.terms.sort(definition.default));
            self.cases(definition, if definition.rows.is_empty() { " " } else { "\n    " });
            self.put(")\n");
        }
        self.put(")");
    }

    /// A finite sort, in the comment that Z3 writes for it.
    fn universe(&mut self, elements: &[Term]) {
        let start = self.out.len();
        self.put("  ;; universe for ");
        self.printer.sort(&mut self.out, self.printer.terms.sort(elements[0]));
        let gap = self.out.len() + 1;
        self.put(": ;;  ");
        for &element in elements {
            self.put(" ");
            self.value(element);
        }
        // A line break in a quoted name would end the comment.
        self.out[start..].iter_mut().filter(|it| b"\r\n".contains(it)).for_each(|it| *it = b' ');
        self.out.splice(gap..gap, *b"\n ");
        self.put("\n");
    }

    /// A function as a value, on one line.
    pub fn lambda(&mut self, definition: &Definition) {
        self.put("(lambda");
        self.parameters(&definition.parameters);
        self.cases(definition, " ");
        self.put(")");
    }

    fn parameters(&mut self, sorts: &[Sort]) {
        self.put(" (");
        for (position, &sort) in sorts.iter().enumerate() {
            self.put(&format!("{}(x!{position} ", if position > 0 { " " } else { "" }));
            self.printer.sort(&mut self.out, sort);
            self.put(")");
        }
        self.put(")");
    }

    /// The rows as nested `ite`s, with `gap` before each and before the default.
    fn cases(&mut self, Definition { columns, rows, default, .. }: &Definition, gap: &str) {
        let rows = rows.chunks(columns + 1);
        let count = rows.len();
        for row in rows {
            self.put(gap);
            self.put(if *columns > 1 { "(ite (and" } else { "(ite" });
            for (position, &input) in row[..*columns].iter().enumerate() {
                self.put(&format!(" (= x!{position} "));
                self.value(input);
                self.put(")");
            }
            self.put(if *columns > 1 { ") " } else { " " });
            self.value(row[*columns]);
        }
        self.put(gap);
        self.value(*default);
        self.put(&")".repeat(count));
    }

    fn table(&mut self, Definition { name, columns, rows, default, .. }: &Definition) {
        self.out.extend_from_slice(name);
        self.put(if *columns == 0 { " -> " } else { " -> {\n  " });
        for row in rows.chunks(columns + 1) {
            for &input in &row[..*columns] {
                self.spell(input, true);
                self.put(" ");
            }
            self.put("-> ");
            self.spell(row[*columns], true);
            self.put("\n  ");
        }
        self.put(if *columns == 0 { "" } else { "else -> " });
        self.spell(*default, true);
        self.put(if *columns == 0 { "\n" } else { "\n}\n" });
    }

    fn put(&mut self, text: &str) {
        self.out.extend(text.bytes());
    }
}
