//! Carries the edits of the surface over to the triangulation: first the dead points, then the moved,
//! then the new.

use ipmm_delaunay::{Triangulation, Vertex};

use super::Embedding;
use crate::Error;
use crate::remesh::Route;
use crate::surface::{Point, Surface};

impl<const D: usize> Embedding<D> {
    /// Says whether there were any.
    pub(crate) fn remove_dead_points(
        &mut self,
        surface: &Surface<D>,
        triangulation: &mut Triangulation<D>,
    ) -> Result<bool, Error> {
        let dead = &surface.journal().dead_points()[self.synced.dead_points..];
        self.synced.dead_points += dead.len();
        dead.iter()
            .filter_map(|&point| self.vertex(point))
            .try_for_each(|vertex| triangulation.remove(vertex))?;
        Ok(!dead.is_empty())
    }

    pub(crate) fn note_that_all_have_moved(&mut self) {
        self.synced.have_all_moved = true;
    }

    /// The vertices whose points have moved since the last call, with their new positions.
    pub(crate) fn take_moves(&mut self, surface: &Surface<D>) -> &[(Vertex, [f64; D])] {
        let shifted = &surface.shifted()[self.synced.shifted..];
        self.synced.shifted += shifted.len();
        let entry = |point: Point| {
            let vertex =
                self.vertices.get(point.index())?.filter(|_| surface.point_lives(point))?;
            Some((vertex, surface.at(point).into()))
        };
        self.moves.clear();
        if std::mem::take(&mut self.synced.have_all_moved) {
            self.moves.extend((0..self.vertices.len()).map(Point::from_index).filter_map(entry));
        } else {
            self.moves.extend(shifted.iter().copied().filter_map(entry));
            self.moves.sort_unstable_by_key(|entry| entry.0);
            self.moves.dedup_by_key(|entry| entry.0);
        }
        &self.moves
    }

    /// Says whether there were any.
    pub(crate) fn move_points(
        &mut self,
        surface: &Surface<D>,
        triangulation: &mut Triangulation<D>,
        route: Route,
    ) -> Result<bool, Error> {
        if self.take_moves(surface).is_empty() {
            return Ok(false);
        }
        let points = &self.points;
        let is_on_rim = |entry: &mut (Vertex, _)| surface.is_on_rim(points[entry.0.index()]);
        let on_wall: Vec<_> = if surface.has_rim() {
            self.moves.extract_if(.., is_on_rim).collect()
        } else {
            Vec::new()
        };
        let outcome = match route {
            Route::InPlace => triangulation.move_interior(&self.moves),
            Route::Reinsert => self.moves.iter().try_for_each(|&(vertex, to)| {
                triangulation.move_vertex(vertex, to)?;
                match triangulation.is_on_hull(vertex) {
                    true => Err(ipmm_delaunay::Error::TouchesHull { vertex }),
                    false => Ok(()),
                }
            }),
        };
        let outcome = on_wall.into_iter().fold(outcome, |outcome, (vertex, to)| match outcome {
            Ok(()) if triangulation.position(vertex) != to => triangulation.move_vertex(vertex, to),
            other => other,
        });
        outcome.map(|()| true).map_err(|error| self.explain(error, surface, triangulation))
    }

    /// Says whether there were any.
    pub(crate) fn insert_new_points(
        &mut self,
        surface: &Surface<D>,
        triangulation: &mut Triangulation<D>,
    ) -> Result<bool, Error> {
        let (first, mut last) = (self.vertices.len(), None);
        for point in (first..surface.points().len()).map(Point::from_index) {
            if !surface.point_lives(point) {
                self.add_point(None);
                continue;
            }
            let mut around = surface.star(point).iter().flat_map(|&facet| surface.facet(facet));
            let inserted = triangulation.insert(
                surface.at(point).into(),
                around.find_map(|other| self.vertex(other)).or(last),
            );
            let vertex = inserted.map_err(|error| self.explain(error, surface, triangulation))?;
            if triangulation.is_on_hull(vertex) && !surface.is_on_rim(point) {
                return Err(Error::BoundaryConflict { place: surface.place(&[point]) });
            }
            last = Some(vertex);
            self.add_point(last);
        }
        Ok(self.vertices.len() > first)
    }

    /// What a refusal of the triangulation means for the interface.
    fn explain(
        &self,
        error: ipmm_delaunay::Error,
        surface: &Surface<D>,
        triangulation: &Triangulation<D>,
    ) -> Error {
        use ipmm_delaunay::Error::{Duplicate, TouchesHull};
        let place = |vertex| match self.point(vertex) {
            Some(point) => surface.place(&[point]),
            None => triangulation.position(vertex).to_vec(),
        };
        match error {
            TouchesHull { vertex } => Error::BoundaryConflict { place: place(vertex) },
            Duplicate { twin } if triangulation.is_on_hull(twin) && !surface.has_rim() => {
                Error::BoundaryConflict { place: place(twin) }
            }
            Duplicate { twin } => Error::Collision { place: place(twin) },
            other => other.into(),
        }
    }
}
