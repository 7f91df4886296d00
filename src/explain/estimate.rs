//! Defines a number that is known to only a few digits.

use crate::words::significant;

/// A value, and the interval that the truth lies in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    pub fn around(value: f64, tolerance: f64) -> Self {
        Self { value, low: value - tolerance, high: value + tolerance }
    }

    pub fn tolerance(self) -> f64 {
        (self.high - self.low) / 2.0
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// `offset + factor * self`.
    pub fn affine(self, factor: f64, offset: f64) -> Self {
        let [value, a, b] = [self.value, self.low, self.high].map(|end| offset + factor * end);
        Self { value, low: a.min(b), high: a.max(b) }
    }

    /// Where the divisor may be 0, the quotient has no bound away from 0.
    pub fn over(self, divisor: Self) -> Self {
        if divisor.value < 0.0 || (divisor.value == 0.0 && self.value < 0.0) {
            return self.affine(-1.0, 0.0).over(divisor.affine(-1.0, 0.0));
        }
        let ends =
            [self.low, self.high].map(|end| [end / (divisor.low.max(0.0) + 0.0).abs(), end / divisor.high]);
        let (low, high) = ends
            .as_flattened()
            .iter()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &end| (low.min(end), high.max(end)));
        Self { value: self.value / divisor.value.abs(), low, high }
    }

    /// The number in the interval that has the fewest digits, and how many: what a person would have typed.
    pub fn roundest(self) -> (f64, usize) {
        if self.contains(0.0) || !self.value.is_finite() {
            return (if self.value.is_finite() { 0.0 } else { self.value }, 1);
        }
        let to_digits = |digits| (significant(self.value, digits).parse().unwrap_or(self.value), digits);
        (1..9).map(to_digits).find(|&(value, _)| self.contains(value)).unwrap_or(to_digits(9))
    }
}
