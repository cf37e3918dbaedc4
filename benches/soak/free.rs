//! One random case with free topology, with every invariant checked after every step.

use std::array::from_fn;

use std::f64::consts::PI;

use ipmm::mesh::{Background, Cell, MovingMesh, Settings, Shape, Topology};
use ipmm::{Advected, Integrator, NormalMotion, Simulation, SurfacePoint};

use super::bodies::Body;
use super::draw::{Flow, Random, dot};

use super::resolution;
use super::watch::{Outcome, Watch, told};

/// Nothing gets further from the origin along an axis.
const WALL: f64 = 1.0;
/// How far a front may be from the exact offset, in edge lengths: a corner is cut off, and a film
/// ruptures, within half of one.
const OFFSET_ERROR: f64 = 0.5;
/// The same on average: twice the error of a chord that remeshing allows a surface.
const MEAN_OFFSET_ERROR: f64 = 0.06;

/// Runs a case and describes it, or says what went wrong. `coarseness` scales all edge lengths.
pub(crate) fn run<const D: usize>(seed: u64, coarseness: f64) -> Result<String, String> {
    told(format!("{D}D free seed {seed:3}"), |story| attempt::<D>(seed, coarseness, story))
}

fn attempt<const D: usize>(seed: u64, coarseness: f64, story: &mut String) -> Outcome {
    let random = &mut Random(seed.wrapping_mul(8) + 4 + D as u64);
    let length =
        coarseness * if D == 2 { random.scale(0.008, 0.04) } else { random.scale(0.035, 0.06) };
    let h = (length * random.scale(1.0, 4.0)).max(if D == 2 { 0.02 } else { 0.08 });
    let count = 1 + random.below(if D == 2 { 9 } else { 6 });
    let bodies = Body::<D>::draw_apart(random, count);
    let shape =
        bodies.iter().try_fold(Shape::empty(), |all, body| all.union(body.shape(length)?))?;
    let mut settings = Settings::accurate();
    (settings.topology, settings.edge_length) = (Topology::Free, Some(length));
    resolution::draw::<D>(seed, &mut settings, story);
    let mesh = MovingMesh::new(&Background::in_box([-WALL; D], [WALL; D], h)?, &shape, settings)?;
    *story += &format!(" ({} bodies, h {h:.3}, l {length:.3})", bodies.len());

    // It dies away towards the wall, so it may run for as long as it likes.
    let waves = Flow::<D>::draw(random).compressing(random);
    let flow =
        move |x: [f64; D]| waves.at(x).map(|u| u * (1.0 - dot(x, x) / 0.64).max(0.0).powi(2));
    let mut watch = Watch::new(&mesh);
    let mesh = match (seed % 3, random.below(3)) {
        (0, _) => {
            *story += ", data";
            carry_data(mesh, flow, random, &mut watch)?
        }
        (1, _) => {
            let offset = if random.below(3) > 0 {
                random.between(0.05, 0.25)
            } else {
                -random.between(0.02, 0.15)
            };
            *story += &format!(", offset {offset:.3}");
            let motion = NormalMotion::new(move |_: &SurfacePoint<D>, _| offset);
            let mesh = watch.run(Simulation::new(mesh, motion), 1.0)?;
            check_offset(&mesh, &bodies, offset, story)?;
            mesh
        }
        (_, 0) => {
            *story += ", flow";
            let motion = Advected::new(move |x, _| flow(x), Integrator::RungeKutta4);
            watch.run(Simulation::new(mesh, motion), random.between(1.0, 4.0))?
        }
        _ => {
            let [mean, by_place, by_normal] =
                [1.0, 1.0, 0.4].map(|size| random.between(-size, size));
            let smoothing = if random.below(3) == 0 { random.scale(1e-3, 0.1) } else { 0.0 };
            *story += &format!(", speed {mean:.2} {by_place:.2} {by_normal:.2} {smoothing:.3}");
            let speed = move |at: &SurfacePoint<D>, t: f64| {
                let facing = (4.0 * at.normal[1].atan2(at.normal[0])).cos()
                    * at.normal[0].hypot(at.normal[1]).powi(4);
                mean * (PI * t / 0.4).cos() * (1.0 + by_normal * facing)
                    + by_place * flow(at.position)[0]
                    - smoothing * at.curvature
            };
            watch.run(Simulation::new(mesh, NormalMotion::new(speed)), 0.3)?
        }
    };
    *story += &watch.describe(&mesh);
    Ok(())
}

/// Moves the points by the flow and along their normals. The cells ride along, and what they hold
/// once they have moved must be there after the step.
fn carry_data<const D: usize>(
    mut mesh: MovingMesh<D>,
    flow: impl Fn([f64; D]) -> [f64; D],
    random: &mut Random,
    watch: &mut Watch,
) -> Outcome<MovingMesh<D>> {
    mesh.set_cell_data(2, |cell, row| {
        row.copy_from_slice(&[f64::from(cell.phase), 2.0 + cell.centroid()[0]])
    });
    mesh.set_interface_data(1, |_, x, row| row[0] = 2.0 + x[1]);
    let amount = |mesh: &MovingMesh<D>| {
        let measure = |facet| mesh.interface().area_normal(facet).into_iter().fold(0.0, f64::hypot);
        mesh.interface()
            .data()
            .iter()
            .enumerate()
            .map(|(facet, density)| density * measure(facet))
            .sum::<f64>()
    };
    let (first_amount, speed, end) =
        (amount(&mesh), random.between(-0.15, 0.15), random.between(0.5, 1.5));
    let dt = mesh.thresholds().edge_length() * random.scale(0.15, 0.6);
    for _ in 0..(end / dt) as usize {
        let (points, (normals, _)) =
            (mesh.interface().points(), mesh.interface().normals_and_curvature());
        let target = |(&x, n): (&[f64; D], [f64; D])| {
            from_fn(|k| x[k] + dt * (flow(x)[k] + speed * n[k] * (0.64 - dot(x, x))))
        };
        let targets: Vec<[f64; D]> = points.iter().zip(normals).map(target).collect();
        let contents = moved_contents(&mesh, &targets);
        mesh.move_interface(&targets)
            .map_err(|error| format!("at step {}: {error}", watch.steps()))?;
        watch.check(&mesh)?;
        let [outside, inside] = [0, 1].map(|phase| mesh.integrals(phase));
        let errors = [
            outside[1] / contents[0] - 1.0,
            inside[1] / contents[1] - 1.0,
            outside[0],
            amount(&mesh) / first_amount - 1.0,
        ];
        if !errors.iter().all(|error| error.abs() <= 1e-11) {
            return Err(
                format!("at step {}: the contents are off by {errors:?}", watch.steps()).into()
            );
        }
    }
    Ok(mesh)
}

/// By phase, the integral of the second component over the cells with the interface at the targets.
fn moved_contents<const D: usize>(mesh: &MovingMesh<D>, targets: &[[f64; D]]) -> [f64; 2] {
    let mut contents = [0.0; 2];
    for cell in mesh.cells() {
        contents[usize::from(mesh.phase(cell))] +=
            mesh.cell_values(cell)[1] * moved_volume(mesh, targets, cell);
    }
    contents
}

/// The signed volume of a cell with the interface at the targets.
pub(super) fn moved_volume<const D: usize>(
    mesh: &MovingMesh<D>,
    targets: &[[f64; D]],
    cell: Cell,
) -> f64 {
    let corner = |k: usize| {
        let vertex = mesh.triangulation().cell_vertices(cell)[k];
        mesh.interface_index(vertex)
            .map_or(mesh.triangulation().position(vertex), |point| targets[point])
    };
    // In the plane the third edge is the third axis.
    let [a, b, c]: [[f64; 3]; 3] = from_fn(|i| {
        from_fn(
            |k| if i < D && k < D { corner(i + 1)[k] - corner(0)[k] } else { f64::from(i == k) },
        )
    });
    dot(a, from_fn(|k| b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]))
        / (D * (D - 1)) as f64
}

/// Every point must lie on the exact offset, and every vertex clear of it on the right side.
fn check_offset<const D: usize>(
    mesh: &MovingMesh<D>,
    bodies: &[Body<D>],
    offset: f64,
    story: &mut String,
) -> Outcome {
    let (triangulation, length) = (mesh.triangulation(), mesh.thresholds().edge_length());
    let beyond =
        |x| (bodies.iter().map(|body| body.distance(x)).fold(f64::MAX, f64::min) - offset) / length;
    let errors = || mesh.interface().points().iter().map(|&point| beyond(point).abs());
    let (worst, mean) =
        (errors().fold(0.0, f64::max), errors().sum::<f64>() / errors().len().max(1) as f64);
    *story += &format!(" to {worst:.3} l, mean {mean:.3} l");
    let is_misplaced = |cell| {
        let sign = if mesh.phase(cell) == 0 { -1.0 } else { 1.0 };
        triangulation
            .cell_vertices(cell)
            .iter()
            .any(|&vertex| sign * beyond(triangulation.position(vertex)) > OFFSET_ERROR)
    };
    match worst > OFFSET_ERROR
        || mean > MEAN_OFFSET_ERROR
        || triangulation.cells().any(is_misplaced)
    {
        true => Err("the front is not the exact offset".into()),
        false => Ok(()),
    }
}
