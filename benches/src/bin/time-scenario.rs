//! Runs a scenario without output, and prints its times and errors as one JSON line.

use clap::Parser;
use ipmm::mesh::{Background, MovingMesh, Shape};
use ipmm::{Progress, Simulation};
use ipmm_benches::{Result, peak_bytes, write_rows};
use ipmm_scenarios::{AnyCase, Case, Method, Options};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The options that `ipmm run` has too mean the same here.
#[derive(Parser)]
struct Arguments {
    scenario: String,
    #[arg(long)]
    full: bool,
    #[arg(long, value_parser = ["accurate", "paper"], default_value = "accurate")]
    method: String,
    #[arg(long)]
    h: Option<f64>,
    #[arg(long)]
    interface_h: Option<f64>,
    #[arg(long)]
    dt: Option<f64>,
    #[arg(long)]
    untracked: bool,
    #[arg(long)]
    until: Option<f64>,
    #[arg(long, default_value_t = 1)]
    threads: usize,
    /// Run in this many turns: each waits for a line of input, and prints its figures
    #[arg(long)]
    turns: Option<u32>,
    /// Attach one scalar of cell data
    #[arg(long)]
    scalar: bool,
    /// Make the domain this many times longer along its last axis
    #[arg(long, requires = "h")]
    stretch: Option<f64>,
    /// Write each vertex, and its shift in one step, to this file for the CGAL peer
    #[arg(long)]
    snapshot: Option<PathBuf>,
    /// The time of the snapshot
    #[arg(long, default_value_t = 0.0)]
    snapshot_at: f64,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    if arguments.scenario == "list" {
        println!("{}", ipmm_scenarios::all().iter().map(|s| s.name).collect::<Value>());
        return Ok(());
    }
    ipmm::threads::start(Some(arguments.threads))?;
    let mut options = Options::default();
    (options.full, options.untracked) = (arguments.full, arguments.untracked);
    (options.h, options.interface_h) = (arguments.h, arguments.interface_h);
    options.dt = arguments.dt;
    options.method = if arguments.method == "paper" { Method::Paper } else { Method::Accurate };
    let start = Instant::now();
    let scenario = ipmm_scenarios::find(&arguments.scenario).ok_or("no such scenario")?;
    let figures = match scenario.build(&options)? {
        AnyCase::D2(case) => run(case, &arguments, start)?,
        AnyCase::D3(case) => run(case, &arguments, start)?,
    };
    println!("{figures}");
    Ok(())
}

fn run<const D: usize>(mut case: Case<D>, arguments: &Arguments, start: Instant) -> Result<Value> {
    let (simulation, until) = (&mut case.simulation, arguments.until.unwrap_or(case.end));
    if let Some((factor, h)) = arguments.stretch.zip(arguments.h) {
        *simulation.mesh_mut() = stretched(simulation.mesh(), factor, h)?;
    }
    if arguments.scalar {
        let value = |phase: u16, centroid: [f64; D]| f64::from(phase) + centroid[0] * centroid[1];
        simulation
            .mesh_mut()
            .set_cell_data(1, |cell, row| row[0] = value(cell.phase, cell.centroid()));
    }
    let (setup, costs_before) = (start.elapsed().as_secs_f64(), costs(simulation.mesh()));

    // Tells whoever gives the turns that the set-up is over.
    if arguments.turns.is_some() {
        println!("null");
    }
    let (mut snapshot, mut mesh_times) = (arguments.snapshot.as_deref(), Vec::new());
    let turns = arguments.turns.unwrap_or(1);
    for turn in 1..=turns {
        let end = if turn == turns { until } else { until * f64::from(turn) / f64::from(turns) };
        in_turn(arguments, || {
            let start = simulation.progress().clone();
            while simulation.progress().time < end {
                let (time, before) =
                    (simulation.progress().time, simulation.progress().seconds.mesh);
                match snapshot.take_if(|_| time >= arguments.snapshot_at) {
                    Some(file) => step_and_write(simulation, until, file)?,
                    None => simulation.step(until)?,
                }
                mesh_times.push(simulation.progress().seconds.mesh - before);
            }
            Ok(counts(&start, simulation.progress()))
        })?;
    }
    mesh_times.sort_by(f64::total_cmp);

    let progress = case.simulation.progress();
    let mut figures = counts(&Progress::default(), progress);
    figures["interface_vertices_max"] = json!(progress.interface_vertices_max);
    figures["interface_measure_max"] = json!(progress.interface_measure_max);
    figures["peak_bytes"] = json!(peak_bytes());
    figures["seconds"]["setup"] = json!(setup);
    figures["seconds"]["mesh_step_p90"] = json!(mesh_times.get(mesh_times.len() * 9 / 10));
    for ((name, after), (_, before)) in costs(case.simulation.mesh()).into_iter().zip(costs_before)
    {
        figures["seconds"][name] = json!(after - before);
    }
    // Errors are judged at the end only, and some take long to measure.
    if arguments.until.is_none() && arguments.turns.is_none() {
        case.measure().into_iter().for_each(|(name, value)| figures[name] = json!(value));
    }
    Ok(figures)
}

/// Does some work. With `--turns`, it waits to be asked, and prints what the work gives.
fn in_turn(arguments: &Arguments, work: impl FnOnce() -> Result<Value>) -> Result<()> {
    /// Until idle threads have stopped looking for work, and leave the other program alone.
    const SETTLING: Duration = Duration::from_millis(60);
    if arguments.turns.is_none() {
        return work().map(drop);
    }
    std::io::stdin().read_line(&mut String::new())?;
    let figures = work()?;
    if arguments.threads > 1 {
        std::thread::sleep(SETTLING);
    }
    println!("{figures}");
    Ok(())
}

/// The work and the time between two moments of a run.
fn counts(from: &Progress, to: &Progress) -> Value {
    let (steps, before, after) = (to.steps - from.steps, from.seconds, to.seconds);
    let [velocity, mesh, solver] =
        [after.velocity - before.velocity, after.mesh - before.mesh, after.solver - before.solver];
    json!({
        "steps": steps,
        "vertex_steps": to.vertex_steps - from.vertex_steps,
        "cells_mean": (to.cell_steps - from.cell_steps) as f64 / steps as f64,
        "seconds": { "velocity": velocity, "mesh": mesh, "solver": solver, "steps": velocity + mesh + solver },
    })
}

fn costs<const D: usize>(mesh: &MovingMesh<D>) -> [(&'static str, f64); 6] {
    let costs = mesh.costs();
    [
        ("move_interface", costs.move_interface),
        ("coarsen_bulk", costs.coarsen_bulk),
        ("refine_bulk", costs.refine_bulk),
        ("coarsen_interface", costs.coarsen_interface),
        ("refine_interface", costs.refine_interface),
        ("transfer", costs.transfer),
    ]
    .map(|(name, time)| (name, time.as_secs_f64()))
}

/// The same interface in a longer box.
fn stretched<const D: usize>(mesh: &MovingMesh<D>, factor: f64, h: f64) -> Result<MovingMesh<D>> {
    let (triangulation, interface) = (mesh.triangulation(), mesh.interface());
    let along = |k| triangulation.vertices().map(move |v| triangulation.position(v)[k]);
    let min: [f64; D] = std::array::from_fn(|k| along(k).fold(f64::MAX, f64::min));
    let mut max: [f64; D] = std::array::from_fn(|k| along(k).fold(f64::MIN, f64::max));
    max[D - 1] = min[D - 1] + factor * (max[D - 1] - min[D - 1]);
    let shape = Shape::new(interface.points().to_vec(), interface.facets().to_vec())?;
    Ok(MovingMesh::new(&Background::in_box(min, max, h)?, &shape, mesh.settings().clone())?)
}

fn step_and_write<const D: usize>(
    simulation: &mut Simulation<D>,
    until: f64,
    file: &Path,
) -> Result<()> {
    let (mesh, interface) = (simulation.mesh().triangulation(), simulation.mesh().interface());
    let points = interface.points().iter().enumerate();
    let before: HashMap<_, _> = points.map(|(k, &p)| (mesh.id(interface.vertex(k)), p)).collect();
    simulation.step(until)?;
    let mesh = simulation.mesh().triangulation();
    let rows = mesh.vertices().flat_map(|vertex| {
        let to = mesh.position(vertex);
        let from = before.get(&mesh.id(vertex)).unwrap_or(&to);
        [to, std::array::from_fn(|k| to[k] - from[k])]
    });
    write_rows(file, 2 * D, rows.flatten())
}
