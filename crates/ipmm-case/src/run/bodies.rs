//! The rows of `bodies.csv`: one for each connected region of a phase other than 0.

use ipmm::Simulation;
use ipmm::mesh::{Cell, CellMesh, MovingMesh, Phase};
use ipmm_geometry::{ExactSum, Simplex, Vector, centroid};
use ipmm_ranks::Ranks;

use super::history::AXES;
use super::table::Schedule;

/// A row costs a visit of a body's cells.
pub(super) const SCHEDULE: Schedule = Schedule(64);
/// The column at which the centroid begins.
const CENTROID: usize = 5;

struct Body<const D: usize> {
    /// The least among the pieces of the interface that bound it from outside.
    id: u64,
    phase: Phase,
    volume: f64,
    moment: Vector<D>,
}

pub(super) fn names(dimension: usize) -> Vec<String> {
    let vectors = ["centroid", "velocity"]
        .into_iter()
        .flat_map(|name| AXES[..dimension].iter().map(move |axis| format!("{name}_{axis}")));
    ["time", "step", "body", "phase", "volume"]
        .map(String::from)
        .into_iter()
        .chain(vectors)
        .collect()
}

/// The centroid of a cell, or of the ring that it stands for.
fn centre<const D: usize>(mesh: &MovingMesh<D>, cell: Cell) -> Vector<D> {
    let vertices = mesh.triangulation().cell_vertices(cell);
    let corners =
        Simplex::<_, D>::from_fn(|k| Vector::from(mesh.triangulation().position(vertices[k])));
    let middle = centroid(&corners);
    if !mesh.settings().axisymmetric {
        return middle;
    }
    let spread =
        corners.iter().map(|corner| (corner[0] - middle[0]) * corner[1]).sum::<f64>() / 12.0;
    Vector::from_fn(|axis, _| if axis == 0 { middle[0] + spread / middle[1] } else { 0.0 })
}

/// The bodies in the order of their ids, and by cell slot the place of its body among them.
fn find<const D: usize>(mesh: &MovingMesh<D>) -> (Vec<Body<D>>, Vec<Option<u32>>) {
    let (interface, mut bodies, mut owners) =
        (mesh.interface(), Vec::new(), vec![None; mesh.cell_slots()]);
    let seed = |(facet, points): (usize, &[u32; D])| (interface.body_id(points[0] as usize), facet);
    let mut seeds: Vec<_> = interface.facets().iter().enumerate().map(seed).collect();
    ipmm_geometry::sort_by_key(&mut seeds, |seed| seed.0 as usize);
    for (id, first) in seeds.into_iter().map(|(id, facet)| (id, mesh.inner_facet(facet).cell)) {
        if owners[first.index()].is_some() {
            continue;
        }
        let (mut body, place) = (
            Body { id, phase: mesh.phase(first), volume: 0.0, moment: Vector::zeros() },
            Some(bodies.len() as u32),
        );
        let mut front = vec![first];
        owners[first.index()] = place;
        while let Some(cell) = front.pop() {
            let volume = mesh.cell_volume(cell);
            (body.volume, body.moment) =
                (body.volume + volume, body.moment + centre(mesh, cell) * volume);
            for other in (0..=D)
                .filter_map(|corner| mesh.neighbour(cell.index(), corner))
                .map(Cell::from_index)
            {
                if owners[other.index()].is_none() && mesh.phase(other) == body.phase {
                    owners[other.index()] = place;
                    front.push(other);
                }
            }
        }
        bodies.push(body);
    }
    (bodies, owners)
}

/// The integrals of the velocity over each body, if the solution has one. They do not depend on the ranks.
fn velocity_integrals<const D: usize>(
    simulation: &Simulation<D>,
    owners: &[Option<u32>],
    count: usize,
    ranks: &Ranks,
) -> Option<Vec<f64>> {
    let (mesh, mut sums) = (simulation.mesh(), vec![ExactSum::default(); count * D]);
    let velocity = simulation
        .fields()
        .into_iter()
        .find(|field| field.name == "velocity" && field.width == D)?;
    let cells = simulation.own_cells().unwrap_or_else(|| mesh.cells().collect());
    let axes = if mesh.settings().axisymmetric { 1 } else { D };
    for (cell, velocity) in cells.into_iter().zip(velocity.values.chunks_exact(D)) {
        if let Some(body) = owners[cell.index()] {
            let volume = mesh.cell_volume(cell);
            (0..axes).for_each(|axis| sums[body as usize * D + axis].add(volume * velocity[axis]));
        }
    }
    let parts = sums
        .iter()
        .enumerate()
        .flat_map(|(k, sum)| sum.parts().into_iter().flat_map(move |part| [k as f64, part]));
    let mut totals = vec![ExactSum::default(); count * D];
    ranks
        .all_gather(&parts.collect::<Vec<_>>())
        .concat()
        .chunks_exact(2)
        .for_each(|part| totals[part[0] as usize].add(part[1]));
    Some(totals.iter().map(ExactSum::value).collect())
}

/// The rows of this moment. Without a fluid, a body's velocity is that of its centroid since the `last` rows.
pub(super) fn rows<const D: usize>(
    simulation: &Simulation<D>,
    ranks: &Ranks,
    last: &[Vec<f64>],
) -> Vec<Vec<f64>> {
    if simulation.mesh().interface().facets().is_empty() {
        return Vec::new();
    }
    let ((bodies, owners), progress) = (find(simulation.mesh()), simulation.progress());
    let integrals = velocity_integrals(simulation, &owners, bodies.len(), ranks);
    let row = |(place, &Body { id, phase, volume, moment }): (usize, &Body<D>)| {
        let mut row = vec![progress.time, progress.steps as f64, id as f64, phase.into(), volume];
        row.extend((moment / volume).iter());
        let before = last.binary_search_by(|own| own[2].total_cmp(&row[2])).map(|k| &last[k]);
        for axis in 0..D {
            row.push(match (&integrals, before) {
                (Some(integrals), _) => integrals[place * D + axis] / volume,
                (None, Ok(before)) => {
                    (row[CENTROID + axis] - before[CENTROID + axis]) / (row[0] - before[0])
                }
                (None, Err(_)) => f64::NAN,
            });
        }
        row
    };
    bodies.iter().enumerate().map(row).collect()
}
