//! The columns of `history.csv`, and their plot.

use ipmm::Simulation;
use ipmm::mesh::Phase;
use ipmm_io::Picture;
use ipmm_setup::Case;

use super::table::{Rows, Schedule};

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
pub(super) const SCHEDULE: Schedule = Schedule(1024);

/// A plot of every grain would be too large to read, or to draw.
const PLOTTED_PHASES: Phase = 6;

fn phase_of(column: &str) -> Option<Phase> {
    column.strip_prefix("phase")?.split_once('_')?.0.parse().ok()
}

/// The phases that have columns: those of the mesh, and those that the `earlier` rows have had.
pub(super) fn phase_count<const D: usize>(simulation: &Simulation<D>, earlier: &Rows) -> Phase {
    let named = earlier.names.iter().filter_map(|name| phase_of(name));
    let present = simulation.mesh().interface().sides().iter().flatten().copied();
    present.chain(named).max().map_or(1, |last: Phase| last.saturating_add(1))
}

fn phase_volumes<const D: usize>(simulation: &Simulation<D>, phases: Phase) -> Vec<f64> {
    let (mesh, domain) = (simulation.mesh(), simulation.progress().domain_volume);
    let (interface, mut volumes) = (mesh.interface(), vec![0.0; phases.into()]);
    // A visit of all cells would cost more than a step that only moves the interface.
    if phases == 2
        && domain > 0.0
        && !(0..interface.points().len()).any(|point| interface.is_on_wall(point))
    {
        let inner = interface.volume();
        return vec![domain - inner, inner];
    }
    for cell in mesh.cells() {
        volumes
            .get_mut(usize::from(mesh.phase(cell)))
            .into_iter()
            .for_each(|volume| *volume += mesh.cell_volume(cell));
    }
    volumes
}

/// The names and the values of a row.
pub(super) fn figures<const D: usize>(case: &Case<D>, phases: Phase) -> (Vec<String>, Vec<f64>) {
    let simulation = &case.simulation;
    let (interface, progress) = (simulation.mesh().interface(), simulation.progress());
    let mut figures = Vec::new();
    let mut add = |name: &str, values: &[f64]| {
        figures.extend(values.iter().enumerate().map(|(k, &value)| match values.len() {
            1 => (name.to_owned(), value),
            width if width == D => (format!("{name}_{}", AXES[k]), value),
            _ => (format!("{name}_{k}"), value),
        }));
    };
    add("time", &[progress.time]);
    add("step", &[progress.steps as f64]);
    add("volume", &[interface.volume()]);
    add("interface_measure", &[interface.measure()]);
    add("centroid", &interface.volume_centroid());
    add("bodies", &[interface.body_count() as f64]);
    for phase in 0..phases {
        for total in simulation.totals(phase) {
            add(&format!("phase{phase}_{}", total.name), &total.values);
        }
    }
    for (phase, volume) in phase_volumes(simulation, phases).into_iter().enumerate() {
        add(&format!("phase{phase}_volume"), &[volume]);
    }
    add("kinetic_energy", simulation.kinetic_energy().as_slice());
    case.readings().iter().for_each(|reading| add(&reading.name, &reading.values));
    figures.into_iter().unzip()
}

/// Each column over the time, if it has any number.
pub(super) fn plot(rows: &Rows) -> Picture {
    let columns = rows.columns();
    let curves = columns.iter().map(|(name, values)| (name.as_str(), values.as_slice()));
    let shown: Vec<_> = curves
        .clone()
        .skip(1)
        .filter(|curve| phase_of(curve.0).is_none_or(|phase| phase < PLOTTED_PHASES))
        .filter(|curve| curve.1.iter().any(|value| value.is_finite()))
        .collect();
    ipmm_io::plot(curves.clone().next().unwrap_or_default(), &shown)
}
