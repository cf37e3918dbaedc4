//! Signs next to a line, where plain floating point gets hundreds of them wrong.

use ipmm_predicates::{Sign, orientation};

fn main() {
    let step = f64::EPSILON / 2.0;
    for (i, j) in (0..32).flat_map(|i| (0..32).map(move |j| (i, j))) {
        let point = [0.5 + f64::from(i) * step, 0.5 + f64::from(j) * step];
        let expected = match j - i {
            ..0 => Sign::Negative,
            0 => Sign::Zero,
            1.. => Sign::Positive,
        };
        assert_eq!(orientation(&[point, [12.0, 12.0], [24.0, 24.0]]), expected);
    }
}
