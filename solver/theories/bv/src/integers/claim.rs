//! Proved statements about linear forms, and the ways to make new ones from them.

use super::form::{Form, number};
use dashu_base::DivEuclid;
use dashu_int::IBig;
use dashu_ratio::RBig;
use probant_base::{Build, Lemma, Proof, Rewrite};
use probant_format::{ClauseId, Factor, Number, Op, Rule, Term, Terms};

/// `form ≤ 0` or `form = 0`, with the lasting proof of a unit that `farkas` reads as that.
#[derive(Clone)]
pub(super) struct Claim {
    pub form: Form,
    id: ClauseId,
}

/// Claims, each with its multiplier.
pub(super) type Parts<'a> = &'a [(IBig, &'a Claim)];

fn multiplier(value: &IBig) -> Number {
    Number::from(&RBig::from(value.clone()))
}

fn compared_with_zero(terms: &mut Terms, op: Op, form: &Form) -> Term {
    let sides = [form.to_term(terms), number(terms, IBig::ZERO)];
    terms.app(op, &sides)
}

/// The proof of the unit clause `goal` from `parts`, given the multiplier of its negation.
fn farkas(
    proof: &mut Proof,
    goal: impl FnOnce(&mut Terms) -> Term + Send + 'static,
    own: &IBig,
    parts: Parts<'_>,
) -> ClauseId {
    let multipliers = [own].into_iter().chain(parts.iter().map(|(it, _)| it)).map(multiplier);
    let (multipliers, units) = (multipliers.collect(), parts.iter().map(|(_, it)| it.id).collect());
    proof.defer(move |proof| {
        let clause = vec![goal(&mut proof.terms)];
        proof.later(Rule::Farkas { clause, units, multipliers })
    })
}

impl Claim {
    /// What the unit clause `id` says, which is `left = right`.
    pub fn equal(terms: &Terms, [left, right]: [Term; 2], id: ClauseId) -> Claim {
        Claim { form: Form::of(terms, left).minus(&IBig::ONE, &Form::of(terms, right)), id }
    }

    /// A defining clause that is one comparison of integers.
    pub fn defined(proof: &mut Proof, term: Term, index: u64) -> Claim {
        let Lemma { clause, id } = proof.definition(term, index);
        let sides = [0, 1].map(|side| proof.terms.args(clause[0])[side]);
        let Claim { form, .. } = Claim::equal(&proof.terms, sides, id);
        let is_strict = clause[0].is_negated();
        Claim {
            form: if is_strict { Form::constant(IBig::ONE).minus(&IBig::ONE, &form) } else { form },
            id,
        }
    }

    /// A sum of inequalities, whose multipliers are positive, and equations.
    pub fn sum(proof: &mut Proof, parts: Parts<'_>) -> Claim {
        Claim::derived(proof, Op::Le, Claim::total(parts), &IBig::ONE, parts)
    }

    /// A sum of equations.
    pub fn equation(proof: &mut Proof, parts: Parts<'_>) -> Claim {
        Claim::derived(proof, Op::Eq, Claim::total(parts), &IBig::NEG_ONE, parts)
    }

    /// The sum of two inequalities, divided by a divisor of all its coefficients and rounded.
    pub fn rounded_sum(proof: &mut Proof, both: [&Claim; 2], divisor: &IBig) -> Claim {
        let parts = both.map(|claim| (IBig::ONE, claim));
        let form = Claim::total(&parts).map(|value| -(-value).div_euclid(divisor));
        let parts = if form.summands.is_empty() { &[][..] } else { &parts };
        Claim::derived(proof, Op::Le, form, divisor, parts)
    }

    /// `form = 0`, from `form ≤ 0` and `−form ≤ 0`.
    pub fn pinned(proof: &mut Proof, [above, below]: [Claim; 2]) -> Claim {
        let form = above.form.clone();
        let id = proof.defer(move |proof| {
            let equation = compared_with_zero(&mut proof.terms, Op::Eq, &above.form);
            let cases = proof.definition(equation, 0);
            let [first, second] = [(1, &above), (2, &below)].map(|(at, claim)| {
                let goal = !cases.clause[at];
                farkas(proof, move |_| goal, &IBig::ONE, &[(IBig::ONE, claim)])
            });
            proof.rup_later(&[equation], &[first, second, cases.id])
        });
        Claim { form, id }
    }

    /// `from = to`, whose difference is the form of this equation.
    pub fn rewrite(&self, proof: &mut Proof, from: Term, to: Term) -> Rewrite {
        let goal = move |terms: &mut Terms| terms.equal(from, to);
        Rewrite { to, id: farkas(proof, goal, &IBig::NEG_ONE, &[(IBig::ONE, self)]) }
    }

    /// This inequality as a clause.
    pub fn lemma(&self, proof: &mut Proof) -> Lemma {
        let id = Claim::sum(proof, &[(IBig::ONE, self)]).id;
        Lemma { clause: vec![compared_with_zero(&mut proof.terms, Op::Le, &self.form)], id }
    }

    fn total(parts: Parts<'_>) -> Form {
        let mut total = Form::default();
        parts.iter().for_each(|(factor, claim)| total.add(factor, &claim.form));
        total
    }

    fn derived(proof: &mut Proof, op: Op, form: Form, own: &IBig, parts: Parts<'_>) -> Claim {
        let goal = form.clone();
        let id = farkas(proof, move |terms| compared_with_zero(terms, op, &goal), own, parts);
        Claim { form, id }
    }
}

/// A form with proved limits.
#[derive(Clone)]
pub(super) struct Bounded {
    pub form: Form,
    /// `low − form ≤ 0` and `form − high ≤ 0`.
    pub limits: [Claim; 2],
}

impl Bounded {
    pub fn range(&self) -> [IBig; 2] {
        let [below, above] = self.limits.each_ref().map(|limit| &limit.form.constant);
        [below + &self.form.constant, &self.form.constant - above]
    }

    /// `constant + Σ factor · part`.
    pub fn combination(proof: &mut Proof, constant: IBig, parts: &[(IBig, &Bounded)]) -> Bounded {
        let mut form = Form::constant(constant);
        parts.iter().for_each(|(factor, part)| form.add(factor, &part.form));
        let limits = [0, 1].map(|side| {
            let limits = parts.iter().map(|(factor, part)| match *factor < IBig::ZERO {
                true => (-factor, &part.limits[1 - side]),
                false => (factor.clone(), &part.limits[side]),
            });
            Claim::sum(proof, &Vec::from_iter(limits))
        });
        Bounded { form, limits }
    }

    /// An unknown within `range`, whose limits `prove` proves, given the side and the literal.
    fn within(
        proof: &mut Proof,
        unknown: Term,
        [low, high]: [IBig; 2],
        mut prove: impl FnMut(&mut Proof, usize, Term) -> ClauseId,
    ) -> Bounded {
        let form = Form::unknown(unknown);
        let gaps = [
            Form::constant(low).minus(&IBig::ONE, &form),
            form.minus(&IBig::ONE, &Form::constant(high)),
        ];
        let limits = [0, 1].map(|side| {
            let goal = compared_with_zero(&mut proof.terms, Op::Le, &gaps[side]);
            Claim { form: gaps[side].clone(), id: prove(proof, side, goal) }
        });
        Bounded { form, limits }
    }

    /// An `ite` over the terms of `branches`.
    pub fn choice(proof: &mut Proof, ite: Term, branches: [&Bounded; 2]) -> Bounded {
        let [[low, high], [other_low, other_high]] = branches.map(Bounded::range);
        let cases = [0, 1].map(|index| proof.definition(ite, index));
        Bounded::within(
            proof,
            ite,
            [low.min(other_low), high.max(other_high)],
            |proof, side, goal| {
                let [then, otherwise] = [0, 1].map(|case| {
                    let clause = vec![goal, !cases[case].clause[1]];
                    let multipliers = [1, 2 * side as i64 - 1, 1].map(Number::Integer).to_vec();
                    let units = vec![branches[case].limits[side].id];
                    proof.later(Rule::Farkas { clause, units, multipliers })
                });
                proof.rup_later(&[goal], &[then, otherwise, cases[0].id, cases[1].id])
            },
        )
    }

    /// The product of the terms of two `factors` that are not negative.
    pub fn product(proof: &mut Proof, product: Term, factors: [&Bounded; 2]) -> Bounded {
        let [left, right] = factors.map(Bounded::range);
        let range = [0, 1].map(|side| &left[side] * &right[side]);
        let unknowns: Vec<Term> =
            factors.iter().flat_map(|it| it.form.summands.keys()).copied().collect();
        Bounded::within(proof, product, range, |proof, side, goal| {
            // With `a` and `b` the limits on this side, and `l` the lower one of `y`:
            // ∣xy − ab∣ = ∣x − a∣·(y − l) + l·∣x − a∣ + a·∣y − b∣.
            let cited = [&factors[0].limits[side], &factors[1].limits[0], &factors[1].limits[side]];
            let units = cited.map(|limit| Claim::sum(proof, &[(IBig::ONE, limit)]).id).to_vec();
            let hypothesis = Factor::Hypothesis;
            let mut summands = vec![vec![hypothesis(0)], vec![hypothesis(1), hypothesis(2)]];
            for (weight, at) in [(&right[0], 1), (&left[side], 3)] {
                let scaled = vec![Factor::Number(multiplier(weight)), hypothesis(at)];
                summands.extend((!weight.is_zero()).then_some(scaled));
            }
            let (clause, unknowns) = (vec![goal], unknowns.clone());
            proof.later(Rule::Polynomial { clause, units, unknowns, summands })
        })
    }
}
