//! Carries the edits of the interface over to the triangulation.

use crate::mesh::Role;
use crate::{Error, MovingMesh, Route};

impl<const D: usize> MovingMesh<D> {
    /// Makes the interface vertices of the triangulation those of the interface.
    pub(crate) fn sync_vertices(&mut self) -> Result<(), Error> {
        self.remove_dead_points()?;
        self.move_points()?;
        self.insert_new_points()
    }

    fn remove_dead_points(&mut self) -> Result<(), Error> {
        let dead = &self.interface.edits.dead_points;
        let fresh = std::mem::replace(&mut self.work.synced.dead_points, dead.len())..dead.len();
        if !fresh.is_empty() {
            for vertex in dead[fresh].iter().filter_map(|&point| self.interface.node(point).vertex)
            {
                self.triangulation.remove(vertex)?;
            }
            self.clock(|costs| &mut costs.coarsen_interface);
        }
        Ok(())
    }

    /// Lets the triangulation follow the moved points while `edit`, which must not use it, works on
    /// the interface. They are the two halves of a long step, and share no data.
    pub(crate) fn while_moving_points(
        &mut self,
        mut edit: impl FnMut(&mut Self) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        if self.settings.route != Route::InPlace {
            return edit(self);
        }
        self.list_moves();
        let mut edited = Ok(());
        let moved = if self.is_worth_two_threads() {
            let mut triangulation = std::mem::take(&mut self.triangulation);
            let moves = std::mem::take(&mut self.work.moves);
            let moved = triangulation.move_interior_beside(&moves, &mut || {
                self.clock(|costs| &mut costs.move_interface);
                edited = edit(self);
            });
            (self.triangulation, self.work.moves) = (triangulation, moves);
            moved
        } else {
            edited = edit(self);
            self.triangulation.move_interior(&self.work.moves)
        };
        self.clock(|costs| &mut costs.move_interface);
        // A point may have hit a vertex that is about to go, so a refusal gets a second try.
        self.work.synced.all_moved = moved.is_err();
        edited
    }

    fn list_moves(&mut self) {
        let (interface, work) = (&self.interface, &mut self.work);
        let shifted = &interface.edits.shifted[work.synced.shifted..];
        work.synced.shifted += shifted.len();
        let entry = |point: usize| {
            let node = &interface.nodes[point];
            Some((node.vertex.filter(|_| node.lives)?, interface.points[point]))
        };
        work.moves.clear();
        if std::mem::take(&mut work.synced.all_moved) {
            work.moves.extend((0..interface.points.len()).filter_map(entry));
        } else {
            work.moves.extend(shifted.iter().filter_map(|&point| entry(point as usize)));
            work.moves.sort_unstable_by_key(|entry| entry.0);
            work.moves.dedup_by_key(|entry| entry.0);
        }
    }

    fn move_points(&mut self) -> Result<(), Error> {
        self.list_moves();
        let work = &self.work;
        if work.moves.is_empty() {
            return Ok(());
        }
        let outcome = match self.settings.route {
            Route::InPlace => self.triangulation.move_interior(&work.moves),
            Route::Reinsert => work.moves.iter().try_for_each(|&(vertex, to)| {
                self.triangulation.move_vertex(vertex, to)?;
                match self.triangulation.is_on_hull(vertex) {
                    true => Err(ipmm_delaunay::Error::TouchesHull { vertex }),
                    false => Ok(()),
                }
            }),
        };
        self.clock(|costs| &mut costs.move_interface);
        outcome.map_err(|error| self.explain(error))
    }

    fn insert_new_points(&mut self) -> Result<(), Error> {
        let count = self.interface.points.len();
        let fresh = std::mem::replace(&mut self.work.synced.points, count) as u32..count as u32;
        if fresh.is_empty() {
            return Ok(());
        }
        let mut last = None;
        for point in fresh {
            if !self.interface.node(point).lives {
                continue;
            }
            let facets = self.interface.star(point).iter().map(|&f| self.interface.facet(f));
            let near = facets.flatten().find_map(|other| self.interface.node(other).vertex);
            let position = self.interface.points[point as usize];
            let inserted = self.triangulation.insert(position, near.or(last));
            let vertex = inserted.map_err(|error| self.explain(error))?;
            if self.triangulation.is_on_hull(vertex) {
                return Err(Error::BoundaryConflict { place: position.to_vec() });
            }
            self.interface.node_mut(point).vertex = Some(vertex);
            self.set_role(vertex, Role::Interface(point));
            last = Some(vertex);
        }
        self.clock(|costs| &mut costs.refine_interface);
        Ok(())
    }

    /// What a refusal of the triangulation means for the interface.
    pub(crate) fn explain(&self, error: ipmm_delaunay::Error) -> Error {
        let place = |vertex| match self.interface_index(vertex) {
            Some(point) => self.interface.points[point].to_vec(),
            None => self.triangulation.position(vertex).to_vec(),
        };
        match error {
            ipmm_delaunay::Error::TouchesHull { vertex } => {
                Error::BoundaryConflict { place: place(vertex) }
            }
            ipmm_delaunay::Error::Duplicate { twin } if self.triangulation.is_on_hull(twin) => {
                Error::BoundaryConflict { place: place(twin) }
            }
            ipmm_delaunay::Error::Duplicate { twin } => Error::Collision { place: place(twin) },
            other => other.into(),
        }
    }
}
