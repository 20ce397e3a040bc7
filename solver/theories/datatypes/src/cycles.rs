//! No value is a part of itself. Each part has a smaller rank than its whole, so a cycle of classes
//! is refuted by a sum.

use probant_base::{Build, Candidate, Lemma, Proof};
use probant_format::{ClauseId, Number, Op, Rule, Term, Terms};
use rustc_hash::FxHashMap;

/// A field of a constructor's term, or a read of an array.
#[derive(Clone, Copy)]
pub struct Link {
    whole: Term,
    part: Term,
    /// The term whose rank has the clause that compares the two, and the index of that clause.
    source: (Term, u64),
}

/// The links out of a class that the search has yet to follow.
#[derive(Default)]
struct Vertex {
    links: Vec<Link>,
    /// The length of the path when it entered the class, for as long as it stays.
    depth: Option<usize>,
}

/// Some cycles without a class in common, and at least one if there is any. The part of each link
/// is in the class of the next one's whole.
pub fn find(terms: &Terms, candidate: &dyn Candidate, nested: &[Term]) -> Vec<Vec<Link>> {
    let class = |term: Term| candidate.class(term).expect("the term is known");
    let (mut vertices, mut starts) = (FxHashMap::<Term, Vertex>::default(), Vec::new());
    for &term in nested.iter().filter(|&&term| candidate.is_relevant(term)) {
        let is_read = terms.op(term) == Op::Select;
        let whole = if is_read { terms.args(term)[0] } else { term };
        let links = &mut vertices.entry(class(whole)).or_default().links;
        if is_read {
            links.push(Link { whole, part: term, source: (term, 0) });
        } else if links.is_empty() {
            // The fields of the class's other terms are equal to these.
            let fields = terms.args(term).iter().zip(0..);
            links.extend(fields.map(|(&part, field)| Link { whole, part, source: (term, field) }));
            starts.push(class(whole));
        }
    }
    let (mut cycles, mut path) = (Vec::new(), Vec::<Link>::new());
    for start in starts {
        let mut at = start;
        loop {
            let vertex = vertices.get_mut(&at).expect("the path enters vertices only");
            vertex.depth = Some(path.len());
            let Some(link) = vertex.links.pop() else {
                vertex.depth = None;
                let Some(last) = path.pop() else { break };
                at = class(last.whole);
                continue;
            };
            let Some(next) = vertices.get(&class(link.part)) else { continue };
            path.push(link);
            at = class(link.part);
            if let Some(depth) = next.depth {
                let cycle = path.split_off(depth);
                cycle.iter().for_each(|it| _ = vertices.insert(class(it.whole), Vertex::default()));
                cycles.push(cycle);
            }
        }
    }
    cycles
}

/// The lemma that some part of the cycle is not the next whole.
pub fn refute(proof: &mut Proof, cycle: Vec<Link>) -> Lemma {
    let next = cycle.iter().cycle().skip(1);
    let joints = cycle.iter().zip(next).filter(|(link, next)| link.part != next.whole);
    let clause: Vec<Term> =
        joints.map(|(link, next)| !proof.terms.equal(link.part, next.whole)).collect();
    let goal = clause.clone();
    Lemma { clause, id: proof.defer(move |proof| prove(proof, &cycle, &goal)) }
}

fn prove(proof: &mut Proof, cycle: &[Link], goal: &[Term]) -> ClauseId {
    let (mut clause, mut hints) = (Vec::new(), Vec::new());
    for &apart in goal {
        let sides = [0, 1].map(|side| proof.terms.args(apart)[side]);
        let [left, right] = sides.map(|side| proof.terms.app(Op::Rank, &[side]));
        let same = proof.terms.equal(left, right);
        let (units, pairs) = (Vec::new(), vec![(left, right)]);
        hints.push(proof.later(Rule::Congruence { clause: vec![apart, same], units, pairs }));
        clause.push(!same);
    }
    let descent = |&Link { source: (term, index), .. }: &Link| {
        let rank = proof.terms.app(Op::Rank, &[term]);
        proof.define(rank, index)
    };
    let units: Vec<ClauseId> = cycle.iter().map(descent).collect();
    let signs = clause.iter().map(|_| -1).chain(units.iter().map(|_| 1));
    let multipliers = signs.map(Number::Integer).collect();
    hints.push(proof.later(Rule::Farkas { clause, units, multipliers }));
    proof.rup_later(goal, &hints)
}
