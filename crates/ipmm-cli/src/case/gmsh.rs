//! A Gmsh file that a case names: its nodes, and its physical groups as an interface.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::PathBuf;

use ipmm::mesh::Shape;
use ipmm_io::{Msh, PhysicalGroup};

use super::document::Entry;
use crate::failure::{Failure, Result};

pub(super) struct GmshFile {
    path: PathBuf,
    msh: Msh,
}

impl GmshFile {
    pub(super) fn read(entry: &Entry) -> Result<Self> {
        let path = entry.path()?;
        Ok(Self { msh: Msh::read(&path).map_err(|error| entry.fail(error))?, path })
    }

    pub(super) fn dimension(&self) -> usize {
        self.msh.dimension()
    }

    pub(super) fn fail(&self, cause: impl Display) -> Failure {
        Failure::new(cause).at(self.path.display())
    }

    pub(super) fn points<const D: usize>(&self) -> Result<Vec<[f64; D]>> {
        let nodes = &self.msh.nodes;
        if nodes.iter().any(|node| node[D..] != nodes[0][D..]) {
            let remedy = "for a 3D domain mesh the volume; a closed surface belongs in `interface.file` of a 3D case";
            return Err(self
                .fail("a mesh for 2 dimensions must lie in a plane of constant z")
                .help(remedy));
        }
        Ok(nodes.iter().map(|node| std::array::from_fn(|axis| node[axis])).collect())
    }

    /// The corners of the elements of a dimension, one after the other.
    pub(super) fn simplices(&self, dimension: usize, groups: Option<&[i32]>) -> Result<Vec<u32>> {
        let mut corners = Vec::new();
        for element in self.msh.elements(dimension, groups) {
            if element.len() != dimension + 1 {
                let cause = format!(
                    "the mesh has elements of dimension {dimension} with {} corners",
                    element.len()
                );
                return Err(self.fail(cause).help("mesh with triangles or tetrahedra only"));
            }
            corners.extend(element);
        }
        Ok(corners)
    }

    /// The surface that the listed groups of facets form, or all facets.
    pub(super) fn facets<const D: usize>(&self, groups: Option<&Entry>) -> Result<Shape<D>> {
        let tags = groups.map(|groups| self.tags(groups, D - 1)).transpose()?;
        let corners = self.simplices(D - 1, tags.as_deref())?;
        Shape::new(self.points()?, corners.as_chunks().0.to_vec()).map_err(|error| self.fail(error))
    }

    /// The borders between the listed groups of cells and the rest, or between all groups.
    pub(super) fn borders<const D: usize>(&self, groups: Option<&Entry>) -> Result<Shape<D>> {
        let tags = match groups {
            Some(groups) => self.tags(groups, D)?,
            None => self.groups(D).map(|group| group.tag).collect(),
        };
        // Groups may overlap, so a cell's region is the set of those it is in.
        let mut groups_of: HashMap<&[u32], Vec<i32>> = HashMap::new();
        for tag in &tags {
            let members = self.msh.elements(D, Some(std::slice::from_ref(tag)));
            members.for_each(|cell| groups_of.entry(cell).or_default().push(*tag));
        }
        let cells = self.simplices(D, None)?;
        let mut regions = HashMap::new();
        let region = |cell| {
            let next = regions.len() as i64;
            *regions.entry(groups_of.get(cell)).or_insert(next)
        };
        let labels: Vec<i64> = cells.chunks(D + 1).map(region).collect();
        Shape::between_groups(&self.points()?, &cells, &labels).map_err(|error| self.fail(error))
    }

    fn groups(&self, dimension: usize) -> impl Iterator<Item = &PhysicalGroup> {
        self.msh.groups.iter().filter(move |group| group.dimension == dimension)
    }

    /// Each item is a group's name or tag.
    fn tags(&self, list: &Entry, dimension: usize) -> Result<Vec<i32>> {
        let tag = |item: &Entry| {
            let (name, number) = (item.text().ok(), item.number().ok());
            let is_meant = |group: &&PhysicalGroup| {
                name.is_some() && group.name.as_deref() == name
                    || name.is_none() && number == Some(group.tag.into())
            };
            self.groups(dimension).find(is_meant).map(|group| group.tag).ok_or_else(|| {
                let label = |group: &PhysicalGroup| {
                    group.name.as_ref().map_or(group.tag.to_string(), |name| format!("\"{name}\""))
                };
                let known = self.groups(dimension).map(label).collect::<Vec<_>>().join(", ");
                item.fail(
                    self.fail(format_args!(
                        "there is no such physical group of dimension {dimension}"
                    )),
                )
                .help(if known.is_empty() {
                    "define one in Gmsh".into()
                } else {
                    format!("there are: {known}")
                })
            })
        };
        list.items().iter().map(tag).collect()
    }
}
