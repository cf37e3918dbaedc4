//! One random case in a concave domain, with bodies on and near its wall.

use ipmm::fv::{Boundary, Contact, Euler, Fluid, State, StiffenedGas};
use ipmm::mesh::{Background, MovingMesh, Settings, Shape, Topology};
use ipmm::prebuilt::Solvable;
use ipmm::{Advected, Integrator, NormalMotion, Simulation, SurfacePoint};

use super::bodies::Body;
use super::domain::Domain;
use super::draw::{Flow, Random};
use super::resolution;
use super::watch::{DOMAIN_ERROR, Outcome, Watch, told};

/// Runs a case and describes it, or says what went wrong. `coarseness` scales all edge lengths.
pub(crate) fn run<const D: usize>(seed: u64, coarseness: f64) -> Result<String, String> {
    told(format!("{D}D wall seed {seed:3}"), |story| attempt::<D>(seed, coarseness, story))
}

fn attempt<const D: usize>(seed: u64, coarseness: f64, story: &mut String) -> Outcome {
    let random = &mut Random(seed.wrapping_mul(8) + (1 << 40) + D as u64);
    let has_solver = seed % 4 == 3;
    let h = coarseness * if D == 2 { random.scale(0.02, 0.05) } else { random.scale(0.06, 0.09) };
    let length = h * random.between(if has_solver { 0.7 } else { 0.45 }, 0.9);
    let domain = Domain::<D>::draw(random, h);
    let reaches_in = |body: &Body<D>| domain.centroids().any(|x| body.distance(x) < -0.5 * length);
    let mut bodies = Vec::new();
    while bodies.is_empty() {
        let count = 1 + random.below(5);
        bodies.extend(Body::<D>::draw_apart(random, count).into_iter().filter(reaches_in));
    }
    *story += &format!(" ({}, {} bodies, h {h:.3}, l {length:.3})", domain.kind, bodies.len());
    let shape =
        bodies.iter().try_fold(Shape::empty(), |all, body| all.union(body.shape(length)?))?;
    let mut settings = Settings::accurate();
    (settings.topology, settings.edge_length, settings.adaptive) =
        (Topology::Free, Some(length), !has_solver);
    resolution::draw::<D>(seed, &mut settings, story);
    let background = Background::walled_mesh(&domain.points, &domain.cells, |_| 0)?;
    let mesh = MovingMesh::new(&background, &shape, settings)?;

    let mut watch = Watch::new(&mesh);
    let mesh = match seed % 4 {
        0 => {
            *story += ", flow";
            let (waves, drift) = (Flow::<D>::draw(random), random.between(0.0, 1.0));
            let flow = move |x, _| waves.at(x).map(|u| 0.6 * u + drift);
            watch.run(Simulation::new(mesh, Advected::new(flow, Integrator::RungeKutta4)), 0.5)?
        }
        1 => {
            let speed = random.between(-0.1, 0.35);
            *story += &format!(", speed {speed:.3}");
            let motion = NormalMotion::new(move |_: &SurfacePoint<D>, _| speed);
            watch.run(Simulation::new(mesh, motion), 1.0)?
        }
        2 => {
            let (speed, smoothing) = (random.between(-0.3, 1.0), random.scale(3e-3, 0.05));
            let angle = random.between(40.0, 140.0);
            *story +=
                &format!(", speed {speed:.2} - {smoothing:.3} curvature at {angle:.0} degrees");
            let motion =
                NormalMotion::new(move |at: &SurfacePoint<D>, _| speed - smoothing * at.curvature);
            watch.run(Simulation::new(mesh, motion.with_contact_angle(angle.to_radians())), 0.25)?
        }
        _ => {
            let pressure = random.scale(0.3, 8.0);
            *story += &format!(", pressure {pressure:.2}");
            explode(mesh, pressure, &mut watch)?
        }
    };
    *story += &watch.describe(&mesh);
    Ok(())
}

/// Lets the bodies' gas expand or be crushed. No mass passes the wall. Energy changes by the work
/// of its facets at the rim, which is at most the pressure times the change of the volume.
fn explode<const D: usize>(
    mut mesh: MovingMesh<D>,
    pressure: f64,

    watch: &mut Watch,
) -> Outcome<MovingMesh<D>> {
    let gas = StiffenedGas::new(1.4, 0.0);
    mesh.set_cell_data(D + 2, |cell, row| {
        let pressure = if cell.phase == 0 { 1.0 } else { pressure };
        gas.state(pressure.sqrt(), [0.0; D], pressure).write(row, 0)
    });
    let totals = |mesh: &MovingMesh<D>| {
        let [outside, inside] = [0, 1].map(|phase| mesh.integrals(phase));
        [outside[0], inside[0], outside[D + 1] + inside[D + 1]]
    };
    let before = totals(&mesh);
    let problem = ipmm_equations::euler(Euler::new([gas; 2]), Contact::new(), None);
    let simulation = Fluid::starter()(problem.with_boundary(|_| Boundary::Wall), mesh, true)?;
    let mesh = watch.run(simulation, if D == 2 { 0.4 } else { 0.15 })?;
    let errors: Vec<_> =
        totals(&mesh).iter().zip(before).map(|(now, then)| now / then - 1.0).collect();
    match errors.iter().zip([1e-11, 1e-11, DOMAIN_ERROR]).all(|(error, bound)| error.abs() <= bound)
    {
        true => Ok(mesh),
        false => Err(format!("the masses and the energy are off by {errors:?}").into()),
    }
}
