//! Hands the atoms to the solver for difference logic, for as long as they all fit it.

use crate::atoms::{Atoms, Side};
use crate::variables::{Variable, Variables};
use probant_base::Lit;
use probant_difference::{Atom, Difference, Misfit, Vertex};
use probant_number::Rational;

/// How far apart unrelated unknowns are put when another theory compares their values. Shared
/// terms seldom carry a greater offset, so they seldom meet by accident.
const GAP: u32 = 999;

#[derive(Default)]
pub struct Graph {
    pub difference: Difference,
    /// By variable: the vertex of an unknown.
    vertices: Vec<Vertex>,
    /// How many unknowns have a vertex.
    placed: usize,
}

impl Graph {
    fn place_unknowns(&mut self, variables: &Variables) {
        self.vertices.resize(variables.count(), Vertex::ZERO);
        for unknown in &variables.unknowns()[self.placed..] {
            self.vertices[unknown.index()] = self.difference.add_vertex();
        }
        self.placed = variables.unknowns().len();
    }

    /// Passes on the new atom of `lit`.
    pub fn add_atom(
        &mut self,
        atoms: &Atoms,
        variables: &Variables,
        lit: Lit,
    ) -> Result<(), Misfit> {
        let Some(bound) = atoms.bound(lit) else { return Ok(()) };
        let weak = if atoms.limit(bound).delta.is_zero() { bound } else { !bound };
        let variable = atoms.variable(weak);
        let (first, second) = match variables.sum(variable) {
            [(only, _)] => (*only, None),
            [(first, a), (second, b)]
                if a.is_one()
                    && *b == Rational::MINUS_ONE
                    && variables.is_integer(*first) == variables.is_integer(*second) =>
            {
                (*first, Some(*second))
            }
            _ => return Err(Misfit),
        };
        self.place_unknowns(variables);
        let first = self.vertices[first.index()];
        let second = second.map_or(Vertex::ZERO, |second| self.vertices[second.index()]);
        let limit = &atoms.limit(weak).real;
        let (plus, minus, bound) = match weak.side() {
            Side::Upper => (first, second, limit.clone()),
            Side::Lower => (second, first, -limit),
        };
        let (integral, multiplier) =
            (variables.is_integer(variable), atoms.weight(weak).to_number());
        self.difference.add_atom(Atom {
            lit: atoms.lit(weak),
            plus,
            minus,
            bound,
            integral,
            multiplier,
        })
    }

    /// The value of each unknown, with unrelated ones kept apart if they are to be `compared`.
    pub fn solution<'a>(
        &'a mut self,
        variables: &'a Variables,
        compared: bool,
    ) -> impl Fn(Variable) -> Rational + use<'a> {
        self.place_unknowns(variables);
        let value = self.difference.solution(compared.then_some(GAP));
        let vertices = &self.vertices;
        // An integer among real atoms is in none of them, so any whole value will do.
        move |unknown| match value(vertices[unknown.index()]) {
            value if variables.is_integer(unknown) => value.floor(),
            value => value,
        }
    }
}
