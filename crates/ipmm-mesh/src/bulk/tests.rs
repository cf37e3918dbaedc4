use ipmm_geometry::distance;

use super::*;

#[test]
fn exactly_the_covered_vertices_step_aside_and_come_back() {
    let mut bulk = Bulk::of(&Background::in_box([0.0; 3], [1.0; 3], 0.15).unwrap()).unwrap();
    let (cells, centre) = (bulk.triangulation.cell_count(), [0.4, 0.5, 0.6]);
    bulk.begin();
    bulk.background_mut().cover(Vector::from(centre), 0.3);
    assert!(bulk.hide_covered(Layer::Inner).unwrap().is_empty());
    for (&point, &state) in bulk.background().points().iter().zip(bulk.background().states()) {
        assert_eq!(state == State::Hidden, distance(point, centre) <= 0.3);
    }
    assert!(bulk.triangulation.cell_count() < cells);
    bulk.hide_covered(Layer::Inner)
        .unwrap()
        .into_iter()
        .for_each(|vertex| bulk.restore(Layer::Inner, vertex).unwrap());
    bulk.commit();
    assert_eq!(bulk.triangulation.cell_count(), cells);
}
