//! The solver's scenarios, on coarse meshes.

use ipmm_scenarios::{AnyCase, Case, Error, Method, Options, find};
use std::collections::HashMap;

/// The scenario's figures at its end, with `steps`.
fn run(name: &str, h: f64, adjust: impl Fn(&mut Options)) -> HashMap<&'static str, f64> {
    fn finish<const D: usize>(mut case: Case<D>) -> HashMap<&'static str, f64> {
        case.simulation.run(case.end).unwrap();
        assert!(case.simulation.mesh().validate().is_valid());
        case.measure()
            .into_iter()
            .chain([("steps", case.simulation.progress().steps as f64)])
            .collect()
    }
    let mut options = Options::default();
    options.h = Some(h);
    adjust(&mut options);
    match find(name).unwrap().build(&options).unwrap() {
        AnyCase::D2(case) => finish(case),
        AnyCase::D3(case) => finish(case),
    }
}

#[test]
fn tracking_keeps_the_initial_error_and_beats_the_paper() {
    for (name, h, paper) in
        [("sliced-disk", 0.52, 4.8e-2), ("sliced-disk", 0.23, 8.1e-3), ("sliced-sphere", 1.3, 0.26)]
    {
        let figures = run(name, h, |_| ());
        assert!(
            figures["l1_error"] <= f64::min(paper, 1.1 * figures["l1_error_initial"]),
            "{figures:?}"
        );
    }
}

#[test]
fn the_initial_error_is_the_area_of_the_circles_segments() {
    // An arc of angle a in n chords loses n (a/n - sin(a/n)) / 2.
    let arc = std::f64::consts::TAU - 2.0 * (1.0f64 / 6.0).asin();
    let chords = (arc / 0.26).round();
    let exact = 0.5 * (arc - chords * (arc / chords).sin());
    assert!((run("sliced-disk", 0.52, |_| ())["l1_error_initial"] - exact).abs() < 1e-12);
}

#[test]
fn untracked_at_first_order_the_disk_smears_as_in_the_paper() {
    let figures = run("sliced-disk", 0.52, |options| {
        (options.untracked, options.method, options.dt) = (true, Method::Paper, Some(2e-3))
    });
    assert!((figures["l1_error"] / 3.1 - 1.0).abs() < 0.15, "{figures:?}");
}

#[test]
fn of_two_disks_only_the_untracked_one_smears() {
    let [one, two] = [
        run("sliced-disk", 0.3, |options| options.untracked = true),
        run("two-disks", 0.3, |_| ()),
    ];
    assert!((two["l1_error"] / one["l1_error"] - 1.0).abs() < 0.05, "{one:?} {two:?}");
}

#[test]
fn slivers_do_not_set_the_time_step() {
    let tracked = run("sliced-sphere", 0.59, |options| options.interface_h = Some(0.59));
    let untracked = run("sliced-sphere", 0.59, |options| options.untracked = true);
    assert!(tracked["steps"] <= 3.0 * untracked["steps"]);
}

#[test]
fn the_droplet_is_stretched_again_after_one_period() {
    let figures = run("droplet", 0.2, |_| ());
    assert!(
        (figures["deformation"] - 1.0).abs() < 0.1 && figures["mass_drift"].abs() < 1e-12,
        "{figures:?}"
    );
}

#[test]
fn the_shocked_bubble_gets_a_dent_upstream() {
    let mut options = Options::default();
    options.h = Some(0.16);
    let Ok(AnyCase::D2(mut case)) = find("shock-bubble").unwrap().build(&options) else {
        panic!("it is in 2D")
    };
    case.simulation.run(case.end).unwrap();
    let points = case.simulation.mesh().interface().points();
    let upstream = |reach: f64| {
        points.iter().filter(|p| p[1].abs() < reach).map(|p| p[0]).fold(f64::MAX, f64::min)
    };
    assert!(upstream(0.15) > upstream(2.0) + 0.3);
    assert!(case.measure()[0].1.abs() < 1e-12);

    options.untracked = true;
    assert!(matches!(find("shock-bubble").unwrap().build(&options), Err(Error::NeedsInterface)));
}
