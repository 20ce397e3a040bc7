//! The bytes of DRAT and LRAT, text and binary.

use super::translation::Numbered;
use crate::print::push_decimal;
use probant_certify::{Output, SaveError};
use probant_format::Term;
use std::io::{self, Write};

pub struct Writer {
    output: Output,
    /// Whether this is LRAT.
    pub has_hints: bool,
    binary: bool,
    /// The translation of the current frame.
    text: Vec<u8>,
}

impl Writer {
    pub fn new(output: Output, has_hints: bool, binary: bool) -> Writer {
        Writer { output, has_hints, binary, text: Vec::new() }
    }

    pub fn close(self) -> Result<(), SaveError> {
        self.output.close(true)
    }

    pub fn addition(&mut self, clause: &Numbered, hints: &[i64]) {
        let Numbered { id, literals } = clause;
        if self.binary {
            self.text.push(b'a');
        }
        if self.has_hints {
            self.number(*id);
            self.literals(literals);
            self.number(0);
            hints.iter().for_each(|&hint| self.number(hint));
        } else {
            self.literals(literals);
        }
        self.end_step();
    }

    pub fn deletion(&mut self, last_id: i64, clauses: &[Numbered]) {
        let mark: &[u8] = if self.binary { b"d" } else { b"d " };
        if self.has_hints {
            if !self.binary {
                self.number(last_id);
            }
            self.text.extend(mark);
            clauses.iter().for_each(|clause| self.number(clause.id));
            return self.end_step();
        }
        for clause in clauses {
            self.text.extend(mark);
            self.literals(&clause.literals);
            self.end_step();
        }
    }

    fn literals(&mut self, literals: &[Term]) {
        for literal in literals {
            let variable = literal.index() as i64;
            self.number(if literal.is_negated() { -variable } else { variable });
        }
    }

    fn number(&mut self, number: i64) {
        if !self.binary {
            return push_decimal(&mut self.text, number);
        }
        let mut code = number.unsigned_abs() << 1 | u64::from(number < 0);
        while code >= 0x80 {
            self.text.push(code as u8 | 0x80);
            code >>= 7;
        }
        self.text.push(code as u8);
    }

    fn end_step(&mut self) {
        self.text.extend_from_slice(if self.binary { b"\0" } else { b"0\n" });
    }

    pub fn hand_over(&mut self) {
        self.output.write_with(|file| file.write_all(&self.text));
        self.text.clear();
    }

    pub fn fail(&mut self) {
        self.output.write_with(|_| Err(io::Error::other("a step is neither RUP nor RAT")));
    }
}
