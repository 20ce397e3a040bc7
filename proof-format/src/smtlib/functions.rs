//! What it means to apply a name of the script: which of its meanings fits, at which sorts, and
//! the symbols that are declared on the way.

use super::context::Family;
use super::convert::Unfolder;
use super::entries::{Body, Meaning, Role};
use super::extensions::Set;
use super::fault::{Error, Fault, Read};
use super::generic::{Bindings, is_parameter, operands, sorts_in, subterms, with_parts};
use super::state::Reader;
use crate::{Declaration, Op, Sort, SortError, Symbol, Term};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most instances of one schema that a query adds.
const MAX_INSTANCES: usize = 1 << 10;

/// The position of a meaning among the names, and the sorts for its parameters.
type Choice = (usize, Bindings);

impl Reader<'_, '_> {
    /// Applies the name at `position`. `wanted` is the result's sort, if the script states it.
    pub fn call(&mut self, position: usize, args: &mut [Term], wanted: Option<Sort>) -> Read<Term> {
        let names = &self.context.functions;
        let is_generic = matches!(names.meaning(position), Meaning::Generic(_));
        let (position, bindings) = match is_generic || names.is_overloaded(position) {
            true => self.choose(position, args, wanted)?,
            false => (position, Bindings::default()),
        };
        let mut unfolder = Unfolder { terms: self.terms, real_logic: self.context.real_logic };
        Ok(match self.context.functions.meaning(position) {
            &Meaning::Function(symbol) => unfolder.call(symbol, args)?,
            Meaning::Macro(parameters, body) => {
                unfolder.fit(args, parameters)?;
                self.expander.expand(self.terms, *body, args)?
            }
            Meaning::Generic(generic) => {
                let sorts = generic.parameters.iter().chain([&generic.result]);
                let sorts = sorts.map(|&sort| bindings.instance(unfolder.terms, sort));
                let sorts: Box<[Sort]> = sorts.collect::<Read<_>>()?;
                unfolder.fit(args, &sorts[..args.len()])?;
                let op = match generic.body {
                    Body::Construct(constructor) => Op::Construct(sorts[args.len()], constructor),
                    Body::Field(constructor, field) => Op::Field(constructor, field),
                    Body::Declared(origin) => {
                        let name = self.context.functions.name(position).into();
                        Op::Apply(self.member(Family::Generic(origin), name, sorts)?)
                    }
                    Body::Defined(body) => {
                        let body = self.instance(body, &bindings)?;
                        return self.expander.expand(self.terms, body, args);
                    }
                };
                self.terms.make(op, args)?
            }
            &Meaning::Operator(own) if !args.is_empty() => unfolder.operator(own, args)?,
            Meaning::Constant(_, term) | Meaning::Term(term) | Meaning::Label(term) => *term,
            Meaning::Unreadable(fault) => return Err(Fault::clone(fault)),
            Meaning::Operator(_) | Meaning::Local(..) => return Err(SortError::Arguments.into()),
        })
    }

    /// The one meaning that fits exactly, or else with conversions, or else the theory's. No
    /// conversion is tried if a meaning could not be read, since that one may fit exactly.
    fn choose(&self, newest: usize, args: &[Term], wanted: Option<Sort>) -> Read<Choice> {
        let names = &self.context.functions;
        let all = || names.overloads(newest).map(|at| (at, names.meaning(at)));
        let unreadable = all().find(|(_, meaning)| matches!(meaning, Meaning::Unreadable(_)));
        for converts in [false, unreadable.is_none()] {
            let mut fitting = all().filter_map(|(at, _)| self.fit(at, args, wanted, converts));
            match (fitting.next(), fitting.next()) {
                (Some(only), None) => return Ok(only),
                (Some(_), _) => return Err(Fault::malformed("several of its declarations fit")),
                _ => {}
            }
        }
        let operator = all().find(|(_, meaning)| matches!(meaning, Meaning::Operator(_)));
        Ok((unreadable.or(operator).ok_or(SortError::Arguments)?.0, Bindings::default()))
    }

    fn fit(&self, at: usize, args: &[Term], wanted: Option<Sort>, loose: bool) -> Option<Choice> {
        let (terms, meaning) = (&*self.terms, self.context.functions.meaning(at));
        let (parameters, result) = meaning.signature(terms)?;
        let converts = |from: Sort, to: Sort| {
            loose && to.is_arithmetic() && (from == Sort::INT || self.context.real_logic)
        };
        let mut bindings = Bindings::default();
        let is_wanted = |wanted| bindings.unify(terms, result, wanted) || converts(result, wanted);
        (parameters.len() == args.len() && wanted.is_none_or(is_wanted)).then_some(())?;
        // An integer may stand for a real, so it is the last to decide a parameter.
        let pairs = || parameters.iter().copied().zip(args.iter().map(|&arg| terms.sort(arg)));
        for (parameter, sort) in pairs().filter(|pair| pair.1 != Sort::INT).chain(pairs()) {
            let is_exact = bindings.unify(terms, parameter, sort);
            (is_exact || converts(sort, bindings.get(parameter).unwrap_or(parameter)))
                .then_some(())?;
        }
        // As in Z3, a constructor needs no `as` if the script has spelt only one sort that fits.
        let count = terms.datatype(result).map_or(0, |datatype| datatype.parameters as usize);
        let body = if let Meaning::Generic(generic) = meaning { Some(generic.body) } else { None };
        if matches!(body, Some(Body::Construct(_))) && bindings.0.len() < count {
            let fits = |sort: &&Sort| bindings.clone().unify(terms, result, **sort);
            if let [&only] = Vec::from_iter(self.context.spelt.iter().filter(fits))[..] {
                bindings.unify(terms, result, only);
            }
        }
        Some((at, bindings))
    }

    /// The constructor or selector of `subject`'s datatype among the meanings of a name.
    pub fn part(&self, newest: usize, subject: Term) -> Option<Body> {
        let (terms, names) = (&*self.terms, &self.context.functions);
        names.overloads(newest).find_map(|at| {
            let Meaning::Generic(generic) = names.meaning(at) else { return None };
            let whole = match generic.body {
                Body::Construct(_) => generic.result,
                Body::Field(..) => generic.parameters[0],
                Body::Declared(_) | Body::Defined(_) => return None,
            };
            Bindings::default().unify(terms, whole, terms.sort(subject)).then_some(generic.body)
        })
    }

    /// The symbol of a family at these sorts, the result last.
    fn member(&mut self, family: Family, name: Box<[u8]>, sorts: Box<[Sort]>) -> Read<Symbol> {
        let key = (family, sorts);
        if let Some(&(symbol, _)) = self.context.members.get(&key) {
            return Ok(symbol);
        }
        let is_fixed = !matches!(family, Family::Generic(_));
        if self.local.is_apart || self.local.mentions_parameter && is_fixed {
            return Err(Fault::unsupported(&name));
        }
        let (&result, parameters) = key.1.split_last().expect("there is a result");
        let symbol =
            self.terms.declare(Declaration { name, parameters: parameters.into(), result });
        let depth = if self.context.global_declarations { 0 } else { self.context.depth };
        self.context.members.insert(key, (symbol, depth));
        Ok(symbol)
    }

    /// `root` with its sort parameters replaced, and without hints.
    fn instance(&mut self, root: Term, bindings: &Bindings) -> Read<Term> {
        let mut images = FxHashMap::<Term, Term>::default();
        for term in subterms(self.terms, [root]) {
            let image = |arg: Term| images[&arg.positive()].negated_if(arg.is_negated());
            let (mut op, args) =
                (self.terms.op(term), Vec::from_iter(operands(self.terms, term).map(image)));
            self.expander.spend(args.len().max(2))?;
            if let Some(sort) = op.sort_mut() {
                *sort = bindings.instance(self.terms, *sort)?;
            }
            if let Op::Apply(symbol) = &mut op
                && let Ok(at) = self.context.members.binary_search_by_key(symbol, |_, it| it.0)
            {
                let (family, sorts) = self.context.members.get_index(at).expect("it was found").0;
                let sorts = sorts.iter().map(|&sort| bindings.instance(self.terms, sort));
                let sorts = sorts.collect::<Read<_>>()?;
                let name =
                    self.terms.declaration(*symbol).ok_or(SortError::UnknownSymbol)?.name.clone();
                *symbol = self.member(*family, name, sorts)?;
            }
            let is_constant = self.terms.is_constant(term);
            images.insert(term, if is_constant { term } else { self.terms.make(op, &args)? });
        }
        Ok(images[&root.positive()].negated_if(root.is_negated()))
    }

    /// Z3's `(_ partial-order index)`: for each sort, some relation with the three axioms.
    pub fn partial_order(&mut self, index: u32, args: &[Term]) -> Read<Term> {
        let (sort, known) = (self.terms.sort(args[0]), self.context.members.len());
        let (name, sorts) = (b"partial-order"[..].into(), [sort, sort, Sort::BOOL].into());
        let order = Op::Apply(self.member(Family::PartialOrder(index), name, sorts)?);
        if self.context.members.len() > known {
            let mut make = |op, args: &[Term]| self.terms.make(op, args).expect("the sorts fit");
            let [x, y, z] = [0, 1, 2].map(|at| make(Op::Variable(sort, at), &[]));
            let pairs = [[x, x], [x, y], [y, x], [y, z], [x, z]];
            let [xx, xy, yx, yz, xz] = pairs.map(|pair| make(order, &pair));
            let same = make(Op::Eq, &[x, y]);
            let [cycle, gap] = [[xy, yx, !same], [xy, yz, !xz]].map(|all| make(Op::And, &all));
            for parts in [&[x, xx][..], &[x, y, !cycle], &[x, y, z, !gap]] {
                let axiom = make(Op::Forall(parts.len() as u32 - 1), parts);
                self.context.add_axiom(Ok(axiom), Role::Implied);
            }
        }
        Ok(self.terms.make(order, args)?)
    }

    /// cvc5's universe: for each sort of sets, some set that holds all declared ones.
    pub fn universe(&mut self, sort: Sort) -> Read<Term> {
        self.unfolder().empty_set(sort)?;
        let symbol = self.member(Family::Universe, b"set.universe"[..].into(), [sort].into())?;
        Ok(self.terms.make(Op::Apply(symbol), &[])?)
    }

    /// Asserts what follows at a query from schemas and universes, unless it is asserted already.
    /// What cannot be made is left out, which never leads to `sat`: a schema bars it.
    pub fn complete(&mut self) -> Read<()> {
        let mut implied = IndexSet::new();
        if self.context.sort_parameters > 0 {
            let _ = self.instantiate_schemas(&mut implied);
        }
        let universes = self.context.members.keys().filter(|key| key.0 == Family::Universe);
        for sort in Vec::from_iter(universes.map(|key| key.1[0])) {
            for at in 0..self.context.functions.len() {
                let meaning = self.context.functions.meaning(at);
                if let Meaning::Constant(_, set) = *meaning
                    && self.terms.sort(set) == sort
                {
                    let sets = [set, self.universe(sort)?];
                    implied.insert((self.unfolder().set(Set::Subset, &sets)?, None));
                } else if let Meaning::Constant(..) | Meaning::Function(_) | Meaning::Generic(_) =
                    meaning
                    && let Some((_, result)) = meaning.signature(self.terms)
                    && (with_parts(self.terms, [result]).into_iter())
                        .any(|part| Bindings::default().unify(self.terms, part, sort))
                    && self.context.refusals.is_empty()
                {
                    // cvc5 puts these sets in the universe too, and no axiom here does.
                    let reason = Error::unplaced("'set.universe' is read for constant sets only");
                    self.context.assert(Err(reason), None, Role::Implied);
                }
            }
        }
        if !implied.is_empty() {
            let live = self.context.assertions.iter().filter(|live| live.role == Role::Implied);
            let live = FxHashSet::from_iter(live.map(|it| (it.term, it.name.clone())));
            implied.retain(|(formula, name)| !live.contains(&(Some(*formula), name.clone())));
        }
        implied.into_iter().for_each(|it| self.context.assert(Ok(it.0), it.1, Role::Implied));
        Ok(())
    }

    /// Gives each schema's parameters, in every way, the sorts that the script's formulas use.
    fn instantiate_schemas(&mut self, found: &mut IndexSet<(Term, Option<Box<[u8]>>)>) -> Read<()> {
        let (mut schemas, mut roots) = (Vec::new(), self.context.assumptions.clone());
        for assertion in &self.context.assertions {
            match assertion.role {
                Role::Schema(formula) => schemas.push((formula, assertion.name.clone())),
                Role::Implied => {}
                Role::Stated | Role::Recursive { .. } => roots.extend(assertion.term),
            }
        }
        roots.extend(schemas.iter().map(|schema| schema.0));
        let mut sorts = sorts_in(self.terms, roots);
        sorts.retain(|&sort| Bindings::default().instance(self.terms, sort).is_ok());
        for (formula, name) in schemas {
            let mut parameters = sorts_in(self.terms, [formula]);
            parameters.retain(|&sort| is_parameter(self.terms, sort));
            let count = sorts.len().saturating_pow(parameters.len() as u32);
            for mut code in 0..count.min(MAX_INSTANCES) {
                let mut bindings = Bindings::default();
                for &parameter in &parameters {
                    bindings.0.push((parameter, sorts[code % sorts.len()]));
                    code /= sorts.len();
                }
                found.insert((self.instance(formula, &bindings)?, name.clone()));
            }
        }
        Ok(())
    }
}
