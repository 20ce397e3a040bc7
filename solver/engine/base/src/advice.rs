//! The attributes that guide the search or serve a reply. The checker skips them.
//!
//! `:pattern`, `:no-pattern`, `:weight` and `:qid` become hints of their quantifier, and `:lblpos`
//! and `:lblneg` become marks. One that cannot be read is dropped.

use indexmap::IndexSet;
use probant_format::smtlib::{Attribute, Command, Error, Lexer, Script};
use probant_format::{Hint, Op, Sort, Term, Terms};
use rustc_hash::FxBuildHasher;
use std::ops::{Deref, DerefMut};

/// A `:lblpos` or `:lblneg` attribute of a closed formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    pub name: Box<[u8]>,
    pub term: Term,
    /// The value of `term` at which the name is to be reported.
    pub positive: bool,
    /// How many scopes were open when it was read.
    pub depth: u32,
}

type QuantifierNames = IndexSet<Box<[u8]>, FxBuildHasher>;

/// A script that is read with its advice.
pub struct Advised {
    script: Script,
    marks: Vec<Mark>,
    quantifier_names: QuantifierNames,
}

impl Advised {
    pub fn new(script: Script) -> Advised {
        Advised { script, marks: Vec::new(), quantifier_names: QuantifierNames::default() }
    }

    /// Like [`Script::next`].
    pub fn next(&mut self, terms: &mut Terms) -> Option<Result<Command, Error>> {
        let Advised { script, marks, quantifier_names } = self;
        let (older, depth) = (marks.len(), script.depth());
        let mut advisor = |attribute: &mut Attribute| {
            marks.extend(mark(attribute, depth));
            hint(attribute, quantifier_names)
        };
        let outcome = script.next_with(terms, Some(&mut advisor))?;
        let is_unread = || script.assertions().last().is_some_and(|last| last.term.is_none());
        let kept = match outcome {
            Err(_) => older,
            Ok(Command::Assert) if is_unread() => older,
            Ok(Command::Reset) => 0,
            Ok(Command::Scope) if is_named(script.text(), b"reset-assertions") => 0,
            Ok(_) => marks.partition_point(|mark| mark.depth <= script.depth()),
        };
        marks.truncate(kept);
        Some(outcome)
    }

    /// Like [`Script::compact`].
    pub fn compact(&mut self, terms: &mut Terms) {
        self.script.compact_with(terms, self.marks.iter_mut().map(|mark| &mut mark.term).collect());
    }

    /// The marks that were read in the open scopes, oldest first.
    pub fn marks(&self) -> &[Mark] {
        &self.marks
    }

    /// Every `:qid` so far, by the number in [`Hint::Name`].
    pub fn quantifier_names(&self) -> &QuantifierNames {
        &self.quantifier_names
    }
}

impl Deref for Advised {
    type Target = Script;

    fn deref(&self) -> &Script {
        &self.script
    }
}

impl DerefMut for Advised {
    fn deref_mut(&mut self) -> &mut Script {
        &mut self.script
    }
}

fn is_named(command: &[u8], name: &[u8]) -> bool {
    let mut lexer = Lexer::new(command);
    lexer.opens() && lexer.symbol().is_ok_and(|own| own == name)
}

fn mark(attribute: &Attribute, depth: u32) -> Option<Mark> {
    let (&Attribute { key, term, .. }, terms) = (attribute, &*attribute.terms);
    let is_formula = terms.is_closed(term) && terms.sort(term) == Sort::BOOL;
    (matches!(key, b":lblpos" | b":lblneg") && is_formula).then_some(())?;
    let name = attribute.value.clone().symbol().ok()?.into();
    Some(Mark { name, term, positive: key == b":lblpos", depth })
}

fn hint(attribute: &mut Attribute, names: &mut QuantifierNames) -> Option<Term> {
    let (hint, args) = match attribute.key {
        b":pattern" => (Hint::Pattern, pattern(attribute)?),
        b":no-pattern" => (Hint::NoPattern, vec![attribute.read_term().ok()?]),
        b":weight" => (Hint::Weight(attribute.value.count().ok()?), Vec::new()),
        b":qid" => {
            let name = attribute.value.symbol().ok()?;
            let position = names.get_index_of(name);
            let position = position.unwrap_or_else(|| names.insert_full(name.into()).0);
            (Hint::Name(position as u32), Vec::new())
        }
        _ => return None,
    };
    attribute.terms.make(Op::Hint(hint), &args).ok()
}

/// A list of terms, or as in Z3 a single one without the list around it.
fn pattern(attribute: &mut Attribute) -> Option<Vec<Term>> {
    let (start, mut listed) = (attribute.value.clone(), Vec::new());
    attribute.value.open().ok()?;
    while let Ok(term) = attribute.read_term() {
        listed.push(term);
        if attribute.value.closes() {
            return Some(listed);
        }
    }
    attribute.value = start;
    attribute.read_term().ok().map(|only| vec![only])
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Arc;

    const PRELUDE: &str = "(declare-sort U 0) (declare-const u U) (declare-fun f (U Real) U)
        (declare-const p Bool) (declare-const q Bool) (declare-const x Real)";

    fn read(text: &str) -> (Advised, Terms) {
        let (text, mut terms) = (format!("{PRELUDE} {text}"), Terms::default());
        let mut script = Advised::new(Script::whole(Arc::new(text.into())));
        while script.next(&mut terms).is_some() {}
        (script, terms)
    }

    fn hints(text: &str) -> Vec<(Hint, usize)> {
        let (script, terms) = read(text);
        let hint = |&arg: &Term| match terms.op(arg) {
            Op::Hint(hint) => Some((hint, terms.args(arg).len())),
            _ => None,
        };
        terms.args(script.assertions()[0].term.unwrap()).iter().filter_map(hint).collect()
    }

    #[test]
    fn hints_follow_the_body() {
        let text = "(assert (exists ((v U) (z Real)) (! (! (= (f v z) u) :qid |a b| :skolemid s)
            :pattern ((f v z)) :pattern ((f v x) (f u z)) :pattern (f v z) :no-pattern (f v 1)
            :pattern ((oops v)) :pattern () :weight big :weight 3)))";
        let patterns = [(Hint::Pattern, 1), (Hint::Pattern, 2), (Hint::Pattern, 1)];
        let rest = [(Hint::NoPattern, 1), (Hint::Weight(3), 0)];
        assert_eq!(hints(text), [&[(Hint::Name(0), 0)], &patterns[..], &rest].concat());
        assert_eq!(&*read(text).0.quantifier_names()[0], b"a b");
        assert_eq!(hints("(assert (forall ((v U)) (and p (! (= v u) :pattern ((f v x))))))"), []);
    }

    #[test]
    fn marks_are_scoped_like_assertions() {
        let text = "(assert (or (! p :lblpos +1) (! (not q) :lblneg |@2|)))
            (assert (and (! p :lblpos a) x)) (assert (and (! p :lblpos a) (fp.isNaN x)))
            (push) (assert (! q :lblpos b)) (pop) (assert (forall ((s Bool)) (! s :lblpos c)))";
        let (mut script, mut terms) = read(text);
        script.compact(&mut terms);
        let [p, q] = [b"p", b"q"].map(|name| script.term(&mut terms, name).unwrap());
        let marks = script.marks().iter().map(|mark| (&*mark.name, mark.term, mark.positive));
        assert_eq!(Vec::from_iter(marks), [(&b"+1"[..], p, true), (b"@2", !q, false)]);
        for reset in ["(reset)", "(reset-assertions)"] {
            assert_eq!(read(&format!("{text} {reset}")).0.marks(), []);
        }
    }
}
