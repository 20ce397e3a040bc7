//! The solvers that Probant stands in for, and the words by which their clients know them.

use probant_base::Reason;
use probant_base::print;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Z3,
    Cvc5,
    Yices,
}

/// The ticks of work in one unit of Z3's resource limit, which is also Probant's own unit.
pub const TICKS_PER_RESOURCE: u64 = 16;

impl Dialect {
    /// A version that the clients of this solver accept.
    pub fn usual_version(self) -> &'static str {
        match self {
            Dialect::Z3 => "4.11.0",
            Dialect::Cvc5 => "1.2.0",
            Dialect::Yices => "2.6.5",
        }
    }

    /// The line for `--version`. Clients look for the other solver's own opening words.
    pub fn version_line(self, version: &str) -> String {
        let opening = match self {
            Dialect::Z3 => "Z3 version",
            Dialect::Cvc5 => "This is cvc5 version",
            Dialect::Yices => "Yices",
        };
        format!("{opening} {version} - stand-in: Probant version {}", env!("CARGO_PKG_VERSION"))
    }

    /// The value of `:reason-unknown`.
    ///
    /// Boogie and Verus tell a failed proof from a limit by these very words. Of Z3's two for a
    /// resource limit, `canceled` is the one that all their versions know. A gap that Z3 does not
    /// have keeps its own words, inside the opening by which Verus knows a failed proof.
    pub fn reason(self, reason: &Reason) -> String {
        if self != Dialect::Z3 {
            let word = match reason {
                Reason::Timeout => "timeout",
                Reason::Interrupted => "interrupted",
                Reason::ResourceLimit => "resourceout",
                Reason::Memory => "memout",
                Reason::Quantifiers(_) | Reason::Incomplete(_) => "incomplete",
            };
            return word.into();
        }
        print::string(match reason {
            Reason::Timeout => "timeout",
            Reason::Interrupted | Reason::ResourceLimit => "canceled",
            Reason::Memory => "memout",
            Reason::Quantifiers(_) => "(incomplete quantifiers)",
            Reason::Incomplete(detail) if detail.starts_with("nonlinear") => {
                "(incomplete (theory arithmetic))"
            }
            Reason::Incomplete(detail) => {
                return super::text::line(&format!("(incomplete ({detail}))"));
            }
        })
    }
}
