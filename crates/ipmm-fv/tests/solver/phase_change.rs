//! The Riemann solver between liquid and vapour, against its conditions and a search of all states.

use approx::assert_relative_eq;
use ipmm_fv::{EquationOfState, PhaseBoundary, VanDerWaals};

/// Numbers in [0, 1) from a linear congruence.
fn draw(seed: &mut u64) -> f64 {
    *seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*seed >> 11) as f64 / (1_u64 << 53) as f64
}

struct Case {
    temperature: f64,
    kinetic: f64,
    excess: f64,
    densities: [f64; 2],
    speeds: [f64; 2],
}

impl Case {
    fn draw(seed: &mut u64) -> Self {
        let temperature = 0.7 + 0.28 * draw(seed);
        let [liquid, vapour] = VanDerWaals::new(temperature).branches();
        Self {
            temperature,
            kinetic: 5.0 * (draw(seed) - 0.1).max(0.0),
            excess: 0.1 * (draw(seed) - 0.5),
            densities: [liquid[0] + 0.7 * draw(seed), vapour[1] * (0.1 + 0.9 * draw(seed))],
            speeds: [draw(seed) - 0.5, draw(seed) - 0.5],
        }
    }

    fn pressure(&self, density: f64) -> f64 {
        8.0 * self.temperature * density / (3.0 - density) - 3.0 * density * density
    }

    /// From Helmholtz's energy.
    fn gibbs(&self, density: f64) -> f64 {
        -8.0 / 3.0 * self.temperature * (3.0 / density - 1.0).ln() - 3.0 * density
            + self.pressure(density) / density
    }

    /// Of momentum and of the kinetic relation, and the entropy that is made.
    fn misfits(&self, [liquid, vapour]: [f64; 2], speeds: [f64; 2], j: f64) -> ([f64; 2], f64) {
        let force = self.gibbs(liquid) - self.gibbs(vapour)
            + 0.5 * j * j * (liquid.powi(-2) - vapour.powi(-2));
        let momentum = j * (speeds[1] - speeds[0]) + self.pressure(vapour) - self.pressure(liquid)
            + self.excess;
        ([momentum, force - self.kinetic * j], j * force)
    }

    /// The change of speed and the last mass flux of the waves to a density, by the hull of a polygon of the pressure.
    fn waves(&self, side: usize, density: f64) -> [f64; 2] {
        const PIECES: usize = 60;
        let volume = |k: usize| {
            (density / self.densities[side]).powf(-(k as f64) / PIECES as f64)
                / self.densities[side]
        };
        let flux = |a: usize, b: usize| {
            ((self.pressure(1.0 / volume(b)) - self.pressure(1.0 / volume(a)))
                / (volume(a) - volume(b)))
            .sqrt()
        };
        let (mut at, mut change, mut last) = (0, 0.0, 0.0);
        while at < PIECES {
            let next =
                (at + 1..=PIECES).max_by(|&a, &b| flux(at, a).total_cmp(&flux(at, b))).unwrap();
            last = flux(at, next);
            (at, change) = (next, change + last * (volume(at) - volume(next)));
        }
        [change, last]
    }

    /// Whether both misfits change their signs in a cell of a grid where the flow is clearly subsonic.
    fn seems_solvable(&self) -> bool {
        const STEPS: usize = 40;
        let (fluid, inner) = (VanDerWaals::new(self.temperature), 1..STEPS);
        let [liquids, vapours] = [0, 1].map(|side| {
            let [low, high] = fluid.branches()[side];
            let densities = inner
                .clone()
                .map(|k| low + (high - low) * (k as f64 / STEPS as f64).powi(2 - side as i32));
            densities.map(|density| (density, self.waves(side, density))).collect::<Vec<_>>()
        });
        let at = |(liquid, of_liquid): (f64, [f64; 2]), (vapour, of_vapour): (f64, [f64; 2])| {
            let speeds = [self.speeds[0] - of_liquid[0], self.speeds[1] + of_vapour[0]];
            let j = (speeds[1] - speeds[0]) / (1.0 / vapour - 1.0 / liquid);
            (j.abs() < 0.7 * of_liquid[1].min(of_vapour[1]))
                .then(|| self.misfits([liquid, vapour], speeds, j).0)
        };
        let surrounds_zero = |corners: [Option<[f64; 2]>; 3]| {
            let [Some(a), Some(b), Some(c)] = corners else { return false };
            let turns = [[a, b], [b, c], [c, a]].map(|[p, q]| p[0] * q[1] > p[1] * q[0]);
            turns == [turns[0]; 3]
        };
        liquids.windows(2).any(|l| {
            vapours.windows(2).any(|v| {
                (0..2).any(|k| surrounds_zero([at(l[k], v[k]), at(l[0], v[1]), at(l[1], v[0])]))
            })
        })
    }
}

#[test]
fn the_jump_conditions_hold_the_entropy_grows_and_no_solution_is_missed() {
    let (mut seed, mut solved, mut searched) = (1, 0, 0);
    while solved < 100_000 {
        let case = Case::draw(&mut seed);
        let law = PhaseBoundary::new(case.kinetic).with_surface_tension(1.0);
        let Some(star) = law.solve(
            &VanDerWaals::new(case.temperature),
            case.densities,
            case.speeds,
            case.excess,
        ) else {
            searched += 1;
            assert!(searched > 40 || !case.seems_solvable(), "seed {seed}");
            continue;
        };
        solved += 1;
        let (misfits, entropy) = case.misfits(star.densities, star.speeds, star.mass_flux);
        let masses =
            [0, 1].map(|k| star.densities[k] * (star.speeds[k] - star.speed) - star.mass_flux);
        assert!(
            misfits.iter().chain(&masses).all(|misfit| misfit.abs() < 1e-10) && entropy > -1e-10,
            "seed {seed}"
        );
        // The polygon's error is that of its first piece beside the spinodal, where the sound speed is a root.
        for side in (0..2).filter(|_| solved % 500 == 0) {
            let change = [case.speeds[0] - star.speeds[0], star.speeds[1] - case.speeds[1]][side];
            assert_relative_eq!(
                change,
                case.waves(side, star.densities[side])[0],
                max_relative = 2e-3
            );
        }
    }
    assert!(searched > 40);
}

#[test]
fn saturated_states_are_at_rest_and_a_relation_of_ones_own_is_obeyed() {
    let fluid = VanDerWaals::new(0.85);
    let star =
        PhaseBoundary::new(1.0).solve(&fluid, [1.807_140_3, 0.319_73], [0.0; 2], 0.0).unwrap();
    assert!(star.speed.abs() < 1e-6 && star.mass_flux.abs() < 1e-6);

    let star = PhaseBoundary::with_kinetic_relation(|j| 50.0 * j * j * j)
        .solve(&fluid, [1.85, 0.25], [0.0; 2], 0.0)
        .unwrap();
    let case = Case {
        temperature: 0.85,
        kinetic: 50.0 * star.mass_flux.powi(2),
        excess: 0.0,
        densities: [0.0; 2],
        speeds: [0.0; 2],
    };
    assert!(
        case.misfits(star.densities, star.speeds, star.mass_flux)
            .0
            .iter()
            .all(|misfit| misfit.abs() < 1e-10)
    );
}
