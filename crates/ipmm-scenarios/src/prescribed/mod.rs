//! Cases with a given velocity, each of which ends on its initial shape.

mod bodies;
mod cases;

use ipmm::mesh::{Background, Interface, MovingMesh};
use ipmm::{Advected, Simulation};

use crate::shape_error::shape_error;
use crate::{Case, Error, Method, Options};
pub(crate) use bodies::{Body, SlottedDisk};
pub(crate) use cases::{ENRIGHT_3D, STAR_2D, STAR_3D, VORTEX_2D, VORTEX_3D, ZALESAK_2D};

/// The mean edge lengths of background and interface.
#[derive(Clone, Copy)]
struct Resolution {
    h: f64,
    interface_h: f64,
}

struct Prescribed<const D: usize, B> {
    domain: [[f64; D]; 2],
    body: B,
    end: f64,
    paper_step: f64,
    quick: Resolution,
    full: Resolution,
}

impl<const D: usize, B: Body<D>> Prescribed<D, B> {
    fn build(
        self,
        options: &Options,
        velocity: impl Fn([f64; D], f64) -> [f64; D] + Send + Sync + 'static,
    ) -> Result<Case<D>, Error> {
        if options.untracked {
            return Err(Error::NeedsInterface);
        }
        let usual = if options.full { self.full } else { self.quick };
        let h = options.h.unwrap_or(usual.h);
        let interface_h = options.interface_h.unwrap_or(usual.interface_h * (h / usual.h));
        let background = Background::in_box(self.domain[0], self.domain[1], h)?;
        let shape = self.body.shape(interface_h)?;
        let mesh = MovingMesh::new(&background, &shape, options.method.settings())?;
        let initial = self.errors(mesh.interface());
        let mut simulation =
            Simulation::new(mesh, Advected::new(velocity, options.method.integrator()));
        if let Some(dt) =
            options.dt.or((options.method == Method::Paper).then_some(self.paper_step))
        {
            simulation = simulation.with_time_step(dt);
        }
        Ok(Case::new(simulation, self.end, move |simulation| self.figures(initial, simulation)))
    }

    /// The relative error of the volume, and the volume of the symmetric difference.
    fn errors(&self, interface: &Interface<D>) -> [f64; 2] {
        let distance = |point| self.body.signed_distance(point);
        let shape = shape_error(interface.points(), interface.facets(), distance);
        [interface.volume() / self.body.volume() - 1.0, shape]
    }

    fn figures(&self, initial: [f64; 2], simulation: &Simulation<D>) -> Vec<(&'static str, f64)> {
        let (interface, progress) = (simulation.mesh().interface(), simulation.progress());
        let mut figures =
            vec![("volume_error_initial", initial[0]), ("shape_error_initial", initial[1])];
        if progress.time >= self.end {
            let [volume_error, shape_error] = self.errors(interface);
            let deviations = interface.points().iter().map(|&p| self.body.signed_distance(p));
            figures.extend([
                ("volume_error", volume_error),
                ("volume_drift", interface.volume() / progress.volume_initial - 1.0),
                ("shape_error", shape_error),
                ("deviation_min", deviations.clone().fold(f64::INFINITY, f64::min)),
                ("deviation_max", deviations.clone().fold(f64::NEG_INFINITY, f64::max)),
                ("deviation_mean", deviations.sum::<f64>() / interface.points().len() as f64),
            ]);
        }
        figures
    }
}
