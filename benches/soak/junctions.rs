//! One random case with 3 to 50 phases that meet in junctions, in a box or in a concave domain.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::f64::consts::PI;

use ipmm::mesh::{Background, MovingMesh, Phase, Settings, Shape, Topology};
use ipmm::{Advected, Integrator, NormalMotion, Simulation, SurfacePoint};

use super::domain::Domain;
use super::draw::Random;
use super::free::moved_volume;
use super::resolution;
use super::watch::{Outcome, Watch, told};

/// Half the width of the box.
const HALF: f64 = 0.4;
/// What a step may change of a phase's content, as a share of it, and of its volume, as a share of the domain's.
const ROUNDING: f64 = 1e-11;
/// What a foam may lose of a phase's volume in a whole run, as a share of the domain's.
const FOAM_ERROR: f64 = 1e-6;

/// Runs a case and describes it, or says what went wrong. `coarseness` scales all edge lengths.
pub(crate) fn run<const D: usize>(seed: u64, coarseness: f64) -> Result<String, String> {
    told(format!("{D}D junction seed {seed:3}"), |story| attempt::<D>(seed, coarseness, story))
}

/// Voronoi cells, or balls and boxes that overlap.
fn draw_shape<const D: usize>(
    random: &mut Random,
    length: f64,
    story: &mut String,
) -> Outcome<Shape<D>> {
    if random.below(3) > 0 {
        let count = random.scale(3.0, 51.0) as usize;
        let seeds: Vec<[f64; D]> =
            (0..count).map(|_| from_fn(|_| random.between(-HALF, HALF))).collect();
        *story += &format!(", {count} grains");
        return Ok(Shape::voronoi(&seeds, [-1.7 * HALF; D], [1.7 * HALF; D], length)?);
    }
    let (mut bodies, count) = (Vec::new(), 2 + random.below(6));
    for phase in 1..=count as Phase {
        let (centre, size) = (from_fn(|_| random.between(-0.25, 0.25)), random.between(0.12, 0.22));
        let body = match random.below(2) {
            0 => Shape::sphere(centre, size, length)?,
            _ => Shape::cuboid(centre.map(|x| x - size), centre.map(|x| x + size), length)?,
        };
        bodies.push((body, phase));
    }
    *story += &format!(", {count} bodies");
    Ok(Shape::layered(&bodies)?)
}

/// Rolls without divergence, which run along the sides of the box. Their speed is about 1.
fn draw_rolls<const D: usize>(
    random: &mut Random,
) -> impl Fn([f64; D]) -> [f64; D] + Send + Sync + use<D> {
    let roll = |_| {
        let first = random.below(D);
        (
            [first, (first + 1) % D],
            [(); 2].map(|()| 1.0 + random.below(2) as f64),
            random.between(-0.5, 0.5),
        )
    };
    let rolls: [_; 3] = from_fn(roll);
    move |x| {
        let mut velocity = [0.0; D];
        for ([i, j], [m, n], strength) in rolls {
            let [a, b] =
                [m * (x[i] + HALF), n * (x[j] + HALF)].map(|s| (s * PI / (2.0 * HALF)).sin_cos());
            velocity[i] += strength * n * a.0 * b.1;
            velocity[j] -= strength * m * a.1 * b.0;
        }
        from_fn(|k| if x[k].abs() == HALF { 0.0 } else { velocity[k] })
    }
}

fn attempt<const D: usize>(seed: u64, coarseness: f64, story: &mut String) -> Outcome {
    let random = &mut Random(seed.wrapping_mul(8) + (1 << 47) + D as u64);
    let h = coarseness * if D == 2 { random.scale(0.02, 0.05) } else { random.scale(0.07, 0.1) };
    let (length, is_box) =
        (h * random.between(if D == 2 { 0.4 } else { 0.6 }, 0.9), seed / 3 % 3 != 2);
    let background = if is_box {
        *story += " (box";
        Background::walled_box([-HALF; D], [HALF; D], h)?
    } else {
        let domain = Domain::<D>::draw(random, h);
        *story += &format!(" ({}", domain.kind);
        Background::walled_mesh(&domain.points, &domain.cells, |_| 0)?
    };
    let shape = draw_shape::<D>(random, length, story)?;
    *story += &format!(", h {h:.3}, l {length:.3})");
    let mut settings = Settings::accurate();
    (settings.topology, settings.edge_length, settings.junctions) =
        (Topology::Free, Some(length), true);
    resolution::draw::<D>(seed, &mut settings, story);
    let mesh = MovingMesh::new(&background, &shape, settings)?;

    let (mut watch, rolls) = (Watch::new(&mesh), draw_rolls::<D>(random));
    let curvature_flow = NormalMotion::new(|at: &SurfacePoint<D>, _| -at.curvature);
    let mesh = match (seed % 3, random.below(2)) {
        (0, _) => {
            *story += ", data";
            carry_data(mesh, &rolls, is_box, random, &mut watch)?
        }
        (1, _) => {
            *story += ", grain growth";
            watch.run(Simulation::new(mesh, curvature_flow), random.scale(3e-3, 0.02))?
        }
        (_, 0) => {
            *story += ", flow";
            let motion = Advected::new(move |x, _| rolls(x), Integrator::RungeKutta4);
            watch.run(Simulation::new(mesh, motion), random.between(0.2, 0.6))?
        }
        _ => {
            *story += ", foam";
            let before = by_phase(&mesh, |cell| mesh.cell_volume(cell));
            let mesh = watch.run(Simulation::new(mesh, curvature_flow.keeping_volumes()), 3e-3)?;
            let error = volume_error(&mesh, &before);
            *story += &format!(" to {error:.0e}");
            if error > if is_box { FOAM_ERROR } else { super::watch::DOMAIN_ERROR } {
                return Err("a phase has not kept its volume".into());
            }
            mesh
        }
    };
    *story += &watch.describe(&mesh);
    Ok(())
}

fn by_phase<const D: usize>(
    mesh: &MovingMesh<D>,
    amount: impl Fn(ipmm::mesh::Cell) -> f64,
) -> BTreeMap<Phase, f64> {
    let mut sums = BTreeMap::new();
    mesh.cells().for_each(|cell| *sums.entry(mesh.phase(cell)).or_default() += amount(cell));
    sums
}

/// The largest difference from the wanted volume of a phase, as a share of the domain's.
fn volume_error<const D: usize>(mesh: &MovingMesh<D>, wanted: &BTreeMap<Phase, f64>) -> f64 {
    let found = by_phase(mesh, |cell| mesh.cell_volume(cell));
    let errors =
        wanted.iter().map(|(phase, volume)| (found.get(phase).unwrap_or(&0.0) - volume).abs());
    errors.fold(0.0, f64::max) / wanted.values().sum::<f64>()
}

/// Moves the points by the flow. What the cells of each phase hold once they have moved must be there after the step, or in
/// the event in which the phase vanished. In a box, along whose sides the flow runs, so must their volume.
fn carry_data<const D: usize>(
    mut mesh: MovingMesh<D>,
    flow: &dyn Fn([f64; D]) -> [f64; D],
    is_box: bool,
    random: &mut Random,
    watch: &mut Watch,
) -> Outcome<MovingMesh<D>> {
    mesh.set_cell_data(1, |cell, row| row[0] = 2.0 + f64::from(cell.phase) + cell.centroid()[0]);
    let dt = mesh.thresholds().edge_length() * random.scale(0.15, 0.5);
    for _ in 0..(random.between(0.2, 0.5) / dt) as usize {
        let target = |&x: &[f64; D]| {
            from_fn(|k| x[k] + dt * flow(from_fn(|i| x[i] + 0.5 * dt * flow(x)[i]))[k])
        };
        let targets: Vec<[f64; D]> = mesh.interface().points().iter().map(target).collect();
        let volumes = by_phase(&mesh, |cell| moved_volume(&mesh, &targets, cell));
        let contents =
            by_phase(&mesh, |cell| mesh.cell_values(cell)[0] * moved_volume(&mesh, &targets, cell));
        let step = watch.steps();
        mesh.move_interface(&targets).map_err(|error| format!("at step {step}: {error}"))?;
        watch.check(&mesh)?;
        let mut found = by_phase(&mesh, |cell| mesh.cell_values(cell)[0] * mesh.cell_volume(cell));
        for event in mesh.last_change().events().iter().filter(|event| !event.content.is_empty()) {
            *found.entry(event.phases[0]).or_default() += event.content[0];
        }
        let all: f64 = contents.values().sum();
        for (phase, content) in contents {
            let error = found.get(&phase).unwrap_or(&0.0) - content;
            if error.abs() > ROUNDING * content.abs() + f64::EPSILON * all {
                return Err(format!(
                    "at step {step}: phase {phase} is off by {error:.1e} of {content:.1e}"
                )
                .into());
            }
        }
        let error = volume_error(&mesh, &volumes);
        if is_box && error > ROUNDING {
            return Err(
                format!("at step {step}: the edits have changed a volume by {error:.1e}").into()
            );
        }
    }
    Ok(mesh)
}
