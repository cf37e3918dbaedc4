use std::array::from_fn;

use ipmm_geometry::{Direction, Vector, area_normal, centroid, distance};
use ipmm_mesh::{Background, Cell, Error, MovingMesh, Settings, Shape, Topology};

use crate::support::*;

fn adapted(grading: Option<f64>, min_angle: Option<f64>, edge_length: f64) -> Settings {
    let mut settings = Settings::accurate();
    (settings.grading, settings.min_angle, settings.edge_length) =
        (grading, min_angle, Some(edge_length));
    settings
}

fn walled<const D: usize>(shape: &Shape<D>, h: f64, settings: Settings) -> MovingMesh<D> {
    valid(
        MovingMesh::new(&Background::walled_box([-1.0; D], [1.0; D], h).unwrap(), shape, settings)
            .unwrap(),
    )
}

fn corners_of<const D: usize>(mesh: &MovingMesh<D>, cell: Cell) -> Vec<Vector<D>> {
    let vertices = mesh.triangulation().cell_vertices(cell).iter();
    vertices.map(|&vertex| Vector::from(mesh.triangulation().position(vertex))).collect()
}

/// In degrees, from the facets' normals.
fn least_angle<const D: usize>(mesh: &MovingMesh<D>) -> f64 {
    let of_cell = |cell| {
        let corners = corners_of(mesh, cell);
        let inwards = |k: usize| {
            let normal = area_normal(&from_fn(|i| corners[(k + 1 + i) % (D + 1)]));
            normal * normal.dot(&(corners[k] - corners[(k + 1) % (D + 1)])).signum()
        };
        let pairs = (0..=D).flat_map(|i| (0..i).map(move |j| (i, j)));
        pairs
            .map(|(i, j)| 180.0 - inwards(i).angle_to(&inwards(j)).to_degrees())
            .fold(90.0, f64::min)
    };
    mesh.cells().map(of_cell).fold(90.0, f64::min)
}

/// Of the cells' edges over the wanted size at their middles: the mean and the greatest.
fn relative_edges<const D: usize>(
    mesh: &MovingMesh<D>,
    size: impl Fn([f64; D]) -> f64,
) -> [f64; 2] {
    let edges = mesh.cells().flat_map(|cell| {
        let corners = corners_of(mesh, cell);
        (0..=D)
            .flat_map(|i| (0..i).map(move |j| (i, j)))
            .map(move |(i, j)| [corners[i], corners[j]])
    });
    let ratios: Vec<_> =
        edges.map(|ends| (ends[1] - ends[0]).norm() / size(centroid(&ends).into())).collect();
    [ratios.iter().sum::<f64>() / ratios.len() as f64, ratios.iter().copied().fold(0.0, f64::max)]
}

fn follows<const D: usize>(radius: f64, length: f64, grading: f64, steps: usize) {
    let centre = |x: f64| -> [f64; D] { from_fn(|k| if k == 0 { x } else { 0.03 }) };
    let shape = Shape::sphere(centre(-0.3), radius, length).unwrap();
    let mut mesh = walled(&shape, 0.7, adapted(Some(grading), None, length));
    attach_data(&mut mesh);
    // The first round refines so small a body by its curvature, which is no creeping.
    [0.8, -0.8].into_iter().for_each(|by| map_points(&mut mesh, shift(by * length)).unwrap());
    let start = mesh.cell_count() as f64;
    for step in 1..=steps {
        map_points(&mut mesh, shift(0.8 * length)).unwrap();
        let middle = centre(-0.3 + 0.8 * length * step as f64);
        let size = |x| (length + grading * (distance(x, middle) - radius).abs()).min(0.7);
        // A circumradius of 0.8 sizes allows edges of 1.6, and a size may lag by half before it is looked at.
        let [mean, greatest] = relative_edges(&mesh, size);
        assert!((0.7..1.3).contains(&mean) && greatest < 2.4, "{mean}, {greatest} at step {step}");
        let cells = mesh.cell_count() as f64;
        assert!((cells / start - 1.0).abs() < 0.2, "{cells} of {start} in {D}D at step {step}");
    }
    assert_valid(&mesh);
    let is_constant = |cell| {
        (mesh.cell_values(cell)[2] / (1.0 + 999.0 * f64::from(mesh.phase(cell))) - 1.0).abs()
            < 1e-10
    };
    assert!(mesh.cells().all(is_constant));
}

#[test]
fn the_fine_cells_follow_a_small_body_and_keep_its_data() {
    follows::<2>(0.02, 0.005, 0.3, 60);
    follows::<3>(0.1, 0.05, 0.6, 8);
}

fn keeps_angle<const D: usize>(h: f64, length: f64, degrees: f64, steps: usize) {
    let mut mesh = walled(&ball::<D>(0.4, length), h, adapted(None, Some(degrees), length));
    let mut least = least_angle(&mesh);
    for _ in 0..steps {
        map_points(&mut mesh, swirl(0.1)).unwrap();
        least = least.min(least_angle(&mesh));
    }
    let quality = valid(mesh).quality().unwrap();
    assert!(
        least >= degrees && (quality.least_angle - least).abs() < 1e-9,
        "{least} and {quality:?}"
    );
    assert_eq!((quality.exempt_cells, quality.missed_cells), (0, 0));
}

#[test]
fn no_cell_is_below_the_least_angle_after_any_step() {
    keeps_angle::<2>(0.3, 0.03, 25.0, 20);
    keeps_angle::<3>(0.4, 0.1, 12.0, 6);
}

#[test]
fn a_body_on_the_wall_gets_fine_cells_there_and_good_angles() {
    let shape = Shape::sphere([-1.0; 3], 0.4, 0.08).unwrap();
    let mut mesh = walled(&shape, 1.0, adapted(Some(0.4), Some(8.0), 0.08));
    for _ in 0..4 {
        map_points(&mut mesh, |x| x.map(|x| -1.0 + 1.1 * (x + 1.0))).unwrap();
    }
    assert!(least_angle(&mesh) >= 8.0);
    assert_close(
        &[valid(mesh.clone()).cells().map(|cell| mesh.cell_volume(cell)).sum()],
        &[8.0],
        1e-12,
    );
}

#[test]
fn a_closing_gap_is_exempt_and_ruptures_and_a_vanished_body_leaves_the_background() {
    let mut settings = adapted(Some(0.3), Some(20.0), 0.04);
    settings.topology = Topology::Free;
    let pair = ball::<2>(-0.4, 0.04).union(ball(0.4, 0.04)).unwrap();
    let mut mesh = walled(&pair, 0.4, settings.clone());
    while mesh.events().is_empty() {
        assert!(mesh.revision() < 20, "the gap of 0.2 has closed by now");
        map_points(&mut mesh, |[x, y]| [x - 0.005 * x.signum(), y]).unwrap();
    }
    assert_eq!((mesh.interface().body_count(), mesh.quality().unwrap().missed_cells), (1, 0));

    let mut mesh = walled(&ball::<2>(0.0, 0.04), 0.4, settings.clone());
    while mesh.interface().body_count() > 0 {
        map_points(&mut mesh, |x| x.map(|x| 0.8 * x)).unwrap();
    }
    assert!(cells(&valid(mesh)) == cells(&walled(&Shape::<2>::empty(), 0.4, settings)));
}

#[test]
fn a_sizing_field_from_the_solution_refines_in_one_change_and_keeps_the_integrals() {
    let mut mesh = walled(&ball::<2>(0.0, 0.1), 0.2, Settings::accurate());
    attach_data(&mut mesh);
    let (coarse, integrals) = (mesh.cell_count(), [0, 1].map(|phase| mesh.integrals(phase)));
    let sizing =
        mesh.sizing_from_cells(0.3, &|cell| (mesh.cell_values(cell)[0] > 2.5).then_some(0.02));
    let sources: Vec<_> = mesh
        .cells()
        .filter(|&cell| mesh.cell_values(cell)[0] > 2.5)
        .map(|cell| centroid(&corners_of(&mesh, cell)).into())
        .collect();
    mesh.set_sizing(sizing).unwrap();
    let size =
        |x| sources.iter().map(|&source| 0.02 + 0.3 * distance(x, source)).fold(0.2, f64::min);
    let [mean, greatest] = relative_edges(&mesh, size);
    assert!((0.7..1.3).contains(&mean) && greatest < 2.4, "{mean}, {greatest}");
    assert_eq!(mesh.revision(), 1);

    let fine = cells(&mesh);
    let refusal = mesh.set_sizing(|[x, _]| if x > 0.9 { f64::NAN } else { 0.05 });
    assert!(matches!(refusal, Err(Error::InvalidSetting { name: "sizing", .. })));
    assert!(cells(&valid(mesh.clone())) == fine);

    mesh.set_sizing(|_| f64::INFINITY).unwrap();
    assert!(mesh.cell_count() < coarse + coarse / 10);
    (0..2)
        .for_each(|phase| assert_close(&mesh.integrals(phase), &integrals[phase as usize], 1e-12));
}

#[test]
fn values_that_cannot_be_held_are_refused_with_their_range() {
    let background = Background::in_box([-1.0; 3], [1.0; 3], 1.0).unwrap();
    for (grading, angle, range) in [
        (None, Some(20.0), "at least 1 and at most 12"),
        (None, Some(f64::NAN), "at least 1 and at most 12"),
        (Some(0.0), None, "at least 0.01 and at most 1"),
    ] {
        let error = MovingMesh::new(&background, &Shape::empty(), adapted(grading, angle, 0.1))
            .unwrap_err();
        assert!(error.to_string().contains(range), "{error}");
    }
}
