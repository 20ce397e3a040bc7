//! Words as lists of slices: the normal form of extraction, concatenation, extension and
//! complement (Cyrluk, Möller and Rueß, 1997).
//!
//! Invariant: no two neighbouring slices could be one.

use crate::wires::is_wiring;
use crate::word::{constant, truncated, width};
use dashu_base::BitTest;
use dashu_int::UBig;
use probant_base::Build;
use probant_format::{Op, Term, Terms};
use smallvec::SmallVec;

/// Deeper than the normal form nests.
const MAX_DEPTH: u32 = 6;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Constant(UBig),
    /// The bits of `word` from `low` on.
    Part {
        word: Term,
        low: u32,
        inverted: bool,
    },
    /// A Boolean term, in every position.
    Copies(Term),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Slice {
    pub source: Source,
    pub width: u32,
}

/// The least significant first.
#[derive(Clone, Debug, Default)]
pub(super) struct Slices(pub SmallVec<[Slice; 4]>);

impl Slice {
    pub fn filled(value: bool, width: u32) -> Slice {
        let ones = UBig::ones(if value { width as usize } else { 0 });
        Slice { source: Source::Constant(ones), width }
    }

    /// `count` copies of a Boolean term.
    fn copies(terms: &Terms, bit: Term, count: u32) -> Slice {
        let source = match terms.op(bit) {
            Op::True => return Slice::filled(bit == Term::TRUE, count),
            Op::Bit(low) if count == 1 && is_wiring(terms, bit) => {
                Source::Part { word: terms.args(bit)[0], low, inverted: bit.is_negated() }
            }
            _ => Source::Copies(bit),
        };
        Slice { source, width: count }
    }

    pub fn section(&self, terms: &Terms, from: u32, width: u32) -> Slice {
        let source = match self.source {
            Source::Constant(ref value) => {
                Source::Constant(truncated(value >> from as usize, width))
            }
            Source::Part { word, low, inverted } => {
                Source::Part { word, low: low + from, inverted }
            }
            Source::Copies(bit) => return Slice::copies(terms, bit, width),
        };
        Slice { source, width }
    }

    pub fn invert(&mut self) {
        match &mut self.source {
            Source::Constant(value) => *value ^= UBig::ones(self.width as usize),
            Source::Part { inverted, .. } => *inverted ^= true,
            Source::Copies(bit) => *bit = !*bit,
        }
    }

    pub fn bit(&self, terms: &mut Terms, position: u32) -> Term {
        match self.source {
            Source::Constant(ref value) => value.bit(position as usize).into(),
            Source::Part { word, low, inverted } => {
                terms.app(Op::Bit(low + position), &[word]).negated_if(inverted)
            }
            Source::Copies(bit) => bit,
        }
    }

    /// Whether the most significant bit is the term `bit`.
    fn ends_with(&self, terms: &Terms, bit: Term) -> bool {
        match self.source {
            Source::Constant(_) => false,
            Source::Part { word, low, inverted } => {
                terms.op(bit) == Op::Bit(low + self.width - 1)
                    && terms.args(bit) == [word]
                    && bit.is_negated() == inverted
            }
            Source::Copies(own) => own == bit,
        }
    }

    fn to_term(&self, terms: &mut Terms) -> Term {
        match self.source {
            Source::Constant(ref value) => constant(terms, self.width, value.clone()),
            Source::Part { word, inverted: false, .. } if self.width == width(terms, word) => word,
            Source::Part { mut word, low, inverted } if self.width > 1 => {
                if self.width < width(terms, word) {
                    word = terms.app(Op::Extract { high: low + self.width - 1, low }, &[word]);
                }
                if inverted { terms.app(Op::BvNot, &[word]) } else { word }
            }
            _ => {
                let bit = self.bit(terms, 0);
                let single = terms.app(Op::FromBits, &[bit]);
                if self.width == 1 {
                    return single;
                }
                terms.app(Op::SignExtend(self.width - 1), &[single])
            }
        }
    }
}

impl Slices {
    pub fn of(terms: &mut Terms, word: Term) -> Slices {
        Slices::within(terms, word, MAX_DEPTH)
    }

    fn within(terms: &mut Terms, word: Term, depth: u32) -> Slices {
        let mut slices = Slices::default();
        if depth == 0 || !is_wiring(terms, word) {
            let whole = Source::Part { word, low: 0, inverted: false };
            let source = terms.as_bit_vector(word).cloned().map_or(whole, Source::Constant);
            slices.0.push(Slice { source, width: width(terms, word) });
            return slices;
        }
        let args: SmallVec<[Term; 4]> = terms.args(word).into();
        match terms.op(word) {
            Op::FromBits => {
                args.iter().for_each(|&bit| slices.push(terms, Slice::copies(terms, bit, 1)));
            }
            Op::Concat => {
                for &part in args.iter().rev() {
                    let part = Slices::within(terms, part, depth - 1);
                    slices.append(terms, part);
                }
            }
            op => {
                slices = Slices::within(terms, args[0], depth - 1);
                match op {
                    Op::Extract { high, low } => slices = slices.range(terms, low, high + 1),
                    Op::SignExtend(extra) => slices.extend_sign(terms, extra),
                    _ => slices.0.iter_mut().for_each(Slice::invert),
                }
            }
        }
        slices
    }

    /// Adds `next` as the most significant slice.
    pub fn push(&mut self, terms: &Terms, next: Slice) {
        let Some(last) = self.0.last_mut().filter(|_| next.width > 0) else {
            return self.0.extend((next.width > 0).then_some(next));
        };
        let repeats = matches!(next.source, Source::Copies(bit) if last.ends_with(terms, bit));
        match (&mut last.source, &next.source) {
            (Source::Constant(lower), Source::Constant(upper)) => {
                *lower |= upper << last.width as usize;
            }
            (&mut Source::Part { word, low, inverted }, upper @ Source::Part { .. })
                if *upper == Source::Part { word, low: low + last.width, inverted } => {}
            (Source::Copies(_), _) if repeats => {}
            (lower, upper) if repeats && last.width == 1 => *lower = upper.clone(),
            _ => return self.0.push(next),
        }
        last.width += next.width;
    }

    pub fn append(&mut self, terms: &Terms, upper: Slices) {
        upper.0.into_iter().for_each(|slice| self.push(terms, slice));
    }

    pub fn extend_sign(&mut self, terms: &mut Terms, extra: u32) {
        let last = self.0.last().expect("a word has a slice");
        let sign = last.bit(terms, last.width - 1);
        self.push(terms, Slice::copies(terms, sign, extra));
    }

    /// The bits from `from` up to, but without, `to`.
    pub fn range(&self, terms: &Terms, from: u32, to: u32) -> Slices {
        let mut range = Slices::default();
        for (start, slice) in self.starts() {
            let (low, high) = (from.max(start), to.min(start + slice.width));
            if low < high {
                range.push(terms, slice.section(terms, low - start, high - low));
            }
        }
        range
    }

    /// Each slice with the position of its lowest bit.
    pub fn starts(&self) -> impl Iterator<Item = (u32, &Slice)> {
        self.0.iter().scan(0, |next, slice| {
            *next += slice.width;
            Some((*next - slice.width, slice))
        })
    }

    pub fn to_term(&self, terms: &mut Terms) -> Term {
        let mut parts: SmallVec<[Term; 8]> = SmallVec::new();
        for (position, slice) in self.0.iter().enumerate() {
            let part = match (&slice.source, parts.last()) {
                (&Source::Copies(bit), Some(&lower))
                    if self.0[position - 1].ends_with(terms, bit) =>
                {
                    parts.pop();
                    terms.app(Op::SignExtend(slice.width), &[lower])
                }
                _ => slice.to_term(terms),
            };
            parts.push(part);
        }
        parts.reverse();
        if let [only] = parts[..] { only } else { terms.app(Op::Concat, &parts) }
    }
}
