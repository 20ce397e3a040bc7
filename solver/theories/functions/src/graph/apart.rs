//! Equality atoms, disequalities and `distinct`.
//!
//! The undecided equalities between two classes form a circle, of which one is *active* and in the
//! table. When the classes join the whole circle is implied; when they are set apart it is refuted.
//! Invariant: either every equality of a circle has a witness, or none has.

use super::table::Signature;
use super::{Application, Closure, EQUALITY, Graph, Item, Node, Reason, Undo, explain};
use probant_base::{Implied, Lit};
use std::ops::Range;

pub(super) const NEVER: u32 = u32::MAX;

/// Two nodes that differ because `lit` is true, or by their constants or constructors.
#[derive(Clone, Copy, Debug)]
pub struct Disequality {
    pub sides: [Node; 2],
    pub lit: Option<Lit>,
}

#[derive(Clone, Copy)]
pub(super) struct Equality {
    pub sides: [Node; 2],
    pub lit: Lit,
    next: u32,
    /// The position of the disequality that refutes it, or `NEVER`.
    pub witness: u32,
    /// The length of the trail when its literal came in as true, or `NEVER`.
    pub true_since: u32,
    /// The length of the trail when it was last implied or refuted.
    pub implied_at: u32,
    /// Whether its first side is in the class of the witness's second.
    pub crosswise: bool,
    pub active: bool,
}

pub(super) struct Distinct {
    pub lit: Lit,
    applications: Range<u32>,
}

impl Graph {
    pub fn add_equality(&mut self, sides: [Node; 2], lit: Lit) {
        let index = self.equalities.len() as u32;
        self.equalities.push(Equality {
            sides,
            lit,
            next: index,
            witness: NEVER,
            true_since: NEVER,
            implied_at: 0,
            crosswise: false,
            active: false,
        });
        sides.into_iter().for_each(|side| self.uses_of(side).equalities.push(index));
        self.watch(lit, Item::Equality(index));
        self.unattached.push(Item::Equality(index));
    }

    pub fn add_distinct(&mut self, args: &[Node], lit: Lit) {
        let index = self.distincts.len() as u32;
        let (function, first) = (EQUALITY + 1 + index, self.applications.len() as u32);
        for &node in args {
            self.add_use(Application { function, args: [node; 2], node, active: false });
        }
        self.distincts.push(Distinct { lit, applications: first..first + args.len() as u32 });
        self.watch(lit, Item::Distinct(index));
        self.unattached.push(Item::Distinct(index));
    }

    /// The disequalities in force, among them every one whose atom is false on its own account.
    pub fn disequalities(&self) -> &[Disequality] {
        &self.disequalities
    }

    /// The arguments of each true `distinct`.
    pub fn true_distincts(&self) -> impl Iterator<Item = impl Iterator<Item = Node>> {
        self.true_distincts.iter().map(|&index| {
            let applications = self.distincts[index as usize].applications.clone();
            applications.map(|application| self.applications[application as usize].node)
        })
    }

    /// Whether two different roots are known to differ.
    pub fn are_apart(&self, left: Node, right: Node) -> bool {
        let classes = (&self.classes[left.index()], &self.classes[right.index()]);
        let between = || self.table.get(Signature(EQUALITY, left.min(right), left.max(right)));
        classes.0.distincts & classes.1.distincts != 0
            || classes.0.clashes(classes.1)
            || between().is_some_and(|index| self.equalities[index as usize].witness != NEVER)
    }

    pub(super) fn attach_equality(&mut self, index: u32) -> Result<Lit, Disequality> {
        self.toggle(index);
        self.rehash_equality(index)?;
        Ok(self.equalities[index as usize].lit)
    }

    #[inline]
    pub(super) fn assign_equality(&mut self, index: u32, lit: Lit) -> Closure {
        let equality = &mut self.equalities[index as usize];
        let sides = equality.sides;
        if equality.lit == lit {
            if equality.true_since == NEVER {
                equality.true_since = self.trail.len() as u32;
                self.trail.push(Undo::Holds(index));
            }
            return self.merge(sides[0], sides[1], Reason::Literal(lit));
        }
        if equality.witness == NEVER {
            let disequality = Disequality { sides, lit: Some(lit) };
            if self.root(sides[0]) == self.root(sides[1]) {
                return Err(disequality);
            }
            self.refute_by(index, disequality);
        }
        Ok(())
    }

    pub(super) fn assign_distinct(&mut self, index: u32, lit: Lit) -> Closure {
        let distinct = &self.distincts[index as usize];
        let applications = distinct.applications.clone();
        if distinct.lit != lit || self.applications[applications.start as usize].active {
            return Ok(());
        }
        let bit = 1u64.checked_shl(self.true_distincts.len() as u32).unwrap_or(0);
        self.true_distincts.push(index);
        for application in applications.clone() {
            self.activate(application)?;
            self.add_distincts(self.root(self.applications[application as usize].node), bit);
        }
        if bit == 0 {
            return Ok(());
        }
        applications.into_iter().try_for_each(|application| {
            self.rehash_equalities_of_class(self.applications[application as usize].node)
        })
    }

    fn rehash_equalities_of_class(&mut self, start: Node) -> Closure {
        let mut node = start;
        loop {
            for position in 0..self.uses[node.index()].equalities.len() {
                self.rehash_equality(self.uses[node.index()].equalities[position])?;
            }
            node = self.members[node.index()].next;
            if node == start {
                return Ok(());
            }
        }
    }

    #[inline]
    pub(super) fn add_distincts(&mut self, root: Node, bits: u64) {
        let distincts = &mut self.classes[root.index()].distincts;
        if bits != 0 {
            self.trail.push(Undo::Distincts(root, *distincts));
            *distincts |= bits;
        }
    }

    #[inline]
    pub(super) fn rehash_equality(&mut self, index: u32) -> Closure {
        let Equality { sides, witness, active, .. } = self.equalities[index as usize];
        if !active {
            return Ok(());
        }
        let (left, right) = (self.root(sides[0]), self.root(sides[1]));
        if left == right {
            if witness != NEVER {
                return Err(self.disequalities[witness as usize]);
            }
            self.toggle(index);
            self.imply_circle(index);
            return Ok(());
        }
        let classes = (&self.classes[left.index()], &self.classes[right.index()]);
        let common = classes.0.distincts & classes.1.distincts;
        if common != 0 || classes.0.clashes(classes.1) {
            if witness == NEVER {
                self.refute_by(index, self.separation([left, right], common));
            }
            return Ok(());
        }
        let key = Signature(EQUALITY, left.min(right), left.max(right));
        let found = self.table.get_or_insert(key, index);
        if found != index {
            self.toggle(index);
            match (witness, self.equalities[found as usize].witness) {
                (NEVER, NEVER) => {
                    self.splice(index, found);
                    self.trail.push(Undo::Splice(index, found));
                }
                (NEVER, theirs) => self.refute(index, theirs),
                (_, NEVER) => self.refute(found, witness),
                _ => {}
            }
        }
        Ok(())
    }

    /// Why two roots differ that clash, or have these `distinct`s in common.
    fn separation(&self, roots: [Node; 2], common: u64) -> Disequality {
        if common == 0 {
            return Disequality { sides: roots, lit: None };
        }
        let index = self.true_distincts[common.trailing_zeros() as usize];
        let distinct = &self.distincts[index as usize];
        let argument = |application: u32| self.applications[application as usize].node;
        let sides =
            roots.map(|root| match self.table.get(Signature(EQUALITY + 1 + index, root, root)) {
                Some(application) => argument(application),
                // The argument is in a class that is being moved, and has not been rehashed yet.
                None => {
                    let mut arguments = distinct.applications.clone().map(argument);
                    arguments.find(|&node| self.root(node) == root).expect("the class has the bit")
                }
            });
        Disequality { sides, lit: Some(distinct.lit) }
    }

    #[inline]
    fn toggle(&mut self, index: u32) {
        self.equalities[index as usize].active ^= true;
        self.trail.push(Undo::Equality(index));
    }

    #[inline]
    fn imply_circle(&mut self, start: u32) {
        let mut index = start;
        loop {
            let equality = &mut self.equalities[index as usize];
            equality.implied_at = self.trail.len() as u32;
            let token = explain::equality_token(index);
            self.implied.push(Implied { lit: equality.lit, token });
            index = equality.next;
            if index == start {
                return;
            }
        }
    }

    #[inline]
    fn refute_by(&mut self, start: u32, disequality: Disequality) {
        self.disequalities.push(disequality);
        self.refute(start, self.disequalities.len() as u32 - 1);
    }

    #[inline]
    fn refute(&mut self, start: u32, witness: u32) {
        let first = self.root(self.disequalities[witness as usize].sides[0]);
        self.trail.push(Undo::Refute(start));
        let mut index = start;
        loop {
            let equality = &mut self.equalities[index as usize];
            equality.witness = witness;
            equality.crosswise = self.roots[equality.sides[0].index()] != first;
            equality.implied_at = self.trail.len() as u32;
            let token = explain::equality_token(index);
            self.implied.push(Implied { lit: !equality.lit, token });
            index = equality.next;
            if index == start {
                return;
            }
        }
    }

    #[inline]
    pub(super) fn unrefute(&mut self, start: u32) {
        let mut index = start;
        loop {
            let equality = &mut self.equalities[index as usize];
            equality.witness = NEVER;
            index = equality.next;
            if index == start {
                return;
            }
        }
    }

    /// Joins two circles, or parts them again.
    #[inline]
    pub(super) fn splice(&mut self, left: u32, right: u32) {
        let next = self.equalities[left as usize].next;
        self.equalities[left as usize].next = self.equalities[right as usize].next;
        self.equalities[right as usize].next = next;
    }
}
