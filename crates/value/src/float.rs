//! Floats that have an order and an identity.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

/// A finite float, never `-0.0`, so that equality of bits is equality of numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Float(f64);

impl Float {
    /// `None` for an infinity or NaN.
    #[inline]
    pub fn new(number: f64) -> Option<Float> {
        // Adding zero turns -0.0 into 0.0.
        number.is_finite().then_some(Float(number + 0.0))
    }

    /// The float whose number has given these bits.
    #[doc(hidden)]
    #[inline]
    pub fn from_own_bits(bits: u64) -> Float {
        Float(f64::from_bits(bits))
    }

    /// The number.
    #[inline]
    pub fn get(self) -> f64 {
        self.0
    }

    /// The integer that equals this number, if there is one.
    #[inline]
    pub fn as_int(self) -> Option<i64> {
        // The cast saturates, and the greatest int is no float.
        let int = self.0 as i64;
        (int as f64 == self.0 && int != i64::MAX).then_some(int)
    }

    /// Compares exactly: above 2^53 a cast to float would round.
    pub(crate) fn compare_int(self, int: i64) -> Ordering {
        let whole = (self.0.trunc() as i128).cmp(&i128::from(int));
        whole.then((self.0.fract() + 0.0).total_cmp(&0.0))
    }
}

impl Eq for Float {}

impl Ord for Float {
    #[inline]
    fn cmp(&self, other: &Float) -> Ordering {
        (self.0 > other.0).cmp(&(self.0 < other.0))
    }
}

impl PartialOrd for Float {
    #[inline]
    fn partial_cmp(&self, other: &Float) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline]
    fn lt(&self, other: &Float) -> bool {
        self.0 < other.0
    }

    #[inline]
    fn le(&self, other: &Float) -> bool {
        self.0 <= other.0
    }

    #[inline]
    fn gt(&self, other: &Float) -> bool {
        self.0 > other.0
    }

    #[inline]
    fn ge(&self, other: &Float) -> bool {
        self.0 >= other.0
    }
}

impl Hash for Float {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

/// The shortest text that reads back as this float, and never as an integer.
impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}
