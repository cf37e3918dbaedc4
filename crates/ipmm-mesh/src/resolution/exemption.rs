//! The places whose geometry may force small angles on cells, and where repairs might never end.

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Direction, Vector, WallPlanes, centroid};

use super::Adaptation;
use crate::remesh::TUNING;
use crate::surface::Point;

impl<const D: usize> Adaptation<'_, D> {
    /// Whether two points face each other across less than an edge. No vertex goes between them, as
    /// a film is found by cells that span it.
    pub(super) fn is_thin_gap(&self, [a, b]: [Point; 2]) -> bool {
        let surface = self.surface;
        let normal = |point| {
            let normals =
                surface.star(point).iter().map(|&facet| surface.normal_of(surface.facet(facet)));
            normals.sum::<Vector<D>>().direction()
        };
        let (scale, own) = (surface.sizes(a).scale.max(surface.sizes(b).scale), normal(a));
        let width =
            (scale * self.remesher.edge_length()).max(self.remesher.rupture_thickness(scale));
        let across = surface.at(b) - surface.at(a);
        across.dot(&own).abs() < width
            && across.norm() < 2.0 * width
            && (surface.body(a) != surface.body(b) || own.dot(&normal(b)) < TUNING.opposed)
    }

    #[inline]
    pub(super) fn spans_thin_gap(&self, cell: Cell) -> bool {
        let (vertices, mut points) = (self.bulk.triangulation().cell_vertices(cell), [Point(0); 4]);
        for k in 0..=D {
            let Some(point) = self.embedding.point(vertices[k]) else { return false };
            points[k] = point;
        }
        let mut pairs = (1..=D).flat_map(|i| (0..i).map(move |j| [points[i], points[j]]));
        pairs.any(|pair| self.is_thin_gap(pair))
    }

    /// Whether a cell has a vertex at such a place.
    pub(super) fn is_forced(&self, cell: Cell) -> bool {
        self.bulk
            .triangulation()
            .cell_vertices(cell)
            .iter()
            .any(|&vertex| self.forces_angles(vertex))
    }

    /// The same, or it is within an edge of one.
    pub(super) fn is_exempt(&self, cell: Cell) -> bool {
        let around = || {
            self.bulk.vertices_around(
                centroid(&self.domain().corners(cell)),
                self.remesher.edge_length() + 0.5 * self.edge_range(cell)[1],
            )
        };
        self.spans_thin_gap(cell)
            || self.is_forced(cell)
            || around().into_iter().any(|vertex| self.forces_angles(vertex))
    }

    fn forces_angles(&self, vertex: Vertex) -> bool {
        *self.forcing.borrow_mut().entry(vertex).or_insert_with(|| self.find_if_forcing(vertex))
    }

    fn find_if_forcing(&self, vertex: Vertex) -> bool {
        let Some(point) = self.embedding.point(vertex) else {
            return self.is_at_sharp_wall(vertex);
        };
        let (surface, length) = (self.surface, self.remesher.edge_length());
        let foot = self
            .bulk
            .wall()
            .and_then(|wall| Some((wall, wall.foot_within(surface.at(point), length)?)));
        let is_grazing = foot.is_some_and(|(wall, foot)| {
            let mut normals = surface
                .star(point)
                .iter()
                .map(|&facet| surface.normal_of(surface.facet(facet)).direction());
            normals.any(|normal| normal.dot(&foot.normal).abs() > TUNING.small_contact)
                || wall.edge_near(&foot, length).is_some()
        });
        let has_thin_gap = || {
            let neighbours = self.bulk.triangulation().neighbours(vertex).into_iter();
            neighbours
                .filter_map(|other| self.embedding.point(other))
                .any(|other| self.is_thin_gap([point, other]))
        };
        let normals = surface
            .star(point)
            .iter()
            .map(|&facet| surface.normal_of(surface.facet(facet)).direction());
        let is_kink =
            normals.clone().any(|one| normals.clone().any(|other| one.dot(&other) < TUNING.kink));
        let is_speck = |other: Point| {
            surface.length([point, other]) < TUNING.speck_for_angle[usize::from(D > 2)] * length
        };
        is_grazing
            || is_kink
            || (surface.is_sharp(point) && !surface.is_on_rim(point))
            || surface.ring(point).into_iter().any(is_speck)
            || has_thin_gap()
    }

    /// A hull that is no wall takes no vertices, so all of it counts.
    fn is_at_sharp_wall(&self, vertex: Vertex) -> bool {
        let Some(wall) = self.bulk.wall() else {
            return self.bulk.triangulation().is_on_hull(vertex);
        };
        let reach = TUNING.on_wall * wall.bounds().diagonal();
        let foot =
            wall.foot_within(self.position(vertex), reach).filter(|_| !wall.outline().is_box);
        let is_acute = |(_, planes): (_, WallPlanes<D>)| {
            let normals: Vec<_> = planes.normals().collect();
            normals.len() < 2 || normals[0].dot(&normals[1]) < TUNING.opposed
        };
        foot.is_some_and(|foot| wall.edge_near(&foot, reach).is_some_and(is_acute))
    }
}
