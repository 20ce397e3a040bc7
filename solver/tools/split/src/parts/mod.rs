//! A problem in parts, which separate processes solve and which meet in a directory.

mod cubes;
mod directory;
mod error;
mod join;
mod plan;
mod result;
mod source;
mod split;
mod work;

pub use error::Error;
pub use join::Join;
pub use split::{Split, split, split_again};
pub use work::{Worked, work};
