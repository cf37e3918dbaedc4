//! The choices that steer remeshing.

use ipmm_delaunay::Triangulation;
use ipmm_geometry::Vector;

use super::TUNING;
use crate::Error;
use crate::surface::{Surface, edges};

/// How a [`MovingMesh`](crate::MovingMesh) remeshes. Start from [`accurate`](Self::accurate) or
/// [`paper`](Self::paper) and change fields as needed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The nominal length of interface edges: they are refined above 1.5 times and coarsened below
    /// 0.5 times it. `None` takes both thresholds from the initial interface, by the paper's
    /// percentile rule.
    pub edge_length: Option<f64>,
    /// How close a background vertex may be to an interface vertex. `None` is the paper's choice,
    /// 0.9 times the first percentile of the background's edge lengths. With `grading` or `min_angle` it is
    /// at most two thirds of the interface's edge length.
    pub clearance: Option<f64>,
    /// Put new points on the curve that the normals suggest, not on the chord.
    pub curved: bool,
    /// Give back the volume that remeshing gains or loses. Without it, cell data keeps its
    /// integrals but a constant state changes where the interface is remeshed.
    pub keep_volume: bool,
    /// Refine by curvature and gap width, or by the [`Indicator`](crate::Indicator) if one is set.
    pub adaptive: bool,
    /// How far an edge may be from the curved surface before `adaptive` refines it, in nominal
    /// edge lengths. `None` is 0.005 for curves and 0.03 for surfaces, which wrinkle if it is tight.
    pub shape_tolerance: Option<f64>,
    /// The most points that the interface may have.
    pub max_points: usize,
    /// How moved vertices get their cells.
    pub route: Route,
    /// Whether bodies may merge, pinch off and vanish.
    pub topology: Topology,
    /// With free topology, a film, neck or body goes when it is thinner than this and still
    /// thinning. `None` is half the edge length that is wanted there.
    pub rupture_thickness: Option<f64>,
    /// The background gets finer towards the interface and follows it: edges grow from the
    /// interface's by this much per unit of distance, up to the background's. From 0.01 to 1, in 2D
    /// and 3D.
    pub grading: Option<f64>,
    /// After every step no cell has a smaller angle than this, in degrees, wherever the geometry
    /// allows: see [`Quality`](crate::Quality). In 3D it is the dihedral angle. Up to 25 in 2D and 12 in 3D.
    pub min_angle: Option<f64>,
    /// The plane turns about the x axis, and lies at y ≥ 0. Volumes, areas, integrals and curvatures are then
    /// those of the body of revolution, and remeshing and solvers conserve these. In 2D.
    pub axisymmetric: bool,
    /// With free topology, bodies of different phases that meet form junctions. Otherwise the film between them is held
    /// open, or they collide. A shape that starts with junctions switches it on.
    pub junctions: bool,
}

/// What happens where the interface meets itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology {
    /// Thin sheets are held open, and a collision is an error.
    #[default]
    Fixed,
    /// Bodies merge, pinch off and vanish, and each change is an [`Event`](crate::Event). In 2D and 3D.
    Free,
}

/// How the triangulation follows moved vertices. Both give the same mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Move all in place, recheck the signs they touch, and repair only what failed.
    #[default]
    InPlace,
    /// Remove and insert each one, as in the paper. Many times slower.
    Reinsert,
}

impl Settings {
    /// Curved, adaptive, volume-preserving remeshing.
    pub fn accurate() -> Self {
        Self { curved: true, keep_volume: true, adaptive: true, ..Self::paper() }
    }

    /// The paper's choices: flat midpoints, and edge length as the only indicator.
    pub fn paper() -> Self {
        Self {
            edge_length: None,
            clearance: None,
            curved: false,
            keep_volume: false,
            adaptive: false,
            shape_tolerance: None,
            max_points: 20_000_000,
            route: Route::InPlace,
            topology: Topology::Fixed,
            rupture_thickness: None,
            grading: None,
            min_angle: None,
            axisymmetric: false,
            junctions: false,
        }
    }

    pub(crate) fn adapts_bulk(&self) -> bool {
        self.grading.is_some() || self.min_angle.is_some()
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<(), Error> {
        if self.topology == Topology::Free && dimension > 3 {
            let expected = "fixed unless the dimension is 2 or 3";
            return Err(Error::InvalidSetting {
                name: "topology",
                expected,
                value: dimension as f64,
            });
        }
        if self.axisymmetric && dimension != 2 {
            return Err(Error::InvalidSetting {
                name: "axisymmetric",
                expected: "of a domain with dimension 2",
                value: dimension as f64,
            });
        }
        let none = (1.0..=0.0, "left out unless the dimension is 2 or 3");
        let ranges = match dimension {
            2 => [
                (0.01..=1.0, "at least 0.01 and at most 1"),
                (1.0..=25.0, "at least 1 and at most 25 degrees in 2D"),
            ],
            3 => [
                (0.01..=1.0, "at least 0.01 and at most 1"),
                (1.0..=12.0, "at least 1 and at most 12 degrees in 3D"),
            ],
            _ => [none.clone(), none],
        };
        for ((name, value), (range, expected)) in
            [("grading", self.grading), ("min_angle", self.min_angle)].into_iter().zip(ranges)
        {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                return Err(Error::InvalidSetting { name, expected, value });
            }
        }
        let lengths = [
            ("edge_length", self.edge_length),
            ("clearance", self.clearance),
            ("shape_tolerance", self.shape_tolerance),
            ("rupture_thickness", self.rupture_thickness),
        ];
        for (name, value) in lengths {
            if let Some(value) = value.filter(|value| !(value.is_normal() && *value > 0.0)) {
                return Err(Error::InvalidSetting { name, expected: "positive and finite", value });
            }
        }
        Ok(())
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::accurate()
    }
}

/// The lengths that a mesh derived from its settings and its initial state.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Thresholds {
    /// Background vertices closer than this to an interface vertex are set aside: the paper's
    /// Δx_min.
    pub clearance: f64,
    /// Shorter interface edges are coarsened: the paper's Δx_Γ,min.
    pub min_edge: f64,
    /// Longer interface edges are refined: the paper's Δx_Γ,max.
    pub max_edge: f64,
}

impl Thresholds {
    /// The nominal length of an interface edge, half way between the two limits.
    pub fn edge_length(&self) -> f64 {
        0.5 * (self.min_edge + self.max_edge)
    }

    /// How far the interface may travel between two rounds of remeshing: half an edge, but not so
    /// far as to use up much of the clearance. The clearing around facets is that much wider.
    pub(crate) fn slack(&self) -> f64 {
        (0.5 * self.edge_length()).min(TUNING.slack_in_clearance * self.clearance)
    }

    pub(crate) fn derive<const D: usize>(
        settings: &Settings,
        background: &Triangulation<D>,
        surface: &Surface<D>,
    ) -> Self {
        // A film is found by its cells, which must have no background vertex.
        let film = settings.rupture_thickness.filter(|_| settings.topology == Topology::Free);
        let at_most = |most: f64| {
            let usual =
                || (0.9 * shortest_bulk_edge(background)).min(most).max(film.unwrap_or(0.0));
            settings.clearance.unwrap_or_else(usual)
        };
        let clearance = at_most(f64::INFINITY);
        let (min_edge, max_edge) = match settings.edge_length {
            Some(length) => (0.5 * length, 1.5 * length),
            None if surface.facets().is_empty() => (0.5 * clearance, 1.5 * clearance),
            None => {
                let all = surface.live_facets().flat_map(|facet| edges(surface.facet(facet)));
                let mut lengths: Vec<f64> = all.map(|edge| surface.length(edge)).collect();
                edge_range(percentile(&mut lengths, 1), percentile(&mut lengths, 99))
            }
        };
        let clearance = match settings.adapts_bulk() {
            true => at_most(TUNING.adapted_clearance * 0.5 * (min_edge + max_edge)),
            false => clearance,
        };
        Self { clearance, min_edge, max_edge }
    }
}

/// Widens a range by the least share `p >= 0.1` that makes its ends a factor of three apart.
fn edge_range(shortest: f64, longest: f64) -> (f64, f64) {
    let p = ((3.0 * shortest - longest) / (3.0 * shortest + longest)).max(0.1);
    ((1.0 - p) * shortest, (1.0 + p) * longest)
}

/// The first percentile, from an even sample of the cells if there are very many.
fn shortest_bulk_edge<const D: usize>(background: &Triangulation<D>) -> f64 {
    const SAMPLE: usize = 50_000;
    let mut lengths = Vec::new();
    for cell in background.cells().step_by((background.cell_count() / SAMPLE) | 1) {
        let corner =
            |k: usize| Vector::from(background.position(background.cell_vertices(cell)[k]));
        for i in 1..=D {
            lengths.extend((0..i).map(|j| (corner(i) - corner(j)).norm()));
        }
    }
    percentile(&mut lengths, 1)
}

fn percentile(values: &mut [f64], percent: usize) -> f64 {
    *values.select_nth_unstable_by((values.len() - 1) * percent / 100, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::edge_range;

    #[test]
    fn the_percentile_rule_widens_to_a_factor_of_three_and_by_at_least_a_tenth() {
        assert_eq!(edge_range(2.0, 2.0), (1.0, 3.0));
        let (min, max) = edge_range(1.0, 10.0);
        assert_relative_eq!(min, 0.9);
        assert_relative_eq!(max, 11.0);
    }
}
