//! What draws a warning, and which key an error names.

use crate::support::{CIRCLE, Folder, edited};

const VISCOUS: &str = r#"
domain = { min = [0, 0], max = [2, 1], h = 0.3, axisymmetric = true }
interface = { shape = "circle", centre = [1, 0], radius = 0.4, h = 0.15 }
solver = { equation = "navier-stokes", surface_tension = 1 }
phase.0 = { density = 1, viscosity = 0.1, velocity = [0, 0] }
phase.1 = { density = 2, viscosity = 0.1 }
boundary.x_min = { velocity = [0.1, 0] }
boundary.x_max = "outflow"
time = { end = 0.2 }
"#;

const GASES: &str = r#"
domain = { min = [0, 0], max = [2, 1], h = 0.2, axisymmetric = true }
interface = { shape = "circle", centre = [1, 0], radius = 0.4 }
solver = { equation = "euler" }
phase.0 = { density = 1, velocity = [0, 0], pressure = 1 }
phase.1 = { density = 2, velocity = [0, 0], pressure = 2 }
boundary.x_min = { density = 1, velocity = [0.1, 0], pressure = 1.1 }
time = { end = 0.2 }
"#;

const MELTING: &str = r#"
domain = { min = [0, 0], max = [1, 0.5], h = 0.15 }
interface = { level_set = "x - 0.4", h = 0.1 }
solver = { equation = "heat", latent_heat = 2 }
phase.0 = { conductivity = 1, heat_capacity = 1, temperature = 0 }
phase.1 = { conductivity = 1, heat_capacity = 1, temperature = "x - 0.4" }
boundary.x_min = { temperature = -0.4 }
time = { end = 0.2 }
"#;

#[test]
fn a_front_and_a_body_on_the_axis_are_normal() {
    let folder = Folder::new();
    for case in [VISCOUS, GASES, MELTING] {
        assert_eq!(folder.warnings(case), "");
    }
    let overhanging = edited(CIRCLE, &[("centre = [0, 0]", "centre = [0.8, 0]")]);
    assert!(folder.warnings(&overhanging).contains("cut at the wall"));
}

#[test]
fn what_nothing_uses_draws_a_warning_and_changes_no_bit() {
    let folder = Folder::new();
    for (case, key, value) in [
        (VISCOUS, "phase.2", "{ density = 1e6, viscosity = 1e6 }"),
        (VISCOUS, "phase.7", "{ density = 1e-6, viscosity = 1e-9 }"),
        (VISCOUS, "boundary.y_min", "{ velocity = [50, 50] }"),
        (MELTING, "phase.2", "{ conductivity = 1e6, heat_capacity = 1, temperature = 0 }"),
        (GASES, "phase.3", "{ gamma = 5, density = 1e-6, velocity = [9, 9], pressure = 1e6 }"),
        (GASES, "boundary.y_min", "{ density = 1, velocity = [0, 50], pressure = 1e3 }"),
    ] {
        folder.warnings(case);
        let plain = folder.bits("o");
        let said = folder.warnings(&format!("{case}{key} = {value}"));
        assert!(said.contains(&format!("`{key}`")) && said.contains("no effect"), "{said}");
        assert!(folder.bits("o") == plain, "{key} = {value}");
    }
}

#[test]
fn a_formula_that_is_not_finite_is_named_by_its_own_key() {
    let folder = Folder::new();
    let [soon, now] = ["\"0.1 + sqrt(0.05 - t)\"", "\"sqrt(x - 0.5)\""];
    for (case, old, new, formula, key) in [
        (CIRCLE, "velocity = [0, 0]", "velocity = [0, @]", soon, "motion.velocity[1]"),
        (VISCOUS, "[0.1, 0]", "[@, 0]", soon, "boundary.x_min.velocity[0]"),
        (VISCOUS, "velocity = [0, 0]", "velocity = [@, 0]", now, "phase.0.velocity[0]"),
        (VISCOUS, "surface_tension = 1", "source = [@, 0]", soon, "solver.source[0]"),
        (GASES, "pressure = 1.1", "pressure = @", soon, "boundary.x_min.pressure"),
        (GASES, "pressure = 1.1", "pressure = @", now, "boundary.x_min.pressure"),
        (
            GASES,
            "{ density = 1, velocity = [0, 0]",
            "{ density = @, velocity = [0, 0]",
            now,
            "phase.0.density",
        ),
        (GASES, "\"euler\"", "\"euler\", source = { energy = @ }", soon, "solver.source.energy"),
        (MELTING, "temperature = -0.4", "temperature = @", soon, "boundary.x_min.temperature"),
        (
            MELTING,
            "latent_heat = 2",
            "latent_heat = 2, capillary_length = @",
            "\"sqrt(-nx)\"",
            "solver.capillary_length",
        ),
    ] {
        folder.write("c.toml", edited(case, &[(old, &new.replace('@', formula))]));
        let phrase = format!("`{key}`: the formula is not finite");
        folder.fails("run c.toml --out o --overwrite --frames 0 --no-pictures", 1, &[&phrase]);
    }
}

#[test]
fn a_range_says_whether_its_ends_are_allowed() {
    let folder = Folder::new();
    for (key, range) in
        [("contact_angle = 180", "above 0 and below 180"), ("courant = 0", "above 0 and at most 2")]
    {
        folder.write("c.toml", edited(VISCOUS, &[("surface_tension = 1", key)]));
        folder.fails("run c.toml", 1, &[range]);
    }
}
