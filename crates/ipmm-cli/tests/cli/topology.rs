use std::f64::consts::PI;

use serde_json::json;

use crate::restart::assert_same_results;
use crate::support::{CIRCLE, Folder, assert_close, edited};

const AT_REST: &str = "velocity = [0, 0]";
const ONE_CIRCLE: &str = "[interface]\nshape = \"circle\"\ncentre = [0, 0]\nradius = 0.5";

/// Two circles 0.2 apart.
fn pair(motion: &str) -> String {
    let circle = |x| {
        format!("[[interface]]\nshape = \"circle\"\ncentre = [{x}, 0]\nradius = 0.2\nh = 0.03\n")
    };
    edited(CIRCLE, &[(ONE_CIRCLE, &(circle(-0.3) + &circle(0.3))), (AT_REST, motion)])
}

#[test]
fn a_merge_is_in_the_summary_the_frames_and_the_last_words() {
    let folder = Folder::new();
    folder.write("c.toml", pair("normal_speed = 1"));
    let words = folder.succeeds("run c.toml --out o --frames 2 --check --no-pictures");
    assert!(words.contains("events: 1 merge; bodies at the end: 1"), "{words}");
    let event = folder.summary("o")["events"][0].clone();
    assert_eq!(
        [&event["kind"], &event["before"], &event["after"]],
        [&json!("merge"), &json!([0, 1]), &json!([2])]
    );
    // The film of 0.015 goes, in the step of 0.006 that would make it thinner.
    assert!((0.086..0.1).contains(&event["time"].as_f64().unwrap()), "{event}");
    assert!((0..2).all(|axis| event["place"][axis].as_f64().unwrap().abs() < 0.03), "{event}");
    assert!(
        String::from_utf8_lossy(&folder.read("o/interface_0001.vtu")).contains("Name=\"body\"")
    );

    folder.write("c.toml", format!("rupture_thickness = 0.1\n{}", pair("normal_speed = 1")));
    folder.succeeds("run c.toml --out thick --frames 0 --no-pictures");
    assert!(
        (0.044..0.051).contains(&folder.summary("thick")["events"][0]["time"].as_f64().unwrap())
    );
}

#[test]
fn topology_is_fixed_on_request_and_under_a_given_velocity() {
    let folder = Folder::new();
    let collide = "velocity = [\"-sign(x)\", 0]";
    for case in [format!("topology = \"fixed\"\n{}", pair("normal_speed = 1")), pair(collide)] {
        folder.write("c.toml", case);
        folder.fails(
            "run c.toml --out o --overwrite --frames 0 --no-pictures",
            1,
            &["collides", "topology = \"free\""],
        );
    }
    let mesh = folder
        .run::<2>(&format!("topology = \"free\"\n{}", edited(&pair(collide), &[("0.25", "0.12")])));
    assert_eq!(mesh.interface().body_count(), 1);
    for (keys, motion, phrase) in [
        ("topology = \"open\"", AT_REST, "`open` is not known"),
        ("rupture_thickness = 0.1", AT_REST, "nothing ruptures"),
        ("rupture_thickness = -1", "normal_speed = 1", "out of range"),
        ("", "velocity = [0, 0]\ncorners = \"mitre\"", "only to a `normal_speed`"),
    ] {
        folder.write("c.toml", format!("{keys}\n{}", pair(motion)));
        folder.fails("run c.toml --out o --overwrite", 1, &[phrase]);
    }
}

#[test]
fn a_square_grows_round_corners_unless_they_are_mitred() {
    let square =
        "[interface]\nshape = \"rectangle\"\nmin = [-0.3, -0.3]\nmax = [0.3, 0.3]\nh = 0.03";
    for (motion, area) in
        [("normal_speed = 1", 0.96 + PI / 16.0), ("normal_speed = 1\ncorners = \"mitre\"", 1.21)]
    {
        let mesh =
            Folder::new().run::<2>(&edited(CIRCLE, &[(ONE_CIRCLE, square), (AT_REST, motion)]));
        assert_close(mesh.interface().volume(), area, 2e-3);
    }
}

#[test]
fn a_run_goes_on_when_nothing_is_left() {
    let folder = Folder::new();
    folder.write("c.toml", edited(CIRCLE, &[(AT_REST, "normal_speed = -3")]));
    folder.succeeds("run c.toml --out o --frames 3 --check --export msh,obj");
    assert_eq!(
        [&folder.summary("o")["bodies_final"], &folder.summary("o")["time"]],
        [&json!(0), &json!(0.25)]
    );
    let series = String::from_utf8(folder.read("o/run.pvd")).unwrap();
    assert!(series.contains("interface_0002"), "{series}");
    folder.succeeds("resume o --until 0.5");
}

#[test]
fn a_constant_may_still_be_called_mean_curvature() {
    let motion = "normal_speed = \"mean_curvature\"\n[constants]\nmean_curvature = 0.4";
    assert_close(
        Folder::new().run::<2>(&edited(CIRCLE, &[(AT_REST, motion)])).interface().volume(),
        0.36 * PI,
        3e-3,
    );
}

#[test]
fn restarts_and_threads_change_no_bit_across_events() {
    let spheres = edited(
        &pair("normal_speed = 1"),
        &[("[-1, -1]", "[-0.8, -0.5, -0.5]"), ("[1, 1]", "[0.8, 0.5, 0.5]")],
    )
    .replace("circle", "sphere")
    .replace(", 0]", ", 0, 0]")
    .replace("0.03", "0.045");
    let stirred = "[solver]\nequation = \"advection\"\nvelocity = [\"-24*x*(1-x^2)\", \"5*cos(3*x)*(1-y^2)^2\"]\n[phase.0]\nu = 1\n[phase.1]\nu = \"3 + y\"";
    let solver = format!(
        "topology = \"free\"\n{}",
        pair(AT_REST).replace("[motion]\nvelocity = [0, 0]", stirred)
    );
    for case in [spheres, solver] {
        let folder = Folder::new();
        folder.write("c.toml", case);
        folder.succeeds("run c.toml --out whole --until 0.25 --frames 5 --no-pictures --threads 1");
        folder
            .succeeds("run c.toml --out parts --until 0.125 --frames 3 --no-pictures --threads 3");
        folder.succeeds("resume parts --until 0.25 --threads 2");
        assert_same_results(&folder, ["whole", "parts"]);
        assert!(folder.summary("whole")["events"][0]["time"].as_f64().unwrap() < 0.125);
    }
}
