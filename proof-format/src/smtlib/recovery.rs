//! What is left of a command that could not be read.

use super::commands::{Command, is_assert, is_datatype_declaration, is_recursive_definition};
use super::context::Context;
use super::entries::Role;
use super::fault::{Error, Fault};
use super::format1::Form;
use super::lexer::{Lexer, Token};

/// Accounts for the command `text`, so that its loss can never lead to `sat` or hide a query. An
/// unsupported one passes silently, and a query among those gets a stand-in for its assumptions.
pub(super) fn recover(
    context: &mut Context,
    text: &[u8],
    fault: &Fault,
    (line, column): (u64, u64),
) -> Result<Command, Error> {
    let command = bar_names(context, text, fault);
    // A missing parenthesis or quotation mark makes a command swallow the next ones.
    let swallows = |word: &[u8]| !fault.unsupported && memchr::memmem::find(text, word).is_some();
    let is_query = command.starts_with(b"check-sat");
    let lost_query = is_query && !fault.unsupported || swallows(b"(check-sat");
    let error = Error { line, column, message: fault.message.to_string(), lost_query };
    if is_recursive_definition(command) && context.format.knows(command) {
        context.add_axiom(Err(error.clone()), Role::Recursive { total: false });
        context.assert_axioms();
    }
    let hides_assertion = swallows(b"(assert") && context.format.has_form(Form::SwallowedAssertion);
    if is_assert(command) || is_query && fault.unsupported || hides_assertion {
        context.assert(Err(error.clone()), None, Role::Stated);
    }
    match command {
        _ if !fault.unsupported => Err(error),
        _ if is_assert(command) => Ok(Command::Assert),
        _ => Ok(if is_query { Command::CheckSat } else { Command::Declare }),
    }
}

/// Bars the names that the command was to introduce, and gives its own name.
fn bar_names<'a>(context: &mut Context, text: &'a [u8], fault: &Fault) -> &'a [u8] {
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
    command
}
