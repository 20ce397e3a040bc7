//! Turns CR and CRLF into LF, and refuses a script whose meaning would depend on that.
//!
//! With one kind of line end nothing is lost. With several, two quoted symbols could become one.
//! And a lone CR ends a comment by the standard, while Z3 and Yices read on to the next LF.

use std::io::{self, ErrorKind, Read};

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

pub(crate) struct LineEnds<R> {
    input: R,
    language: Option<Language>,
    after_return: bool,
    watch: Watch,
}

impl<R> LineEnds<R> {
    pub fn new(input: R) -> LineEnds<R> {
        LineEnds { input, language: None, after_return: false, watch: Watch::default() }
    }
}

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.input.read(buffer)?;
            self.language = self.language.or_else(|| Language::of(&buffer[..count]));
            if self.language == Some(Language::SmtLib) {
                let seen = buffer[..count].iter().try_for_each(|&byte| self.watch.see(byte));
                seen.map_err(|cause| {
                    io::Error::new(ErrorKind::InvalidData, format!("mixed line ends: {cause}"))
                })?;
            }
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

/// Follows the comments, strings and quoted symbols of a script.
#[derive(Default)]
struct Watch {
    /// The byte that opened the one that is open, and the latest byte of a symbol.
    opener: Option<u8>,
    previous: u8,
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
        match (self.opener, byte) {
            (None, b';') => self.opener = Some(byte),
            (None, _) => {
                self.is_disputed |= self.is_cut && !byte.is_ascii_whitespace();
                self.opener = matches!(byte, b'|' | b'"').then_some(byte);
            }
            (Some(b';'), b'\r') => (self.opener, self.is_cut) = (None, true),
            (Some(b';'), b'\n') | (Some(b'"'), b'"') => self.opener = None,
            (Some(b'|'), _) => return self.see_in_symbol(byte),
            _ => {}
        }
        Ok(())
    }

    fn see_in_symbol(&mut self, byte: u8) -> Result<(), &'static str> {
        let after_return = std::mem::replace(&mut self.previous, byte) == b'\r';
        if after_return || byte == b'\n' {
            self.kinds[usize::from(after_return) + usize::from(byte != b'\n')] = true;
            self.is_broken = true;
            if self.was_broken && self.kinds.iter().filter(|&&is_seen| is_seen).count() > 1 {
                return Err("quoted symbols hold line ends of different kinds, such as CR and LF");
            }
        }
        if byte == b'|' {
            self.was_broken |= std::mem::take(&mut self.is_broken);
            self.opener = None;
        }
        Ok(())
    }
}
