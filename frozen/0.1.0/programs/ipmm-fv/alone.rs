//! A tracer flows into a channel, on a mesh that this program brings itself.

use ipmm_fv::{Advection, Boundary, Carried, CellMesh, Error, Phase, Problem, Solver};

const CELLS: usize = 200;
const WIDTH: f64 = 0.01;

/// A row of squares, each cut in two. Cell `c` has the vertices `c`, `c + 1` and `c + 2`, of which
/// the even ones lie on the upper wall.
struct Channel;

impl CellMesh<2> for Channel {
    fn cell_slots(&self) -> usize {
        CELLS
    }

    fn phase(&self, _cell: usize) -> Option<Phase> {
        Some(0)
    }

    fn vertex(&self, cell: usize, corner: usize) -> usize {
        cell + [[0, 1, 2], [0, 2, 1]][cell % 2][corner]
    }

    fn neighbour(&self, cell: usize, corner: usize) -> Option<usize> {
        match self.vertex(cell, corner) - cell {
            0 => Some(cell + 1).filter(|&next| next < CELLS),
            1 => None,
            _ => cell.checked_sub(1),
        }
    }

    fn position(&self, vertex: usize) -> [f64; 2] {
        [vertex / 2, 1 - vertex % 2].map(|steps| steps as f64 * WIDTH)
    }
}

fn main() -> Result<(), Error> {
    let problem = Problem::new(Advection::steady(|_| [1.0, 0.0]), Carried);
    let mut solver = Solver::new(problem.with_boundary(|_| Boundary::Inflow(1.0)));
    solver.load(&Channel)?;
    let (mut tracer, mut time) = ([0.0; CELLS], 0.0);
    while time < 0.5 {
        let dt = solver.stable_step(&tracer, time)?;
        solver.advance(&mut tracer, time, dt)?;
        time += dt;
    }
    let filled_length = tracer.iter().sum::<f64>() * WIDTH / 2.0;
    assert!((filled_length - time).abs() < 1e-9, "{filled_length} at t = {time}");
    assert!(tracer[CELLS / 4] > 0.99 && tracer[3 * CELLS / 4] < 0.01);
    Ok(())
}
