//! Finds the queries of a problem, with their lines and stated answers, without parsing its terms.

use crate::report::Answer;
use crate::sexpr::{Items, children, head};
use probant_format::source::Language;

pub struct Survey {
    pub language: Language,
    pub queries: Vec<Site>,
}

#[derive(Default)]
pub struct Site {
    pub line: u64,
    /// The `:status` that was set since the query before.
    pub status: Option<Answer>,
    /// Whether the query has arguments. Only such a one can be too malformed for a verdict.
    pub has_arguments: bool,
    /// How many commands between this query and the next ask for a model, and for a refutation.
    model_requests: usize,
    refutation_requests: usize,
}

impl Site {
    /// How many of the requests that follow must fail if the query gets this answer.
    pub fn futile_requests(&self, answer: Answer) -> usize {
        match answer {
            Answer::Sat => self.refutation_requests,
            Answer::Unsat => self.model_requests,
        }
    }
}

/// The commands of a script, up to its `exit`.
pub fn commands(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    Items(text).take_while(|command| head(command) != b"exit")
}

pub fn is_query(command: &[u8]) -> bool {
    matches!(head(command), b"check-sat" | b"check-sat-assuming" | b"check-sat-using")
}

impl Survey {
    pub fn of(text: &[u8]) -> Survey {
        match Language::of(text) {
            Some(Language::Dimacs) => {
                Survey { language: Language::Dimacs, queries: vec![dimacs(text)] }
            }
            _ => Survey { language: Language::SmtLib, queries: script(text) },
        }
    }
}

/// The status is a comment `c status sat` or `c status unsat` before the header.
fn dimacs(text: &[u8]) -> Site {
    let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let comments: Vec<_> = lines.take_while(|line| line.is_empty() || line[0] == b'c').collect();
    let status = |line: &&[u8]| Answer::parse(line.strip_prefix(b"c status ")?);
    let line = comments.len() as u64 + 1;
    Site { line, status: comments.iter().find_map(status), ..Site::default() }
}

fn script(text: &[u8]) -> Vec<Site> {
    let (mut queries, mut status) = (Vec::new(), None);
    let (mut line, mut counted) = (1, 0);
    for command in commands(text) {
        let mut arguments = children(command).skip(1);
        if is_query(command) {
            let offset = command.as_ptr().addr() - text.as_ptr().addr();
            line += memchr::memchr_iter(b'\n', &text[counted..offset]).count() as u64;
            counted = offset;
            let has_arguments = arguments.next().is_some() || head(command) != b"check-sat";
            queries.push(Site { line, status: status.take(), has_arguments, ..Site::default() });
        } else if head(command) == b"set-info" && arguments.next() == Some(b":status") {
            status = arguments.next().and_then(Answer::parse);
        } else if let Some(site) = queries.last_mut() {
            match head(command) {
                b"get-model" | b"get-value" | b"get-assignment" | b"eval" | b"labels" => {
                    site.model_requests += 1
                }
                b"get-proof" | b"get-unsat-core" | b"get-unsat-assumptions" => {
                    site.refutation_requests += 1;
                }
                _ => {}
            }
        }
    }
    queries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_status_serves_the_next_query_only() {
        let text = b"(set-info :status unsat)\n(echo \"(check-sat)\")\n(check-sat)\n\
                     (check-sat-assuming (p))(exit)(check-sat)";
        let sites = Survey::of(text).queries;
        let found: Vec<_> = sites.iter().map(|site| (site.line, site.status)).collect();
        assert_eq!(found, [(3, Some(Answer::Unsat)), (4, None)]);
    }
}
