//! Plays random searches against both graphs, with Floyd and Warshall's algorithm as the oracle.

use crate::{Atom, Difference, Misfit, Vertex};
use fastrand::Rng;
use probant_base::{Implied, Lit, Proof, Search, Theory, Var};
use probant_format::Number;
use probant_number::{Delta, Rational};
use quickcheck::{Gen, QuickCheck};

fn atom(variable: usize, plus: Vertex, minus: Vertex, bound: Rational, integral: bool) -> Atom {
    let lit = Var(variable as u32).positive();
    Atom { lit, plus, minus, bound, integral, multiplier: Number::Integer(1) }
}

/// A stand-in for the SAT engine.
struct Game {
    theory: Difference,
    integral: bool,
    vertices: Vec<Vertex>,
    atoms: Vec<(Vertex, Vertex, Rational)>,
    values: Vec<i8>,
    trail: Vec<(Lit, Option<u32>)>,
    levels: Vec<usize>,
    proof: Proof,
}

impl Game {
    fn new(dense_limit: usize, integral: bool) -> Game {
        Game {
            theory: Difference::with_dense_limit(dense_limit),
            integral,
            vertices: vec![Vertex::ZERO],
            atoms: Vec::new(),
            values: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            proof: Proof::for_script(None),
        }
    }

    fn add_vertex(&mut self) -> Vertex {
        self.vertices.push(self.theory.add_vertex());
        self.vertices[self.vertices.len() - 1]
    }

    fn add_atom(&mut self, plus: Vertex, minus: Vertex, bound: Rational) -> Lit {
        let atom = atom(self.atoms.len(), plus, minus, bound.clone(), self.integral);
        let lit = atom.lit;
        assert_eq!(self.theory.add_atom(atom), Ok(()));
        self.atoms.push((plus, minus, bound));
        self.values.extend([0, 0]);
        lit
    }

    fn meaning(&self, lit: Lit) -> (Vertex, Vertex, Delta) {
        let (plus, minus, bound) = self.atoms[lit.var().index()].clone();
        match (lit.is_negated(), self.integral) {
            (false, false) => (plus, minus, bound.into()),
            (false, true) => (plus, minus, bound.floor().into()),
            (true, false) => (minus, plus, Delta::new(-bound, -1)),
            (true, true) => (minus, plus, (-bound.floor() - Rational::ONE).into()),
        }
    }

    fn is_contradictory(&self, literals: impl Iterator<Item = Lit>) -> bool {
        let count = self.vertices.len();
        let mut distances: Vec<Vec<Option<Delta>>> = vec![vec![None; count]; count];
        let shorten =
            |cell: &mut Option<Delta>, new| *cell = cell.take().into_iter().chain([new]).min();
        for (plus, minus, bound) in literals.map(|lit| self.meaning(lit)) {
            shorten(&mut distances[minus.index()][plus.index()], bound);
        }
        for (via, from, to) in
            (0..count.pow(3)).map(|n| (n / count / count, n / count % count, n % count))
        {
            if let (Some(first), Some(second)) = (&distances[from][via], &distances[via][to]) {
                let sum = first + second;
                shorten(&mut distances[from][to], sum);
            }
        }
        (0..count).any(|v| distances[v][v].as_ref().is_some_and(|cycle| cycle.signum() < 0))
    }

    fn call<T>(
        &mut self,
        act: impl FnOnce(&mut Difference, &mut Search<'_>) -> T,
    ) -> (T, Vec<Implied>, Vec<Lit>) {
        let (mut implied, mut lemma) = (Vec::new(), Vec::new());
        let mut search = Search {
            proof: &mut self.proof,
            values: &self.values,
            terms: &[],
            implied: &mut implied,
            lemma: &mut lemma,
        };
        (act(&mut self.theory, &mut search), implied, lemma)
    }

    fn assign(&mut self, lit: Lit, token: Option<u32>) {
        (self.values[lit.index()], self.values[(!lit).index()]) = (1, -1);
        self.trail.push((lit, token));
    }

    /// Asserts `literals` and their consequences; returns whether that went without a conflict.
    fn assert(&mut self, mut literals: Vec<Lit>) -> bool {
        literals.iter().for_each(|&lit| self.assign(lit, None));
        while !literals.is_empty() {
            let (result, implied, lemma) =
                self.call(|theory, search| theory.propagate(&literals, search));
            if result.is_err() {
                self.check_lemma(&lemma, 0, self.trail.len());
                return false;
            }
            implied.iter().for_each(|implied| self.assign(implied.lit, Some(implied.token)));
            literals = implied.iter().map(|implied| implied.lit).collect();
        }
        true
    }

    /// The lemma is valid, and all but its first `skip` literals are falsified before `position`.
    fn check_lemma(&self, lemma: &[Lit], skip: usize, position: usize) {
        assert!(self.is_contradictory(lemma.iter().map(|&lit| !lit)));
        for (index, lit) in lemma.iter().enumerate().skip(skip) {
            assert!(self.trail[..position].iter().any(|(earlier, _)| *earlier == !*lit));
            assert!(!lemma[..index].contains(lit));
        }
    }

    fn check_explanation(&mut self, position: usize) {
        if let (lit, Some(token)) = self.trail[position] {
            let (_, _, lemma) =
                self.call(|theory, search| theory.explain(Implied { lit, token }, search));
            assert_eq!(lemma[0], lit);
            self.check_lemma(&lemma, 1, position);
        }
    }

    fn check_solution(&self, gap: Option<u32>) {
        let value = self.theory.solution(gap);
        assert!(value(Vertex::ZERO).is_zero());
        for (plus, minus, bound) in self.trail.iter().map(|&(lit, _)| self.meaning(lit)) {
            assert!(Delta::from(value(plus) - value(minus)) <= bound);
            assert!(!self.integral || value(plus).is_integer());
        }
    }

    fn push_level(&mut self) {
        self.levels.push(self.trail.len());
        self.theory.push_level();
    }

    fn backtrack(&mut self, level: usize) {
        for (lit, _) in self.trail.drain(self.levels[level]..) {
            (self.values[lit.index()], self.values[(!lit).index()]) = (0, 0);
        }
        self.levels.truncate(level);
        self.theory.backtrack(level as u32);
    }

    fn open_literals(&self) -> Vec<Lit> {
        (0..self.values.len())
            .filter(|&lit| self.values[lit] == 0)
            .map(|lit| Lit(lit as u32))
            .collect()
    }

    fn add_random_atom(&mut self, rng: &mut Rng) {
        let count = self.vertices.len();
        let plus = rng.usize(..count);
        let minus = (plus + rng.usize(1..count)) % count;
        let bound =
            Rational::new(rng.i64(-3..=3), if rng.u8(..8) == 0 { rng.i64(2..6) } else { 1 });
        self.add_atom(self.vertices[plus], self.vertices[minus], bound);
    }

    /// One level with up to three decisions, undone with some others after a conflict.
    fn play_level(&mut self, rng: &mut Rng) {
        let mut decisions = self.open_literals();
        rng.shuffle(&mut decisions);
        decisions.truncate(rng.usize(1..=3));
        decisions.sort();
        decisions.dedup_by_key(|lit| lit.var());
        self.push_level();
        if self.assert(decisions) && !self.open_literals().is_empty() {
            self.check_solution(rng.bool().then_some(2));
            self.check_explanation(rng.usize(..self.trail.len()));
        } else {
            self.backtrack(rng.usize(..self.levels.len()));
        }
    }
}

fn check(property: fn(u64)) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 7)).tests(60).quickcheck(property);
}

#[test]
fn lemmas_and_solutions_hold_while_the_problem_grows() {
    check(|seed| {
        let mut rng = Rng::with_seed(seed);
        let mut game = Game::new([0, 5, 100][rng.usize(..3)], rng.bool());
        game.add_vertex();
        for _ in 0..60 {
            if game.vertices.len() < 8 && rng.u8(..5) == 0 {
                game.add_vertex();
            }
            game.add_random_atom(&mut rng);
            game.play_level(&mut rng);
        }
    });
}

#[test]
fn the_matrix_implies_every_consequence() {
    check(|seed| {
        let mut rng = Rng::with_seed(seed);
        let mut game = Game::new(100, rng.bool());
        (0..4).for_each(|_| _ = game.add_vertex());
        (0..15).for_each(|_| game.add_random_atom(&mut rng));
        for _ in 0..4 {
            game.play_level(&mut rng);
            for lit in game.open_literals() {
                assert!(!game.is_contradictory(game.trail.iter().map(|step| step.0).chain([lit])));
            }
        }
    });
}

#[test]
fn a_long_strict_chain_fits_between_neighbouring_reals() {
    let mut game = Game::new(0, false);
    let (mut last, mut chain) = (Vertex::ZERO, Vec::new());
    for _ in 0..3000 {
        let next = game.add_vertex();
        chain.push(!game.add_atom(next, last, Rational::ZERO));
        last = next;
    }
    chain.push(game.add_atom(last, Vertex::ZERO, Rational::ONE));
    Rng::with_seed(1).shuffle(&mut chain);
    assert!(game.assert(chain));
    game.check_solution(None);
}

#[test]
fn unrelated_vertices_are_scattered() {
    let mut game = Game::new(100, true);
    let [x, y, z] = [(); 3].map(|()| game.add_vertex());
    let tied = [(x, y), (y, x), (z, x)].map(|(a, b)| game.add_atom(a, b, Rational::ZERO));
    assert!(game.assert(tied.to_vec()));
    let value = game.theory.solution(Some(10));
    assert_eq!(value(x), value(y));
    for distance in [value(x), value(z), value(x) - value(z)] {
        assert!(distance.abs() > Rational::from(10));
    }
}

#[test]
fn huge_bounds_and_mixed_sorts_are_misfits() {
    let mut theory = Difference::default();
    let x = theory.add_vertex();
    let mut add = |bound, integral| theory.add_atom(atom(0, x, Vertex::ZERO, bound, integral));
    assert_eq!(add(Rational::from(i64::MAX), true), Err(Misfit));
    assert_eq!(add(Rational::from(1i64 << 40), false), Ok(()));
    assert_eq!(add(Rational::new(1, 1 << 30), false), Err(Misfit));
    assert_eq!(add(Rational::ONE, true), Err(Misfit));
}
