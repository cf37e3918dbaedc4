use ipmm_shape::Shape;

use super::*;
use crate::embedding::tests::embedded;

#[test]
fn phases_follow_the_nesting_and_a_rollback_forgets_them() {
    let circle = |radius| Shape::sphere([0.0; 2], radius, 0.1).unwrap();
    let (surface, bulk, embedding) = embedded(&circle(0.7).union(circle(0.4)).unwrap());
    let (triangulation, mut fields) =
        (bulk.triangulation(), Fields::new(&Triangulation::new(), vec![0; 6], Vec::new(), 0));
    fields.assign_phases(embedding.domain(&surface, &bulk)).unwrap();
    for cell in triangulation.cells() {
        let radius = |&vertex| ipmm_geometry::length(triangulation.position(vertex));
        let furthest = triangulation.cell_vertices(cell).iter().map(radius).fold(0.0, f64::max);
        assert_eq!(
            fields.phases()[cell.index()],
            Phase::from(furthest < 0.71) + Phase::from(furthest < 0.41)
        );
    }
    fields.rollback(6);
    assert!(fields.phases() == [0; 6] && fields.last_change().created().is_empty());
}
