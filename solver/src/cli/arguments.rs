//! The command line of `probant` under its own name.

use crate::Method;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueHint};
use probant_check::command::seconds;
use std::path::PathBuf;
use std::time::Duration;

const SOLVE_NOTES: &str = "\
Examples:
  probant problem.smt2 --certificate problem.cert    solve, check and save the certificate
  probant check problem.smt2 problem.cert            check it again later
  probant formula.cnf.xz --lrat formula.lrat         solve DIMACS and write an LRAT proof

Exit codes:
  SMT-LIB  0, or 1 after an error in the script
  DIMACS   10 satisfiable, 20 unsatisfiable, 0 unknown, 1 after an error
  either   2 for a wrong command line, 3 if the checker refused the solver's certificate";

const CHECK_NOTES: &str = "\
Exit codes:
  0  every query is certified
  1  the certificate is refused, incomplete or for another problem
  2  a file cannot be read or written";

const WORK_NOTES: &str = "\
Exit codes:
  0  the part needs no more work
  1  a file cannot be read or written, or belongs elsewhere
  4  the part is unfinished: run it again, or split it again";

const LINK_NOTES: &str = "\
Environment, for tools that own the command line:
  PROBANT_EVIDENCE        a directory in which each run leaves its script and certificate
  PROBANT_REPORT_VERSION  the version to report, such as 4.15.0, if a tool insists on one";

/// A SAT and SMT solver whose every answer is replayed by an independent checker
#[derive(Debug, Parser)]
#[command(name = "probant", version, args_conflicts_with_subcommands = true)]
#[command(after_help = SOLVE_NOTES)]
pub struct Arguments {
    #[command(subcommand)]
    pub action: Option<Action>,
    #[command(flatten)]
    pub solve: Solve,
}

#[derive(Debug, Subcommand)]
pub enum Action {
    /// Solve a problem, check the answer and print it (the default)
    #[command(after_help = SOLVE_NOTES)]
    Solve(Box<Solve>),
    /// Check a saved certificate, a directory of evidence, or a DRAT proof, LRAT proof or model
    #[command(after_help = CHECK_NOTES)]
    Check {
        #[command(flatten)]
        files: probant_check::command::Arguments,
        /// In a DRAT proof, honour the deletion of a unit's reason, which drat-trim ignores
        #[arg(long)]
        strict_deletions: bool,
    },
    /// Check a certificate and print it in the problem's own names
    #[command(after_help = CHECK_NOTES)]
    Explain {
        /// An SMT-LIB or DIMACS file
        problem: PathBuf,
        /// The file's certificate
        certificate: PathBuf,
        /// Draw it as a Graphviz graph
        #[arg(long)]
        dot: bool,
    },
    /// Keep only the steps of a certificate that its verdicts need, and check the result
    #[command(after_help = CHECK_NOTES)]
    Trim {
        /// An SMT-LIB or DIMACS file
        problem: PathBuf,
        /// The file's certificate
        certificate: PathBuf,
        /// Where the trimmed certificate goes; it may replace the original
        out: PathBuf,
    },
    /// Split a problem, or one of its parts, and print the numbers of the new parts
    Split(SplitArgs),
    /// Solve one part of a split problem, unless that is done
    #[command(after_help = WORK_NOTES)]
    Work(WorkArgs),
    /// Check the parts of a split problem as one certificate, and print the answer
    Join(JoinArgs),
    /// Compare another solver's answers, or stated ones, with certified answers
    Audit(probant_audit::AuditArgs),
    /// Run a solver for a tool, and save its scripts and answers for an audit
    Record(probant_audit::RecordArgs),
    /// Join the JSON reports of an audit's shards
    Merge(probant_audit::MergeArgs),
    /// Link Probant into a directory as z3, cvc5 and yices-smt2
    #[command(after_help = LINK_NOTES)]
    Link {
        /// The directory, which should come first on the tool's PATH
        #[arg(value_hint = ValueHint::DirPath)]
        directory: PathBuf,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page in roff
    Man,
}

#[derive(Debug, Default, Args)]
pub struct Solve {
    /// An SMT-LIB or DIMACS file, which may be compressed; standard input if absent or `-`
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Write MiniSat's result file here (DIMACS only)
    #[arg(value_hint = ValueHint::FilePath)]
    pub result: Option<PathBuf>,
    /// Save the certificate
    #[arg(long, value_name = "OUT")]
    pub certificate: Option<PathBuf>,
    /// Leave the input and its certificate in this directory [env: PROBANT_EVIDENCE]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub evidence: Option<PathBuf>,
    /// Answer unknown once the whole run has taken this long
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Answer unknown to a query that has taken this long
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub query_timeout: Option<Duration>,
    /// Answer unknown to a query that has done this much work, in units like Z3's; 0 is no limit
    #[arg(long, value_name = "N")]
    pub rlimit: Option<u64>,
    /// Answer unknown to a query during which this many megabytes are in use; 0 is no limit
    #[arg(long, value_name = "MB")]
    pub memory: Option<u64>,
    /// Search with this many threads; models and certificates then vary between runs
    #[arg(long, value_name = "N", conflicts_with_all = ["all_models", "max_models"])]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Seed the random choices of the search
    #[arg(long, value_name = "N", default_value_t)]
    pub seed: u64,
    /// Print statistics at the end
    #[arg(long)]
    pub stats: bool,
    /// Print answers without checking them
    #[arg(long)]
    pub no_check: bool,
    /// Make unsat cores minimal (SMT-LIB only)
    #[arg(long)]
    pub minimal_cores: bool,

    /// The decision procedure; gsat and walksat give only sat or unknown
    #[arg(long, value_name = "NAME", default_value = "auto", help_heading = "Methods")]
    #[arg(value_parser = method())]
    pub method: Method,
    /// The most flips in one try of gsat or walksat
    #[arg(long, value_name = "N", help_heading = "Methods")]
    pub max_flips: Option<u64>,
    /// The most tries of gsat or walksat
    #[arg(long, value_name = "N", help_heading = "Methods")]
    pub max_tries: Option<u64>,

    /// Write a DRAT proof
    #[arg(long, value_name = "OUT", help_heading = "DIMACS only")]
    pub drat: Option<PathBuf>,
    /// Write an LRAT proof
    #[arg(long, value_name = "OUT", help_heading = "DIMACS only")]
    pub lrat: Option<PathBuf>,
    /// Write those proofs in their binary formats
    #[arg(long, help_heading = "DIMACS only")]
    pub binary: bool,
    /// Print every model, and prove that there are no more
    #[arg(long, help_heading = "DIMACS only")]
    pub all_models: bool,
    /// Print up to this many models
    #[arg(long, value_name = "N", help_heading = "DIMACS only")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    pub max_models: Option<u64>,
}

#[derive(Debug, Args)]
pub struct SplitArgs {
    /// A DIMACS file or a script with one query; with --part, the directory of a split problem
    #[arg(value_name = "FILE|DIR")]
    pub input: PathBuf,
    /// The directory for the parts, which must be new or empty
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(required_unless_present = "part")]
    pub into: Option<PathBuf>,
    /// Split this part again, unless it is done
    #[arg(long, value_name = "K", conflicts_with_all = ["into", "seed"])]
    pub part: Option<usize>,
    /// How many parts to make
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1 << 16))]
    pub parts: u32,
    /// Seed the random choices of all searches
    #[arg(long, value_name = "N", default_value_t)]
    pub seed: u64,
}

#[derive(Debug, Args)]
pub struct WorkArgs {
    /// The directory that `probant split` made
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub directory: PathBuf,
    /// The number of the part, from 1
    #[arg(long, value_name = "K")]
    pub part: usize,
    /// Leave the part unfinished after this long
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Leave the part unfinished once this many megabytes are in use; 0 is no limit
    #[arg(long, value_name = "MB")]
    pub memory: Option<u64>,
}

#[derive(Debug, Args)]
pub struct JoinArgs {
    /// The directory that `probant split` made
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub directory: PathBuf,
    /// Save the certificate
    #[arg(long, value_name = "OUT")]
    pub certificate: Option<PathBuf>,
}

const METHODS: [(&str, Method); 7] = [
    ("auto", Method::Auto),
    ("dpll", Method::Dpll),
    ("gsat", Method::Gsat),
    ("walksat", Method::Walksat),
    ("eager", Method::Eager),
    ("fourier-motzkin", Method::FourierMotzkin),
    ("omega", Method::Omega),
];

/// The library's type stays free of clap's traits.
fn method() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(METHODS.map(|(name, _)| name)).map(|chosen| {
        METHODS.iter().find(|(name, _)| *name == chosen).map_or(Method::Auto, |&(_, method)| method)
    })
}
