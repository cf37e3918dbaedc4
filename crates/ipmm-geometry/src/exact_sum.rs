//! A sum without rounding, which therefore does not depend on the order of its terms.

const DIGIT_BITS: usize = 32;
/// For the 2048 exponents, a mantissa, and the carries of 2^40 terms.
const DIGITS: usize = 68;
/// The power of two that the lowest bit stands for.
const LOWEST: i32 = -1075;

#[derive(Clone)]
pub struct ExactSum {
    /// Each may overflow into the next, which only `parts` settles.
    digits: [i128; DIGITS],
    not_finite: f64,
}

impl Default for ExactSum {
    fn default() -> Self {
        Self { digits: [0; DIGITS], not_finite: 0.0 }
    }
}

impl ExactSum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        if !term.is_finite() {
            return self.not_finite += term;
        }
        let (bits, exponent) = (term.to_bits(), (term.to_bits() >> 52) as usize & 0x7ff);
        let mantissa = (bits & ((1 << 52) - 1) | u64::from(exponent > 0) << 52) as i64;
        // No branch on the sign, and a product in place of a wide shift.
        let (signed, exponent) = (mantissa * (bits as i64 >> 63 | 1), exponent.max(1));
        self.digits[exponent / DIGIT_BITS] +=
            i128::from(signed) * i128::from(1i64 << (exponent % DIGIT_BITS));
    }

    /// A few numbers with the same sum, the smallest first. They depend on that sum alone.
    pub fn parts(&self) -> Vec<f64> {
        let settled = |sign: i128| {
            let mut carry = 0;
            let digits = self.digits.map(|digit| {
                let sum = sign * digit + carry;
                carry = sum >> DIGIT_BITS;
                sum as u32
            });
            (carry == 0).then_some((sign as f64, digits))
        };
        let (sign, digits) =
            settled(1).or_else(|| settled(-1)).expect("it has one sign or the other");
        let part = |(place, digit): (usize, u32)| {
            // In two factors, since one could leave the range.
            let power = LOWEST + (place * DIGIT_BITS) as i32;
            sign * f64::from(digit) * power_of_two(power / 2) * power_of_two(power - power / 2)
        };
        let parts = digits.into_iter().enumerate().map(part).chain([self.not_finite]);
        parts.filter(|&part| part != 0.0).collect()
    }

    /// Within a unit in the last place.
    pub fn value(&self) -> f64 {
        self.parts().iter().fold(0.0, |sum, part| sum + part)
    }
}

fn power_of_two(power: i32) -> f64 {
    f64::from_bits(((power + 1023) as u64) << 52)
}

impl Extend<f64> for ExactSum {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, terms: I) {
        terms.into_iter().for_each(|term| self.add(term));
    }
}

#[test]
fn nothing_is_lost_in_any_order() {
    let sum = |terms: &[f64]| {
        let (mut sum, mut again) = (ExactSum::default(), ExactSum::default());
        sum.extend(terms.iter().copied());
        again.extend(sum.parts());
        again.value()
    };
    for small in [-0.1, 5e-324, 3e-310, -7e200, 0.0] {
        let mut terms = [f64::MAX, 1e100, small, -f64::MAX, -1e100];
        for _ in 0..terms.len() {
            terms.rotate_left(1);
            assert_eq!(sum(&terms), small);
        }
    }
    assert_eq!(sum(&[0.1; 1024]), 102.4);
    assert_eq!(sum(&[1.0, f64::NEG_INFINITY]), f64::NEG_INFINITY);
}
