use std::fs;

use crate::support::{CIRCLE, Folder, assert_close, edited};

#[test]
fn a_run_leaves_its_frames_pictures_and_summary() {
    let folder = Folder::new();
    assert!(
        folder.succeeds("run star2d --h 0.1 --until 1 --frames 3 --check").contains("volume_error")
    );
    let mut names: Vec<_> = fs::read_dir(folder.path("out/star2d"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    names.sort();
    let expected = "animation.gif bodies.csv bulk_0000.vtu bulk_0001.vtu bulk_0002.vtu checkpoint.ipmm history.csv history.png interface_0000.vtu \
                    interface_0001.vtu interface_0002.vtu picture.png picture_0000.png picture_0001.png \
                    picture_0002.png run.pvd summary.json";
    assert_eq!(names, expected.split(' ').collect::<Vec<_>>());
    assert!(
        String::from_utf8(folder.read("out/star2d/run.pvd")).unwrap().contains(r#"timestep="0.5""#)
    );

    let summary = folder.summary("out/star2d");
    assert_close(summary["volume_final"].as_f64().unwrap(), std::f64::consts::PI / 4.0, 0.01);
    for key in ["steps", "cells_mean", "vertex_steps", "interface_measure_max", "volume_initial"] {
        assert!(summary[key].as_f64().unwrap() > 0.0, "{key}");
    }
    let seconds = |key| summary["seconds"][key].as_f64().unwrap();
    assert!(
        ["setup", "velocity", "mesh", "solver", "output"].map(seconds).iter().sum::<f64>()
            <= seconds("total")
    );
}

#[test]
fn earlier_results_are_replaced_only_on_request() {
    let folder = Folder::new();
    let run = "run star2d --h 0.2 --until 0.1 --no-pictures";
    folder.succeeds(run);
    assert!(folder.succeeds(run).contains("star2d-2"));
    folder.write("out/star2d/bulk_notes.vtu", "mine");
    folder.fails(&format!("{run} --out out/star2d"), 1, &["holds results", "--overwrite"]);
    assert!(folder.path("out/star2d/bulk_0012.vtu").exists());

    folder.succeeds(&format!("{run} --frames 2 --overwrite"));
    assert!(!folder.path("out/star2d/bulk_0012.vtu").exists());
    assert_eq!(folder.read("out/star2d/bulk_notes.vtu"), b"mine");
}

#[test]
fn each_scenario_gives_the_bits_of_its_case_file_and_no_warning() {
    let folder = Folder::new();
    for name in folder.succeeds("list").lines().map(|line| line.split(' ').next().unwrap()) {
        folder.write("case.toml", folder.succeeds(&format!("init {name}")));
        let until = if name == "underwater-explosion" { 1e-6 } else { 0.01 };
        let [scenario, file] = [name, "case.toml"].map(|case| {
            let flags =
                format!("run {case} --until {until} --frames 0 --no-pictures --out o --overwrite");
            let output = folder.command(&flags).output().unwrap();
            assert!(output.status.success() && output.stderr.is_empty(), "{name}: {output:?}");
            (folder.bits("o"), folder.read("o/history.csv"))
        });
        assert!(scenario == file, "{name}");
    }
}

#[test]
fn every_frame_has_the_same_blocks_when_the_interface_vanishes() {
    let folder = Folder::new();
    folder.write("c.toml", edited(CIRCLE, &[("velocity = [0, 0]", "normal_speed = -3")]));
    folder.succeeds("run c.toml --frames 3 --no-pictures --out o");
    let [series, last] = ["run.pvd", "interface_0002.vtu"]
        .map(|name| String::from_utf8(folder.read(&format!("o/{name}"))).unwrap());
    assert_eq!(series.matches(r#"part="1" name="interface""#).count(), 3);
    assert!(last.contains(r#"NumberOfCells="0""#) && last.contains(r#"Name="curvature""#));
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = Folder::new();
    for (arguments, phrase) in [
        ("run vortx2d", "did you mean `vortex2d`"),
        ("init sphere", "no case file"),
        ("run star2d --h -1", "above 0"),
        ("run star2d --dt nan", "above 0"),
        ("run star2d --frames 10001", "10000"),
        ("run star2d --threads 0", "--threads"),
        ("run star2d --method fast", "accurate, paper"),
        ("run star2d --untracked", "no untracked form"),
        ("run star2d --export stl", "2D"),
        ("run part.stl", "not a case file"),
        ("run case.toml --full", "--interface-h"),
    ] {
        folder.fails(arguments, 2, &[phrase]);
    }
    folder.fails("run star3d --h 1e-4", 1, &["limit"]);
    folder.fails("run star3d --interface-h 1e-6", 1, &["limit"]);
    assert!(!folder.path("out").exists());
}
