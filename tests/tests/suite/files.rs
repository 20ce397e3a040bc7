//! Scripts as people really save them.

use probant_tests::{Sandbox, solver};
use std::io::Write;

const SCRIPT: &str = "; Größe, размер, 大きさ
(set-info :source |two
lines|)
(declare-const |größe| Int)
(assert (= (* 2 |größe|) 6))
(check-sat)
(get-value (|größe|))
(assert (> |größe| 3))
(check-sat)
";
const REPLIES: &str = "sat\n((|größe| 3))\nunsat\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

/// Other bytes for the very same text, under the names that they might have.
fn encodings() -> [(&'static str, Vec<u8>); 8] {
    let windows = format!("\u{feff}{}", SCRIPT.replace('\n', "\r\n"));
    [
        ("with spaces.SMT2", SCRIPT.replace('\n', "\r\n").into()),
        ("no-extension", SCRIPT.replace('\n', "\r").into()),
        ("misnamed.cnf", SCRIPT.trim_end().into()),
        ("notepad.txt", windows.clone().into()),
        ("powershell.smt2", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("big-endian.smt2", SCRIPT.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("packed.smt2.gz", gzip(windows.as_bytes())),
        ("packed.smt2.bz2", bzip2(SCRIPT.as_bytes())),
    ]
}

#[test]
fn every_encoding_gives_the_same_replies_and_takes_the_same_certificate() {
    let sandbox = Sandbox::default();
    sandbox.write("plain.smt2", SCRIPT);
    assert_eq!(sandbox.probant(&["plain.smt2", "--certificate", "proof"]).stdout, REPLIES);
    for (name, bytes) in encodings() {
        sandbox.write(name, &bytes);
        assert_eq!(sandbox.probant(&[name]).stdout, REPLIES, "{name}");
        assert_eq!(sandbox.run(&solver(), &[], &bytes).stdout, REPLIES, "{name}");
        assert_eq!(sandbox.check(&[name, "proof"]).code, Some(0), "{name}");
    }
}

#[test]
fn tabs_separate_tokens_and_latin_1_goes_back_as_it_came() {
    let sandbox = Sandbox::default();
    let script = b"; caf\xe9\n(declare-const\t|\xe9|\tBool)(declare-const |\xe8| Bool)
        (assert (and |\xe9| (not |\xe8|)))(check-sat)(get-value (|\xe9|))";
    sandbox.write("latin.smt2", script);
    let output = sandbox.command(&solver(), &["latin.smt2"]).output().unwrap();
    assert_eq!(output.stdout, b"sat\n((|\xe9| true))\n");
}

#[test]
fn a_file_that_holds_no_whole_text_gets_one_error_and_no_answer() {
    let sandbox = Sandbox::default();
    sandbox.write("plain.smt2", SCRIPT);
    sandbox.probant(&["plain.smt2", "--certificate", "proof"]);
    let packed = gzip(SCRIPT.as_bytes());
    for (bytes, cause) in [
        (&packed[..packed.len() - 9], "cut off or damaged"),
        (&sandbox.read("proof"), "this is a certificate"),
        (b"\x28\xb5\x2f\xfd\x04\x58", "Zstandard"),
        (b"PK\x03\x04\x14\0\0\0", "not text"),
        (b"", "empty"),
    ] {
        sandbox.write("input", bytes);
        let run = sandbox.probant(&["input"]);
        assert_eq!((run.code, &run.stdout[..]), (Some(1), ""), "{run:?}");
        assert!(run.stderr.starts_with("error: input: ") && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn a_file_without_a_query_gets_a_warning() {
    let sandbox = Sandbox::default();
    sandbox.write("short.smt2", "(assert false)");
    let run = sandbox.probant(&["short.smt2"]);
    assert_eq!((run.code, &run.stderr[..]), (Some(0), "; warning: the file has no (check-sat)\n"));
}
