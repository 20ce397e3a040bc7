//! Finds the problems in folders, with their expected answers.
//!
//! Files are read line by line, because the runner's own peak memory is a floor under the peak
//! that the kernel reports for each solver.

use probant_audit::about;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// These logics, with or without `QF_`, have only words, arrays and functions.
const WORD_LOGICS: [&str; 4] = ["BV", "ABV", "UFBV", "AUFBV"];

#[derive(clap::Args)]
pub struct Selection {
    /// Folders of .smt2 and .cnf files. Each is a set, and its subfolders are its families
    #[arg(required = true)]
    folders: Vec<PathBuf>,
    /// The right answers, in columns `file` and `answers` [default: expected.tsv in or above each
    /// folder, if there is one]
    #[arg(long, value_name = "TSV")]
    expected: Option<PathBuf>,
    /// Take only the files whose path contains this text
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Dimacs,
    Script,
    /// A script with several queries or with scopes.
    Incremental,
}

pub struct Problem {
    pub path: PathBuf,
    /// The folder's path from that of the expected answers, or else its name.
    pub set: String,
    pub family: String,
    /// The path within the set.
    pub name: String,
    pub kind: Kind,
    pub has_only_words: bool,
    pub queries: usize,
    /// One letter per query: see [`letter`].
    pub expected: Option<String>,
}

/// `s` for satisfiable, `u` for unsatisfiable and `?` for unknown, if `line` is an answer.
pub fn letter(line: &[u8]) -> Option<char> {
    match line.trim_ascii() {
        b"sat" | b"s SATISFIABLE" => Some('s'),
        b"unsat" | b"s UNSATISFIABLE" => Some('u'),
        b"unknown" | b"s UNKNOWN" => Some('?'),
        _ => None,
    }
}

/// Whether one list of [`letter`]s says `sat` where the other says `unsat`.
pub fn contradict(answers: &str, others: &str) -> bool {
    answers.chars().zip(others.chars()).any(|pair| matches!(pair, ('s', 'u') | ('u', 's')))
}

pub fn lines(path: &Path) -> io::Result<io::Split<BufReader<File>>> {
    Ok(BufReader::new(File::open(path).map_err(about(path))?).split(b'\n'))
}

impl Selection {
    pub fn find(&self) -> io::Result<Vec<Problem>> {
        let mut problems = Vec::new();
        for folder in &self.folders {
            let folder = folder.canonicalize().map_err(about(folder))?;
            let nearby = || {
                folder.ancestors().map(|above| above.join("expected.tsv")).find(|tsv| tsv.is_file())
            };
            let table = self.expected.clone().or_else(nearby);
            let mut expected = table.as_deref().map(read_expected).transpose()?.unwrap_or_default();
            let top = table.as_deref().map(Path::canonicalize).transpose()?;
            let within = top.as_deref().and_then(|top| folder.strip_prefix(top.parent()?).ok());
            let set = within.filter(|path| !path.as_os_str().is_empty()).map(text);
            for entry in WalkDir::new(&folder).sort_by_file_name() {
                let path = entry?.into_path();
                let known = path.extension().is_some_and(|end| end == "cnf" || end == "smt2");
                if known && path.to_string_lossy().contains(&self.only) {
                    let problem = Problem::new(&folder, expected.remove(&path), path)?;
                    problems.push(Problem { set: set.clone().unwrap_or(problem.set), ..problem });
                }
            }
        }
        if problems.is_empty() {
            return Err(io::Error::other("found no .smt2 or .cnf file"));
        }
        Ok(problems)
    }
}

impl Problem {
    pub fn new(folder: &Path, expected: Option<String>, path: PathBuf) -> io::Result<Problem> {
        let name = text(path.strip_prefix(folder).unwrap_or(&path));
        let Shape { kind, has_only_words, queries } = shape(&path)?;
        Ok(Problem {
            set: text(folder.file_name().unwrap_or_default().as_ref()),
            family: name.split_once('/').map_or("-", |(family, _)| family).into(),
            queries: expected.as_ref().map_or(queries, String::len),
            path,
            name,
            kind,
            has_only_words,
            expected,
        })
    }

    /// Whether `answers` has every expected answer. A query with none may stay `unknown`, unless
    /// all are such.
    pub fn is_solved_by(&self, answers: &str) -> bool {
        let expected = self.expected.as_deref().unwrap_or_default();
        let agrees = |(given, expected)| given == expected || expected == '?';
        answers.len() == self.queries
            && match expected.contains(['s', 'u']) {
                true => answers.chars().zip(expected.chars()).all(agrees),
                false => !answers.contains('?'),
            }
    }
}

/// A path as a field of the results.
fn text(path: &Path) -> String {
    path.to_string_lossy().replace(['\t', '\n'], " ")
}

struct Shape {
    kind: Kind,
    has_only_words: bool,
    queries: usize,
}

fn shape(path: &Path) -> io::Result<Shape> {
    if path.extension().is_some_and(|end| end == "cnf") {
        return Ok(Shape { kind: Kind::Dimacs, has_only_words: false, queries: 1 });
    }
    let (mut queries, mut scoped, mut has_only_words) = (0, false, false);
    for line in lines(path)? {
        let line = line?;
        let line = String::from_utf8_lossy(&line);
        let code = line.split(';').next().unwrap_or_default();
        queries += code.matches("(check-sat").count();
        scoped |= code.contains("(push");
        if let Some((logic, _)) =
            code.split_once("(set-logic").and_then(|(_, rest)| rest.split_once(')'))
        {
            has_only_words = WORD_LOGICS.contains(&logic.trim().trim_start_matches("QF_"));
        }
    }
    let kind = if queries > 1 || scoped { Kind::Incremental } else { Kind::Script };
    Ok(Shape { kind, has_only_words, queries })
}

/// The table's paths are relative to its own folder.
fn read_expected(table: &Path) -> io::Result<HashMap<PathBuf, String>> {
    let table = table.canonicalize().map_err(about(table))?;
    let text = fs::read_to_string(&table).map_err(about(&table))?;
    let malformed = |line: usize, what: &str| {
        io::Error::other(format!("{}:{line}: expected {what}", table.display()))
    };
    let mut rows = text.lines().map(|row| row.split('\t').collect::<Vec<_>>());
    let header = rows.next().unwrap_or_default();
    let column = |name: &str| header.iter().position(|&title| title == name);
    let (file, answers) = (column("file").zip(column("answers")))
        .ok_or_else(|| malformed(1, "the columns `file` and `answers`"))?;
    let entry = |row: Vec<&str>| {
        let letters = row.get(answers)?.split(',').map(|word| letter(word.as_bytes()));
        Some((table.parent()?.join(row.get(file)?), letters.collect::<Option<String>>()?))
    };
    let entry_at = |(row, line)| entry(row).ok_or_else(|| malformed(line, "a file and answers"));
    rows.zip(2..).map(entry_at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn problem(script: &str, expected: &str) -> Problem {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.smt2");
        fs::write(&path, script).unwrap();
        Problem::new(folder.path(), Some(expected.into()), path).unwrap()
    }

    #[test]
    fn a_query_that_nobody_decided_may_stay_unknown_beside_others() {
        let mixed = problem("", "u?");
        assert!(mixed.is_solved_by("u?") && mixed.is_solved_by("us"));
        assert!(!mixed.is_solved_by("?s") && !mixed.is_solved_by("u"));
        let open = problem("", "??");
        assert!(open.is_solved_by("su") && !open.is_solved_by("s?"));
    }

    #[test]
    fn the_logic_tells_word_problems() {
        assert!(problem("(set-logic QF_AUFBV )", "s").has_only_words);
        assert!(!problem("(set-logic QF_UFBVLIA)", "s").has_only_words);
        assert!(!problem("; (set-logic QF_BV)", "s").has_only_words);
    }
}
