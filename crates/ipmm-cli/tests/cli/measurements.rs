//! Probes, loads on boundaries, bodies, books, and what pictures show.

use std::f64::consts::PI;

use ipmm_io::Picture;

use crate::support::{CIRCLE, Folder, assert_close, edited};

/// Poiseuille's flow in a pipe of unit radius, from its steady state.
const PIPE: &str = r#"
domain = { min = [0, 0], max = [3, 1], h = 0.25, axisymmetric = true }
solver = { equation = "navier-stokes" }
phase.0 = { density = 2, viscosity = 0.1, velocity = ["1 - y^2", 0] }
boundary = { x_min = { velocity = ["1 - y^2", 0] }, x_max = "outflow" }
probe = [{ name = "inside", at = [1.713, 0.437] }, { name = "on wall", at = [1, 1] }]
time = { end = 0.5 }
output = { boundaries = ["x_min", "x_max", "default"] }
"#;

#[test]
fn a_pipe_has_poiseuilles_figures() {
    let folder = Folder::new();
    folder.run::<2>(PIPE);
    for (name, exact) in [
        ("x_min_flow_rate", 0.5 * PI),
        ("x_max_flow_rate", -0.5 * PI),
        ("x_min_pressure", 1.2),
        ("x_min_force_x", -1.2 * PI),
        ("default_force_x", 1.2 * PI),
        ("inside_velocity_x", 1.0 - 0.437 * 0.437),
        ("on wall_pressure", 0.8),
        ("kinetic_energy", PI),
        ("phase0_volume", 3.0 * PI),
    ] {
        assert_close(folder.last(name), exact, 1e-5);
    }
    assert!(
        folder.summary("o")["linear_iterations"].is_u64()
            && folder.summary("o")["retried_steps"] == 0
    );
}

#[test]
fn the_pressure_that_shakes_a_column_of_fluid_is_of_second_order_in_time() {
    let folder = Folder::new();
    let plug = [
        (", velocity = [\"1 - y^2\", 0]", ""),
        ("1 - y^2", "sin(t)"),
        ("x_max =", "default = \"slip\", x_max ="),
        ("end = 0.5", "end = 1, dt = 0.1"),
    ];
    folder.run::<2>(&edited(PIPE, &plug));
    // An error of first order would be about a third of the step, times tan 1.
    assert_close(folder.last("x_min_pressure"), 6.0 * 1.0_f64.cos(), 0.1 * 0.1 / 2.0);
}

#[test]
fn heat_flows_through_a_slab_by_fouriers_law() {
    let folder = Folder::new();
    folder.run::<3>(
        r#"domain = { min = [0, 0, 0], max = [2, 1, 0.5], h = 0.4 }
        solver = { equation = "heat", latent_heat = 1 }
        phase.0 = { conductivity = 3, heat_capacity = 1, temperature = 5 }
        boundary = { x_min = { temperature = 9 }, x_max = { temperature = 5 } }
        probe = { name = "p", at = [0.5, 0.3, 0.2] }
        time = { end = 4 }
        output = { boundaries = ["x_min", "x_max", "y_min"] }"#,
    );
    for (name, exact) in
        [("x_min_heat_flow", 3.0), ("x_max_heat_flow", -3.0), ("p_temperature", 8.0)]
    {
        assert_close(folder.last(name), exact, 1e-4);
    }
    assert_eq!(folder.last("y_min_heat_flow"), 0.0);
}

#[test]
fn a_shock_tube_has_its_gauge_and_the_push_on_its_end() {
    let folder = Folder::new();
    folder.run::<2>(
        r#"domain = { min = [0, 0], max = [1, 0.05], h = 0.0125 }
        interface = { level_set = "x - 0.5", h = 0.0125 }
        solver = { equation = "euler" }
        phase.0 = { density = 0.125, velocity = [0, 0], pressure = 0.1 }
        phase.1 = { density = 1, velocity = [0, 0], pressure = 1 }
        boundary = { default = "wall" }
        probe = { name = "gauge", at = [0.77, 0.02] }
        time = { end = 0.2 }
        output = { boundaries = ["x_max"] }"#,
    );
    assert_close(folder.last("gauge_pressure"), 0.30313, 0.01);
    assert_close(folder.last("x_max_force_x"), 0.005, 1e-6);
    assert!(folder.summary("o")["defect"]["share"].as_f64().unwrap().abs() < 1e-12);
}

#[test]
fn each_body_has_its_rows() {
    let folder = Folder::new();
    let two = "[[interface]]\nshape = \"circle\"\ncentre = [-0.5, 0]\nradius = 0.2\n[[interface]]\nshape = \"circle\"\ncentre = [0.3, 0.3]\nradius = 0.3";
    let case = edited(
        CIRCLE,
        &[
            ("[interface]\nshape = \"circle\"\ncentre = [0, 0]\nradius = 0.5", two),
            ("velocity = [0, 0]", "velocity = [0.4, -0.8]"),
        ],
    );
    let in_gas = "[solver]\nequation = \"euler\"\n[phase]\n0 = { density = 1, velocity = [0.4, -0.8], pressure = 1 }\n1 = { density = 3, velocity = [0.4, -0.8], pressure = 1 }";
    for case in [edited(&case, &[("[motion]\nvelocity = [0.4, -0.8]", in_gas)]), case] {
        folder.run::<2>(&case);
        let last = |name: &str| {
            folder
                .column_of("o/bodies.csv", name)
                .into_iter()
                .rev()
                .take(2)
                .rev()
                .collect::<Vec<_>>()
        };
        assert_eq!([last("body"), last("time")], [[0.0, 1.0], [0.25; 2]]);
        for (name, exact) in [
            ("centroid_x", [-0.4, 0.4]),
            ("centroid_y", [-0.2, 0.1]),
            ("velocity_x", [0.4; 2]),
            ("velocity_y", [-0.8; 2]),
        ] {
            last(name)
                .into_iter()
                .zip(exact)
                .for_each(|(found, exact)| assert_close(found, exact, 1e-6));
        }
        assert_close(last("volume").iter().sum(), folder.last("volume"), 1e-12);
    }
}

#[test]
fn a_drop_that_lands_beside_an_open_top_keeps_its_volume() {
    let folder = Folder::new();
    let said = folder.warnings(
        r#"domain = { min = [0, 0], max = [0.8, 1], h = 0.15, grading = 0.5 }
        interface = { shape = "circle", centre = [0.4, 0.2], radius = 0.12, h = 0.045 }
        solver = { equation = "navier-stokes", surface_tension = 0.03, gravity = [0, -2] }
        phase.0 = { density = 0.1, viscosity = 0.003 }
        phase.1 = { density = 1, viscosity = 0.006 }
        boundary = { y_max = "outflow" }
        time = { end = 1 }"#,
    );
    assert_eq!(
        (said.as_str(), &folder.summary("o")["events"][0]["kind"]),
        ("", &"reaches_wall".into())
    );
    let volumes = folder.column("phase1_volume");
    volumes.iter().for_each(|&volume| assert_close(volume, volumes[0], 1e-11));
}

#[test]
fn a_run_that_loses_volume_says_so() {
    // What leaves is 2% more than what enters, which is too little to be refused.
    let case = edited(
        PIPE,
        &[("\"outflow\"", "{ velocity = [\"1.02*(1 - y^2)\", 0] }"), ("end = 0.5", "end = 1")],
    );
    let folder = Folder::new();
    let said = folder.warnings(&case);
    assert!(said.contains("by t = 1 phase 0 has gained 0.33% of its volume near"), "{said}");
    assert_close(folder.summary("o")["defect"]["share"].as_f64().unwrap(), 0.01 / 3.0, 1e-9);
}

#[test]
fn water_at_rest_stays_so_and_sloshing_neither_gains_nor_loses_its_swing() {
    let (folder, case) = (
        Folder::new(),
        r#"domain = { min = [0, 0], max = [1, 1.2], h = 0.2, grading = 0.5 }
        interface = { level_set = "y - 0.8 - 0.01*cos(pi*x)", h = 0.04 }
        solver = { equation = "navier-stokes", gravity = [0, -9.81] }
        phase.0 = { density = 1.2, viscosity = 1.8e-5 }
        phase.1 = { density = 1000, viscosity = 1e-3 }
        boundary = { default = "slip" }
        time = { end = 6 }"#,
    );
    folder.run::<2>(case);
    // Linear theory gives ρ g a² / 4. The samples miss a peak by up to 1%, and viscosity takes less than that.
    let energies = folder.column("kinetic_energy");
    assert_close(
        energies[4 * energies.len() / 5..].iter().copied().fold(0.0, f64::max),
        998.8 * 9.81e-4 / 4.0,
        0.03,
    );
    folder.run::<2>(&edited(case, &[("0.01*", "0*")]));
    assert!(folder.last("kinetic_energy") < 1e-15);
}

#[test]
fn pictures_show_both_halves_a_view_and_the_flow() {
    let folder = Folder::new();
    let draw = |keys: &str| {
        folder.write(
            "c.toml",
            edited(
                PIPE,
                &[
                    ("output = { ", &format!("output = {{ frames = 1, {keys}")),
                    ("end = 0.5", "end = 0"),
                ],
            ),
        );
        folder.succeeds("run c.toml --out o --overwrite");
        Picture::read_png(folder.path("o/picture.png")).unwrap()
    };
    let column = |picture: &Picture| {
        (40..picture.size()[1] - 42)
            .map(|row| picture.pixel([400, row]).unwrap())
            .collect::<Vec<_>>()
    };
    let (plain, near_wall) = (draw(""), draw("view = { min = [0, 0.5], max = [0.75, 1] }, "));
    let (whole, part) = (column(&plain), column(&near_wall));
    // The fastest fluid is darkest: on the axis in the middle, and at the bottom of the view.
    assert!(
        whole[whole.len() / 2 - 9][0] < 60 && whole[0][0] > 200 && whole[whole.len() - 1][0] > 200
    );
    assert!(part[0][0] > 200 && part[part.len() - 1][0] < 60);
    assert!(part.chunk_by(|a, b| a == b).count() > 200, "a few cells are drawn in many shades");
    let lines = column(&draw("streamlines = true, "))
        .windows(2)
        .filter(|pair| pair[1][2] < 110 && pair[0][2] >= 110)
        .count();
    assert!((12..40).contains(&lines), "{lines}");
    assert_ne!(draw("arrows = true, "), plain);
    assert!(
        String::from_utf8(folder.read("o/solution.pvd")).unwrap().contains("solution_0000.vtu")
    );
}

#[test]
fn a_history_with_fewer_columns_goes_on_with_its_rows() {
    let folder = Folder::new();
    folder.run::<2>(PIPE);
    let text = String::from_utf8(folder.read("o/history.csv")).unwrap();
    folder.write(
        "o/history.csv",
        text.lines()
            .map(|line| line.split(',').take(4).collect::<Vec<_>>().join(",") + "\n")
            .collect::<String>(),
    );
    folder.succeeds("resume o --until 1");
    assert_eq!(
        folder.column("step").len() as u64,
        folder.summary("o")["steps"].as_u64().unwrap() + 1
    );
    assert!(folder.column("kinetic_energy")[0].is_nan() && folder.last("kinetic_energy") > 3.0);
}

#[test]
fn what_cannot_be_measured_is_refused_by_name() {
    let folder = Folder::new();
    for (edit, phrases) in [
        (("[1, 1] }", "[1, 1.3] }"), ["probe[1].at", "outside the domain"]),
        (("[1, 1] }", "[1] }"), ["probe[1].at", "expected 2 components"]),
        (("on wall", "inside"), ["probe[1].name", "taken"]),
        (("on wall", "x_min"), ["probe[1].name", "taken"]),
        (("on wall", "a,b"), ["probe[1].name", "commas"]),
        (("\"default\"]", "\"y_min\"]"), ["output.boundaries[2]", "the axis is no wall"]),
        (("\"default\"]", "\"y_mx\"]"), ["output.boundaries[2]", "did you mean `y_max`"]),
        (
            ("output = {", "output = { view = { min = [1, 0], max = [1, 1] },"),
            ["output.view", "empty"],
        ),
    ] {
        folder.write("bad.toml", edited(PIPE, &[edit]));
        folder.fails("run bad.toml", 1, &phrases);
    }
    folder.write("bad.toml", format!("{CIRCLE}[output]\nstreamlines = true"));
    folder.fails("run bad.toml", 1, &["output.streamlines", "no velocity"]);
}
