//! Viscous flow and melting, from case files.

use std::f64::consts::PI;

use crate::restart::assert_same_results;
use crate::support::{Folder, assert_close, edited};

const DROP: &str = r#"
domain = { min = [-1, 0], max = [1, 1], h = 0.2 }
interface = { shape = "circle", centre = [0, 0], radius = 0.5, h = 0.07 }
solver = { equation = "navier-stokes", surface_tension = 1 }
phase.0 = { density = 1, viscosity = 0.1 }
phase.1 = { density = 1, viscosity = 0.1 }
boundary = { default = "slip" }
time = { end = 10 }
"#;

/// Neumann's solution from t = 0.05, in which the front is at 0.92957 √t.
const FREEZING: &str = r#"
domain = { min = [0, 0], max = [1, 0.15], h = 0.05 }
interface = { level_set = "x - 0.9295718*sqrt(0.05)", h = 0.05 }
solver = { equation = "heat", latent_heat = 2, melting_temperature = 273 }
phase.0 = { conductivity = 1, heat_capacity = 1, temperature = 273 }
phase.1 = { conductivity = 1, heat_capacity = 1, temperature = "272 + erf(x / sqrt(0.2)) / (1 - erfc(0.4647859))" }
boundary = { x_min = { temperature = 272 } }
time = { end = 0.2 }
"#;

fn assert_volume_is_kept(folder: &Folder) {
    assert_close(folder.last("volume"), folder.column("volume")[0], 1e-10);
}

#[test]
fn a_drop_on_a_wall_becomes_the_cap_of_its_contact_angle() {
    let folder = Folder::new();
    for (angle, is_round) in [(60.0, false), (120.0, true)] {
        let domain = format!("h = 0.2, axisymmetric = {is_round} }}");
        let mut case = edited(
            DROP,
            &[("= 1 }", &format!("= 1, contact_angle = {angle} }}")), ("h = 0.2 }", &domain)],
        );
        if is_round {
            case = edited(&case, &[("[-1, 0]", "[0, 0]")]);
        }
        let mesh = folder.run::<2>(&case);
        let (volume, (sin, cos)) = (mesh.interface().volume(), f64::to_radians(angle).sin_cos());
        let radius = match is_round {
            true => (3.0 * volume / (PI * (1.0 - cos).powi(2) * (2.0 + cos))).cbrt(),
            false => (volume / (f64::to_radians(angle) - sin * cos)).sqrt(),
        };
        // A polygon's corners lie outside the circle of its area by h² / 12 r. On the axis its tip lies further out, by a
        // logarithm of r / h.
        for point in mesh.interface().points().iter().filter(|point| !is_round || point[1] > 0.0) {
            let [along, up] = if is_round { [point[1], point[0]] } else { *point };
            assert!(
                (along.hypot(up + radius * cos) - radius).abs() < 1e-2 * radius * (1.0 - cos),
                "{point:?}"
            );
        }
        assert_volume_is_kept(&folder);
    }
}

#[test]
fn a_bubble_in_space_comes_to_rest() {
    let folder = Folder::new();
    folder.run::<3>(&edited(
        DROP,
        &[
            ("[-1, 0], max = [1, 1], h = 0.2", "[0, 0, 0], max = [1, 1, 1], h = 0.35"),
            (
                "\"circle\", centre = [0, 0], radius = 0.5, h = 0.07",
                "\"sphere\", centre = [0, 0, 0], radius = 0.5, h = 0.2",
            ),
            (
                "phase.1 = { density = 1, viscosity = 0.1",
                "phase.1 = { density = 0.001, viscosity = 0.01",
            ),
        ],
    ));
    let speeds = folder.column("phase1_velocity_z");
    // The slowest mode decays as exp(-20 ν t / r²), which is far more.
    assert!(
        speeds[speeds.len() - 1].abs()
            < 1e-3 * speeds.iter().fold(0.0, |most, v| v.abs().max(most))
    );
    assert_volume_is_kept(&folder);
}

#[test]
fn flow_through_a_pipe_of_two_fluids_is_exact() {
    // The shear stress is -4 y, whatever the viscosity.
    let profile = "[\"if(y < 0.5, 1.5 + 20*(0.25 - y^2), 2*(1 - y^2))\", 0]";
    let folder = Folder::new();
    folder.run::<2>(&edited(
        DROP,
        &[
            ("h = 0.2 }", "h = 0.2, axisymmetric = true }"),
            (
                "shape = \"circle\", centre = [0, 0], radius = 0.5, h = 0.07",
                "level_set = \"y - 0.5\", h = 0.2",
            ),
            ("surface_tension = 1", "gravity = [0, 0]"),
            ("viscosity = 0.1 }", &format!("viscosity = 1, velocity = {profile} }}")),
            ("viscosity = 0.1 }", &format!("viscosity = 0.1, velocity = {profile} }}")),
            (
                "default = \"slip\"",
                &format!("x_min = {{ velocity = {profile} }}, x_max = \"outflow\""),
            ),
            ("end = 10", "end = 0.5"),
        ],
    ));
    assert_close(folder.last("phase1_velocity_x"), 4.0, 1e-6);
    assert_close(folder.last("phase0_velocity_x"), 0.75, 1e-6);
}

#[test]
fn a_bubble_rises_as_in_the_benchmark_and_resumes_to_the_bit() {
    let folder = Folder::new();
    let half = [
        ("[1.0, 2.0]", "[0.5, 2.0]"),
        ("h = 0.02", "h = 0.03"),
        ("frames = 13", "frames = 4\npictures = false"),
    ];
    folder.write("half.toml", edited(&folder.succeeds("init rising-bubble"), &half));
    folder.succeeds("run half.toml --out o --threads 1");
    // Hysing et al. The error at twice the benchmark's edges may be four times its 8e-4.
    assert_close(folder.last("centroid_y"), 1.0817, 3e-3);
    assert_close(folder.column("phase1_velocity_y").into_iter().fold(0.0, f64::max), 0.2417, 5e-3);
    assert_volume_is_kept(&folder);

    folder.succeeds("run half.toml --out part --until 1 --frames 2 --threads 2");
    folder.succeeds("resume part --until 3");
    assert_eq!(
        folder.column("volume").len(),
        String::from_utf8(folder.read("part/history.csv")).unwrap().lines().count() - 1
    );
    assert_same_results(&folder, ["o", "part"]);
}

#[test]
fn a_thread_pinches_off_and_drops_merge_with_their_volume() {
    let folder = Folder::new();
    let thread = [("0.005*", "0.3*"), ("h = 0.07", "h = 0.2"), ("end = 22.0", "end = 8.0")];
    folder.run::<2>(&edited(&folder.succeeds("init liquid-thread"), &thread));
    assert!(folder.last("bodies") >= 2.0);
    assert_volume_is_kept(&folder);

    let circle =
        |x| format!("{{ shape = \"circle\", centre = [{x}, 0.5], radius = 0.2, h = 0.05 }}");
    folder.run::<2>(&edited(
        DROP,
        &[
            (
                "{ shape = \"circle\", centre = [0, 0], radius = 0.5, h = 0.07 }",
                &format!("[{}, {}]", circle(-0.25), circle(0.25)),
            ),
            (
                "phase.1 = { density = 1,",
                "phase.1 = { density = 1000, velocity = [\"-0.1*sign(x)\", 0],",
            ),
            ("end = 10", "end = 1.5"),
        ],
    ));
    assert_eq!((folder.column("bodies")[0], folder.last("bodies")), (2.0, 1.0));
    assert_volume_is_kept(&folder);
}

#[test]
fn a_flat_front_freezes_as_neumann_found() {
    let folder = Folder::new();
    assert_close(folder.run::<2>(FREEZING).interface().volume() / 0.15, 0.4647859, 1e-3);
    // Its centroid has half its speed.
    assert_close(folder.last("phase1_velocity_x"), 0.4647859, 1e-2);
}

#[test]
fn a_crystal_in_space_grows_as_frank_found() {
    // With S = 1, and from t = 1. Every ripple grows in an undercooled melt.
    let (folder, profile) =
        (Folder::new(), |r: &str| format!("(exp(-{r}^2/4)/{r} - sqrt(pi)/2*erfc({r}/2))"));
    let melt = format!("\"exp(0.25) * ({} - {})\"", profile("hypot(x, y, z)"), profile("1"));
    let mesh = folder.run::<3>(&edited(
        FREEZING,
        &[
            (
                "[0, 0], max = [1, 0.15], h = 0.05",
                "[0, 0, 0], max = [6, 6, 6], h = 2, grading = 0.5",
            ),
            (
                "level_set = \"x - 0.9295718*sqrt(0.05)\", h = 0.05",
                "shape = \"sphere\", centre = [0, 0, 0], radius = 1, h = 0.25",
            ),
            (", melting_temperature = 273", ""),
            ("temperature = 273", &format!("temperature = {melt}")),
            ("\"272 + erf(x / sqrt(0.2)) / (1 - erfc(0.4647859))\"", "0"),
            ("x_min = { temperature = 272 }", ""),
            ("end = 0.2", "end = 0.44"),
        ],
    ));
    // The polyhedron's radius is off by about h² / 8.
    assert_close((mesh.interface().volume() / folder.column("volume")[0]).cbrt(), 1.2, 1e-2);
}

#[test]
fn a_small_crystal_melts_away_by_its_curvature() {
    let folder = Folder::new();
    let melt = |capillary_length: f64| {
        folder.run::<2>(&edited(
            FREEZING,
            &[
                ("[1, 0.15], h = 0.05", "[1, 1], h = 0.15"),
                (
                    "level_set = \"x - 0.9295718*sqrt(0.05)\"",
                    "shape = \"circle\", centre = [0.5, 0.5], radius = 0.15",
                ),
                ("heat = 2", &format!("heat = 2, capillary_length = {capillary_length}")),
                ("\"272 + erf(x / sqrt(0.2)) / (1 - erfc(0.4647859))\"", "273"),
                ("x_min = { temperature = 272 }", ""),
            ],
        ));
        assert_eq!(folder.last("bodies"), 0.0);
    };
    // At a radius of this length the solid holds more heat than melting takes, and the speed has no bound.
    melt(0.1);
    // The melt has given the latent heat, but for that of the last few edges.
    melt(0.02);
    assert_close(folder.last("phase0_heat"), -2.0 * folder.column("volume")[0], 0.05);
}

#[test]
fn what_cannot_be_solved_is_refused_by_name() {
    let folder = Folder::new();
    for (case, edit, phrase) in [
        (DROP, ("\"slip\"", "\"slip\", x_min = { velocity = [1, 0] }"), "there is no outflow"),
        (DROP, ("\"slip\"", "{ velocity = [\"sqrt(-1 - x)\", 0] }"), "not finite near"),
        (DROP, ("\"slip\"", "\"insulated\""), "no_slip, slip, outflow"),
        (DROP, ("viscosity = 0.1", "viscosity = 0"), "phase.0.viscosity"),
        (DROP, ("phase.1 = { density = 1, viscosity = 0.1 }", ""), "cells of phase 1"),
        (
            DROP,
            ("time =", "motion = { velocity = [1, 0] }\ntime ="),
            "cannot go with a given `velocity`",
        ),
        (
            FREEZING,
            ("latent_heat = 2", "latent_heat = 2, capillary_length = \"-nx\""),
            "0 or more in every direction",
        ),
        (FREEZING, (", temperature = 273", ""), "`temperature` is missing"),
    ] {
        folder.write("bad.toml", edited(case, &[edit]));
        folder.fails("run bad.toml", 1, &[phrase]);
    }
}
