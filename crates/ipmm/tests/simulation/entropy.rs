//! Scalar laws whose jump has to spread, against their exact solutions.

use ipmm::Flow;
use ipmm::fv::{Burgers, Equation, Face, InterfaceLaw, Jump, Phase, Problem, Shock, Transparent};
use ipmm::mesh::Shape;

use crate::support::{ORDERS, centroid, mean, mesh};

const END: f64 = 0.6;

/// Each line through the disk starts with a box, whose back opens into a fan that overtakes the shock.
fn exact([x, y]: [f64; 2]) -> f64 {
    let half = (0.16 - y * y).max(0.0).sqrt();
    let shock = if END < 4.0 * half { half + 0.5 * END } else { (4.0 * half * END).sqrt() - half };
    if x < shock { ((x + half) / END).clamp(0.0, 1.0) } else { 0.0 }
}

#[test]
fn the_back_of_a_disk_opens_into_a_fan_however_the_interface_moves() {
    const H: f64 = 0.04;
    let disk = Shape::sphere([0.0; 2], 0.4, 0.5 * H).unwrap();
    for order in ORDERS {
        let burgers = Burgers::new([1.0, 0.0]);
        for problem in [
            Problem::new(burgers, Shock),
            Problem::new(burgers, Transparent::new(|_, _| [0.5, 0.0])),
        ] {
            let start = mesh([[-0.6; 2], [1.0, 0.6]], H, &disk);
            let mut simulation = Flow::new(problem.with_order(order))
                .start(start, |_, phase| f64::from(phase))
                .unwrap();
            simulation.run(END).unwrap();
            let mesh = simulation.mesh();
            let error = 1.6
                * 1.2
                * mean(mesh, |cell| {
                    Some((mesh.cell_values(cell)[0] - exact(centroid(mesh, cell))).abs())
                });
            // The fan and the shock may each be off by a cell along the disk's width, which makes
            // 0.064. An expansion shock is off by a quarter of the fan's length there, or 0.12.
            println!("{order:?}: {error:.4}");
            assert!(error < 2.0 * H * 0.8, "{error}");
        }
    }
}

/// The flux u³ - u, which is neither convex nor concave.
struct Cubic;

impl Equation<2> for Cubic {
    type State = f64;

    fn flux(&self, u: f64, _: Phase, _: &Face<2>) -> f64 {
        u * u * u - u
    }

    fn wave_speeds(&self, u: f64, _: Phase, _: &Face<2>) -> [f64; 2] {
        [3.0 * u * u - 1.0; 2]
    }
}

#[test]
fn a_shock_passes_the_flux_of_the_exact_riemann_solution_at_any_speed() {
    let values = || (-6..=6).map(|k| 0.25 * f64::from(k));
    for (inner, outer) in values().flat_map(|inner| values().map(move |outer| (inner, outer))) {
        for speed in values() {
            let mut face = Face::new([0.0; 2], [1.0, 0.0]);
            face.speed = speed;
            let sonic = ((1.0 + speed) / 3.0).sqrt();
            let states = [inner, outer, sonic, -sonic]
                .into_iter()
                .filter(|u| (u - inner) * (u - outer) <= 0.0);
            let fluxes = states.map(|u| u * u * u - u - speed * u);
            let exact = fluxes.reduce(if inner < outer { f64::min } else { f64::max }).unwrap();
            let [found, _] = Shock.fluxes(&Cubic, &Jump::new(face, inner, outer));
            assert!(
                (found - exact).abs() < 1e-13,
                "{found} is not {exact}: {inner} to {outer} at {speed}"
            );
        }
    }
}
