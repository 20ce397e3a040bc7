//! The bytes of a certificate. This is the only module that knows `bincode`.

use crate::Step;

/// Appends `step` to the body of a frame.
pub fn encode(step: &Step, frame: &mut Vec<u8>) {
    bincode::serde::encode_into_std_write(step, frame, bincode::config::standard())
        .expect("writing to a vector cannot fail");
}
