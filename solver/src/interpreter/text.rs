//! Pieces of commands as they go back to the client.

use probant_base::print;
use probant_check::command::escaped;
use probant_format::smtlib::{Fault, Lexer, Token};

/// The next expression as it was written, but on one line and without comments.
pub fn expression(lexer: &mut Lexer<'_>) -> Result<Vec<u8>, Fault> {
    let mut inner = lexer.clone();
    lexer.skip()?;
    let mut text = Vec::new();
    let mut previous = Token::Open;
    while inner.end < lexer.end {
        let token = inner.token()?;
        text.extend((previous != Token::Open && token != Token::Close).then_some(b' '));
        text.extend_from_slice(inner.spelling());
        previous = token;
    }
    Ok(text)
}

/// The expressions up to the next closing parenthesis, which is taken too.
pub fn expressions(lexer: &mut Lexer<'_>) -> Result<Vec<Vec<u8>>, Fault> {
    let mut found = Vec::new();
    while !lexer.closes() {
        found.push(expression(lexer)?);
    }
    Ok(found)
}

/// A string literal that holds `message`, on one line.
pub fn line(message: &str) -> String {
    print::string(&escaped(message))
}

pub fn symbol(name: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    print::symbol(&mut text, name);
    text
}

/// `(item item …)`
pub fn list<T: AsRef<[u8]>>(items: impl IntoIterator<Item = T>) -> Vec<u8> {
    let mut text = vec![b'('];
    for (position, item) in items.into_iter().enumerate() {
        text.extend((position > 0).then_some(b' '));
        text.extend_from_slice(item.as_ref());
    }
    text.push(b')');
    text
}

pub fn keyword<'a>(lexer: &mut Lexer<'a>) -> Result<&'a [u8], Fault> {
    match lexer.token()? {
        Token::Keyword(keyword) => Ok(keyword),
        _ => Err(Fault::expected("a keyword")),
    }
}
