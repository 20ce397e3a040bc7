//! What is left of a command that could not be read.

use super::commands::{Command, is_assert, is_datatype_declaration};
use super::context::Context;
use super::fault::Fault;
use super::lexer::{Lexer, Token};

/// Bars the names that the unreadable command `text` was to introduce, and says what kind of
/// command it was meant to be.
pub(super) fn salvage(context: &mut Context, text: &[u8], fault: &Fault) -> Command {
    let mut lexer = Lexer::new(text);
    let mut command: &[u8] = b"";
    let (mut depth, mut seen, mut previous) = (0usize, 0usize, Token::Close);
    while let Ok(token) = lexer.token() {
        match token {
            Token::Open => depth += 1,
            Token::Close => depth = depth.saturating_sub(1),
            Token::Symbol(name) if seen == 0 => (command, seen) = (name, 1),
            Token::Symbol(name) => {
                let subject = seen == 1 && depth == 1;
                // The place of the names in a command that declares several at once.
                let listed = depth == 3 && previous == Token::Open;
                let (function, sort) = match command {
                    b"declare-sort" | b"define-sort" | b"declare-sort-parameter" => {
                        (false, subject)
                    }
                    b"declare-datatype" | b"declare-codatatype" => (true, subject),
                    b"define-funs-rec" => (listed, false),
                    _ if is_datatype_declaration(command) => (true, listed),
                    _ => (subject && command.starts_with(b"de"), false),
                };
                if function || previous == Token::Keyword(b":named") {
                    context.bar_function(name, fault);
                }
                if sort {
                    context.bar_sort(name, fault);
                }
                seen += 1;
            }
            _ => {}
        }
        previous = token;
        if command == b"define-funs-rec" && token == Token::Close && depth == 1 {
            break;
        }
    }
    match command {
        _ if is_assert(command) => Command::Assert,
        _ if command.starts_with(b"check-sat") => Command::CheckSat,
        _ => Command::Declare,
    }
}
