//! The least angle of a cell: between sides in 2D, and dihedral in 3D.

use ipmm_geometry::{Simplex, Vector};

/// An angle of up to 90°, as one minus its cosine, which sorts alike and is quick to find.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Angle(pub(crate) f64);

impl Angle {
    /// Below and above that of any cell.
    pub(super) const NONE: Self = Self(-1.0);
    pub(super) const RIGHT: Self = Self(1.0);

    pub(super) fn of_degrees(degrees: f64) -> Self {
        Self(1.0 - libm::cos(degrees.to_radians()))
    }

    pub(super) fn degrees(self) -> f64 {
        libm::acos(1.0 - self.0).to_degrees()
    }

    #[inline]
    pub(super) fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    /// Of a triangle or a tetrahedron.
    #[inline]
    pub(super) fn least_of<const D: usize>(corners: &[Vector<D>]) -> Self {
        let edges: [Vector<D>; D] = std::array::from_fn(|k| corners[k + 1] - corners[0]);
        // All point to the same side of their facets, so they add up to zero.
        let normals: [Vector<D>; D] = std::array::from_fn(|k| match D {
            2 => Vector::from_fn(
                |i, _| if i == k { edges[1 - k][1 - i] } else { -edges[1 - k][1 - i] },
            ),
            _ => edges[(k + 1) % D].cross(&edges[(k + 2) % D]),
        });
        let last = -normals.iter().sum::<Vector<D>>();
        let normals = Simplex::<_, D>::from_fn(|k| if k < D { normals[k] } else { last });
        let scales = Simplex::<_, D>::from_fn(|k| normals[k].norm().recip());
        let mut least = 1.0;
        for i in 1..=D {
            for j in 0..i {
                let own = 1.0 + normals[i].dot(&normals[j]) * scales[i] * scales[j];
                // A facet without area gives NaN, and then the angle is zero.
                least = if own >= least {
                    least
                } else if own > 0.0 {
                    own
                } else {
                    0.0
                };
            }
        }
        Self(least)
    }
}
