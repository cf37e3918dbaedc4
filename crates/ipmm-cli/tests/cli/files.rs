//! Geometry files as other programs, and ours, write them.

use crate::geometry::in_3d;
use crate::support::{CIRCLE, Folder, assert_close, edited};

/// MSH 2.2 with one physical group, "part", of a dimension.
fn msh(dimension: usize, nodes: &[&str], elements: &[&str]) -> String {
    let section = |name: &str, lines: &[&str]| {
        let numbered: String =
            lines.iter().zip(1..).map(|(line, n)| format!("{n} {line}\n")).collect();
        format!("${name}\n{}\n{numbered}$End{name}\n", lines.len())
    };
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n{dimension} 1 \"part\"\n$EndPhysicalNames\n{}{}",
        section("Nodes", nodes),
        section("Elements", elements)
    )
}

fn in_2d(source: &str) -> String {
    edited(CIRCLE, &[("shape = \"circle\"\ncentre = [0, 0]\nradius = 0.5", source)])
}

const PYRAMID: [&str; 5] = ["0 0 0", "0.6 0 0", "0.6 0.6 0", "0 0.6 0", "0 0 0.5"];

#[test]
fn a_meshed_body_gives_its_outer_border() {
    let folder = Folder::new();
    for keys in ["", "regions = [\"part\"]"] {
        let source = format!("file = \"part.msh\"\n{keys}");
        // With one face of it, as when only an inlet has a group.
        folder.write(
            "cases/part.msh",
            msh(3, &PYRAMID, &["2 2 7 1 1 2 5", "4 2 1 1 1 2 3 5", "4 2 1 1 1 3 4 5"]),
        );
        assert_close(folder.run::<3>(&in_3d(&source)).interface().volume(), 0.06, 1e-9);
        folder.write("cases/part.msh", msh(2, &PYRAMID[..4], &["2 2 1 1 1 2 3", "2 2 1 1 1 3 4"]));
        assert_close(folder.run::<2>(&in_2d(&source)).interface().volume(), 0.36, 1e-9);
    }
}

#[test]
fn a_group_may_have_quadrangles() {
    let folder = Folder::new();
    let faces =
        ["3 2 1 1 1 4 3 2", "2 2 1 1 1 2 5", "2 2 1 1 2 3 5", "2 2 1 1 3 4 5", "2 2 1 1 4 1 5"];
    folder.write("cases/part.msh", msh(2, &PYRAMID, &faces));
    let mesh = folder.run::<3>(&in_3d("file = \"part.msh\"\nfacets = [\"part\"]"));
    assert_close(mesh.interface().volume(), 0.06, 1e-9);
}

#[test]
fn a_plane_may_be_off_by_rounding_and_an_empty_group_is_explained() {
    let folder = Folder::new();
    let square = |z: &str| {
        let nodes = ["-1 -1 0", "1 -1 0", &format!("1 1 {z}"), "-1 1 0"];
        folder.write("cases/square.msh", msh(2, &nodes, &["2 2 0 1 1 2 3", "2 2 0 1 1 3 4"]));
    };
    let on_square = |case: &str| {
        edited(case, &[("min = [-1, -1]\nmax = [1, 1]\nh = 0.1", "file = \"square.msh\"")])
    };
    square("-1.2e-16");
    assert!(folder.run::<2>(&on_square(CIRCLE)).interface().volume() > 0.0);
    folder.write("cases/c.toml", on_square(&in_2d("regions = [\"part\"]")));
    folder.fails("run cases/c.toml", 1, &["\"part\" is empty", "SaveAll"]);
    square("0.25");
    folder.fails("run cases/c.toml", 1, &["z runs from 0 to 0.25"]);
}

#[test]
fn every_export_can_be_read_back() {
    let folder = Folder::new();
    let bodies = |lower: &str, upper: &str| {
        format!(
            "shape = \"box\"\nmin = [{lower}]\nmax = [{upper}]\n[output]\nexport = [\"msh\", \"obj\"]"
        )
    };
    let sources = |files: &[&str]| -> Vec<String> {
        files.iter().for_each(|file| {
            folder.write(&format!("cases/{file}"), folder.read(&format!("o/{file}")))
        });
        let groups =
            ["regions = [\"phase 1\"]", "regions = [\"phase 0\"]", "facets = [\"interface\"]"];
        let groups = groups.map(|keys| format!("file = \"mesh.msh\"\n{keys}"));
        files.iter().map(|file| format!("file = \"{file}\"")).chain(groups).collect()
    };
    folder.run::<2>(&in_2d(&bodies("0, 0", "0.5, 0.4")));
    for source in sources(&["mesh.msh", "interface.obj"]) {
        assert_close(folder.run::<2>(&in_2d(&source)).interface().volume(), 0.2, 1e-9);
    }
    folder.run::<3>(&in_3d(
        &bodies("-0.5, 0, 0", "0, 0.4, 0.5").replace("\"obj\"", "\"obj\", \"stl\""),
    ));
    for source in sources(&["mesh.msh", "interface.obj", "interface.stl"]) {
        assert_close(folder.run::<3>(&in_3d(&source)).interface().volume(), 0.1, 1e-9);
    }
}
