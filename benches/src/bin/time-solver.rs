//! Times the first-order solver against a plain upwind loop over flat arrays of the same mesh, on
//! one thread, and prints one JSON line. The argument is a scenario of circular advection.

use ipmm::Simulation;
use ipmm::mesh::{Facet, MovingMesh};
use ipmm_benches::Result;
use ipmm_scenarios::{AnyCase, Method, Options};
use serde_json::{Value, json};
use std::time::Instant;

const DT: f64 = 1e-4;
const ROUNDS: usize = 15;
const STEPS_A_ROUND: usize = 20;

/// Cells are numbered without gaps, and each facet's flow rate is computed once.
struct Upwind {
    u: Vec<f64>,
    outflows: Vec<f64>,
    inverse_volumes: Vec<f64>,
    facets: Vec<(u32, u32, f64)>,
    /// The boundary facets through which something leaves. Zero comes in through the others.
    exits: Vec<(u32, f64)>,
}

impl Upwind {
    fn new<const D: usize>(mesh: &MovingMesh<D>) -> Self {
        let triangulation = mesh.triangulation();
        let mut numbers = vec![None; triangulation.cell_slots()];
        triangulation
            .cells()
            .zip(0..)
            .for_each(|(cell, number)| numbers[cell.index()] = Some(number));
        let (mut facets, mut exits) = (Vec::new(), Vec::new());
        for (cell, own) in triangulation.cells().zip(0..) {
            let corners: Vec<_> = triangulation
                .cell_vertices(cell)
                .iter()
                .map(|&v| triangulation.position(v))
                .collect();
            for opposite in 0..=D {
                let rate = flow_rate(&corners, opposite);
                match numbers[triangulation.mirror(Facet { cell, opposite }).cell.index()] {
                    Some(other) if own < other => facets.push((own, other, rate)),
                    None if rate > 0.0 => exits.push((own, rate)),
                    _ => {}
                }
            }
        }
        let inverse_volumes =
            triangulation.cells().map(|cell| 1.0 / mesh.cell_volume(cell)).collect();
        let u: Vec<_> = triangulation.cells().map(|cell| mesh.cell_values(cell)[0]).collect();
        Self { outflows: vec![0.0; u.len()], u, inverse_volumes, facets, exits }
    }

    fn step(&mut self) {
        for &(left, right, rate) in &self.facets {
            let flux = rate * self.u[if rate > 0.0 { left } else { right } as usize];
            self.outflows[left as usize] += flux;
            self.outflows[right as usize] -= flux;
        }
        for &(cell, rate) in &self.exits {
            self.outflows[cell as usize] += rate * self.u[cell as usize];
        }
        for ((u, outflow), inverse_volume) in
            self.u.iter_mut().zip(&mut self.outflows).zip(&self.inverse_volumes)
        {
            *u -= DT * inverse_volume * std::mem::take(outflow);
        }
    }
}

/// What the rotation carries out of a positive simplex through one facet.
fn flow_rate<const D: usize>(corners: &[[f64; D]], opposite: usize) -> f64 {
    let facet: Vec<_> = (0..=D).filter(|&k| k != opposite).map(|k| corners[k]).collect();
    let edge = |k: usize, axis: usize| facet[k][axis] - facet[0][axis];
    let normal = match D {
        2 => [edge(1, 1), -edge(1, 0)],
        _ => {
            [(1, 2), (2, 0)].map(|(i, j)| 0.5 * (edge(1, i) * edge(2, j) - edge(1, j) * edge(2, i)))
        }
    };
    let [x, y] = [0, 1].map(|axis| facet.iter().map(|point| point[axis]).sum::<f64>() / D as f64);
    (x * normal[1] - y * normal[0]) * if opposite.is_multiple_of(2) { 1.0 } else { -1.0 }
}

fn compare<const D: usize>(mut simulation: Simulation<D>) -> Result<Value> {
    let (mut plain, mut rounds) = (Upwind::new(simulation.mesh()), Vec::new());
    for _ in 0..ROUNDS {
        let start = Instant::now();
        (0..STEPS_A_ROUND).try_for_each(|_| simulation.step(1.0))?;
        let ours = start.elapsed().as_secs_f64();
        (0..STEPS_A_ROUND).for_each(|_| plain.step());
        rounds.push(
            [ours, start.elapsed().as_secs_f64() - ours]
                .map(|seconds| seconds / STEPS_A_ROUND as f64),
        );
    }
    if !simulation.fields()[0].values.iter().zip(&plain.u).all(|(a, b)| (a - b).abs() < 1e-11) {
        return Err("the solver and the plain loop disagree".into());
    }
    rounds.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    let [solver, plain] = rounds[ROUNDS / 2];
    Ok(json!({ "solver": solver, "plain": plain }))
}

fn main() -> Result<()> {
    ipmm::threads::start(Some(1))?;
    let name = std::env::args().nth(1).ok_or("name a scenario")?;
    let mut options = Options::default();
    (options.full, options.untracked, options.method, options.dt) =
        (true, true, Method::Paper, Some(DT));
    let figures = match ipmm_scenarios::find(&name).ok_or("no such scenario")?.build(&options)? {
        AnyCase::D2(case) => compare(case.simulation)?,
        AnyCase::D3(case) => compare(case.simulation)?,
    };
    println!("{figures}");
    Ok(())
}
