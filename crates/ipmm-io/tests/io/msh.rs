use ipmm_io::{ErrorKind, Msh, write_msh};

pub(crate) const SAMPLES: [&[u8]; 4] = [
    include_bytes!("../data/v22_text.msh"),
    include_bytes!("../data/v22_binary.msh"),
    include_bytes!("../data/v41_text_curved.msh"),
    include_bytes!("../data/v41_binary.msh"),
];

fn area(msh: &Msh, groups: Option<&[i32]>) -> f64 {
    let area = |corners: &[u32]| {
        let [a, b, c] = [0, 1, 2].map(|i| msh.nodes[corners[i] as usize]);
        0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs()
    };
    msh.elements(2, groups).map(area).sum()
}

fn groups(msh: &Msh) -> Vec<(usize, i32, &str)> {
    msh.groups
        .iter()
        .map(|group| (group.dimension, group.tag, group.name.as_deref().unwrap()))
        .collect()
}

#[test]
fn every_version_gives_the_same_groups_and_areas() {
    let partitioned: &[u8] = include_bytes!("../data/v41_binary_partitioned.msh");
    for bytes in SAMPLES.into_iter().chain([partitioned]) {
        let msh = Msh::parse(bytes).unwrap();
        assert!(bytes != partitioned || msh.elements(1, None).count() == 4);
        assert_eq!(groups(&msh), [(1, 1, "rim"), (2, 2, "all of it"), (2, 3, "diamond")]);
        assert_eq!((msh.dimension(), msh.elements(1, Some(&[1])).count()), (2, 4));
        assert!((area(&msh, None) - 1.0).abs() < 1e-12);
        assert!((area(&msh, Some(&[2])) - 1.0).abs() < 1e-12);
        assert!((area(&msh, Some(&[3])) - 0.125).abs() < 1e-12);
    }
}

#[test]
fn files_cut_before_their_last_element_are_refused() {
    for bytes in SAMPLES {
        for length in 0..bytes.len() - 2 {
            assert!(Msh::parse(&bytes[..length]).is_err(), "cut at {length}");
        }
    }
}

#[test]
fn faults_are_named() {
    let text = |version: &str, nodes: &str, element: &str| {
        format!(
            "$MeshFormat\n{version} 0 8\n$EndMeshFormat\n$Nodes\n{nodes}\n$EndNodes\n$Elements\n1\n{element}\n$EndElements\n"
        )
    };
    for (text, kind, cause) in [
        (text("4", "", ""), ErrorKind::Unsupported, "line 2: MSH version `4`"),
        (text("2.2", "999999999999", ""), ErrorKind::Truncated, "line 5: 999999999999 nodes"),
        (
            text("2.2", "2\n1 0 0 0\n1 1 0 0", ""),
            ErrorKind::Malformed,
            "line 7: node 1 is defined twice",
        ),
        (
            text("2.2", "1\n1 0 0 0", "1 1 0 1 2"),
            ErrorKind::Malformed,
            "line 10: an element uses node 2",
        ),
        (
            text("2.2", "1\n1 0 0 0", "1 140 0 1"),
            ErrorKind::Unsupported,
            "line 10: element type 140",
        ),
    ] {
        let error = Msh::parse(text.as_bytes()).unwrap_err();
        assert!(error.kind() == kind && error.to_string().starts_with(cause), "{error}");
    }
}

#[test]
fn phases_and_interface_are_written_as_groups() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mesh.msh");
    let points = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [2.0, 2.0]];
    write_msh(&path, &points, || [(0, [0, 1, 2]), (1, [1, 3, 2])].into_iter(), &[[1, 2]]).unwrap();
    let msh = Msh::read(&path).unwrap();
    assert_eq!(groups(&msh), [(1, 3, "interface"), (2, 1, "phase 0"), (2, 2, "phase 1")]);
    assert_eq!([1, 2].map(|tag| area(&msh, Some(&[tag]))), [0.5, 1.5]);
}
