//! Runs one command under limits and measures it.
//!
//! Invariant: when [`run`] returns, the command and everything it started in its process group are
//! dead. The clock stops when a blocking wait returns, so no polling interval enters a time.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

/// How often the watchdog looks for an interrupt.
const INTERRUPT_POLL: Duration = Duration::from_millis(100);

/// A child in a group of its own does not get the terminal's Ctrl-C, so we catch it and pass it on.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let flag = Arc::default();
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        signal_hook::flag::register(signal, Arc::clone(&flag)).expect("these can be caught");
    }
    flag
});

/// A command line in which `{}` stands for the problem. It is split as a shell would split it,
/// but no shell runs it.
#[derive(Clone, Debug)]
pub struct Template {
    words: Vec<String>,
}

impl FromStr for Template {
    type Err = String;

    /// Without a `{}`, the problem becomes the last argument.
    fn from_str(text: &str) -> Result<Template, String> {
        let mut words = shlex::split(text).ok_or("the command has an unclosed quote")?;
        if words.is_empty() {
            return Err("the command is empty".into());
        }
        if !words.iter().any(|word| word.contains("{}")) {
            words.push("{}".into());
        }
        Ok(Template { words })
    }
}

impl Template {
    pub fn program(&self) -> &str {
        &self.words[0]
    }

    /// The command with each placeholder replaced. Replacements are not searched again.
    pub fn command(&self, replacements: &[(&str, &OsStr)]) -> Command {
        let mut words = self.words.iter().map(|word| fill(word, replacements));
        let mut command = Command::new(words.next().expect("a template is never empty"));
        command.args(words);
        command
    }
}

fn fill(mut word: &str, replacements: &[(&str, &OsStr)]) -> OsString {
    let mut filled = OsString::new();
    loop {
        let found =
            replacements.iter().filter_map(|&(key, value)| Some((word.find(key)?, key, value)));
        let Some((at, key, value)) = found.min() else {
            filled.push(word);
            return filled;
        };
        filled.push(&word[..at]);
        filled.push(value);
        word = &word[at + key.len()..];
    }
}

/// Reads a positive number of seconds from a command line.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|limit| !limit.is_zero()).ok_or("expected a positive number of seconds".into())
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Duration,
    /// Bytes of heap and other private writable memory.
    pub memory: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Finished {
    /// `None` if the command was killed for running too long.
    pub status: Option<ExitStatus>,
    pub wall: Duration,
    pub cpu: Duration,
    /// The kernel counts the caller's own peak as a floor.
    pub peak_bytes: u64,
}

impl Finished {
    pub fn code(&self) -> Option<i32> {
        self.status?.code()
    }
}

/// Runs `command` with no input. Fails with [`io::ErrorKind::Interrupted`] after Ctrl-C.
pub fn run(command: &mut Command, limits: Limits) -> io::Result<Finished> {
    run_until(command, limits, || false)
}

/// Like [`run`], but the command is also killed once `must_end` holds.
pub(crate) fn run_until(
    command: &mut Command,
    limits: Limits,
    must_end: impl Fn() -> bool + Send,
) -> io::Result<Finished> {
    let check_interrupt = || match INTERRUPTED.load(Ordering::Relaxed) {
        true => Err(io::Error::new(io::ErrorKind::Interrupted, "interrupted")),
        false => Ok(()),
    };
    check_interrupt()?;
    command.stdin(Stdio::null()).process_group(0);
    if let Some(bytes) = limits.memory {
        limit_memory(command, bytes);
    }
    let (pid, wall, killed) = std::thread::scope(|scope| -> io::Result<_> {
        let (started, news) = mpsc::channel();
        let watchdog = scope.spawn(move || watch(&news, limits.time, must_end));
        let start = Instant::now();
        let child = command.spawn().map_err(|error| cannot_start(command, &error))?;
        let pid = child.id() as libc::pid_t;
        started.send(pid).expect("the watchdog waits for this");
        let exited = await_exit(pid);
        let wall = start.elapsed();
        drop(started);
        let killed = watchdog.join().expect("the watchdog does not panic");
        kill_group(pid);
        exited.map(|()| (pid, wall, killed))
    })?;
    let (status, usage) = reap(pid)?;
    check_interrupt()?;
    let seconds =
        |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok(Finished {
        status: (!killed).then_some(status),
        wall,
        cpu: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_bytes: usage.ru_maxrss as u64 * unit,
    })
}

pub(crate) fn cannot_start(command: &Command, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot run {}: {error}", command.get_program().display()))
}

/// Kills the process that `news` names unless the channel closes in time, and says whether it did.
fn watch(news: &Receiver<libc::pid_t>, limit: Duration, must_end: impl Fn() -> bool) -> bool {
    let Ok(pid) = news.recv() else { return false };
    let start = Instant::now();
    while start.elapsed() < limit && !INTERRUPTED.load(Ordering::Relaxed) && !must_end() {
        let wait = limit.saturating_sub(start.elapsed()).min(INTERRUPT_POLL);
        if news.recv_timeout(wait) == Err(RecvTimeoutError::Disconnected) {
            return false;
        }
    }
    kill_group(pid);
    true
}

fn limit_memory(command: &mut Command, bytes: u64) {
    let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
    // SAFETY: the closure only calls `setrlimit`, which is async-signal-safe, on a valid pointer.
    unsafe {
        command.pre_exec(move || checked(libc::setrlimit(libc::RLIMIT_DATA, &limit)));
    }
}

/// Has the kernel kill the command if this process is killed first.
pub(crate) fn tie_to_parent(command: &mut Command) {
    #[cfg(target_os = "linux")]
    // SAFETY: the closure only makes one system call, which takes no pointers.
    unsafe {
        command.pre_exec(|| checked(libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)));
    }
    #[cfg(not(target_os = "linux"))]
    let _ = command;
}

pub(crate) fn signal(child: u32, signal: libc::c_int) {
    // SAFETY: `kill` takes no pointers.
    unsafe { libc::kill(child as libc::pid_t, signal) };
}

/// `pid` must not have been reaped, so that its number cannot belong to another process.
fn kill_group(pid: libc::pid_t) {
    // SAFETY: `kill` takes no pointers. It fails harmlessly if nothing is left to kill.
    unsafe {
        libc::kill(-pid, libc::SIGKILL);
        libc::kill(pid, libc::SIGKILL);
    }
}

/// Blocks until `pid` has ended, and leaves it to be reaped.
fn await_exit(pid: libc::pid_t) -> io::Result<()> {
    // SAFETY: all zeros is a valid `siginfo_t`, and it outlives the call that fills it.
    checked(unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        libc::waitid(libc::P_PID, pid as libc::id_t, &mut info, libc::WEXITED | libc::WNOWAIT)
    })
}

fn reap(pid: libc::pid_t) -> io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and both pointers outlive the call that fills them.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        checked(libc::wait4(pid, &mut status, 0, &mut usage))?;
        Ok((ExitStatus::from_raw(status), usage))
    }
}

fn checked(result: libc::c_int) -> io::Result<()> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_replacement_is_one_word_and_is_not_searched_again() {
        let template: Template = "solver 'a b' --in={} {proof}".parse().unwrap();
        let command =
            template.command(&[("{}", "x {proof};y".as_ref()), ("{proof}", "p".as_ref())]);
        assert_eq!(command.get_args().collect::<Vec<_>>(), ["a b", "--in=x {proof};y", "p"]);
    }

    #[test]
    fn an_exit_code_is_told_from_a_time_out() {
        let shell = |script: &str, millis| {
            let limits = Limits { time: Duration::from_millis(millis), memory: None };
            run(Command::new("sh").args(["-c", script]), limits).unwrap()
        };
        assert_eq!(shell("exit 7", 60_000).code(), Some(7));
        assert_eq!(shell("sleep 600", 20).status, None);
    }
}
