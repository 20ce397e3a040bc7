use probant_format::dimacs::MAX_VARIABLE;
use probant_import::lrat::{Line, Scanner};
use std::io::Cursor;

fn scanner(bytes: &[u8]) -> Scanner {
    Scanner::new(Cursor::new(bytes.to_vec())).unwrap()
}

/// The error in the first step, with its place.
fn error(bytes: &[u8]) -> Option<String> {
    let mut scanner = scanner(bytes);
    let error = scanner.line(&mut Line::default()).err()?;
    Some(format!("{}: {error}", scanner.position()))
}

#[test]
fn a_cut_differs_from_a_bad_number() {
    let no_number = "line 1, column 5: expected a number of at most 18 digits";
    assert_eq!(error(&[&b"1 2 3\xb1 0 0"[..], &[b' '; 100]].concat()).unwrap(), no_number);
    assert_eq!(error(b"1 -").unwrap(), "line 1, column 3: the file is cut off");
    assert_eq!(error(&[&b"a"[..], &[0x80; 8]].concat()).unwrap(), "byte 1: the file is cut off");
    assert_eq!(error(&[&b"a"[..], &[0x80; 9]].concat()).unwrap(), "byte 1: expected a number");
    assert_eq!(error(format!("1 -{MAX_VARIABLE} 0 0").as_bytes()), None);
}

#[test]
fn a_scanner_shows_what_lies_ahead() {
    assert!(scanner(b"a\x02\0").is_binary() && !scanner(b"1 0").is_binary());
    assert!(scanner(b"d\x80\x01").is_binary() && !scanner(b"d 1 0\nc \xe9").is_binary());
    assert_eq!(scanner(b"c remark\n 1 0").preview().unwrap(), b"1 0");
}
