use ipmm_io::SurfaceFormat::{self, Obj, Off, Ply, Stl};
use ipmm_io::{ErrorKind, Place, Surface, write_obj, write_stl};

use crate::utf16;

const POINTS: [[f64; 3]; 4] =
    [[0.0, 0.0, 0.0], [1.5, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, -0.25]];
const FACES: [[u32; 3]; 4] = [[0, 1, 2], [0, 3, 1], [1, 3, 2], [0, 2, 3]];

const OBJ: &str = "# a tetrahedron\nmtllib none.mtl\nv 0 0 0\nv 1.5 0 0 1\nv 0 2 0 0.2 0.2 0.2\nvn 0 0 1\n\
    f -3//1 -2//1 -1//1\nf 1/1 4/1 2/1 # forward\ng rest\nv 0 0 -2.5e-1\nf 2 4 \\\n 3\nf 1 3 -1";
const OFF_BODY: &str =
    "0 0 0\n1.5 0 0\n\n0 2 0 # third\n0 0 -0.25\n3 0 1 2\n3 0 3 1 255 0 0\n3 1 3 2\n3 0 2 3\n";

fn triangles() -> [[[f64; 3]; 3]; 4] {
    FACES.map(|face| face.map(|corner| POINTS[corner as usize]))
}

fn text_stl() -> String {
    let solid = |triangles: &[[[f64; 3]; 3]]| {
        let vertex = |[x, y, z]: [f64; 3]| format!("   vertex {x} {y} {z}\n");
        let facet = |t: &[_; 3]| {
            format!(
                " facet normal nan 0 0\n  outer loop\n{}  endloop\n endfacet\n",
                t.map(vertex).concat()
            )
        };
        format!(
            "solid my part\n{}endsolid my part\n",
            triangles.iter().map(facet).collect::<String>()
        )
    };
    solid(&triangles()[..1]) + &solid(&triangles()[1..]).to_uppercase()
}

fn binary_stl() -> Vec<u8> {
    let mut bytes = format!("{:79}\n", "solid although binary").into_bytes();
    bytes.extend(4u32.to_le_bytes());
    for triangle in triangles() {
        bytes.extend([0; 12]);
        bytes.extend(triangle.as_flattened().iter().flat_map(|&x| (x as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

fn ply_header(format: &str) -> String {
    format!(
        "ply\nformat {format} 1.0\ncomment größe\nelement vertex 4\nproperty double x\nproperty double y\n\
         property double z\nelement face 4\nproperty list uchar int vertex_indices\nend_header\n"
    )
}

fn text_ply() -> String {
    ply_header("ascii") + "0 0 0\n1.5 0 0\n0 2 0\n0 0 -0.25\n\n3 0 1 2\n3 0 3 1\n3 1 3 2\n3 0 2 3\n"
}

fn binary_ply(format: &str, real: fn(f64) -> [u8; 8], whole: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut bytes = ply_header(format).into_bytes();
    bytes.extend(POINTS.as_flattened().iter().flat_map(|&x| real(x)));
    bytes.extend(FACES.iter().flat_map(|face| [&[3], face.map(whole).as_flattened()].concat()));
    bytes
}

fn binary_off() -> Vec<u8> {
    let coordinates = POINTS.as_flattened().iter().map(|&x| (x as f32).to_bits());
    let words = [4, 4, 6]
        .into_iter()
        .chain(coordinates)
        .chain(FACES.iter().flat_map(|&[a, b, c]| [3, a, b, c, 0]));
    b"OFF BINARY\n".iter().copied().chain(words.flat_map(u32::to_be_bytes)).collect()
}

pub(crate) fn samples() -> Vec<(SurfaceFormat, Vec<u8>)> {
    let mut samples = vec![
        (Stl, binary_stl()),
        (Off, binary_off()),
        (Ply, binary_ply("binary_little_endian", f64::to_le_bytes, u32::to_le_bytes)),
        (Ply, binary_ply("binary_big_endian", f64::to_be_bytes, u32::to_be_bytes)),
    ];
    let offs = ["OFF\n4 4 6\n", "# no keyword\n4 4 0\n", "OFF4 4 0\n", "COFF\n4 4\n"]
        .map(|head| (Off, format!("{head}{OFF_BODY}")));
    for (format, text) in
        [(Stl, text_stl()), (Obj, OBJ.into()), (Ply, text_ply())].into_iter().chain(offs)
    {
        let from_windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        samples.push((format, utf16(&from_windows, u16::to_le_bytes)));
        samples.extend([(format, from_windows.into()), (format, text.into())]);
    }
    samples
}

fn corners(surface: &Surface) -> Vec<Vec<[f64; 3]>> {
    surface
        .polygons
        .iter()
        .map(|polygon| polygon.iter().map(|&i| surface.points[i as usize]).collect())
        .collect()
}

#[test]
fn every_format_gives_the_same_tetrahedron() {
    for (number, (format, bytes)) in samples().into_iter().enumerate() {
        let surface = Surface::parse(&bytes, format)
            .unwrap_or_else(|error| panic!("{number} {format:?}: {error}"));
        assert_eq!(corners(&surface), triangles(), "{number} {format:?}");
    }
}

#[test]
fn written_surfaces_keep_every_digit() {
    let folder = tempfile::tempdir().unwrap();
    let points = POINTS.map(|point| point.map(|x| (x + 0.1) / 3e70));
    let triangles = FACES.map(|face| face.map(|corner| points[corner as usize]));
    let (stl, obj) = (folder.path().join("a.STL"), folder.path().join("a.obj"));
    write_stl(&stl, triangles).unwrap();
    write_obj(&obj, &points, &FACES).unwrap();
    for path in [stl, obj] {
        assert_eq!(corners(&Surface::read(path).unwrap()), triangles);
    }
}

#[test]
fn binary_files_cut_anywhere_are_refused() {
    for (format, bytes) in samples().into_iter().take(4) {
        for length in 0..bytes.len() {
            assert!(
                Surface::parse(&bytes[..length], format).is_err(),
                "{format:?} cut at {length}"
            );
        }
    }
}

#[test]
fn faults_are_named_with_their_place() {
    use ErrorKind::{Malformed, Truncated, Unsupported};
    use Place::{Byte, Line};
    let stl_with =
        |at: usize, word: [u8; 4]| [&binary_stl()[..at], &word, &binary_stl()[at + 4..]].concat();
    let ply_with = |old, new| text_ply().replace(old, new).into_bytes();
    for (format, bytes, kind, place, cause) in [
        (Stl, stl_with(80, [0xff; 4]), Truncated, Byte(80), "4294967295 triangles"),
        (Stl, stl_with(80, [2, 0, 0, 0]), Malformed, Byte(80), "data for 4"),
        (Stl, stl_with(150, [0xff; 4]), Malformed, Byte(134), "not finite"),
        (
            Stl,
            text_stl().replace("ENDSOLID MY PART\n", "").into(),
            Truncated,
            Line(31),
            "`endsolid`",
        ),
        (Stl, text_stl().replace("1.5", "1,5").into(), Malformed, Line(5), "`1,5`"),
        (Obj, OBJ.replace("f 1 3", "f 1 9").into(), Malformed, Line(13), "vertex 9"),
        (Obj, OBJ.replace("f 1 3", "f 0 3").into(), Malformed, Line(13), "vertex 0"),
        (Obj, OBJ.replace("v 0 0 0", "v 0 0").into(), Malformed, Line(3), "2 of its 3"),
        (
            Off,
            format!("OFF\n4000000000 4 0\n{OFF_BODY}").into(),
            Truncated,
            Line(2),
            "4000000000 vertices",
        ),
        (Off, format!("OFF\n4 3 0\n{OFF_BODY}").into(), Malformed, Line(11), "after 3 faces"),
        (Off, "4OFF\n".into(), Unsupported, Line(1), "three dimensions"),
        (Ply, ply_with("vertex 4", "vertex 99999999999"), Truncated, Line(10), "99999999999"),
        (Ply, ply_with("double y", "real y"), Malformed, Line(6), "`property real y`"),
        (Ply, ply_with("3 1 3 2", "3 1 4 2"), Malformed, Line(18), "vertex 4"),
        (Ply, ply_with("3 1 3 2", "200 1 3 2"), Malformed, Line(18), "`200 1 3 2`"),
    ] {
        let error = Surface::parse(&bytes, format).expect_err(cause);
        assert_eq!((error.kind(), error.place()), (kind, Some(place)), "{error}");
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn other_spellings_give_the_same_surface() {
    let expected = Surface::parse(text_ply().as_bytes(), Ply).unwrap();
    let unused = |kind: &str, value: &str| {
        let text = text_ply().replace("double z\n", &format!("double z\nproperty {kind} extra\n"));
        ["0 0 0\n", "1.5 0 0\n", "0 2 0\n", "0 0 -0.25\n"].iter().fold(text, |text, row| {
            text.replacen(&format!("\n{row}"), &format!("\n{} {value}\n", row.trim()), 1)
        })
    };
    for text in [
        text_ply().replace("1.5 0 0", "15.e-1 .0 +0").replace("-0.25", "-.25"),
        unused("float", "-nan"),
        unused("float", "-nan(ind)"),
        unused("int64", "9007199254740993"),
    ] {
        assert_eq!(Surface::parse(text.as_bytes(), Ply).unwrap(), expected, "{text}");
    }

    let head = text_ply().replace("face 4", "tristrips 1").replace("uchar", "int");
    let strips = head.split("\n\n").next().unwrap().to_owned() + "\n9 0 1 2 3 3 -1 3 0 1\n";
    assert_eq!(
        Surface::parse(strips.as_bytes(), Ply).unwrap().polygons,
        [[0, 1, 2], [2, 1, 3], [3, 0, 1]]
    );

    let typo =
        Surface::parse(text_ply().replace("3 0 2 3\n", "3 0 2 x").as_bytes(), Ply).unwrap_err();
    assert!(typo.kind() == ErrorKind::Malformed && typo.cause().contains("`3 0 2 x`"), "{typo}");

    let continued =
        Surface::parse(b"v 0 0\\\n0\nv 1 0 0\nv 0 1 0\nf 1 2\\\r\n \\\n3\n", Obj).unwrap();
    assert_eq!(continued.polygons, [[0, 1, 2]]);
}
