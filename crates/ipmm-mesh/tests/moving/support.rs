use std::array::from_fn;
use std::collections::BTreeSet;

use ipmm_delaunay::{Cell, Triangulation};
use ipmm_mesh::{Background, Error, MovingMesh, Settings, Shape};

/// A mesh of [-1, 1]^D around a shape.
pub(crate) fn mesh_around<const D: usize>(
    shape: &Shape<D>,
    h: f64,
    settings: Settings,
) -> MovingMesh<D> {
    let mesh =
        MovingMesh::new(&Background::in_box([-1.0; D], [1.0; D], h).unwrap(), shape, settings);
    valid(mesh.unwrap())
}

/// A sphere of radius 0.3 at `x` on the first axis.
pub(crate) fn ball<const D: usize>(x: f64, edge_length: f64) -> Shape<D> {
    Shape::sphere(from_fn(|k| if k == 0 { x } else { 0.01 * k as f64 }), 0.3, edge_length).unwrap()
}

pub(crate) fn valid<const D: usize>(mesh: MovingMesh<D>) -> MovingMesh<D> {
    assert_valid(&mesh);
    mesh
}

#[track_caller]
pub(crate) fn assert_valid<const D: usize>(mesh: &MovingMesh<D>) {
    let report = mesh.validate();
    assert!(report.is_valid(), "{report}");
}

pub(crate) fn map_points<const D: usize>(
    mesh: &mut MovingMesh<D>,
    map: impl Fn([f64; D]) -> [f64; D],
) -> Result<(), Error> {
    let targets: Vec<_> = mesh.interface().points().iter().map(|&point| map(point)).collect();
    mesh.move_interface(&targets)
}

pub(crate) fn shift<const D: usize>(by: f64) -> impl Fn([f64; D]) -> [f64; D] + Copy {
    move |point| from_fn(|k| if k == 0 { point[k] + by } else { point[k] })
}

/// Turns about the origin, the more the further out. It keeps volumes, and `-angle` undoes it.
pub(crate) fn swirl<const D: usize>(angle: f64) -> impl Fn([f64; D]) -> [f64; D] + Copy {
    move |mut point| {
        let (x, y) = (point[0], point[1]);
        let (sin, cos) = (angle * x.hypot(y)).sin_cos();
        (point[0], point[1]) = (cos * x - sin * y, sin * x + cos * y);
        point
    }
}

/// A cell by its corners alone.
pub(crate) type CellKey = Vec<Vec<u64>>;

pub(crate) fn key<const D: usize>(triangulation: &Triangulation<D>, cell: Cell) -> CellKey {
    let vertices = triangulation.cell_vertices(cell).iter();
    let mut corners: CellKey =
        vertices.map(|&vertex| triangulation.position(vertex).map(f64::to_bits).to_vec()).collect();
    corners.sort();
    corners
}

pub(crate) fn corners(key: &CellKey) -> impl Iterator<Item = Vec<f64>> {
    key.iter().map(|bits| bits.iter().map(|&x| f64::from_bits(x)).collect())
}

/// Every cell with its phase and the bits of its data.
pub(crate) fn cells<const D: usize>(mesh: &MovingMesh<D>) -> BTreeSet<(CellKey, u16, Vec<u64>)> {
    let triangulation = mesh.triangulation();
    let bits = |cell| mesh.cell_values(cell).iter().map(|value| value.to_bits()).collect();
    triangulation
        .cells()
        .map(|cell| (key(triangulation, cell), mesh.phase(cell), bits(cell)))
        .collect()
}

/// Three components: one smooth, one that changes sign, and one that tells the phases apart.
pub(crate) fn attach_data<const D: usize>(mesh: &mut MovingMesh<D>) {
    mesh.set_cell_data(3, |cell, row| {
        let x = cell.centroid();
        row.copy_from_slice(&[
            2.0 + x[0] * x[1],
            0.3 + (9.0 * x[0]).sin(),
            1.0 + 999.0 * f64::from(cell.phase),
        ]);
    });
}

/// Signed volume by Gaussian elimination, sharing no code with the crate.
pub(crate) fn volume<const D: usize>(corners: &[[f64; D]]) -> f64 {
    let mut rows: [[f64; D]; D] = from_fn(|i| from_fn(|k| corners[i + 1][k] - corners[0][k]));
    let mut volume = 1.0;
    for k in 0..D {
        let pivot = (k..D).max_by(|&a, &b| rows[a][k].abs().total_cmp(&rows[b][k].abs())).unwrap();
        rows.swap(k, pivot);
        volume *= rows[k][k] / (k + 1) as f64 * if pivot == k { 1.0 } else { -1.0 };
        if volume == 0.0 {
            break;
        }
        for i in k + 1..D {
            rows[i] = from_fn(|j| rows[i][j] - rows[i][k] / rows[k][k] * rows[k][j]);
        }
    }
    volume
}

#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (a, b) in found.iter().zip(expected) {
        assert!((a - b).abs() <= tolerance * b.abs(), "{found:?} is not {expected:?}");
    }
}
