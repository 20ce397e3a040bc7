//! `probant link`: puts this program in a directory under the names of other solvers.

use super::dialect::NAMES;
use super::{Failure, print};
use probant_check::command::escaped;
use std::env::consts::EXE_SUFFIX;
use std::path::Path;

#[cfg(not(unix))]
use std::fs::hard_link as make_link;
#[cfg(unix)]
use std::os::unix::fs::symlink as make_link;

/// Nothing that is already there is replaced, and if one name is taken no link is made.
pub fn run(directory: &Path) -> Result<u8, Failure> {
    let program = std::env::current_exe().and_then(|path| path.canonicalize());
    let program = program.map_err(|cause| Failure::new(format!("cannot find myself: {cause}")))?;
    std::fs::create_dir_all(directory).map_err(|cause| Failure::at(directory, cause))?;
    let links = NAMES.map(|(name, _)| directory.join(format!("{name}{EXE_SUFFIX}")));
    let is_ours = |link: &Path| link.canonicalize().is_ok_and(|target| target == program);
    if let Some(taken) = links.iter().find(|link| link.symlink_metadata().is_ok() && !is_ours(link))
    {
        return Err(Failure::at(taken, "exists already; remove it or choose another directory"));
    }
    for link in &links {
        if !is_ours(link) {
            make_link(&program, link).map_err(|cause| Failure::at(link, cause))?;
        }
        print(
            format!("{} -> {}\n", escaped(link.display()), escaped(program.display())).as_bytes(),
        )?;
    }
    Ok(0)
}
