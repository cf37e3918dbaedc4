//! The state of a simulation as files and pictures.

use std::path::Path;

use ipmm::mesh::{Cell, Facet, MovingMesh, Vertex};
use ipmm::{Field, Simulation};
use ipmm_geometry::{Bounds, Brief};
use ipmm_io::{Error, FacetGroup, Picture, Scene, Vtu};
use ipmm_ranks::Ranks;

use super::folder::{index, piece};
use crate::Export;

pub(super) struct Snapshot<'a, const D: usize> {
    mesh: &'a MovingMesh<D>,
    time: Option<f64>,
    fields: Vec<Field>,
    /// The cells that the fields are of, if other ranks have the rest.
    own_cells: Option<Vec<Cell>>,
    /// Those of its cells, and for each vertex slot its number among them.
    vertices: Vec<Vertex>,
    numbers: Vec<u32>,
}

/// What a picture shows, by cell slot.
pub(super) struct Shown<'a> {
    name: &'a str,
    values: Vec<f64>,
}

fn cells<'a, const D: usize>(
    mesh: &'a MovingMesh<D>,
    own: &'a Option<Vec<Cell>>,
) -> impl Iterator<Item = Cell> + 'a {
    own.is_none().then(|| mesh.cells()).into_iter().flatten().chain(own.iter().flatten().copied())
}

impl<'a, const D: usize> Snapshot<'a, D> {
    pub(super) fn of(simulation: &'a Simulation<D>) -> Self {
        Self::of_cells(
            simulation.mesh(),
            Some(simulation.progress().time),
            simulation.fields(),
            simulation.own_cells(),
        )
    }

    pub(super) fn new(mesh: &'a MovingMesh<D>, time: Option<f64>, fields: Vec<Field>) -> Self {
        Self::of_cells(mesh, time, fields, None)
    }

    fn of_cells(
        mesh: &'a MovingMesh<D>,
        time: Option<f64>,
        fields: Vec<Field>,
        own_cells: Option<Vec<Cell>>,
    ) -> Self {
        let mut numbers = vec![0; mesh.triangulation().vertex_slots()];
        let corners =
            cells(mesh, &own_cells).flat_map(|cell| mesh.triangulation().cell_vertices(cell));
        corners.for_each(|vertex| numbers[vertex.index()] = 1);
        let vertices: Vec<_> =
            mesh.triangulation().vertices().filter(|vertex| numbers[vertex.index()] == 1).collect();
        vertices.iter().zip(0..).for_each(|(vertex, number)| numbers[vertex.index()] = number);
        Self { mesh, time, fields, own_cells, vertices, numbers }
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

    fn bulk(&self) -> Vtu<'_> {
        let cells = || cells(self.mesh, &self.own_cells);
        let count = self.own_cells.as_ref().map_or(self.mesh.cell_count(), Vec::len);
        let mut file = Vtu::new(self.vertices.len(), self.points())
            .cells(count, D + 1, cells().flat_map(|cell| self.corners(cell)))
            .cell_labels("phase", cells().map(|cell| self.mesh.phase(cell)));
        for Field { name, width, values, .. } in &self.fields {
            file = match *width == D {
                true => file.cell_field(name, 3, as_vectors::<D>(values)),
                false => file.cell_field(name, *width, values.iter().copied()),
            };
        }
        file
    }

    /// Of several ranks each writes a piece of the bulk, and the first all else. An interface without facets has
    /// its file too, since ParaView drops a block from all frames if one lacks it.
    pub(super) fn write_piece(
        &self,
        ranks: &Ranks,
        folder: &Path,
        [bulk, interface]: [&str; 2],
    ) -> Result<(), Error> {
        let own =
            folder.join(if ranks.is_alone() { bulk.into() } else { piece(bulk, ranks.rank()) });
        if !ranks.is_first() {
            return self.bulk().write(own);
        } else if !ranks.is_alone() {
            self.bulk().write_index(
                folder.join(index(bulk)),
                (0..ranks.count()).map(|rank| piece(bulk, rank)),
            )?;
        }
        self.bulk().write(own)?;
        self.write_interface(&folder.join(interface))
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

    /// The named field or the first, if there is one, on the first rank. A vector shows its length.
    pub(super) fn shown(&self, ranks: &Ranks, name: Option<&str>) -> Option<Shown<'_>> {
        let field = self.fields.iter().find(|known| name.is_none_or(|name| name == known.name))?;
        let size = |row: &[f64]| {
            if let &[value] = row { value } else { row.iter().copied().fold(0.0, libm::hypot) }
        };
        let rows = cells(self.mesh, &self.own_cells).zip(field.values.chunks_exact(field.width));
        let mut values = vec![0.0; self.mesh.triangulation().cell_slots()];
        ranks.send_to_first(
            2,
            rows.flat_map(|(cell, row)| [cell.index() as f64, size(row)]),
            |row| values[row[0] as usize] = row[1],
        );
        Some(Shown { name: &field.name, values })
    }

    /// Without a field it shows the phases.
    pub(super) fn draw(&self, title: &str, field: Option<Shown>) -> Picture {
        let (triangulation, interface) = (self.mesh.triangulation(), self.mesh.interface());
        let vertices = self.mesh.cells().flat_map(|cell| triangulation.cell_vertices(cell));
        let bounds =
            Bounds::<D>::around(vertices.map(|&vertex| triangulation.position(vertex).into()));
        let mut scene = Scene::new(
            bounds.min.into(),
            bounds.max.into(),
            interface.points(),
            interface.facets(),
        );
        let mut corners = Vec::new();
        for cell in self.mesh.cells() {
            corners.clear();
            corners.extend(
                triangulation
                    .cell_vertices(cell)
                    .iter()
                    .map(|&vertex| triangulation.position(vertex)),
            );
            let value = field
                .as_ref()
                .map_or(self.mesh.phase(cell).into(), |field| field.values[cell.index()]);
            scene.add_cell_in_phase(&corners, self.mesh.phase(cell), value);
        }
        scene.draw(
            &self.time.map_or(title.into(), |time| format!("{title}   t = {}", Brief(time))),
            field.map(|field| field.name),
        )
    }

    pub(super) fn export(&self, format: Export, path: &Path) -> Result<(), Error> {
        let interface = self.mesh.interface();
        let (points, facets) = (interface.points(), interface.facets());
        match format {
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
            _ => ipmm_io::write_obj(path, points, facets),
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
