//! A vectorised filter that clears many cells of a triangulation at once.

use crate::determinant::{determinant, squared_norm};
use crate::filter::{exceeds_error, larger};

const LANES: usize = 32;
/// Beyond this, determinants are not straight-line code, and vectors gain nothing.
const MAX_DIMENSION: usize = 4;

/// Shows for a batch of simplices, with SIMD, that each is positively oriented and has `D + 1`
/// given points strictly outside its circumsphere.
///
/// ```
/// let mut screen = ipmm_predicates::Screen::<2>::default();
/// let triangle = [&[0.0, 0.0], &[1.0, 0.0], &[0.0, 1.0]];
/// screen.set(0, &triangle, &[&[2.0, 2.0], &[-1.0, 0.5], &[0.5, -1.0]]);
/// screen.set(1, &triangle, &[&[0.9, 0.9], &[-1.0, 0.5], &[0.5, -1.0]]);
/// assert_eq!(screen.cleared(), 0b01);
/// assert_eq!(screen.doubts(1), 0b0001);
/// ```
#[derive(Clone, Debug)]
#[repr(align(64))]
pub struct Screen<const D: usize> {
    /// By point and lane: the corners, then the points outside.
    points: [[[f64; D]; LANES]; 2 * (MAX_DIMENSION + 1)],
    /// By test and lane: a determinant that should be positive.
    values: [[f64; LANES]; MAX_DIMENSION + 2],
    /// By lane: the largest squared distance from the first corner.
    longest: [f64; LANES],
}

impl<const D: usize> Default for Screen<D> {
    fn default() -> Self {
        Self { points: [[[0.0; D]; LANES]; _], values: [[0.0; LANES]; _], longest: [0.0; LANES] }
    }
}

impl<const D: usize> Screen<D> {
    /// The size of a batch.
    pub const LANES: usize = LANES;

    /// Fills one lane.
    ///
    /// # Panics
    /// Unless `lane` is below [`LANES`](Self::LANES), and both slices have `D + 1` points.
    #[inline(always)]
    pub fn set(&mut self, lane: usize, simplex: &[&[f64; D]], outside: &[&[f64; D]]) {
        assert!(lane < LANES && simplex.len() == D + 1 && outside.len() == D + 1);
        if D <= MAX_DIMENSION {
            for i in 0..D + 1 {
                self.points[i][lane] = *simplex[i];
                self.points[D + 1 + i][lane] = *outside[i];
            }
        }
    }

    /// A bit for each lane that certainly passes. The others may pass too, but need the exact
    /// predicates. Lanes that were never set, and all above four dimensions, are not cleared.
    pub fn cleared(&mut self) -> u32 {
        if D <= MAX_DIMENSION { pulp::Arch::new().dispatch(Evaluation(self)) } else { 0 }
    }

    /// Which of a lane's tests the last [`cleared`](Self::cleared) could not show to pass: bit `k`
    /// for the outside point `k`, and bit `D + 1` for the orientation.
    ///
    /// # Panics
    /// Unless `lane` is below [`LANES`](Self::LANES).
    #[inline]
    pub fn doubts(&self, lane: usize) -> u32 {
        if D > MAX_DIMENSION {
            return (4 << D) - 1;
        }
        let (value, longest) =
            (|test: usize| larger(self.values[test][lane], 0.0), self.longest[lane]);
        let orientation = u32::from(!exceeds_error::<D, false>(value(D + 1), longest)) << (D + 1);
        (0..D + 1).fold(orientation, |bits, k| {
            bits | u32::from(!exceeds_error::<D, true>(value(k), longest)) << k
        })
    }
}

struct Evaluation<'a, const D: usize>(&'a mut Screen<D>);

impl<const D: usize> pulp::WithSimd for Evaluation<'_, D> {
    type Output = u32;

    /// Each loop over the lanes is simple enough for the compiler to vectorise.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> u32 {
        let Screen { points, values, longest: stored_longest } = self.0;
        let offset = |i: usize, k: usize, lane: usize| points[i][lane][k] - points[0][lane][k];
        // With the first corner as origin, in-sphere is a determinant whose last row is the
        // lifted point. That row's cofactors are shared by all points.
        let mut cofactors = [[0.0; LANES]; MAX_DIMENSION + 1];
        let mut longest = [0.0; LANES];
        for lane in 0..LANES {
            let mut rows = [[0.0; MAX_DIMENSION + 1]; D];
            for i in 0..D {
                for k in 0..D {
                    rows[i][k] = offset(i + 1, k, lane);
                }
                rows[i][D] = squared_norm(D, |k| rows[i][k]);
                longest[lane] = larger(rows[i][D], longest[lane]);
            }
            macro_rules! store_minors {
                ($($column:literal)*) => {$(
                    if $column < D + 1 {
                        let entry = |i: usize, k: usize| rows[i][k + usize::from(k + 1 > $column)];
                        cofactors[$column][lane] = determinant(D, entry);
                    }
                )*};
            }
            store_minors!(0 1 2 3 4);
        }
        let mut least = [f64::INFINITY; LANES];
        for point in D + 1..2 * (D + 1) {
            for lane in 0..LANES {
                let lift = squared_norm(D, |k| offset(point, k, lane));
                let mut value = 0.0;
                for k in 0..D {
                    value = offset(point, k, lane) * cofactors[k][lane] - value;
                }
                value = lift * cofactors[D][lane] - value;
                values[point - (D + 1)][lane] = value;
                least[lane] = if value < least[lane] { value } else { least[lane] };
                longest[lane] = larger(lift, longest[lane]);
            }
        }
        (values[D + 1], *stored_longest) = (cofactors[D], longest);
        let mut cleared = 0;
        for lane in 0..LANES {
            let is_positive =
                exceeds_error::<D, false>(larger(cofactors[D][lane], 0.0), longest[lane]);
            let is_empty = exceeds_error::<D, true>(larger(least[lane], 0.0), longest[lane]);
            cleared |= u32::from(is_positive & is_empty) << lane;
        }
        cleared
    }
}
