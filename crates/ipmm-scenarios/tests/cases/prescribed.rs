//! The cases with a given velocity, against their exact ends.

use std::collections::HashMap;
use std::f64::consts::{PI, SQRT_2, TAU};

use ipmm_scenarios::{AnyCase, Case, Method, Options, find};

fn run(name: &str, change: impl FnOnce(&mut Options)) -> HashMap<&'static str, f64> {
    fn finish<const D: usize>(mut case: Case<D>) -> HashMap<&'static str, f64> {
        let start = case.simulation.mesh().validate();
        for frame in 1..=6 {
            case.simulation.run(case.end * f64::from(frame) / 6.0).unwrap();
            assert_eq!(case.simulation.mesh().validate(), start);
        }
        assert!(start.is_valid());
        let mut figures: HashMap<_, _> = case.measure().into_iter().collect();
        figures.insert("deviation", figures["deviation_max"].max(-figures["deviation_min"]));
        figures.insert("measure", case.simulation.progress().interface_measure_max);

        figures
    }
    let mut options = Options::default();
    change(&mut options);
    match find(name).unwrap().build(&options).unwrap() {
        AnyCase::D2(case) => finish(case),
        AnyCase::D3(case) => finish(case),
    }
}

#[test]
fn the_star_reaches_its_exact_length_with_either_method() {
    for method in [Method::Accurate, Method::Paper] {
        let figures = run("star2d", |options| (options.full, options.method) = (true, method));
        assert!((figures["measure"] - 5.233).abs() < 0.015, "{figures:?}");
    }
}

#[test]
fn the_planar_vortex_converges_at_second_order() {
    let [coarse, fine] = [0.027, 0.0135].map(|h| run("vortex2d", |options| options.h = Some(h)));
    assert!(coarse["shape_error"] > 3.0 * fine["shape_error"], "{coarse:?} {fine:?}");
    // At a quarter of the paper's resolution, a thirtieth of its deviation.
    assert!(fine["deviation"] < 1e-4, "{fine:?}");
    assert!((fine["volume_drift"] / fine["volume_error_initial"]).abs() < 0.05, "{fine:?}");
    // The correction leaves a shift of 1e-4 edges. Simpson's rule misses (k l)⁴/2880 of the flux, with
    // the wave number k = 2√2π, edges of up to 1.5 times 0.0085, and a mean speed of at most 2/π.
    let (pending, flux) = (1e-4 * 0.0085 * TAU * 0.15, fine["measure"] * 8.0 * 2.0 / PI);
    let missed = flux * (SQRT_2 * TAU * 1.5 * 0.0085).powi(4) / 2880.0;
    assert!(fine["volume_drift"].abs() * PI * 0.15 * 0.15 < pending + missed, "{fine:?}");
}

#[test]
fn the_spatial_flows_beat_the_paper_at_half_its_resolution() {
    for name in ["vortex3d", "enright3d"] {
        let figures =
            run(name, |options| (options.h, options.interface_h) = (Some(0.1), Some(0.032)));
        // What wears off is a rim that the finest edges, of 0.4 lengths, span: half of that deep.
        assert!(figures["deviation"] < 0.2 * 0.032, "{figures:?}");
        assert!(figures["volume_drift"].abs() < 1e-3, "{figures:?}");
    }
}

#[test]
fn the_slotted_disk_ends_as_it_began() {
    let figures = run("zalesak2d", |_| {});
    assert!(figures["shape_error"] <= 1.05 * figures["shape_error_initial"], "{figures:?}");
    assert!(figures["deviation"] < 1e-7, "{figures:?}");
}
