//! What all ranks need to know of the cells that a remeshing replaces, so that each can transfer their data.

use std::collections::HashMap;

use ipmm_geometry::Simplex;

use super::Part;
use crate::grid::{IndexSet, Zone};
use crate::space::OldCells;
use crate::state::{Arithmetic, State};
use crate::{Order, Phase, Solver};

/// A slot of the whole mesh, and the vertices of its cell.
type Member<const D: usize> = (usize, Simplex<usize, D>);

/// The cells of a transfer, and the old cells around their vertices.
pub struct Region<S, const D: usize> {
    pub(super) old: Vec<Member<D>>,
    pub(super) new: Vec<Member<D>>,
    /// Slot, centroid and state, by ascending slot.
    cells: Vec<(usize, [f64; D], S)>,
    stars: HashMap<(usize, Phase), Vec<u32>>,
}

impl<S: State, const D: usize> Region<S, D> {
    /// One without cells.
    pub fn empty() -> Self {
        Self { old: Vec::new(), new: Vec::new(), cells: Vec::new(), stars: HashMap::new() }
    }

    /// Writes the states of the old cells into the data of the whole mesh.
    pub fn write_old(&self, data: &mut [f64]) {
        for &(slot, _) in &self.old {
            if let Ok(row) = self.cells.binary_search_by_key(&slot, |cell| cell.0) {
                self.cells[row].2.write(data, slot);
            }
        }
    }

    /// As [`Solver::sharpen`].
    pub fn sharpen(
        &self,
        solver: &Solver<S, D>,
        phase: Phase,
        cell: &(dyn Fn(usize) -> (Simplex<usize, D>, Simplex<[f64; D], D>) + Sync),
        states: &mut [f64],
    ) {
        if solver.problem().order == Order::Second {
            solver.space.sharpen_region(phase, cell, self, states);
        }
    }
}

impl<S: State, const D: usize> OldCells<S, D> for Region<S, D> {
    fn star(&self, vertex: usize, phase: Phase) -> &[u32] {
        self.stars.get(&(vertex, phase)).map_or(&[], Vec::as_slice)
    }

    fn state(&self, cell: usize) -> S {
        self.cells[cell].2
    }

    fn centroid(&self, cell: usize) -> [f64; D] {
        self.cells[cell].1
    }
}

impl<S: State, const D: usize> Part<S, D> {
    /// Gathers a region from the owners of its cells, right after a step.
    pub fn region(
        &self,
        solver: &Solver<S, D>,
        old: Vec<Member<D>>,
        new: Vec<Member<D>>,
    ) -> Region<S, D> {
        let (grid, layout) = (solver.space.grid(), &self.layout);
        let mut stars_at: Vec<_> =
            new.iter().flat_map(|(_, vertices)| vertices.iter().copied()).collect();
        stars_at.sort_unstable();
        stars_at.dedup();
        let mut wanted = IndexSet::new(grid.slots());
        old.iter()
            .filter_map(|cell| layout.cells.local(cell.0))
            .for_each(|cell| wanted.insert(cell));
        for vertex in stars_at.iter().filter_map(|&vertex| layout.vertices.local(vertex)) {
            grid.stars[2 * vertex..][..2].iter().for_each(|star| wanted.extend(star));
        }
        let (stepped, mut rows) = ((&solver.space, &self.states[..]), Vec::new());
        for cell in wanted
            .to_list()
            .into_iter()
            .map(|cell| cell as usize)
            .filter(|&cell| layout.zone(cell) == Zone::Own)
        {
            rows.extend([grid.key(cell) as f64, grid.phase(cell).into()]);
            rows.extend(
                grid.vertices(cell).iter().map(|&vertex| layout.vertices.global(vertex) as f64),
            );
            rows.extend(stepped.centroid(cell));
            rows.extend(stepped.state(cell).components());
        }

        let messages = self.ranks.all_gather(&rows);
        let mut rows: Vec<_> =
            messages.iter().flat_map(|rows| rows.chunks_exact(3 + 2 * D + S::WIDTH)).collect();
        ipmm_geometry::sort_by_key(&mut rows, |row| row[0] as usize);
        let mut region = Region { old, new, ..Region::empty() };
        for (row, index) in rows.into_iter().zip(0..) {
            let (vertices, rest) = row[2..].split_at(D + 1);
            for vertex in vertices
                .iter()
                .map(|&vertex| vertex as usize)
                .filter(|vertex| stars_at.binary_search(vertex).is_ok())
            {
                region.stars.entry((vertex, row[1] as Phase)).or_default().push(index);
            }
            region.cells.push((row[0] as usize, State::read(rest, 0), S::read(&rest[D..], 0)));
        }
        region
    }
}
