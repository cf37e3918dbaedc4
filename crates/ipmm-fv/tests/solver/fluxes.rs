//! Riemann solvers against published solutions and the jump conditions.

use approx::assert_relative_eq;
use ipmm_fv::{
    Burgers, Contact, Equation, Euler, Face, InterfaceLaw, Jump, Shock, State, StiffenedGas,
};

const AIR: StiffenedGas = StiffenedGas::ideal(1.4);
const NORMAL: [f64; 2] = [0.6, 0.8];

fn along_normal(gas: StiffenedGas, [density, speed, pressure]: [f64; 3]) -> ipmm_fv::Fluid<2> {
    gas.state(density, NORMAL.map(|n| n * speed), pressure)
}

fn normal_part([x, y]: [f64; 2]) -> f64 {
    x * NORMAL[0] + y * NORMAL[1]
}

/// The five problems of Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, chapter 4.
#[test]
fn contact_finds_the_star_states_of_toros_problems() {
    for (left, right, pressure, speed) in [
        ([1.0, 0.0, 1.0], [0.125, 0.0, 0.1], 0.30313, 0.92745),
        ([1.0, -2.0, 0.4], [1.0, 2.0, 0.4], 0.00189, 0.0),
        ([1.0, 0.0, 1000.0], [1.0, 0.0, 0.01], 460.894, 19.5975),
        ([1.0, 0.0, 0.01], [1.0, 0.0, 100.0], 46.0950, -6.19633),
        ([5.99924, 19.5975, 460.894], [5.99242, -6.19633, 46.0950], 1691.64, 8.68975),
    ] {
        let euler = Euler::new([AIR; 2]);
        let jump = Jump::new(
            Face::new([0.0; 2], NORMAL),
            along_normal(AIR, left),
            along_normal(AIR, right),
        );
        let [inner, outer] = Contact::new().fluxes(&euler, &jump);
        assert_eq!((inner, inner.density), (outer, 0.0));
        assert_relative_eq!(
            normal_part(inner.momentum),
            pressure,
            epsilon = 1e-5,
            max_relative = 1e-5
        );
        let velocity = Contact::new().velocity(&euler, &jump);
        assert_relative_eq!(normal_part(velocity), speed, epsilon = 1e-5, max_relative = 1e-5);
    }
}

#[test]
fn fluids_that_part_into_a_vacuum_feel_no_pressure() {
    let [inner, outer] = [-9.0, 9.0].map(|speed| along_normal(AIR, [1.0, speed, 1.0]));
    let jump = Jump::new(Face::new([0.0; 2], NORMAL), inner, outer);
    let [flux, _] = Contact::new().fluxes(&Euler::new([AIR; 2]), &jump);
    assert!((0.0..1e-12).contains(&normal_part(flux.momentum)));
}

#[test]
fn steady_evaporation_under_tension_makes_no_waves() {
    let (liquid, tension, curvature, speed) = (StiffenedGas::new(4.4, 50.0), 0.3, 2.0, 0.2);
    for mass_flux in [0.1, -0.1] {
        let [speed_in, speed_out] = [10.0, 0.5].map(|density| speed + mass_flux / density);
        let pressure_in = 1.0 + tension * curvature + mass_flux * (speed_out - speed_in);
        let (inner, outer) = (
            along_normal(liquid, [10.0, speed_in, pressure_in]),
            along_normal(AIR, [0.5, speed_out, 1.0]),
        );
        let mut jump = Jump::new(Face::new([0.0; 2], NORMAL), inner, outer);
        (jump.curvature, jump.face.speed) = (curvature, speed);
        let (euler, law) = (
            Euler::new([AIR, liquid]),
            Contact::new().with_surface_tension(tension).with_mass_flux(mass_flux),
        );
        assert_relative_eq!(normal_part(law.velocity(&euler, &jump)), speed, epsilon = 1e-13);

        // Each side's mass and momentum flux is that of its own state; the energy's is the donor's.
        for (flux, (state, phase)) in
            law.fluxes(&euler, &jump).into_iter().zip([(inner, 1), (outer, 0)])
        {
            let own = euler.flux(state, phase, &jump.face);
            for i in 0..if (phase == 1) == (mass_flux > 0.0) { 4 } else { 3 } {
                assert_relative_eq!(
                    flux.component(i),
                    own.component(i) - speed * state.component(i),
                    epsilon = 1e-12
                );
            }
        }
    }
}

#[test]
fn hllc_keeps_a_contact_that_moves_with_the_face() {
    let mut face = Face::new([0.0; 2], NORMAL);
    face.speed = 0.7;
    let [left, right] = [1.0, 0.01].map(|density| along_normal(AIR, [density, 0.7, 2.0]));
    let flux = Euler::new([AIR]).numerical_flux(left, right, 0, &face);
    assert_relative_eq!(flux.density, 0.0, epsilon = 1e-14);
    assert_relative_eq!(normal_part(flux.momentum), 2.0, epsilon = 1e-14);
    assert_relative_eq!(flux.energy, 1.4, epsilon = 1e-14);
}

#[test]
fn a_wall_pushes_like_the_mirrored_flow() {
    let (euler, face) = (Euler::new([StiffenedGas::new(2.0, 3.0); 2]), Face::new([0.0; 2], NORMAL));
    for speed in [-1.5, 0.0, 4.0] {
        let [state, mirrored] =
            [speed, -speed].map(|speed| along_normal(euler.material(0), [2.0, speed, 1.0]));
        let [exact, _] = Contact::new().fluxes(&euler, &Jump::new(face, state, mirrored));
        assert_relative_eq!(
            euler.wall_flux(state, 0, &face).momentum[1],
            exact.momentum[1],
            epsilon = 1e-12
        );
    }
}

#[test]
fn burgers_has_godunovs_flux_and_the_mean_for_its_shock_speed() {
    let (burgers, face) = (Burgers::new(NORMAL), Face::new([0.0; 2], NORMAL));
    for (left, right, flux) in
        [(-1.0, 2.0, 0.0), (2.0, -1.0, 2.0), (1.0, -2.0, 2.0), (1.0, 2.0, 0.5)]
    {
        assert_relative_eq!(burgers.numerical_flux(left, right, 0, &face), flux);
    }
    for (inner, outer, speed) in [(3.0, 1.0, 2.0), (3.0, 3.0, 3.0), (0.0, 0.0, 0.0)] {
        assert_relative_eq!(
            normal_part(Shock.velocity(&burgers, &Jump::new(face, inner, outer))),
            speed
        );
    }
}
