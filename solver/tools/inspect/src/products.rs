//! Writes a polynomial step out as the sum that the checker computes.

use crate::notation::Notation;
use crate::sums::signed_sum;
use probant_format::{Factor, Op, Term};
use probant_number::{Expander, Monomial, Polynomial, Rational};
use std::collections::BTreeSet;

/// How a factor compares with 0, in the order of the checker's rule of signs.
const SIGNS: [&str; 4] = ["=", "?", "≥", ">"];
const ZERO: usize = 0;
const ANY: usize = 1;
const NOT_NEGATIVE: usize = 2;
const POSITIVE: usize = 3;

struct Writer<'a, 'b> {
    notation: &'a mut Notation<'b>,
    expander: Expander,
    hypotheses: &'a [Term],
}

/// One line for each hypothesis that takes part, one for each summand multiplied out, and one for
/// their sum.
pub fn lines(
    notation: &mut Notation<'_>,
    hypotheses: &[Term],
    unknowns: &[Term],
    summands: &[Vec<Factor>],
) -> Vec<String> {
    let mut writer = Writer { notation, expander: Expander::for_step(unknowns), hypotheses };
    let cited =
        |factor: &Factor| if let Factor::Hypothesis(at) = factor { Some(*at) } else { None };
    let mut lines = Vec::new();
    for position in summands.iter().flatten().filter_map(cited).collect::<BTreeSet<u32>>() {
        let (name, value, sign) = writer.factor(&Factor::Hypothesis(position));
        let claim = format!("{} {} 0", writer.text(&value), SIGNS[sign]);
        let source = writer.notation.term(hypotheses[position as usize]);
        lines.push(format!("{name:>5}: {claim:<28} from {source}"));
    }
    let (mut total, mut strongest) = (Polynomial::default(), ZERO);
    for summand in summands {
        let (mut names, mut product, mut sign) =
            (Vec::new(), Polynomial::constant(Rational::ONE), POSITIVE);
        for (name, value, own) in summand.iter().map(|factor| writer.factor(factor)) {
            names.extend((name != "1").then_some(name));
            (product, sign) = (product.times(&value), sign.min(own));
        }
        let claim = format!("{} {} 0", writer.text(&product), SIGNS[sign]);
        lines.push(format!("     + {claim:<28} is {}", names.join(" × ")));
        (total, strongest) = (total.plus(&product), strongest.max(sign));
    }
    lines.push(format!("  sum: {} {} 0, which is false", writer.text(&total), SIGNS[strongest]));
    lines
}

impl Writer<'_, '_> {
    /// Its name, its value and its sign.
    fn factor(&mut self, factor: &Factor) -> (String, Polynomial, usize) {
        match *factor {
            Factor::Number(ref number) => {
                let value = Rational::from(number.value().unwrap_or_default());
                let sign = if value.is_positive() { POSITIVE } else { ANY };
                (value.to_string(), Polynomial::constant(value), sign)
            }
            Factor::Term(term) => {
                let value = self.expand(term);
                (format!("({})", self.text(&value)), value, ANY)
            }
            Factor::Square(term) => {
                let root = self.expand(term);
                (format!("({})²", self.text(&root)), root.times(&root), NOT_NEGATIVE)
            }
            Factor::Hypothesis(position) => {
                let (terms, literal) =
                    (self.notation.printer.terms, self.hypotheses[position as usize]);
                let [a, b] = [0, 1].map(|side| self.expand(terms.args(literal)[side]));
                let (value, sign) = match (terms.op(literal), literal.is_negated()) {
                    (Op::Le, false) => (b.minus(&a), NOT_NEGATIVE),
                    (Op::Le, true) => (a.minus(&b), POSITIVE),
                    (_, false) => (a.minus(&b), ZERO),
                    (_, true) => (a.minus(&b).times(&a.minus(&b)), POSITIVE),
                };
                (format!("H{}", position + 1), value, sign)
            }
        }
    }

    fn expand(&mut self, term: Term) -> Polynomial {
        self.expander
            .expand(self.notation.printer.terms, term)
            .as_deref()
            .cloned()
            .unwrap_or_default()
    }

    fn text(&mut self, polynomial: &Polynomial) -> String {
        let mut name = |monomial: &Monomial| {
            let mut powers: Vec<(Term, usize)> = monomial.powers().collect();
            powers.reverse();
            let power = |(unknown, power)| match power {
                1 => self.notation.term(unknown),
                _ => format!("{}^{power}", self.notation.term(unknown)),
            };
            powers.into_iter().map(power).collect::<Vec<_>>().join("·")
        };
        signed_sum(polynomial.parts().iter().rev().map(|(monomial, value)| (name(monomial), value)))
    }
}
