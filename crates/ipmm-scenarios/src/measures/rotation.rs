//! The paper's circular advection: slotted bodies of tracer turn about the last axis.

use std::array::from_fn;
use std::f64::consts::TAU;

use ipmm::mesh::{Cell, MovingMesh};

use super::overlap::in_slotted_ball;
use super::{Body, Figures};

/// There are `count` copies of the body, evenly spaced around the axis.
pub(super) fn figures<const D: usize>(
    body: Body<D>,
    count: u32,
    start: &MovingMesh<D>,
) -> Figures<D> {
    // That of exact cell averages, which is the least that this mesh allows. An interface bounds the first body.
    let tracked = u32::from(!start.interface().facets().is_empty());
    let average = |cell, corners: &[_]| {
        f64::from(start.phase(cell)) + shares(corners, &body, [tracked, count], 0.0)
    };
    let initial = l1_error(start, &body, count, 0.0, &average);
    Box::new(move |simulation| {
        let (mesh, time) = (simulation.mesh(), simulation.progress().time);
        let error = l1_error(mesh, &body, count, time, &|cell, _| mesh.cell_values(cell)[0]);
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

/// The share that the copies from the `first` on fill at a time.
fn shares<const D: usize>(
    corners: &[[f64; D]],
    body: &Body<D>,
    [first, count]: [u32; 2],
    time: f64,
) -> f64 {
    (first..count)
        .map(|copy| share(corners, body, time + TAU * f64::from(copy) / f64::from(count)))
        .sum()
}

/// The integral of the distance between the cell averages and the exact solution.
fn l1_error<const D: usize>(
    mesh: &MovingMesh<D>,
    body: &Body<D>,
    count: u32,
    time: f64,
    average: &dyn Fn(Cell, &[[f64; D]]) -> f64,
) -> f64 {
    let triangulation = mesh.triangulation();
    let in_cell = |cell| {
        let corners: Vec<_> =
            triangulation.cell_vertices(cell).iter().map(|&v| triangulation.position(v)).collect();
        let (u, inside) = (average(cell, &corners), shares(&corners, body, [0, count], time));
        mesh.cell_volume(cell) * (inside * (u - 1.0).abs() + (1.0 - inside) * u.abs())
    };
    mesh.cells().map(in_cell).sum()
}
