//! The output of a child process.

use crate::process::Finished;

/// No more than this is read of what a process printed, and another solver may print no more.
pub const MAX_OUTPUT: u64 = 256 << 20;

/// What a process printed, and how it ended.
pub struct Printed {
    pub finished: Finished,
    pub output: Vec<u8>,
    pub errors: String,
    /// Whether it printed more than [`MAX_OUTPUT`] bytes to one stream.
    pub is_flood: bool,
}
