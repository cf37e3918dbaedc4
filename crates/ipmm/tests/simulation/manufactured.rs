//! The implicit solvers on solutions with a kink and a jump across a moving interface, whose sources follow from them.
//!
//! The solutions are functions in space. A planar one does not depend on z, and an axisymmetric mesh is the plane z = 0.

use std::array::from_fn;

use ipmm::fem::{Conductor, FlowBoundary, Heat, HeatBoundary, NavierStokes, ViscousFluid};
use ipmm::mesh::{Background, MovingMesh, Phase, Shape};
use ipmm::{Implicit, Simulation};
use ipmm_geometry::{Direction, Vector};

const END: f64 = 0.5;
/// By phase: density and viscosity, or heat capacity and conductivity.
const MATERIALS: [[f64; 2]; 2] = [[1.0, 0.1], [5.0, 0.5]];
const TENSION: f64 = 0.05;
/// Second order, less what differs between two unstructured meshes.
const SECOND: f64 = 1.8;
/// What theory promises of the pressure: on a moving mesh it has the stages' order in time, which is one. On a surface of
/// arbitrary triangles the force of tension is of first order too (Gross and Reusken 2007).
const FIRST: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Geometry {
    Planar,
    Axisymmetric,
    Spatial,
}
use Geometry::{Axisymmetric, Planar, Spatial};

type Exact<'a, const W: usize> = &'a dyn Fn(Vector<3>, f64, Phase) -> Vector<W>;

fn in_space<const D: usize>(x: [f64; D]) -> Vector<3> {
    Vector::from(from_fn(|axis| x.get(axis).copied().unwrap_or(0.0)))
}

/// The time derivative, the gradient and the Laplacian, by differences that are good to 1e-6.
fn derivatives<const W: usize>(
    f: Exact<W>,
    x: Vector<3>,
    t: f64,
    phase: Phase,
) -> (Vector<W>, [Vector<W>; 3], Vector<W>) {
    const STEP: f64 = 1e-4;
    let around = [0, 1, 2].map(|k| [STEP, -STEP].map(|by| f(x + Vector::along(k) * by, t, phase)));
    (
        (f(x, t + STEP, phase) - f(x, t - STEP, phase)) / (2.0 * STEP),
        around.map(|[ahead, behind]| (ahead - behind) / (2.0 * STEP)),
        (around.as_flattened().iter().sum::<Vector<W>>() - f(x, t, phase) * 6.0) / (STEP * STEP),
    )
}

fn radius(t: f64) -> f64 {
    0.4 + 0.1 * (3.0 * t).sin()
}

impl Geometry {
    /// The number of directions in which a ball is curved.
    fn curved(self) -> f64 {
        if self == Planar { 1.0 } else { 2.0 }
    }

    fn arm(self, x: Vector<3>, centre: Vector<3>) -> Vector<3> {
        Vector::from([x[0], x[1], if self == Planar { 0.0 } else { x[2] }]) - centre
    }

    fn mesh<const D: usize>(self, h: f64) -> MovingMesh<D> {
        let (side, mut settings) =
            (if self == Spatial { 0.75 } else { 1.0 }, Implicit::<D>::settings());
        settings.axisymmetric = self == Axisymmetric;
        let min = from_fn(|axis| if axis == 1 && settings.axisymmetric { 0.0 } else { -side });
        MovingMesh::new(
            &Background::walled_box(min, [side; D], h).unwrap(),
            &Shape::sphere([0.0; D], 0.4, h).unwrap(),
            settings,
        )
        .unwrap()
    }

    fn centre(self, t: f64) -> Vector<3> {
        Vector::from([0.15 * (3.0 * t).sin(), if self == Planar { 0.3 * t * t } else { 0.0 }, 0.0])
    }

    /// A drop that goes to and fro. In the plane it swerves and spins, and in space it has a vortex ring on either side.
    /// Where it spins the shear stress is continuous, so the velocity has a kink.
    fn velocity(self, x: Vector<3>, t: f64, phase: Phase) -> Vector<3> {
        let (arm, swing) = (self.arm(x, self.centre(t)), (3.0 * t).cos());
        let level = arm.norm_squared() - 0.16;
        let twist = 0.1 * swing * level / MATERIALS[usize::from(phase)][1];
        let (along, across) = (Vector::along(0), Vector::from([0.0, arm[1], arm[2]]));
        let own = match self {
            Planar => {
                Vector::from([-arm[1], arm[0], 0.0]) * (0.5 + twist) + Vector::along(1) * (0.6 * t)
            }
            Axisymmetric | Spatial => {
                (along * (level + 3.0 * across.norm_squared()) - across * (3.0 * arm[0]))
                    * (0.05 * swing * level * level)
            }
        };
        let spin = if self == Spatial {
            Vector::from([0.0, -arm[2], arm[1]]) * twist
        } else {
            Vector::zeros()
        };
        along * (0.45 * swing) + own + spin
    }

    fn pressure(self, x: Vector<3>, phase: Phase) -> f64 {
        x[0].sin() + f64::from(phase) * TENSION * self.curved() / 0.4
    }

    fn drop<const D: usize>(self, h: f64) -> Simulation<D> {
        let velocity =
            move |x, t, phase| from_fn(|axis| self.velocity(in_space::<D>(x), t, phase)[axis]);
        let force = move |x: [f64; D], t, phase| {
            let (rate, gradient, laplacian) =
                derivatives(&|x, t, phase| self.velocity(x, t, phase), in_space(x), t, phase);
            let (u, [density, viscosity]) =
                (self.velocity(in_space(x), t, phase), MATERIALS[usize::from(phase)]);
            let force = (0..3).fold(rate, |sum, k| sum + gradient[k] * u[k]) * density
                - laplacian * viscosity
                + Vector::along(0) * x[0].cos();
            from_fn(|axis| force[axis])
        };
        let equation = NavierStokes::new(
            MATERIALS.map(|[density, viscosity]| ViscousFluid::new(density, viscosity)),
        )
        .with_surface_tension(TENSION)
        .with_boundary(move |at| FlowBoundary::Velocity(velocity(at.position, at.time, 0)))
        .with_source(force);
        Implicit::new(equation).start(self.mesh(h), |x, phase| velocity(x, 0.0, phase)).unwrap()
    }

    /// A crystal with unit latent heat, whose heat fluxes differ by its speed times the heat that it sets free.
    fn temperature(self, x: Vector<3>, t: f64, phase: Phase) -> Vector<1> {
        let (level, speed) = (
            self.arm(x, Vector::zeros()).norm_squared() - radius(t).powi(2),
            0.3 * (3.0 * t).cos(),
        );
        let ([melt, solid], on_front) = (MATERIALS, -TENSION * self.curved() / radius(t));
        let release = 1.0 + (melt[0] - solid[0]) * on_front;
        let slope =
            if phase == 0 { 1.0 } else { (0.5 * release * speed / radius(t) + melt[1]) / solid[1] };
        Vector::from([slope * level + level * level * (x[0] + t).cos() + on_front])
    }

    fn crystal<const D: usize>(self, h: f64) -> Simulation<D> {
        let heat = move |x, t, phase| {
            let (rate, _, laplacian) =
                derivatives(&|x, t, phase| self.temperature(x, t, phase), in_space(x), t, phase);
            let [capacity, conductivity] = MATERIALS[usize::from(phase)];
            capacity * rate[0] - conductivity * laplacian[0]
        };
        let equation = Heat::new(
            MATERIALS.map(|[capacity, conductivity]| Conductor::new(conductivity, capacity)),
            1.0,
            0.0,
        )
        .with_capillary_length(|_| TENSION)
        .with_boundary(move |at| {
            HeatBoundary::Temperature(self.temperature(in_space(at.position), at.time, 0)[0])
        })
        .with_source(heat);
        Implicit::new(equation)
            .start(self.mesh(h), |x, phase| self.temperature(in_space(x), 0.0, phase).into())
            .unwrap()
    }

    /// A coarse and a fine edge length, each with its number of steps.
    fn resolutions(self) -> [(f64, u32); 2] {
        if self == Spatial { [(0.24, 5), (0.12, 10)] } else { [(0.16, 8), (0.04, 32)] }
    }

    /// Of the root mean square of the errors, by the edges that the interfaces really have.
    fn assert_order<const D: usize>(
        self,
        name: &str,
        runs: &[Simulation<D>; 2],
        errors: &dyn Fn(&Simulation<D>) -> Vec<f64>,
        least: f64,
    ) {
        let [coarse, fine] = runs.each_ref().map(|run| root_mean_square(&errors(run)));
        let [few, many] = runs.each_ref().map(|run| run.mesh().interface().facets().len() as f64);
        let order = (coarse / fine).log(many / few) * (D - 1) as f64;
        println!("{self:?} {name}: {coarse:.2e} to {fine:.2e}, order {order:.2}");
        assert!(order > least, "{self:?} {name}: {coarse:e} to {fine:e} is order {order}");
    }

    fn assert_flow<const D: usize>(self) {
        let runs = self.resolutions().map(|(h, steps)| finished(self.drop::<D>(h), steps));
        self.assert_order(
            "velocity",
            &runs,
            &|run| misses(run, 0, &|x, t, phase| self.velocity(x, t, phase)),
            SECOND,
        );
        // In a closed box the pressure is known up to a constant.
        let pressure = |run: &Simulation<D>| {
            let misses = misses(run, 1, &|x, _, phase| Vector::from([self.pressure(x, phase)]));
            let mean = misses.iter().sum::<f64>() / misses.len() as f64;
            misses.iter().map(|miss| miss - mean).collect()
        };
        self.assert_order("pressure", &runs, &pressure, FIRST);
        for (run, (h, _)) in runs.iter().zip(self.resolutions()) {
            // The corners of a polygon lie so far outside the circle of its area.
            assert!(
                root_mean_square(&distances(run, self.centre(END), 0.4)) < h * h / (12.0 * 0.4)
            );
        }
    }

    fn assert_heat<const D: usize>(self) {
        let runs = self.resolutions().map(|(h, steps)| finished(self.crystal::<D>(h), steps));
        self.assert_order(
            "temperature",
            &runs,
            &|run| misses(run, 0, &|x, t, phase| self.temperature(x, t, phase)),
            SECOND,
        );
        self.assert_order(
            "crystal",
            &runs,
            &|run| distances(run, Vector::zeros(), radius(END)),
            SECOND,
        );
    }
}

fn finished<const D: usize>(simulation: Simulation<D>, steps: u32) -> Simulation<D> {
    let mut simulation = simulation.with_time_step(END / f64::from(steps));
    simulation.run(END).unwrap();
    assert_eq!(simulation.progress().steps, steps.into());
    simulation
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

/// The errors of a field's components at the nodes.
fn misses<const D: usize, const W: usize>(
    run: &Simulation<D>,
    field: usize,
    exact: Exact<W>,
) -> Vec<f64> {
    let nodal = run.nodal().unwrap();
    let rows = nodal.fields[field]
        .values
        .chunks(nodal.fields[field].width)
        .zip(nodal.points.iter().zip(&nodal.phases));
    rows.flat_map(|(row, (&x, &phase))| {
        (0..row.len()).map(move |k| row[k] - exact(in_space(x), END, phase)[k])
    })
    .collect()
}

/// How far the interface's points are from a sphere.
fn distances<const D: usize>(run: &Simulation<D>, centre: Vector<3>, radius: f64) -> Vec<f64> {
    run.mesh()
        .interface()
        .points()
        .iter()
        .map(|&point| (in_space(point) - centre).norm() - radius)
        .collect()
}

#[test]
fn viscous_flow_has_its_orders_at_the_nodes() {
    Planar.assert_flow::<2>();
    Axisymmetric.assert_flow::<2>();
}

#[test]
fn viscous_flow_in_space_has_its_orders_at_the_nodes() {
    Spatial.assert_flow::<3>();
}

#[test]
fn freezing_is_of_second_order_at_the_nodes() {
    Planar.assert_heat::<2>();
    Axisymmetric.assert_heat::<2>();
}

#[test]
fn freezing_in_space_is_of_second_order_at_the_nodes() {
    Spatial.assert_heat::<3>();
}

#[test]
fn both_are_of_second_order_in_time() {
    // On one mesh, differences leave the error in time alone.
    let of_drop = [6, 12, 24].map(|steps| {
        finished(Planar.drop::<2>(0.06), steps).mesh().interface().volume_centroid()[0]
    });
    let of_crystal = [6, 12, 24]
        .map(|steps| finished(Planar.crystal::<2>(0.06), steps).mesh().interface().volume());
    for [long, half, short] in [of_drop, of_crystal] {
        let order = ((long - half) / (half - short)).abs().log2();
        println!("order {order:.2} in time");
        assert!(order > SECOND, "{long}, {half} and {short} are order {order}");
    }
}
