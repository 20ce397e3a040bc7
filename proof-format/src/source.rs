//! The one place that opens a problem. It undoes compression, a byte-order mark, UTF-16 and CR or
//! CRLF line ends, all told from the content, so every reader and every digest sees the same text.
//!
//! Invariant: no read waits for more input than the bytes it returns depend on, since the other
//! end of a pipe may be waiting for an answer.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

type Stream = Box<dyn Read + Send>;

const GZIP: &[u8] = b"\x1f\x8b";
const XZ: &[u8] = b"\xfd7zXZ\0";
const BZIP2: &[u8] = b"BZh";
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Dimacs,
    SmtLib,
}

impl Language {
    /// The language of decoded text, or `None` while it is all white space.
    pub fn of(text: &[u8]) -> Option<Language> {
        Some(match text.trim_ascii_start().first()? {
            b'c' | b'p' | b'-' | b'%' | b'0'..=b'9' => Language::Dimacs,
            _ => Language::SmtLib,
        })
    }
}

/// The decoded text of a whole file.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut text = Vec::new();
    text.try_reserve(file.metadata()?.len() as usize + 1)?;
    decode(file)?.read_to_end(&mut text)?;
    Ok(text)
}

/// The decoded text of a stream. Waits for its first few bytes.
pub fn decode(input: impl Read + Send + 'static) -> io::Result<impl Read + Send> {
    let (start, rest) = first_bytes(decompress(input)?, &[UTF8_MARK])?;
    let utf16 = |big_endian: bool, skipped: usize, rest: Stream| -> Stream {
        let input =
            BufReader::new(Box::new(Cursor::new(start[skipped..].to_vec()).chain(rest)) as Stream);
        Box::new(Utf16 { input, big_endian, decoded: Cursor::default() })
    };
    let input = match start[..] {
        [0xff, 0xfe] => utf16(false, 2, rest),
        [0xfe, 0xff] => utf16(true, 2, rest),
        [1..=0xff, 0] => utf16(false, 0, rest),
        [0, 1..=0xff] => utf16(true, 0, rest),
        _ if start == UTF8_MARK => rest,
        _ => Box::new(Cursor::new(start).chain(rest)),
    };
    Ok(LineEnds { input, after_return: false })
}

/// The bytes of a stream that may be compressed with gzip, xz or bzip2.
pub fn decompress(input: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
    let (start, rest) = first_bytes(Box::new(input), &[GZIP, XZ, BZIP2])?;
    let input = Cursor::new(start.clone()).chain(rest);
    Ok(match &start[..] {
        GZIP => Box::new(flate2::read::MultiGzDecoder::new(input)),
        XZ => Box::new(lzma_rust2::XzReader::new(BufReader::new(input), true)),
        BZIP2 => Box::new(bzip2::read::MultiBzDecoder::new(input)),
        _ => Box::new(input),
    })
}

/// Takes two bytes, and more for as long as they are the beginning of one of `marks`.
fn first_bytes(mut input: Stream, marks: &[&[u8]]) -> io::Result<(Vec<u8>, Stream)> {
    let mut start = Vec::new();
    let mut wanted = 2;
    while input.by_ref().take(wanted).read_to_end(&mut start)? > 0
        && marks.iter().any(|mark| mark.len() > start.len() && mark.starts_with(&start))
    {
        wanted = 1;
    }
    Ok((start, input))
}

/// Turns UTF-16 into UTF-8.
struct Utf16 {
    input: BufReader<Stream>,
    big_endian: bool,
    decoded: Cursor<Vec<u8>>,
}

impl Utf16 {
    fn unit(&mut self) -> io::Result<u16> {
        let mut bytes = [0; 2];
        self.input.read_exact(&mut bytes)?;
        Ok(if self.big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) })
    }

    fn character(&mut self) -> io::Result<char> {
        let first = self.unit()?;
        let second = if (0xd800..0xdc00).contains(&first) { self.unit()? } else { 0 };
        let character = char::decode_utf16([first, second]).next().and_then(Result::ok);
        character.ok_or_else(|| io::Error::new(ErrorKind::InvalidData, "the UTF-16 is damaged"))
    }
}

impl Read for Utf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.decoded.fill_buf()?.is_empty() && !self.input.fill_buf()?.is_empty() {
            let mut text = String::new();
            while !self.input.buffer().is_empty() {
                text.push(self.character()?);
            }
            self.decoded = Cursor::new(text.into_bytes());
        }
        self.decoded.read(buffer)
    }
}

/// Turns CR and CRLF into LF.
struct LineEnds {
    input: Stream,
    after_return: bool,
}

impl Read for LineEnds {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.input.read(buffer)?;
            if count == 0 || !self.after_return && memchr::memchr(b'\r', &buffer[..count]).is_none()
            {
                return Ok(count);
            }
            let mut kept = 0;
            for position in 0..count {
                let byte = buffer[position];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(byte != b'\n' || !self.after_return);
                self.after_return = byte == b'\r';
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}
