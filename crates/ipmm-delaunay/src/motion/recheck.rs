//! Finding the signs that a move has broken.

use crate::Triangulation;
use crate::edit::flip::places;
use crate::handles::{Cell, Link, Vertex};
use crate::store::cells::{Cells, Record};
use ipmm_geometry::Simplex;
use ipmm_predicates::{Screen, Sign};

/// Cells per task. Fewer do not pay for handing them out.
const TASK: usize = 2048;

/// The vertices on which a finite cell's signs depend.
#[derive(Clone, Copy)]
pub(crate) struct Stencil<const D: usize> {
    pub(crate) cell: Cell,
    pub(crate) corners: Simplex<Vertex, D>,
    /// The vertex beyond each facet. At the hull, the first corner stands in for it.
    beyond: Simplex<Vertex, D>,
}

impl<const D: usize> Stencil<D> {
    #[inline]
    pub(crate) fn of(cell: Cell, cells: &Cells<D>) -> Self {
        let Record { vertices: corners, links } = cells[cell];
        let beyond = Simplex::from_fn(|k| match cells.apex(links[k]) {
            Vertex::INFINITE => corners.apex,
            far => far,
        });
        Self { cell, corners, beyond }
    }
}

/// What is wrong after a move, in an order that depends on the mesh alone.
#[derive(Default)]
pub(crate) struct Failures<const D: usize> {
    /// Cells that are flat or negatively oriented.
    pub(crate) inverted: Vec<Cell>,
    /// Facets of positive cells whose spheres hold the vertex beyond.
    pub(crate) facets: Vec<Link<D>>,
}

/// One thread's buffers for a stretch of the cells.
#[derive(Default)]
pub(crate) struct Task<const D: usize> {
    screen: Screen<D>,
    failures: Failures<D>,
}

impl<const D: usize> Triangulation<D> {
    /// Checks those of the finite `cells` that have a moving vertex, and their facets.
    pub(crate) fn recheck(
        &self,
        cells: &[Stencil<D>],
        tasks: &mut Vec<Task<D>>,
        all: &mut Failures<D>,
    ) {
        let is_shared = cells.len() >= 2 * TASK && ipmm_threads::count() > 1;
        let count = if is_shared { cells.len().div_ceil(TASK) } else { 1 };
        tasks.resize_with(count.max(tasks.len()), Task::default);
        if is_shared {
            let stretches = cells.chunks(TASK).zip(&mut tasks[..count]);
            ipmm_threads::for_each(stretches, |(cells, task)| self.screen(cells, task));
        } else {
            self.screen(cells, &mut tasks[0]);
        }
        all.facets.clear();
        for Task { failures, .. } in &mut tasks[..count] {
            all.inverted.append(&mut failures.inverted);
            all.facets.append(&mut failures.facets);
        }
        all.inverted.sort_unstable();
        all.facets.sort_unstable();
    }

    #[inline(never)]
    fn screen(&self, cells: &[Stencil<D>], Task { screen, failures }: &mut Task<D>) {
        let positions = &self.vertices.positions[..];
        for batch in cells.chunks(Screen::<D>::LANES) {
            for (lane, Stencil { corners, beyond, .. }) in batch.iter().enumerate() {
                let corners = Simplex::<_, D>::from_fn(|k| &positions[corners[k].index()]);
                let beyond = Simplex::<_, D>::from_fn(|k| &positions[beyond[k].index()]);
                screen.set(lane, &corners, &beyond);
            }
            let doubtful = places(!screen.cleared()).take_while(|&lane| lane < batch.len());
            doubtful
                .for_each(|lane| self.check_exactly(&batch[lane], screen.doubts(lane), failures));
        }
    }

    /// Decides the tests that the screen has left in doubt.
    #[inline(never)]
    fn check_exactly(&self, stencil: &Stencil<D>, doubts: u32, failures: &mut Failures<D>) {
        let Stencil { cell, corners, beyond } = stencil;
        let moving =
            (0..D + 1).fold(0, |bits, k| bits | u32::from(self.watch.is_moving(corners[k])) << k);
        if moving == 0 {
            return;
        } else if doubts >> (D + 1) & 1 == 1 && self.orientation(corners) != Sign::Positive {
            return failures.inverted.push(*cell);
        }
        for k in places(doubts & ((2 << D) - 1)).filter(|&k| beyond[k] != corners.apex) {
            // Ties are dear, and last while a flow is symmetric. So one side alone decides a facet
            // whose cells are both being checked.
            let is_left_to_neighbour = moving & !(1 << k) != 0 && beyond[k] < corners[k];
            if !is_left_to_neighbour
                && self.encloses(corners, &self.vertices.positions[beyond[k].index()])
            {
                failures.facets.push(Link::new(*cell, k));
            }
        }
    }
}
