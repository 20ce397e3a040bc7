//! Turns CR and CRLF into LF, and refuses a script whose meaning would depend on that.
//!
//! With one kind of line end nothing is lost. With several, two quoted symbols could become one.
//! And a lone CR ends a comment by the standard, while Z3 and Yices read on to the next LF.

use std::io::{self, Read};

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

pub(crate) struct LineEnds<R>(pub R, pub Watch);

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
pub(crate) struct Watch {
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
