use ipmm_shape::Shape;

use super::*;

#[test]
fn split_edges_lie_on_the_sphere_and_the_correction_gives_the_volume_back() {
    let sphere = Shape::sphere([0.0; 3], 1.0, 0.3).unwrap();
    let thresholds = Thresholds { clearance: 1.0, min_edge: 0.08, max_edge: 0.24 };
    let (remesher, mut surface) =
        (Remesher::new(Settings::accurate(), thresholds, 0.0), Surface::of(&sphere));
    surface.begin();
    remesher.split_long_edges(&mut surface, true).unwrap();
    assert!(
        surface
            .live_facets()
            .all(|facet| surface.length(surface.longest_edge(surface.facet(facet))) <= 0.25)
    );
    assert!(surface.live_points().all(|point| (surface.at(point).norm() - 1.0).abs() < 1e-12));

    assert!(remesher.correct_locally(&mut surface, &Default::default()));
    surface.commit(|_| ());
    let refined = Shape::new(surface.points().to_vec(), surface.facets().to_vec()).unwrap();
    assert!((refined.volume() - sphere.volume()).abs() < 1e-12);
}
