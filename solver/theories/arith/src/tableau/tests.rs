use super::{Row, Tableau};
use crate::variables::{Sum, Variable};
use probant_number::Rational;
use quickcheck::{Gen, QuickCheck};

const SIZE: usize = 5;

fn dense(row: &Row) -> Vec<Rational> {
    let at = |slot| row.position(slot).map_or(Rational::ZERO, |it| row.coefficient(it));
    (0..SIZE as u32).map(at).collect()
}

/// Coefficients are tiny, or sized so that products leave one word, two words, or both.
fn random_sum(random: &mut fastrand::Rng, bits: u32) -> Sum {
    let mut coefficient = || match random.u32(..4) {
        0 => Rational::ZERO,
        1 => random.i64(-2..=2).into(),
        _ => Rational::from(random.i64(..) >> (64 - bits)) * Rational::from(random.i64(1..=3)),
    };
    let sum = (0..SIZE as u32).map(|unknown| (Variable(unknown), coefficient()));
    sum.filter(|(_, value)| !value.is_zero()).collect()
}

fn assert_canonical(tableau: &mut Tableau) {
    for row in &tableau.rows {
        let numerators = (0..row.len()).map(|position| row.numerator(position));
        let parts: Vec<Rational> = numerators.chain([row.denominator()]).collect();
        assert!(parts.iter().fold(Rational::ZERO, |all, part| all.gcd(part)).is_one());
        assert!(row.denominator().is_positive() && !parts.iter().any(Rational::is_zero));
        assert_eq!(matches!(row, Row::Small(_)), parts.iter().all(|it| it.to_i64().is_some()));
    }
    let mut cells = Vec::new();
    for slot in 0..SIZE as u32 {
        let count = tableau.rows.iter().filter(|row| row.position(slot).is_some()).count();
        tableau.column(slot, &mut cells);
        assert_eq!((cells.len(), tableau.height(slot) as usize), (count, count));
    }
}

/// After any pivots, the sum that holds a slot is expressed by that slot alone.
#[test]
fn the_tableau_stays_the_inverse_of_the_basis_in_every_width() {
    fn property(seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let bits = [2, 8, 16, 31, 32, 62, 64][random.usize(..7)];
        let mut tableau = Tableau::default();
        (0..SIZE).for_each(|_| tableau.push(true));
        let mut holders: Vec<Sum> =
            (0..SIZE as u32).map(|it| vec![(Variable(it), Rational::ONE)]).collect();
        let (mut row, mut cells) = (Row::default(), Vec::new());
        for _ in 0..8 {
            let sum = random_sum(&mut random, bits);
            tableau.express(&sum, &mut row);
            let Some(position) = random.choice(0..row.len()) else { continue };
            holders[row.slot(position) as usize] = sum;
            tableau.column(row.slot(position), &mut cells);
            row.solve_for(position);
            tableau.substitute(&row, &mut cells);
            assert_canonical(&mut tableau);
            for (slot, sum) in holders.iter().enumerate() {
                tableau.express(sum, &mut row);
                assert_eq!(row, Row::unit(slot as u32));
            }
        }
        let mut expected: Vec<Vec<Rational>> = tableau.rows.iter().map(dense).collect();
        expected.iter_mut().for_each(|row| row[0] = Rational::ZERO);
        tableau.erase(0, &mut cells);
        assert_eq!(tableau.rows.iter().map(dense).collect::<Vec<_>>(), expected);
        assert_canonical(&mut tableau);
    }
    let source = Gen::from_size_and_seed(100, 1);
    QuickCheck::new().rng(source).tests(200).quickcheck(property as fn(u64));
}
