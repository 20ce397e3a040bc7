//! Proves that two circuits add up the same, by rewriting their outputs backwards into a polynomial
//! over their inputs (Ciesielski et al., 2015). That takes linear time on a tree of adders, where
//! the search takes exponential time.
//!
//! Words that agree under simulation are tried. The rewriting is the `ring` rule's own expansion.

mod last_adder;
mod mirror;
mod netlist;
mod signals;

use crate::blast::Circuits;
use crate::prove::expansion;
use crate::unconstrained::Unconstrained;
use mirror::Mirror;
use netlist::Netlist;
use probant_base::{Build, Lemma, Proof, Requests, Stop};
use probant_format::{Op, Rule, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use signals::Signals;

/// A larger formula is not blasted a second time.
const MAX_TERMS: usize = 1 << 19;
/// A word with fewer different bits is easy for the search, or says little under simulation.
const FEWEST_SIGNALS: usize = 6;
/// The work of one expansion, which stays well below the checker's limit.
const WORK_PER_GATE: u64 = 256;
const MAX_WORK: u64 = 3 << 19;
/// So many pairs are tried, and so many of them may fail.
const MOST_ATTEMPTS: usize = 32;
const MOST_FAILURES: usize = 2;

fn is_sum(terms: &Terms, word: Term) -> bool {
    matches!(terms.op(word), Op::BvAdd | Op::BvMul)
}

/// Equations between `words`, or between one of them and the inputs of another's last adder.
pub(crate) fn identities(
    proof: &mut Proof,
    words: &[Term],
    unconstrained: &Unconstrained,
    stop: &Stop,
) -> Vec<Lemma> {
    if proof.terms.count() > MAX_TERMS || !words.iter().any(|&word| is_sum(&proof.terms, word)) {
        return Vec::new();
    }
    let mut circuits =
        Circuits { unconstrained: unconstrained.clone(), is_eager: true, ..Circuits::default() };
    for &word in words {
        if proof.terms.count() > 2 * MAX_TERMS {
            return Vec::new();
        }
        circuits.blast(proof, word, &mut Requests::default());
    }
    let signals = Signals::new(&proof.terms);
    let (mut lemmas, mut failures) = (Vec::new(), 0);
    for [sum, other] in
        lookalikes(&proof.terms, &circuits, &signals, words).into_iter().take(MOST_ATTEMPTS)
    {
        if failures == MOST_FAILURES || stop.is_due() {
            break;
        }
        let is_gates = !is_sum(&proof.terms, other);
        let rows = is_gates.then(|| sum_of_rows(proof, &mut circuits, &signals, other)).flatten();
        let found = rows
            .into_iter()
            .chain([other])
            .find_map(|it| equate(proof, &circuits, [sum, it], stop));
        failures += usize::from(found.is_none());
        lemmas.extend(found);
    }
    lemmas
}

/// Sums, each with a word that has its values but other gates. The outermost come first.
fn lookalikes(
    terms: &Terms,
    circuits: &Circuits,
    signals: &Signals,
    words: &[Term],
) -> Vec<[Term; 2]> {
    let (mut firsts, mut pairs) = (FxHashMap::<Vec<u128>, Term>::default(), Vec::new());
    // An `ite` with a rare condition would pass for its other branch.
    for &word in words.iter().filter(|&&word| terms.op(word) != Op::Ite) {
        let values: Vec<u128> = circuits.bits(word).iter().map(|&bit| signals.of(bit)).collect();
        if FxHashSet::from_iter(&values).len() >= FEWEST_SIGNALS {
            let first = *firsts.entry(values).or_insert(word);
            let pair = if is_sum(terms, first) { [first, word] } else { [word, first] };
            let is_new = is_sum(terms, pair[0]) && circuits.bits(first) != circuits.bits(word);
            pairs.extend(is_new.then_some(pair));
        }
    }
    pairs.reverse();
    pairs
}

fn sum_of_rows(
    proof: &mut Proof,
    circuits: &mut Circuits,
    signals: &Signals,
    word: Term,
) -> Option<Term> {
    let columns = last_adder::columns(&mut proof.terms, signals, circuits.bits(word))?;
    let row = |side: usize| Vec::from_iter(columns.iter().map(|column| column[side]));
    let rows = [0, 1].map(|side| proof.terms.app(Op::FromBits, &row(side)));
    let sum = proof.terms.app(Op::BvAdd, &rows);
    circuits.blast(proof, sum, &mut Requests::default());
    Some(sum)
}

fn equate(proof: &mut Proof, circuits: &Circuits, words: [Term; 2], stop: &Stop) -> Option<Lemma> {
    let bits = words.map(|word| circuits.bits(word)).concat();
    let netlist = Netlist::beneath(&proof.terms, &bits)?;
    let mirror = Mirror::of(proof, &netlist, &bits);
    let [(left, to_left), (right, to_right)] =
        words.map(|it| mirror.spell(proof, it, &circuits.words[&it]));
    let budget = MAX_WORK.min(WORK_PER_GATE * (netlist.gates.len() + bits.len()) as u64);
    let (expanded, work) = expansion(&proof.terms, left, right, budget);
    stop.spend(4 * work);
    let (terms, equation) = (expanded?, proof.terms.equal(left, right));
    let ring = proof.later(Rule::Ring { equation, terms });
    // The premises of a step are written from the last to the first.
    let units =
        [ring, to_left, to_right].into_iter().chain(mirror.units().into_iter().rev()).collect();
    let clause = vec![proof.terms.equal(words[0], words[1])];
    let id = proof.later(Rule::Congruence { clause: clause.clone(), units, pairs: Vec::new() });
    Some(Lemma { clause, id })
}
