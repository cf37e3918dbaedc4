//! The paper's circular advection: slotted bodies of tracer turn about the last axis.

use std::array::from_fn;
use std::f64::consts::TAU;

use ipmm::mesh::MovingMesh;

use super::overlap::in_slotted_ball;
use super::{Body, Figures};

/// There are `count` copies of the body, evenly spaced around the axis.
pub(super) fn figures<const D: usize>(
    body: Body<D>,
    count: u32,
    start: &MovingMesh<D>,
) -> Figures<D> {
    let initial = l1_error(start, &body, count, 0.0);
    Box::new(move |simulation| {
        let error = l1_error(simulation.mesh(), &body, count, simulation.progress().time);
        vec![("l1_error_initial", initial), ("l1_error", error)]
    })
}

/// The share of a cell that the body fills once it has turned by an angle.
fn share<const D: usize>(corners: &[[f64; D]], body: &Body<D>, angle: f64) -> f64 {
    let (sin, cos) = libm::sincos(angle);
    let turned_back = |x: &[f64; D]| {
        let turned = [cos * x[0] + sin * x[1], cos * x[1] - sin * x[0], x[D - 1]];
        from_fn(|axis| (turned[axis] - body.centre[axis]) / body.radius)
    };
    let slot =
        body.slot.map_or([0.0; 2], |slot| [slot.half_width, slot.top].map(|x| x / body.radius));
    in_slotted_ball::<D>(corners.iter().map(turned_back).collect(), slot)
}

/// The integral of the distance between the cell averages and the exact solution.
fn l1_error<const D: usize>(mesh: &MovingMesh<D>, body: &Body<D>, count: u32, time: f64) -> f64 {
    let triangulation = mesh.triangulation();
    let in_cell = |cell| {
        let corners: Vec<_> =
            triangulation.cell_vertices(cell).iter().map(|&v| triangulation.position(v)).collect();
        let angles = (0..count).map(|copy| time + TAU * f64::from(copy) / f64::from(count));
        let inside: f64 = angles.map(|angle| share(&corners, body, angle)).sum();
        let u = mesh.cell_values(cell)[0];
        mesh.cell_volume(cell) * (inside * (u - 1.0).abs() + (1.0 - inside) * u.abs())
    };
    mesh.cells().map(in_cell).sum()
}
