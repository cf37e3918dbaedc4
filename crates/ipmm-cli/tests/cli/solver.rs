use crate::support::{CIRCLE, Folder, assert_close, edited};

fn with_solver(solver: &str) -> String {
    edited(CIRCLE, &[("[motion]\nvelocity = [0, 0]", solver)])
}

#[test]
fn untracked_data_follow_the_shape() {
    let folder = Folder::new();
    let solver = "[solver]\nequation = \"advection\"\nvelocity = [0.4, 0]\n[phase]\n0 = { u = 0 }\n1 = { u = \"2 + x\" }";
    folder.write("c.toml", with_solver(solver));
    folder.succeeds("run c.toml --untracked --frames 0 --out o");
    let mesh = folder.mesh::<2>("o");
    assert!(mesh.interface().points().is_empty());
    // The polygon lacks 0.17%. The samples are a tenth of a cell apart, and cut cells hold a fifth.
    assert_close(mesh.integrals(0)[0], 2.0 * std::f64::consts::PI / 4.0, 0.005);
}

#[test]
fn what_needs_a_contact_is_refused_without_one() {
    let folder = Folder::new();
    let gases = |solver: &str, inner: &str| {
        let state = "density = 1, velocity = [0, 0], pressure = 1";
        with_solver(&format!(
            "[solver]\nequation = \"euler\"\n{solver}\n[phase]\n0 = {{ {state} }}\n1 = {{ {state}{inner} }}"
        ))
    };
    for (case, phrase) in [
        (gases("", ", gamma = 1.6"), "phase.1"),
        (gases("surface_tension = 1", ""), "surface_tension"),
    ] {
        folder.write("c.toml", &case);
        folder.fails("run c.toml --untracked", 1, &[phrase, "--untracked"]);
        folder.write("c.toml", case + "[motion]\nvelocity = [1, 0]");
        folder.fails("run c.toml", 1, &[phrase, "a given `velocity`"]);
    }
    folder.write("c.toml", edited(&gases("", ""), &[("pressure = 1", "pressure = \"-1/3\"")]));
    folder.fails("run c.toml", 1, &["phase.0", "density 1, velocity (0, 0), pressure -0.33333\n"]);
}
