//! The state of a simulation as files.

use std::path::Path;

use ipmm::fem::Nodal;
use ipmm::mesh::{Cell, MovingMesh, Vertex};
use ipmm::{Field, Simulation};
use ipmm_io::{Error, FacetGroup, Vtu};
use ipmm_ranks::Ranks;

use super::folder::{index, piece};
use super::pictures::{Shown, size};
use crate::Export;

pub(super) struct Snapshot<'a, const D: usize> {
    mesh: &'a MovingMesh<D>,
    fields: Vec<Field>,
    nodal: Option<Nodal<D>>,
    /// The cells that the fields are of, if other ranks have the rest.
    own_cells: Option<Vec<Cell>>,
    /// Those of its cells, and for each vertex slot its number among them.
    vertices: Vec<Vertex>,
    numbers: Vec<u32>,
}

fn cells<'a, const D: usize>(
    mesh: &'a MovingMesh<D>,
    own: &'a Option<Vec<Cell>>,
) -> impl Iterator<Item = Cell> + 'a {
    own.is_none().then(|| mesh.cells()).into_iter().flatten().chain(own.iter().flatten().copied())
}

impl<'a, const D: usize> Snapshot<'a, D> {
    pub(super) fn of(simulation: &'a Simulation<D>) -> Self {
        Self {
            nodal: simulation.nodal(),
            ..Self::of_cells(simulation.mesh(), simulation.fields(), simulation.own_cells())
        }
    }

    pub(super) fn new(mesh: &'a MovingMesh<D>, fields: Vec<Field>) -> Self {
        Self::of_cells(mesh, fields, None)
    }

    fn of_cells(mesh: &'a MovingMesh<D>, fields: Vec<Field>, own_cells: Option<Vec<Cell>>) -> Self {
        let mut numbers = vec![0; mesh.triangulation().vertex_slots()];
        let corners =
            cells(mesh, &own_cells).flat_map(|cell| mesh.triangulation().cell_vertices(cell));
        corners.for_each(|vertex| numbers[vertex.index()] = 1);
        let vertices: Vec<_> =
            mesh.triangulation().vertices().filter(|vertex| numbers[vertex.index()] == 1).collect();
        vertices.iter().zip(0..).for_each(|(vertex, number)| numbers[vertex.index()] = number);
        Self { mesh, fields, nodal: None, own_cells, vertices, numbers }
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
        [bulk, interface, solution]: [&str; 3],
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
        self.nodal.iter().try_for_each(|nodal| write_solution(nodal, &folder.join(solution)))?;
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

    /// The named field or the first, or else the phases. All ranks call it, and the first gets the values.
    pub(super) fn shown(&self, ranks: &Ranks, name: Option<&str>) -> Shown<'_, D> {
        let Some(place) =
            self.fields.iter().position(|known| name.is_none_or(|name| name == known.name))
        else {
            return Shown::Phases;
        };
        if let Some(nodal) = &self.nodal {
            return Shown::Nodes(nodal, place);
        }
        let field = &self.fields[place];
        let rows = cells(self.mesh, &self.own_cells).zip(field.values.chunks_exact(field.width));
        let mut values = vec![0.0; self.mesh.triangulation().cell_slots()];
        ranks.send_to_first(
            2,
            rows.flat_map(|(cell, row)| [cell.index() as f64, size(row)]),
            |row| values[row[0] as usize] = row[1],
        );
        Shown::Cells(&field.name, values)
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
        for (facet, _) in mesh.wall_facets() {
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

fn write_solution<const D: usize>(nodal: &Nodal<D>, path: &Path) -> Result<(), Error> {
    let cells = nodal.cells.chunks_exact((D + 1) * (D + 2) / 2);
    let mut file = Vtu::new(nodal.points.len(), nodal.points.iter().copied())
        .cells(cells.len(), (D + 1) * (D + 2) / 2, nodal.cells.iter().copied())
        .cell_labels("phase", cells.map(|nodes| nodal.phases[nodes[0] as usize]));
    for field in &nodal.fields {
        file = match field.width == D {
            true => file.point_field(field.name, 3, as_vectors::<D>(&field.values)),
            false => file.point_field(field.name, field.width, field.values.iter().copied()),
        };
    }
    file.write(path)
}

/// ParaView takes only three components for a vector.
fn as_vectors<const D: usize>(values: &[f64]) -> impl Iterator<Item = f64> {
    values
        .chunks(D)
        .flat_map(|vector| [0, 1, 2].map(|axis| vector.get(axis).copied().unwrap_or(0.0)))
}
