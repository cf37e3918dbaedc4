//! A flow whose states are shared out among ranks. Each keeps the whole mesh, with blank cell data.

use ipmm_fv::{Part, Phase, Region, Solver, State};
use ipmm_mesh::{Cell, MovingMesh, Vertex};
use ipmm_ranks::Ranks;

use super::Flow;
use super::books::Sums;
use crate::dynamics::Distributed;

impl<S: State, const D: usize> Distributed<D> for Flow<S, D> {
    fn distribute(&mut self, mesh: &mut MovingMesh<D>) {
        if self.ranks.is_alone() || mesh.cell_data_width() != S::WIDTH {
            return;
        }
        self.part.get_or_insert_with(|| Part::new(self.ranks.clone(), &*mesh, mesh.cell_data()));
        // Pages that are never written take no memory.
        mesh.set_cell_data(S::WIDTH, |_, _| {});
        self.ranks.release_memory();
    }

    fn collect(&mut self, mesh: &mut MovingMesh<D>) {
        let Some(part) = &mut self.part else { return };
        // The buffers take three rows for each cell that is held. If they leave too little room, all must go.
        self.solver.free_buffers();
        if self.ranks.is_first() && 3 * part.slots() < mesh.cell_count() {
            part.unload(&mut self.solver);
            self.ranks.release_memory();
        }
        let own = (0..part.slots()).filter_map(|cell| part.own_cell(cell));
        let rows =
            own.flat_map(|(slot, state)| [slot as f64].into_iter().chain(state.iter().copied()));
        let data = mesh.cell_data_mut();
        self.ranks.send_to_first(1 + S::WIDTH, rows, |row| {
            S::read(&row[1..], 0).write(data, row[0] as usize)
        });
    }
}

/// In ascending order, with their states.
pub(super) fn own_cells<S: State, const D: usize>(part: &Part<S, D>) -> Vec<(Cell, &[f64])> {
    let own = (0..part.slots()).filter_map(|cell| part.own_cell(cell));
    let mut cells: Vec<_> = own.map(|(slot, state)| (Cell::from_index(slot), state)).collect();
    ipmm_geometry::sort_by_key(&mut cells, |entry| entry.0);
    cells
}

/// As [`MovingMesh::integrals`], to the bit.
pub(super) fn integrals<S: State, const D: usize>(
    ranks: &Ranks,
    part: &Part<S, D>,
    mesh: &MovingMesh<D>,
    phase: Phase,
) -> Vec<f64> {
    let row = |cell| part.own_cell(cell).map(|(slot, state)| (Cell::from_index(slot), state));
    Sums(mesh.integral_parts(phase, part.slots(), &row)).values(Some(ranks))
}

/// Brings a part up to date with the mesh that has just moved.
pub(super) fn follow<S: State, const D: usize>(
    part: &mut Part<S, D>,
    solver: &mut Solver<S, D>,
    mesh: &MovingMesh<D>,
    region: &Region<S, D>,
) {
    let is_on_interface = |vertex| {
        let vertex = Some(Vertex::from_index(vertex))
            .filter(|&vertex| mesh.triangulation().contains_vertex(vertex))?;
        Some(mesh.interface_index(vertex).is_some())
    };
    part.follow(solver, mesh, (region, mesh.cell_data()), &is_on_interface);
    if mesh.last_change().has_changed_wall() {
        part.unload(solver);
    }
}
