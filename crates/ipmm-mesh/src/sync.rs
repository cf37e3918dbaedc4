//! Carries the edits of the interface over to the triangulation, and finds its facets there.

use ipmm_delaunay::{Cell, Facet, Vertex};
use smallvec::SmallVec;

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
    pub(crate) fn while_moving_points<T: Send>(
        &mut self,
        edit: impl FnOnce(&mut Self) -> T + Send,
    ) -> T {
        /// Fewer points do not pay for waking a thread.
        const MANY: usize = 1000;
        if self.settings.route != Route::InPlace {
            return edit(self);
        }
        self.list_moves();
        let (moved, result) = if self.work.moves.len() >= MANY && rayon::current_num_threads() > 1 {
            let mut triangulation = std::mem::take(&mut self.triangulation);
            let moves = std::mem::take(&mut self.work.moves);
            let both = rayon::join(|| triangulation.move_interior(&moves), || edit(self));
            (self.triangulation, self.work.moves) = (triangulation, moves);
            both
        } else {
            let result = edit(self);
            (self.triangulation.move_interior(&self.work.moves), result)
        };
        self.clock(|costs| &mut costs.move_interface);
        // A point may have hit a vertex that is about to go, so a refusal gets a second try.
        self.work.synced.all_moved = moved.is_err();
        result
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

    /// Looks up the facets that are new or have lost their cell, and leaves those that are missing
    /// from the mesh in `work.doubtful`, ascending.
    pub(crate) fn find_missing_facets(&mut self) {
        let mut doubtful = std::mem::take(&mut self.work.doubtful);
        doubtful.extend(self.homes.len() as u32..self.interface.facets.len() as u32);
        self.homes.resize(self.interface.facets.len(), None);
        let removed = &self.triangulation.removed_cells()[self.work.synced.removed_cells..];
        self.work.synced.removed_cells += removed.len();
        // Asking a cell for its facets costs about ten times as much as asking a facet for its cell.
        if 10 * removed.len() > self.homes.len() {
            let is_homeless = |home: &Option<Facet>| {
                home.is_some_and(|home| !self.triangulation.contains_cell(home.cell))
            };
            doubtful.extend(
                (0..).zip(&self.homes).filter(|entry| is_homeless(entry.1)).map(|entry| entry.0),
            );
        } else {
            for &cell in removed {
                let at_home = |&(opposite, facet): &(usize, u32)| {
                    self.homes[facet as usize] == Some(Facet { cell, opposite })
                };
                doubtful.extend(
                    self.interface_facets_of(cell).into_iter().filter(at_home).map(|entry| entry.1),
                );
            }
        }
        doubtful.sort_unstable();
        doubtful.dedup();
        doubtful.retain(|&facet| {
            if !self.interface.facet_lives(facet) {
                return false;
            }
            let home = self.find_home(self.interface.facet(facet));
            self.homes[facet as usize] = home;
            self.work.rehomed.push(facet);
            home.is_none()
        });
        self.work.doubtful = doubtful;
    }

    pub(crate) fn find_all_homes(&mut self) {
        self.homes = self.interface.facets.iter().map(|&facet| self.find_home(facet)).collect();
    }

    /// The mesh facet with these interface points, seen from the inner side.
    pub(crate) fn find_home(&self, points: [u32; D]) -> Option<Facet> {
        let mut vertices = [Vertex::INFINITE; D];
        for k in 0..D {
            vertices[k] = self.interface.node(points[k]).vertex?;
        }
        let found = self.triangulation.find_facet(&vertices)?;
        // Cells are positive, so the side follows from the parity of (apex, vertices..) in the cell.
        let corners = self.triangulation.cell_vertices(found.cell);
        let places = vertices.map(|vertex| corners.iter().position(|&corner| corner == vertex));
        let is_inner = is_odd(&places) == (found.opposite % 2 == 1);
        Some(if is_inner { found } else { self.triangulation.mirror(found) })
    }

    /// The live interface facets of a cell, each with the corner opposite to it.
    #[inline]
    pub(crate) fn interface_facets_of(&self, cell: Cell) -> SmallVec<[(usize, u32); 4]> {
        let vertices = &self.triangulation.cell_vertices(cell)[..=D];
        let point = |k: usize| self.interface_index(vertices[k]).map(|point| point as u32);
        let bulk = (0..=D).fold(0_u32, |bulk, k| bulk | u32::from(point(k).is_none()) << k);
        let mut found = SmallVec::new();
        for opposite in (0..=D).filter(|&k| bulk & !(1 << k) == 0) {
            let mut face = [0; D];
            for k in 0..D {
                face[k] = point(k + usize::from(k >= opposite)).unwrap_or_default();
            }
            if let Some(facet) = self.interface.facets_with(&face).next() {
                found.push((opposite, facet));
            }
        }
        found
    }
}

/// Whether it takes an odd number of swaps to sort these.
#[inline]
pub(crate) fn is_odd<T: Ord>(items: &[T]) -> bool {
    let larger_before = |i: usize| items[..i].iter().filter(|&item| *item > items[i]).count();
    (1..items.len()).map(larger_before).sum::<usize>() % 2 == 1
}
