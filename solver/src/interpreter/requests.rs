//! The commands that ask about the assertions or the latest answer.

use super::models::Writer;
use super::text::{expression, expressions, list, symbol};
use super::{Complaint, Interpreter};
use crate::session::{Cores, Outcome};
use probant_format::smtlib::{Fault, Lexer, Meaning, Token};
use probant_format::{Sort, Term};

type Text = Result<Vec<u8>, Complaint>;

fn needs_option(option: &str) -> Complaint {
    Complaint(format!("this needs (set-option {option} true) earlier in the script"))
}

impl Interpreter {
    pub(super) fn echo(&self, lexer: &mut Lexer<'_>) -> Text {
        let Token::String(literal) = lexer.token()? else {
            return Err(Fault::expected("a string").into());
        };
        if !self.settings.is_z3() || self.settings.compliant {
            return Ok(literal.to_vec());
        }
        let content = String::from_utf8_lossy(&literal[1..literal.len() - 1]);
        Ok(content.replace("\"\"", "\"").into())
    }

    fn writer(&self) -> Writer<'_> {
        Writer { printer: self.session.printer(), style: self.settings.style, out: Vec::new() }
    }

    /// Only Z3 lists what divisions by zero return, under names that no script has declared.
    /// What selectors return on the wrong constructor is told in comments, so that it reads back.
    pub fn model(&mut self) -> Result<Vec<u8>, String> {
        let definitions = self.session.definitions(|_| true, self.settings.is_z3())?;
        let universes = self.session.universes()?;
        let has_comments = !self.settings.is_z3() && !self.settings.style.tables;
        let selections = has_comments.then(|| self.session.free_selections());
        let mut writer = self.writer();
        writer.model(&universes, &definitions);
        for (selection, result) in selections.into_iter().flatten() {
            let mut note = self.writer();
            note.value(selection);
            note.out.extend(b" = ");
            note.value(result);
            // A quoted name may hold the end of a line.
            let lines = note.out.split(|byte| b"\r\n".contains(byte));
            let comment = lines.flat_map(|line| [b"  ; ", line, b"\n"].concat());
            let end = writer.out.len() - 1;
            writer.out.splice(end..end, comment);
        }
        Ok(writer.out)
    }

    pub(super) fn get_value(&mut self, lexer: &mut Lexer<'_>) -> Text {
        self.session.require_model()?;
        lexer.open()?;
        let mut pairs = Vec::new();
        for text in expressions(lexer)? {
            let value = self.value_of(&text)?;
            pairs.push(list([text, value]));
        }
        Ok(list(pairs))
    }

    /// The value of a term, or of a function that is named alone.
    fn value_of(&mut self, text: &[u8]) -> Text {
        let fault = match self.session.term(text) {
            Ok(term) => return self.value_text(term),
            Err(fault) => fault,
        };
        let name = Lexer::new(text).symbol().map_err(|_| fault.clone())?;
        let [function] = &self.session.definitions(|own| own == name, false)?[..] else {
            return Err(fault.into());
        };
        let mut writer = self.writer();
        writer.lambda(function);
        Ok(writer.out)
    }

    /// Z3's command for one value. Unless `:completion` is asked for, a proposition that a candidate
    /// leaves open is its own value: F* takes each `false` for an assertion that fails.
    pub(super) fn eval(&mut self, lexer: &mut Lexer<'_>) -> Text {
        self.session.require_model()?;
        let (text, mut attributes) = (expression(lexer)?, Vec::new());
        while lexer.peek() != Some(b')') {
            attributes.push(expression(lexer)?);
        }
        let completes = attributes.windows(2).any(|pair| pair == [&b":completion"[..], b"true"]);
        match self.session.term(&text) {
            Ok(term) if !completes && self.session.leaves_open(term) => Ok(text),
            _ => self.value_of(&text),
        }
    }

    pub(super) fn labels(&mut self) -> Text {
        let positions = self.session.labels()?;
        let names = positions.into_iter().map(|at| symbol(&self.session.script.marks()[at].name));
        Ok(list([b"labels".to_vec()].into_iter().chain(names)))
    }

    pub(super) fn get_objectives(&mut self) -> Text {
        let objectives = self.objectives.iter().flat_map(|objectives| objectives.terms());
        let mut items = vec![b"objectives".to_vec()];
        for term in objectives.map(Vec::from).collect::<Vec<_>>() {
            let value = self.value_of(&term)?;
            items.push(list([term, value]));
        }
        Ok(list(items))
    }

    pub(super) fn get_assignment(&mut self) -> Text {
        self.session.require_model()?;
        let terms = self.session.printer().terms;
        let labels = self.session.script.names().filter_map(|(name, meaning)| match *meaning {
            Meaning::Label(term) if terms.sort(term) == Sort::BOOL => Some((symbol(name), term)),
            _ => None,
        });
        let mut pairs = Vec::new();
        for (name, term) in labels.collect::<Vec<_>>() {
            // A candidate need not tell the value of a quantifier.
            pairs.extend(self.value_text(term).ok().map(|value| list([name, value])));
        }
        Ok(list(pairs))
    }

    fn value_text(&mut self, term: Term) -> Text {
        let value = self.session.value(term)?;
        let mut writer = self.writer();
        writer.value(value);
        Ok(writer.out)
    }

    pub(super) fn get_assertions(&self) -> Text {
        if !self.settings.produce_assertions {
            return Err(needs_option(":produce-assertions"));
        }
        let live = self.session.script.assertions();
        let is_live = |serial: u64| live.binary_search_by_key(&serial, |one| one.serial).is_ok();
        let texts = self.assertion_texts.iter().filter(|(serial, _)| is_live(*serial));
        Ok(list(texts.map(|(_, text)| text)))
    }

    fn refutation(&self) -> Result<(&[u32], Cores), Complaint> {
        match &self.session.outcome {
            Some(Outcome::Unsat { core, cores }) => Ok((core, *cores)),
            _ => {
                // Boogie asks for a core whatever the answer, and passes over these words.
                let opening =
                    if self.settings.is_z3() { "unsat core is not available: " } else { "" };
                Err(Complaint(format!("{opening}the current assertions have not been found unsat")))
            }
        }
    }

    /// The names of the assertions that the latest refutation uses.
    pub fn core_names(&self) -> impl Iterator<Item = &[u8]> {
        let core = self.refutation().map_or(&[][..], |(core, _)| core);
        let assertions = self.session.script.assertions();
        let names = core.iter().filter_map(|&at| assertions.get(at as usize)?.name.as_deref());
        // The instances of a polymorphic assertion all have its name.
        let mut seen = rustc_hash::FxHashSet::default();
        names.filter(move |&name| seen.insert(name))
    }

    /// The positions of the assumptions that it uses.
    pub fn core_assumptions(&self) -> impl Iterator<Item = usize> {
        let core = self.refutation().map_or(&[][..], |(core, _)| core);
        let script = &self.session.script;
        let first = script.assertions().len();
        let positions = core.iter().filter_map(move |&at| (at as usize).checked_sub(first));
        positions.filter(|&position| position < script.assumptions().len())
    }

    /// The assumptions of the latest query, as written.
    pub(super) fn assumptions(&self) -> Result<Vec<Vec<u8>>, Fault> {
        if self.query_text.is_empty() {
            return Ok(Vec::new());
        }
        let mut lexer = Lexer::new(&self.query_text);
        if lexer.open().and(lexer.symbol())? == b"check-sat-assuming" {
            lexer.open()?;
        }
        expressions(&mut lexer)
    }

    fn assumption_texts(&self) -> Result<Vec<Vec<u8>>, Complaint> {
        let written = self.assumptions()?;
        Ok(self.core_assumptions().map(|position| written[position].clone()).collect())
    }

    pub(super) fn get_unsat_core(&self) -> Text {
        let assertions = self.session.script.assertions();
        if self.refutation()?.1 == Cores::Off && assertions.iter().any(|one| one.name.is_some()) {
            return Err(needs_option(":produce-unsat-cores"));
        }
        let assumed = if self.settings.is_z3() { self.assumption_texts()? } else { Vec::new() };
        Ok(list(self.core_names().map(symbol).chain(assumed)))
    }

    pub(super) fn get_unsat_assumptions(&self) -> Text {
        self.refutation()?;
        Ok(list(self.assumption_texts()?))
    }

    pub(super) fn get_proof(&self) -> Text {
        self.refutation()?;
        let steps = self.session.steps().ok_or_else(|| {
            Complaint(needs_option(":produce-proofs").0 + ", and a run without --no-check")
        })?;
        let terms = self.session.printer().terms;
        let text = probant_inspect::proof_text(&self.session.script, terms, &steps);
        text.ok_or_else(|| Complaint("the steps of the proof are not well formed".into()))
    }
}
