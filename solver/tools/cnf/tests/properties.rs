//! The driver against brute force, and the DRAT elaborator against a naive forward checker.

use probant_cnf::{Answer, Deletions, Request, check_foreign, solve};
use probant_format::dimacs;
use probant_import::lrat::Scanner;
use quickcheck::{Gen, QuickCheck};
use std::collections::BTreeSet;
use std::io::Cursor;
use std::sync::Arc;

type Clause = Vec<i32>;

const VARIABLES: i32 = 7;

fn for_seeds(cases: u64, property: fn(u64)) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 1))
        .tests(cases)
        .max_tests(cases)
        .quickcheck(property);
}

/// It may repeat a literal or be a tautology.
fn random_clause(rng: &mut fastrand::Rng, variables: i32) -> Clause {
    let length = [1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4][rng.usize(..16)];
    (0..length).map(|_| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 }).collect()
}

fn random_problem(rng: &mut fastrand::Rng) -> Vec<Clause> {
    (0..rng.usize(12..40)).map(|_| random_clause(rng, VARIABLES)).collect()
}

fn line(clause: &[i32]) -> String {
    clause.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0\n"
}

fn text(problem: &[Clause]) -> Vec<u8> {
    let body: String = problem.iter().map(|clause| line(clause)).collect();
    format!("p cnf {VARIABLES} {}\n{body}", problem.len()).into_bytes()
}

fn models(problem: &[Clause]) -> BTreeSet<String> {
    let model = |bits: i32| {
        (1..=VARIABLES).map(|v| if bits >> (v - 1) & 1 == 1 { v } else { -v }).collect()
    };
    let satisfies =
        |model: &Clause| problem.iter().all(|clause| clause.iter().any(|l| model.contains(l)));
    (0..1 << VARIABLES).map(model).filter(satisfies).map(|model| line(&model)).collect()
}

fn accepts(problem: &[Clause], proof: &[u8], deletions: Deletions) -> Result<(), String> {
    let cnf = Arc::new(dimacs::read(&text(problem)).unwrap());
    let mut scanner = Scanner::new(Cursor::new(proof.to_vec())).unwrap();
    check_foreign(cnf, &mut scanner, deletions).map(drop).map_err(|error| error.to_string())
}

fn is_rup(clauses: &[Clause], lemma: &[i32]) -> bool {
    // Sets of literals as bits, the negative ones in the upper half.
    let bit = |&literal: &i32| 1u32 << if literal > 0 { literal } else { 16 - literal };
    let set = |clause: &[i32]| clause.iter().fold(0, |set, literal| set | bit(literal));
    let (clauses, mut falsified) = (Vec::from_iter(clauses.iter().map(|c| set(c))), set(lemma));
    loop {
        let known = falsified;
        for clause in &clauses {
            match (clause & !falsified).count_ones() {
                0 => return true,
                1 => falsified |= (clause & !falsified).rotate_left(16),
                _ => {}
            }
        }
        if falsified == known {
            return falsified & falsified.rotate_left(16) != 0;
        }
    }
}

fn is_rat(clauses: &[Clause], lemma: &[i32]) -> bool {
    clauses.iter().filter(|other| other.contains(&-lemma[0])).all(|other| {
        let rest = other.iter().filter(|&&literal| literal != -lemma[0]);
        is_rup(clauses, &lemma.iter().chain(rest).copied().collect::<Clause>())
    })
}

/// A proof with deletions and RAT steps on new variables, valid on the strict reading, and whether
/// it got as far as a conflict.
fn random_proof(rng: &mut fastrand::Rng, problem: &[Clause]) -> (String, bool) {
    let (mut live, mut proof) = (problem.to_vec(), String::new());
    for _ in 0..120 {
        if is_rup(&live, &[]) {
            return (proof + "0\n", true);
        }
        let mut lemma = random_clause(rng, VARIABLES + 2);
        lemma.truncate(rng.usize(1..4));
        if rng.usize(..12) == 0 && !live.is_empty() {
            proof += &format!("d {}", line(&live.swap_remove(rng.usize(..live.len()))));
        } else if is_rup(&live, &lemma) || is_rat(&live, &lemma) {
            proof += &line(&lemma);
            live.push(lemma);
        }
    }
    (proof, is_rup(&live, &[]))
}

#[test]
fn enumeration_finds_exactly_the_models() {
    for_seeds(80, |seed| {
        let problem = random_problem(&mut fastrand::Rng::with_seed(seed));
        let (request, mut out) =
            (Request { max_models: Some(u64::MAX), ..Request::default() }, Vec::new());
        let answer = solve("random", text(&problem), &request, None, &mut out).unwrap();
        let out = String::from_utf8(out).unwrap();
        let mut found: Vec<_> =
            out.split_inclusive('\n').filter_map(|line| line.strip_prefix("v ")).collect();
        found.sort_unstable();
        assert_eq!(found, Vec::from_iter(models(&problem)));
        assert_eq!(answer, if found.is_empty() { Answer::Unsat } else { Answer::Sat });
    });
}

#[test]
fn exported_proofs_are_accepted_and_exist_only_for_refutations() {
    for_seeds(80, |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut problem, folder) = (random_problem(&mut rng), tempfile::tempdir().unwrap());
        problem.extend((rng.usize(..20) == 0).then(Clause::new));
        let [drat, lrat] = ["drat", "lrat"].map(|name| Some(folder.path().join(name)));
        let request = Request { drat, lrat, binary: rng.bool(), ..Request::default() };
        let answer = solve("random", text(&problem), &request, None, &mut Vec::new()).unwrap();
        for path in [request.drat, request.lrat].into_iter().flatten() {
            assert_eq!(path.exists(), answer == Answer::Unsat);
            if let Ok(proof) = std::fs::read(path) {
                assert_eq!(accepts(&problem, &proof, Deletions::Strict), Ok(()));
            }
        }
    });
}

#[test]
fn drat_agrees_with_a_naive_forward_checker() {
    for_seeds(250, |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let problem: Vec<Clause> = std::iter::repeat_with(|| random_clause(&mut rng, VARIABLES))
            .filter(|clause| clause.len() > 2)
            .take(48)
            .collect();
        let (proof, is_complete) = random_proof(&mut rng, &problem);
        let strict = accepts(&problem, proof.as_bytes(), Deletions::Strict);
        assert_eq!(strict.is_ok(), is_complete, "{strict:?}\n{problem:?}\n{proof}");
        if let Err(why) = accepts(&problem, proof.as_bytes(), Deletions::Lenient) {
            assert!(!why.contains("the checker refused"), "{why}\n{problem:?}\n{proof}");
        }
    });
}

#[test]
fn random_steps_never_refute_a_satisfiable_problem() {
    for_seeds(200, |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let problem = random_problem(&mut rng);
        let proof: String =
            (0..30).map(|_| line(&random_clause(&mut rng, VARIABLES + 1))).collect();
        match accepts(&problem, proof.as_bytes(), Deletions::Lenient) {
            Ok(()) => assert!(models(&problem).is_empty()),
            Err(why) => assert!(!why.contains("the checker refused"), "{why}"),
        }
    });
}

#[test]
fn a_one_step_binary_lrat_proof_is_not_mistaken_for_drat() {
    let mut problem = vec![vec![1, 2]; 49];
    problem.extend([vec![3], vec![-3]]);
    assert_eq!(accepts(&problem, b"a\x68\0\x64\x66\0", Deletions::Lenient), Ok(()));
}
