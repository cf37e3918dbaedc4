use ipmm_shape::Shape;

use super::*;
use crate::Error;
use crate::embedding::tests::embedded;
use crate::remesh::{Remesher, Settings, Thresholds};

#[test]
fn two_circles_have_their_distance_as_a_gap_and_collide_when_they_overlap() {
    let circle = |x| Shape::sphere([x, 0.0], 0.3, 0.02).unwrap();
    let (mut surface, bulk, embedding) = embedded(&circle(-0.35).union(circle(0.35)).unwrap());
    let mut remesher = Remesher::new(
        Settings::paper(),
        Thresholds { clearance: 1.0, min_edge: 0.01, max_edge: 0.03 },
        0.0,
    );
    remesher.take_survey(&surface);
    let apexes = Apexes::find(embedding.of(&surface, bulk.triangulation()));
    assert!(apexes.measure_gaps(&mut surface, remesher.survey(), 0.02).is_empty());
    let gap = surface.live_points().map(|point| surface.sizes(point).gap).fold(1.0, f64::min);
    assert!((gap - 0.1).abs() < 0.002, "{gap}");

    let targets: Vec<_> =
        surface.points().iter().map(|&[x, y]| [x - 0.06 * x.signum(), y]).collect();
    surface.aim(&targets);
    surface.advance(&targets, 0, 1);
    let crossings = find_crossings(&surface, &surface.live_facets().collect::<Vec<_>>(), 0.02);
    let outcome = untangle(&mut surface, &remesher, &crossings, 8, 8);
    assert!(matches!(outcome, Err(Error::Collision { place }) if place[0].abs() < 0.02));
}
