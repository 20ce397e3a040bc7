//! `probant record`: sits between a tool and its solver, and saves what passes for a later audit.
//!
//! Invariant: bytes pass unchanged and at once, and each is saved before it is passed on, since a
//! tool may kill its solver as soon as it has its answer.

use crate::paths::about;
use crate::process;
#[cfg(unix)]
use signal_hook::{consts::SIGHUP, consts::SIGINT, consts::SIGTERM, iterator::Signals};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{SystemTime, UNIX_EPOCH};

/// The solver's output lies beside its problem, under this extension.
pub const ANSWERS_EXTENSION: &str = "answers";

#[derive(Debug, clap::Args)]
pub struct RecordArgs {
    /// The folder that gets NAME.smt2 or NAME.cnf, and NAME.answers
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    into: PathBuf,
    /// The solver and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

/// Gives the solver's exit code, or the reason why it could not be started.
pub fn record(args: &RecordArgs) -> io::Result<u8> {
    let named = args.command[1..]
        .iter()
        .map(Path::new)
        .find(|&path| crate::plan::is_problem(path) && path.is_file());
    let is_dimacs =
        named.and_then(Path::extension).is_some_and(|end| end.eq_ignore_ascii_case("cnf"));
    let (script_path, mut script) = create(&args.into, if is_dimacs { "cnf" } else { "smt2" })?;
    let answers_path = script_path.with_extension(ANSWERS_EXTENSION);
    let answers = File::create(&answers_path).map_err(about(&answers_path))?;
    if let Some(path) = named {
        io::copy(&mut File::open(path).map_err(about(path))?, &mut script)
            .map_err(about(&script_path))?;
    }

    #[cfg(unix)]
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP])?;
    let mut command = Command::new(&args.command[0]);
    command.args(&args.command[1..]).stdout(Stdio::piped());
    command.stdin(if named.is_some() { Stdio::inherit() } else { Stdio::piped() });
    #[cfg(unix)]
    process::tie_to_parent(&mut command);
    let spawned = command.spawn().map_err(|error| process::cannot_start(&command, &error));
    let status = spawned.and_then(|mut solver| {
        #[cfg(unix)]
        {
            let pid = solver.id();
            std::thread::spawn(move || {
                signals.forever().for_each(|signal| process::signal(pid, signal))
            });
        }
        if let Some(input) = solver.stdin.take() {
            std::thread::spawn(move || relay(io::stdin(), script, input));
        }
        relay(solver.stdout.take().expect("it is piped"), answers, io::stdout());
        solver.wait()
    });
    // A run such as `z3 --version` has nothing to audit.
    if script_path.metadata().is_ok_and(|script| script.len() == 0) {
        let _ = fs::remove_file(&script_path).and(fs::remove_file(&answers_path));
    }
    let status = status?;
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        signal_hook::low_level::emulate_default_handler(signal)?;
    }
    Ok(status.code().map_or(u8::MAX, |code| code as u8))
}

/// Names sort by the time at which their runs began, and runs that share a folder never collide.
fn create(folder: &Path, extension: &str) -> io::Result<(PathBuf, File)> {
    fs::create_dir_all(folder).map_err(about(folder))?;
    let stamp = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros();
    let (prefix, suffix) = (format!("{stamp}-"), format!(".{extension}"));
    let file = tempfile::Builder::new()
        .prefix(&prefix)
        .suffix(&suffix)
        .make_in(folder, |path| File::create_new(path));
    let (file, path) = file.map_err(about(folder))?.keep()?;
    Ok((path, file))
}

/// Copies until either end closes. A recording that fails does not disturb the tool.
fn relay(mut from: impl Read, copy: File, mut to: impl Write) {
    let (mut buffer, mut copy) = (vec![0; 1 << 16], Some(copy));
    loop {
        let bytes = match from.read(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => return,
            Ok(count) => &buffer[..count],
        };
        if let Some(Err(error)) = copy.as_mut().map(|file| file.write_all(bytes)) {
            let _ = writeln!(io::stderr(), "warning: the recording ends here: {error}");
            copy = None;
        }
        if to.write_all(bytes).and_then(|()| to.flush()).is_err() {
            return;
        }
    }
}
