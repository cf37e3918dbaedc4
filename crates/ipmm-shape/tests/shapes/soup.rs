use super::*;

/// The faces of a prism of height 1, each with its own copies of the points.
pub(super) fn prism_faces(outline: &[[f64; 2]]) -> Vec<Vec<[f64; 3]>> {
    let at = |i: usize, z: f64| [outline[i % outline.len()][0], outline[i % outline.len()][1], z];
    let caps = [0.0, 1.0].map(|z| (0..outline.len()).map(|i| at(i, z)).collect());
    let wall = |i| vec![at(i, 0.0), at(i + 1, 0.0), at(i + 1, 1.0), at(i, 1.0)];
    caps.into_iter().chain((0..outline.len()).map(wall)).collect()
}

pub(super) fn from_faces(faces: &[Vec<[f64; 3]>]) -> Result<Shape<3>, ShapeError> {
    let mut numbers = 0..;
    let polygons = faces.iter().map(|face| numbers.by_ref().take(face.len()).collect::<Vec<u32>>());
    Shape::from_polygons(&faces.concat(), polygons)
}

const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
/// A block of area 7 with a slot.
pub(super) const SLOTTED: [[f64; 2]; 8] =
    [[0., 0.], [1., 0.], [1., 2.], [2., 2.], [2., 0.], [3., 0.], [3., 3.], [0., 3.]];

#[test]
fn concave_faces_with_cracks_between_them_become_a_solid() {
    for noise in [0.0, 1e-13, 1e-7, 1e-5] {
        let mut faces = prism_faces(&SLOTTED);
        for (index, x) in faces.iter_mut().flatten().flatten().enumerate() {
            *x += noise * ((index * index) as f64).sin();
        }
        let shape = from_faces(&faces).unwrap();
        assert!((shape.volume() - 7.0).abs() < 1e-14 + 30.0 * noise);
        assert!((shape.measure() - 30.0).abs() < 1e-14 + 60.0 * noise);
        assert_eq!(
            (shape.points().len(), shape.corners().len(), shape.sharp_edges().len()),
            (16, 16, 24)
        );
    }
}

#[test]
fn flat_repeated_and_t_joined_facets_are_mended() {
    let [a, m, b] = [[0.0; 3], [0.3, 1e-9, -1e-9], [1.0, 0.0, 0.0]];
    let mut faces = prism_faces(&SQUARE);
    faces[0].insert(1, m);
    for extra in [vec![], vec![a, m, b], vec![a, a, b], faces[3].clone()] {
        let shape = from_faces(&[faces.clone(), vec![extra]].concat()).unwrap();
        assert_eq!(
            (shape.facets().len(), shape.corners().len(), shape.sharp_edges().len()),
            (14, 8, 13)
        );
        assert!((shape.volume() - 1.0).abs() < 1e-8);
    }
}

#[test]
fn a_tiny_fin_is_dropped_and_a_large_one_refused() {
    let with_fin = |reach: f64| {
        let fin = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.5, -reach, -reach]];
        let reverse = fin.iter().rev().copied().collect();
        from_faces(&[prism_faces(&SQUARE), vec![fin, reverse]].concat())
    };
    assert_eq!(with_fin(0.002).unwrap().facets().len(), 12);
    assert!(matches!(with_fin(0.5), Err(ShapeError::NonManifold { .. })));
}

#[test]
fn a_face_may_reach_its_hole_through_a_cut() {
    let hole = SQUARE.map(|point| point.map(|x| 0.25 + x / 2.0));
    let cut: Vec<_> = [0, 1, 2, 3, 0]
        .map(|i| SQUARE[i])
        .into_iter()
        .chain([0, 3, 2, 1, 0].map(|i| hole[i]))
        .collect();
    let faces = [&prism_faces(&cut)[..2], &prism_faces(&SQUARE)[2..], &prism_faces(&hole)[2..]];
    let shape = from_faces(&faces.concat()).unwrap();
    assert_eq!(euler_characteristic(&shape), 0);
    assert!((shape.volume() - 0.75).abs() < 1e-15);
}

#[test]
fn what_cannot_be_mended_is_refused_with_its_place() {
    let cube = prism_faces(&SQUARE);
    let with_copy = |shift: f64| {
        from_faces(&[cube.clone(), prism_faces(&SQUARE.map(|p| p.map(|x| x + shift)))].concat())
    };
    assert_eq!(with_copy(1.0).unwrap_err(), ShapeError::NonManifold { place: vec![1.0, 1.0, 0.5] });
    assert!(matches!(with_copy(0.4), Err(ShapeError::SelfCrossing { .. })));
    assert!((with_copy(1.0 + 1e-9).unwrap().volume() - 2.0).abs() < 1e-14);
    assert!(matches!(from_faces(&cube[1..]), Err(ShapeError::Open { count: 4, .. })));
    assert_eq!(from_faces(&[]).unwrap_err(), ShapeError::Empty);
}

#[test]
fn random_soups_give_a_shape_or_an_error() {
    let mut state = 1u32;
    let mut draw = |below: u32| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 16) % below
    };
    for _ in 0..2000 {
        let mut faces = prism_faces(&SLOTTED);
        for _ in 0..=draw(4) {
            let face = &mut faces[draw(10) as usize];
            let point = [draw(4), draw(4), draw(2)].map(f64::from);
            face.insert(draw(4) as usize, point);
        }
        assert!(from_faces(&faces).map_or(true, |shape| shape.volume() > 0.0));
    }
}
