//! What a verdict says.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
}

impl std::fmt::Display for Answer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(if *self == Answer::Sat { "sat" } else { "unsat" })
    }
}

/// An accepted verdict: the answer and its core, unless it is `unknown`.
pub(crate) type Conclusion = Option<(Answer, Vec<u32>)>;
