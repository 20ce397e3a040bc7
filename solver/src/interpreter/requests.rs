//! The commands that ask about the assertions or the latest answer.

use super::text::{expression, expressions, list};
use super::{Complaint, Interpreter};
use crate::session::{Cores, Outcome};
use probant_base::print;
use probant_format::smtlib::{Fault, Lexer, Meaning, Token};
use probant_format::{Sort, Term};

type Text = Result<Vec<u8>, Complaint>;

fn needs_option(option: &str) -> Complaint {
    Complaint(format!("this needs (set-option {option} true) earlier in the script"))
}

fn symbol(name: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    print::symbol(&mut text, name);
    text
}

impl Interpreter {
    pub(super) fn echo(&self, lexer: &mut Lexer<'_>) -> Text {
        let Token::String(literal) = lexer.token()? else {
            return Err(Fault::expected("a string").into());
        };
        if !self.settings.z3_replies {
            return Ok(literal.to_vec());
        }
        let content = String::from_utf8_lossy(&literal[1..literal.len() - 1]);
        Ok(content.replace("\"\"", "\"").into())
    }

    pub(super) fn get_model(&mut self) -> Text {
        let mut text = Vec::new();
        self.session.print_model(&mut text)?;
        Ok(text)
    }

    pub(super) fn get_value(&mut self, lexer: &mut Lexer<'_>) -> Text {
        self.session.require_model()?;
        lexer.open()?;
        let mut pairs = Vec::new();
        for text in expressions(lexer)? {
            let term = self.session.term(&text)?;
            pairs.push(list([text, self.value_text(term)?]));
        }
        Ok(list(pairs))
    }

    /// Z3's command for one value. Its attributes ask for what Probant does anyway.
    pub(super) fn eval(&mut self, lexer: &mut Lexer<'_>) -> Text {
        self.session.require_model()?;
        let term = self.session.term(&expression(lexer)?)?;
        while lexer.peek() != Some(b')') {
            lexer.skip()?;
        }
        self.value_text(term)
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
            pairs.push(list([name, self.value_text(term)?]));
        }
        Ok(list(pairs))
    }

    fn value_text(&mut self, term: Term) -> Text {
        let value = self.session.value(term)?;
        let mut text = Vec::new();
        self.session.printer().term(&mut text, value);
        Ok(text)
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
            _ => Err(Complaint("the current assertions have not been found unsat".into())),
        }
    }

    /// The names of the assertions that the latest refutation uses.
    pub fn core_names(&self) -> impl Iterator<Item = &[u8]> {
        let core = self.refutation().map_or(&[][..], |(core, _)| core);
        let assertions = self.session.script.assertions();
        core.iter().filter_map(|&position| assertions.get(position as usize)?.name.as_deref())
    }

    /// The positions of the assumptions that it uses.
    pub fn core_assumptions(&self) -> impl Iterator<Item = usize> {
        let core = self.refutation().map_or(&[][..], |(core, _)| core);
        let script = &self.session.script;
        let first = script.assertions().len();
        let positions = core.iter().filter_map(move |&at| (at as usize).checked_sub(first));
        positions.filter(|&position| position < script.assumptions().len())
    }

    fn assumption_texts(&self) -> Result<Vec<Vec<u8>>, Complaint> {
        if self.query_text.is_empty() {
            return Ok(Vec::new());
        }
        let mut lexer = Lexer::new(&self.query_text);
        if lexer.open().and(lexer.symbol())? == b"check-sat-assuming" {
            lexer.open()?;
        }
        let written = expressions(&mut lexer)?;
        Ok(self.core_assumptions().map(|position| written[position].clone()).collect())
    }

    pub(super) fn get_unsat_core(&self) -> Text {
        let assertions = self.session.script.assertions();
        if self.refutation()?.1 == Cores::Off && assertions.iter().any(|one| one.name.is_some()) {
            return Err(needs_option(":produce-unsat-cores"));
        }
        let assumed = if self.settings.z3_replies { self.assumption_texts()? } else { Vec::new() };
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
