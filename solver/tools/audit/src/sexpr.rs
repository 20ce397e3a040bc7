//! Cuts SMT-LIB text into s-expressions without interpreting it. Unbalanced text is no error: an
//! open list runs to the end.

/// The atoms and lists of a text, at its top level.
#[derive(Clone)]
pub struct Items<'a>(pub &'a [u8]);

/// The parentheses and atoms of a text.
pub struct Tokens<'a>(pub &'a [u8]);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let text = skip_blanks(self.0);
        let length = match *text.first()? {
            b'(' | b')' => 1,
            b'"' | b'|' => quoted_length(text),
            _ => {
                let ends = |byte: &u8| byte.is_ascii_whitespace() || b"();\"|".contains(byte);
                text.iter().position(ends).unwrap_or(text.len())
            }
        };
        self.0 = &text[length..];
        Some(&text[..length])
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let text = skip_blanks(self.0);
        let length =
            if text.starts_with(b"(") { list_length(text) } else { Tokens(text).next()?.len() };
        self.0 = &text[length..];
        Some(&text[..length])
    }
}

/// The items of a list. An atom has none.
pub fn children(item: &[u8]) -> Items<'_> {
    let inside = item.strip_prefix(b"(").unwrap_or_default();
    Items(inside.strip_suffix(b")").unwrap_or(inside))
}

/// The first item of a list, or nothing.
pub fn head(item: &[u8]) -> &[u8] {
    children(item).next().unwrap_or_default()
}

/// A symbol without its bars.
pub fn unquoted(symbol: &[u8]) -> &[u8] {
    symbol.strip_prefix(b"|").and_then(|rest| rest.strip_suffix(b"|")).unwrap_or(symbol)
}

fn skip_blanks(mut text: &[u8]) -> &[u8] {
    loop {
        text = text.trim_ascii_start();
        if !text.starts_with(b";") {
            return text;
        }
        text = &text[length_through(b'\n', text)..];
    }
}

/// The length up to and including the first `end` after the first byte.
fn length_through(end: u8, text: &[u8]) -> usize {
    memchr::memchr(end, &text[1..]).map_or(text.len(), |at| at + 2)
}

/// A doubled quote ends one string and opens another, which is as good for cutting.
fn quoted_length(text: &[u8]) -> usize {
    length_through(text[0], text)
}

fn list_length(text: &[u8]) -> usize {
    let (mut depth, mut at) = (0usize, 0);
    while let Some(&byte) = text.get(at) {
        depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
        at += match byte {
            b'"' | b'|' => quoted_length(&text[at..]),
            b';' => length_through(b'\n', &text[at..]),
            _ => 1,
        };
        if depth == 0 {
            break;
        }
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parentheses_in_quotes_and_comments_do_not_count() {
        let text = b"; (\n(a |)| \"(\"\"\" ; )\n (b)) c ) (open (x)";
        let items: Vec<&[u8]> = Items(text).collect();
        assert_eq!(items, [&b"(a |)| \"(\"\"\" ; )\n (b))"[..], b"c", b")", b"(open (x)"]);
        assert_eq!(children(items[0]).last(), Some(&b"(b)"[..]));
    }
}
