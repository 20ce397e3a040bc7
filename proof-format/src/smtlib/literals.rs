//! The values of numerals, decimals and bit-vector literals.

use super::fault::{Fault, Read};
use super::lexer::Token;
use crate::{Sort, SortError, Term, Terms};
use dashu_int::UBig;
use dashu_ratio::RBig;

/// The most digits in a numeral or decimal: enough for any value of the widest bit-vector sort.
pub const MAX_DIGITS: usize = 400_000;

/// The value of digits that the lexer has found to be of this radix.
pub(super) fn natural(digits: &[u8], radix: u32) -> Read<UBig> {
    if radix == 10 && digits.len() > MAX_DIGITS {
        return Err(Fault::malformed(format!("a number may have at most {MAX_DIGITS} digits")));
    }
    let value = str::from_utf8(digits).ok().and_then(|text| UBig::from_str_radix(text, radix).ok());
    value.ok_or_else(|| Fault::about(digits, "is not a number"))
}

/// The term of a literal. A numeral gets the sort `numerals`.
pub(super) fn constant(terms: &mut Terms, token: Token, numerals: Sort) -> Read<Term> {
    let mut word = |digits: &[u8], bits_each: usize| {
        let width = u32::try_from(digits.len() * bits_each).map_err(|_| SortError::Width)?;
        Ok(terms.bit_vector(width, natural(digits, 1 << bits_each)?)?)
    };
    match token {
        Token::Binary(digits) => word(digits, 1),
        Token::Hexadecimal(digits) => word(digits, 4),
        Token::Numeral(digits) => Ok(terms.number(numerals, natural(digits, 10)?.into())?),
        Token::Decimal(text) => {
            let places = text.iter().rev().take_while(|&&byte| byte != b'.').count();
            let digits: Vec<u8> = text.iter().copied().filter(u8::is_ascii_digit).collect();
            let value =
                RBig::from_parts(natural(&digits, 10)?.into(), UBig::from(10u8).pow(places));
            Ok(terms.number(Sort::REAL, value)?)
        }
        Token::String(_) => Err(Fault::unsupported(b"String")),
        _ => Err(Fault::expected("a term")),
    }
}

/// `(_ bvN width)`, which is `N` modulo `2^width`.
pub(super) fn indexed_word(terms: &mut Terms, digits: &[u8], width: u32) -> Read<Term> {
    let mut value = natural(digits, 10)?;
    value.clear_high_bits(width as usize);
    Ok(terms.bit_vector(width, value)?)
}
