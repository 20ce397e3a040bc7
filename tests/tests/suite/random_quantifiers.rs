//! Random quantified scripts: over small sorts against brute force, and over all against Z3.
//!
//! Variables take few names, which constants have too, so that shadowing and capture are common.

use fastrand::Rng;
use probant_tests::{Sandbox, certified, solver};
use std::path::Path;

/// The text of an operator with a `?` for each argument, and the sorts of the result and of those.
type Form = (&'static str, &'static str);

const CONNECTIVES: &[Form] = &[
    ("(and ? ?)", "BBB"),
    ("(or ? ?)", "BBB"),
    ("(not ?)", "BB"),
    ("(= ? ?)", "BBB"),
    ("(=> ? ?)", "BBB"),
];
const ELEMENTS: &[Form] = &[
    ("(= ? ?)", "BUU"),
    ("(p ?)", "BU"),
    ("(r ? ?)", "BUU"),
    ("(f ?)", "UU"),
    ("(ite ? ? ?)", "UBUU"),
];
const INTEGERS: &[Form] = &[
    ("(<= ? ?)", "BII"),
    ("(< ? ?)", "BII"),
    ("(= ? ?)", "BII"),
    ("(distinct ? ? 2)", "BII"),
    ("(+ ? ?)", "III"),
    ("(- ? 1)", "II"),
    ("(* 2 ?)", "II"),
    ("(* (- 3) ?)", "II"),
    ("(div ? 2)", "II"),
    ("(mod ? 3)", "II"),
    ("(ite ? ? 0)", "IBI"),
];
const REALS: &[Form] = &[
    ("(<= ? ?)", "BRR"),
    ("(< ? ?)", "BRR"),
    ("(= ? ?)", "BRR"),
    ("(+ ? ?)", "RRR"),
    ("(- 1.0 ?)", "RR"),
    ("(/ ? 3.0)", "RR"),
    ("(ite ? ? 0.5)", "RBR"),
];
const CONVERSIONS: &[Form] = &[("(to_int ?)", "IR"), ("(to_real ?)", "RI")];
const FUNCTIONS: &[Form] =
    &[("(g ?)", "II"), ("(s ?)", "BI"), ("(select m ?)", "II"), ("(h ?)", "IU")];
const WORDS: &[Form] = &[
    ("(= ? ?)", "BWW"),
    ("(bvult ? ?)", "BWW"),
    ("(bvsle ? ?)", "BWW"),
    ("(bvadd ? ?)", "WWW"),
    ("(bvmul #x6 ?)", "WW"),
    ("(bvand ? ?)", "WWW"),
    ("(bvlshr ? ?)", "WWW"),
    ("(concat ((_ extract 2 0) ?) #b1)", "WW"),
];
/// Each sort by its letter, with the names of its constant and its variables.
const SORTS: [(u8, &str, [&str; 3]); 5] = [
    (b'B', "Bool", ["q", "t", "t"]),
    (b'U', "U", ["a", "u", "v"]),
    (b'I', "Int", ["i", "j", "k"]),
    (b'R', "Real", ["x", "y", "z"]),
    (b'W', "(_ BitVec 4)", ["w", "b", "c"]),
];
const DECLARATIONS: &str = "(declare-sort U 0) (declare-const q Bool) (declare-const a U)
    (declare-const i Int) (declare-const x Real) (declare-const w (_ BitVec 4)) (declare-fun f (U) U)
    (declare-fun p (U) Bool) (declare-fun r (U U) Bool) (declare-fun g (Int) Int)
    (declare-fun s (Int) Bool) (declare-fun h (U) Int) (declare-const m (Array Int Int))\n";

enum Expression {
    Name(&'static str),
    Apply(&'static str, Vec<Expression>),
    Quantifier(&'static str, &'static str, &'static str, Box<Expression>),
    Let(&'static str, Box<[Expression; 2]>),
}

struct Generator {
    rng: Rng,
    forms: Vec<Form>,
    scope: Vec<(u8, &'static str)>,
}

impl Generator {
    fn new(seed: u64, theories: &[&[Form]]) -> Generator {
        let forms = [&[CONNECTIVES], theories].concat().concat();
        let scope = SORTS.iter().map(|&(sort, _, names)| (sort, names[0])).collect();
        Generator { rng: Rng::with_seed(seed), forms, scope }
    }

    fn expression(&mut self, sort: u8, depth: u32) -> Expression {
        if sort == b'B' && depth > 2 && self.rng.u8(..5) < 3 {
            return self.binder(depth);
        }
        let fits = |form: &Form| {
            form.1.as_bytes()[0] == sort && (sort != b'B' || form.1.ends_with('B') == (depth > 2))
        };
        let forms = Vec::from_iter(self.forms.iter().copied().filter(fits));
        if depth == 0 || self.rng.u8(..10) < if sort == b'B' { 1 } else { 4 } {
            let names = Vec::from_iter(self.scope.iter().filter(|it| it.0 == sort));
            return Expression::Name(self.rng.choice(names).unwrap().1);
        }
        let (text, sorts) = self.rng.choice(forms).unwrap();
        // Now and then a quantifier is the condition of a term.
        let depth = if sort != b'B' && self.rng.u8(..12) == 0 { 3 } else { depth - 1 };
        Expression::Apply(text, sorts[1..].bytes().map(|it| self.expression(it, depth)).collect())
    }

    fn binder(&mut self, depth: u32) -> Expression {
        let letter = *self.rng.choice(&self.forms[3..]).unwrap().1.as_bytes().last().unwrap();
        let (_, sort, names) = SORTS.into_iter().find(|it| it.0 == letter).unwrap();
        let name = self.rng.choice(names).unwrap();
        let value = (self.rng.u8(..6) == 0).then(|| self.expression(letter, 1));
        self.scope.push((letter, name));
        let inner = depth - u32::from(self.rng.bool());
        let body = self.expression(b'B', inner);
        self.scope.pop();
        match value {
            Some(value) => Expression::Let(name, [value, body].into()),
            None => {
                let kind = self.rng.choice(["forall", "forall", "exists"]).unwrap();
                Expression::Quantifier(kind, name, sort, body.into())
            }
        }
    }

    fn assertions(&mut self) -> [Expression; 3] {
        [(); 3].map(|()| self.expression(b'B', 4))
    }
}

/// A structure in which `U` has one or two elements. Each symbol's table is some of the bits.
struct World {
    size: u32,
    bits: u32,
}

impl Expression {
    fn text(&self) -> String {
        match self {
            Expression::Name(name) => name.to_string(),
            Expression::Apply(form, args) => {
                let args = args.iter().map(Expression::text).chain([String::new()]);
                form.split('?').zip(args).map(|(piece, arg)| piece.to_string() + &arg).collect()
            }
            Expression::Quantifier(kind, name, sort, body) => {
                format!("({kind} (({name} {sort})) {})", body.text())
            }
            Expression::Let(name, parts) => {
                format!("(let (({name} {})) {})", parts[0].text(), parts[1].text())
            }
        }
    }

    fn value(&self, world: &World, scope: &[(&'static str, u32)]) -> u32 {
        let bit = |position: u32| world.bits >> position & 1;
        let under =
            |name, value, body: &Expression| body.value(world, &[&[(name, value)], scope].concat());
        match self {
            Expression::Name(name) => match scope.iter().find(|it| it.0 == *name) {
                Some(bound) => bound.1,
                None if *name == "q" => bit(0),
                None => bit(1) % world.size,
            },
            Expression::Let(name, parts) => under(*name, parts[0].value(world, scope), &parts[1]),
            Expression::Quantifier(kind, name, sort, body) => {
                let values =
                    (0..if *sort == "U" { world.size } else { 2 }).map(|it| under(*name, it, body));
                if *kind == "forall" { values.min() } else { values.max() }.unwrap()
            }
            Expression::Apply(form, args) => {
                let args = Vec::from_iter(args.iter().map(|arg| arg.value(world, scope)));
                match form[1..].split(' ').next().unwrap() {
                    "and" => args[0] & args[1],
                    "or" => args[0] | args[1],
                    "not" => 1 - args[0],
                    "=>" => u32::from(args[0] <= args[1]),
                    "=" => u32::from(args[0] == args[1]),
                    "ite" => args[2 - args[0] as usize],
                    "f" => bit(2 + args[0]) % world.size,
                    "p" => bit(4 + args[0]),
                    _ => bit(6 + 2 * args[0] + args[1]),
                }
            }
        }
    }
}

/// Asks after the first two assertions, after all three, and after the first and the last.
fn script(preamble: &str, assertions: &[Expression; 3]) -> String {
    let [first, second, third] =
        assertions.each_ref().map(|it| format!("(assert {})\n", it.text()));
    format!(
        "{DECLARATIONS}{preamble}\n{first}(push) {second}(check-sat) {third}(check-sat) (pop) {third}(check-sat)\n"
    )
}

#[test]
fn small_sorts_agree_with_brute_force() {
    let mut counts = [0, 0];
    for seed in 0..80 {
        let assertions = Generator::new(seed, &[ELEMENTS]).assertions();
        let (most, bound) = match seed % 4 {
            0 => (1, "(assert (forall ((u U) (v U)) (= u v)))"),
            _ => (2, "(assert (forall ((a U) (u U) (v U)) (not (distinct a u v))))"),
        };
        let expected = [&[0, 1][..], &[0, 1, 2], &[0, 2]].map(|positions| {
            let mut worlds =
                (1..=most).flat_map(|size| (0..1 << 10).map(move |bits| World { size, bits }));
            let is_sat = worlds
                .any(|world| positions.iter().all(|&at| assertions[at].value(&world, &[]) == 1));
            counts[usize::from(is_sat)] += 1;
            if is_sat { "sat" } else { "unsat" }
        });
        let script = script(bound, &assertions);
        assert_eq!(certified(&script, &[]), expected, "seed {seed}\n{script}");
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
#[ignore = "needs Z3"]
fn all_sorts_agree_with_z3() {
    // With the share of the queries, in percent, that must be decided within the limit of work.
    let families: [(&[&[Form]], usize); 7] = [
        (&[REALS], 100),
        (&[INTEGERS], 95),
        (&[INTEGERS, REALS, CONVERSIONS], 90),
        (&[WORDS], 100),
        (&[ELEMENTS], 95),
        (&[INTEGERS, &FUNCTIONS[..3]], 75),
        (&[INTEGERS, ELEMENTS, FUNCTIONS], 75),
    ];
    let (sandbox, scripts) = (Sandbox::default(), 30);
    for (family, (theories, share)) in families.into_iter().enumerate() {
        let mut decided = 0;
        for seed in 0..scripts {
            let script = script("", &Generator::new(seed as u64, theories).assertions());
            sandbox.write("p.smt2", &script);
            let own = sandbox.run(&solver(), &["p.smt2", "--rlimit", "200000"], "");
            let peer = sandbox.run(Path::new("z3"), &["p.smt2", "-t:100", "-T:2"], "");
            let case = format!("family {family}, seed {seed}: {own:?} {peer:?}\n{script}");
            assert!(own.code == Some(0) && own.lines().len() == 3, "{case}");
            for answers in own.lines().into_iter().zip(peer.lines()) {
                assert!(!matches!(answers, ("sat", "unsat") | ("unsat", "sat")), "{case}");
            }
            decided += own.lines().iter().filter(|&&answer| answer != "unknown").count();
        }
        println!("family {family}: {decided} of {} decided", 3 * scripts);
        assert!(100 * decided >= share * 3 * scripts, "family {family}: {decided}");
    }
}
