//! The bytes of a certificate. This is the only module that knows `bincode`.
//!
//! A certificate is [`HEADER`] and then frames. A frame is its length, as four little-endian
//! bytes, and a body of whole steps. No length in the file is trusted for an allocation.
//!
//! `bincode` defines the bytes of every step. Most bytes belong to `Rup` steps, which have a
//! shortcut in each direction that gives the same result.

use crate::{ClauseId, Function, Op, Rule, Sort, SortKind, Step, Term, Verdict};
use std::io::{self, Read, Write};

pub const MAGIC: &[u8; 8] = b"\x89Probant";
/// The version that is written.
pub const VERSION: u32 = 2;
/// [`MAGIC`] and then [`VERSION`], little-endian.
pub const HEADER: &[u8; 12] = Format::Two.header();
/// The most bytes in the body of a frame.
pub const MAX_FRAME: usize = 1 << 28;

/// The version of a certificate. It also decides how the script is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    One,
    #[default]
    Two,
}

impl Format {
    pub const fn header(self) -> &'static [u8; 12] {
        match self {
            Format::One => b"\x89Probant\x01\0\0\0",
            Format::Two => b"\x89Probant\x02\0\0\0",
        }
    }

    /// Whether the format has all that `step` uses. Each of format 1's tables is the beginning of
    /// format 2's.
    #[inline]
    pub fn has(self, step: &Step) -> bool {
        match step {
            _ if self == Format::Two => true,
            Step::Derive { rule: Rule::Rup { .. }, .. } => true,
            Step::Derive { rule, .. } => {
                is_up_to(rule, &Rule::Symmetry { class: Vec::new(), order: Vec::new() })
            }
            Step::Term { op, .. } => is_up_to(op, &Op::Bound(Sort::BOOL, 0)),
            Step::Sort(kind) => {
                is_up_to(kind, &SortKind::Declared { ordinal: 0, args: Vec::new() })
            }
            Step::Verdict { verdict: Verdict::Sat(model), .. } => {
                model.tables.iter().all(|table| is_up_to(&table.function, &Function::ModByZero))
            }
            Step::Verdict { verdict: Verdict::Structure(_), .. } => false,
            _ => true,
        }
    }
}

/// Whether the variant of `value` comes no later than that of `last`.
fn is_up_to<T: serde::Serialize>(value: &T, last: &T) -> bool {
    let tag = |value: &T| {
        // Whether or not the rest fits, the tag comes first.
        let mut bytes = [u8::MAX];
        let _ = bincode::serde::encode_into_slice(value, &mut bytes, bincode::config::standard());
        bytes[0]
    };
    tag(value) <= tag(last)
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("this is not a Probant certificate")]
    Magic,
    #[error("the certificate has format version {0}; this checker reads versions 1 to {VERSION}")]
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
    if let Step::Derive { slot, rule: Rule::Rup { clause, hints } } = step {
        [0, slot.0, 0, clause.len() as u32].into_iter().for_each(|number| put(number, frame));
        clause.iter().for_each(|literal| put(literal.0, frame));
        put(hints.len() as u32, frame);
        return hints.iter().for_each(|hint| put(hint.0, frame));
    }
    bincode::serde::encode_into_std_write(step, frame, bincode::config::standard())
        .expect("writing to a vector cannot fail");
}

#[inline(always)]
fn put(number: u32, frame: &mut Vec<u8>) {
    match number.to_le_bytes() {
        [a @ ..251, 0, 0, 0] => frame.push(a),
        [a, b, 0, 0] => frame.extend_from_slice(&[251, a, b]),
        [a, b, c, d] => frame.extend_from_slice(&[252, a, b, c, d]),
    }
}

/// Takes the first step off the body of a frame.
pub fn decode(frame: &mut &[u8]) -> Result<Step, Malformed> {
    let decoded = bincode::serde::borrow_decode_from_slice(frame, bincode::config::standard());
    let (step, length) = decoded.map_err(|_| Malformed)?;
    *frame = &frame[length..];
    Ok(step)
}

/// Decodes as [`decode`] does, with the same buffers for every `Rup` step.
pub struct Decoder {
    rup: Step,
    other: Step,
}

impl Default for Decoder {
    fn default() -> Decoder {
        let rule = Rule::Rup { clause: Vec::new(), hints: Vec::new() };
        Decoder { rup: Step::Derive { slot: ClauseId(0), rule }, other: Step::Forget }
    }
}

impl Decoder {
    #[inline]
    pub fn step(&mut self, frame: &mut &[u8]) -> Result<&mut Step, Malformed> {
        if let Some(rest) = self.take_rup(frame) {
            *frame = rest;
            return Ok(&mut self.rup);
        }
        self.other = decode(frame)?;
        Ok(&mut self.other)
    }

    /// The bytes after the step, if it is a `Rup` step.
    #[inline]
    fn take_rup<'a>(&mut self, frame: &'a [u8]) -> Option<&'a [u8]> {
        let Step::Derive { slot, rule: Rule::Rup { clause, hints } } = &mut self.rup else {
            return None;
        };
        let (number, rest) = take(frame.strip_prefix(&[0])?)?;
        *slot = ClauseId(number);
        take_list(take_list(rest.strip_prefix(&[0])?, clause, Term)?, hints, ClauseId)
    }
}

#[inline]
fn take_list<'a, T>(
    bytes: &'a [u8],
    list: &mut Vec<T>,
    item: impl Fn(u32) -> T,
) -> Option<&'a [u8]> {
    let (count, rest) = take(bytes)?;
    list.clear();
    (0..count).try_fold(rest, |bytes, _| {
        let (number, rest) = take(bytes)?;
        list.push(item(number));
        Some(rest)
    })
}

#[inline(always)]
fn take(bytes: &[u8]) -> Option<(u32, &[u8])> {
    match *bytes {
        [251, a, b, ref rest @ ..] => Some((u32::from_le_bytes([a, b, 0, 0]), rest)),
        [a @ ..251, ref rest @ ..] => Some((a.into(), rest)),
        [252, a, b, c, d, ref rest @ ..] => Some((u32::from_le_bytes([a, b, c, d]), rest)),
        _ => None,
    }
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
    pub format: Format,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R) -> Result<Reader<R>, ReadError> {
        let mut reader = Reader { input, buffer: Vec::new(), format: Format::Two };
        if reader.fill(MAGIC.len())? != MAGIC {
            return Err(ReadError::Magic);
        }
        match reader.word()?.ok_or(ReadError::CutOff)? {
            1 => Ok(Reader { format: Format::One, ..reader }),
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
