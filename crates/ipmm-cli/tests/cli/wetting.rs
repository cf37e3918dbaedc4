//! Contact lines and open boundaries of viscous flow.

use std::f64::consts::PI;

use ipmm::mesh::MovingMesh;

use crate::restart::assert_same_results;
use crate::support::{Folder, assert_close, edited};
use crate::walls::with_ell;

const DROP: &str = r#"
domain = { min = [-1, 0], max = [4, 1.2], h = 0.3, grading = 0.5 }
interface = { shape = "circle", centre = [0, 0], radius = 0.5, h = 0.07 }
solver = { equation = "navier-stokes", surface_tension = 1 }
phase.0 = { density = 0.001, viscosity = 0.002 }
phase.1 = { density = 0.1, viscosity = 0.1 }
boundary = { y_min = { slip_length = 0.05 } }
time = { end = 6 }
"#;

const CHANNEL: &str = r#"
domain = { min = [0, 0], max = [2, 1], h = 0.25 }
solver = { equation = "navier-stokes" }
phase.0 = { density = 0.01, viscosity = 1 }
boundary = { x_min = { pressure = 2 }, x_max = { pressure = 0 }, y_min = "symmetry", y_max = { slip_length = 0.1 } }
probe = { name = "inlet", at = [0, 0.3] }
time = { end = 0.2 }
output = { boundaries = ["x_min", "y_max"] }
"#;

fn assert_volume_is_kept(folder: &Folder) {
    let volumes = folder.column("phase1_volume");
    volumes.iter().for_each(|&volume| assert_close(volume, volumes[0], 1e-10));
}

#[test]
fn a_pressure_or_a_rate_drives_the_exact_flow_along_a_wall_that_slips() {
    let folder = Folder::new();
    // In the plane u = (1 − y²) / 2 + 0.1, and in a pipe half of that.
    for (is_round, rate, share) in [(false, 1.0 / 3.0 + 0.1, 1.0), (true, PI * (0.125 + 0.05), 0.5)]
    {
        let by_pressure =
            edited(CHANNEL, &[("h = 0.25", &format!("h = 0.25, axisymmetric = {is_round}"))]);
        for case in
            [edited(&by_pressure, &[("pressure = 2", &format!("flow_rate = {rate}"))]), by_pressure]
        {
            folder.run::<2>(&case);
            assert_close(folder.last("x_min_flow_rate"), rate, 1e-5);
            assert_close(folder.last("inlet_velocity_x"), share * 0.555, 1e-5);
            assert_close(folder.last("inlet_pressure"), 2.0, 1e-5);
            assert_close(folder.last("y_max_force_x"), if is_round { 2.0 * PI } else { 2.0 }, 1e-5);
        }
    }
}

#[test]
fn a_rate_enters_a_square_duct_with_its_developed_profile() {
    let folder = Folder::new();
    folder.run::<3>(
        r#"domain = { min = [0, 0, 0], max = [0.5, 1, 1], h = 0.2 }
        solver = { equation = "navier-stokes" }
        phase.0 = { density = 0.001, viscosity = 1 }
        boundary = { x_min = { flow_rate = 1 }, x_max = "outflow", y_min = "symmetry", z_min = "symmetry" }
        probe = { name = "axis", at = [0, 0, 0] }
        time = { end = 0.01, dt = 0.005 }"#,
    );
    // The sum of the Fourier series for the greatest speed over the mean one.
    assert_close(folder.last("axis_velocity_x"), 2.0962, 1e-3);
}

#[test]
fn hysteresis_holds_a_drop_until_it_outweighs_the_difference_of_its_angles() {
    let (folder, most) = (Folder::new(), 2.0 * 70.0_f64.to_radians().cos() / (0.1 * PI / 8.0));
    for (share, slides) in [(0.85, false), (1.2, true)] {
        let gravity = format!("surface_tension = 1, gravity = [{}, 0]", share * most / 0.99);
        folder.run::<2>(&edited(
            DROP,
            &[
                ("surface_tension = 1", &gravity),
                ("end = 6", "end = 15"),
                ("0.05 }", "0.05, advancing_angle = 110, receding_angle = 70 }"),
            ],
        ));
        let speed = folder.last("phase1_velocity_x");
        assert!(if slides { speed > 0.01 } else { speed.abs() < 1e-6 }, "{speed}");
        assert_volume_is_kept(&folder);
    }
}

#[test]
fn half_a_drop_takes_the_angle_of_its_own_wall_and_a_right_one_at_its_mirror() {
    let folder = Folder::new();
    let wall = "0.05, contact_angle = \"if(t < 1, 150, 20)\" }, x_min = \"symmetry\"";
    let mesh = folder.run::<2>(&edited(
        DROP,
        &[("[-1, 0]", "[0, 0]"), ("0.05 }", wall), ("end = 6", "end = 100")],
    ));
    let (angle, height) = (
        20.0_f64.to_radians(),
        mesh.interface().points().iter().map(|point| point[1]).fold(0.0, f64::max),
    );
    assert_close(
        height,
        (2.0 * mesh.interface().volume() / (angle - angle.sin() * angle.cos())).sqrt()
            * (1.0 - angle.cos()),
        5e-3,
    );
    assert_volume_is_kept(&folder);
}

#[test]
fn a_meniscus_is_pinned_at_an_edge_and_goes_on_once_it_may() {
    // The liquid comes down the arm of the ell, to the corner at (0.5, 0.5).
    let (folder, case) = (
        with_ell(),
        r#"domain = { file = "ell.msh" }
        interface = { level_set = "0.6 - y", h = 0.05 }
        solver = { equation = "navier-stokes", surface_tension = 1, contact_angle = 80 }
        phase.0 = { density = 0.001, viscosity = 0.01 }
        phase.1 = { density = 0.01, viscosity = 0.1 }
        boundary = { y_max = { flow_rate = "0.01 * (t < END)", phase = 1 }, floor = "outflow", lid = { contact_angle = 20 }, x_min = { contact_angle = 150 } }
        time = { end = 20 }"#,
    );
    let right_end = |end: &str| {
        let mesh = folder.run::<2>(&edited(case, &[("END", end)]));
        let ends = (0..mesh.interface().points().len())
            .filter(|&point| mesh.interface().is_on_wall(point));
        assert!(
            folder.summary("o")["defect"]["share"].as_f64().unwrap().abs() < 1e-10
                && mesh.events().is_empty()
        );
        assert!(folder.summary("o")["steps"].as_u64() < Some(400));
        ends.map(|point| mesh.interface().points()[point])
            .max_by(|a, b| a[0].total_cmp(&b[0]))
            .unwrap()
    };
    // The arc that meets the lid at its angle holds 0.04 more than the start.
    assert_eq!(right_end("3"), [0.5, 0.5]);
    assert!(folder.last("kinetic_energy") < 1e-12);
    // With both angles, an arc of radius R leaves 0.25 - 0.06 R² of liquid. One that ends further out would hold
    // less, so the meniscus finds no rest beyond the edge: Haines's jump.
    let beyond = right_end("5");
    assert!(beyond[0] > 0.5 && beyond[1] == 0.5, "{beyond:?}");
}

#[test]
fn a_slug_comes_to_rest_on_a_curved_wall_and_resumes_to_the_bit() {
    let folder = Folder::new();
    folder.write(
        "c.toml",
        r#"domain = { file = "bundled:throat.msh" }
        interface = { level_set = "abs(x - 0.05) - 0.2", h = 0.04 }
        solver = { equation = "navier-stokes", surface_tension = 1, contact_angle = 50 }
        phase.0 = { density = 0.01, viscosity = 0.01 }
        phase.1 = { density = 0.01, viscosity = 0.05 }
        boundary = { x_min = "outflow", x_max = "outflow" }
        time = { end = 12 }
        output = { frames = 3, pictures = false }"#,
    );
    folder.succeeds("run c.toml --out o --check");
    // A wetting liquid goes where the channel is narrowest.
    assert!(folder.last("centroid_x").abs() < 2e-3 && folder.last("kinetic_energy") < 1e-12);
    assert!(folder.summary("o")["steps"].as_u64() < Some(300));
    assert_volume_is_kept(&folder);
    folder.succeeds("run c.toml --out part --until 6 --frames 2");
    folder.succeeds("resume part --until 12");
    assert_same_results(&folder, ["o", "part"]);
}

#[test]
fn layers_pass_through_an_outflow_under_gravity() {
    let folder = Folder::new();
    let mesh = folder.run::<2>(
        r#"domain = { min = [0, 0], max = [2, 1], h = 0.25 }
        interface = { level_set = "y - 0.4", h = 0.1 }
        solver = { equation = "navier-stokes", gravity = [0, -9.81], surface_tension = 0.07, contact_angle = 30 }
        phase.0 = { density = 1, viscosity = 0.01, velocity = [0.5, 0] }
        phase.1 = { density = 1000, viscosity = 1, velocity = [0.5, 0] }
        boundary = { default = "slip", x_min = { velocity = [0.5, 0], phase = "y < 0.4" }, x_max = "outflow" }
        time = { end = 1 }"#,
    );
    mesh.interface().points().iter().for_each(|point| assert_close(point[1], 0.4, 1e-8));
}

#[test]
fn a_free_surface_swings_as_in_linear_theory_and_rises_by_what_is_fed() {
    let (folder, case) = (
        Folder::new(),
        r#"domain = { min = [0, 0], max = [1, 1], h = 0.15, grading = 0.4 }
        interface = { level_set = "y - 0.5 - 0.002*cos(pi*x)", h = 0.04 }
        solver = { equation = "navier-stokes", gravity = [0, -9.81] }
        phase.0 = { void = true }
        phase.1 = { density = 1000, viscosity = 1e-3 }
        boundary = { default = "slip" }
        probe = { name = "floor", at = [0.5, 0] }
        time = { end = "0.75 * 2*pi / sqrt(9.81*pi*tanh(pi/2))" }"#,
    );
    folder.run::<2>(case);
    // After three quarters of a period the surface is flat, and all energy is kinetic. The steps may put the
    // frequency off by 0.2%, and the edges by (k h)² / 12, which is less.
    let swing = folder.column("centroid_x")[0] - 0.5;
    assert!((folder.last("centroid_x") - 0.5).abs() < 0.004 * 1.5 * PI * swing.abs());
    assert_close(folder.last("kinetic_energy"), 9810.0 * 4e-6 / 4.0, 0.01);
    assert_close(folder.last("floor_pressure"), 4905.0, 1e-4);
    folder.run::<2>(&edited(case, &[("\"slip\"", "\"slip\", y_min = { flow_rate = 0.1 }")]));
    assert_close(
        folder.last("volume") - folder.column("volume")[0],
        0.1 * folder.last("time"),
        1e-10,
    );
}

#[test]
fn a_neck_that_parts_on_the_axis_is_a_pinch_off() {
    let folder = Folder::new();
    let mesh = folder.run::<2>(
        r#"domain = { min = [0, 0], max = [10, 3], h = 0.5, axisymmetric = true }
        interface = { level_set = "y - 1 - 0.7*cos(pi*x/5)", h = 0.15 }
        motion = { normal_speed = "-curvature" }
        time = { end = 0.1 }"#,
    );
    let kinds: Vec<_> = mesh.events().iter().map(|event| event.kind.name()).collect();
    assert!(kinds[0] == "pinch_off" && !kinds.contains(&"reaches_wall"), "{kinds:?}");
}

#[test]
fn conditions_that_contradict_each_other_are_refused_by_name() {
    let folder = Folder::new();
    for (keys, phrases) in [
        ("pressure = 1, flow_rate = 1", ["y_min.pressure", "cannot go with `flow_rate`"]),
        ("velocity = [1, 0], slip_length = 1", ["y_min.slip_length", "cannot go with `velocity`"]),
        ("pressure = 1, contact_angle = 30", ["y_min.contact_angle", "solid walls only"]),
        (
            "contact_angle = 30, advancing_angle = 40",
            ["y_min.advancing_angle", "cannot go with `contact_angle`"],
        ),
        ("advancing_angle = 40", ["y_min", "`receding_angle` is missing"]),
        (
            "advancing_angle = 40, receding_angle = 50",
            ["y_min.receding_angle", "above the `advancing_angle`"],
        ),
        ("contact_angle = 181", ["y_min.contact_angle", "at most 180"]),
        ("contact_angle = \"sqrt(x)\"", ["y_min.contact_angle", "not finite"]),
        ("phase = 1", ["y_min.phase", "nothing enters"]),
        ("slip_length = -1", ["y_min.slip_length", "0 or more"]),
        ("flow_rate = 1", ["there is no outflow", "\"outflow\""]),
        (
            "flow_rate = 1, phase = 1 }, y_max = { pressure = 0",
            ["phase 1 is to enter near", "start with a layer"],
        ),
    ] {
        folder.write("bad.toml", edited(DROP, &[("slip_length = 0.05", keys)]));
        folder.fails("run bad.toml", 1, &phrases);
    }
    folder.write("bad.toml", edited(DROP, &[("density = 0.001", "void = true")]));
    folder.fails("run bad.toml", 1, &["phase.0.viscosity", "cannot go with `void`"]);
    let said = folder.warnings(&edited(DROP, &[("= 0.05", "= 0.01"), ("end = 6", "end = 0")]));
    assert!(said.contains("y_min.slip_length") && said.contains("h = 0.02"), "{said}");
}

#[test]
fn each_boundary_has_its_own_angle_under_curvature_flow_and_the_explicit_solver() {
    let (folder, half_drop) = (
        Folder::new(),
        r#"domain = { min = [0, 0], max = [1.2, 0.9], h = 0.08 }
        interface = { shape = "circle", centre = [0, 0], radius = 0.5, h = 0.04 }
        motion = { normal_speed = "-curvature", keep_volumes = true, contact_angle = 130 }
        boundary = { x_min = "symmetry", y_min = { contact_angle = "if(t < 0.05, 100, 60)" } }
        time = { end = 1.5 }"#,
    );
    let height = |mesh: MovingMesh<2>| {
        mesh.interface().points().iter().map(|point| point[1]).fold(0.0, f64::max)
    };
    // Half a cap of 60° with the area of a quarter circle.
    let radius = (PI / 8.0 / (PI / 3.0 - 0.75_f64.sqrt() / 2.0)).sqrt();
    assert_close(height(folder.run::<2>(half_drop)), 0.5 * radius, 5e-3);

    // The half must follow the whole drop, whose one wall has the solver's angle.
    let explicit = edited(
        half_drop,
        &[
            (
                "motion = { normal_speed = \"-curvature\", keep_volumes = true,",
                "phase.0 = { density = 1, velocity = [0, 0], pressure = 10 }\nphase.1 = { density = 1, velocity = [0, 0], pressure = 12 }\nsolver = { equation = \"euler\", surface_tension = 1,",
            ),
            ("\"if(t < 0.05, 100, 60)\" }", "60 }, default = \"wall\""),
            ("end = 1.5", "end = 0.25"),
        ],
    );
    let reach = |mesh: MovingMesh<2>| {
        mesh.interface().points().iter().map(|point| point[0]).fold(0.0, f64::max) - 0.5
    };
    let whole = [
        ("min = [0, 0]", "min = [-1.2, 0]"),
        ("130", "60"),
        ("{ contact_angle = 60 }, d", "\"wall\", d"),
    ];
    assert_close(
        reach(folder.run::<2>(&explicit)),
        reach(folder.run::<2>(&edited(&explicit, &whole))),
        0.1,
    );

    for case in [half_drop.replace("100", "200"), explicit.replace("= 60", "= \"200 + x\"")] {
        folder.write("c.toml", case);
        folder.fails("run c.toml --out o --overwrite", 1, &["contact angle", "at most"]);
    }
}
