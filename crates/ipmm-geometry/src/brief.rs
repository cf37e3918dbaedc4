//! Numbers and places as messages show them.

use std::fmt;

/// Displays a number, or the coordinates of a place, to five significant digits or to the precision
/// asked for.
#[derive(Clone, Copy, Debug)]
pub struct Brief<T>(pub T);

impl fmt::Display for Brief<f64> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = f.precision().unwrap_or(5).saturating_sub(1);
        let rounded: f64 = format!("{:.decimals$e}", self.0).parse().unwrap_or(self.0);
        if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
            write!(f, "{}", rounded + 0.0)
        } else {
            write!(f, "{rounded:e}")
        }
    }
}

impl<T: AsRef<[f64]> + ?Sized> fmt::Display for Brief<&T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// A coordinate below this share of the largest is rounding.
        const NOISE: f64 = 1e-12;
        let finite = self.0.as_ref().iter().filter(|x| x.is_finite());
        let noise = NOISE * finite.fold(0.0, |largest, x| x.abs().max(largest));
        let shown = |&x: &f64| Brief(if x.abs() < noise { 0.0 } else { x }).to_string();
        write!(f, "({})", self.0.as_ref().iter().map(shown).collect::<Vec<_>>().join(", "))
    }
}

#[test]
fn no_number_is_long() {
    let shown =
        [0.1 + 0.2, -0.0, 3e-300, 1234567.0, 2.0 / 3.0, f64::NAN].map(|x| Brief(x).to_string());
    assert_eq!(shown, ["0.3", "0", "3e-300", "1.2346e6", "0.66667", "NaN"]);
    assert_eq!(format!("{:.2} {}", Brief(0.126), Brief(&[1.5, 1e-17])), "0.13 (1.5, 0)");
}
