//! Phase change, scalar laws, gravity, sources, axisymmetry and the far field.

use std::f64::consts::PI;

use ipmm::mesh::{CompactMesh, MovingMesh};

use crate::support::{Folder, assert_close, edited};

const TUBE: &str = "[domain]\nmin = [-0.5, 0]\nmax = [0.5, 0.06]\nh = 0.015\n";
const RING: &str = "[domain]\nmin = [-1, 0]\nmax = [1, 1]\nh = 0.08\naxisymmetric = true\n";
const BALL: &str = "[interface]\nshape = \"circle\"\ncentre = [0, 0]\nradius = 0.5\nh = 0.05\n";
const WALLS: &str = "[boundary]\ndefault = \"wall\"\n";

fn until(end: f64, parts: &[&str]) -> String {
    format!("{}\n[time]\nend = {end}\n", parts.join("\n"))
}

fn plane(formula: &str, h: f64) -> String {
    format!("[interface]\nlevel_set = \"{formula}\"\nh = {h}")
}

fn liquid_vapour(tension: f64, [vapour, liquid]: [f64; 2]) -> String {
    format!(
        "[solver]\nequation = \"liquid-vapour\"\ntemperature = 0.85\nkinetic_coefficient = 1\nsurface_tension = {tension}\n\
         [phase]\n0 = {{ density = {vapour}, velocity = [0, 0] }}\n1 = {{ density = {liquid}, velocity = [0, 0] }}\n{WALLS}"
    )
}

fn scalar(keys: &str, [outer, inner]: [&str; 2]) -> String {
    format!(
        "[solver]\nequation = \"scalar\"\n{keys}\n[phase]\n0 = {{ u = \"{outer}\" }}\n1 = {{ u = \"{inner}\" }}"
    )
}

/// Each cell's centroid and row.
fn rows(mesh: &MovingMesh<2>) -> Vec<([f64; 2], &[f64])> {
    let compact = CompactMesh::of(mesh);
    let centre = |corners: &[u32]| {
        [0, 1].map(|k| {
            corners.iter().map(|&point| compact.points()[point as usize][k]).sum::<f64>() / 3.0
        })
    };
    compact
        .cells()
        .chunks(3)
        .map(centre)
        .zip(mesh.cells().map(|cell| mesh.cell_values(cell)))
        .collect()
}

fn mean_between(mesh: &MovingMesh<2>, from: f64, to: f64) -> f64 {
    let values: Vec<_> = rows(mesh)
        .into_iter()
        .filter(|([x, _], _)| (from..to).contains(x))
        .map(|row| row.1[0])
        .collect();
    values.iter().sum::<f64>() / values.len() as f64
}

fn fastest(mesh: &MovingMesh<2>) -> f64 {
    rows(mesh).into_iter().map(|(_, row)| row[1].hypot(row[2]) / row[0]).fold(0.0, f64::max)
}

#[test]
fn a_flat_phase_boundary_has_the_speed_and_states_of_its_riemann_problem_either_way_round() {
    for (level_set, densities, liquid) in [("x", [0.25, 1.85], 1), ("-x", [1.85, 0.25], 0)] {
        let mesh = Folder::new().run::<2>(&until(
            0.2,
            &[TUBE, &plane(level_set, 0.015), &liquid_vapour(0.0, densities)],
        ));
        // The first steps are off by a few thousandths of a cell.
        assert!(mesh.interface().points().iter().all(|[x, _]| (x - 0.024_201 * 0.2).abs() < 2e-4));
        assert_close(mean_between(&mesh, -0.2, -0.03), 1.802_89, 5e-4);
        assert_close(mean_between(&mesh, 0.03, 0.1), 0.297_887, 2e-3);
        assert_close(mesh.integrals(liquid)[0] + mesh.integrals(1 - liquid)[0], 0.03 * 2.1, 1e-12);
    }
}

/// These densities have equal Gibbs energies, and their pressures differ by 0.02.
#[test]
fn a_sphere_in_equilibrium_with_its_vapour_stays_so() {
    // With 64 edges the axis meets two points. A cut through an edge lies off the circle, which is no equilibrium.
    let ball = edited(BALL, &[("h = 0.05", "h = 0.0491")]);
    let mesh = Folder::new().run::<2>(&until(
        0.3,
        &[RING, &ball, &liquid_vapour(0.005, [0.324_474_617, 1.813_981_44])],
    ));
    // What a hundredth of Laplace's pressure would drive.
    assert!(fastest(&mesh) < 0.01 * 0.02 / 0.3, "{}", fastest(&mesh));
    assert_close(mesh.interface().volume(), PI / 6.0, 0.1f64.powi(2) / 2.0);
    assert_close(mesh.interface().measure(), PI, 0.1f64.powi(2) / 2.0);
}

#[test]
fn what_a_phase_boundary_cannot_do_is_named_with_its_place() {
    let folder = Folder::new();
    let case = |densities| until(0.2, &[TUBE, &plane("x", 0.015), &liquid_vapour(0.0, densities)]);
    let pulled = edited(
        &case([0.32, 1.8]),
        &[("1.8, velocity = [0", "1.8, velocity = [\"if(x < -0.25, -0.6, 0)\"")],
    );
    for (text, phrases) in [
        (case([0.25, 1.2]), ["phase.1", "spinodal region from 0.58"]),
        (pulled, ["near (-0.", "spinodal region"]),
        (case([0.001, 1.8]), ["interface near (", "has no solution"]),
    ] {
        folder.write("c.toml", text);
        folder.fails("run c.toml --frames 0 --no-pictures", 1, &phrases);
    }
}

#[test]
fn a_kinetic_function_gives_the_nonclassical_shock_and_none_the_classical() {
    for (kinetic, speed, ahead) in [("kinetic = \"-0.75*u\"", 13.0, -3.0), ("", 12.0, -2.0)] {
        let solver = scalar(&format!("flux = [\"u^3\", 0]\n{kinetic}"), ["-2", "4"]);
        let mesh = Folder::new().run::<2>(&until(0.03, &[TUBE, &plane("x + 0.3", 0.015), &solver]));
        assert_close(mesh.interface().volume() / 0.06, 0.2 + 0.03 * speed, 1e-3);
        assert_close(mean_between(&mesh, 0.12, 0.2), ahead, 5e-3);
    }
}

/// Buckley and Leverett's flux has no waves at either state. Its shock has u = 1/√2 behind it.
#[test]
fn a_flux_that_is_not_convex_gives_a_shock_with_a_fan() {
    let solver = scalar("flux = [\"u^2 / (u^2 + (1 - u)^2)\", 0]", ["0", "1"]);
    let mesh = Folder::new().run::<2>(&until(0.4, &[TUBE, &plane("x + 0.3", 0.015), &solver]));
    let front = mesh.interface().volume() / 0.06 - 0.2;
    assert!((front - 0.4 * 0.5 * (1.0 + 2f64.sqrt())).abs() < 0.015, "{front}");
    assert!(rows(&mesh).iter().all(|row| (-1e-12..=1.0 + 1e-12).contains(&row.1[0])));
}

#[test]
fn layers_stay_at_rest_at_both_orders_tilted_and_around_an_axis() {
    for (domain, [gx, gy], order) in [
        (RING, [-1.0, 0.0], 2),
        (&RING.replace("true", "false")[..], [-0.6, -0.8], 2),
        (RING, [-1.0, 0.0], 1),
    ] {
        // The plane misses the corners, off which the rim would be moved.
        let depth = format!("({gx}*x + {gy}*y + 0.31)");
        let phase = |density: f64| {
            format!("density = {density}, velocity = [0, 0], pressure = \"9 + {density}*{depth}\"")
        };
        let solver = format!(
            "[solver]\nequation = \"euler\"\norder = {order}\ngravity = [{gx}, {gy}]\n[phase]\n0 = {{ {} }}\n1 = {{ {} }}",
            phase(3.0),
            phase(1.0)
        );
        let mesh =
            Folder::new().run::<2>(&until(0.1, &[domain, &plane(&depth, 0.08), &solver, WALLS]));
        assert!(fastest(&mesh) < 1e-10, "{} with {gy} at order {order}", fastest(&mesh));
    }
}

#[test]
fn a_source_acts_by_phase_and_limits_the_step() {
    let solver = scalar("flux = [0, 0]\nsource = \"-40*phase*u + (1 - phase)*2*t\"", ["0", "1"]);
    let mesh = Folder::new().run::<2>(&until(0.1, &[TUBE, &plane("x", 0.015), &solver]));
    // The midpoint rule is off by a part in 600 of the exponent, and exact for the other.
    assert_close(mean_between(&mesh, -0.5, 0.0), (-4f64).exp(), 4.0 / 600.0);
    assert_close(mean_between(&mesh, 0.0, 0.5), 0.01, 1e-12);
}

#[test]
fn a_sphere_of_revolution_shrinks_by_its_mean_curvature() {
    let mesh = Folder::new().run::<2>(&until(
        0.04,
        &[RING, BALL, "[motion]\nnormal_speed = \"-curvature\"\ncontact_angle = 60"],
    ));
    // The start's error of h²/4r² grows by the square of the ratio of the radii.
    assert!(
        mesh.interface()
            .points()
            .iter()
            .all(|[x, y]| (x.hypot(*y) / 0.3 - 1.0).abs() < 0.0025 * 2.8)
    );
}

/// Keller and Miksis's equation gives 0.6595. Between walls the bubble would hardly shrink.
#[test]
fn a_bubble_in_a_small_box_with_a_far_field_collapses_as_in_open_water_and_keeps_its_mass() {
    let water = "gamma = 4.4, stiffness = 6e8, density = 1000, velocity = [0, 0], pressure = \"1e7 - 9e6 / max(1, hypot(x, y))\"";
    let folder = Folder::new();
    let mesh = folder.run::<2>(&until(0.008, &[
        "[domain]\nmin = [0, 0]\nmax = [4, 4]\nh = 0.6\ngrading = 0.2\naxisymmetric = true",
        &edited(BALL, &[("0.5", "1"), ("0.05", "0.12")]),
        &format!("[solver]\nequation = \"euler\"\n[phase]\n0 = {{ {water} }}\n1 = {{ density = 1, velocity = [0, 0], pressure = 1e6 }}"),
        "[boundary]\nx_min = \"wall\"\ndefault = { far_field = { density = 1000, velocity = [0, 0], pressure = 1e7 } }",
    ]));
    let start = folder.summary("o")["volume_initial"].as_f64().unwrap();
    assert_close((mesh.interface().volume() / start).cbrt(), 0.6595, 0.04);
    assert_close(mesh.integrals(1)[0], start, 1e-12);
}

#[test]
fn a_uniform_flow_along_the_axis_carries_a_ring_through_remeshing_and_stays_uniform() {
    let state = |density| format!("{{ density = {density}, velocity = [1, 0], pressure = 1 }}");
    let solver =
        format!("[solver]\nequation = \"euler\"\n[phase]\n0 = {}\n1 = {}", state(1), state(5));
    let ring = edited(BALL, &[("[0, 0]", "[-0.4, 0.4]"), ("0.5", "0.25")]);
    let mesh = Folder::new().run::<2>(&until(0.4, &[RING, &ring, &solver]));
    assert!(rows(&mesh).iter().all(|(_, row)| (row[1] / row[0] - 1.0).hypot(row[2]) < 1e-10));
    assert_close(mesh.integrals(1)[0], 5.0 * 2.0 * PI * 0.4 * PI * 0.0625, 0.2f64.powi(2) / 6.0);
}
