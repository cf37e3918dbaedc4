use std::array::from_fn;

use ipmm_mesh::{CompactMesh, FieldError, FieldKind, FieldMesh, Settings};

use crate::support::*;

fn linear<const D: usize>(x: [f64; D], phase: u16) -> f64 {
    (0..D).map(|k| (k as f64 + 1.0 - 5.0 * f64::from(phase)) * x[k]).sum::<f64>() + f64::from(phase)
}

fn at_nodes<const D: usize>(
    mesh: &CompactMesh<D>,
    function: impl Fn([f64; D], u16) -> f64,
) -> Vec<f64> {
    mesh.nodes()
        .iter()
        .map(|&(point, phase)| function(mesh.points()[point as usize], phase))
        .collect()
}

fn with_fields<const D: usize>(h: f64) -> FieldMesh<D> {
    let mut mesh = FieldMesh::new(mesh_around(&ball::<D>(0.3, 0.5 * h), h, Settings::accurate()));
    let compact = mesh.compact().clone();
    let by_phase: Vec<_> = compact.phases().iter().map(|&phase| 1.0 + f64::from(phase)).collect();
    mesh.set("gone", FieldKind::CellValue, &vec![7.0; 2 * by_phase.len()]).unwrap();
    mesh.set("salt", FieldKind::CellContent, &by_phase).unwrap();
    mesh.set("colour", FieldKind::CellValue, &by_phase).unwrap();
    mesh.set("heat", FieldKind::Vertex, &at_nodes(&compact, linear)).unwrap();
    mesh.set("soap", FieldKind::Interface, &vec![3.0; compact.interface_facets().len()]).unwrap();
    assert!(mesh.remove("gone"));
    mesh
}

/// The steps are longer than the cells, some of which turn over.
fn follow_their_kinds<const D: usize>(h: f64) {
    let mut mesh = with_fields::<D>(h);
    let (salt, soap) = (
        [0, 1].map(|phase| mesh.integrals("salt", phase).unwrap()),
        3.0 * mesh.mesh().interface().measure(),
    );
    for _ in 0..5 {
        let targets: Vec<_> = mesh
            .mesh()
            .interface()
            .points()
            .iter()
            .map(|&x| swirl(0.8)(x).map(|x| 1.05 * x))
            .collect();
        mesh.move_interface(&targets).unwrap();
    }
    let (compact, interface) = (mesh.compact(), mesh.mesh().interface());
    (0..2).for_each(|phase| {
        assert_close(&mesh.integrals("salt", phase).unwrap(), &salt[phase as usize], 1e-12)
    });
    assert!(mesh.get("salt").unwrap().iter().all(|&salt| salt > 0.0));
    let colours: Vec<_> = compact.phases().iter().map(|&phase| 1.0 + f64::from(phase)).collect();
    assert_close(&mesh.get("colour").unwrap(), &colours, 1e-10);
    assert!(
        mesh.get("heat")
            .unwrap()
            .iter()
            .zip(at_nodes(compact, linear))
            .all(|(found, exact)| (found - exact).abs() < 1e-11)
    );
    let amounts = mesh
        .get("soap")
        .unwrap()
        .into_iter()
        .enumerate()
        .map(|(facet, soap)| soap * ipmm_geometry::length(interface.area_normal(facet)));
    assert_close(&[amounts.sum()], &[soap], 1e-12);
}

#[test]
fn fields_keep_their_content_their_value_or_their_linear_function() {
    follow_their_kinds::<2>(0.1);
    follow_their_kinds::<3>(0.3);
}

#[test]
fn the_arrays_describe_the_mesh() {
    let mesh = mesh_around(&ball::<3>(0.0, 0.15), 0.4, Settings::accurate());
    let compact = CompactMesh::of(&mesh);
    let cone = |facet: &[u32; 3]| {
        volume(&[&[[0.0; 3]], &facet.map(|point| compact.points()[point as usize])[..]].concat())
    };
    let enclosed = [compact.wall_facets(), compact.interface_facets()]
        .map(|facets| facets.iter().map(cone).sum());
    assert_close(&enclosed, &[8.0, mesh.interface().volume()], 1e-12);
    assert_eq!(compact.nodes().len(), compact.points().len() + mesh.interface().points().len());
    for (entry, (&point, &node)) in compact.cells().iter().zip(compact.cell_nodes()).enumerate() {
        assert_eq!(compact.nodes()[node as usize], (point, compact.phases()[entry / 4]));
        let corners = |cell: usize| &compact.cells()[4 * cell..][..4];
        let is_opposite = |other: u32| {
            corners(entry / 4)
                .iter()
                .all(|own| corners(other as usize).contains(own) == (*own != point))
        };
        assert!(compact.neighbours()[entry].is_none_or(is_opposite));
    }
}

#[test]
fn a_smooth_function_is_evaluated_at_second_order_within_and_just_beyond_its_phase() {
    let error = |h: f64| {
        let compact = CompactMesh::of(&mesh_around(&ball::<2>(0.0, h), h, Settings::accurate()));
        let square = |x: [f64; 2], _| x[0] * x[0] + x[1] * x[1];
        let points: Vec<[f64; 2]> = (0..200)
            .map(|k| {
                from_fn(|i| {
                    (0.3 + h * f64::from(k).sin())
                        * (0.7 * f64::from(k) + std::f64::consts::FRAC_PI_2 * i as f64).cos()
                })
            })
            .collect();
        let values = compact.evaluate(&at_nodes(&compact, square), &points, &[1; 200]).unwrap();
        let (cells, weights) = compact.locate(&points, &[1; 200]).unwrap();
        for ((cell, weights), point) in cells.into_iter().zip(weights.chunks(3)).zip(&points) {
            let corners = compact.cells()[3 * cell as usize..].iter().zip(weights);
            let x: f64 = corners
                .map(|(&corner, weight)| weight * compact.points()[corner as usize][0])
                .sum();
            assert!((x - point[0]).abs() < 1e-12 && compact.phases()[cell as usize] == 1);
        }
        points
            .iter()
            .zip(values)
            .map(|(&x, value)| (value - square(x, 1)).abs())
            .fold(0.0, f64::max)
    };
    // A slope from up to 2.5 h away is off by 5 h, over a way of h, and the square and the chords add 2 h².
    assert!([0.05, 0.0125].into_iter().all(|h| error(h) < 7.0 * h * h));
}

#[test]
fn bad_values_and_failed_steps_change_nothing_and_a_stored_mesh_has_its_fields() {
    let mut mesh = with_fields::<2>(0.2);
    let all = |mesh: &FieldMesh<2>| {
        mesh.fields()
            .map(|(name, kind, _)| (name.to_owned(), kind, mesh.get(name)))
            .collect::<Vec<_>>()
    };
    let (before, count) = (all(&mesh), mesh.mesh().cell_count());
    assert!(matches!(
        mesh.set("salt", FieldKind::CellValue, &[1.0; 3]),
        Err(FieldError::WrongCount { .. })
    ));
    assert_eq!(
        mesh.set("salt", FieldKind::CellValue, &vec![f64::NAN; count]),
        Err(FieldError::NotFinite { row: 0 })
    );
    assert_eq!(mesh.compact().locate(&[[0.0; 2]], &[5]), Err(FieldError::NoSuchPhase { phase: 5 }));
    let beyond: Vec<_> = mesh.mesh().interface().points().iter().map(|&x| shift(0.5)(x)).collect();
    assert!(mesh.move_interface(&beyond).is_err() && mesh.move_interface(&[]).is_err());
    assert_eq!(all(&mesh), before);
    assert_eq!(all(&postcard::from_bytes(&postcard::to_stdvec(&mesh).unwrap()).unwrap()), before);
}
