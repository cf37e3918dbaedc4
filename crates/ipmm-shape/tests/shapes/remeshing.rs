use super::soup::{SLOTTED, from_faces, prism_faces};
use super::*;
use ipmm_geometry::Direction;

fn regular_polygon(sides: u32, radius: f64) -> Vec<[f64; 2]> {
    let turns = (0..sides).map(|i| (2.0 * PI * f64::from(i) / f64::from(sides)).sin_cos());
    turns.map(|(sin, cos)| [radius * cos, radius * sin]).collect()
}

fn sharp_length(shape: &Shape<3>) -> f64 {
    let at = |vertex: u32| Vector::from(shape.points()[vertex as usize]);
    shape.sharp_edges().iter().map(|&[a, b]| (at(a) - at(b)).norm()).sum()
}

/// The smallest angle in degrees, after checking that every edge is Delaunay.
fn smallest_angle(shape: &Shape<3>) -> f64 {
    let angle = |facet: usize, corner: usize| {
        let corners = corners_of(shape.points(), &shape.facets()[facet]);
        let [a, b] = [1, 2].map(|step| corners[(corner + step) % 3] - corners[corner]);
        a.angle_to(&b).to_degrees()
    };
    let mut smallest = 180f64;
    let complex = complex::Complex::of(shape);
    for facet in 0..shape.facets().len() {
        for corner in 0..3 {
            let (other, far) = complex.across(complex::Facet::from_index(facet), corner).unwrap();
            let far = complex.facet(other).iter().position(|&point| point == far).unwrap();
            assert!(angle(facet, corner) + angle(other.index(), far) < 180.001);
            smallest = smallest.min(angle(facet, corner));
        }
    }
    smallest
}

fn check_faithful(original: &Shape<3>, edge_length: f64) -> Shape<3> {
    let shape = original.remeshed(edge_length).unwrap();
    assert!((shape.volume() / original.volume() - 1.0).abs() <= 0.007);
    assert_eq!(euler_characteristic(&shape), euler_characteristic(original));
    assert!((sharp_length(&shape) - sharp_length(original)).abs() <= 0.01 * sharp_length(original));
    let kept = |&corner: &u32| {
        shape
            .corners()
            .iter()
            .any(|&c| shape.points()[c as usize] == original.points()[corner as usize])
    };
    assert!(original.corners().iter().all(kept));
    shape
}

#[test]
fn a_slotted_block_is_remeshed_exactly_at_any_size() {
    let block = from_faces(&prism_faces(&SLOTTED)).unwrap();
    for edge_length in [0.13, 0.4, 100.0] {
        let shape = check_faithful(&block, edge_length);
        assert!((shape.volume() - 7.0).abs() < 1e-12 && (shape.measure() - 30.0).abs() < 1e-12);
        assert!(smallest_angle(&shape) > 18.0);
        assert!(edge_length > 1.0 || (mean_edge_length(&shape) / edge_length - 1.0).abs() < 0.12);
    }
}

#[test]
fn long_thin_facets_become_well_shaped_and_stay_on_the_original() {
    for (sides, edge_length) in [(300, 0.06), (300, 5.0), (14, 0.11)] {
        let outline = regular_polygon(sides, 0.3);
        let shape = check_faithful(&from_faces(&prism_faces(&outline)).unwrap(), edge_length);
        assert!(smallest_angle(&shape) > 20.0);
        for [x, y, z] in shape.points() {
            let beyond = |i: usize| {
                let [a, b] = [i, (i + 1) % outline.len()].map(|i| Vector::from(outline[i]));
                (a + b).normalize().dot(&(Vector::from([*x, *y]) - a))
            };
            let distance = (0..outline.len()).map(beyond).fold((z - 0.5).abs() - 0.5, f64::max);
            assert!(distance.abs() < 1e-12);
        }
    }
}

#[test]
fn acute_wedges_and_thin_shells_survive() {
    let wedge = from_faces(&prism_faces(&[[0.0, 0.0], [1.0, 0.0], [0.7, 0.05]])).unwrap();
    assert!(smallest_angle(&check_faithful(&wedge, 0.15)) > 3.0);
    let ball = |radius| Shape::sphere([0.0; 3], radius, 0.1).unwrap();
    let shell = ball(1.0).union(ball(0.99)).unwrap();
    let shape = check_faithful(&shell, 0.5);
    assert!((volume_of_phase_1(&shape) / volume_of_phase_1(&shell) - 1.0).abs() <= 0.007);
}

#[test]
fn outlines_keep_corners_area_and_nesting() {
    let block = Shape::polygon(&SLOTTED).unwrap().remeshed(0.1).unwrap();
    assert_eq!((block.facets().len(), block.corners().len()), (160, 8));
    assert!(
        block.corners().iter().all(|&corner| SLOTTED.contains(&block.points()[corner as usize]))
    );
    let circle = |sides, radius| Shape::polygon(&regular_polygon(sides, radius)).unwrap();
    let ring = circle(1000, 1.0).union(circle(777, 0.9999)).unwrap();
    for edge_length in [0.003, 0.3, 30.0] {
        let shape = ring.remeshed(edge_length).unwrap();
        assert!((volume_of_phase_1(&shape) / volume_of_phase_1(&ring) - 1.0).abs() <= 0.007);
    }
}

#[test]
fn built_in_solids_have_their_exact_measures() {
    let near = |shape: &Shape<3>, volume: f64| (shape.volume() / volume - 1.0).abs() < 0.01;
    let cuboid = Shape::cuboid([0.0; 3], [1.0, 2.0, 3.0], 0.3).unwrap();
    assert!((cuboid.volume() - 6.0).abs() < 1e-12 && (sharp_length(&cuboid) - 24.0).abs() < 1e-12);
    let cylinder = Shape::cylinder([1.0; 3], [2.0, 3.0, 3.0], 0.5, 0.2).unwrap();
    assert!(near(&cylinder, PI * 0.75) && (sharp_length(&cylinder) / PI - 2.0).abs() < 0.02);
    assert!(near(&Shape::ellipsoid([1.0; 3], [1.0, 0.5, 0.2], 0.1).unwrap(), 0.4 / 3.0 * PI));
    let ellipse = Shape::ellipsoid([1.0; 2], [1.0, 0.2], 0.01).unwrap();
    assert!((ellipse.volume() / (0.2 * PI) - 1.0).abs() < 3e-4);
}

#[test]
fn curvature_converges_on_remeshed_tori() {
    let [coarse, fine] = [0.08, 0.04].map(|edge_length| {
        let torus = Shape::torus([0.0; 3], [0.0, 0.0, 2.0], 0.8, 0.4, edge_length).unwrap();
        assert!((torus.volume() / (1.6 * PI * PI * 0.16) - 1.0).abs() < 0.01);
        assert_eq!(euler_characteristic(&torus), 0);
        let (_, curvatures) =
            normals_and_curvature(torus.points(), torus.facets(), &sharp_vertices(&torus));
        let error = |([x, y, _], curvature): (&[f64; 3], f64)| {
            (curvature - (2.0 - 0.8 / x.hypot(*y)) / 0.4).abs()
        };
        torus.points().iter().zip(curvatures).map(error).fold(0.0, f64::max)
    });
    assert!(fine < coarse / 3.0 && fine < 0.04, "{coarse} then {fine}");
}

#[test]
fn level_sets_keep_their_edges_and_corners() {
    let slotted = |[x, y]: [f64; 2]| (x.hypot(y) - 0.15).max((0.025 - x.abs()).min(0.1 - y));
    let disk = Shape::from_level_set([-0.5; 2], [0.5; 2], 0.002, slotted).unwrap();
    assert!(disk.corners().len() == 4 && (disk.volume() - 0.0582207).abs() < 3e-6);
    let slotted = |[x, y, z]: [f64; 3]| {
        (x.hypot(y).hypot(z) - 1.0).max((1.0 / 6.0 - x.abs()).min(2.0 / 3.0 - y))
    };
    let ball = Shape::from_level_set([-1.5; 3], [1.5; 3], 0.25, slotted).unwrap();
    assert!(ball.corners().len() == 4 && (ball.volume() / 3.26343 - 1.0).abs() < 0.01);
    let turned_cube = |[x, y, z]: [f64; 3]| {
        let (u, v) = (0.6 * x + 0.8 * y, 0.8 * x - 0.6 * y);
        u.abs().max((0.96 * v + 0.28 * z).abs()).max((0.28 * v - 0.96 * z).abs()) - 0.25
    };
    let cube = Shape::from_level_set([-1.0; 3], [1.0; 3], 0.1, turned_cube).unwrap();
    assert!(cube.corners().len() == 8 && (sharp_length(&cube) - 6.0).abs() < 1e-6);
    assert!((cube.volume() - 0.125).abs() < 1e-7);
}

#[test]
fn cone_tips_and_holes_far_below_the_edge_length_do_not_fold() {
    let rim = regular_polygon(50, 0.25);
    let at = |i: usize| [rim[i % 50][0], rim[i % 50][1], 0.0];
    let mut cone: Vec<_> = (0..50).map(|i| vec![at(i), at(i + 1), [0.0, 0.0, 1.0]]).collect();
    cone.push((0..50).map(at).collect());
    let (outer, hole) = (regular_polygon(4, 1.0), regular_polygon(40, 0.03));
    let cut: Vec<_> =
        (0..=4).map(|i| outer[i % 4]).chain((0..=40).rev().map(|i| hole[i % 40])).collect();
    let drilled =
        [&prism_faces(&cut)[..2], &prism_faces(&outer)[2..], &prism_faces(&hole)[2..]].concat();
    for original in [cone, drilled].map(|faces| from_faces(&faces).unwrap()) {
        for edge_length in [0.125, 0.167, 0.333] {
            let shape = check_faithful(&original, edge_length);
            assert!(smallest_angle(&shape) > 10.0 && shape.facets().len() < 10_000);
        }
    }
}

#[test]
fn level_sets_give_their_bodies_with_vertices_on_the_zero_level() {
    let ring = |[x, y]: [f64; 2]| (x * x + y * y - 0.25) * (x * x + y * y - 0.04);
    let shape = Shape::from_level_set([-1.0; 2], [1.0; 2], 0.01, ring).unwrap();
    assert!((volume_of_phase_1(&shape) / (0.21 * PI) - 1.0).abs() < 1e-4);
    assert!(shape.points().iter().all(|&point| ring(point).abs() < 1e-12));

    let torus = |[x, y, z]: [f64; 3]| (x.hypot(y) - 0.5).hypot(z) - 0.25;
    let shape = Shape::from_level_set([-1.0; 3], [1.0; 3], 0.06, torus).unwrap();
    assert!((shape.volume() / (PI * PI / 16.0) - 1.0).abs() < 0.01);
    assert!(euler_characteristic(&shape) == 0 && smallest_angle(&shape) > 20.0);
    assert!(shape.points().iter().all(|&point| torus(point).abs() < 1e-12));

    let refusal =
        |f: fn([f64; 2]) -> f64| Shape::from_level_set([-1.0; 2], [1.0; 2], 0.1, f).unwrap_err();
    assert!(matches!(refusal(|[x, _]| x), ShapeError::TouchesWall { .. }));
    assert!(matches!(refusal(|[x, _]| x.sqrt()), ShapeError::NotFinite { .. }));
    assert_eq!(refusal(|_| 1.0), ShapeError::NoZeroLevel);
}
