//! Trying out where a vertex should go, and whether one can leave. Only the chosen plan changes the mesh.

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Simplex, Vector, circumsphere};

use super::{Adaptation, Angle};
use crate::Error;
use crate::bulk::{Added, Background, Layer, grow};
use crate::embedding::Side;
use crate::remesh::TUNING;
use crate::surface::Facet;

/// A vertex to take out, one to put in, or both.
#[derive(Clone, Copy)]
pub(super) struct Plan<const D: usize> {
    pub(super) removal: Option<Vertex>,
    pub(super) insertion: Option<(Vector<D>, Layer)>,
    /// The least of the new cells.
    pub(super) angle: Angle,
}

/// Where to look for the place of a vertex that does away with some cells.
#[derive(Clone, Copy)]
pub(super) struct Search<'a, const D: usize> {
    /// The first must go. The others count against a place if they stay.
    pub(super) cells: &'a [(Angle, Cell)],
    pub(super) centre: Vector<D>,
    /// About the distance from there to the next vertex.
    pub(super) radius: f64,
    /// The normal of a flat cell, or zero. The best places are on either side of such a one.
    pub(super) axis: Vector<D>,
    /// The least distance from all vertices: if no small angle is left, and otherwise.
    pub(super) spacing: [f64; 2],
    pub(super) places: usize,
    /// A plan must do better than this.
    pub(super) to_beat: Angle,
}

/// What speaks against a place.
enum Refusal {
    Interface(Facet),
    Wall,
    Other,
}

/// The points of a sequence that fills the cube evenly (Roberts, 2018), ever further from its centre.
fn offset<const D: usize>(index: usize, count: usize) -> Vector<D> {
    /// The roots of x³ = x + 1 and x⁴ = x + 1.
    const ROOTS: [f64; 2] = [1.324_717_957_244_746, 1.220_744_084_605_759_5];
    let root = ROOTS[usize::from(D > 2)];
    let unit =
        Vector::from_fn(|k, _| 2.0 * ((index + 1) as f64 / root.powi(k as i32 + 1)).fract() - 1.0);
    unit * (0.1 + 0.5 * index as f64 / count as f64)
}

impl<const D: usize> Adaptation<'_, D> {
    /// The best of some places. Notes a facet of the interface that was in the way of one.
    pub(super) fn plan_insertion(&mut self, search: Search<D>) -> Option<Plan<D>> {
        let (mut best, mut search) = (None, search);
        for index in 0..search.places {
            let (offset, side) =
                (offset(index, search.places), search.axis * [1.0, -1.0, 0.0][index % 3]);
            let place = search.centre
                + (offset * (1.0 - 0.5 * side.norm()) + side * TUNING.off_sliver) * search.radius;
            let reach = TUNING.snap_to_wall * search.radius;
            let mut insertion = self.on_wall(place, reach, reach).unwrap_or((place, Layer::Inner));
            let mut outcome = self.try_place(insertion, &search);
            if matches!(outcome, Err(Refusal::Wall))
                && let Some(on_wall) = self.on_wall(place, 2.0 * search.radius, reach)
            {
                (insertion, outcome) = (on_wall, self.try_place(on_wall, &search));
            }
            match outcome {
                Ok(angle) => {
                    best = Some(Plan { removal: None, insertion: Some(insertion), angle });
                    search.to_beat = angle;
                    if angle >= self.ample {
                        break;
                    }
                }
                Err(Refusal::Interface(facet)) => _ = self.obstacle.get_or_insert(facet),
                Err(_) => {}
            }
        }
        best
    }

    /// The nearest point of the wall if that is within `reach`, or of an edge within `snap` of it.
    fn on_wall(&self, place: Vector<D>, reach: f64, snap: f64) -> Option<(Vector<D>, Layer)> {
        let wall = self.bulk.wall()?;
        let foot = wall.foot_within(place, reach)?;
        let edge = (D > 2).then(|| wall.edge_near(&foot, snap)).flatten();
        Some((edge.map_or(foot.point, |edge| edge.0), Layer::Wall))
    }

    /// The least angle of the cells that a vertex would make or leave.
    fn try_place(
        &mut self,
        insertion: (Vector<D>, Layer),
        search: &Search<D>,
    ) -> Result<Angle, Refusal> {
        let outcome = self.dig(insertion, search);
        let is_listed = &mut self.resolution.is_listed;
        self.cavity.drain(..).for_each(|cell| is_listed[cell.index()] = false);
        outcome
    }

    /// The same, and leaves the cells that would go listed.
    fn dig(
        &mut self,
        (place, layer): (Vector<D>, Layer),
        search: &Search<D>,
    ) -> Result<Angle, Refusal> {
        let domain = self.embedding.domain(self.surface, self.bulk);
        let (triangulation, cavity, is_listed) =
            (domain.mesh.triangulation, &mut self.cavity, &mut self.resolution.is_listed);
        grow(is_listed, triangulation.cell_slots(), false);
        if !triangulation.is_in_conflict(search.cells[0].1, &place.into()) {
            return Err(Refusal::Other);
        }
        cavity.push(search.cells[0].1);
        is_listed[search.cells[0].1.index()] = true;
        let (mut least, mut nearest, mut encroached, mut next) =
            (Angle::RIGHT, f64::INFINITY, None, 0);
        while let Some(&cell) = cavity.get(next) {
            next += 1;
            for side in (0..=D).map(|opposite| Side { cell, opposite }) {
                let beyond = triangulation.mirror(side).cell;
                if is_listed[beyond.index()] {
                    continue;
                }
                let is_in_conflict = triangulation.is_in_conflict(beyond, &place.into());
                if is_in_conflict {
                    if let Some(facet) = domain.mesh.facet_at(side) {
                        return Err(Refusal::Interface(facet));
                    } else if !domain.is_outside(beyond) {
                        cavity.push(beyond);
                        is_listed[beyond.index()] = true;
                        continue;
                    } else if layer == Layer::Inner {
                        return Err(Refusal::Wall);
                    }
                }
                let base = triangulation
                    .facet_vertices(side)
                    .map(|v| Vector::from(triangulation.position(v)));
                nearest = base
                    .iter()
                    .fold(nearest, |nearest, corner| nearest.min((corner - place).norm_squared()));
                if nearest < search.spacing[0].powi(2) {
                    return Err(Refusal::Other);
                }
                let corners = Simplex::<_, D>::from_fn(|k| if k < D { base[k] } else { place });
                let angle = Angle::least_of(&corners);
                if is_in_conflict
                    || (layer == Layer::Wall && angle < least && domain.is_flat(&corners))
                {
                    continue;
                }
                if angle < self.least
                    && let Some(facet) = domain.mesh.facet_at(side)
                    && circumsphere(&base)
                        .is_some_and(|(centre, radius)| (place - centre).norm() < radius)
                {
                    encroached = Some(facet);
                }
                least = least.min(angle);
                if least <= search.to_beat {
                    return Err(Refusal::Other);
                }
            }
        }
        // Mending that cell would take a split right beside the vertex.
        if let Some(facet) = encroached {
            return Err(Refusal::Interface(facet));
        }
        let left = search.cells.iter().filter(|(_, cell)| !is_listed[cell.index()]);
        let least = left.fold(least, |least, &(angle, _)| least.min(angle));
        let is_apart = least >= self.least || nearest >= search.spacing[1].powi(2);
        let is_in_gap = || self.cavity.iter().any(|&cell| self.spans_thin_gap(cell));
        if least > search.to_beat && is_apart && !is_in_gap() {
            Ok(least)
        } else {
            Err(Refusal::Other)
        }
    }

    /// Looks at the cells that would fill the place of a vertex, the worst first. `None` if the wall
    /// would lose its shape.
    pub(super) fn without<T>(
        &mut self,
        vertex: Vertex,
        look: impl FnOnce(&mut Self, &[(Angle, Cell)]) -> T,
    ) -> Result<Option<T>, Error> {
        self.bulk.triangulation_mut().begin();
        let outcome = self.bulk.triangulation_mut().remove(vertex).map(|()| {
            let (domain, length) = (self.domain(), self.remesher.edge_length());
            let created = self.bulk.triangulation().created_cells().iter().copied();
            if created.clone().any(|cell| !domain.find_breaches(cell, length).is_empty()) {
                return None;
            }
            let mut cells: Vec<_> =
                created.filter_map(|cell| Some((self.angle(cell)?, cell))).collect();
            ipmm_geometry::sort_by(&mut cells, |a, b| a.0.0.total_cmp(&b.0.0));
            Some(look(self, &cells))
        });
        self.bulk.triangulation_mut().rollback();
        Ok(outcome?)
    }

    /// `near` is a vertex close to the insertion.
    pub(super) fn carry_out(&mut self, plan: Plan<D>, near: Vertex) -> Result<(), Error> {
        if let Some((place, layer)) = plan.insertion {
            // A vertex has two triangles, or nearly seven tetrahedra.
            let limit = Background::<D>::MAX_CELLS / (5 * D - 8);
            if self.bulk.triangulation().vertex_count() >= limit {
                return Err(Error::TooManyVertices { limit });
            }
            let vertex = self.bulk.triangulation_mut().insert(place.into(), Some(near))?;
            self.bulk
                .added_mut()
                .set(vertex, Some(Added { layer, due: self.resolution.record.travel }));
        }
        plan.removal.map_or(Ok(()), |vertex| self.bulk.take_out(vertex))
    }
}
