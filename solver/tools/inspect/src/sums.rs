//! Writes a Farkas step out as the sum that the checker computes.

use crate::notation::Notation;
use probant_format::{Number, Op, Term};
use probant_number::{LinearForm, Linearizer, Rational};

/// How a linear form compares with zero.
#[derive(Clone, Copy, PartialEq)]
enum Relation {
    AtMost,
    Below,
    Equal,
    Unequal,
}

struct Row {
    multiplier: Rational,
    form: LinearForm,
    relation: Relation,
    rounded: bool,
}

impl Row {
    fn new(notation: &Notation<'_>, hypothesis: Term, multiplier: Rational) -> Row {
        let terms = notation.printer.terms;
        let mut form = LinearForm::default();
        Linearizer::default().atom_into(terms, hypothesis.positive(), &mut form);
        let relation = match (terms.op(hypothesis), hypothesis.is_negated()) {
            (Op::Le, false) => Relation::AtMost,
            (Op::Le, true) => Relation::Below,
            (_, false) => Relation::Equal,
            (_, true) => Relation::Unequal,
        };
        if relation == Relation::Below || multiplier.is_negative() {
            form.scale(&Rational::from(-1));
        }
        Row { multiplier: multiplier.abs(), form, relation, rounded: false }
    }

    /// Over the integers the unknowns add up to a multiple of the coefficients' divisor.
    fn round(&mut self) {
        let step = self.form.content();
        let steps = &self.form.constant / &step;
        let strict = self.relation == Relation::Below;
        let whole = if strict { &steps.floor() + &Rational::from(1) } else { steps.ceil() };
        if whole != steps {
            (self.form.constant, self.relation) = (&whole * &step, Relation::AtMost);
            self.rounded = true;
        }
    }
}

/// One line for each hypothesis that takes part, and one for their sum.
pub fn lines(notation: &mut Notation<'_>, hypotheses: &[Term], factors: &[Number]) -> Vec<String> {
    let weighted = hypotheses.iter().zip(factors).filter_map(|(&hypothesis, factor)| {
        let factor = factor.value().filter(|factor| !factor.is_zero())?;
        Some((hypothesis, Row::new(notation, hypothesis, factor.into())))
    });
    let mut rows: Vec<(Term, Row)> = weighted.collect();
    let has = |rows: &[(Term, Row)], relation| rows.iter().any(|(_, row)| row.relation == relation);
    if !has(&rows, Relation::Unequal) {
        for (_, row) in &mut rows {
            if !row.form.monomials.is_empty()
                && row.form.has_integer_unknowns(notation.printer.terms)
            {
                row.round();
            }
        }
    }
    let weakest = [Relation::Unequal, Relation::Below, Relation::AtMost];
    let relation = weakest.into_iter().find(|&one| has(&rows, one)).unwrap_or(Relation::Equal);
    let (mut lines, mut total) = (Vec::new(), LinearForm::default());
    for (hypothesis, row) in &rows {
        total.constant.add_product(&row.multiplier, &row.form.constant);
        let (factor, text) = (row.multiplier.to_string(), infix(notation, &row.form, row.relation));
        let how = if row.rounded { "rounded from" } else { "from" };
        lines.push(format!("{factor:>5} × {text:<28} {how} {}", notation.term(*hypothesis)));
    }
    lines.push(format!("  sum:  {}, which is false", infix(notation, &total, relation)));
    lines
}

/// `2·x - y + 3`, from names and coefficients. A constant has the empty name.
pub fn signed_sum<'a>(parts: impl Iterator<Item = (String, &'a Rational)>) -> String {
    let mut text = String::new();
    for (name, coefficient) in parts {
        text += match (text.is_empty(), coefficient.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &match coefficient.abs() {
            size if name.is_empty() => size.to_string(),
            size if size.is_one() => name,
            size => format!("{size}·{name}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}

fn infix(notation: &mut Notation<'_>, form: &LinearForm, relation: Relation) -> String {
    let left = signed_sum(form.monomials.iter().map(|(it, value)| (notation.term(*it), value)));
    let sign = match relation {
        Relation::AtMost => "≤",
        Relation::Below => "<",
        Relation::Equal => "=",
        Relation::Unequal => "≠",
    };
    format!("{left} {sign} {}", -&form.constant)
}
