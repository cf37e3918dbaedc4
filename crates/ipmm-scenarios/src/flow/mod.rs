//! Cases in which the solution of a conservation law moves the interface.

mod advection;
mod overlap;
mod sliced_sphere;
mod two_phase;

use ipmm::Simulation;
use ipmm::fv::{Order, Problem};
use ipmm::mesh::{Background, MovingMesh, Shape, Topology};
use ipmm::prebuilt::Solvable;

use crate::{Error, Method, Options};
pub(crate) use advection::{SLICED_DISK, SLICED_SPHERE, TWO_DISKS};
pub(crate) use two_phase::{DROPLET, SHOCK_BUBBLE};

/// The background's edge length: the one asked for, or else the quick or the full one.
fn mesh_width(options: &Options, [quick, full]: [f64; 2]) -> f64 {
    options.h.unwrap_or(if options.full { full } else { quick })
}

fn mesh<const D: usize>(
    options: &Options,
    background: &Background<D>,
    shape: &Shape<D>,
    topology: Topology,
) -> Result<MovingMesh<D>, Error> {
    let mut settings = options.method.settings();
    // The shortest edges set the time step of all cells.
    settings.adaptive = false;
    if options.method != Method::Paper {
        settings.topology = topology;
    }
    Ok(MovingMesh::new(background, shape, settings)?)
}

/// Starts from the mesh's cell data, at the method's order and at the fixed step if there is one.
fn simulation<S: Solvable<D>, const D: usize>(
    options: &Options,
    problem: Problem<S, D>,
    mesh: MovingMesh<D>,
    paper_step: Option<f64>,
) -> Result<Simulation<D>, Error> {
    let (order, usual_step) = match options.method {
        Method::Accurate => (Order::Second, None),
        Method::Paper => (Order::First, paper_step),
    };
    let simulation = S::starter()(problem.with_order(order), mesh, true)?;
    Ok(match options.dt.or(usual_step) {
        Some(dt) => simulation.with_time_step(dt),
        None => simulation,
    })
}
