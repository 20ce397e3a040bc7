//! Values at which a polynomial in one unknown changes its sign. Floating point proposes the roots
//! of degree three and more; whoever uses a value tests it exactly.

use crate::intervals::whole_root;
use probant_number::Rational;

const MOST_BISECTIONS: usize = 160;
const MOST_CONVERGENTS: usize = 20;

/// The coefficients, from the constant up, with no zero at the end.
pub struct Univariate(pub Vec<Rational>);

impl Univariate {
    pub fn at(&self, point: &Rational) -> Rational {
        self.0.iter().rfold(Rational::ZERO, |total, coefficient| total * point + coefficient)
    }

    /// The real roots, or numbers near those that are irrational.
    pub fn roots(&self) -> Vec<Rational> {
        match &self.0[..] {
            [] | [_] => Vec::new(),
            [constant, slope] => vec![-(constant / slope)],
            [constant, rest @ ..] if constant.is_zero() => {
                [vec![Rational::ZERO], Univariate(rest.to_vec()).roots()].concat()
            }
            [c, b, a] => {
                let discriminant = b * b - a * c * Rational::from(4);
                if discriminant.is_negative() {
                    return Vec::new();
                }
                let scale = discriminant.denominator() * Rational::from(1 << 10);
                let root = whole_root(&(discriminant * &scale * &scale)) / scale;
                [-&root, root].map(|root| (root - b) / (a + a)).to_vec()
            }
            all => {
                let floats: Vec<f64> = all.iter().map(Rational::to_f64).collect();
                float_roots(&floats).into_iter().filter_map(simplest).collect()
            }
        }
    }
}

/// Between two roots of the derivative there is at most one.
fn float_roots(coefficients: &[f64]) -> Vec<f64> {
    let [lower @ .., top] = coefficients else { return Vec::new() };
    if lower.is_empty() {
        return Vec::new();
    }
    let at = |point: f64| coefficients.iter().rfold(0.0, |total, next| total * point + next);
    let derivative: Vec<f64> =
        (1..).zip(&coefficients[1..]).map(|(n, it)| f64::from(n) * it).collect();
    let reach = 1.0 + lower.iter().fold(0.0, |most: f64, next| most.max((next / top).abs()));
    let fences = [vec![-reach], float_roots(&derivative), vec![reach]].concat();
    let root = |pair: &[f64]| {
        let (mut low, mut high, is_rising) = (pair[0], pair[1], at(pair[0]) < 0.0);
        if at(low) == 0.0 || is_rising == (at(high) < 0.0) {
            return (at(low) == 0.0).then_some(low);
        }
        for _ in 0..MOST_BISECTIONS {
            let middle = low.midpoint(high);
            if middle == low || middle == high {
                break;
            }
            if (at(middle) < 0.0) == is_rising { low = middle } else { high = middle }
        }
        Some(low)
    };
    fences.windows(2).filter_map(root).collect()
}

/// The first convergent of a continued fraction that is nearly `value`.
fn simplest(value: f64) -> Option<Rational> {
    let (mut rest, mut wholes) = (value, Vec::new());
    while wholes.len() < MOST_CONVERGENTS && rest.abs() < if wholes.is_empty() { 1e18 } else { 1e6 }
    {
        wholes.push(rest.round() as i64);
        rest = (rest - rest.round()).recip();
    }
    let last = Rational::from(wholes.pop()?);
    Some(wholes.into_iter().rfold(last, |tail, whole| tail.recip() + Rational::from(whole)))
}

/// Simple numbers at and on both sides of `root`.
pub fn around(root: &Rational, is_integer: bool, values: &mut Vec<Rational>) {
    values.extend([root.ceil() - Rational::ONE, root.floor() + Rational::ONE]);
    if root.is_integer() || !is_integer {
        values.push(root.clone());
    }
    if !is_integer {
        for grid in [1 << 2, 1 << 8, 1 << 44].map(Rational::from) {
            let scaled = root * &grid;
            let near = [scaled.ceil() - Rational::ONE, scaled.floor() + Rational::ONE];
            values.extend(near.map(|near| near / &grid));
        }
    }
}
