//! Shock tubes whose diaphragm is the interface, against their exact solutions.
//!
//! The driver is a rectangle, as an interface must be closed. The tube is a strip along its axis,
//! which the waves from the other sides do not reach in time.

use ipmm::Flow;
use ipmm::fv::{Contact, Euler, Problem, StiffenedGas};
use ipmm::mesh::Shape;

use crate::support::{centroid, fluid, mean, mesh, watch};

/// A stiffened gas at rest.
#[derive(Clone, Copy)]
struct Gas {
    gamma: f64,
    stiffness: f64,
    density: f64,
    pressure: f64,
}

impl Gas {
    fn material(&self) -> StiffenedGas {
        StiffenedGas::new(self.gamma, self.stiffness)
    }

    fn sound_speed(&self) -> f64 {
        (self.gamma * (self.pressure + self.stiffness) / self.density).sqrt()
    }

    /// Density, velocity and pressure in a rarefaction that runs left, at `x / t`.
    fn in_fan(&self, speed: f64) -> [f64; 3] {
        let (gamma, c) = (self.gamma, self.sound_speed());
        let velocity = 2.0 / (gamma + 1.0) * (c + speed);
        let thinning = ((velocity - speed) / c).powf(2.0 / (gamma - 1.0));
        [
            self.density * thinning,
            velocity,
            (self.pressure + self.stiffness) * thinning.powf(gamma) - self.stiffness,
        ]
    }

    /// The same behind a shock that runs right at `speed`.
    fn behind_shock(&self, speed: f64) -> [f64; 3] {
        let velocity = 2.0 / (self.gamma + 1.0) * (speed - self.sound_speed().powi(2) / speed);
        [
            self.density * speed / (speed - velocity),
            velocity,
            self.pressure + self.density * speed * velocity,
        ]
    }
}

/// The speeds of the fan's tail and of the shock, by bisection on the second.
fn waves(left: Gas, right: Gas) -> (f64, f64) {
    let tail = |shock| 0.5 * (left.gamma + 1.0) * right.behind_shock(shock)[1] - left.sound_speed();
    let (mut slow, mut fast) = (right.sound_speed(), 3.0 * right.sound_speed());
    for _ in 0..60 {
        let shock = 0.5 * (slow + fast);
        *if left.in_fan(tail(shock))[2] > right.behind_shock(shock)[2] {
            &mut slow
        } else {
            &mut fast
        } = shock;
    }
    (tail(slow), slow)
}

/// The errors of a run, as shares of the driver's density and pressure and the contact's speed.
#[derive(Debug)]
struct Errors {
    /// Of density, velocity and pressure along the tube.
    mean: [f64; 3],
    /// The same half way between the contact and the shock.
    plateau: [f64; 3],
    /// Of the contact's position, in edge lengths.
    contact: f64,
}

fn check(name: &str, left: Gas, right: Gas, end: f64) {
    let [coarse, fine] = [0.04, 0.02].map(|h| run(left, right, end, h));
    println!("{name}: {coarse:.4?}\n{name}: {fine:.4?}");
    // With a shock the order is one at best.
    assert!((0..3).all(|i| fine.mean[i] < 0.65 * coarse.mean[i] && fine.plateau[i] < 0.01));
    assert!(fine.contact < 0.1);
}

fn run(left: Gas, right: Gas, end: f64, h: f64) -> Errors {
    let (tail, shock) = waves(left, right);
    let star = right.behind_shock(shock);
    let exact = |speed: f64| match speed {
        _ if speed < star[1] => left.in_fan(speed.clamp(-left.sound_speed(), tail)),
        _ if speed < shock => star,
        _ => [right.density, 0.0, right.pressure],
    };
    let driver =
        Shape::polygon(&[[0.0, -0.35], [0.0, 0.35], [-0.55, 0.35], [-0.55, -0.35]]).unwrap();
    let mesh = mesh([[-0.8, -0.6], [0.45, 0.6]], h, &driver.remeshed(h).unwrap());
    let gas = |phase| if phase == 1 { left } else { right };
    let flow =
        Flow::new(Problem::new(Euler::new([right.material(), left.material()]), Contact::new()));
    let at_rest =
        |_, phase| gas(phase).material().state(gas(phase).density, [0.0; 2], gas(phase).pressure);
    let mut simulation = flow.start(mesh, at_rest).unwrap();
    watch(&mut simulation, end, |_| ());

    let mesh = simulation.mesh();
    let in_tube = |[x, y]: [f64; 2]| x > -0.27 && y.abs() < 0.05;
    let error = |i: usize, within: &dyn Fn(f64) -> bool| {
        let error = |cell| {
            let (fluid, x) = (fluid(mesh, cell), centroid(mesh, cell));
            let found = [
                fluid.density,
                fluid.velocity()[0],
                gas(mesh.phase(cell)).material().pressure(fluid),
            ];
            (in_tube(x) && within(x[0])).then(|| (found[i] - exact(x[0] / end)[i]).abs())
        };
        mean(mesh, error) / [left.density, star[1], left.pressure][i]
    };
    let on_plateau = |x: f64| (x - 0.5 * (star[1] + shock) * end).abs() < h;
    let diaphragm = mesh.interface().points().iter().filter(|&&point| in_tube(point));
    let offset =
        diaphragm.map(|point| (point[0] - star[1] * end).abs() / h).reduce(f64::max).unwrap();
    let over = |within| [0, 1, 2].map(|i| error(i, within));
    Errors { mean: over(&|_| true), plateau: over(&on_plateau), contact: offset }
}

#[test]
fn sods_tube() {
    let left = Gas { gamma: 1.4, stiffness: 0.0, density: 1.0, pressure: 1.0 };
    let right = Gas { density: 0.125, pressure: 0.1, ..left };
    check("Sod", left, right, 0.2);
    let star = right.behind_shock(waves(left, right).1);
    assert!((star[1] - 0.92745).abs() < 1e-5 && (star[2] - 0.30313).abs() < 1e-5);
}

#[test]
fn gas_drives_a_shock_into_water() {
    let gas = Gas { gamma: 1.4, stiffness: 0.0, density: 1250.0, pressure: 1e9 };
    let water = Gas { gamma: 4.4, stiffness: 6e8, density: 1000.0, pressure: 1e5 };
    check("gas and water", gas, water, 1.3e-4);
}
