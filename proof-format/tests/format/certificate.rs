use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use probant_format::certificate::{self, Decoder, HEADER, MAX_FRAME, Malformed, ReadError, Reader};
use probant_format::{ClauseId, Function, Model, Number, Op, Rule, Sort, SortKind, Step, Symbol};
use probant_format::{Table, Term, Verdict};

fn encoded(step: &Step) -> Vec<u8> {
    let mut bytes = Vec::new();
    certificate::encode(step, &mut bytes);
    bytes
}

fn frames(bytes: &[u8]) -> Result<Vec<Vec<u8>>, ReadError> {
    let mut reader = Reader::new(bytes)?;
    std::iter::from_fn(|| reader.frame().map(|body| body.map(Vec::from)).transpose()).collect()
}

fn rules(numbers: &[u32], wide: i64) -> Vec<Rule> {
    let clause: Vec<Term> = numbers.iter().copied().map(Term).collect();
    let ids: Vec<ClauseId> = numbers.iter().copied().map(ClauseId).collect();
    let cases = ids.iter().map(|&id| (id, vec![id])).collect();
    let pairs = clause.iter().map(|&term| (term, term)).collect();
    let multipliers = vec![Number::Integer(wide), Number::Fraction(wide, wide as u64)];
    vec![
        Rule::Rup { clause: clause.clone(), hints: ids.clone() },
        Rule::Rat { clause: clause.clone(), hints: ids.clone(), cases },
        Rule::Assume { position: wide as u32 },
        Rule::Define { term: Term(wide as u32), index: wide as u64 },
        Rule::Farkas { clause: clause.clone(), units: ids.clone(), multipliers },
        Rule::Congruence { clause, units: ids, pairs },
        Rule::Evaluate { term: Term(wide as u32) },
    ]
}

#[test]
fn steps_are_decoded_as_they_were_encoded_and_no_prefix_is_a_step() {
    fn property(numbers: Vec<u32>, wide: i64, bytes: Vec<u8>) -> bool {
        let terms: Vec<Term> = numbers.iter().copied().map(Term).collect();
        let function = Function::Symbol(Symbol(wide as u32));
        let tables = vec![Table { function, rows: terms.clone(), default: Term::FALSE }];
        let slot = ClauseId(wide as u32);
        let verdicts = [
            Verdict::Unknown,
            Verdict::Sat(Model { tables }),
            Verdict::Unsat { clause: slot, core: numbers.clone() },
            Verdict::Assignment(bytes.iter().map(|byte| byte % 2 == 1).collect()),
        ];
        let mut steps = vec![
            Step::Delete(vec![slot]),
            Step::Term { op: Op::Extract { high: wide as u32, low: 300 }, args: terms },
            Step::Number { sort: Sort::REAL, value: Number::Integer(wide) },
            Step::BitVector { width: 70_000, value: bytes.into() },
            Step::Sort(SortKind::Declared { ordinal: 1, args: vec![Sort(wide as u32)] }),
            Step::Forget,
        ];
        steps.extend(verdicts.map(|verdict| Step::Verdict { digest: [wide as u8; 32], verdict }));
        steps.extend(rules(&numbers, wide).into_iter().map(|rule| Step::Derive { slot, rule }));
        let body: Vec<u8> = steps.iter().flat_map(encoded).collect();
        let mut rest = body.as_slice();
        let whole = steps.iter().all(|step| certificate::decode(&mut rest).as_ref() == Ok(step));
        let is_cut = |bytes: Vec<u8>| certificate::decode(&mut &bytes[..bytes.len() - 1]).is_err();
        whole && rest.is_empty() && steps.iter().map(encoded).all(is_cut)
    }
    crate::holds(property as fn(_, _, _) -> _);
}

#[test]
fn the_shortcuts_for_rup_steps_agree_with_bincode() {
    fn property(picks: Vec<u8>, damage: (usize, u8)) -> bool {
        let edges = [0, 250, 251, 255, 256, 65_535, 65_536, 1 << 24, u32::MAX];
        let numbers = Vec::from_iter(picks.iter().map(|&pick| edges[usize::from(pick) % 9]));
        let slot = ClauseId(numbers.last().copied().unwrap_or(3));
        let step = Step::Derive { slot, rule: rules(&numbers, 0).remove(0) };
        let mut bytes = bincode::serde::encode_to_vec(&step, bincode::config::standard()).unwrap();
        let encodes_alike = encoded(&step) == bytes;
        bytes.extend_from_within(..);
        let at = damage.0 % bytes.len();
        bytes[at] = damage.1;
        let (mut decoder, mut ours, mut theirs) = (Decoder::default(), &bytes[..], &bytes[..]);
        let decodes_alike = |_| {
            decoder.step(&mut ours).cloned() == certificate::decode(&mut theirs) && ours == theirs
        };
        encodes_alike && (0..3).all(decodes_alike)
    }
    crate::holds(property as fn(_, _) -> _);
}

#[test]
fn the_bytes_are_as_documented() {
    let rule = Rule::Rup { clause: vec![Term(5), Term(300)], hints: vec![ClauseId(70_000)] };
    let bytes = [0, 7, 0, 2, 5, 251, 44, 1, 1, 252, 112, 17, 1, 0];
    assert_eq!(encoded(&Step::Derive { slot: ClauseId(7), rule }), bytes);
    let value = Number::Fraction(-3, 4);
    assert_eq!(encoded(&Step::Number { sort: Sort::REAL, value }), [3, 2, 1, 5, 4]);
    let version = certificate::VERSION.to_le_bytes();
    assert_eq!(HEADER[..], [&certificate::MAGIC[..], &version].concat());
}

#[test]
fn a_claimed_length_allocates_nothing() {
    let delete_very_many = [1, 253, 0, 0, 0, 0, 0, 0, 0, 64, 1];
    assert_eq!(certificate::decode(&mut &delete_very_many[..]), Err(Malformed));
    let claim = |length: usize| frames(&[&HEADER[..], &(length as u32).to_le_bytes()].concat());
    assert!(matches!(claim(1 << 28), Err(ReadError::CutOff)));
    assert!(matches!(claim(MAX_FRAME + 1), Err(ReadError::FrameSize(_))));
    let write = |length| certificate::write_frame(&mut std::io::sink(), &vec![0; length]);
    assert!(write(MAX_FRAME).is_ok() && write(MAX_FRAME + 1).is_err());
}

#[test]
fn frames_come_back_and_a_cut_inside_one_is_noticed() {
    let mut file = HEADER.to_vec();
    certificate::write_frame(&mut file, b"abc").unwrap();
    certificate::write_frame(&mut file, b"").unwrap();
    assert_eq!(frames(&file).unwrap(), [&b"abc"[..], b""]);
    for length in 0..file.len() {
        match (length, frames(&file[..length])) {
            (0..8, Err(ReadError::Magic)) | (12 | 19, Ok(_)) => {}
            (8..12 | 13..19 | 20.., Err(ReadError::CutOff)) => {}
            (_, other) => panic!("{length} bytes gave {other:?}"),
        }
    }
    file[8] = 3;
    assert!(matches!(frames(&file), Err(ReadError::Version(3))));
}

#[test]
fn numbers_keep_their_values() {
    fn property(top: i64, bottom: u64, shifts: (u8, u8)) -> bool {
        let top = IBig::from(top) << usize::from(shifts.0 % 3);
        let bottom = UBig::from(bottom.max(1)) << usize::from(shifts.1 % 3);
        let value = RBig::from_parts(top, bottom);
        Number::from(&value).value() == Some(value)
    }
    crate::holds(property as fn(_, _, _) -> _);
    assert_eq!(Number::from(&RBig::from(-7)), Number::Integer(-7));
    assert_eq!(Number::from(&(RBig::ONE / RBig::from(2))), Number::Fraction(1, 2));
    assert_eq!(Number::Fraction(1, 0).value(), None);
}

#[test]
fn visitors_reach_every_term_and_premise() {
    let counts = rules(&[1, 2], 0).into_iter().map(|mut rule| {
        let (mut terms, mut premises) = (0, 0);
        rule.for_each_term(|_| terms += 1);
        rule.for_each_premise(|_| premises += 1);
        (terms, premises)
    });
    assert_eq!(Vec::from_iter(counts), [(2, 2), (2, 6), (0, 0), (1, 0), (2, 2), (6, 2), (1, 0)]);
    let table = Table { function: Function::ModByZero, rows: vec![Term(2)], default: Term(4) };
    let mut seen = Vec::new();
    Model { tables: vec![table] }.for_each_term(|term| seen.push(*term));
    assert_eq!(seen, [Term(2), Term(4)]);
}
