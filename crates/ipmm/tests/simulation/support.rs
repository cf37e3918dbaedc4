use std::array::from_fn;

use ipmm::Simulation;
use ipmm::fv::{Fluid, Order, State, StiffenedGas};
use ipmm::mesh::{Background, Cell, MovingMesh, Settings, Shape};

pub(crate) const ORDERS: [Order; 2] = [Order::First, Order::Second];
pub(crate) const AIR: StiffenedGas = StiffenedGas::ideal(1.4);

pub(crate) fn mesh<const D: usize>(
    domain: [[f64; D]; 2],
    h: f64,
    shape: &Shape<D>,
) -> MovingMesh<D> {
    let mut settings = Settings::accurate();
    settings.adaptive = false;
    MovingMesh::new(&Background::in_box(domain[0], domain[1], h).unwrap(), shape, settings).unwrap()
}

/// A ball of radius 0.4, a little off the centre of `[-1, 1]^D`.
pub(crate) fn ball<const D: usize>(h: f64) -> MovingMesh<D> {
    let shape = Shape::sphere(from_fn(|axis| [-0.2, 0.05, 0.02][axis]), 0.4, h.min(0.2)).unwrap();
    mesh([[-1.0; D], [1.0; D]], h, &shape)
}

/// A ball on which a test takes a fraction of a second.
pub(crate) fn coarse_ball<const D: usize>() -> MovingMesh<D> {
    ball(if D == 2 { 0.1 } else { 0.33 })
}

/// Moves, stretches and twists the ball.
pub(crate) fn stirring<const D: usize>(x: [f64; D], time: f64) -> [f64; D] {
    from_fn(|axis| {
        [0.6 + 1.6 * x[0], -0.8 * x[1], 0.0][axis] + 0.3 * (3.0 * x[(axis + 1) % D] + time).sin()
    })
}

/// What a run has remeshed.
pub(crate) struct Remeshing {
    pub(crate) new_cells: usize,
    pub(crate) interface_changes: usize,
}

/// Runs to `end`, with a look at the mesh after each step. Cells must have been remeshed.
pub(crate) fn watch<const D: usize>(
    simulation: &mut Simulation<D>,
    end: f64,
    mut look: impl FnMut(&MovingMesh<D>),
) -> Remeshing {
    let mut remeshing = Remeshing { new_cells: 0, interface_changes: 0 };
    while simulation.progress().time < end {
        let points = simulation.mesh().interface().points().len();
        simulation.step(end).unwrap();
        let mesh = simulation.mesh();
        remeshing.new_cells += mesh.last_change().created().len();
        remeshing.interface_changes += usize::from(mesh.interface().points().len() != points);
        look(mesh);
    }
    assert!(remeshing.new_cells > simulation.mesh().interface().points().len());
    assert!(simulation.mesh().validate().is_valid());
    remeshing
}

pub(crate) fn centroid<const D: usize>(mesh: &MovingMesh<D>, cell: Cell) -> [f64; D] {
    let corners = mesh.triangulation().cell_vertices(cell);
    from_fn(|axis| {
        corners.iter().map(|&v| mesh.triangulation().position(v)[axis]).sum::<f64>()
            / (D + 1) as f64
    })
}

pub(crate) fn fluid<const D: usize>(mesh: &MovingMesh<D>, cell: Cell) -> Fluid<D> {
    Fluid::read(mesh.cell_values(cell), 0)
}

/// The mean by volume over the cells that have a value.
pub(crate) fn mean<const D: usize>(
    mesh: &MovingMesh<D>,
    value: impl Fn(Cell) -> Option<f64>,
) -> f64 {
    let cells = mesh
        .triangulation()
        .cells()
        .filter_map(|cell| Some((mesh.cell_volume(cell), value(cell)?)));
    let (volume, sum) =
        cells.fold((0.0, 0.0), |(all, sum), (volume, value)| (all + volume, sum + volume * value));
    sum / volume
}

/// Raises `worst` to the greatest value in any cell.
pub(crate) fn raise<const D: usize>(
    worst: &mut f64,
    mesh: &MovingMesh<D>,
    value: impl Fn(Cell) -> f64,
) {
    *worst = mesh.triangulation().cells().map(value).fold(*worst, f64::max);
}
