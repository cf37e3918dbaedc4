//! Spheres above three dimensions, where no lattice fits and symmetric points give flat facets.
//!
//! The facets are the hull of points placed one by one in the largest gap. Of several spots there,
//! the one that makes the least flat facets is taken (after Li and Teng's sliver removal).

use std::collections::BinaryHeap;

use ipmm_delaunay::{Cell, Error, Triangulation, Vertex};
use ipmm_geometry::{Direction, Vector, area_normal, factorial};

use super::error::check_facet_count;
use super::sphere::Mesh;
use super::{ShapeError, topology};

const SPOTS_PER_GAP: usize = 16;
/// How far the spots stray from the middle of a gap, relative to its radius.
const STRAY: f64 = 0.45;
/// Up to this edge length the first, irregular points still leave their mark.
const COARSEST: f64 = 1.0;

pub(super) fn unit_hypersphere<const D: usize>(edge_length: f64) -> Result<Mesh<D>, ShapeError> {
    let edge_length = edge_length.min(COARSEST);
    // The measure of a unit sphere is greatest, about 33, in seven dimensions.
    check_facet_count(33.0 * factorial(D - 1) / edge_length.powi(D as i32 - 1))?;
    // Only coinciding points make the triangulation fail, and these stand well apart.
    let hull = Hull::grown_to(edge_length).map_err(|_| ShapeError::Empty)?;
    let slots = (0..hull.cones.vertex_slots()).map(Vertex::from_index);
    let mut points: Vec<_> = slots.map(|vertex| hull.cones.position(vertex)).collect();
    let facets = hull.cones.cells().filter_map(|cell| hull.base(cell));
    let mut facets: Vec<_> = facets.map(|base| base.map(|vertex| vertex.index() as u32)).collect();
    topology::drop_unused_points(&mut points, &mut facets);
    Ok((points.into_iter().map(Vector::from).collect(), facets))
}

/// With the centre among the vertices, each Delaunay cell is the cone over one hull facet.
struct Hull<const D: usize> {
    cones: Triangulation<D>,
    centre: Vertex,
    draws: u32,
}

impl<const D: usize> Hull<D> {
    fn grown_to(edge_length: f64) -> Result<Self, Error> {
        let mut draws = 0;
        let mut points = vec![[0.0; D]];
        for pole in (0..D).flat_map(|axis| [Vector::<D>::along(axis), -Vector::along(axis)]) {
            points.push((pole + scatter::<D>(&mut draws) * 0.1).normalize().into());
        }
        let (cones, vertices) = Triangulation::from_points(&points)?;
        let mut hull = Self { cones, centre: vertices[0], draws };
        while hull.mean_edge_length() > edge_length {
            hull.fill_largest_gaps()?;
        }
        Ok(hull)
    }

    /// Adds a few percent more points.
    fn fill_largest_gaps(&mut self) -> Result<(), Error> {
        let gaps = self.cones.cells().filter_map(|cell| Some((cell, self.base(cell)?)));
        // The bits of positive numbers sort as the numbers do.
        let mut gaps: BinaryHeap<_> =
            gaps.map(|(cell, base)| (self.gap(base).1.to_bits(), cell, base)).collect();
        let wanted = self.cones.vertex_count() * 26 / 25 + 1;
        while let Some((_, cell, base)) = gaps.pop().filter(|_| self.cones.vertex_count() < wanted)
        {
            if !self.cones.contains_cell(cell) || self.base(cell) != Some(base) {
                continue;
            }
            let (middle, radius) = self.gap(base);
            let mut best = (f64::NEG_INFINITY, middle);
            for _ in 0..SPOTS_PER_GAP {
                let spot = (middle + scatter(&mut self.draws) * (STRAY * radius)).normalize();
                let quality = self.quality_with(spot, base[0])?;
                best = if quality > best.0 { (quality, spot) } else { best };
            }
            self.cones.insert(best.1.into(), Some(base[0]))?;
        }
        Ok(())
    }

    /// The least ratio of measure to size among the facets that a point would make.
    fn quality_with(&mut self, point: Vector<D>, near: Vertex) -> Result<f64, Error> {
        self.cones.begin();
        self.cones.insert(point.into(), Some(near))?;
        let made = self.cones.created_cells().iter().filter_map(|&cell| self.base(cell));
        let qualities = made.map(|base| {
            let longest = self.edge_lengths(base).fold(0.0, f64::max);
            area_normal(&self.corners(base)).norm() / longest.powi(D as i32 - 1)
        });
        let worst = qualities.fold(f64::INFINITY, f64::min);
        self.cones.rollback();
        Ok(worst)
    }

    fn base(&self, cell: Cell) -> Option<[Vertex; D]> {
        let vertices = self.cones.cell_vertices(cell);
        let apex = vertices.iter().position(|&vertex| vertex == self.centre)?;
        Some(std::array::from_fn(|i| vertices[i + usize::from(i >= apex)]))
    }

    fn corners(&self, base: [Vertex; D]) -> [Vector<D>; D] {
        base.map(|vertex| self.cones.position(vertex).into())
    }

    /// Middle and radius of the cap that a facet cuts off.
    fn gap(&self, base: [Vertex; D]) -> (Vector<D>, f64) {
        let corners = self.corners(base);
        let normal = area_normal(&corners).normalize();
        let middle = normal * normal.dot(&corners[0]).signum();
        (middle, (middle - corners[0]).norm())
    }

    fn edge_lengths(&self, base: [Vertex; D]) -> impl Iterator<Item = f64> + use<D> {
        let corners = self.corners(base);
        (0..D).flat_map(move |i| (0..i).map(move |j| (corners[i] - corners[j]).norm()))
    }

    fn mean_edge_length(&self) -> f64 {
        let bases = self.cones.cells().filter_map(|cell| self.base(cell));
        let total: f64 = bases.flat_map(|base| self.edge_lengths(base)).sum();
        total / (self.cones.cell_count() * D * (D - 1) / 2) as f64
    }
}

/// The next of a fixed sequence of scattered vectors no longer than 1.
fn scatter<const D: usize>(draws: &mut u32) -> Vector<D> {
    Vector::from_fn(|_, _| {
        *draws = draws.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from(draws.cast_signed()) / f64::from(i32::MAX) / (D as f64).sqrt()
    })
}
