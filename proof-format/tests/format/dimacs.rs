use probant_format::Term;
use probant_format::dimacs::{Cnf, Error, Fault, MAX_VARIABLE, Warning, read};
use sha2::{Digest, Sha256};

fn clauses(cnf: &Cnf) -> Vec<Vec<i64>> {
    let number =
        |literal: &Term| literal.index() as i64 * if literal.is_negated() { -1 } else { 1 };
    cnf.clauses().map(|clause| clause.iter().map(number).collect()).collect()
}

fn cnf(text: &str) -> Cnf {
    read(text.as_bytes()).unwrap()
}

#[test]
fn layout_changes_neither_clauses_nor_digest() {
    let plain = cnf("p cnf 30 2\n1 -2 0\n30 0\n");
    assert_eq!(clauses(&plain), [vec![1, -2], vec![30]]);
    assert_eq!((plain.variables(), plain.clause_count(), plain.literal_count()), (30, 2, 3));
    for text in [
        &b"p cnf 30 2\r\n1 -2 0\r\n30 0\r\n"[..],
        b"c first\rp cnf 30 2\rc 5 0\r1 -2 0\r30 0",
        b"\n  p\tcnf\t30  2 \n1\n\t-2\nc inside caf\xe9\n0 30 0 c after",
        b"p cnf 30 2\n1 -2 0\n030 0\n%\n0\n\n",
        b"p cnf 30 2\n1 -2 0\n30 0\n%",
    ] {
        let other = read(text).unwrap();
        assert!(other.warnings().is_empty());
        assert_eq!((clauses(&other), other.digest()), (clauses(&plain), plain.digest()));
    }
}

#[test]
fn clauses_are_kept_as_written() {
    let read = cnf("p cnf 2 3\n1 1 0 2 -2 0 0");
    assert_eq!(clauses(&read), [vec![1, 1], vec![2, -2], vec![]]);
    assert_eq!(cnf("p cnf 0 0").clause_count(), 0);
}

#[test]
fn the_digest_is_as_documented() {
    let long = cnf(&format!("p cnf 3 3000\n{}", "1 -3 0\n".repeat(3000)));
    let words = [vec![3u32], [2, 7, 0].repeat(3000)].concat();
    let bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    assert_eq!(long.digest(), <[u8; 32]>::from(Sha256::digest(bytes)));
}

#[test]
fn a_body_larger_than_its_header_gets_warnings() {
    let read = cnf("p cnf 1 1\n1 0\n-5 4 0\n");
    let clauses = Warning::ExtraClauses { declared: 1, found: 2 };
    assert_eq!(read.warnings(), [clauses, Warning::ExtraVariables { declared: 1, found: 5 }]);
    assert_eq!((read.variables(), read.clause_count()), (5, 2));
}

#[test]
fn errors_have_a_place_and_a_cause() {
    let missing = |declared| Fault::MissingClauses { declared, found: 1 };
    for (text, line, column, fault) in [
        ("1 2 0\n", 1, 1, Fault::Header),
        ("c only a comment\n", 2, 1, Fault::Header),
        ("p dnf 1 1\n1 0\n", 1, 2, Fault::Header),
        ("p cnf 1\n1 0\n", 1, 8, Fault::Header),
        ("p cnf -1 1\n", 1, 7, Fault::Header),
        ("p cnf 67108865 0\n", 1, 7, Fault::Variable),
        ("p cnf 2 1\r\n1 x 0\r\n", 2, 3, Fault::Literal),
        ("p cnf 2 1\r\r1 2-1 0", 3, 3, Fault::Literal),
        ("p cnf 2 1\n1 - 2 0", 2, 3, Fault::Literal),
        ("p cnf 2 1\n1 -0", 2, 3, Fault::Literal),
        ("p cnf 2 1\n-18446744073709551617 0", 2, 1, Fault::Variable),
        ("p cnf 2 1\n1 2", 2, 4, Fault::OpenClause),
        ("p cnf 2 1\n1 0 2\n%\n0\n", 3, 1, Fault::OpenClause),
        ("p cnf 2 2\n1 0\n", 3, 1, missing(2)),
        ("p cnf 2 99999999999999\n1 0\n", 3, 1, missing(99999999999999)),
        ("p cnf 2 1\n1 0\n%\n-1 0\n", 4, 1, Fault::Trailer),
    ] {
        assert_eq!(read(text.as_bytes()).unwrap_err(), Error { line, column, fault }, "{text:?}");
    }
    assert_eq!(cnf("p cnf 1 1\n67108864 0").variables(), MAX_VARIABLE);
}

#[test]
fn no_prefix_passes_for_a_smaller_problem() {
    let text = b"p cnf 120 12\n1 -20 0\n100 0\n0\n3 0 4 0 5 0 6 0 7 0 8 0 9 0 10 0\n-120 10 0";
    assert!(read(text).is_ok());
    assert!((0..text.len()).all(|length| read(&text[..length]).is_err()));
}

#[test]
fn printed_clauses_are_read_back() {
    fn property(mut given: Vec<Vec<i16>>) -> bool {
        given.iter_mut().for_each(|clause| clause.retain(|&literal| literal != 0));
        let line = |clause: &Vec<i16>| clause.iter().map(|l| format!("{l} ")).collect::<String>();
        let body: String = given.iter().map(|clause| line(clause) + "0\n").collect();
        let read = clauses(&cnf(&format!("p cnf 32768 {}\n{body}", given.len())));
        read.len() == given.len()
            && read
                .iter()
                .zip(given)
                .all(|(a, b)| a.iter().copied().eq(b.into_iter().map(i64::from)))
    }
    crate::holds(property as fn(_) -> _);
}
