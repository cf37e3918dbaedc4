use std::f64::consts::PI;

use crate::support::{CIRCLE, Folder, assert_close, edited};

const BODY: &str = "shape = \"circle\"\ncentre = [0, 0]\nradius = 0.5";
/// A cube of 400 mm with quadrilateral faces, two of them wound the wrong way.
pub(crate) const CUBE: &str = "v 0 0 0\nv 400 0 0\nv 400 400 0\nv 0 400 0\nv 0 0 400\nv 400 0 400\nv 400 400 400\nv 0 400 400\n\
    f 1 2 3 4\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 1 4 8 5\n";

pub(crate) fn in_3d(body: &str) -> String {
    let axes = [("[-1, -1]", "[-1, -1, -1]"), ("[1, 1]", "[1, 1, 1]"), ("h = 0.1", "h = 0.3")];
    edited(&edited(CIRCLE, &axes), &[(BODY, body), ("velocity = [0, 0]", "velocity = [1, 0, 0]")])
}

#[test]
fn outlines_enclose_their_area() {
    let folder = Folder::new();
    folder.write(
        "cases/ell.csv",
        "x;y\r\n0;0\r\n0,5;0\r\n0,5;0,25\r\n0,25;0,25\r\n0,25;0,5\r\n0;0,5\r\n",
    );
    let ring = format!("{BODY}\n[[interface]]\n{BODY}\nscale = 0.5");
    for (body, area, tolerance) in [
        ("file = \"ell.csv\"", 0.1875, 1e-12),
        ("shape = \"polygon\"\npoints = [[0, 0], [0.5, 0], [0, \"1/2\"]]", 0.125, 1e-12),
        (
            "shape = \"rectangle\"\nmin = [0, 0]\nmax = [5, 2]\nscale = 0.1\ntranslate = [-0.5, 0]",
            0.1,
            1e-12,
        ),
        ("shape = \"ellipse\"\ncentre = [0, 0]\nsemi_axes = [0.8, 0.4]", 0.32 * PI, 0.005),
        ("level_set = \"x^2 + 4*y^2 - 0.64\"", 0.32 * PI, 0.005),
        (&ring, 0.25 * PI, 0.005),
    ] {
        let mesh =
            folder.run::<2>(&edited(CIRCLE, &[("[interface]", "[[interface]]"), (BODY, body)]));
        assert_close(mesh.interface().volume(), area, tolerance);
    }
}

#[test]
fn solids_enclose_their_volume() {
    let folder = Folder::new();
    for (body, volume) in [
        ("shape = \"box\"\nmin = [-0.5, -0.3, 0]\nmax = [0.5, 0.3, 0.5]", 0.3),
        ("shape = \"cylinder\"\nfrom = [0, 0, -0.3]\nto = [0, 0, 0.3]\nradius = 0.5", 0.15 * PI),
        (
            "shape = \"torus\"\ncentre = [0, 0, 0]\naxis = [1, 0, 0]\nradius = 0.6\ntube_radius = 0.3",
            0.108 * PI * PI,
        ),
    ] {
        let mesh = folder.run::<3>(&edited(&in_3d(body), &[("end = 0.25", "end = 0")]));
        assert_close(mesh.interface().volume(), volume, 0.04);
    }
}

#[test]
fn a_part_is_placed_carried_exported_and_read_again() {
    let folder = Folder::new();
    folder.write("cases/cube.obj", CUBE);
    let case = in_3d("file = \"cube.obj\"\nscale = 0.001\ntranslate = [-0.4, 0, 0]")
        + "[output]\nexport = [\"stl\", \"msh\"]";
    let check = |mesh: ipmm::mesh::MovingMesh<3>, left: f64| {
        assert_close(mesh.interface().volume(), 0.064, 1e-9);
        assert_close(mesh.interface().measure(), 0.96, 1e-9);
        assert_close(
            mesh.interface().points().iter().map(|point| point[0]).fold(1.0, f64::min),
            left,
            1e-9,
        );
    };
    check(folder.run(&case), -0.15);
    for name in ["interface.stl", "mesh.msh"] {
        folder.write(&format!("cases/{name}"), folder.read(&format!("o/{name}")));
    }
    check(folder.run(&in_3d("file = \"interface.stl\"")), 0.1);
    check(folder.run(&in_3d("file = \"mesh.msh\"")), 0.1);
    for interface in ["", "[interface]\nregions = [\"phase 1\"]", "[interface]\nfacets = 3"] {
        let case = format!(
            "[domain]\nfile = \"mesh.msh\"\n{interface}\n[motion]\nvelocity = [1, 0, 0]\n[time]\nend = 0.25"
        );
        check(folder.run(&case), 0.1);
    }
}

#[test]
fn unfit_gmsh_domains_are_refused_by_name() {
    // Four triangles around the middle of a square; each case keeps some, with their group.
    let msh = |triangles: &[&str]| {
        let nodes = "$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0.5 0.5 0\n$EndNodes";
        let (count, triangles) = (triangles.len(), triangles.join("\n"));
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{nodes}\n$Elements\n{count}\n{triangles}\n$EndElements\n"
        )
    };
    let three = ["1 2 1 1 1 2 5", "2 2 1 1 2 3 5", "3 2 1 1 3 4 5"];
    let with = |more: &[&str]| msh(&[&three[..], more].concat());
    let folder = Folder::new();
    for (mesh, interface, phrase) in [
        (msh(&["1 2 1 1 1 2 5", "2 2 1 1 3 4 5"]), "", "cannot be a wall"),
        (with(&["4 2 1 1 4 1 5"]), "", "no interface"),
        (with(&["4 2 1 1 4 1 5", "5 1 1 7 1 5"]), "[interface]\nfacets = [7]", "open"),
        (with(&["4 2 1 1 4 1 5"]), "[interface]\nregions = [\"drop\"]", "there are: 1"),
        (msh(&["1 3 1 1 1 2 3 4"]), "", "no interface"),
    ] {
        folder.write("m.msh", mesh);
        folder.write("c.toml", format!("[domain]\nfile = \"m.msh\"\n{interface}\n[motion]\nvelocity = [0, 0]\n[time]\nend = 1"));
        folder.fails("run c.toml", 1, &[phrase]);
    }
}
