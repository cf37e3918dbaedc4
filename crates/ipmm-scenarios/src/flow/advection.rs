//! The paper's circular advection: a slotted body turns a quarter about the last axis.
//!
//! The paper does not give the body. This one has Zalesak's proportions.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

use ipmm::fv::{Advection, Boundary, Carried, Problem};
use ipmm::mesh::{Background, MovingMesh, Shape, ShapeError, Topology};

use super::overlap::in_slotted_ball;
use super::sliced_sphere::sliced_sphere;
use crate::prescribed::{Body, SlottedDisk};
use crate::{AnyCase, Case, Error, Options, Scenario};

/// The body has radius one, and starts with its centre this far up the y axis.
pub(super) const ORBIT: f64 = 2.0;
/// The slot opens downwards and goes through all z.
pub(super) const HALF_WIDTH: f64 = 1.0 / 6.0;
/// How far above the centre the slot ends.
pub(super) const TOP: f64 = 2.0 / 3.0;
const PAPER_STEP: f64 = 1e-4;

pub(crate) const SLICED_DISK: Scenario = Scenario {
    name: "sliced-disk",
    about: "Finite volumes carry a slotted disk through a quarter turn",
    build: |options| disks(options, &[0.0], [0.11, 0.038]),
};

pub(crate) const TWO_DISKS: Scenario = Scenario {
    name: "two-disks",
    about: "Two slotted disks turn: the upper one is tracked, the lower one smears",
    build: |options| disks(options, &[0.0, PI], [0.11, 0.067]),
};

pub(crate) const SLICED_SPHERE: Scenario = Scenario {
    name: "sliced-sphere",
    about: "Finite volumes carry a slotted ball through a quarter turn",
    build: |options| {
        let h = super::mesh_width(options, [0.59, 0.15]);
        let background = Background::in_box([-4.0, -4.0, -2.0], [4.0, 4.0, 2.0], h)?;
        rotation(options, &background, 0.45 * h, sliced_sphere, &[0.0]).map(AnyCase::D3)
    },
};

fn disks(options: &Options, bodies: &'static [f64], widths: [f64; 2]) -> Result<AnyCase, Error> {
    let h = super::mesh_width(options, widths);
    let disk = SlottedDisk { centre: [0.0, ORBIT], radius: 1.0, half_width: HALF_WIDTH, top: TOP };
    let background = Background::in_box([-4.0; 2], [4.0; 2], h)?;
    rotation(options, &background, 0.5 * h, |length| disk.shape(length), bodies).map(AnyCase::D2)
}

/// `bodies` are the angles by which the bodies start turned. The first may be tracked.
fn rotation<const D: usize>(
    options: &Options,
    background: &Background<D>,
    edge_length: f64,
    shape: impl Fn(f64) -> Result<Shape<D>, ShapeError>,
    bodies: &'static [f64],
) -> Result<Case<D>, Error> {
    // However coarse the background, no edge is longer than the slot is wide.
    let edge_length = options.interface_h.unwrap_or(edge_length.min(2.0 * HALF_WIDTH));
    let shape = if options.untracked { Shape::empty() } else { shape(edge_length)? };
    let mut mesh = super::mesh(options, background, &shape, Topology::Fixed)?;
    let captured = &bodies[usize::from(!options.untracked)..];
    mesh.set_cell_data(1, |cell, row| {
        row[0] = f64::from(cell.phase) + share(cell.corners, captured, 0.0)
    });

    let initial = l1_error(&mesh, bodies, 0.0);
    let equation = Advection::steady(|x: [f64; D]| from_fn(|axis| [-x[1], x[0], 0.0][axis]));
    let problem = Problem::new(equation, Carried).with_boundary(|_| Boundary::Inflow(0.0));
    let simulation = super::simulation(options, problem, mesh, Some(PAPER_STEP))?;
    Ok(Case::new(simulation, FRAC_PI_2, move |simulation| {
        let error = l1_error(simulation.mesh(), bodies, simulation.progress().time);
        vec![("l1_error_initial", initial), ("l1_error", error)]
    }))
}

/// The share of a cell that the exact bodies fill at a time.
fn share<const D: usize>(corners: &[[f64; D]], bodies: &[f64], time: f64) -> f64 {
    let in_body = |angle: &f64| {
        let (sin, cos) = libm::sincos(angle + time);
        let turned_back = |x: &[f64; D]| {
            from_fn(|axis| {
                [cos * x[0] + sin * x[1], cos * x[1] - sin * x[0] - ORBIT, x[D - 1]][axis]
            })
        };
        in_slotted_ball::<D>(corners.iter().map(turned_back).collect())
    };
    bodies.iter().map(in_body).sum()
}

/// The integral of the distance between the cell averages and the exact solution.
fn l1_error<const D: usize>(mesh: &MovingMesh<D>, bodies: &[f64], time: f64) -> f64 {
    let triangulation = mesh.triangulation();
    let in_cell = |cell| {
        let corners: Vec<_> =
            triangulation.cell_vertices(cell).iter().map(|&v| triangulation.position(v)).collect();
        let (u, inside) = (mesh.cell_values(cell)[0], share(&corners, bodies, time));
        mesh.cell_volume(cell) * (inside * (u - 1.0).abs() + (1.0 - inside) * u.abs())
    };
    triangulation.cells().map(in_cell).sum()
}
