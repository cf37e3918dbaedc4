//! Damaged input gives an error with a remedy, or a result that keeps its type's promises.

use ipmm_io::{Error, Msh, PointTable, Surface};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{formula, msh, points, surface};

/// Replacements that tend to hit counts, signs and structure.
const PIECES: [&[u8]; 16] = [
    b"",
    b"0",
    b"-1",
    b"4294967295",
    b"99999999999999999999",
    b"nan",
    b"1e999",
    b"\n",
    b" ",
    b",",
    b"(",
    b"\"",
    b"$",
    "é".as_bytes(),
    &[0xff; 4],
    &[0; 4],
];

type Edit = (Index, usize, Vec<u8>);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let piece = prop_oneof![
        select(&PIECES[..]).prop_map(<[u8]>::to_vec),
        prop::collection::vec(any::<u8>(), 1..5)
    ];
    prop::collection::vec((any::<Index>(), 0..5usize, piece), 1..4)
}

fn edited(sample: &[u8], edits: Vec<Edit>) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for (at, removed, piece) in edits {
        let at = at.index(bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + removed), piece);
    }
    bytes
}

fn accepted<T>(result: Result<T, Error>) -> Option<T> {
    result
        .inspect_err(|error| {
            assert!(!error.remedy().is_empty() && error.to_string().lines().count() == 2)
        })
        .ok()
}

fn assert_sound<'a>(points: &[[f64; 3]], mut indices: impl Iterator<Item = &'a u32>) {
    assert!(points.as_flattened().iter().all(|coordinate| coordinate.is_finite()));
    assert!(indices.all(|&index| (index as usize) < points.len()));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn surfaces((format, sample) in select(surface::samples()), edits in edits()) {
        if let Some(surface) = accepted(Surface::parse(&edited(&sample, edits), format)) {
            assert_sound(&surface.points, surface.polygons.iter().flatten());
            assert!(surface.polygons.iter().all(|polygon| polygon.len() >= 3));
        }
    }

    #[test]
    fn meshes(sample in select(&msh::SAMPLES[..]), edits in edits()) {
        if let Some(msh) = accepted(Msh::parse(&edited(sample, edits))) {
            assert_sound(&msh.nodes, msh.blocks.iter().flat_map(|block| &block.nodes));
            assert!(msh.blocks.iter().all(|block| block.nodes.len().is_multiple_of(block.corners)));
        }
    }

    #[test]
    fn tables(sample in select(&points::SPELLINGS[..]), edits in edits()) {
        if let Some(table) = accepted(PointTable::parse(&edited(sample.as_bytes(), edits))) {
            assert!(table.dimension() > 0);
            assert!(table.points::<2>().unwrap_or_default().as_flattened().iter().all(|x| x.is_finite()));
        }
    }

    #[test]
    fn formulas((sample, _) in select(&formula::VALUES[..]), edits in edits()) {
        let text = String::from_utf8_lossy(&edited(sample.as_bytes(), edits)).into_owned();
        if let Some(compiled) = accepted(formula::parse(&text)) {
            // With numbers for the variables, the compiler folds what is otherwise left to run.
            let folded = ipmm_io::Formula::parse(&text, &[], &[("x", 3.0), ("y", 4.0), ("radius", 0.5)]).unwrap();
            let (run, folded) = (compiled.eval(&[3.0, 4.0]), folded.eval(&[]));
            assert!(run == folded || run.is_nan() && folded.is_nan());
        }
    }
}
