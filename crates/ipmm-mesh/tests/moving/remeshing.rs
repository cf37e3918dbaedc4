use ipmm_mesh::{MovingMesh, Settings, Shape, Surroundings};

use crate::support::*;

fn edge_lengths<const D: usize>(mesh: &MovingMesh<D>) -> Vec<([f64; D], f64)> {
    let (points, facets) = (mesh.interface().points(), mesh.interface().facets());
    let edges = facets
        .iter()
        .flat_map(|f| (0..D).map(|k| [f[k], f[(k + 1) % D]].map(|p| points[p as usize])));
    edges.map(|[a, b]| (a, (0..D).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>().sqrt())).collect()
}

fn with_edge_length(mut settings: Settings, length: f64) -> Settings {
    settings.edge_length = Some(length);
    settings
}

fn refines<const D: usize>() {
    let sphere = Shape::sphere([0.0; D], 0.5, 0.15).unwrap();
    let deviation = |settings| {
        let mut mesh = mesh_around(&sphere, 0.2, with_edge_length(settings, 0.05));
        mesh.refine_interface().unwrap();
        assert_valid(&mesh);
        assert!(edge_lengths(&mesh).iter().all(|edge| edge.1 <= 0.076));
        let radii =
            mesh.interface().points().iter().map(|p| p.iter().map(|x| x * x).sum::<f64>().sqrt());
        radii.map(|radius| (radius - 0.5).abs()).fold(0.0, f64::max)
    };
    let mut curved = Settings::paper();
    curved.curved = true;
    assert!(deviation(Settings::paper()) > 1e-3);
    assert!(deviation(curved) < 1e-12);
}

#[test]
fn refinement_meets_the_threshold_and_curved_midpoints_are_exact_on_spheres() {
    refines::<2>();
    refines::<3>();
}

fn coarsens<const D: usize>() {
    let mut keeping = with_edge_length(Settings::accurate(), 0.06);
    keeping.adaptive = false;
    let mut mesh = mesh_around(&ball::<D>(0.0, 0.02), 0.2, keeping);
    mesh.set_cell_data(1, |_, row| row[0] = 1.0);
    let (count, volume) = (mesh.interface().points().len(), mesh.interface().volume());
    let mut plain =
        mesh_around(&ball::<D>(0.0, 0.02), 0.2, with_edge_length(Settings::paper(), 0.06));
    for mesh in [&mut mesh, &mut plain] {
        mesh.coarsen_interface().unwrap();
        assert_valid(mesh);
    }
    // All edges were too short. Some stay so, where a collapse would shift the surface too far.
    let edges = edge_lengths(&plain);
    let short = edges.iter().filter(|edge| edge.1 < 0.03).count();
    assert!(3 * short < edges.len(), "{short} of {}", edges.len());
    // A point whose neighbours are within b lies at most b²/2r above them. If that is less than the
    // 0.015 edge lengths that a collapse may shift, nothing excuses its short edges.
    for (point, _) in edges.iter().filter(|edge| edge.1 < 0.03) {
        let reach =
            edges.iter().filter(|edge| edge.0 == *point).map(|edge| edge.1).fold(0.0, f64::max);
        assert!(reach * reach / (2.0 * 0.3) > 0.015 * 0.06, "{point:?} reaches {reach}");
    }
    assert!(
        mesh.interface().points().len() < count && plain.interface().volume() < 0.9999 * volume
    );
    assert_close(&[mesh.interface().volume()], &[volume], 1e-13);
}

#[test]
fn coarsening_removes_short_edges_and_can_keep_the_volume() {
    coarsens::<2>();
    coarsens::<3>();
}

#[test]
fn the_indicator_can_be_replaced() {
    let mut mesh = mesh_around(&ball(0.0, 0.05), 0.1, Settings::paper());
    mesh.set_indicator(
        |at: &Surroundings<2>| if at.position[1] > 0.0 { 0.01 } else { at.edge_length },
    );
    for _ in 0..5 {
        map_points(&mut mesh, shift(0.02)).unwrap();
    }
    for (place, length) in edge_lengths(&mesh) {
        assert!(place[1] < 0.1 || length < 0.016, "{length} at {place:?}");
        assert!(place[1] > -0.1 || length > 0.04, "{length} at {place:?}");
    }
}

fn keeps_corners<const D: usize>(h: f64) {
    let cube = Shape::cuboid([-0.25; D], [0.25; D], 0.5 * h).unwrap();
    let mut mesh = mesh_around(&cube, h, Settings::accurate());
    let mut peak = 0;
    for factor in [1.04, 1.0 / 1.04] {
        for _ in 0..25 {
            map_points(&mut mesh, |p| {
                std::array::from_fn(|k| p[k] * if k == 0 { factor } else { 1.0 / factor })
            })
            .unwrap();
            peak = peak.max(mesh.interface().points().len());
        }
    }
    assert_valid(&mesh);
    assert!(peak > cube.points().len());
    // Only the cube itself has all its points on the cube and the cube's volume.
    let off = |p: &[f64; D]| (p.iter().fold(0.0, |max, x| x.abs().max(max)) - 0.25).abs();
    assert!(mesh.interface().points().iter().all(|point| off(point) < 1e-12));
    assert_close(&[mesh.interface().volume()], &[0.5_f64.powi(D as i32)], 1e-12);
}

#[test]
fn a_cube_comes_back_with_its_corners_and_edges() {
    keeps_corners::<2>(0.1);
    keeps_corners::<3>(0.16);
}
