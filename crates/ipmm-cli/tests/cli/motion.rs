use ipmm::mesh::MovingMesh;

use crate::support::{CIRCLE, Folder, assert_close, edited};

const AT_REST: &str = "[motion]\nvelocity = [0, 0]";

fn assert_circle(mesh: &MovingMesh<2>, [x, y]: [f64; 2], radius: f64, tolerance: f64) {
    for point in mesh.interface().points() {
        assert_close((point[0] - x).hypot(point[1] - y), radius, tolerance);
    }
}

#[test]
fn prescribed_motions_follow_their_exact_solutions() {
    let folder = Folder::new();
    for (motion, centre, radius) in [
        (
            "velocity = [\"speed\", \"-8*t\"]\n[constants]\nroot = 1.2\nspeed = \"root^2\"",
            [0.36, -0.25],
            0.5,
        ),
        ("velocity = [\"-x\", \"-y\"]", [0.0, 0.0], 0.5 * (-0.25f64).exp()),
        ("normal_speed = \"-0.375*curvature\"", [0.0, 0.0], 0.25),
        ("normal_speed = \"0.4 + ny\"", [0.0, 0.25], 0.6),
    ] {
        let case =
            edited(CIRCLE, &[("velocity = [0, 0]", motion), ("[motion]", "h = 0.03\n[motion]")]);
        assert_circle(&folder.run(&case), centre, radius, 0.002);
    }
}

#[test]
fn an_inflow_brings_in_its_integral_and_the_body_keeps_its_own() {
    let solver = "[solver]\nequation = \"advection\"\nvelocity = [1, 0]\n[phase.0]\nu = 0\n[phase.1]\nu = \"3 + x\"\n\
                  [boundary]\nx_min = { u = \"t*(2 + y)\" }";
    let mesh = Folder::new().run(&edited(CIRCLE, &[(AT_REST, solver)]));
    assert_circle(&mesh, [0.25, 0.0], 0.5, 0.002);
    assert_close(mesh.integrals(0)[0], 4.0 * 0.25 * 0.25 / 2.0, 1e-6);
    assert_close(mesh.integrals(1)[0], 3.0 * mesh.interface().volume(), 1e-9);
}

#[test]
fn a_burgers_shock_moves_at_the_mean_of_its_states() {
    let solver = "[solver]\nequation = \"burgers\"\ndirection = [0, 1]\n[phase.0]\nu = 1\n[phase.1]\nu = 1.001";
    assert_circle(
        &Folder::new().run(&edited(CIRCLE, &[(AT_REST, solver)])),
        [0.0, 0.25 * 1.0005],
        0.5,
        0.002,
    );
}

#[test]
fn a_prescribed_interface_lets_the_solution_pass() {
    let solver = "[motion]\nvelocity = [0, -1]\n[solver]\nequation = \"advection\"\nvelocity = [1, 0]\n[phase.0]\nu = 2\n[phase.1]\nu = 2";
    let mesh = Folder::new().run(&edited(CIRCLE, &[(AT_REST, solver)]));
    assert_circle(&mesh, [0.0, -0.25], 0.5, 0.002);
    assert_close(mesh.integrals(0)[0] + mesh.integrals(1)[0], 8.0, 1e-10);
}

#[test]
fn a_drop_at_laplaces_pressure_drifts_with_the_stream() {
    let state = "density = 1, velocity = [0.4, 0], pressure = 1";
    let solver = format!(
        "[solver]\nequation = \"euler\"\nsurface_tension = 0.1\n[boundary]\ndefault = \"wall\"\nx_min = {{ {state} }}\nx_max = \"outflow\"\n\
         [phase]\n0 = {{ {state} }}\n1 = {{ gamma = 4, stiffness = 2, density = 10, velocity = [0.4, 0], pressure = 1.2 }}"
    );
    let mesh = Folder::new().run(&edited(CIRCLE, &[(AT_REST, &solver)]));
    assert_circle(&mesh, [0.1, 0.0], 0.5, 0.002);
    let energy = (1.2 + 4.0 * 2.0) / 3.0 + 0.5 * 10.0 * 0.16;
    assert_close(mesh.integrals(1)[3], energy * mesh.interface().volume(), 1e-3);
}
