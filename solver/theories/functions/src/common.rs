//! The equalities that hold in every arm of a disjunction.
//!
//! No atom stands for them, so a search would go through every combination of arms, as on the
//! diamonds of Strichman, Seshia and Bryant. Found beforehand, they are solved away.

use probant_base::{Build, Lemma, Proof};
use probant_format::{ClauseId, Op, Rule, Sort, Term, Terms};
use smallvec::SmallVec;

/// Arms with more conjuncts are not looked into.
const MAX_CONJUNCTS: usize = 32;

/// Terms, each with the number of its class.
type Partition = SmallVec<[(Term, usize); 8]>;

/// Unit lemmas that follow from `fact`, which the lasting clause `id` proves.
pub fn common_equalities(proof: &mut Proof, fact: Term, id: ClauseId) -> Vec<Lemma> {
    let pairs = common_pairs(&proof.terms, fact).unwrap_or_default();
    let lemma = |[left, right]: [Term; 2]| {
        let equality = proof.terms.equal(left, right);
        let id = proof.defer(move |proof| prove(proof, fact, id, equality));
        Lemma { clause: vec![equality], id }
    };
    pairs.into_iter().map(lemma).collect()
}

fn common_pairs(terms: &Terms, fact: Term) -> Option<Vec<[Term; 2]>> {
    if !fact.is_negated() || terms.op(fact) != Op::And {
        return None;
    }
    let mut arms = terms.args(fact).iter().map(|&negated| !negated);
    if !arms.clone().any(|arm| is_conjunction(terms, arm)) {
        return None;
    }
    let mut common = partition(terms, arms.next()?)?;
    for arm in arms {
        common = meet(&common, &partition(terms, arm)?)?;
    }
    let with_first = |&(term, class): &(Term, usize)| {
        let &(first, _) = common.iter().find(|member| member.1 == class)?;
        (first != term).then_some([first, term])
    };
    Some(common.iter().filter_map(with_first).collect())
}

fn is_conjunction(terms: &Terms, arm: Term) -> bool {
    !arm.is_negated() && terms.op(arm) == Op::And
}

fn conjuncts<'a>(terms: &'a Terms, arm: &'a Term) -> &'a [Term] {
    if is_conjunction(terms, *arm) { terms.args(*arm) } else { std::slice::from_ref(arm) }
}

/// The classes of an arm's equalities, if it has any.
fn partition(terms: &Terms, arm: Term) -> Option<Partition> {
    let mut members = Partition::new();
    for &conjunct in conjuncts(terms, &arm).iter().take(MAX_CONJUNCTS) {
        if let (Op::Eq, &[left, right]) = (terms.op(conjunct), terms.args(conjunct))
            && !conjunct.is_negated()
            && terms.sort(left) != Sort::BOOL
        {
            let [kept, moved] = [left, right].map(|side| {
                let known = members.iter().find(|member| member.0 == side).map(|member| member.1);
                known.unwrap_or_else(|| {
                    members.push((side, members.len()));
                    members.len() - 1
                })
            });
            members
                .iter_mut()
                .filter(|member| member.1 == moved)
                .for_each(|member| member.1 = kept);
        }
    }
    (!members.is_empty()).then_some(members)
}

/// The terms that are together in both partitions, if any are.
fn meet(ours: &Partition, theirs: &Partition) -> Option<Partition> {
    let both = |&(term, class): &(Term, usize)| {
        Some((term, (class, theirs.iter().find(|member| member.0 == term)?.1)))
    };
    let shared: SmallVec<[_; 8]> = ours.iter().filter_map(both).collect();
    let in_company = |&(term, classes): &(Term, (usize, usize))| {
        let mut mates = (0..shared.len()).filter(|&at| shared[at].1 == classes);
        mates.next().filter(|_| mates.next().is_some()).map(|first| (term, first))
    };
    Some(shared.iter().filter_map(in_company).collect()).filter(|met: &Partition| !met.is_empty())
}

fn prove(proof: &mut Proof, fact: Term, id: ClauseId, equality: Term) -> ClauseId {
    let arms: Vec<Term> = proof.terms.args(fact).iter().map(|&negated| !negated).collect();
    let mut hints = vec![id];
    for &arm in &arms {
        let denied = conjuncts(&proof.terms, &arm).iter().map(|&conjunct| !conjunct);
        let clause: Vec<Term> = denied.chain([equality]).collect();
        let defined = if is_conjunction(&proof.terms, arm) { clause.len() - 1 } else { 0 };
        let mut steps: Vec<ClauseId> =
            (0..defined).map(|index| proof.define(arm, index as u64)).collect();
        steps.push(proof.later(Rule::Congruence { clause, units: Vec::new(), pairs: Vec::new() }));
        hints.push(proof.rup_later(&[!arm, equality], &steps));
    }
    hints.push(proof.define(fact, arms.len() as u64));
    proof.rup_later(&[equality], &hints)
}
