//! A new equation and a new interface law: a pool of light liquid amid a heavy one, in shallow
//! water. The pool shrinks and deepens until both liquids press equally on the front.

use ipmm::Flow;
use ipmm::fv::{Boundary, Equation, Face, InterfaceLaw, Jump, Phase, Problem};
use ipmm::mesh::{Background, MovingMesh, Settings, Shape};

/// The depth, and the depth times the velocity.
type Water = [f64; 3];

const GRAVITY: f64 = 9.81;
const DENSITIES: [f64; 2] = [1000.0, 640.0];

fn normal_speed([depth, x, y]: Water, face: &Face<2>) -> f64 {
    (x * face.normal[0] + y * face.normal[1]) / depth
}

struct ShallowWater;

impl Equation<2> for ShallowWater {
    type State = Water;

    fn flux(&self, state: Water, _: Phase, face: &Face<2>) -> Water {
        let ([depth, x, y], speed) = (state, normal_speed(state, face));
        let push = face.normal.map(|n| 0.5 * GRAVITY * depth * depth * n);
        [depth * speed, x * speed + push[0], y * speed + push[1]]
    }

    fn wave_speeds(&self, state: Water, _: Phase, face: &Face<2>) -> [f64; 2] {
        [-1.0, 1.0].map(|sign| normal_speed(state, face) + sign * (GRAVITY * state[0]).sqrt())
    }

    fn is_admissible(&self, [depth, ..]: Water, _: Phase) -> bool {
        depth > 0.0
    }

    fn fields(&self) -> Vec<(&'static str, usize)> {
        vec![("depth", 1), ("discharge", 2)]
    }
}

/// A front that no liquid crosses, and on which both push with the same force.
struct Front;

impl Front {
    /// The front's speed and the force on it, from the linearised Riemann problem.
    fn solve(jump: &Jump<Water, 2>) -> (f64, f64) {
        let side = |state: Water, phase: Phase| {
            let (mass, depth) = (DENSITIES[usize::from(phase)] * state[0], state[0]);
            let impedance = mass * (GRAVITY * depth).sqrt();
            (normal_speed(state, &jump.face), 0.5 * GRAVITY * mass * depth, impedance)
        };
        let (u_in, f_in, z_in) = side(jump.inner, jump.inner_phase);
        let (u_out, f_out, z_out) = side(jump.outer, jump.outer_phase);
        let speed = (z_in * u_in + z_out * u_out + f_in - f_out) / (z_in + z_out);
        (speed, f_in + z_in * (u_in - speed))
    }
}

impl InterfaceLaw<ShallowWater, 2> for Front {
    fn velocity(&self, _: &ShallowWater, jump: &Jump<Water, 2>) -> [f64; 2] {
        jump.face.normal.map(|n| n * Self::solve(jump).0)
    }

    fn fluxes(&self, _: &ShallowWater, jump: &Jump<Water, 2>) -> [Water; 2] {
        let [x, y] = jump.face.normal.map(|n| n * Self::solve(jump).1);
        let densities = [jump.inner_phase, jump.outer_phase].map(|p| DENSITIES[usize::from(p)]);
        densities.map(|density| [0.0, x / density, y / density])
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let background = Background::in_box([-3.0; 2], [3.0; 2], 0.15)?;
    let mut settings = Settings::accurate();
    settings.adaptive = false;
    let mesh = MovingMesh::new(&background, &Shape::sphere([0.0; 2], 1.0, 0.15)?, settings)?;
    let still = [1.0, 0.0, 0.0];
    let problem = Problem::new(ShallowWater, Front).with_boundary(move |_| Boundary::Inflow(still));
    let mut simulation = Flow::new(problem).start(mesh, |_, _| still)?;
    simulation.run(4.0)?;

    let depth = simulation.mesh().integrals(1)[0] / simulation.mesh().interface().volume();
    let at_rest = (DENSITIES[0] / DENSITIES[1]).sqrt();
    println!("The pool is {depth:.3} deep; at rest it should be {at_rest:.3}.");
    Ok(())
}
