//! Taking away the added vertices that are no longer needed, and adding some where cells are too large.

use std::collections::BinaryHeap;

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Vector, centroid, circumsphere};

use super::plan::Search;
use super::sizes::{SizeField, size_at_point};
use super::{Adaptation, Angle};
use crate::Error;
use crate::bulk::{Added, grow};
use crate::remesh::TUNING;

impl<const D: usize> Adaptation<'_, D> {
    /// Asks the added vertices that are due, or all, whether they are needed. Returns those that stay.
    pub(crate) fn coarsen(
        &mut self,
        sizes: &SizeField<D>,
        asks_all: bool,
    ) -> Result<Vec<Vertex>, Error> {
        let (travel, mut kept, mut star) = (self.resolution.record.travel, Vec::new(), Vec::new());
        for vertex in self.bulk.added().due_by(if asks_all { f64::INFINITY } else { travel }) {
            let [size, distance] = sizes.at(self.position(vertex))?;
            self.bulk.triangulation().star(vertex, &mut star);
            if self.is_needed(vertex, &star, size)? {
                let due = travel + TUNING.approach * distance;
                let entry = self
                    .bulk
                    .added()
                    .get(vertex)
                    .map(|added| Added { due: due.min(f64::MAX), ..added });
                self.bulk.added_mut().set(vertex, entry);
                kept.push(vertex);
            } else {
                self.bulk.take_out(vertex)?;
            }
        }
        Ok(kept)
    }

    fn is_needed(&mut self, vertex: Vertex, star: &[Cell], size: f64) -> Result<bool, Error> {
        let (triangulation, place, nominal) =
            (self.bulk.triangulation(), self.position(vertex), self.remesher.edge_length());
        let others = star.iter().flat_map(|&cell| triangulation.cell_vertices(cell));
        let points = others.clone().filter_map(|&other| self.embedding.point(other));
        let (mut nearest, mut nearest_point) = (f64::INFINITY, (f64::INFINITY, None));
        for &other in others.filter(|&&other| other != vertex && other != Vertex::INFINITE) {
            let square = (self.position(other) - place).norm_squared();
            nearest = nearest.min(square);
            if square < nearest_point.0
                && let Some(point) = self.embedding.point(other)
            {
                nearest_point = (square, Some(point));
            }
        }
        let is_in_the_way = |point| {
            let offset = self.surface.at(point) - place;
            let mut opposite =
                points.clone().filter(|&other| (self.surface.at(other) - place).dot(&offset) < 0.0);
            offset.norm() < TUNING.added_clearance * size_at_point(self.surface, point, nominal)
                || opposite.any(|other| self.is_thin_gap([point, other]))
        };
        let [crowded, close] = TUNING.spacing.map(|share| nearest.sqrt() < share * size);
        if nearest_point.1.is_some_and(is_in_the_way) || (crowded && !self.holds_wall(vertex)?) {
            return Ok(false);
        } else if !close {
            return Ok(true);
        }
        let is_spare = self.without(vertex, |mesh, cells| {
            let is_fit = |&(angle, cell): &(Angle, Cell)| {
                let sphere = || circumsphere(&mesh.domain().corners(cell));
                angle >= mesh.least
                    && (!mesh.refines()
                        || sphere().is_some_and(|sphere| sphere.1 <= TUNING.largest_radius * size))
            };
            cells.iter().all(is_fit)
        })?;
        Ok(is_spare != Some(true))
    }

    /// Whether the wall would lose its shape without a vertex.
    fn holds_wall(&mut self, vertex: Vertex) -> Result<bool, Error> {
        let is_curved = self.bulk.wall().is_some_and(|wall| !wall.outline().is_box);
        Ok(is_curved && !self.bulk.is_inner(vertex) && self.without(vertex, |_, _| ())?.is_none())
    }

    /// Whether anything asks for smaller cells.
    pub(crate) fn refines(&self) -> bool {
        self.remesher.settings().grading.is_some() || self.resolution.sizing.is_some()
    }

    /// Puts a vertex into each of these cells that is too large, and goes on with the new ones and
    /// their neighbours. The largest come first, which takes the fewest vertices.
    pub(crate) fn refine(
        &mut self,
        sizes: &SizeField<D>,
        mut cells: Vec<Cell>,
    ) -> Result<(), Error> {
        let (mut queue, mut known) = (BinaryHeap::new(), KnownSizes::default());
        loop {
            for cell in cells.drain(..) {
                queue.extend(
                    self.excess(cell, sizes, &mut known)?.map(|radius| (radius.to_bits(), cell)),
                );
            }
            let Some((_, cell)) = queue.pop() else { return Ok(()) };
            if !self.bulk.triangulation().contains_cell(cell) {
                continue;
            }
            let Some((centre, radius)) = self.free_ball(cell, f64::INFINITY) else { continue };
            let size = sizes.at(centre)?[0];
            if radius <= TUNING.largest_radius * size {
                continue;
            }
            let spacing = [TUNING.spacing[1] * size; 2];
            let search = Search {
                cells: &[(Angle::NONE, cell)],
                centre,
                radius,
                axis: Vector::zeros(),
                spacing,
                places: TUNING.places,
                to_beat: Angle::NONE,
            };
            if let Some(plan) = self.plan_insertion(search) {
                let first = self.bulk.triangulation().created_cells().len();
                self.carry_out(plan, self.bulk.triangulation().cell_vertices(cell)[0])?;
                cells.extend(&self.bulk.triangulation().created_cells()[first..]);
            }
        }
    }

    /// The circumradius of a cell, if that is too large for the sizes at its corners.
    fn excess(
        &self,
        cell: Cell,
        sizes: &SizeField<D>,
        known: &mut KnownSizes,
    ) -> Result<Option<f64>, Error> {
        let domain = self.domain();
        if !self.bulk.triangulation().contains_cell(cell) || domain.is_outside(cell) {
            return Ok(None);
        }
        let mut sum = 0.0;
        for &vertex in self.bulk.triangulation().cell_vertices(cell) {
            grow(&mut known.0, vertex.index() + 1, f64::NAN);
            if known.0[vertex.index()].is_nan() {
                let place = self.position(vertex);
                known.0[vertex.index()] = match self.embedding.point(vertex) {
                    Some(point) => sizes.limit(
                        place,
                        size_at_point(self.surface, point, self.remesher.edge_length()),
                    )?,
                    None => sizes.at(place)?[0],
                };
            }
            sum += known.0[vertex.index()];
        }
        let Some((_, radius)) = circumsphere(&domain.corners(cell)) else { return Ok(None) };
        let size = sizes.limit(centroid(&domain.corners(cell)), sum / (D + 1) as f64)?;
        Ok((radius > TUNING.largest_radius * size).then_some(radius))
    }
}

/// By vertex slot.
#[derive(Default)]
struct KnownSizes(Vec<f64>);
