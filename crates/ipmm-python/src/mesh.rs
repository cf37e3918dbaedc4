//! A moving mesh with its fields, and the arrays of one of its states.

use std::sync::Arc;

use ipmm::Field;
use ipmm::mesh::{
    CompactMesh, Event, FieldKind, FieldMesh, Interface, MovingMesh, Settings, Topology,
};
use pyo3::prelude::*;

use crate::arrays::{Array, Given, copied, rows, unknown};
use crate::calls::{build, call};
use crate::geometry::{Background, Shape};
use crate::stored::{from_bytes, to_bytes};
use crate::{Any, either, failed};

const KINDS: [(&str, FieldKind); 4] = [
    ("content", FieldKind::CellContent),
    ("value", FieldKind::CellValue),
    ("vertex", FieldKind::Vertex),
    ("interface", FieldKind::Interface),
];

/// What the tuple of an event holds, and then its phases and its content.
type EventRow = ((&'static str, f64, Vec<f64>, Vec<u64>, Vec<u64>), Vec<u16>, Vec<f64>);

#[pyclass(module = "ipmm._ipmm")]
pub(crate) struct Mesh(pub(crate) Any<FieldMesh<2>, FieldMesh<3>>);

#[pymethods]
impl Mesh {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "Python names them")]
    fn new(
        py: Python,
        background: &Background,
        shape: &Shape,
        is_free: bool,
        is_adaptive: bool,
        makes_junctions: bool,
        edge_length: Option<f64>,
        rupture_thickness: Option<f64>,
        grading: Option<f64>,
        min_angle: Option<f64>,
    ) -> PyResult<Self> {
        let (background, shape, mut settings) =
            (Arc::clone(&background.0), Arc::clone(&shape.0), Settings::accurate());
        settings.topology = if is_free { Topology::Free } else { Topology::Fixed };
        (settings.adaptive, settings.edge_length, settings.rupture_thickness) =
            (is_adaptive, edge_length, rupture_thickness);
        (settings.grading, settings.min_angle, settings.junctions) =
            (grading, min_angle, makes_junctions);
        let mesh = move || match (&*background, &*shape) {
            (Any::D2(background), Any::D2(shape)) => MovingMesh::new(background, shape, settings)
                .map(FieldMesh::new)
                .map(Any::D2)
                .map_err(failed),
            (Any::D3(background), Any::D3(shape)) => MovingMesh::new(background, shape, settings)
                .map(FieldMesh::new)
                .map(Any::D3)
                .map_err(failed),
            _ => Err(failed("the background and the shape differ in their dimension")),
        };
        build(py, mesh).map(Self)
    }

    #[staticmethod]
    fn from_bytes(py: Python, dimension: usize, bytes: Vec<u8>) -> PyResult<Self> {
        from_bytes(py, dimension, bytes).map(Self)
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        call(py, || either!(&self.0, mesh => to_bytes(mesh)))
    }

    fn dimension(&self) -> usize {
        if matches!(self.0, Any::D2(_)) { 2 } else { 3 }
    }

    fn compact(&self, py: Python) -> PyResult<Compact> {
        call(py, || match &self.0 {
            Any::D2(mesh) => Ok(Compact(Any::D2(Arc::clone(mesh.compact())))),
            Any::D3(mesh) => Ok(Compact(Any::D3(Arc::clone(mesh.compact())))),
        })
    }

    fn interface(&self, py: Python, name: &str) -> PyResult<Array> {
        call(py, || either!(&self.0, mesh => of_interface(mesh.mesh().interface(), name)))
    }

    fn move_interface(
        &mut self,
        py: Python,
        targets: Given<f64>,
        times: Option<[f64; 2]>,
    ) -> PyResult<()> {
        let (targets, [start, end]) = (copied(&targets), times.unwrap_or([f64::NAN; 2]));
        call(py, || {
            either!(&mut self.0, mesh => {
                mesh.set_step_times(start, end);
                mesh.move_interface(rows(&targets)?).map_err(failed)
            })
        })
    }

    fn extend_interface(
        &mut self,
        py: Python,
        points: Given<f64>,
        facets: Given<u32>,
    ) -> PyResult<()> {
        let (points, facets) = (copied(&points), copied(&facets));
        call(
            py,
            || either!(&mut self.0, mesh => mesh.extend_interface(rows(&points)?, rows(&facets)?).map_err(failed)),
        )
    }

    fn resize(&mut self, py: Python, sizes: Given<f64>, growth: f64) -> PyResult<()> {
        let sizes = copied(&sizes);
        call(py, || either!(&mut self.0, mesh => resize(mesh, &sizes, growth)))
    }

    fn fields(&self) -> Vec<(String, &'static str, usize)> {
        let named = |(name, kind, width): (&str, _, _)| {
            Some((name.to_owned(), KINDS.iter().find(|known| known.1 == kind)?.0, width))
        };
        either!(&self.0, mesh => mesh.fields().filter_map(named).collect())
    }

    fn get(&self, py: Python, name: &str) -> PyResult<Array> {
        call(py, || {
            either!(&self.0, mesh => mesh.get(name))
                .map(Array::Numbers)
                .ok_or_else(|| unknown(name))
        })
    }

    fn set(&mut self, py: Python, name: &str, kind: &str, values: Given<f64>) -> PyResult<()> {
        let (values, kind) = (
            copied(&values),
            KINDS.iter().find(|known| known.0 == kind).ok_or_else(|| unknown(kind))?.1,
        );
        call(py, || either!(&mut self.0, mesh => mesh.set(name, kind, &values)).map_err(failed))
    }

    fn remove(&mut self, py: Python, name: &str) -> PyResult<()> {
        call(py, || {
            either!(&mut self.0, mesh => mesh.remove(name))
                .then_some(())
                .ok_or_else(|| unknown(name))
        })
    }

    fn events(&self) -> Vec<EventRow> {
        let row = |event: &Event| {
            let Event { kind, time, place, before, after, phases, content, .. } = event.clone();
            ((kind.name(), time, place, before, after), phases, content)
        };
        either!(&self.0, mesh => mesh.mesh().events().iter().map(row).collect())
    }

    fn quality(&self) -> Option<(f64, usize, usize)> {
        let quality = either!(&self.0, mesh => mesh.mesh().quality())?;
        Some((quality.least_angle, quality.exempt_cells, quality.missed_cells))
    }

    fn tag_names(&self) -> Vec<(i32, String)> {
        either!(&self.0, mesh => mesh.mesh().tag_names().to_vec())
    }

    fn faults(&self, py: Python) -> PyResult<Vec<String>> {
        call(py, || {
            Ok(either!(&self.0, mesh => mesh.mesh().validate())
                .faults
                .iter()
                .map(ToString::to_string)
                .collect())
        })
    }

    fn picture(
        &self,
        py: Python,
        name: String,
        width: usize,
        values: Given<f64>,
    ) -> PyResult<Vec<u8>> {
        let fields = Vec::from_iter((width > 0).then(|| Field::new(name, width, copied(&values))));
        call(py, || {
            Ok(either!(&self.0, mesh => ipmm_case::embedded::picture(mesh.mesh(), fields, ""))
                .to_png()?)
        })
    }
}

fn resize<const D: usize>(mesh: &mut FieldMesh<D>, sizes: &[f64], growth: f64) -> PyResult<()> {
    let mut by_slot = vec![None; mesh.mesh().triangulation().cell_slots()];
    mesh.mesh().cells().zip(sizes).for_each(|(cell, &size)| {
        by_slot[cell.index()] = Some(size).filter(|&size| size != f64::INFINITY)
    });
    let sizing = mesh.mesh().sizing_from_cells(growth, &|cell| by_slot[cell.index()]);
    mesh.set_sizing(sizing).map_err(failed)
}

fn of_interface<const D: usize>(interface: &Interface<D>, name: &str) -> PyResult<Array> {
    let by_point = |entry: &dyn Fn(usize) -> i32| {
        Array::Indices((0..interface.points().len()).map(entry).collect())
    };
    Ok(match name {
        "points" => Array::of_points(interface.points()),
        "facets" => Array::of_indices(interface.facets().as_flattened()),
        "sides" => Array::of_indices(interface.sides().as_flattened()),
        "area_normals" => Array::Numbers(
            (0..interface.facets().len()).flat_map(|facet| interface.area_normal(facet)).collect(),
        ),
        "normals_and_curvature" => {
            let (normals, curvature) = interface.normals_and_curvature();
            Array::Numbers([normals.as_flattened(), &curvature].concat())
        }
        "bodies" => by_point(&|point| interface.body_id(point) as i32),
        "on_wall" => by_point(&|point| interface.is_on_wall(point).into()),
        "at_junction" => by_point(&|point| interface.is_junction(point).into()),
        "on_free_edge" => by_point(&|point| interface.is_on_free_edge(point).into()),
        "volume" => Array::Numbers(vec![interface.volume()]),
        _ => return Err(unknown(name)),
    })
}

#[pyclass(module = "ipmm._ipmm", frozen)]
pub(crate) struct Compact(Any<Arc<CompactMesh<2>>, Arc<CompactMesh<3>>>);

#[pymethods]
impl Compact {
    #[staticmethod]
    fn from_bytes(py: Python, dimension: usize, bytes: Vec<u8>) -> PyResult<Self> {
        Ok(Self(match from_bytes(py, dimension, bytes)? {
            Any::D2(mesh) => Any::D2(Arc::new(mesh)),
            Any::D3(mesh) => Any::D3(Arc::new(mesh)),
        }))
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        call(py, || either!(&self.0, mesh => to_bytes(&**mesh)))
    }

    fn array(&self, name: &str) -> PyResult<Array> {
        either!(&self.0, mesh => of_compact(mesh, name))
    }

    fn locate(
        &self,
        py: Python,
        points: Given<f64>,
        phases: Given<u16>,
    ) -> PyResult<(Array, Array)> {
        let (mesh, points, phases) = (self.0.clone(), copied(&points), copied(&phases));
        let (cells, weights) = build(py, move || {
            either!(&mesh, mesh => mesh.locate(rows(&points)?, &phases)).map_err(failed)
        })?;
        Ok((Array::of_indices(&cells), Array::Numbers(weights)))
    }

    fn evaluate(
        &self,
        py: Python,
        values: Given<f64>,
        points: Given<f64>,
        phases: Given<u16>,
    ) -> PyResult<Array> {
        let (mesh, values, points, phases) =
            (self.0.clone(), copied(&values), copied(&points), copied(&phases));
        build(py, move || {
            either!(&mesh, mesh => mesh.evaluate(&values, rows(&points)?, &phases)).map_err(failed)
        })
        .map(Array::Numbers)
    }
}

fn of_compact<const D: usize>(mesh: &CompactMesh<D>, name: &str) -> PyResult<Array> {
    Ok(match name {
        "points" => Array::of_points(mesh.points()),
        "cells" => Array::of_indices(mesh.cells()),
        "phases" => Array::of_indices(mesh.phases()),
        "volumes" => Array::Numbers(mesh.volumes().to_vec()),
        "neighbors" => Array::Indices(
            mesh.neighbours().iter().map(|cell| cell.map_or(-1, |cell| cell as i32)).collect(),
        ),
        "nodes" => Array::Indices(
            mesh.nodes().iter().flat_map(|&(point, phase)| [point as i32, phase.into()]).collect(),
        ),
        "cell_nodes" => Array::of_indices(mesh.cell_nodes()),
        "interface_points" => Array::of_indices(mesh.interface_points()),
        "interface_facets" => Array::of_indices(mesh.interface_facets().as_flattened()),
        "wall_facets" => Array::of_indices(mesh.wall_facets().as_flattened()),
        "wall_tags" => Array::of_indices(mesh.wall_tags()),
        _ => return Err(unknown(name)),
    })
}
