use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use ipmm_io::{Vtu, write_pvd};

fn triangle<'a>() -> Vtu<'a> {
    Vtu::new(3, [[0.0, 0.0], [1.0, 0.0], [0.0, 0.5]]).cells(1, 3, [0, 1, 2])
}

/// The bytes of an array, after the length that precedes them.
fn array(file: &str, name: &str) -> Vec<u8> {
    let (_, declaration) = file.split_once(&format!("Name=\"{name}\"")).unwrap();
    let bytes = BASE64_STANDARD.decode(declaration.lines().nth(1).unwrap()).unwrap();
    let (length, data) = bytes.split_first_chunk().unwrap();
    assert_eq!(u64::from_le_bytes(*length), data.len() as u64);
    data.to_vec()
}

#[test]
fn arrays_are_inline_and_all_is_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.vtu");
    triangle()
        .cell_labels("phase", [258])
        .point_field("<a & \"b\">\0", 1, [1.0, 2.0, 3.0])
        .write(&path)
        .unwrap();
    let file = fs::read_to_string(&path).unwrap();
    assert!(!file.contains(|c: char| c.is_control() && c != '\n'));
    assert_eq!(
        array(&file, "Points"),
        [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.5, 0.0].map(f64::to_le_bytes).concat()
    );
    assert_eq!(array(&file, "connectivity"), [0, 1, 2].map(i32::to_le_bytes).concat());
    assert_eq!(
        [array(&file, "offsets"), array(&file, "types"), array(&file, "phase")],
        [&[3, 0, 0, 0][..], &[5], &[2, 1]]
    );
    assert_eq!(
        array(&file, "&#60;a &#38; &#34;b&#34;&#62;\u{fffd}"),
        [1.0, 2.0, 3.0].map(f64::to_le_bytes).concat()
    );

    write_pvd(&path, [(0.25, [("bulk", "a&b.vtu".to_owned())])]).unwrap();
    assert!(
        fs::read_to_string(&path)
            .unwrap()
            .contains(r#"timestep="0.25" part="0" name="bulk" file="a&#38;b.vtu""#)
    );
}

#[test]
fn a_field_of_the_wrong_length_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let error =
        triangle().cell_field("u", 2, [1.0]).write(folder.path().join("a.vtu")).unwrap_err();
    assert!(error.cause().contains("`u` has 1 values where 2"), "{error}");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
