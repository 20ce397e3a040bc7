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
    to_utf8(file)?.read_to_end(&mut text)?;
    if memchr::memchr(b'\r', &text).is_some() {
        let with_returns = std::mem::take(&mut text);
        text.try_reserve(with_returns.len() + 1)?;
        LineEnds(&with_returns[..], Watch::default()).read_to_end(&mut text)?;
    }
    Ok(text)
}

/// The decoded text of a stream. Waits for its first few bytes.
pub fn decode(input: impl Read + Send + 'static) -> io::Result<impl Read + Send> {
    Ok(LineEnds(to_utf8(input)?, Watch::default()))
}

fn to_utf8(input: impl Read + Send + 'static) -> io::Result<Stream> {
    let (start, rest) = first_bytes(decompress(input)?, &[UTF8_MARK])?;
    let utf16 = |big_endian: bool, skipped: usize, rest: Stream| -> Stream {
        let input =
            BufReader::new(Box::new(Cursor::new(start[skipped..].to_vec()).chain(rest)) as Stream);
        Box::new(Utf16 { input, big_endian, decoded: Cursor::default() })
    };
    Ok(match start[..] {
        [0xff, 0xfe] => utf16(false, 2, rest),
        [0xfe, 0xff] => utf16(true, 2, rest),
        [1..=0xff, 0] => utf16(false, 0, rest),
        [0, 1..=0xff] => utf16(true, 0, rest),
        _ if start == UTF8_MARK => rest,
        _ => Box::new(Cursor::new(start).chain(rest)),
    })
}

/// The bytes of a stream that may be compressed with gzip, xz or bzip2.
pub fn decompress(input: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
    let (start, rest) = first_bytes(Box::new(input), &[GZIP, XZ, BZIP2])?;
    let input = Cursor::new(start.clone()).chain(rest);
    Ok(match &start[..] {
        GZIP => Box::new(Unpacked(flate2::read::MultiGzDecoder::new(input))),
        XZ => Box::new(Unpacked(lzma_rust2::XzReader::new(BufReader::new(input), true))),
        BZIP2 => Box::new(Unpacked(bzip2::read::MultiBzDecoder::new(input))),
        _ => Box::new(input),
    })
}

/// Says what a decompressor's error means to the user.
struct Unpacked<R>(R);

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| {
            let message = format!("the compressed data is cut off or damaged ({cause})");
            io::Error::new(cause.kind(), message)
        })
    }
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

/// Turns CR and CRLF into LF, and refuses a script whose meaning would depend on that.
///
/// With one kind of line end nothing is lost. With several, two quoted symbols could become one.
/// And a lone CR ends a comment by the standard, while Z3 and Yices read on to the next LF.
struct LineEnds<R>(R, Watch);

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let LineEnds(input, watch) = self;
        loop {
            let (count, mut kept) = (input.read(buffer)?, 0);
            watch.language = watch.language.or_else(|| Language::of(&buffer[..count]));
            let is_script = watch.language == Some(Language::SmtLib);
            if !is_script
                && !watch.after_return
                && memchr::memchr(b'\r', &buffer[..count]).is_none()
            {
                return Ok(count);
            }
            for position in 0..count {
                let byte = buffer[position];
                if is_script && let Err(cause) = watch.see(byte) {
                    return Err(io::Error::other(format!("mixed line ends: {cause}")));
                }
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(byte != b'\n' || !watch.after_return);
                watch.after_return = byte == b'\r';
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}

/// Follows the comments, strings and quoted symbols of a script.
#[derive(Default)]
struct Watch {
    language: Option<Language>,
    after_return: bool,
    /// The byte that opened the one that is open.
    opener: Option<u8>,
    /// Since the last LF: a CR has ended a comment, and more than comments has followed that.
    is_cut: bool,
    is_disputed: bool,
    /// Whether quoted symbols have held an LF, a CRLF and a CR.
    kinds: [bool; 3],
    /// Whether the open symbol has held a line end, and whether an earlier one has.
    is_broken: bool,
    was_broken: bool,
}

impl Watch {
    #[inline]
    fn see(&mut self, byte: u8) -> Result<(), &'static str> {
        if byte == b'\n' && std::mem::take(&mut self.is_cut) && self.is_disputed {
            return Err("a comment ends at a lone CR, and solvers differ on what follows it");
        }
        let was_in_symbol = self.opener == Some(b'|');
        match (self.opener, byte) {
            (None, b';') => self.opener = Some(byte),
            (None, _) => {
                self.is_disputed |= self.is_cut && !byte.is_ascii_whitespace();
                self.opener = matches!(byte, b'|' | b'"').then_some(byte);
            }
            (Some(b';'), b'\r') => (self.opener, self.is_cut) = (None, true),
            (Some(b';'), b'\n') | (Some(b'"'), b'"') => self.opener = None,
            (Some(b'|'), _) if self.after_return || byte == b'\n' => {
                self.kinds[usize::from(self.after_return) + usize::from(byte != b'\n')] = true;
                self.is_broken = true;
                if self.was_broken && self.kinds.iter().filter(|&&is_seen| is_seen).count() > 1 {
                    return Err("quoted symbols hold different ones, such as CR and LF");
                }
            }
            _ => {}
        }
        if was_in_symbol && byte == b'|' {
            self.was_broken |= std::mem::take(&mut self.is_broken);
            self.opener = None;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    const TEXT: &str = "(echo \"é𝄞\")\n\n(exit)\n";

    /// `TEXT` after `xz -0 --check=crc32`.
    const XZ_BYTES: &[u8] = b"\
        \xfd\x37\x7a\x58\x5a\x00\x00\x01\x69\x22\xde\x36\x02\x00\x21\x01\x0c\x00\x00\x00\x8f\
        \x98\x41\x9c\x01\x00\x17\x28\x65\x63\x68\x6f\x20\x22\xc3\xa9\xf0\x9d\x84\x9e\x22\x29\
        \x0a\x0a\x28\x65\x78\x69\x74\x29\x0a\x00\xb3\x30\x0b\x6b\x00\x01\x2c\x18\xd3\x46\xdb\
        \x0a\x90\x42\x99\x0d\x01\x00\x00\x00\x00\x01\x59\x5a";

    /// Gives one byte at a time, and then fails where a pipe would wait.
    struct Trickle(std::vec::IntoIter<u8>);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            buffer[0] = self.0.next().ok_or(ErrorKind::WouldBlock)?;
            Ok(1)
        }
    }

    fn decoded(bytes: Vec<u8>) -> io::Result<String> {
        io::read_to_string(decode(Cursor::new(bytes))?)
    }

    fn encodings() -> Vec<Vec<u8>> {
        let mut all = Vec::new();
        for line_end in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{feff}"] {
                let text = format!("{mark}{}", TEXT.replace('\n', line_end));
                all.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                all.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
                all.push(text.into_bytes());
            }
        }
        all
    }

    #[test]
    fn every_encoding_gives_the_same_text_without_waiting_for_more() {
        for bytes in encodings() {
            assert_eq!(decoded(bytes.clone()).unwrap(), TEXT);
            let mut text = vec![0; TEXT.len()];
            decode(Trickle(bytes.into_iter())).unwrap().read_exact(&mut text).unwrap();
            assert_eq!(text, TEXT.as_bytes());
        }
        assert_eq!([decoded(vec![]).unwrap(), decoded(b"B".into()).unwrap()], ["", "B"]);
    }

    #[test]
    fn compression_is_undone_and_a_cut_is_an_error() {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        gzip.write_all(TEXT.replace('\n', "\r\n").as_bytes()).unwrap();
        let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
        bzip2.write_all(TEXT.as_bytes()).unwrap();
        let xz = XZ_BYTES.to_vec();
        for packed in [gzip.finish().unwrap(), bzip2.finish().unwrap(), xz] {
            assert_eq!(decoded(packed.clone()).unwrap(), TEXT);
            assert_eq!(decoded(packed.repeat(2)).unwrap(), TEXT.repeat(2));
            let error = decoded(packed[..packed.len() - 3].to_vec()).unwrap_err();
            assert!(error.to_string().contains("cut off or damaged"), "{error}");
        }
    }

    #[test]
    fn line_ends_may_be_mixed_where_no_meaning_depends_on_them() {
        let fine = [
            "; a\r(b)\r; c\r",
            "; a\r\n(b)\n(c)\r(d)\n",
            "; a\r ; b\n(c)",
            "c |\r|\n|\n|\n",
            "(|a\r\nb| |a\r\nb|)\n",
            "(|a\r\nb\n| \"|\r|\" \";\r\" c)\n; |\n",
        ];
        for text in fine {
            assert_eq!(
                decoded(text.into()).unwrap(),
                text.replace("\r\n", "\n").replace('\r', "\n")
            );
        }
        for text in
            ["; a\r(b)\n", "(a ; b\r c)\r\n", "(|a\rb| |a\nb|)", "(|a\r\n| |a\n|)", "(|\n| |\r|)"]
        {
            let error = decoded(text.into()).unwrap_err();
            assert!(error.to_string().starts_with("mixed line ends"), "{text:?}");
        }
    }

    #[test]
    fn damaged_utf16_is_an_error() {
        assert!(decoded(b"\xff\xfe(\0\0\xd8(\0".into()).is_err());
        assert!(decoded(b"\xff\xfe(\0)".into()).is_err());
    }

    #[test]
    fn the_language_shows_in_the_first_mark() {
        for dimacs in ["c remark", "\n p cnf 1 1", "-1 2 0", "1 0"] {
            assert_eq!(Language::of(dimacs.as_bytes()), Some(Language::Dimacs));
        }
        for script in ["; c", " (check-sat)"] {
            assert_eq!(Language::of(script.as_bytes()), Some(Language::SmtLib));
        }
        assert_eq!(Language::of(b" \n"), None);
    }
}
