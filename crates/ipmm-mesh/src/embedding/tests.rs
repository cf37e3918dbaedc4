use ipmm_shape::Shape;

use super::*;
use crate::bulk::{Background, Bulk};

/// A shape's points in a triangulation of the square `[-1, 1]²`, in an open transaction.
pub(crate) fn embedded(shape: &Shape<2>) -> (Surface<2>, Bulk<2>, Embedding<2>) {
    let mut bulk = Bulk::of(
        &Background::from_points(vec![[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]]).unwrap(),
    )
    .unwrap();
    let (mut surface, mut embedding) = (Surface::of(shape), Embedding::default());
    surface.begin();
    bulk.begin();
    embedding.insert_new_points(&surface, bulk.triangulation_mut()).unwrap();
    embedding.find_missing_facets(&surface, bulk.triangulation());
    (surface, bulk, embedding)
}

#[test]
fn a_facet_goes_missing_when_vertices_close_in_on_it_from_both_sides() {
    let (surface, mut bulk, mut embedding) =
        embedded(&Shape::polygon(&[[-0.5, 0.0], [0.5, 0.0], [0.0, 0.8]]).unwrap());
    assert!(embedding.missing().is_empty());
    let side = embedding.inner_side(Facet(0)).unwrap();
    let apex = bulk.triangulation().cell_vertices(side.cell)[side.opposite];
    assert_eq!(embedding.point(apex), Some(Point(2)));

    for y in [-0.1, 0.1] {
        bulk.triangulation_mut().insert([0.0, y], None).unwrap();
    }
    embedding.find_missing_facets(&surface, bulk.triangulation());
    assert_eq!(embedding.missing(), [Facet(0)]);
}
