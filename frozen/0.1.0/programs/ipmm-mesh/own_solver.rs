//! A moving mesh under a solver of one's own, with its own cell data and transfer.
//!
//! Each cell holds a concentration and an age. The concentration diffuses within each phase while a
//! drop circles; the age counts the steps since the cell was last remeshed.

use ipmm_mesh::{Background, Facet, MovingMesh, Projection, Settings, Shape, Stencil, Transfer};

const WIDTH: usize = 2;

/// Projects the concentration, and starts the age anew.
struct ProjectAndReset;

impl Transfer<2> for ProjectAndReset {
    fn transfer(&self, stencil: &Stencil<2>, values: &mut [f64]) {
        Projection.transfer(stencil, values);
        values.chunks_exact_mut(WIDTH).for_each(|row| row[1] = 0.0);
    }
}

/// Neighbours of a phase exchange a share of what the smaller one holds.
fn diffuse(mesh: &mut MovingMesh<2>) {
    let (cells, mut next) = (mesh.triangulation(), mesh.cell_data().to_vec());
    for cell in cells.cells() {
        for opposite in 0..3 {
            let other = cells.mirror(Facet { cell, opposite }).cell;
            if !cells.is_infinite(other) && mesh.phase(other) == mesh.phase(cell) {
                let share = 0.1 * (mesh.cell_volume(other) / mesh.cell_volume(cell)).min(1.0);
                next[cell.index() * WIDTH] +=
                    share * (mesh.cell_values(other)[0] - mesh.cell_values(cell)[0]);
            }
        }
        next[cell.index() * WIDTH + 1] += 1.0;
    }
    mesh.cell_data_mut().copy_from_slice(&next);
}

/// The mesh takes the data as averages over the moved cells. Here each cell keeps its content, so a
/// phase keeps its total.
fn squeeze(mesh: &mut MovingMesh<2>, targets: &[[f64; 2]]) {
    let cells: Vec<_> = mesh.triangulation().cells().collect();
    for cell in cells {
        let [a, b, c] = [0, 1, 2].map(|k| {
            let vertex = mesh.triangulation().cell_vertices(cell)[k];
            mesh.interface_index(vertex)
                .map_or(mesh.triangulation().position(vertex), |point| targets[point])
        });
        let moved = 0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
        let ratio = mesh.cell_volume(cell) / moved;
        mesh.cell_data_mut()[cell.index() * WIDTH] *= ratio;
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let background = Background::in_box([-1.0; 2], [1.0; 2], 0.05)?;
    let drop = Shape::sphere([0.5, 0.0], 0.3, 0.03)?;
    let mut mesh = MovingMesh::new(&background, &drop, Settings::accurate())?;
    mesh.set_transfer(ProjectAndReset);
    mesh.set_cell_data(WIDTH, |cell, row| {
        row[0] = f64::from(cell.phase == 1 && cell.centroid()[1] > 0.0)
    });

    println!("the drop starts with {:.12}", mesh.integrals(1)[0]);
    let (sin, cos) = 0.01_f64.sin_cos();
    for _ in 0..300 {
        diffuse(&mut mesh);
        let turn = |&[x, y]: &[f64; 2]| [cos * x - sin * y, sin * x + cos * y];
        let targets: Vec<_> = mesh.interface().points().iter().map(turn).collect();
        squeeze(&mut mesh, &targets);
        mesh.move_interface(&targets)?;
    }

    for (phase, volume) in [(0, 4.0 - drop.volume()), (1, drop.volume())] {
        let sums = mesh.integrals(phase);
        println!("phase {phase}: content {:.12}, mean age {:.0}", sums[0], sums[1] / volume);
    }
    Ok(())
}
