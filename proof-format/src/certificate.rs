//! The bytes of a certificate. This is the only module that knows `bincode`.
//!
//! A certificate is [`HEADER`] and then frames. A frame is its length, as four little-endian
//! bytes, and a body of whole steps. No length in the file is trusted for an allocation.

use crate::Step;
use std::io::{self, Read, Write};

pub const MAGIC: &[u8; 8] = b"\x89Probant";
pub const VERSION: u32 = 1;
/// [`MAGIC`] and then [`VERSION`], little-endian.
pub const HEADER: &[u8; 12] = b"\x89Probant\x01\0\0\0";
/// The most bytes in the body of a frame.
pub const MAX_FRAME: usize = 1 << 28;

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("this is not a Probant certificate")]
    Magic,
    #[error("the certificate has format version {0}; this checker reads version {VERSION}")]
    Version(u32),
    #[error("the certificate is cut off")]
    CutOff,
    #[error("a frame claims {0} bytes; the limit is {MAX_FRAME}")]
    FrameSize(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the bytes are not a step")]
pub struct Malformed;

/// Appends `step` to the body of a frame.
pub fn encode(step: &Step, frame: &mut Vec<u8>) {
    bincode::serde::encode_into_std_write(step, frame, bincode::config::standard())
        .expect("writing to a vector cannot fail");
}

/// Takes the first step off the body of a frame.
pub fn decode(frame: &mut &[u8]) -> Result<Step, Malformed> {
    let decoded = bincode::serde::borrow_decode_from_slice(frame, bincode::config::standard());
    let (step, length) = decoded.map_err(|_| Malformed)?;
    *frame = &frame[length..];
    Ok(step)
}

pub fn write_frame(output: &mut impl Write, body: &[u8]) -> io::Result<()> {
    if body.len() > MAX_FRAME {
        return Err(io::Error::other(ReadError::FrameSize(body.len())));
    }
    output.write_all(&(body.len() as u32).to_le_bytes())?;
    output.write_all(body)
}

/// Reads a certificate frame by frame.
pub struct Reader<R> {
    input: R,
    buffer: Vec<u8>,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R) -> Result<Reader<R>, ReadError> {
        let mut reader = Reader { input, buffer: Vec::new() };
        if reader.fill(MAGIC.len())? != MAGIC {
            return Err(ReadError::Magic);
        }
        match reader.word()?.ok_or(ReadError::CutOff)? {
            VERSION => Ok(reader),
            other => Err(ReadError::Version(other)),
        }
    }

    /// The body of the next frame, or `None` at the end of the file.
    pub fn frame(&mut self) -> Result<Option<&[u8]>, ReadError> {
        let Some(length) = self.word()?.map(|word| word as usize) else { return Ok(None) };
        if length > MAX_FRAME {
            return Err(ReadError::FrameSize(length));
        }
        let body = self.fill(length)?;
        if body.len() == length { Ok(Some(body)) } else { Err(ReadError::CutOff) }
    }

    fn word(&mut self) -> Result<Option<u32>, ReadError> {
        match *self.fill(4)? {
            [] => Ok(None),
            [a, b, c, d] => Ok(Some(u32::from_le_bytes([a, b, c, d]))),
            _ => Err(ReadError::CutOff),
        }
    }

    /// The next `length` bytes, or as many as are left.
    fn fill(&mut self, length: usize) -> io::Result<&[u8]> {
        self.buffer.clear();
        self.input.by_ref().take(length as u64).read_to_end(&mut self.buffer)?;
        Ok(&self.buffer)
    }
}
