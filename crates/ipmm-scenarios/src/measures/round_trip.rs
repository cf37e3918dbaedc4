//! A body that a given velocity brings back to its initial shape.

use ipmm::mesh::{Interface, MovingMesh};

use super::shape_error::shape_error;
use super::{Body, Figures};

/// The relative error of the volume, and the volume of the symmetric difference.
fn errors<const D: usize>(body: &Body<D>, interface: &Interface<D>) -> [f64; 2] {
    let distance = |point| body.signed_distance(point);
    let shape = shape_error(interface.points(), interface.facets(), distance);
    [interface.volume() / body.volume() - 1.0, shape]
}

pub(super) fn figures<const D: usize>(
    body: Body<D>,
    start: &MovingMesh<D>,
    end: f64,
) -> Figures<D> {
    let initial = errors(&body, start.interface());
    Box::new(move |simulation| {
        let (interface, progress) = (simulation.mesh().interface(), simulation.progress());
        let mut figures =
            vec![("volume_error_initial", initial[0]), ("shape_error_initial", initial[1])];
        if progress.time >= end {
            let [volume_error, shape_error] = errors(&body, interface);
            let deviations = interface.points().iter().map(|&p| body.signed_distance(p));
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
    })
}
