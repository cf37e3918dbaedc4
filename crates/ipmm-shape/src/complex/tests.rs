use super::*;

fn edited() -> (Shape<3>, Complex<3>) {
    let cube = Shape::cuboid([0.0; 3], [1.0; 3], 0.4).unwrap();
    let mut complex = Complex::of(&cube);
    complex.begin();
    for facet in complex.facets_from(0).step_by(5) {
        if complex.facet_lives(facet) {
            let edge = complex.longest_edge(complex.facet(facet));
            let middle = complex.split(edge, complex.centroid(&edge));
            if facet.0 % 2 == 0 && complex.may_collapse(middle, edge[0]) {
                complex.collapse(middle, edge[0]);
            }
        }
    }
    assert!(!complex.journal().dead_points().is_empty());
    (cube, complex)
}

#[test]
fn a_commit_leaves_the_same_solid_without_gaps() {
    let (_, mut complex) = edited();
    complex.commit(|_| ());
    let shape = Shape::new(complex.points().to_vec(), complex.facets().to_vec()).unwrap();
    assert_eq!(shape.points().len(), complex.live_points().count());
    assert!((shape.volume() - 1.0).abs() < 1e-14);
    assert!(
        (complex.sharp_edges().map(|edge| complex.length(edge)).sum::<f64>() - 12.0).abs() < 1e-13
    );
}

#[test]
fn a_rollback_undoes_every_edit() {
    let (cube, mut complex) = edited();
    complex.rollback();
    let fresh = Complex::of(&cube);
    assert_eq!(
        (&complex.points, &complex.facets, &complex.stars),
        (&fresh.points, &fresh.facets, &fresh.stars)
    );
    assert_eq!((complex.features, complex.sharp_edges), (fresh.features, fresh.sharp_edges));
}
