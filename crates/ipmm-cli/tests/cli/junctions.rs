//! Foams and grains, against the laws of Plateau, Herring, von Neumann and Mullins.

use std::f64::consts::PI;

use crate::restart::{assert_same_results, spawn_until_checkpoint};
use crate::support::{Folder, assert_close, edited};

const DOUBLE_BUBBLE: &str = r#"[domain]
min = [-1, -1]
max = [1, 1]
h = 0.1
[[interface]]
shape = "box"
min = [-0.5, -0.25]
max = [0, 0.25]
phase = 1
h = 0.04
[[interface]]
shape = "box"
min = [0, -0.25]
max = [0.5, 0.25]
phase = 2
h = 0.04
[motion]
normal_speed = "-curvature"
keep_volumes = true
[time]
end = 0.2
"#;

const GRAINS: &str = r#"[domain]
min = [-1, -1]
max = [1, 1]
h = 0.1
[interface]
shape = "voronoi"
points = [[0, 0], [0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]]
h = 0.04
[motion]
normal_speed = "-curvature"
[time]
end = 0.3
"#;

/// A polygon with edges h around a circle of radius r is (h / r)² / 24 longer for its area. A polyhedron's excess is
/// about twice that, and edges reach 1.5 h.
#[test]
fn two_boxes_become_the_double_bubble() {
    let folder = Folder::new();
    let mesh = folder.run::<2>(DOUBLE_BUBBLE);
    let radius = (0.25 / (2.0 * PI / 3.0 + 0.75_f64.sqrt() / 2.0)).sqrt();
    let length = (8.0 * PI / 3.0 + 3_f64.sqrt()) * radius;
    assert_close(mesh.interface().measure(), length, (0.06 / radius).powi(2) / 24.0);
    ["phase1_volume", "phase2_volume"]
        .iter()
        .for_each(|name| assert_close(folder.last(name), 0.25, 1e-9));

    let spatial = DOUBLE_BUBBLE
        .replace("-1]", "-1, -1]")
        .replace("[1, 1]", "[1, 1, 1]")
        .replace("h = 0.1", "h = 0.25");
    let mesh = folder.run::<3>(
        &spatial
            .replace("-0.25]", "-0.25, -0.25]")
            .replace(" 0.25]", " 0.25, 0.25]")
            .replace("0.04", "0.09"),
    );
    let radius = (0.125 * 8.0 / (9.0 * PI)).cbrt();
    assert_close(
        mesh.interface().measure(),
        6.75 * PI * radius * radius,
        (0.135 / radius).powi(2) / 12.0,
    );
    ["phase1_volume", "phase2_volume"]
        .iter()
        .for_each(|name| assert_close(folder.last(name), 0.125, 1e-9));
}

#[test]
fn a_grain_with_four_sides_shrinks_at_von_neumanns_rate_and_vanishes() {
    let folder = Folder::new();
    let mesh = folder.run::<2>(GRAINS);
    let (times, areas) = (folder.column("time"), folder.column("phase0_volume"));
    let [early, late] = [0.05, 0.15].map(|time| times.partition_point(|&own| own < time));
    assert_close((areas[early] - areas[late]) / (times[late] - times[early]), 2.0 * PI / 3.0, 0.01);
    let events = folder.summary("o")["events"].clone();
    let end = events.as_array().unwrap().iter().find(|event| event["kind"] == "vanish").unwrap();
    assert_eq!(end["phases"], serde_json::json!([0]));
    assert_close(end["time"].as_f64().unwrap(), 0.5 / (2.0 * PI / 3.0), 0.02);
    assert_eq!(mesh.interface().sides().iter().collect::<std::collections::BTreeSet<_>>().len(), 5);
}

#[test]
fn a_foam_restarts_to_the_same_bits() {
    let folder = Folder::new();
    folder.write(
        "c.toml",
        edited(
            GRAINS,
            &[("[time]", "keep_volumes = true\n[time]"), ("[0, 0]", "[0.1, 0]"), ("0.3", "0.05")],
        ),
    );
    folder.succeeds("run c.toml --out whole --frames 2 --no-pictures");
    let mut child = spawn_until_checkpoint(
        &folder,
        "run c.toml --out parts --frames 2 --no-pictures --checkpoint-every 0.02",
        "parts",
    );
    child.kill().unwrap();
    child.wait().unwrap();
    folder.succeeds("resume parts");
    assert_same_results(&folder, ["whole", "parts"]);
}

#[test]
fn what_cannot_be_a_start_is_named() {
    let folder = Folder::new();
    let solver = "[solver]\nequation = \"navier-stokes\"\n[phase.0]\ndensity = 1\nviscosity = 1\n[phase.1]\ndensity = 1\nviscosity = 1\n[phase.2]\ndensity = 1\nviscosity = 1\n";
    let motion = "[motion]\nnormal_speed = \"-curvature\"\nkeep_volumes = true\n";
    for (case, phrases) in [
        (edited(GRAINS, &[("[0.5, 0.5]", "[0, 0]")]), ["interface.points", "given twice"]),
        (edited(GRAINS, &[("h = 0.04", "phase = 2")]), ["fills the domain", "no `phase`"]),
        (
            edited(DOUBLE_BUBBLE, &[("phase = 1", ""), ("phase = 2", "")]),
            ["touches itself", "`phase`"],
        ),
        (edited(DOUBLE_BUBBLE, &[(motion, solver)]), ["junction", "[solver]"]),
        (
            edited(DOUBLE_BUBBLE, &[("normal_speed = \"-curvature\"", "velocity = [0, 0]")]),
            ["keep_volumes", "normal_speed"],
        ),
    ] {
        folder.write("c.toml", case);
        folder.fails("run c.toml --out o --overwrite", 1, &phrases);
    }
}
