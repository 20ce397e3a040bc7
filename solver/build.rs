//! Links an optimised `probant` statically against glibc, where that works.
//!
//! Loading and relocating took half of the time of a small query. The usual switch, `crt-static`,
//! cannot be set for one program from a manifest, so the shared libraries that `rustc` names are
//! shadowed by linker scripts that name the static ones. The library is not affected.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const SHARED: [&str; 7] = ["c", "dl", "gcc_s", "m", "pthread", "rt", "util"];
const SCRIPT: &str = "GROUP(-l:libdl.a -l:libm.a -l:libpthread.a -l:librt.a -l:libutil.a \
                      -l:libc.a -l:libgcc_eh.a -l:libgcc.a)";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let setting = |name: &str| env::var(name).unwrap_or_default();
    let wanted = setting("CARGO_FEATURE_STATIC_LINK") == "1"
        && setting("PROFILE") == "release"
        && setting("TARGET").ends_with("-linux-gnu")
        && setting("TARGET") == setting("HOST")
        // Whoever gives flags of their own has a plan of their own.
        && setting("CARGO_ENCODED_RUSTFLAGS").is_empty()
        && setting("RUSTC_LINKER").is_empty();
    if !wanted {
        return Ok(());
    }
    let folder = PathBuf::from(setting("OUT_DIR"));
    SHARED.iter().try_for_each(|name| fs::write(folder.join(format!("lib{name}.so")), SCRIPT))?;
    let arguments = [format!("-L{}", folder.display()), "-no-pie".into(), "-static".into()];
    if gives_working_program(&setting("RUSTC"), &folder, &arguments).unwrap_or(false) {
        arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
    }
    Ok(())
}

/// Not every system has the static libraries.
fn gives_working_program(rustc: &str, folder: &Path, arguments: &[String]) -> io::Result<bool> {
    let (source, program) = (folder.join("trial.rs"), folder.join("trial"));
    fs::write(&source, "fn main() { std::thread::spawn(|| ()).join().unwrap() }")?;
    let flags = arguments.iter().map(|argument| format!("-Clink-arg={argument}"));
    let linked = Command::new(rustc).arg(source).arg("-o").arg(&program).args(flags).output()?;
    Ok(linked.status.success() && Command::new(program).output()?.status.success())
}
