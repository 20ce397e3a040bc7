//! Writes a congruence step out as chains of equalities, which are paths in a proof forest
//! (Nieuwenhuis and Oliveras, "Proof-producing congruence closure", RTA 2005).

use crate::notation::Notation;
use probant_check::evaluate::reduct;
use probant_format::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// Each class is a tree whose edges are the equalities that made it.
#[derive(Default)]
struct Forest {
    parents: FxHashMap<Term, Term>,
    members: Vec<Term>,
}

impl Forest {
    fn upwards(&self, term: Term) -> impl Iterator<Item = Term> {
        std::iter::successors(Some(term), |child| self.parents.get(child).copied())
    }

    fn root(&self, term: Term) -> Term {
        self.upwards(term).last().unwrap_or(term)
    }

    fn join(&mut self, terms: &Terms, a: Term, b: Term) {
        self.link(a, b);
        if terms.sort(a) == Sort::BOOL {
            self.link(!a, !b);
        }
    }

    /// Turns the shorter of the two ways to a root around, and hangs it under the other term.
    fn link(&mut self, a: Term, b: Term) {
        self.members.extend([a, b]);
        let (from_a, from_b): (Vec<Term>, Vec<Term>) =
            (self.upwards(a).collect(), self.upwards(b).collect());
        if from_a.last() != from_b.last() {
            let (way, other) = if from_a.len() <= from_b.len() { (from_a, b) } else { (from_b, a) };
            self.parents.extend(way.windows(2).map(|edge| (edge[1], edge[0])));
            self.parents.insert(way[0], other);
        }
    }

    /// The terms from `a` to `b`, if they are in one class.
    fn path(&self, a: Term, b: Term) -> Option<Vec<Term>> {
        let (mut up, mut down): (Vec<Term>, Vec<Term>) =
            (self.upwards(a).collect(), self.upwards(b).collect());
        let mut meeting = None;
        while !up.is_empty() && up.last() == down.last() {
            meeting = up.pop();
            down.pop();
        }
        up.push(meeting?);
        up.extend(down.iter().rev());
        Some(up)
    }

    /// The class of a term, as `true` or `false` where that is in it.
    fn class(&self, term: Term) -> Term {
        let root = self.root(term.positive());
        let found = [Term::TRUE, Term::FALSE].into_iter().find(|&truth| self.root(truth) == root);
        found.unwrap_or(root).negated_if(term.is_negated())
    }

    /// What a term that is paired with itself equals, and how its arguments got their classes.
    fn reduction(&self, terms: &Terms, term: Term) -> Option<(Term, Vec<Vec<Term>>)> {
        let equal = reduct(terms, term, |arg| self.class(arg))?;
        let way = |&arg: &Term| self.path(arg, self.class(arg));
        Some((equal, terms.args(term).iter().filter_map(way).collect()))
    }

    /// The ways between the arguments of two terms with one operator.
    fn congruence(&self, terms: &Terms, a: Term, b: Term) -> Vec<Vec<Term>> {
        let is_skipped = |&arg: &Term| terms.op(a) == Op::And && self.class(arg) == Term::TRUE;
        let [(skipped, ours), (_, theirs)]: [(Vec<Term>, Vec<Term>); 2] =
            [a, b].map(|term| terms.args(term).iter().copied().partition(is_skipped));
        let way = |(&x, &y): (&Term, &Term)| self.path(x, y);
        let straight: Option<Vec<_>> = ours.iter().zip(&theirs).map(way).collect();
        let paired = straight.or_else(|| ours.iter().zip(theirs.iter().rev()).map(way).collect());
        let truths = skipped.into_iter().filter_map(|arg| self.path(arg, Term::TRUE));
        paired.into_iter().flatten().chain(truths).collect()
    }

    /// Two of `candidates` that differ and are in one class.
    fn collision(&self, mut candidates: impl Iterator<Item = Term>) -> Option<(Term, Term)> {
        let mut seen = FxHashMap::default();
        candidates.find_map(|term| {
            let earlier = seen.insert(self.root(term), term);
            earlier.filter(|&earlier| earlier != term).map(|earlier| (earlier, term))
        })
    }

    /// Two terms of one class that have different constructors.
    fn clash(&self, terms: &Terms) -> Option<(Term, Term)> {
        let mut first = FxHashMap::default();
        let constructed =
            self.members.iter().filter(|&&it| matches!(terms.op(it), Op::Construct(..)));
        let paired = |&term: &Term| (*first.entry(self.root(term)).or_insert(term), term);
        constructed.map(paired).find(|&(a, b)| terms.op(a) != terms.op(b))
    }

    /// Two terms of one class that cannot be equal.
    fn contradiction(&self, terms: &Terms, hypotheses: &[Term]) -> Option<(Term, Term)> {
        let denied = hypotheses.iter().find_map(|&hypothesis| {
            match (terms.op(hypothesis), hypothesis.is_negated(), terms.args(hypothesis)) {
                (Op::Eq, true, &[a, b]) => (self.root(a) == self.root(b)).then_some((a, b)),
                (Op::Distinct, false, args) => self.collision(args.iter().copied()),
                _ => None,
            }
        });
        let members = || self.members.iter().copied();
        let opposite = |&term: &Term| term.is_negated() && self.root(term) == self.root(!term);
        denied
            .or_else(|| self.collision(members().filter(|&term| terms.is_constant(term))))
            .or_else(|| self.clash(terms))
            .or_else(|| members().find(opposite).map(|term| (!term, term)))
    }
}

fn chain(notation: &mut Notation<'_>, path: &[Term]) -> String {
    path.iter().map(|&term| notation.term(term)).collect::<Vec<_>>().join(" = ")
}

/// The hypotheses, then each congruence with its reasons, then the chain that cannot be.
pub fn lines(notation: &mut Notation<'_>, given: &[Term], pairs: &[(Term, Term)]) -> Vec<String> {
    let terms = notation.printer.terms;
    let (mut forest, mut lines) = (Forest::default(), Vec::new());
    for &hypothesis in given {
        lines.push(format!("given  {}", notation.literal(hypothesis)));
        forest.join(terms, hypothesis, Term::TRUE);
        if let (Op::Eq, false, &[a, b]) =
            (terms.op(hypothesis), hypothesis.is_negated(), terms.args(hypothesis))
        {
            forest.join(terms, a, b);
        }
    }
    for &(a, b) in pairs {
        let (a, b) = (a.positive(), b.positive());
        let found = if a == b {
            forest.reduction(terms, a)
        } else {
            Some((b, forest.congruence(terms, a, b)))
        };
        let Some((b, paths)) = found else { continue };
        let proper = paths.iter().filter(|path| path.len() > 1);
        let reasons: Vec<String> = proper.map(|path| chain(notation, path)).collect();
        let since = if reasons.is_empty() { "" } else { ", since " };
        lines.push(format!("so     {}{since}{}", chain(notation, &[a, b]), reasons.join(" and ")));
        forest.join(terms, a, b);
    }
    let path = forest.contradiction(terms, given).and_then(|(a, b)| forest.path(a, b));
    lines.push(match path {
        Some(path) if path.len() > 1 => {
            format!("then   {}, which is false", chain(notation, &path))
        }
        _ => "then   a term differs from itself, which is false".into(),
    });
    lines
}
