//! The system calls with which a command is limited, measured and ended.

use super::{Finished, Limits, cannot_start};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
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

/// Like [`super::run`], but the command is also killed once `must_end` holds.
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
