//! Finds sharp edges and corners by the angles of a surface.

use ipmm_geometry::{Direction, Vector, area_normal, corners_of};

use super::{Shape, topology};
use crate::complex::{Complex, Feature};

impl<const D: usize> Shape<D> {
    /// The default for [`Shape::with_sharp_angle`]: 29°, in radians. It lies just under 30° so
    /// that rounding does not decide about a 30° chamfer or a twelve-sided prism.
    pub const SHARP_ANGLE: f64 = 29.0 * std::f64::consts::PI / 180.0;

    /// Marks as sharp wherever neighbouring facets' normals differ by more than `angle` radians,
    /// in place of any earlier marks. π leaves the shape smooth.
    ///
    /// In 3D a corner is where sharp edges end, branch or turn by more than `angle`, or the tip
    /// of a cone. Above 3D nothing is marked.
    #[must_use]
    pub fn with_sharp_angle(mut self, angle: f64) -> Self {
        self.corners.clear();
        self.sharp_edges.clear();
        if self.is_complex {
            return self.with_creases(angle, &|_| true);
        }
        let Ok(neighbours) = topology::neighbours(&self.points, &self.facets) else { return self };
        let normals = self.area_normals();
        for (index, facet) in self.facets.iter().enumerate() {
            for (opposite, &(other, _)) in neighbours[index].iter().enumerate() {
                if index < other as usize
                    && normals[index].angle_to(&normals[other as usize]) > angle
                {
                    let [a, b] = [1, 2].map(|step| facet[(opposite + step) % D]);
                    match D {
                        2 => self.corners.push(a),
                        3 => self.sharp_edges.push([a.min(b), a.max(b)]),
                        _ => {}
                    }
                }
            }
        }
        self.sharp_edges.sort_unstable();
        if D == 3 {
            self.corners = self.find_corners(angle);
        }
        self.corners.sort_unstable();
        self
    }

    /// Takes over the corners and sharp edges of a complex with the same points.
    pub(super) fn with_marks_of(self, surface: &Complex<D>) -> Self {
        let corners = surface.live_points().filter(|&p| surface.feature(p) == Feature::Corner);
        let sharp_edges = surface.sharp_edges().map(|edge| edge.map(|point| point.0)).collect();
        Self { corners: corners.map(|point| point.0).collect(), sharp_edges, ..self }
    }

    fn area_normals(&self) -> Vec<Vector<D>> {
        self.facets.iter().map(|facet| area_normal(&corners_of(&self.points, facet))).collect()
    }

    pub(super) fn find_corners(&self, angle: f64) -> Vec<u32> {
        let normals = self.area_normals();
        let at = |vertex: u32| Vector::from(self.points[vertex as usize]);
        let creases = topology::Stars::new(self.points.len(), &self.sharp_edges);
        let stars = topology::Stars::new(self.points.len(), &self.facets);
        let is_corner = |&vertex: &u32| match *creases.of(vertex as usize) {
            [] => {
                // A smooth surface whose facets differ by `angle` spreads its normals over twice
                // that around a vertex.
                let around = stars.of(vertex as usize).iter().map(|&f| &normals[f as usize]);
                around.clone().take(64).any(|a| around.clone().any(|b| a.angle_to(b) > 2.0 * angle))
            }
            [before, after] => {
                let [a, b] = [before, after].map(|edge| {
                    let [a, b] = self.sharp_edges[edge as usize];
                    at(a ^ b ^ vertex) - at(vertex)
                });
                (-a).angle_to(&b) > angle
            }
            _ => true,
        };
        (0..self.points.len() as u32).filter(is_corner).collect()
    }

    /// Per vertex, whether it is a corner or lies on a sharp edge.
    pub(crate) fn sharp_vertices(&self) -> Vec<bool> {
        let mut is_sharp = vec![false; self.points.len()];
        for &vertex in self.corners.iter().chain(self.sharp_edges.as_flattened()) {
            is_sharp[vertex as usize] = true;
        }
        is_sharp
    }
}
