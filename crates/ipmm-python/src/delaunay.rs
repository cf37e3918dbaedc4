//! A triangulation whose points are the rows of an array.

use std::sync::OnceLock;

use ipmm::delaunay::{Cell, Facet, Location, Triangulation, Vertex};
use ipmm_geometry::{Vector, centroid, signed_volume};
use pyo3::prelude::*;

use crate::arrays::{Array, Given, copied, rows, unknown};
use crate::calls::{build, call, call_in_steps};
use crate::failed;
use crate::stored::{damaged, to_bytes};

/// The points that are located between two looks at the clock.
const BATCH: usize = 256;
/// SciPy finds a point whose barycentric coordinates are this far below zero.
const TOLERANCE: f64 = 100.0 * f64::EPSILON;

#[pyclass(module = "ipmm._ipmm")]
pub(crate) struct Delaunay(Box<dyn AnyRows>);

struct Rows<const D: usize> {
    triangulation: Triangulation<D>,
    /// Equal points share one.
    vertices: Vec<Vertex>,
    /// The row of each cell slot, or -1.
    simplices: OnceLock<Vec<i32>>,
    centroid: OnceLock<Vector<D>>,
}

trait AnyRows: Send + Sync {
    fn array(&self, name: &str) -> PyResult<Array>;
    fn find(&self, py: Python, points: &[f64]) -> PyResult<Array>;
    fn to_bytes(&self) -> PyResult<Vec<u8>>;
    /// Rows beyond the last are new, and without `points` the rows go.
    fn edit(&mut self, py: Python, indices: &[usize], points: Option<&[f64]>) -> PyResult<()>;
}

fn triangulate<const D: usize>(points: &[f64]) -> PyResult<Box<dyn AnyRows>> {
    let (triangulation, vertices) =
        Triangulation::<D>::from_points(rows(points)?).map_err(failed)?;
    Ok(Box::new(Rows::new(triangulation, vertices)))
}

/// From the triangulation and each row's vertex.
fn restore<const D: usize>(bytes: &[u8]) -> PyResult<Box<dyn AnyRows>> {
    let (triangulation, slots): (Triangulation<D>, Vec<u32>) =
        postcard::from_bytes(bytes).map_err(|_| damaged())?;
    let vertices: Vec<_> =
        slots.into_iter().map(|slot| Vertex::from_index(slot as usize)).collect();
    if vertices.iter().any(|&vertex| triangulation.id(vertex).is_none()) {
        return Err(damaged());
    }
    Ok(Box::new(Rows::new(triangulation, vertices)))
}

#[pymethods]
impl Delaunay {
    #[new]
    fn new(py: Python, points: Given<f64>, dimension: usize) -> PyResult<Self> {
        let all = [
            triangulate::<2>,
            triangulate::<3>,
            triangulate::<4>,
            triangulate::<5>,
            triangulate::<6>,
        ];
        let triangulate = all.into_iter().nth(dimension.wrapping_sub(2));
        let triangulate = triangulate.ok_or_else(|| {
            failed(format_args!(
                "the points have dimension {dimension}, and may have at least 2 and at most 6"
            ))
        })?;
        let points = copied(&points);
        build(py, move || triangulate(&points)).map(Self)
    }

    #[staticmethod]
    fn from_bytes(py: Python, dimension: usize, bytes: Vec<u8>) -> PyResult<Self> {
        let all = [restore::<2>, restore::<3>, restore::<4>, restore::<5>, restore::<6>];
        let restore = all.into_iter().nth(dimension.wrapping_sub(2)).ok_or_else(damaged)?;
        build(py, move || restore(&bytes)).map(Self)
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        call(py, || self.0.to_bytes())
    }

    fn array(&self, py: Python, name: &str) -> PyResult<Array> {
        call(py, || self.0.array(name))
    }

    fn find(&self, py: Python, points: Given<f64>) -> PyResult<Array> {
        self.0.find(py, &copied(&points))
    }

    fn edit(
        &mut self,
        py: Python,
        indices: Given<usize>,
        points: Option<Given<f64>>,
    ) -> PyResult<()> {
        self.0.edit(py, &copied(&indices), points.as_ref().map(copied).as_deref())
    }
}

impl<const D: usize> Rows<D> {
    fn new(triangulation: Triangulation<D>, vertices: Vec<Vertex>) -> Self {
        Self { triangulation, vertices, simplices: OnceLock::new(), centroid: OnceLock::new() }
    }

    /// That of the hull's volume, which is at least 1/(D + 1) of the hull's width from each of its facets.
    fn centroid(&self) -> Vector<D> {
        *self.centroid.get_or_init(|| {
            let (mut volume, mut moment, mut corners) = (0.0, Vector::zeros(), Vec::new());
            for cell in self.triangulation.cells() {
                let vertices = self.triangulation.cell_vertices(cell).iter();
                corners.clear();
                corners.extend(vertices.map(|&v| Vector::from(self.triangulation.position(v))));
                volume += signed_volume(&corners);
                moment += centroid(&corners) * signed_volume(&corners);
            }
            moment / volume
        })
    }

    /// The row of a simplex that holds a point exactly.
    fn holder(&self, point: [f64; D], star: &mut Vec<Cell>) -> Option<i32> {
        let row = match self.triangulation.locate(point, None).ok()? {
            Location::Cell(cell) => self.simplices()[cell.index()],
            Location::Vertex(vertex) => {
                self.triangulation.star(vertex, star);
                star.iter().map(|cell| self.simplices()[cell.index()]).max()?
            }
            _ => return None,
        };
        (row >= 0).then_some(row)
    }

    fn simplices(&self) -> &[i32] {
        self.simplices.get_or_init(|| {
            let mut simplices = vec![-1; self.triangulation.cell_slots()];
            self.triangulation
                .cells()
                .zip(0..)
                .for_each(|(cell, row)| simplices[cell.index()] = row);
            simplices
        })
    }

    fn for_corners(&self, entry: impl Fn(Cell, usize) -> i32) -> Array {
        let mut entries = Vec::with_capacity((D + 1) * self.triangulation.cell_count());
        self.triangulation.cells().for_each(|cell| entries.extend((0..=D).map(|k| entry(cell, k))));
        Array::Indices(entries)
    }

    /// Gives the vertices of all rows afterwards.
    fn try_edit(
        &mut self,
        py: Python,
        indices: &[usize],
        points: Option<&[[f64; D]]>,
    ) -> PyResult<Vec<Vertex>> {
        let Self { triangulation, vertices, .. } = self;
        let mut uses = vec![0_u32; triangulation.vertex_slots()];
        vertices.iter().for_each(|vertex| uses[vertex.index()] += 1);
        let old: Vec<_> = indices.iter().filter_map(|&row| vertices.get(row)).copied().collect();
        if let Some(points) = points.filter(|_| {
            old.len() == indices.len() && old.iter().all(|vertex| uses[vertex.index()] == 1)
        }) {
            let moves: Vec<_> = old.iter().copied().zip(points.iter().copied()).collect();
            if call(py, || Ok(triangulation.move_interior(&moves).is_ok()))? {
                return Ok(vertices.clone());
            }
        }
        let mut after: Vec<_> = vertices.iter().copied().map(Some).collect();
        after.resize(after.len() + indices.len() - old.len(), None);
        let (mut leaving, mut coming) =
            (indices.iter(), indices.iter().zip(points.unwrap_or_default()));
        call_in_steps(py, || {
            if let Some(&row) = leaving.next() {
                if let Some(vertex) = after.get_mut(row).and_then(Option::take) {
                    uses[vertex.index()] -= 1;
                    if uses[vertex.index()] == 0 {
                        triangulation.remove(vertex).map_err(failed)?;
                    }
                }
            } else if let Some((&row, &point)) = coming.next() {
                after[row] = Some(match triangulation.insert(point, None) {
                    Err(ipmm::delaunay::Error::Duplicate { twin }) => twin,
                    inserted => inserted.map_err(failed)?,
                });
            } else {
                return Ok(true);
            }
            Ok(false)
        })?;
        Ok(after.into_iter().flatten().collect())
    }
}

impl<const D: usize> AnyRows for Rows<D> {
    fn array(&self, name: &str) -> PyResult<Array> {
        let triangulation = &self.triangulation;
        Ok(match name {
            "points" => Array::Numbers(
                self.vertices.iter().flat_map(|&vertex| triangulation.position(vertex)).collect(),
            ),
            "simplices" => {
                let mut first_rows = vec![0; triangulation.vertex_slots()];
                self.vertices
                    .iter()
                    .enumerate()
                    .rev()
                    .for_each(|(row, vertex)| first_rows[vertex.index()] = row as i32);
                self.for_corners(|cell, k| first_rows[triangulation.cell_vertices(cell)[k].index()])
            }
            "neighbors" => {
                let simplices = self.simplices();
                self.for_corners(|cell, opposite| {
                    simplices[triangulation.mirror(Facet { cell, opposite }).cell.index()]
                })
            }
            _ => return Err(unknown(name)),
        })
    }

    fn find(&self, py: Python, points: &[f64]) -> PyResult<Array> {
        let (mut batches, mut found, mut star) =
            (rows::<_, D>(points)?.chunks(BATCH), Vec::new(), Vec::new());
        call_in_steps(py, || {
            for &point in batches.next().unwrap_or_default() {
                // Rounding may have put a point of the hull just outside.
                let share = (D * (D + 1)) as f64 * TOLERANCE;
                let nudged =
                    || Vector::from(point) + (self.centroid() - Vector::from(point)) * share;
                let row = self
                    .holder(point, &mut star)
                    .or_else(|| self.holder(nudged().into(), &mut star));
                found.push(row.unwrap_or(-1));
            }
            Ok(batches.len() == 0)
        })?;
        Ok(Array::Indices(found))
    }

    fn to_bytes(&self) -> PyResult<Vec<u8>> {
        let slots: Vec<_> = self.vertices.iter().map(|vertex| vertex.index() as u32).collect();
        to_bytes(&(&self.triangulation, slots))
    }

    fn edit(&mut self, py: Python, indices: &[usize], points: Option<&[f64]>) -> PyResult<()> {
        let points = points.map(rows).transpose()?;
        self.triangulation.begin();
        let after =
            self.try_edit(py, indices, points).inspect_err(|_| self.triangulation.rollback())?;
        self.triangulation.commit();
        (self.vertices, self.simplices, self.centroid) = (after, OnceLock::new(), OnceLock::new());
        Ok(())
    }
}
