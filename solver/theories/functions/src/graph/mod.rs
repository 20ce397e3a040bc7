//! Backtrackable congruence closure with a proof forest, after Nieuwenhuis and Oliveras,
//! "Fast congruence closure and extensions" (2007).
//!
//! Invariants, whenever `propagate` has succeeded: every node names its root directly; a constant
//! or a constructor's term is the root of a class that has one; and of the applications with one signature exactly one is *active*
//! and in the table, the others being in its class. Use lists belong to nodes, not classes, so a
//! merge copies nothing and anything may be added at any decision level. What was attached at a
//! level that is undone is attached again by the next `propagate`.

mod apart;
mod explain;
mod table;

pub use apart::Disequality;
pub use explain::Explainer;

use apart::{Distinct, Equality};
use probant_base::{Implied, Lit};
use smallvec::SmallVec;
use table::{Signature, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(pub u32);

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);
    pub const NONE: Node = Node(u32::MAX);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The function of a signature that is an equality's. Those above it are `distinct`s.
const EQUALITY: u32 = 1 << 31;

/// What a root knows of its class.
#[derive(Clone, Copy)]
struct Class {
    /// A bit for each of the first 64 true `distinct`s with an argument in the class.
    distincts: u64,
    /// The work of moving the class: its members and their uses.
    weight: u32,
    /// [`CONSTANT`], one more than the root's constructor, or 0.
    head: u32,
}

const CONSTANT: u32 = u32::MAX;

impl Class {
    /// Whether two classes have different constants or constructors.
    #[inline]
    fn clashes(&self, other: &Class) -> bool {
        self.head != 0 && other.head != 0 && (self.head != other.head || self.head == CONSTANT)
    }
}

#[derive(Default)]
struct Uses {
    applications: SmallVec<[u32; 4]>,
    equalities: SmallVec<[u32; 4]>,
}

#[derive(Clone, Copy)]
struct Member {
    /// The next in the class, in a circle.
    next: Node,
    /// The application that this node is, if any.
    application: u32,
    /// The literal that a Boolean node has the value of.
    lit: Option<Lit>,
}

/// A function of two arguments. One of more is curried; one of a single argument takes it twice.
/// An argument of a `distinct` is an application too, and must be congruent to no other.
#[derive(Clone, Copy)]
struct Application {
    function: u32,
    args: [Node; 2],
    node: Node,
    active: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Literal(Lit),
    Congruence,
}

/// An edge of the proof forest, kept at the end that is farther from the tree's root.
#[derive(Clone, Copy)]
struct Edge {
    to: Node,
    reason: Reason,
    /// The length of the trail when it was made.
    time: u32,
}

/// What the assignment of a variable means here.
#[derive(Clone, Copy)]
enum Item {
    Application(u32),
    Equality(u32),
    Distinct(u32),
    Boolean(Node),
}

#[derive(Clone, Copy)]
enum Undo {
    Link(Node, Node),
    Union { moved: Node, weight: u32 },
    Distincts(Node, u64),
    Application { index: u32, was_active: bool },
    Equality(u32),
    Splice(u32, u32),
    Refute(u32),
    Holds(u32),
    Attach(Item),
}

#[derive(Clone, Copy)]
struct Level {
    trail: usize,
    table: usize,
    disequalities: usize,
    true_distincts: usize,
}

/// Two nodes that must differ are connected in the proof forest.
pub type Closure = Result<(), Disequality>;

pub struct Graph {
    roots: Vec<Node>,
    classes: Vec<Class>,
    members: Vec<Member>,
    uses: Vec<Uses>,
    forest: Vec<Edge>,
    applications: Vec<Application>,
    equalities: Vec<Equality>,
    distincts: Vec<Distinct>,
    /// By variable.
    watchers: Vec<SmallVec<[Item; 2]>>,
    table: Table,
    disequalities: Vec<Disequality>,
    true_distincts: Vec<u32>,
    trail: Vec<Undo>,
    levels: Vec<Level>,
    unattached: Vec<Item>,
    congruent: Vec<(Node, Node)>,
    implied: Vec<Implied>,
    pub merges: u64,
    /// If they are logged: the unions of the current level that have not been taken.
    pub unions: Option<Vec<Union>>,
}

/// Two classes have become one.
#[derive(Clone, Copy)]
pub struct Union {
    /// The root that moved, and the one that stayed.
    pub roots: [u32; 2],
    /// The nodes that were found equal.
    pub edge: [u32; 2],
}

/// Building.
impl Graph {
    pub fn new() -> Graph {
        let mut graph = Graph {
            roots: Vec::new(),
            classes: Vec::new(),
            members: Vec::new(),
            uses: Vec::new(),
            forest: Vec::new(),
            applications: Vec::new(),
            equalities: Vec::new(),
            distincts: Vec::new(),
            watchers: Vec::new(),
            table: Table::new(),
            disequalities: Vec::new(),
            true_distincts: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            unattached: Vec::new(),
            congruent: Vec::new(),
            implied: Vec::new(),
            merges: 0,
            unions: None,
        };
        graph.add_leaf(true);
        graph.add_leaf(true);
        graph
    }

    pub fn add_leaf(&mut self, constant: bool) -> Node {
        let node = Node(self.roots.len() as u32);
        self.roots.push(node);
        self.classes.push(Class {
            distincts: 0,
            weight: 1,
            head: if constant { CONSTANT } else { 0 },
        });
        self.members.push(Member { next: node, application: u32::MAX, lit: None });
        self.uses.push(Uses::default());
        self.forest.push(Edge { to: Node::NONE, reason: Reason::Congruence, time: 0 });
        node
    }

    pub fn add_application(&mut self, function: u32, args: [Node; 2]) -> Node {
        let node = self.add_leaf(false);
        let index = self.add_use(Application { function, args, node, active: false });
        self.members[node.index()].application = index;
        self.unattached.push(Item::Application(index));
        node
    }

    /// Says which constructor builds a node that is still alone in its class.
    pub fn set_constructor(&mut self, node: Node, constructor: u32) {
        self.classes[node.index()].head = constructor + 1;
    }

    /// Ties a Boolean node to a literal, unless it has one.
    pub fn add_boolean(&mut self, node: Node, lit: Lit) {
        if self.members[node.index()].lit.is_none() {
            self.members[node.index()].lit = Some(lit);
            self.watch(lit, Item::Boolean(node));
            self.unattached.push(Item::Boolean(node));
        }
    }

    fn add_use(&mut self, application: Application) -> u32 {
        let index = self.applications.len() as u32;
        self.applications.push(application);
        let [left, right] = application.args;
        self.uses_of(left).applications.push(index);
        if right != left {
            self.uses_of(right).applications.push(index);
        }
        index
    }

    /// The use lists of a node that is about to gain a use.
    fn uses_of(&mut self, node: Node) -> &mut Uses {
        self.classes[self.roots[node.index()].index()].weight += 1;
        &mut self.uses[node.index()]
    }

    fn watch(&mut self, lit: Lit, item: Item) {
        let variable = lit.var().index();
        if self.watchers.len() <= variable {
            self.watchers.resize_with(variable + 1, SmallVec::new);
        }
        self.watchers[variable].push(item);
    }
}

/// Reading.
impl Graph {
    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    pub fn literal(&self, node: Node) -> Option<Lit> {
        self.members[node.index()].lit
    }

    /// The next node on the way to the root of its tree in the proof forest.
    pub fn neighbour(&self, node: Node) -> Option<Node> {
        Some(self.forest[node.index()].to).filter(|&to| to != Node::NONE)
    }

    /// The constant that one edge of level 0 joins to `node`.
    pub fn fixed(&self, node: Node) -> Option<Node> {
        let root = self.root(node);
        let deadline = self.levels.first().map_or(usize::MAX, |level| level.trail);
        let joins = |from: Node, to: Node| {
            let edge = self.forest[from.index()];
            edge.to == to && (edge.time as usize) < deadline
        };
        let is_fixed =
            self.classes[root.index()].head == CONSTANT && (joins(node, root) || joins(root, node));
        is_fixed.then_some(root)
    }

    /// The application of `function` to these classes, if there is one.
    #[inline]
    pub fn application(&self, function: u32, [left, right]: [Node; 2]) -> Option<Node> {
        let index = self.table.get(Signature(function, self.root(left), self.root(right)))?;
        Some(self.applications[index as usize].node)
    }

    /// Whether this application stands for all that are congruent to it.
    pub fn is_representative(&self, node: Node) -> bool {
        self.applications[self.members[node.index()].application as usize].active
    }
}

/// Searching.
impl Graph {
    pub fn push_level(&mut self) {
        self.levels.push(Level {
            trail: self.trail.len(),
            table: self.table.len(),
            disequalities: self.disequalities.len(),
            true_distincts: self.true_distincts.len(),
        });
    }

    pub fn backtrack(&mut self, level: u32) {
        let Some(&kept) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        self.unions.iter_mut().for_each(Vec::clear);
        let waiting = self.unattached.len();
        for position in (kept.trail..self.trail.len()).rev() {
            self.undo(self.trail[position]);
        }
        self.unattached[waiting..].reverse();
        self.trail.truncate(kept.trail);
        self.table.truncate(kept.table);
        self.disequalities.truncate(kept.disequalities);
        self.true_distincts.truncate(kept.true_distincts);
    }

    /// Takes in newly assigned literals, and appends their consequences to `implied`.
    pub fn propagate(
        &mut self,
        assigned: &[Lit],
        values: &[i8],
        implied: &mut Vec<Implied>,
    ) -> Closure {
        self.implied.clear();
        self.congruent.clear();
        if !self.unattached.is_empty() {
            self.attach_all(values)?;
        }
        for &lit in assigned {
            let variable = lit.var().index();
            for position in 0..self.watchers.get(variable).map_or(0, SmallVec::len) {
                self.assign(self.watchers[variable][position], lit)?;
            }
        }
        self.close()?;
        implied.extend(self.implied.iter().filter(|found| values[found.lit.index()] <= 0));
        Ok(())
    }

    fn attach_all(&mut self, values: &[i8]) -> Closure {
        let mut items = std::mem::take(&mut self.unattached);
        // All are recorded first, so that a conflict half way loses none.
        if !self.levels.is_empty() {
            self.trail.extend(items.iter().map(|&item| Undo::Attach(item)));
        }
        let outcome = items.drain(..).try_for_each(|item| self.attach(item, values));
        self.unattached = items;
        outcome
    }

    fn attach(&mut self, item: Item, values: &[i8]) -> Closure {
        let lit = match item {
            Item::Application(index) => return self.activate(index),
            Item::Equality(index) => self.attach_equality(index)?,
            Item::Distinct(index) => self.distincts[index as usize].lit,
            Item::Boolean(node) => {
                self.imply_boolean(node, self.root(node));
                self.members[node.index()].lit.expect("attached with its literal")
            }
        };
        match values[lit.index()] {
            0 => Ok(()),
            value => self.assign(item, lit.negated_if(value < 0)),
        }
    }

    #[inline]
    fn assign(&mut self, item: Item, lit: Lit) -> Closure {
        match item {
            Item::Equality(index) => self.assign_equality(index, lit),
            Item::Distinct(index) => self.assign_distinct(index, lit),
            Item::Boolean(node) => {
                let holds = self.members[node.index()].lit == Some(lit);
                self.merge(node, if holds { Node::TRUE } else { Node::FALSE }, Reason::Literal(lit))
            }
            Item::Application(_) => unreachable!("an application watches no variable"),
        }
    }

    /// Merges the congruent pairs found so far, oldest first, and those that follow.
    fn close(&mut self) -> Closure {
        let mut position = 0;
        while let Some(&(left, right)) = self.congruent.get(position) {
            self.merge(left, right, Reason::Congruence)?;
            position += 1;
        }
        Ok(())
    }

    #[inline]
    fn merge(&mut self, left: Node, right: Node, reason: Reason) -> Closure {
        let (left_root, right_root) = (self.root(left), self.root(right));
        if left_root == right_root {
            return Ok(());
        }
        // A class that is known to differ from others stays put, so that the equalities of the
        // one that joins it are looked at. That happens once to a node, so the bound holds.
        let rank = |root: Node| {
            let class = &self.classes[root.index()];
            (class.head != 0, class.distincts != 0, class.weight)
        };
        let ([from, to], [moved, kept]) = match rank(left_root) <= rank(right_root) {
            true => ([left, right], [left_root, right_root]),
            false => ([right, left], [right_root, left_root]),
        };
        if let Some(unions) = &mut self.unions {
            unions.push(Union { roots: [moved.0, kept.0], edge: [from.0, to.0] });
        }
        self.link(from, to, reason);
        self.unite(moved, kept)
    }

    /// Makes `from` the root of its tree, and hangs that tree below `to`.
    #[inline]
    fn link(&mut self, from: Node, to: Node, reason: Reason) {
        let mut edge = Edge { to, reason, time: self.trail.len() as u32 };
        let mut node = from;
        while node != Node::NONE {
            let old = std::mem::replace(&mut self.forest[node.index()], edge);
            edge = Edge { to: node, ..old };
            node = old.to;
        }
        self.trail.push(Undo::Link(from, to));
    }

    fn unite(&mut self, moved: Node, kept: Node) -> Closure {
        let class = self.classes[moved.index()];
        if class.clashes(&self.classes[kept.index()]) {
            return Err(Disequality { sides: [moved, kept], lit: None });
        }
        self.merges += 1;
        self.add_distincts(kept, class.distincts);
        let weight = &mut self.classes[kept.index()].weight;
        self.trail.push(Undo::Union { moved, weight: *weight });
        *weight = weight.saturating_add(class.weight);
        self.relabel(moved, kept);
        let first = self.members[moved.index()].next;
        self.swap_successors(moved, kept);

        let uses = std::mem::take(&mut self.uses);
        let outcome = self.revisit(&uses, first, moved);
        self.uses = uses;
        outcome
    }

    /// Looks again at the uses of the nodes from `first` to `last`, whose root has changed.
    #[inline]
    fn revisit(&mut self, uses: &[Uses], first: Node, last: Node) -> Closure {
        let root = self.root(first);
        let mut node = first;
        loop {
            self.imply_boolean(node, root);
            let uses = &uses[node.index()];
            for &index in &uses.equalities {
                self.rehash_equality(index)?;
            }
            for &index in &uses.applications {
                self.rehash_application(index)?;
            }
            if node == last {
                return Ok(());
            }
            node = self.members[node.index()].next;
        }
    }

    #[inline]
    fn imply_boolean(&mut self, node: Node, root: Node) {
        if root <= Node::FALSE
            && let Some(lit) = self.members[node.index()].lit
        {
            let lit = lit.negated_if(root == Node::FALSE);
            self.implied.push(Implied { lit, token: explain::boolean_token(node) });
        }
    }

    fn activate(&mut self, index: u32) -> Closure {
        self.applications[index as usize].active = true;
        self.trail.push(Undo::Application { index, was_active: false });
        self.rehash_application(index)
    }

    #[inline]
    fn rehash_application(&mut self, index: u32) -> Closure {
        let Application { function, args, node, active } = self.applications[index as usize];
        if !active {
            return Ok(());
        }
        let key = Signature(function, self.root(args[0]), self.root(args[1]));
        let found = self.table.get_or_insert(key, index);
        if found != index {
            let other = self.applications[found as usize].node;
            if function > EQUALITY {
                let lit = self.distincts[(function - EQUALITY - 1) as usize].lit;
                return Err(Disequality { sides: [node, other], lit: Some(lit) });
            }
            self.applications[index as usize].active = false;
            self.trail.push(Undo::Application { index, was_active: true });
            if self.root(node) != self.root(other) {
                self.congruent.push((node, other));
            }
        }
        Ok(())
    }

    #[inline]
    fn relabel(&mut self, start: Node, root: Node) {
        let mut node = start;
        loop {
            self.roots[node.index()] = root;
            node = self.members[node.index()].next;
            if node == start {
                return;
            }
        }
    }

    /// Joins two circles, or parts them again.
    #[inline]
    fn swap_successors(&mut self, left: Node, right: Node) {
        let next = self.members[left.index()].next;
        self.members[left.index()].next = self.members[right.index()].next;
        self.members[right.index()].next = next;
    }

    #[inline]
    fn undo(&mut self, entry: Undo) {
        match entry {
            Undo::Link(from, to) => {
                let lower = if self.forest[from.index()].to == to { from } else { to };
                self.forest[lower.index()].to = Node::NONE;
            }
            Undo::Union { moved, weight } => {
                let kept = self.root(moved);
                self.classes[kept.index()].weight = weight;
                self.swap_successors(moved, kept);
                self.relabel(moved, moved);
            }
            Undo::Distincts(root, bits) => self.classes[root.index()].distincts = bits,
            Undo::Application { index, was_active } => {
                self.applications[index as usize].active = was_active;
            }
            Undo::Equality(index) => self.equalities[index as usize].active ^= true,
            Undo::Splice(left, right) => self.splice(left, right),
            Undo::Refute(index) => self.unrefute(index),
            Undo::Holds(index) => self.equalities[index as usize].true_since = apart::NEVER,
            Undo::Attach(item) => self.unattached.push(item),
        }
    }
}
