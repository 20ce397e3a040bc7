//! Small certificates that ask for enormous terms, numbers, slots and circuits. Each must be
//! refused, with a reason, by a checker that has 1 GiB of address space.

use probant_format::certificate::{self, HEADER};
use probant_format::{ClauseId, Number, Op, Rule, Sort, Step, Symbol, Term};
use probant_tests::{Sandbox, checker};

const SCRIPT: &str = "(declare-const w (_ BitVec 1024)) (declare-const v (_ BitVec 1048576))
    (check-sat)";

#[derive(Default)]
struct Steps {
    body: Vec<u8>,
    terms: usize,
    slots: u32,
}

impl Steps {
    fn introduce(&mut self, step: Step) -> Term {
        certificate::encode(&step, &mut self.body);
        self.terms += 1;
        Term::at(self.terms)
    }

    fn term(&mut self, op: Op, args: &[Term]) -> Term {
        self.introduce(Step::Term { op, args: args.into() })
    }

    fn symbol(&mut self, number: u32) -> Term {
        self.term(Op::Apply(Symbol(number)), &[])
    }

    fn wide(&mut self, value: u16) -> Term {
        self.introduce(Step::BitVector {
            width: Sort::MAX_WIDTH,
            value: value.to_le_bytes().into(),
        })
    }

    fn derive(&mut self, rule: Rule) {
        certificate::encode(&Step::Derive { slot: ClauseId(self.slots), rule }, &mut self.body);
        self.slots += 1;
    }

    fn blast(&mut self, op: Op, args: &[Term]) {
        let terms = vec![self.term(op, args)];
        self.derive(Rule::Blast { terms, units: Vec::new() });
    }
}

fn is_refused(problem: &str, reason: &str, write: impl FnOnce(&mut Steps)) {
    let (mut steps, mut file) = (Steps::default(), HEADER.to_vec());
    write(&mut steps);
    certificate::write_frame(&mut file, &steps.body).unwrap();
    file_is_refused(problem, reason, &file);
}

fn file_is_refused(problem: &str, reason: &str, file: &[u8]) {
    assert!(file.len() < 1 << 17, "{} bytes", file.len());
    let sandbox = Sandbox::default();
    sandbox.write("problem", problem);
    sandbox.write("proof", file);
    let capped = "ulimit -v 1048576 && exec \"$0\" problem proof";
    let run = sandbox.run("sh".as_ref(), &["-c", capped, checker().to_str().unwrap()], "");
    assert!(run.code == Some(1) && run.stdout.contains(reason), "{run:?}");
}

#[test]
fn a_word_that_doubles() {
    is_refused(SCRIPT, "width", |steps| {
        (0..60).fold(steps.symbol(0), |word, _| steps.term(Op::Concat, &[word, word]));
    });
}

#[test]
fn a_distant_slot_or_variable() {
    is_refused(SCRIPT, "neither free nor", |steps| {
        steps.slots = u32::MAX - 1;
        steps.derive(Rule::Rup { clause: vec![Term::TRUE], hints: Vec::new() });
    });
    is_refused("p cnf 1 1\n1 0\n", "beyond the limit", |steps| {
        steps.derive(Rule::Rup { clause: vec![Term(u32::MAX)], hints: Vec::new() });
    });
}

#[test]
fn a_multiplier_of_a_million_bits() {
    is_refused(SCRIPT, "too large", |steps| {
        let word = steps.symbol(1);
        steps.blast(Op::BvMul, &[word, word]);
    });
}

#[test]
#[ignore = "fills the checker's memory allowance"]
fn many_large_circuits() {
    is_refused(SCRIPT, "memory", |steps| {
        (0..50).fold(steps.symbol(0), |word, _| {
            let other = steps.term(Op::BvNeg, &[word]);
            steps.blast(Op::BvMul, &[word, other]);
            other
        });
    });
}

#[test]
#[ignore = "fills the checker's memory allowance"]
fn the_largest_circuit_when_the_allowance_is_nearly_used_up() {
    let fill = |steps: &mut Steps| {
        (0..4).fold(steps.symbol(1), |word, _| {
            steps.blast(Op::Bit(0), &[word]);
            steps.term(Op::BvNot, &[word])
        })
    };
    is_refused(SCRIPT, "memory", |steps| {
        let mut word = fill(steps);
        let leaves = [(); 7].map(|()| {
            word = steps.term(Op::BvNot, &[word]);
            word
        });
        steps.blast(Op::BvXor, &leaves);
    });
    is_refused(SCRIPT, "memory", |steps| {
        fill(steps);
        let word = steps.symbol(0);
        let other = steps.term(Op::BvNot, &[word]);
        steps.blast(Op::BvAdd, &[word, other].repeat(1360));
    });
}

#[test]
#[ignore = "fills the checker's memory allowance"]
fn many_quadratic_clauses() {
    is_refused(SCRIPT, "memory", |steps| {
        let number = |n| Step::Number { sort: Sort::INT, value: Number::Integer(n) };
        for round in 0..6 {
            let args = Vec::from_iter((0..2048).map(|n| steps.introduce(number(2048 * round + n))));
            let term = steps.term(Op::Distinct, &args);
            steps.derive(Rule::Define { term, index: 0 });
        }
    });
}

#[test]
#[ignore = "fills the checker's memory allowance"]
fn many_copies_of_a_long_clause() {
    is_refused(SCRIPT, "memory", |steps| {
        let term = steps.term(Op::And, &[Term::TRUE; 30_000]);
        (0..10_000).for_each(|_| steps.derive(Rule::Define { term, index: 30_000 }));
    });
}

#[test]
fn a_sum_of_many_wide_constants() {
    is_refused(SCRIPT, "too large", |steps| {
        let ones = [vec![0; (1 << 16) - 1], vec![1]].concat().into();
        let word = steps.introduce(Step::BitVector { width: Sort::MAX_WIDTH, value: ones });
        let term = steps.term(Op::BvAdd, &[word; 60_000]);
        steps.derive(Rule::Evaluate { term });
    });
}

#[test]
fn a_sum_of_many_long_fractions() {
    const UNKNOWNS: u32 = 8;
    let declarations: String = (0..UNKNOWNS).map(|n| format!("(declare-const i{n} Int)")).collect();
    is_refused(&(declarations + "(check-sat)"), "too large", |steps| {
        // Each unknown is divided again and again by a number of its own.
        let summand = |n: u32| {
            let (numerator, denominator) = (Box::new([1]), [vec![n as u8], vec![7; 1000]].concat());
            let value = Number::Big { negative: false, numerator, denominator: denominator.into() };
            let factor = steps.introduce(Step::Number { sort: Sort::REAL, value });
            let unknown = steps.symbol(n);
            let real = steps.term(Op::ToReal, &[unknown]);
            (0..1000).fold(real, |product, _| steps.term(Op::Mul, &[factor, product]))
        };
        let summands = Vec::from_iter((0..UNKNOWNS).map(summand));
        let sum = steps.term(Op::Add, &summands);
        let clause = vec![steps.term(Op::Le, &[sum, summands[0]])];
        let multipliers = vec![Number::Integer(1)];
        steps.derive(Rule::Farkas { clause, units: Vec::new(), multipliers });
    });
}

#[test]
#[ignore = "fills the checker's memory allowance"]
fn many_wide_values() {
    is_refused(SCRIPT, "memory", |steps| {
        for value in 0..4_000 {
            let word = steps.wide(value);
            let term = steps.term(Op::BvNot, &[word]);
            steps.derive(Rule::Evaluate { term });
        }
    });
}

#[test]
#[ignore = "fills the checker's memory allowance"]
fn many_models_that_leave_most_variables_out() {
    let models: String = (1..40).map(|variable| format!("v {variable} 0\n")).collect();
    file_is_refused("p cnf 67108864 0\n", "memory", models.as_bytes());
}

/// Members of a gzip file are read one after another, so a small one can be repeated.
#[test]
fn a_compressed_step_without_end() {
    let packed = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        std::io::Write::write_all(&mut encoder, text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    for (start, repeated) in [("2 1 0", " 1"), ("2 1 0", " -1"), ("2", " 1"), ("2 d", " 1")] {
        let file = [packed(start), packed(&repeated.repeat(1 << 20)).repeat(30)].concat();
        file_is_refused("p cnf 1 1\n1 0\n", "the step is too long", &file);
    }
}
