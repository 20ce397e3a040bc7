//! The steps that a refutation needs as an s-expression, one step to a line, for `get-proof`.

use crate::problem::steps;
use crate::uses::{NEVER, last_uses};
use dashu_int::UBig;
use probant_base::print::{self, Printer};
use probant_check::rule_name;
use probant_format::smtlib::Script;
use probant_format::{ClauseId, Rule, Sort, Step, Term, Terms, Verdict};
use rustc_hash::FxHashMap;

/// The text of the refutation that `encoded` ends with. It holds the accepted steps since `script`
/// and `terms` were last compacted.
pub fn proof_text(script: &Script, terms: &Terms, encoded: &[u8]) -> Option<Vec<u8>> {
    let mut listing = Listing {
        script,
        terms: terms.clone(),
        names: vec![Term::TRUE],
        sorts: vec![Sort::BOOL, Sort::INT, Sort::REAL],
        labels: FxHashMap::default(),
        slots: FxHashMap::default(),
        listed: 0,
        out: b"(proof".to_vec(),
    };
    let last_use = last_uses(encoded, 0, true, |_| false);
    steps(encoded).zip(last_use).try_for_each(|(step, last)| listing.step(step, last != NEVER))?;
    listing.out.push(b')');
    Some(listing.out)
}

struct Listing<'a> {
    script: &'a Script,
    terms: Terms,
    /// By their numbers in the certificate.
    names: Vec<Term>,
    sorts: Vec<Sort>,
    /// The number of each listed term. Those without arguments or with free variables are written out.
    labels: FxHashMap<Term, usize>,
    /// The number of the listed clause in each slot, and how many clauses are listed.
    slots: FxHashMap<ClauseId, usize>,
    listed: usize,
    out: Vec<u8>,
}

impl Listing<'_> {
    fn step(&mut self, step: Step, needed: bool) -> Option<()> {
        match step {
            Step::Derive { slot, rule } if needed => self.derive(slot, rule),
            Step::Term { mut op, args } => {
                op.sort_mut().into_iter().for_each(|sort| *sort = self.sorts[sort.0 as usize]);
                let args: Vec<Term> = args.into_iter().map(|arg| self.resolve(arg)).collect();
                let term = self.terms.make(op, &args).ok()?;
                let is_listed = needed && !args.is_empty() && self.terms.is_closed(term);
                if is_listed && !self.labels.contains_key(&term) {
                    let number = self.labels.len() + 1;
                    self.put(&format!("\n (term @t{number}"));
                    self.write(term);
                    self.put(")");
                    self.labels.insert(term, number);
                }
                self.names.push(term);
            }
            Step::Number { sort, value } => {
                self.names.push(self.terms.number(sort, value.value()?).ok()?);
            }
            Step::BitVector { width, value } => {
                self.names.push(self.terms.bit_vector(width, UBig::from_le_bytes(&value)).ok()?);
            }
            Step::Sort(mut kind) => {
                kind.parts_mut().into_iter().for_each(|part| *part = self.sorts[part.0 as usize]);
                self.sorts.push(self.terms.make_sort(kind).ok()?);
            }
            Step::Verdict { verdict: Verdict::Unsat { clause, core }, .. } if needed => {
                let core: Vec<String> = core.iter().map(u32::to_string).collect();
                let number = self.slots.get(&clause)?;
                self.put(&format!("\n (unsat c{number} :core ({}))", core.join(" ")));
            }
            _ => {}
        }
        Some(())
    }

    /// Every rule lists its terms and premises; some have more to say.
    fn derive(&mut self, slot: ClauseId, mut rule: Rule) {
        self.listed += 1;
        self.put(&format!("\n ({} c{}", rule_name(&rule), self.listed));
        let (mut named, mut premises) = (Vec::new(), Vec::new());
        rule.for_each_term(|term| named.push(self.resolve(*term)));
        rule.for_each_premise(|premise| premises.extend(self.slots.get(premise).copied()));
        self.slots.insert(slot, self.listed);
        match &rule {
            Rule::Assume { position } => {
                self.put(&format!(" {position}"));
                let assertion = self.script.assertions().get(*position as usize);
                if let Some(name) = assertion.and_then(|assertion| assertion.name.as_ref()) {
                    self.put(" :named ");
                    print::symbol(&mut self.out, name);
                }
            }
            Rule::Define { index, .. } => {
                self.write(named[0]);
                self.put(&format!(" {index}"));
            }
            Rule::Rup { .. } => self.list("or", &named),
            Rule::Farkas { multipliers, .. } => {
                self.list("or", &named);
                let values = multipliers.iter().filter_map(|multiplier| multiplier.value());
                let texts: Vec<String> = values.map(|k| print::number(&k, Sort::INT)).collect();
                self.put(&format!(" :multipliers ({})", texts.join(" ")));
            }
            Rule::Polynomial { clause, .. } => self.list("or", &named[..clause.len()]),
            Rule::Congruence { clause, .. } => {
                let (clause, paired) = named.split_at(clause.len());
                self.list("or", clause);
                paired.chunks(2).for_each(|pair| self.list("=", pair));
            }
            _ => named.iter().for_each(|&term| self.write(term)),
        }
        if !premises.is_empty() {
            let names: Vec<String> = premises.iter().map(|number| format!("c{number}")).collect();
            self.put(&format!(" :from ({})", names.join(" ")));
        }
        self.put(")");
    }

    fn resolve(&self, name: Term) -> Term {
        self.names[name.index()].negated_if(name.is_negated())
    }

    fn put(&mut self, text: &str) {
        self.out.extend(text.bytes());
    }

    fn write(&mut self, term: Term) {
        self.out.push(b' ');
        let printer = Printer { terms: &self.terms, sort_names: self.script.sort_names() };
        printer
            .abridged(&mut self.out, term, |part| self.labels.get(&part).map(|n| format!("@t{n}")));
    }

    fn list(&mut self, head: &str, items: &[Term]) {
        self.put(&format!(" ({head}"));
        items.iter().for_each(|&item| self.write(item));
        self.put(")");
    }
}
