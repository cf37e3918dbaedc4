use super::*;

fn square(min: [f64; 2], size: f64) -> Shape<2> {
    let corner = |[x, y]: [f64; 2]| [min[0] + x * size, min[1] + y * size];
    Shape::polygon(&[[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]].map(corner))
        .unwrap()
}

fn tetrahedron(corners: [[f64; 3]; 4]) -> Shape<3> {
    Shape::new(corners.to_vec(), vec![[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]).unwrap()
}

const UNIT: [[f64; 3]; 4] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

#[test]
fn winding_is_repaired_and_bodies_are_nested() {
    assert!((tetrahedron(UNIT).volume() - 1.0 / 6.0).abs() < 1e-15);
    let parts = [square([2.0; 2], 1.0), square([9.0, 0.0], 2.0), square([1.0; 2], 3.0)];
    let shape = parts.into_iter().try_fold(square([0.0; 2], 5.0), Shape::union).unwrap();
    assert_eq!([0, 4, 8, 12].map(|facet| shape.sides()[facet]), [[1, 0], [3, 2], [1, 0], [2, 1]]);
    assert_eq!((shape.volume(), shape.corners().len()), (29.0, 16));
    let ball = |radius| Shape::sphere([0.0; 3], radius, 0.5).unwrap();
    assert_eq!(ball(0.5).union(ball(1.0)).unwrap().sides()[0], [2, 1]);
}

#[test]
fn faults_of_connectivity_are_named() {
    let shape = tetrahedron(UNIT);
    let (mut points, mut facets) = (shape.points().to_vec(), shape.facets().to_vec());
    let open = Shape::new(points.clone(), facets[1..].to_vec());
    assert!(matches!(open, Err(ShapeError::Open { count: 3, .. })));
    let missing = Shape::new(points[1..].to_vec(), facets.clone());
    assert_eq!(missing.unwrap_err(), ShapeError::MissingPoint { index: 3, count: 3 });
    points.extend(UNIT[1..].iter().map(|point| point.map(|x| -x)));
    facets.extend([[0, 4, 5], [0, 4, 6], [0, 5, 6], [4, 5, 6]]);
    let pinched = Shape::new(points, facets);
    assert_eq!(pinched.unwrap_err(), ShapeError::NonManifold { place: vec![0.0; 3] });
}

#[test]
fn touching_is_told_from_missing_by_one_bit() {
    let below = |z: f64| [[0.25, 0.25, z], [1.0, 0.0, -1.0], [0.0, 1.0, -1.0], [0.0, 0.0, -1.0]];
    let meets = |corners| tetrahedron(UNIT).union(tetrahedron(corners)).is_err();
    assert!(meets(below(0.1)) && meets(below(0.0)) && !meets(below(-1e-30)));
    let flush = |x: f64| [[x, 0.5, 0.0], [2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [2.0, 1.0, -1.0]];
    assert!(meets(flush(0.4)) && meets(flush(0.5)) && !meets(flush(0.5f64.next_up())));
    let bow_tie = Shape::polygon(&[[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]]);
    assert_eq!(bow_tie.unwrap_err(), ShapeError::SelfCrossing { place: vec![0.5, 0.5] });
    assert!(Shape::polygon(&[[0.0, 0.0], [2.0, 0.0], [1.0, 0.0], [1.0, 1.0]]).is_err());
    assert!(Shape::polygon(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [1.0, 1.0]]).is_ok());
}
