//! Turns the models that another SMT solver printed into a script of their own.
//!
//! For each model the script has the query's live assertions, with the model's values and
//! definitions in place, between two `reset`s. Invariant: it is unsatisfiable only if the model
//! cannot be right, since whatever is not understood here is left out, which constrains less.

use crate::sexpr::{Items, Tokens, children, head, unquoted};
use crate::survey::{commands, is_query};
use indexmap::IndexMap;
use std::collections::HashSet;

/// Models beyond this much script are not checked.
const MAX_SCRIPT_BYTES: usize = 256 << 20;

#[derive(Default)]
pub struct Model<'a> {
    /// `define-fun` commands by name.
    definitions: IndexMap<&'a [u8], &'a [u8]>,
    /// Terms with their values.
    values: Vec<(&'a [u8], &'a [u8])>,
    /// The names of abstract values, by sort.
    elements: IndexMap<&'a [u8], IndexMap<&'a [u8], ()>>,
    /// Z3's formulas that say which elements a declared sort has.
    universes: Vec<&'a [u8]>,
    /// Whether a part is in a form that is not understood.
    pub is_partial: bool,
}

impl<'a> Model<'a> {
    /// Reads replies to `get-model` and `get-value`, if `output` has any.
    pub fn read(output: &'a [u8]) -> Option<Model<'a>> {
        let mut model = Model::default();
        for reply in Items(output) {
            match (head(reply), pair(children(reply).skip(1))) {
                (b"=", Some((term, value))) => model.add_value(term, value),
                (b"function", _) => model.is_partial = true,
                (b"define-fun", _) => model.add_entry(reply),
                (first, _) if first == b"model" || first.starts_with(b"(") => {
                    children(reply).for_each(|entry| model.add_entry(entry));
                }
                _ => {}
            }
        }
        (model.is_partial || model.definitions.len() + model.values.len() > 0).then_some(model)
    }

    fn add_entry(&mut self, entry: &'a [u8]) {
        if let (b"define-fun", Some(name)) = (head(entry), children(entry).nth(1)) {
            self.definitions.insert(unquoted(name), entry);
            self.add_elements(entry);
        } else if head(entry) == b"forall" {
            self.universes.push(entry);
            self.add_elements(entry);
        } else if let Some((term, value)) = pair(children(entry)) {
            self.add_value(term, value);
        }
    }

    fn add_value(&mut self, term: &'a [u8], value: &'a [u8]) {
        // Yices names abstract values and functions without giving their sorts.
        if value.starts_with(b"@") {
            self.is_partial = true;
        } else {
            self.values.push((term, value));
            self.add_elements(value);
        }
    }

    /// Z3 writes an abstract value as `SORT!val!N`, and the standard as `(as @NAME SORT)`.
    fn add_elements(&mut self, text: &'a [u8]) {
        let (mut tokens, mut previous) = (Tokens(text), &text[..0]);
        while let Some(token) = tokens.next() {
            let name = unquoted(token);
            let sort = match memchr::memmem::find(name, b"!val!") {
                Some(at) => Some(&name[..at]),
                None if previous == b"as" && name.starts_with(b"@") => Items(tokens.0).next(),
                None => None,
            };
            sort.map(|sort| self.elements.entry(sort).or_default().insert(name, ()));
            previous = token;
        }
    }

    /// Appends a script that asks `query` about the `live` commands under this model.
    fn write(&self, live: &[&[u8]], query: &[u8], script: &mut Vec<u8>) {
        let mut line = |parts: &[&[u8]]| script.extend(parts.concat().iter().chain(b"\n"));
        live.iter().filter(|command| is_sort(command)).for_each(|command| line(&[command]));
        for (sort, names) in &self.elements {
            let sort = if sort.starts_with(b"(") { sort.to_vec() } else { barred(unquoted(sort)) };
            let names: Vec<_> = names.keys().map(|name| barred(name)).collect();
            names.iter().for_each(|name| line(&[b"(declare-const ", name, b" ", &sort, b")"]));
            if names.len() > 1 {
                line(&[b"(assert (distinct ", &names.join(&b' '), b"))"]);
            }
        }
        self.universes.iter().for_each(|formula| line(&[b"(assert ", formula, b")"]));
        // A constant keeps its declaration, and with it the sort that the problem gave it.
        let (mut kept, mut roots, mut constants) = (HashSet::new(), Vec::new(), Vec::new());
        for &command in live.iter().filter(|command| is_declaration(command)) {
            let symbol = children(command).nth(1).unwrap_or_default();
            let parameters = children(command).nth(2).filter(|_| head(command) == b"declare-fun");
            let definition = self.definitions.get(unquoted(symbol));
            if definition.is_some() && parameters.is_some_and(|list| !head(list).is_empty()) {
                roots.push(symbol);
                continue;
            }
            line(&[command]);
            kept.insert(unquoted(symbol));
            if let Some(value) = definition.and_then(|&definition| children(definition).nth(4)) {
                constants.push((symbol, value));
                roots.extend(Tokens(value));
            }
        }
        self.definitions_for(roots, kept).into_iter().for_each(|definition| line(&[definition]));
        let rest = live.iter().filter(|command| !is_sort(command) && !is_declaration(command));
        rest.for_each(|command| line(&[command]));
        for (term, value) in constants.iter().chain(&self.values) {
            line(&[b"(assert (= ", term, b" ", value, b"))"]);
        }
        line(&[query, b"\n(reset)"]);
    }

    /// The definitions that `roots` reach without passing a name in `done`, each after its needs.
    fn definitions_for<'b>(
        &'b self,
        roots: Vec<&'b [u8]>,
        mut done: HashSet<&'b [u8]>,
    ) -> Vec<&'b [u8]> {
        let mut order = Vec::new();
        let mut stack: Vec<_> = roots.into_iter().map(|name| (unquoted(name), false)).collect();
        while let Some((name, is_ready)) = stack.pop() {
            let Some(&definition) = self.definitions.get(name) else { continue };
            if is_ready {
                order.push(definition);
            } else if done.insert(name) {
                stack.push((name, true));
                stack.extend(Tokens(definition).map(|token| (unquoted(token), false)));
            }
        }
        order
    }
}

fn pair<'a>(mut items: impl Iterator<Item = &'a [u8]>) -> Option<(&'a [u8], &'a [u8])> {
    items.next().zip(items.next()).filter(|_| items.next().is_none())
}

fn barred(name: &[u8]) -> Vec<u8> {
    [b"|", name, b"|"].concat()
}

fn is_sort(command: &[u8]) -> bool {
    [&b"declare-sort"[..], b"define-sort", b"declare-datatype"]
        .iter()
        .any(|start| head(command).starts_with(start))
}

fn is_declaration(command: &[u8]) -> bool {
    matches!(head(command), b"declare-const" | b"declare-fun")
}

/// The script for `models`, which has an entry per query of `text`, and the positions of the
/// queries that it covers, in its own order.
pub fn script(text: &[u8], models: &[Option<Model>]) -> (Vec<u8>, Vec<usize>) {
    let (mut script, mut covered) = (Vec::new(), Vec::new());
    let (mut scopes, mut models) = (Scopes::default(), models.iter().enumerate());
    for command in commands(text) {
        if !is_query(command) {
            scopes.run(command);
        } else if let Some((position, Some(model))) = models.next()
            && script.len() < MAX_SCRIPT_BYTES
        {
            model.write(&scopes.live, command, &mut script);
            covered.push(position);
        }
    }
    (script, covered)
}

/// The declarations, definitions and assertions that are in force.
#[derive(Default)]
struct Scopes<'a> {
    live: Vec<&'a [u8]>,
    /// For each `push`, the length of `live` and how many of its levels are still open.
    pushes: Vec<(usize, u64)>,
    has_global_declarations: bool,
}

impl<'a> Scopes<'a> {
    fn run(&mut self, command: &'a [u8]) {
        let argument = |position| children(command).nth(position).unwrap_or_default();
        let levels = || str::from_utf8(argument(1)).ok().and_then(|n| n.parse().ok()).unwrap_or(1);
        match head(command) {
            b"push" => self.pushes.push((self.live.len(), levels())),
            b"pop" => self.pop(levels()),
            b"reset" => *self = Scopes::default(),
            b"reset-assertions" => {
                self.pushes.clear();
                self.truncate(0);
            }
            b"set-option" if argument(1) == b":global-declarations" => {
                self.has_global_declarations = argument(2) == b"true";
            }
            name if name == b"assert"
                || name.starts_with(b"declare-")
                || name.starts_with(b"define-") =>
            {
                self.live.push(command);
            }
            _ => {}
        }
    }

    fn pop(&mut self, mut levels: u64) {
        while levels > 0
            && let Some((length, open)) = self.pushes.pop()
        {
            self.truncate(length);
            if open > levels {
                self.pushes.push((length, open - levels));
            }
            levels = levels.saturating_sub(open);
        }
    }

    fn truncate(&mut self, length: usize) {
        let removed = self.live.split_off(length.min(self.live.len()));
        if self.has_global_declarations {
            self.live.extend(removed.into_iter().filter(|command| head(command) != b"assert"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn helpers_come_first_and_popped_assertions_are_gone() {
        let text = b"(declare-fun f (Int) Int)(declare-const x Int)(push 2)(assert false)(pop 1)\
                     (assert (> (f x) 0))(check-sat)";
        let output = b"((define-fun f ((a Int)) Int (k a))(define-fun x () Int 3)\
                       (define-fun k ((a Int)) Int 1)(define-fun unused () Int 0))";
        let (script, covered) = script(text, &[Model::read(output)]);
        let expected = "(declare-const x Int)\n(define-fun k ((a Int)) Int 1)\n\
                        (define-fun f ((a Int)) Int (k a))\n(assert (> (f x) 0))\n\
                        (assert (= x 3))\n(check-sat)\n(reset)\n";
        assert_eq!((str::from_utf8(&script).unwrap(), covered), (expected, vec![0]));
    }

    #[test]
    fn datatypes_come_first_and_a_sort_has_the_elements_that_the_model_lists() {
        let text = b"(declare-sort U 0)(declare-datatype B ((box (item U))))(declare-const b B)\
                     (check-sat)";
        let output = b"((declare-fun U!val!0 () U)(forall ((x U)) (= x U!val!0))\
                       (define-fun b () B (box U!val!0)))";
        let expected = "(declare-sort U 0)\n(declare-datatype B ((box (item U))))\n\
                        (declare-const |U!val!0| |U|)\n(assert (forall ((x U)) (= x U!val!0)))\n\
                        (declare-const b B)\n(assert (= b (box U!val!0)))\n(check-sat)\n(reset)\n";
        assert_eq!(str::from_utf8(&script(text, &[Model::read(output)]).0).unwrap(), expected);
    }

    #[test]
    fn errors_and_statistics_are_no_model() {
        assert!(Model::read(b"(error \"no model\")\n(:time 0.1)\nsuccess\n()").is_none());
    }
}
