//! Text that stays text in HTML, SVG and XML.

use std::fmt::{self, Write};

/// Displays a string so that it is safe both between tags and in a quoted attribute.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' | '\'' | '\n' | '\t' | '\r' => write!(out, "&#{};", u32::from(character)),
            // XML 1.0 has no way to write these.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => out.write_char(char::REPLACEMENT_CHARACTER),
            _ => out.write_char(character),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_are_replaced() {
        let escaped = Escaped("<a b='&\"\n\x1bé>").to_string();
        assert_eq!(escaped, "&lt;a b=&#39;&amp;&#34;&#10;\u{fffd}é&gt;");
    }
}
