use super::*;

fn volume(surface: &Surface<3>) -> f64 {
    Shape::new(surface.points().to_vec(), surface.facets().to_vec()).unwrap().volume()
}

#[test]
fn edits_keep_the_amounts_and_book_the_volume_that_they_change() {
    let mut surface = Surface::of(&Shape::sphere([0.0; 3], 1.0, 0.4).unwrap());
    let (before, facets) = (volume(&surface), surface.facets().len());
    surface.set_data(FacetData::new(vec![1.0; facets], 1));
    surface.begin();
    let edge = surface.longest_edge(surface.facet(Facet(0)));
    surface.split(edge, surface.centroid(&edge) * 1.1);
    let [from, to] = surface.longest_edge(surface.facet(Facet(60)));
    surface.merge(from, to, surface.centroid(&[from, to]));
    let last = surface.live_facets().nth(facets - 10).unwrap();
    surface.flip(&surface.flip_across(last, 0).unwrap());
    surface.pool_defects();
    surface.commit(|_| ());

    let defect = surface.body_defects()[0];
    assert!(defect.abs() > 1e-4 && (volume(&surface) + defect - before).abs() < 1e-13);
    assert_eq!(surface.data().amounts().len(), surface.facets().len());
    assert!((surface.data().amounts().iter().sum::<f64>() - facets as f64).abs() < 1e-12);
}
