//! What releases have read and written. See `frozen/README.md`.

use std::fs;
use std::path::{Path, PathBuf};

use ipmm::mesh::{MovingMesh, Triangulation};
use ipmm_io::Checkpoint;
use serde_json::Value;

use crate::support::{FORMAT, Folder, assert_close};

fn frozen(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../frozen").join(name)
}

/// Of all releases.
fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries =
        |path| fs::read_dir(path).into_iter().flatten().map(|entry| entry.unwrap().path());
    let paths = entries(frozen("")).flat_map(|release| entries(release.join(folder)));
    let mut paths: Vec<_> = paths.filter(|path| path.extension().unwrap() == extension).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

#[test]
fn released_case_files_still_run() {
    let folder = Folder::new();
    for path in files("cases", "toml") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        folder.write("case.toml", fs::read(&path).unwrap());
        let flags = match name {
            "bar" => "--export stl",
            "blast" => "--until 2e-5",
            "underwater-explosion" => "--until 2e-6",
            "sliced-sphere" => "--h 1 --interface-h 0.15 --until 0.002",
            _ => "--until 0.002",
        };
        folder.succeeds(&format!("run case.toml {flags} --frames 0 --no-pictures --out {name}"));
        if name == "bar" {
            folder.write("part.stl", folder.read("bar/interface.stl"));
        }
        // No body has had time to change much.
        let [start, end] = ["volume_initial", "volume_final"]
            .map(|key| folder.summary(name)[key].as_f64().unwrap());
        assert!(start > 0.0, "{name}");
        assert_close(end, start, 0.05);
    }
}

#[test]
fn released_checkpoints_open_whole_and_go_on() {
    for path in files("checkpoints", "ipmm") {
        let folder = Folder::new();
        folder.write("o/checkpoint.ipmm", fs::read(&path).unwrap());
        folder.succeeds("resume o");
        let [stored, saved] = [path.clone(), folder.path("o/checkpoint.ipmm")].map(|path| {
            let mut checkpoint = Checkpoint::read(path, FORMAT).unwrap();
            let mut record: Value =
                serde_json::from_str(&checkpoint.take::<String>().unwrap()).unwrap();
            record["seconds"].take();
            let mesh: Vec<u8> = std::iter::from_fn(|| checkpoint.take().ok()).collect();
            (record, mesh)
        });
        assert_eq!(stored.0, saved.0);
        // After its tag, each format begins with all of the one before.
        assert!(saved.1[1..].starts_with(&stored.1[1..]), "the mesh of {path:?} has changed");

        let released: Value =
            serde_json::from_slice(&fs::read(path.with_extension("json")).unwrap()).unwrap();
        let summary = folder.summary("o");
        for (key, value) in released.as_object().unwrap() {
            match value.as_f64() {
                _ if ["seconds", "threads", "version"].contains(&key.as_str()) => {}
                Some(number) => assert_close(summary[key].as_f64().unwrap(), number, 1e-12),
                None => assert_eq!(summary[key], *value, "{key}"),
            }
        }

        let later = 1.2 * released["time"].as_f64().unwrap();
        folder.succeeds(&format!("resume o --until {later}"));
        let report = match released["dimension"] == 2 {
            true => folder.mesh::<2>("o").validate(),
            false => folder.mesh::<3>("o").validate(),
        };
        assert!(report.is_valid() && folder.summary("o")["time"] == later, "{path:?}: {report}");
    }
}

#[test]
fn released_meshes_open_whole_from_a_format_that_names_its_fields() {
    let text = fs::read_to_string(frozen("0.1.0/meshes/box.json")).unwrap();
    let mesh: MovingMesh<3> = serde_json::from_str(&text).unwrap();
    assert_close(mesh.integrals(1)[0], 2.0 * 0.6f64.powi(3), 1e-12);
    mesh.interface().data().chunks(2).for_each(|row| assert_close(row[0] * row[1], 12.0, 1e-12));
    let released: Value = serde_json::from_str(&text).unwrap();
    assert!(serde_json::to_value(&mesh).unwrap()["V3"]["base"]["base"] == released["V1"]);

    let text = fs::read_to_string(frozen("0.1.0/meshes/triangulation.json")).unwrap();
    let triangulation: Triangulation<4> = serde_json::from_str(&text).unwrap();
    assert_eq!(triangulation.vertex_count(), 11);
    assert!(serde_json::to_string(&triangulation).unwrap() == text);
}
