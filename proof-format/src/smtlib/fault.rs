//! Why a command could not be read.

use crate::SortError;

/// A command that was refused, with its place in the text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line} column {column}: {message}")]
pub struct Error {
    pub line: u64,
    /// Counted in characters, from 1.
    pub column: u64,
    pub message: String,
    /// The command was or held a `check-sat` of some kind. It is no query and gets no verdict.
    pub lost_query: bool,
}

impl Error {
    /// Why a formula bars `sat` though its command has no fault. The script fills the place in.
    pub(super) fn unplaced(message: &str) -> Error {
        Error { line: 0, column: 0, message: message.into(), lost_query: false }
    }
}

/// An [`Error`] before it is given its place.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    pub message: Box<str>,
    /// The text may well be SMT-LIB, but of a part that Probant does not have.
    pub unsupported: bool,
}

pub type Read<T> = Result<T, Fault>;

/// The most bytes of a name that a message repeats.
const SHOWN_BYTES: usize = 200;

impl Fault {
    #[cold]
    pub fn malformed(message: impl Into<Box<str>>) -> Fault {
        Fault { message: message.into(), unsupported: false }
    }

    pub fn expected(what: &str) -> Fault {
        Fault::malformed(format!("expected {what}"))
    }

    pub fn about(name: &[u8], complaint: &str) -> Fault {
        let shown = String::from_utf8_lossy(&name[..name.len().min(SHOWN_BYTES)]);
        Fault::malformed(format!("'{shown}' {complaint}"))
    }

    pub(super) fn unsupported(name: &[u8]) -> Fault {
        Fault { unsupported: true, ..Fault::about(name, "is not supported") }
    }

    pub(super) fn foreign() -> Fault {
        Fault::lacking("a sort of strings, sequences or rounding modes")
    }

    pub(super) fn lacking(what: &str) -> Fault {
        Fault { message: format!("{what} is not supported").into(), unsupported: true }
    }

    /// This fault, as that of a use of `name`.
    pub(super) fn of_use(self, name: &[u8]) -> Fault {
        let refused = Fault::about(name, &format!("cannot be applied: {self}"));
        if self.unsupported { self } else { refused }
    }

    pub(super) fn taken(name: &[u8]) -> Fault {
        Fault::about(name, "is already declared")
    }
}

impl From<SortError> for Fault {
    fn from(error: SortError) -> Fault {
        Fault::malformed(error.to_string())
    }
}
