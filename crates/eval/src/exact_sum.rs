//! Adding floats without rounding, so that the order of the terms cannot matter.

const DIGIT_BITS: i32 = 32;
const DIGIT_MASK: i128 = (1 << DIGIT_BITS) - 1;

/// How far below the first term's last bit the window starts.
const MARGIN: i32 = 32;

/// The sum of a window and of some digits.
///
/// Real data spans few orders of magnitude. So the window, one integer that is scaled to suit the
/// first term, nearly always takes every term, for a shift and an addition. What does not fit it
/// goes to the digits: a fixed-point number in base 2^32, with just the digits that its terms have
/// touched. A digit is far wider than its base, so carries wait until the end.
#[derive(Clone, Debug, Default)]
pub(crate) struct ExactSum {
    window: i128,
    /// The power of two that the window's last bit stands for.
    exponent: i32,
    /// The power of the base that the first digit stands for.
    lowest: i32,
    digits: Vec<i128>,
}

impl ExactSum {
    /// Adds `term`, which is finite, `times` times.
    #[inline]
    pub(crate) fn add_float(&mut self, term: f64, times: u64) {
        let (exponent, fraction) =
            ((term.to_bits() >> 52 & 0x7ff) as i32, term.to_bits() & ((1 << 52) - 1));
        let mantissa = (fraction | u64::from(exponent > 0) << 52) as i64;
        let signed = if term < 0.0 { -mantissa } else { mantissa };
        // Zero has the least exponent of all, and fits the window wherever that is.
        let exponent = if mantissa == 0 { self.exponent } else { exponent.max(1) - 1075 };
        self.add(i128::from(signed) * i128::from(times), exponent);
    }

    /// Adds `number * 2^exponent`.
    #[inline]
    pub(crate) fn add(&mut self, number: i128, exponent: i32) {
        if self.window == 0 && number != 0 {
            self.exponent = exponent - MARGIN;
        }
        let shift = (exponent - self.exponent) as u32;
        let fits = shift < number.unsigned_abs().leading_zeros();
        match fits.then(|| self.window.checked_add(number << shift)).flatten() {
            Some(sum) => self.window = sum,
            None => self.add_to_digits(number, exponent),
        }
    }

    #[cold]
    fn add_to_digits(&mut self, number: i128, exponent: i32) {
        let (place, shift) = (exponent.div_euclid(DIGIT_BITS), exponent.rem_euclid(DIGIT_BITS));
        let mut rest = number.unsigned_abs();
        for place in place.. {
            if rest == 0 {
                break;
            }
            *self.digit(place) += number.signum() * ((rest as i128 & DIGIT_MASK) << shift);
            rest >>= DIGIT_BITS;
        }
    }

    pub(crate) fn merge(&mut self, other: &ExactSum) {
        self.add(other.window, other.exponent);
        other
            .digits
            .iter()
            .zip(other.lowest..)
            .for_each(|(digit, place)| *self.digit(place) += digit);
    }

    /// The float nearest to the sum, divided by `divisor`; infinite if that is out of range.
    pub(crate) fn quotient(mut self, divisor: f64) -> f64 {
        // Far from both ends of the floats' range, scaling by a power of two is exact.
        if self.digits.is_empty() && self.exponent.abs() < 800 {
            return self.window as f64 / divisor * 2f64.powi(self.exponent);
        }
        self.add_to_digits(self.window, self.exponent);
        let (sign, digits) = match self.carried(1) {
            Some(digits) => (1.0, digits),
            None => (-1.0, self.carried(-1).unwrap_or_default()),
        };
        let Some(top) = digits.iter().rposition(|&digit| digit != 0) else { return 0.0 };
        let bottom = top.saturating_sub(2);
        let leading = digits[bottom..=top].iter().rfold(0, |sum, digit| sum << DIGIT_BITS | digit);
        // Three digits hold more bits than a float, so the rest matters only to break a tie.
        let sticky = i128::from(digits[..bottom].iter().any(|&digit| digit != 0));
        let exponent = (self.lowest + bottom as i32) * DIGIT_BITS;
        // Scaling in two steps keeps each factor in range.
        sign * ((leading | sticky) as f64 / divisor)
            * 2f64.powi(exponent / 2)
            * 2f64.powi(exponent - exponent / 2)
    }

    /// The proper digits of the sum times `sign`, or `None` if that is negative.
    fn carried(&self, sign: i128) -> Option<Vec<i128>> {
        let mut carry = 0;
        let digits = self.digits.iter().chain(&[0; 4]).map(|digit| {
            let total = sign * digit + carry;
            carry = total >> DIGIT_BITS;
            total & DIGIT_MASK
        });
        let digits = digits.collect();
        (carry == 0).then_some(digits)
    }

    fn digit(&mut self, place: i32) -> &mut i128 {
        if self.digits.is_empty() {
            self.lowest = place;
        } else if place < self.lowest {
            self.digits.splice(0..0, (place..self.lowest).map(|_| 0));
            self.lowest = place;
        }
        let index = (place - self.lowest) as usize;
        self.digits.resize(self.digits.len().max(index + 1), 0);
        &mut self.digits[index]
    }
}

#[cfg(test)]
mod tests {
    use super::ExactSum;

    fn sum(terms: &[f64]) -> f64 {
        let mut sum = ExactSum::default();
        terms.iter().for_each(|&term| sum.add_float(term, 1));
        sum.quotient(1.0)
    }

    #[test]
    fn nothing_is_lost_between_large_terms() {
        assert_eq!(sum(&[1e100, 1.0, -1e100]), 1.0);
        assert_eq!(sum(&[f64::MAX, f64::MAX, -f64::MAX]), f64::MAX);
        assert_eq!(sum(&[5e-324, 1.0, 5e-324, -1.0]), 1e-323);
        assert_eq!(sum(&[f64::MAX, f64::MAX]), f64::INFINITY);
    }

    #[test]
    fn a_full_window_goes_on_in_the_digits() {
        let (mut left, mut right) = (ExactSum::default(), ExactSum::default());
        left.add_float(1.0, 1);
        (0..64).for_each(|_| left.add_float(1.0, 1 << 40));
        right.add_float(0.25, 3);
        left.merge(&right);
        assert_eq!(left.quotient(1.0), 2f64.powi(46) + 1.75);
    }

    #[test]
    fn two_terms_round_as_the_processor_does() {
        let terms = [
            0.1,
            0.2,
            -0.3,
            1e-17,
            -7.25,
            9007199254740992.0,
            1.0,
            1.0000000000000002,
            3e300,
            -2e-310,
        ];
        for a in terms {
            for b in terms {
                assert_eq!(sum(&[a, b]), a + b, "{a} + {b}");
            }
        }
    }
}
