//! What must hold after every step where the topology is free.

use std::error::Error;

use ipmm::Simulation;
use ipmm::mesh::{Facet, MovingMesh, Report};

pub(super) type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Where the interface ends on a curved wall, that is a slightly different polyhedron.
pub(super) const DOMAIN_ERROR: f64 = 1e-3;

pub(super) struct Watch {
    last: Report,
    domain_volume: f64,
    steps: u64,
}

/// Runs a case, which adds to its story, and gives that with what went wrong.
pub(super) fn told(
    mut story: String,
    case: impl FnOnce(&mut String) -> Outcome,
) -> Result<String, String> {
    match case(&mut story) {
        Ok(()) => Ok(story),
        Err(error) => Err(format!("{story}: {error}")),
    }
}

fn domain_volume<const D: usize>(mesh: &MovingMesh<D>) -> f64 {
    mesh.cells().map(|cell| mesh.cell_volume(cell)).sum()
}

/// Whether every ridge on the boundary has two facets there.
fn has_manifold_wall<const D: usize>(mesh: &MovingMesh<D>) -> bool {
    let triangulation = mesh.triangulation();
    let facets =
        mesh.cells().flat_map(|cell| (0..=D).map(move |opposite| Facet { cell, opposite }));
    let mut ridges = Vec::new();
    for facet in facets.filter(|&facet| !mesh.contains_cell(triangulation.mirror(facet).cell)) {
        let mut vertices = triangulation.facet_vertices(facet);
        vertices.sort_unstable();
        ridges.extend((0..D).map(|k| [&vertices[..k], &vertices[k + 1..]].concat()));
    }
    ridges.sort_unstable();
    ridges.chunk_by(|a, b| a == b).all(|copies| copies.len() == 2)
}

impl Watch {
    pub(super) fn new<const D: usize>(mesh: &MovingMesh<D>) -> Self {
        Self { last: mesh.validate(), domain_volume: domain_volume(mesh), steps: 0 }
    }

    pub(super) fn steps(&self) -> u64 {
        self.steps
    }

    pub(super) fn check<const D: usize>(&mut self, mesh: &MovingMesh<D>) -> Outcome {
        let report = mesh.validate();
        self.steps += 1;
        let fault = if !report.is_valid() {
            report.to_string()
        } else if report.events == self.last.events && report != self.last {
            "the topology has changed without an event".into()
        } else if (domain_volume(mesh) / self.domain_volume - 1.0).abs() > DOMAIN_ERROR {
            "the domain's volume has changed".into()
        } else if !has_manifold_wall(mesh) {
            "the domain is pinched".into()
        } else {
            self.last = report;
            return super::resolution::check(mesh);
        };
        Err(format!("at step {}: {fault}", self.steps).into())
    }

    pub(super) fn run<const D: usize>(
        &mut self,
        mut simulation: Simulation<D>,
        end: f64,
    ) -> Outcome<MovingMesh<D>> {
        while simulation.progress().time < end {
            simulation.step(end)?;
            self.check(simulation.mesh())?;
        }
        Ok(simulation.mesh().clone())
    }

    pub(super) fn describe<const D: usize>(&self, mesh: &MovingMesh<D>) -> String {
        let (bodies, points) = (mesh.interface().body_count(), mesh.interface().points().len());
        format!(
            ": {} steps, {} events, {bodies} bodies, {points} points",
            self.steps,
            mesh.events().len()
        )
    }
}
