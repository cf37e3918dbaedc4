//! Moving many interior vertices at once, in place.
//!
//! The hull stays as it is. So once every cell is positive they tile it, and once every facet is
//! locally Delaunay they are the Delaunay triangulation. Each repair removes an inverted cell or,
//! failing that, lowers the cells' lift to the paraboloid, and makes only positive cells; so
//! repairs come to an end.

pub(crate) mod recheck;

use ipmm_geometry::squared_distance;

use crate::error::check_finite;
use crate::handles::{Cell, Link, Vertex};
use crate::motion::recheck::{Failures, Stencil, Task};
use crate::store::cells::{DEAD, INFINITE, INVERTED};
use crate::{Error, Triangulation};
use ipmm_geometry::prefetch;

/// A move that is made by removal and insertion: the vertex, its target, and a former neighbour.
type Leap<const D: usize> = (Vertex, [f64; D], Option<Vertex>);

#[derive(Default)]
pub(crate) struct Repair<const D: usize> {
    leaps: Vec<Leap<D>>,
    star: Vec<Cell>,
    touched: Vec<Cell>,
    stencils: Vec<Stencil<D>>,
    tasks: Vec<Task<D>>,
    failures: Failures<D>,
    /// Faulty facets that no flip could remove.
    stuck: Vec<Link<D>>,
}

impl<const D: usize> Triangulation<D> {
    /// Moves vertices inside the hull, all at once and any distance. They keep their slots and
    /// identities. If a vertex is listed twice, its last entry counts.
    ///
    /// For moves that are short against the edges, only the cells that stop being Delaunay are
    /// replaced, and the cost is little more than that of checking the cells around the vertices.
    ///
    /// # Errors
    /// [`Error::NoSuchVertex`], [`Error::NotFinite`], [`Error::TooLarge`], [`Error::Duplicate`] if
    /// two vertices would end at one point, or [`Error::TouchesHull`] if a listed vertex is on the
    /// hull or would end on or beyond it.
    pub fn move_interior(&mut self, moves: &[(Vertex, [f64; D])]) -> Result<(), Error> {
        self.check_room()?;
        self.watch.fit(self.vertex_slots());
        let mut repair = self.repair.take();
        let outcome = self.atomically(|mesh| mesh.make_moves(moves, &mut repair));
        moves.iter().for_each(|&(vertex, _)| self.watch.set_moving(vertex, false));
        for cell in repair.failures.inverted.drain(..) {
            if self.contains_cell(cell) {
                self.cells.unset(cell, INVERTED);
            }
        }
        self.repair.put(repair);
        outcome
    }

    fn make_moves(
        &mut self,
        moves: &[(Vertex, [f64; D])],
        repair: &mut Repair<D>,
    ) -> Result<(), Error> {
        let first = self.journal.positions.len();
        let watched = self.take_steps(moves, &mut repair.leaps)?;
        if !repair.leaps.is_empty() {
            // A removal needs a valid mesh.
            self.swap_positions(first);
            for (vertex, _, near) in &mut repair.leaps {
                *near = self.detach(*vertex);
            }
            self.swap_positions(first);
        }
        self.find_failures(first, watched, repair);
        self.mend(repair)?;
        for &(vertex, to, near) in &repair.leaps {
            let near = near.filter(|&near| self.contains_vertex(near));
            self.reattach(vertex, to, near)?;
            if self.is_on_hull(vertex) {
                return Err(Error::TouchesHull { vertex });
            }
        }
        Ok(())
    }

    /// Sets the positions for the moves that are made in place, and lists the others. Returns how
    /// many of the former are of watched vertices.
    #[inline(never)]
    fn take_steps(
        &mut self,
        moves: &[(Vertex, [f64; D])],
        leaps: &mut Vec<Leap<D>>,
    ) -> Result<usize, Error> {
        leaps.clear();
        // Looking at a vertex's edges misses the cache, so a length that has passed passes again.
        let (mut passed, mut watched) = (0.0, 0);
        for (row, &(vertex, ref to)) in moves.iter().enumerate().rev() {
            let is_watched = self.watch.is_watched(vertex);
            if !is_watched {
                self.check_vertex(vertex)?;
                if self.is_on_hull(vertex) {
                    return Err(Error::TouchesHull { vertex });
                }
            }
            if self.watch.is_moving(vertex) {
                check_finite(to, row)?;
                continue;
            }
            self.watch.set_moving(vertex, true);
            let squared_length = squared_distance(self.vertices.positions[vertex.index()], *to);
            // False for NaN and infinity too.
            let has_passed = squared_length < passed;
            if !has_passed {
                check_finite(to, row)?;
                if self.is_leap(vertex, squared_length) {
                    leaps.push((vertex, *to, None));
                    continue;
                }
                passed = 1.5 * squared_length + f64::MIN_POSITIVE;
            }
            self.set_position(vertex, *to);
            watched += usize::from(is_watched);
        }
        Ok(watched)
    }

    /// Exchanges the positions that the journal has kept, from entry `first` on, with the present.
    fn swap_positions(&mut self, first: usize) {
        for (vertex, kept) in &mut self.journal.positions[first..] {
            std::mem::swap(kept, &mut self.vertices.positions[vertex.index()]);
        }
    }

    /// Whether a move is longer than the vertex's edges in one of its cells. Repairing that in
    /// place could take in every cell on the way. Only speed depends on the answer.
    fn is_leap(&self, vertex: Vertex, squared_length: f64) -> bool {
        let from = self.position(vertex);

        let others = &self.cells[self.vertices.anchors[vertex.index()]].vertices;
        others.iter().all(|&other| squared_distance(from, self.position(other)) < squared_length)
    }

    /// Rechecks around the vertices in the journal's positions from entry `first` on.
    #[inline(never)]
    fn find_failures(&mut self, first: usize, watched: usize, repair: &mut Repair<D>) {
        let Repair { star, touched, stencils, tasks, failures, .. } = repair;
        let steps = &self.journal.positions[first..];
        if self.watch.serves(steps.len(), &mut self.cells) {
            if watched < steps.len() || self.watch.watched_count() == 0 {
                for &(vertex, _) in steps {
                    if !self.watch.is_watched(vertex) {
                        self.star(vertex, star);
                        self.watch.adopt(vertex, star, &mut self.cells);
                    }
                }
            }
            self.watch.refresh(&mut self.cells);
            self.recheck(self.watch.stencils(), tasks, failures);
        } else {
            touched.clear();
            for &(vertex, _) in steps.iter() {
                self.star(vertex, star);
                touched.extend_from_slice(star);
            }
            touched.sort_unstable();
            touched.dedup();
            stencils.clear();
            stencils.extend(touched.iter().map(|&cell| Stencil::of(cell, &self.cells)));
            self.recheck(stencils, tasks, failures);
        }
    }

    /// Flips as long as that helps, and refills around what is left.
    #[inline(never)]
    fn mend(&mut self, Repair { failures, stuck, .. }: &mut Repair<D>) -> Result<(), Error> {
        let Failures { inverted, facets: suspects } = failures;
        for &cell in inverted.iter() {
            self.cells.set(cell, INVERTED);
            suspects.extend((0..=D).map(|k| Link::new(cell, k)));
        }
        stuck.clear();
        let mut inverted = inverted.iter().copied();
        loop {
            while let Some(facet) = suspects.pop() {
                if let [.., later, next] = suspects[..] {
                    prefetch(&self.cells.records, later.cell().index());
                    prefetch(&self.cells.flags, later.cell().index());
                    self.cells.prefetch_for_edit(next.cell());
                }
                let Some(cells) = self.faulty_pair(facet) else { continue };
                cells.iter().for_each(|&cell| self.cells.prefetch_for_edit(cell));
                let is_tangled = cells.iter().any(|&cell| self.cells.is(cell, INVERTED));
                if !self.flip(facet, is_tangled, suspects) && !is_tangled {
                    stuck.push(facet);
                }
            }
            if let Some(cell) = inverted.find(|&cell| self.contains_cell(cell)) {
                self.refill_around(&[cell], suspects)?;
            } else if let Some(cells) =
                std::iter::from_fn(|| stuck.pop()).find_map(|f| self.faulty_pair(f))
            {
                self.refill_around(&cells, suspects)?;
            } else {
                return Ok(());
            }
        }
    }

    /// The two cells of a facet, if they are finite and one is inverted or they are not Delaunay.
    #[inline(always)]
    fn faulty_pair(&self, facet: Link<D>) -> Option<[Cell; 2]> {
        if self.cells.is(facet.cell(), DEAD | INFINITE) {
            return None;
        }
        let mirror = self.cells.mirror(facet);
        let (cells, far) = ([facet.cell(), mirror.cell()], self.cells.apex(mirror));
        let is_faulty = far != Vertex::INFINITE
            && (cells.iter().any(|&cell| self.cells.is(cell, INVERTED))
                || self.conflicts(facet.cell(), &self.vertices.positions[far.index()]));
        is_faulty.then_some(cells)
    }
}
