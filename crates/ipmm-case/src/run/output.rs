//! The state of a simulation as files and pictures.

use std::path::Path;

use ipmm::mesh::{Cell, Facet, MovingMesh, Vertex};
use ipmm::{Field, Simulation};
use ipmm_geometry::Brief;
use ipmm_io::{Error, FacetGroup, Picture, Scene, Vtu};

use crate::Export;
use crate::geometry::bounds;

pub(super) struct Snapshot<'a, const D: usize> {
    mesh: &'a MovingMesh<D>,
    time: Option<f64>,
    fields: Vec<Field>,
    /// Those of the domain's cells, and for each vertex slot its number among them.
    vertices: Vec<Vertex>,
    numbers: Vec<u32>,
}

impl<'a, const D: usize> Snapshot<'a, D> {
    pub(super) fn of(simulation: &'a Simulation<D>) -> Self {
        Self::new(simulation.mesh(), Some(simulation.progress().time), simulation.fields())
    }

    pub(super) fn new(mesh: &'a MovingMesh<D>, time: Option<f64>, fields: Vec<Field>) -> Self {
        let mut numbers = vec![0; mesh.triangulation().vertex_slots()];
        let corners = mesh.cells().flat_map(|cell| mesh.triangulation().cell_vertices(cell));
        corners.for_each(|vertex| numbers[vertex.index()] = 1);
        let vertices: Vec<_> =
            mesh.triangulation().vertices().filter(|vertex| numbers[vertex.index()] == 1).collect();
        vertices.iter().zip(0..).for_each(|(vertex, number)| numbers[vertex.index()] = number);
        Self { mesh, time, fields, vertices, numbers }
    }

    fn points(&self) -> impl Iterator<Item = [f64; D]> {
        self.vertices.iter().map(|&vertex| self.mesh.triangulation().position(vertex))
    }

    fn corners(&self, cell: Cell) -> impl Iterator<Item = u32> {
        self.mesh
            .triangulation()
            .cell_vertices(cell)
            .iter()
            .map(|vertex| self.numbers[vertex.index()])
    }

    /// Without an interface there is no second file.
    pub(super) fn write_vtu(&self, [bulk, interface]: [&Path; 2]) -> Result<(), Error> {
        let mut file = Vtu::new(self.vertices.len(), self.points())
            .cells(
                self.mesh.cell_count(),
                D + 1,
                self.mesh.cells().flat_map(|cell| self.corners(cell)),
            )
            .cell_labels("phase", self.mesh.cells().map(|cell| self.mesh.phase(cell)));
        for Field { name, width, values, .. } in &self.fields {
            file = match *width == D {
                true => file.cell_field(name, 3, as_vectors::<D>(values)),
                false => file.cell_field(name, *width, values.iter().copied()),
            };
        }
        file.write(bulk)?;
        if self.mesh.interface().facets().is_empty() {
            Ok(())
        } else {
            self.write_interface(interface)
        }
    }

    fn write_interface(&self, path: &Path) -> Result<(), Error> {
        let interface = self.mesh.interface();
        let (points, facets) = (interface.points(), interface.facets());
        let (normals, curvature) = interface.normals_and_curvature();
        Vtu::new(points.len(), points.iter().copied())
            .cells(facets.len(), D, facets.as_flattened().iter().copied())
            .point_field("normal", 3, as_vectors::<D>(normals.as_flattened()))
            .point_field("curvature", 1, curvature)
            .point_field(
                "sharp",
                1,
                (0..points.len()).map(|point| interface.is_sharp(point).into()),
            )
            .point_field("body", 1, (0..points.len()).map(|point| interface.body_id(point) as f64))
            .write(path)
    }

    /// Shows the named field or the first; if there is none, the phases. A vector shows its length.
    pub(super) fn draw(&self, title: &str, field: Option<&str>) -> Picture {
        let (triangulation, interface) = (self.mesh.triangulation(), self.mesh.interface());
        let field = self.fields.iter().find(|known| field.is_none_or(|name| name == known.name));
        let [min, max] = bounds(self.points());
        let mut scene = Scene::new(min, max, interface.points(), interface.facets());
        let mut corners = Vec::new();
        for (row, cell) in self.mesh.cells().enumerate() {
            corners.clear();
            corners.extend(
                triangulation
                    .cell_vertices(cell)
                    .iter()
                    .map(|&vertex| triangulation.position(vertex)),
            );
            let value = match field.map(|field| &field.values[row * field.width..][..field.width]) {
                None => self.mesh.phase(cell).into(),
                Some(&[value]) => value,
                Some(vector) => vector.iter().copied().fold(0.0, f64::hypot),
            };
            scene.add_cell_in_phase(&corners, self.mesh.phase(cell), value);
        }
        scene.draw(
            &self.time.map_or(title.into(), |time| format!("{title}   t = {}", Brief(time))),
            field.map(|field| field.name.as_str()),
        )
    }

    pub(super) fn export(&self, format: Export, path: &Path) -> Result<(), Error> {
        let interface = self.mesh.interface();
        let (points, facets) = (interface.points(), interface.facets());
        match format {
            Export::Obj => ipmm_io::write_obj(path, points, facets),
            Export::Stl => {
                let corner = |point: u32| std::array::from_fn(|axis| points[point as usize][axis]);
                ipmm_io::write_stl(
                    path,
                    facets.iter().map(|facet| std::array::from_fn(|i| corner(facet[i]))),
                )
            }
            Export::Msh => {
                let number = |point: u32| self.numbers[interface.vertex(point as usize).index()];
                let facets: Vec<_> = facets.iter().map(|facet| facet.map(number)).collect();
                let cells =
                    || self.mesh.cells().map(|cell| (self.mesh.phase(cell), self.corners(cell)));
                ipmm_io::write_msh_with_groups(
                    path,
                    &self.points().collect::<Vec<_>>(),
                    cells,
                    &facets,
                    &self.wall_groups(),
                )
            }
        }
    }

    fn wall_groups(&self) -> Vec<FacetGroup<D>> {
        let (mesh, triangulation) = (self.mesh, self.mesh.triangulation());
        let mut groups: Vec<_> = mesh
            .tag_names()
            .iter()
            .map(|(tag, name)| FacetGroup { tag: *tag, name: name.clone(), facets: Vec::new() })
            .collect();
        let facets =
            mesh.cells().flat_map(|cell| (0..=D).map(move |opposite| Facet { cell, opposite }));
        for facet in facets.filter(|&facet| !mesh.contains_cell(triangulation.mirror(facet).cell)) {
            let tag = mesh.wall_tag(facet);
            if let Some(group) = groups.iter_mut().find(|group| group.tag == tag) {
                group
                    .facets
                    .push(triangulation.facet_vertices(facet).map(|v| self.numbers[v.index()]));
            }
        }
        groups.retain(|group| !group.facets.is_empty());
        groups
    }
}

/// ParaView takes only three components for a vector.
fn as_vectors<const D: usize>(values: &[f64]) -> impl Iterator<Item = f64> {
    values
        .chunks(D)
        .flat_map(|vector| [0, 1, 2].map(|axis| vector.get(axis).copied().unwrap_or(0.0)))
}
