//! A theory whose lemmas are a list of clauses that the engine does not have. It is erratic on
//! purpose: it often stays silent, so that its conflicts and consequences come late.

use probant_base::{Conflict, Implied, Lit, Search, Theory, Var};
use probant_format::{ClauseId, Rule};

pub struct Toy {
    /// Each with its position among the axioms.
    pub lemmas: Vec<(Vec<Lit>, u32)>,
    pub atoms: Vec<Var>,
    told: Vec<Lit>,
    levels: Vec<usize>,
    random: fastrand::Rng,
}

impl Toy {
    pub fn new(seed: u64) -> Toy {
        let random = fastrand::Rng::with_seed(seed);
        Toy { lemmas: vec![], atoms: vec![], told: vec![], levels: vec![], random }
    }

    fn prove(&self, index: usize, search: &mut Search<'_>) -> ClauseId {
        let (lits, position) = &self.lemmas[index];
        search.lemma.extend(lits);
        search.proof.derive(Rule::Assume { position: *position })
    }
}

impl Theory for Toy {
    fn push_level(&mut self) {
        self.levels.push(self.told.len());
    }

    fn backtrack(&mut self, level: u32) {
        self.told.truncate(self.levels[level as usize]);
        self.levels.truncate(level as usize);
    }

    fn propagate(&mut self, assigned: &[Lit], search: &mut Search<'_>) -> Result<(), Conflict> {
        self.told.extend(assigned);
        assert!(self.told.iter().all(|&lit| search.value(lit) == Some(true)));
        let has_value = |atom: &&Var| search.value(atom.positive()).is_some();
        assert_eq!(self.atoms.iter().filter(has_value).count(), self.told.len());
        for index in 0..self.lemmas.len() {
            if self.told.len() < self.atoms.len() && self.random.bool() {
                continue;
            }
            let lits = &self.lemmas[index].0;
            let open: Vec<_> =
                lits.iter().filter(|&&lit| search.value(lit) != Some(false)).collect();
            match open[..] {
                [] => return Err(Conflict(self.prove(index, search))),
                [&lit] => search.implied.push(Implied { lit, token: index as u32 }),
                _ => {}
            }
        }
        Ok(())
    }

    fn explain(&mut self, implied: Implied, search: &mut Search<'_>) -> ClauseId {
        let id = self.prove(implied.token as usize, search);
        search.lemma.sort_by_key(|&lit| lit != implied.lit);
        id
    }

    fn phase(&self, atom: Var) -> Option<bool> {
        atom.0.is_multiple_of(3).then_some(false)
    }

    fn has_requests(&self) -> bool {
        self.told.len().is_multiple_of(2)
    }
}
