//! One random case, there and back, with every invariant checked after every step.

use std::error::Error;
use std::f64::consts::PI;

use ipmm::mesh::{Background, MovingMesh, Settings, Shape};
use ipmm::{Advected, Integrator, Simulation};

use super::draw::{Flow, Random, shape};
use super::resolution;

/// The interface has run away if it has this many times the points that its measure calls for.
const RUNAWAY: f64 = 12.0;

/// Runs a case and describes it, or says what went wrong. `coarseness` scales all edge lengths.
pub(crate) fn run<const D: usize>(seed: u64, coarseness: f64) -> Result<String, String> {
    let mut story = format!("{D}D seed {seed:3}");
    match attempt::<D>(seed, coarseness, &mut story) {
        Ok(()) => Ok(story),
        Err(error) => Err(format!("{story}: {error}")),
    }
}

fn attempt<const D: usize>(
    seed: u64,
    coarseness: f64,
    story: &mut String,
) -> Result<(), Box<dyn Error>> {
    let random = &mut Random(seed.wrapping_mul(8) + D as u64);
    let length =
        coarseness * if D == 2 { random.scale(0.006, 0.05) } else { random.scale(0.035, 0.07) };
    let h = length
        * if D == 2 { random.scale(0.4, 5.0).max(0.015 / length) } else { random.scale(0.8, 4.0) };
    let stretch = if D == 2 { random.scale(4.0, 100.0) } else { random.scale(3.0, 15.0) };
    let flow = Flow::<D>::draw(random);
    let (shape, name) = shape::<D>(random, length)?;
    let (excursion, [min, max]) = preview(&flow, &shape, stretch, 2.0 * h.max(length));
    let end = PI * excursion;
    let (mut settings, method) = match random.below(4) {
        0 => (Settings::paper(), "paper"),
        _ => (Settings::accurate(), "accurate"),
    };
    let dt =
        (random.below(3) > 0).then(|| (random.scale(0.2, 6.0) * h.max(length)).min(end / 16.0));
    let has_data = random.below(4) == 0;
    let step = dt.map_or("auto".into(), |dt| format!("{:.1} h", dt / h));
    let data = if has_data { ", data" } else { "" };
    *story += &format!(" ({name}, {method}{data}, h {h:.3}, l {length:.3}, step {step})");

    resolution::draw::<D>(seed, &mut settings, story);
    let mut mesh = MovingMesh::new(&Background::in_box(min, max, h)?, &shape, settings)?;
    if has_data {
        mesh.set_cell_data(2, |cell, row| {
            row.copy_from_slice(&[f64::from(cell.phase), 2.0 + cell.centroid()[0]])
        });
    }
    let (start, density) = (mesh.validate(), point_density(&mesh));
    let keeps_constants = has_data && mesh.settings().keep_volume;
    let velocity = move |x, t: f64| flow.at(x).map(|u| u * (PI * t / end).cos());
    let mut simulation = Simulation::new(mesh, Advected::new(velocity, Integrator::RungeKutta4));
    if let Some(dt) = dt {
        simulation = simulation.with_time_step(dt);
    }
    while simulation.progress().time < end {
        simulation.step(end)?;
        let (mesh, progress) = (simulation.mesh(), simulation.progress());
        let fault = |what: String| Err(format!("at t = {} of {end}: {what}", progress.time).into());
        resolution::check(mesh)?;

        let (report, points) = (mesh.validate(), mesh.interface().points().len());
        if report != start {
            return fault(format!(
                "{report}; topology {:?}",
                (report.bodies, report.euler_characteristic)
            ));
        } else if points as f64 > RUNAWAY * density * progress.interface_measure_max {
            return fault(format!("the interface has run away to {points} points"));
        } else if keeps_constants && constant_error(mesh) > 1e-11 {
            return fault(format!("a constant state is off by {:.1e}", constant_error(mesh)));
        }
    }
    let (interface, progress) = (simulation.mesh().interface(), simulation.progress());
    *story += &format!(
        ": {} steps, stretch {:.1}, points {} > {} > {}, volume drift {:.1e}",
        progress.steps,
        progress.interface_measure_max / shape.measure(),
        shape.points().len(),
        progress.interface_vertices_max,
        interface.points().len(),
        interface.volume() / progress.volume_initial - 1.0,
    );
    Ok(())
}

fn point_density<const D: usize>(mesh: &MovingMesh<D>) -> f64 {
    mesh.interface().points().len() as f64 / mesh.interface().measure()
}

fn constant_error<const D: usize>(mesh: &MovingMesh<D>) -> f64 {
    let error = |cell| (mesh.cell_values(cell)[0] - f64::from(mesh.phase(cell))).abs();
    mesh.triangulation().cells().map(error).fold(0.0, f64::max)
}

/// How long the flow takes to stretch some piece of a shape by a factor, and a box around its way.
fn preview<const D: usize>(
    flow: &Flow<D>,
    shape: &Shape<D>,
    stretch: f64,
    margin: f64,
) -> (f64, [[f64; D]; 2]) {
    const STEP: f64 = 0.002;
    /// A flow that stretches more slowly than this mostly carries the shape away.
    const LONGEST: f64 = 1.5;
    const OFFSET: f64 = 1e-6;
    let distance =
        |[a, b]: &[[f64; D]; 2]| (0..D).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>().sqrt();
    let tangent = |facet: &[u32; D]| {
        let edge @ [a, b] = [0, 1].map(|k| shape.points()[facet[k] as usize]);
        [a, std::array::from_fn(|k| a[k] + (b[k] - a[k]) * OFFSET / distance(&edge))]
    };
    let mut pairs: Vec<_> = shape.facets().iter().map(tangent).collect();
    let (mut time, mut min, mut max) = (0.0, [f64::MAX; D], [f64::MIN; D]);
    while time < LONGEST && pairs.iter().all(|pair| distance(pair) < stretch * OFFSET) {
        for point in pairs.as_flattened_mut() {
            let velocity = flow.at(*point);
            for k in 0..D {
                (min[k], max[k]) = (min[k].min(point[k]), max[k].max(point[k]));
                point[k] += velocity[k] * STEP;
            }
        }
        time += STEP;
    }
    // What lies between the points may get further than they do.
    let margin = margin + 0.15 * time;
    (time, [min.map(|x| x - margin), max.map(|x| x + margin)])
}
