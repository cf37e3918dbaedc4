use crate::geometry::{CUBE, in_3d};
use crate::support::{CIRCLE, Folder, edited};

#[test]
fn mistakes_in_a_case_file_are_named_with_their_line() {
    let folder = Folder::new();
    let deep = format!("velocity = [\"{}x\", 0]", "(".repeat(100_000));
    let nested = format!("end = {}", "[".repeat(100_000));
    let solver = |more: &str| {
        format!("[solver]\nequation = \"euler\"\n[phase.0]\ndensity = 1\nvelocity = [0, 0]\n{more}")
    };
    let at_rest = "[motion]\nvelocity = [0, 0]";
    for (old, new, phrases) in [
        (
            "velocity",
            "velocty",
            &["line 10, `motion.velocty`: unknown key", "did you mean `velocity`"][..],
        ),
        ("[interface]", "[interfaces]", &["line 5", "did you mean `interface`"]),
        ("centre", "center", &["line 7", "did you mean `centre`"]),
        ("shape", "shap", &["line 6", "did you mean `shape`"]),
        ("\"circle\"", "\"cirle\"", &["line 6", "did you mean `circle`"]),
        ("end = 0.25", "", &["line 11, `time`: `end` is missing"]),
        ("end = 0.25", "end = 0,25", &["line 12: not valid TOML", "decimal points"]),
        ("end = 0.25", "end\u{a0}= 0.25", &["line 12", "U+00A0"]),
        ("end = 0.25", "end = nan", &["line 12", "not a finite number"]),
        ("end = 0.25", &nested, &["line 12"]),
        ("h = 0.1", "h = true", &["line 4", "boolean"]),
        ("h = 0.1", "h = -0.1", &["line 4", "above 0"]),
        ("h = 0.1", "h = 1e-7", &["line 1", "the limit is 100000000"]),
        ("radius = 0.5", "radius = 0.5\nh = 1e-12", &["line 5", "the limit is"]),
        ("centre = [0, 0]", "centre = [3, 0]", &["line 5", "does not fit the domain"]),
        ("max = [1, 1]", "max = [1, 1, 1]", &["line 3", "expected 2 components, found 3"]),
        (
            "velocity = [0, 0]",
            "velocity = [0, \"2*z\"]",
            &["line 10, `motion.velocity[1]`: character 3", "x, y, t"],
        ),
        ("velocity = [0, 0]", &deep, &["line 10", "deeper than 64"]),
        (
            "velocity = [0, 0]",
            "velocity = [0, 0]\nnormal_speed = 1",
            &["line 11", "cannot go with `velocity`"],
        ),
        ("[domain]", "format = 2\n[domain]", &["line 1", "newer"]),
        ("[domain]", "[constants]\nt = 1\n[domain]", &["line 2", "cannot use this name"]),
        (at_rest, &solver("pressure = 1"), &["add [phase.1]"]),
        (at_rest, &solver("pressure = 1\ngamma = 1"), &["line 15", "above 1"]),
        (
            at_rest,
            &solver("pressure = 1\n[phase.1]\ndensity = \"x\"\nvelocity = [0, 0]\npressure = 1"),
            &["not physical"],
        ),
    ] {
        folder.write("c.toml", edited(CIRCLE, &[(old, new)]));
        folder.fails("run c.toml", 1, &[&["error: c.toml"], phrases].concat());
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn broken_surfaces_are_named_with_their_place() {
    let folder = Folder::new();
    let second_cube_on_an_edge = "v 800 400 0\nv 800 800 0\nv 400 800 0\nv 800 400 400\nv 800 800 400\nv 400 800 400\n\
                                  f 3 9 10 11\nf 7 12 13 14\nf 3 9 12 7\nf 9 10 13 12\nf 10 11 14 13\nf 11 3 7 14";
    for (surface, phrase) in [
        (edited(CUBE, &[("f 1 2 3 4\n", "")]), "open at ("),
        (format!("{CUBE}{second_cube_on_an_edge}"), "non-manifold at (400.0, 400.0"),
        (edited(CUBE, &[("v 400 400 400", "v 200 200 -300")]), "crosses or touches itself near ("),
        (CUBE[..CUBE.len() - 5].to_owned(), "line 14: face 6 has fewer than 3 corners"),
    ] {
        folder.write("part.obj", surface);
        folder.write("c.toml", in_3d("file = \"part.obj\"\nscale = 0.001"));
        folder.fails("run c.toml", 1, &["part.obj", phrase]);
    }
    folder.write("part.obj", CUBE);
    folder.write("c.toml", in_3d("file = \"part.obj\""));
    folder.fails("run c.toml", 1, &["[400.0, 400.0, 400.0]", "`scale`"]);
    folder.write("c.toml", in_3d("file = \"absent.stl\""));
    folder.fails("run c.toml", 1, &["line 6", "absent.stl: cannot read"]);
}

#[test]
fn a_failed_run_keeps_its_last_good_state() {
    let folder = Folder::new();
    for (motion, phrases, latest) in [
        ("velocity = [\"sqrt(0.1 - t)\", 0]", ["not finite", "root"], 0.1),
        ("normal_speed = \"log(0.1 - t + 1) + 0*sqrt(0.1 - t)\"", ["not finite", "root"], 0.1),
        ("velocity = [\"if(t < 0.1, 0, -30*sign(x))\", 0]", ["collides", "topology"], 0.125),
    ] {
        folder.write("c.toml", edited(CIRCLE, &[("velocity = [0, 0]", motion)]));
        folder.fails(
            "run c.toml --out o --overwrite --no-pictures",
            1,
            &[&["c.toml, line 10", "last_bulk.vtu"], &phrases[..]].concat(),
        );
        let summary = folder.summary("o");
        assert_eq!(summary["status"], "failed");
        assert!((0.7 * latest..=latest).contains(&summary["time"].as_f64().unwrap()), "{summary}");
        assert!(
            folder.mesh::<2>("o").validate().is_valid() && folder.path("o/last_bulk.vtu").exists()
        );
    }
}

#[test]
#[cfg(unix)]
fn a_name_stays_text() {
    let folder = Folder::new();
    let name = "<a&b>\"\\'%s{0}";
    folder.write(&format!("{name}.toml"), CIRCLE);
    folder.succeeds(&format!("run {name}.toml --frames 1"));
    assert_eq!(folder.summary(&format!("out/{name}"))["name"], name);
}
