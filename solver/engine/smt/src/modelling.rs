//! Joins the search for models of quantified formulas to the solver.

use crate::{Query, ground};
use probant_base::{Proof, Reason, Stats, Stop};
use probant_format::smtlib::Role;
use probant_format::{Model, Term, Terms, Verdict};
use probant_models::{Finder, Finding, Shapes, Skolems, by_counterexamples};
use probant_simplify::Fact;

#[derive(Default)]
pub(crate) struct Modelling {
    shapes: Shapes,
    skolems: Skolems,
    /// For the current query, once it has had a turn.
    finder: Option<Finder>,
    pub stats: Stats,
}

/// The formulas that could be read, each with its position in the query.
fn positioned<'a>(query: &Query<'a>) -> impl Iterator<Item = (u32, Term)> + use<'a> {
    let asserted = query.assertions.iter().map(|assertion| assertion.term);
    let all = asserted.chain(query.assumptions.iter().copied().map(Some));
    (0..).zip(all).filter_map(|(position, term)| Some((position, term?)))
}

fn formulas<'a>(query: &Query<'a>) -> impl Iterator<Item = Term> + use<'a> {
    positioned(query).map(|(_, term)| term)
}

impl Modelling {
    /// Whether witnesses are all that the query's quantifiers need, so that no search is guided.
    pub fn is_existential(&mut self, terms: &Terms, query: &Query<'_>) -> bool {
        Skolems::is_existential(terms, &mut self.shapes, formulas(query))
    }

    /// Whether the search by models is a decision procedure for the query.
    pub fn is_decidable(&mut self, proof: &Proof, query: &Query<'_>) -> bool {
        formulas(query).all(|formula| self.shapes.is_decidable(&proof.terms, formula))
    }

    /// What gives the existential quantifiers of `formula` their meaning.
    pub fn witness_facts(&mut self, proof: &mut Proof, formula: Term) -> Vec<Fact> {
        let units = self.skolems.add(proof, &mut self.shapes, formula);
        units.into_iter().map(|(term, id)| Fact { term, id }).collect()
    }

    /// The verdict for a model that needs no quantifier to be true.
    pub fn satisfied(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        model: Model,
    ) -> Result<Verdict, Reason> {
        let structure =
            by_counterexamples(proof, &mut self.shapes, &Vec::from_iter(formulas(query)), model)?;
        Ok(Verdict::Structure(structure.into()))
    }

    /// Whether models are sought at all. None can be certified for a recursive definition.
    pub fn is_wanted(query: &Query<'_>) -> bool {
        let is_recursive = |role| matches!(role, Role::Recursive { .. });
        query.options.mbqi && !query.assertions.iter().any(|it| is_recursive(it.role))
    }

    /// Goes on from the last turn, and ends with [`Reason::ResourceLimit`] after so many `ticks`.
    pub fn take_turn(
        &mut self,
        proof: &mut Proof,
        query: &Query<'_>,
        ticks: u64,
        stop: &Stop,
    ) -> Result<Verdict, Reason> {
        let finder =
            self.finder.get_or_insert_with(|| Finder::new(formulas(query).collect(), ground::new));
        Ok(
            match finder.run(
                proof,
                &mut self.shapes,
                query.options,
                [&stop.within_work(ticks), stop],
            )? {
                Finding::Sat(structure) => Verdict::Structure(structure),
                Finding::Unsat(mut lemma) => {
                    let mut is_needed = |formula: Term| {
                        lemma.clause.extract_if(.., |it| *it == !formula).count() > 0
                    };
                    let core =
                        positioned(query).filter(|it| is_needed(it.1)).map(|it| it.0).collect();
                    Verdict::Unsat { clause: lemma.id, core }
                }
            },
        )
    }

    pub fn end_query(&mut self) {
        self.finder.take().inspect(|finder| finder.report(&mut self.stats));
    }
}
