//! The exact overlap of two simplices, by cutting one with the facet planes of the other.

use ipmm_geometry::{Simplex, Vector, area_normal};

/// Room for the corners of a simplex in up to six dimensions.
const ROOM: usize = 7;

/// The half-spaces that bound a positively oriented simplex.
pub(super) struct Knife<'a, const D: usize> {
    corners: &'a [[f64; D]],
    inward: Simplex<Vector<D>, D>,
}

/// The height of each corner of a piece above each plane. Cutting only interpolates these, so a
/// piece needs no coordinates: its volume is a known share of its parent's.
type Heights<const N: usize> = [[f64; N]; N];

impl<'a, const D: usize> Knife<'a, D> {
    pub(super) fn new(corners: &'a [[f64; D]]) -> Self {
        let inward = Simplex::from_fn(|plane| {
            let facet = std::array::from_fn(|k| corners[k + usize::from(k >= plane)].into());
            area_normal(&facet) * if plane % 2 == 0 { -1.0 } else { 1.0 }
        });
        Self { corners, inward }
    }

    /// The share of another simplex's volume that lies inside this one.
    #[inline]
    pub(super) fn share_of(&self, other: &[[f64; D]]) -> f64 {
        match D {
            2 => self.share::<3>(other),
            3 => self.share::<4>(other),
            _ => self.share::<ROOM>(other),
        }
    }

    fn share<const N: usize>(&self, other: &[[f64; D]]) -> f64 {
        let mut heights = [[0.0; N]; N];
        for corner in 0..=D {
            // A shared corner is exactly on its planes, which spares most neighbours any cutting.
            let shared = self.corners.iter().position(|own| *own == other[corner]);
            for plane in (0..=D).filter(|&plane| shared.is_none_or(|own| own == plane)) {
                let on_plane = Vector::from(self.corners[usize::from(plane == 0)]);
                heights[corner][plane] =
                    self.inward[plane].dot(&(Vector::from(other[corner]) - on_plane));
            }
        }
        share_inside::<D, N>(heights, 0)
    }
}

/// Splits an edge that crosses a plane where it does so, until every piece is on one side.
fn share_inside<const D: usize, const N: usize>(mut piece: Heights<N>, first_plane: usize) -> f64 {
    let (mut inside, mut rest, mut plane) = (0.0, 1.0, first_plane);
    loop {
        if (plane..=D).any(|plane| (0..=D).all(|corner| piece[corner][plane] <= 0.0)) {
            return inside;
        }
        let below = |plane: usize| (0..=D).find(|&corner| piece[corner][plane] < 0.0);
        let Some((next, low)) = (plane..=D).find_map(|plane| Some((plane, below(plane)?))) else {
            return inside + rest;
        };
        plane = next;
        let Some(high) = (0..=D).find(|&corner| piece[corner][plane] > 0.0) else { return inside };
        let t = piece[high][plane] / (piece[high][plane] - piece[low][plane]);
        let mut cut: [f64; N] =
            std::array::from_fn(|k| piece[high][k] + t * (piece[low][k] - piece[high][k]));
        cut[plane] = 0.0;
        let mut upper = piece;
        upper[low] = cut;
        inside += rest * t * share_inside::<D, N>(upper, plane);
        piece[high] = cut;
        rest *= 1.0 - t;
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::Knife;

    fn unit_simplex<const D: usize>(shift: f64) -> Vec<[f64; D]> {
        (0..=D).map(|i| std::array::from_fn(|k| shift + f64::from(k + 1 == i))).collect()
    }

    /// Shifted by `s` along every axis, the unit simplex meets itself in a copy of size `1 - D s`.
    fn check_shifted<const D: usize>() {
        let simplex = unit_simplex::<D>(0.0);
        for shift in [0.0, 0.05, 0.2, 0.7] {
            let exact = (1.0 - D as f64 * shift).max(0.0).powi(D as i32);
            let other = unit_simplex::<D>(shift);
            assert_relative_eq!(Knife::new(&simplex).share_of(&other), exact, epsilon = 1e-14);
            assert_relative_eq!(Knife::new(&other).share_of(&simplex), exact, epsilon = 1e-14);
        }
    }

    #[test]
    fn shifted_simplices_overlap_in_a_smaller_copy() {
        check_shifted::<2>();
        check_shifted::<3>();
        check_shifted::<4>();
    }

    #[test]
    fn the_two_tetrahedra_of_a_cube_share_an_octahedron_of_half_their_volume() {
        let even = [[0.0, 0.0, 0.0], [1.0, 0.0, 1.0], [1.0, 1.0, 0.0], [0.0, 1.0, 1.0]];
        let odd = even.map(|p| p.map(|x| 1.0 - x));
        assert_relative_eq!(Knife::new(&even).share_of(&odd), 0.5, epsilon = 1e-14);
    }
}
