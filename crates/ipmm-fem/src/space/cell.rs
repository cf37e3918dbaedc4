//! The geometry of one cell or facet, and the integrals over it that both equations need.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use ipmm_geometry::{Direction, Simplex, Vector, area_normal, hat_gradient, signed_volume};

use super::basis::{Barycentric, MAX_NODES, edges, nodes, rule};

/// A step may crush a sliver or a film, or turn it over. Inertia and viscosity then see this share of its
/// old volume, so the matrix stays definite. The divergence sees the true cell, so volume is still kept.
const LEAST_VOLUME: f64 = 0.2;

/// For each pair of a cell's nodes.
pub(crate) type CellMatrix<T> = [[T; MAX_NODES]; MAX_NODES];
/// For each node and corner.
pub(crate) type Gradients<const D: usize> = [Simplex<Vector<D>, D>; MAX_NODES];

#[derive(Clone, Copy)]
pub(crate) struct CellGeometry<const D: usize> {
    pub(crate) corners: Simplex<Vector<D>, D>,
    pub(crate) signed_volume: f64,
    pub(crate) volume: f64,
    /// The gradients of the barycentric coordinates.
    pub(crate) slopes: Simplex<Vector<D>, D>,
    /// The way of each corner around the axis; one if there is none.
    turns: Simplex<f64, D>,
}

fn turn<const D: usize>(is_axisymmetric: bool, corner: Vector<D>) -> f64 {
    if is_axisymmetric { TAU * corner[1].max(0.0) } else { 1.0 }
}

/// The mean over a simplex of the way around the axis times two barycentric coordinates.
#[inline]
fn mass(turns: &[f64], k: usize, l: usize) -> f64 {
    let corners = turns.len() as f64;
    (turns.iter().sum::<f64>() + turns[k] + turns[l]) * if k == l { 2.0 } else { 1.0 }
        / (corners * (corners + 1.0) * (corners + 2.0))
}

#[inline]
fn blend<const D: usize>(corners: &[Vector<D>], at: Barycentric) -> Vector<D> {
    corners.iter().zip(at).map(|(corner, share)| corner * share).sum()
}

impl<const D: usize> CellGeometry<D> {
    #[inline]
    pub(super) fn new(
        corners: Simplex<Vector<D>, D>,
        old_volume: f64,
        is_axisymmetric: bool,
    ) -> Self {
        let signed_volume = signed_volume(&corners);
        let volume = signed_volume.max(LEAST_VOLUME * old_volume).max(f64::MIN_POSITIVE);
        let slope = |k: usize| area_normal(&corners.facet(k + 1)) * (-1.0 / (D as f64 * volume));
        let base: [_; D] = from_fn(slope);
        let slopes = Simplex { apex: -base.iter().sum::<Vector<D>>(), base };
        let turns = Simplex::from_fn(|k| turn(is_axisymmetric, corners[k]));
        Self { corners, signed_volume, volume, slopes, turns }
    }

    #[inline]
    pub(crate) fn position(&self, at: Barycentric) -> Vector<D> {
        blend(&self.corners, at)
    }

    #[inline]
    pub(crate) fn turn(&self, at: Barycentric) -> f64 {
        self.turns.iter().zip(at).map(|(turn, share)| turn * share).sum()
    }

    /// The volume, of the ring if it turns.
    pub(crate) fn measure(&self) -> f64 {
        self.volume * self.turns.iter().sum::<f64>() / (D + 1) as f64
    }

    /// The mean position, weighted by the way around the axis.
    pub(crate) fn centre(&self) -> Vector<D> {
        let share = |k: usize| (0..=D).map(|l| mass(&self.turns, k, l)).sum::<f64>();
        (0..=D).map(|k| self.corners[k] * share(k)).sum::<Vector<D>>()
            * (self.volume / self.measure())
    }

    /// The integrals of the products of two basis functions.
    pub(crate) fn mass_matrix(&self) -> CellMatrix<f64> {
        /// By dimension and corner, the means of those products times the corner's barycentric coordinate.
        static MEANS: LazyLock<[[CellMatrix<f64>; 4]; 2]> = LazyLock::new(|| {
            let mean = |d, k, i, j| {
                rule(d).iter().map(|q| q.weight * q.at[k] * q.basis[i] * q.basis[j]).sum()
            };
            [2, 3].map(|d| from_fn(|k| from_fn(|i| from_fn(|j| mean(d, k, i, j)))))
        });
        let mut matrix = [[0.0; MAX_NODES]; MAX_NODES];
        for (means, turn) in MEANS[D - 2].iter().zip(self.turns.iter()) {
            for i in 0..nodes(D) {
                (0..nodes(D)).for_each(|j| matrix[i][j] += self.volume * turn * means[i][j]);
            }
        }
        matrix
    }

    /// The barycentric coordinates of any point.
    #[inline]
    pub(crate) fn coordinates(&self, position: Vector<D>) -> Barycentric {
        let (offset, mut at) = (position - self.corners.apex, [1.0, 0.0, 0.0, 0.0]);
        (0..=D).for_each(|k| at[k] += self.slopes[k].dot(&offset));
        at
    }

    /// The root mean square of its edges, which stays in proportion in a sliver.
    pub(crate) fn size(&self) -> f64 {
        let squared = |&[a, b]: &[usize; 2]| (self.corners[a] - self.corners[b]).norm_squared();
        (edges(D).iter().map(squared).sum::<f64>() / edges(D).len() as f64).sqrt()
    }

    /// Those of the basis at the corners. They are linear in between.
    #[inline]
    pub(crate) fn gradients(&self) -> Gradients<D> {
        let mut gradients = [Simplex::splat(Vector::zeros()); MAX_NODES];
        for k in 0..=D {
            gradients[k] = Simplex::splat(-self.slopes[k]).with(k, self.slopes[k] * 3.0);
        }
        for (gradient, &[a, b]) in gradients[D + 1..].iter_mut().zip(edges(D)) {
            (gradient[a], gradient[b]) = (self.slopes[b] * 4.0, self.slopes[a] * 4.0);
        }
        gradients
    }

    /// Their integrals with each barycentric coordinate.
    #[inline]
    pub(crate) fn moments(&self, gradients: &Gradients<D>) -> Gradients<D> {
        let mut moments = *gradients;
        for k in 0..=D {
            let masses: Barycentric =
                from_fn(|l| if l <= D { self.volume * mass(&self.turns, k, l) } else { 0.0 });
            (0..nodes(D)).for_each(|i| moments[i][k] = blend(&gradients[i], masses));
        }
        moments
    }
}

#[derive(Clone, Copy)]
pub(crate) struct FacetGeometry<const D: usize> {
    corners: [Vector<D>; D],
    /// Out of its cell, and of unit length.
    pub(crate) normal: Vector<D>,
    pub(crate) area: f64,
    turns: [f64; D],
}

impl<const D: usize> FacetGeometry<D> {
    pub(super) fn new(corners: [Vector<D>; D], is_axisymmetric: bool) -> Self {
        let (normal, turns) = (area_normal(&corners), corners.map(|x| turn(is_axisymmetric, x)));
        Self { corners, normal: normal.direction(), area: normal.norm(), turns }
    }

    pub(crate) fn turn(&self, at: Barycentric) -> f64 {
        self.turns.iter().zip(at).map(|(turn, share)| turn * share).sum()
    }

    /// The area, of the ring if it turns. It is zero on the axis.
    pub(crate) fn measure(&self) -> f64 {
        self.area * self.turns.iter().sum::<f64>() / D as f64
    }

    /// The integral of the product of two barycentric coordinates.
    pub(crate) fn mass(&self, k: usize, l: usize) -> f64 {
        self.area * mass(&self.turns, k, l)
    }

    /// The integral of a barycentric coordinate times a quadratic basis function.
    pub(crate) fn mixed_mass(&self, k: usize, j: usize) -> f64 {
        self.area
            * rule(D - 1)
                .iter()
                .map(|q| q.weight * self.turn(q.at) * q.at[k] * q.basis[j])
                .sum::<f64>()
    }

    /// The integral of one barycentric coordinate.
    pub(crate) fn share(&self, k: usize) -> f64 {
        (0..D).map(|l| self.mass(k, l)).sum()
    }

    /// The gradients of the barycentric coordinates within the facet.
    pub(crate) fn slopes(&self) -> [Vector<D>; D] {
        from_fn(|k| if self.area > 0.0 { hat_gradient(&self.corners, k) } else { Vector::zeros() })
    }

    pub(crate) fn position(&self, at: Barycentric) -> Vector<D> {
        blend(&self.corners, at)
    }
}
