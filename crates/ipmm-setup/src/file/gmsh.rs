//! A Gmsh file that a case names: its nodes, and its physical groups as an interface or as parts of the wall.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt::Display;
use std::path::PathBuf;

use ipmm::mesh::{Phase, Shape, ShapeError};
use ipmm_geometry::{CellFacet, cell_facets, same_type};
use ipmm_io::{Msh, PhysicalGroup};

use super::document::Entry;
use super::split::split;
use crate::error::{Error, Result};
use crate::geometry::flattened;

/// The meshes that scenarios name, as `file = "bundled:NAME"`.
const MESHES: &[(&str, &[u8])] =
    &[("bundled:throat.msh", include_bytes!("../../meshes/throat.msh"))];

const ONLY_GROUPS: &str =
    "once there is a physical group, Gmsh saves only the elements of such groups";

pub(super) struct GmshFile {
    path: PathBuf,
    msh: Msh,
}

#[derive(Default)]
pub(super) struct WallGroups {
    pub(super) names: Vec<(i32, String)>,
    pub(super) tags: HashMap<Vec<u32>, i32>,
}

impl GmshFile {
    pub(super) fn read(entry: &Entry) -> Result<Self> {
        let (msh, path) =
            match MESHES.iter().find(|mesh| entry.text().is_ok_and(|text| text == mesh.0)) {
                Some((name, bytes)) => (Msh::parse(bytes), name.into()),
                None => (Msh::read(entry.path()?), entry.path()?),
            };
        Ok(Self { msh: msh.map_err(|error| entry.fail(error))?, path })
    }

    pub(super) fn dimension(&self) -> usize {
        self.msh.dimension()
    }

    /// That of its cells. Without those, the lower elements that are left must not pass for a domain.
    pub(super) fn dimension_as_domain(&self) -> Result<usize> {
        let (cause, remedy) = match (self.dimension(), flattened::<2>(&self.msh.nodes)) {
            (3, _) => return Ok(3),
            (2, Ok(_)) => return Ok(2),
            (2, Err(tilted)) => (
                format!("it has no volume elements, and {tilted}"),
                "for a 3D domain add a Physical Volume, and mesh with `gmsh -3`",
            ),
            _ => (
                "it has no surface or volume elements".into(),
                "add a Physical Surface and mesh with `gmsh -2`, or in 3D a Physical Volume and `gmsh -3`",
            ),
        };
        Err(self.fail(cause).help(format_args!("{ONLY_GROUPS}: {remedy}")))
    }

    /// If a physical group has this name.
    pub(super) fn why_not_on_wall(&self, name: &str) -> Option<Error> {
        let is_meant = |group: &PhysicalGroup| group.name.as_deref() == Some(name);
        let (facets, cells) = (self.dimension() - 1, ["Surface", "Volume"][self.dimension() - 2]);
        let named = self.msh.groups.iter().filter(|group| is_meant(group));
        let dimension =
            named.map(|group| group.dimension).min_by_key(|own| own.abs_diff(facets))?;
        Some(self.empty_group(is_meant).unwrap_or_else(|| match dimension == facets {
            true => self.fail(format_args!("the physical group \"{name}\" does not lie on the boundary of the cells")).help(
                format_args!("if it is not inside the domain, the cells next to it need a Physical {cells}: {ONLY_GROUPS}"),
            ),
            false => self
                .fail(format_args!("the physical group \"{name}\" has dimension {dimension}"))
                .help(format_args!("a part of the boundary has dimension {facets}")),
        }))
    }

    pub(super) fn fail(&self, cause: impl Display) -> Error {
        Error::new(cause).at(self.path.display())
    }

    pub(super) fn points<const D: usize>(&self) -> Result<Vec<[f64; D]>> {
        flattened(&self.msh.nodes).map_err(|error| self.fail(error))
    }

    /// The corners of the simplices that fill the elements of a dimension, one after the other.
    pub(super) fn simplices(&self, dimension: usize, groups: Option<&[i32]>) -> Vec<u32> {
        let is_plane = self.dimension() == 2;
        let elements = self.msh.elements(dimension, groups);
        elements
            .flat_map(|nodes| split(dimension, nodes, is_plane.then_some(&self.msh.nodes)))
            .collect()
    }

    /// All triangles and quadrangles, welded and mended as those of any surface file.
    pub(super) fn surface(&self) -> Result<Shape<3>> {
        Shape::from_polygons(&self.msh.nodes, self.msh.elements(2, None))
            .map_err(|error| self.fail(error))
    }

    /// The surface that the listed groups of facets form, or all facets.
    pub(super) fn facets<const D: usize>(&self, groups: Option<&Entry>) -> Result<Shape<D>> {
        let tags = groups.map(|groups| self.tags(groups, D - 1)).transpose()?;
        let elements = || self.msh.elements(D - 1, tags.as_deref());
        if D == 3 && elements().any(|element| element.len() > D) {
            let shape = Shape::from_polygons(&self.msh.nodes, elements());
            return shape.map(same_type).map_err(|error| self.fail(error));
        }
        let corners = self.simplices(D - 1, tags.as_deref());
        Shape::new(self.points()?, corners.as_chunks().0.to_vec()).map_err(|error| self.fail(error))
    }

    /// The borders between the listed groups of cells and the rest, or between all groups.
    pub(super) fn borders<const D: usize>(&self, groups: Option<&Entry>) -> Result<Shape<D>> {
        let (cells, regions) = self.regions::<D>(groups)?;
        let points = self.points()?;
        let outcome = match Shape::between_groups(&points, &cells, &regions) {
            // Regions that reach the wall are closed along it, and it cuts that part off again.
            Err(ShapeError::TouchesWall { .. }) if groups.is_none() => {
                let others: Vec<_> = regions
                    .iter()
                    .map(|&region| if region == regions[0] { 0 } else { region + 1 })
                    .collect();
                Shape::new(points.clone(), closed_borders(&cells, &others))
            }
            outcome => outcome,
        };
        let outcome = match outcome {
            Err(ShapeError::NonManifold { .. }) if groups.is_none() => {
                Shape::of_regions(&points, &cells, &self.phases(&cells, D))
            }
            outcome => outcome,
        };
        outcome.map_err(|error| self.fail(error))
    }

    /// For each cell, the place of its last group among those of the file, in the order of their tags.
    fn phases(&self, cells: &[u32], dimension: usize) -> Vec<Phase> {
        let mut tags: Vec<_> = self.groups(dimension).map(|group| group.tag).collect();
        tags.sort_unstable();
        let mut phases = HashMap::new();
        for (place, &tag) in tags.iter().enumerate() {
            let (own, phase) =
                (self.simplices(dimension, Some(&[tag])), place.try_into().unwrap_or(Phase::MAX));
            phases.extend(own.chunks(dimension + 1).map(|cell| (sorted(cell), phase)));
        }
        let no_group = tags.len().try_into().unwrap_or(Phase::MAX);
        cells
            .chunks(dimension + 1)
            .map(|cell| *phases.get(&sorted(cell)).unwrap_or(&no_group))
            .collect()
    }

    /// The same where the file is a meshed body: the listed groups also border on the space around it.
    /// Without a list, that outer border is all.
    pub(super) fn outer_borders<const D: usize>(&self, groups: Option<&Entry>) -> Result<Shape<D>> {
        let (cells, regions) = match groups {
            Some(_) => self.regions::<D>(groups)?,
            None => {
                let cells = self.simplices(D, None);
                let regions = vec![1; cells.len() / (D + 1)];
                (cells, regions)
            }
        };
        Shape::new(self.points()?, closed_borders(&cells, &regions))
            .map_err(|error| self.fail(error))
    }

    /// The corners of all cells, and a number for each cell: 0 if it is in none of the groups.
    fn regions<const D: usize>(&self, groups: Option<&Entry>) -> Result<(Vec<u32>, Vec<i64>)> {
        let tags = match groups {
            Some(groups) => self.tags(groups, D)?,
            None => self.groups(D).map(|group| group.tag).collect(),
        };
        // Groups may overlap, so a cell's region is the set of those it is in.
        let mut groups_of: HashMap<Vec<u32>, Vec<i32>> = HashMap::new();
        for &tag in &tags {
            for cell in self.simplices(D, Some(&[tag])).chunks(D + 1) {
                groups_of.entry(sorted(cell)).or_default().push(tag);
            }
        }
        let cells = self.simplices(D, None);
        let mut regions = HashMap::from([(None, 0)]);
        let region = |cell| {
            let next = regions.len() as i64;
            *regions.entry(groups_of.get(&sorted(cell))).or_insert(next)
        };
        let labels = cells.chunks(D + 1).map(region).collect();
        Ok((cells, labels))
    }

    /// The groups with facets on the boundary, and the tag of each such facet by its ascending nodes.
    /// Where groups overlap, one that `is_named` comes first, and then the smaller.
    pub(super) fn wall_groups(&self, is_named: &dyn Fn(&str) -> bool) -> WallGroups {
        let dimension = self.dimension();
        let facets = self.simplices(dimension - 1, None);
        let mut cells_at: HashMap<_, u8> =
            facets.chunks(dimension).map(|facet| (sorted(facet), 0)).collect();
        for cell in self.simplices(dimension, None).chunks(dimension + 1).map(sorted) {
            for k in 0..cell.len() {
                cells_at
                    .entry([&cell[..k], &cell[k + 1..]].concat())
                    .and_modify(|count| *count = count.saturating_add(1));
            }
        }
        let members = |group: &PhysicalGroup| {
            let facets = self.simplices(dimension - 1, Some(&[group.tag]));
            let facets: Vec<_> =
                facets.chunks(dimension).map(sorted).filter(|facet| cells_at[facet] == 1).collect();
            ((group.tag, group.name.clone().unwrap_or_else(|| group.tag.to_string())), facets)
        };
        let mut groups: Vec<_> =
            self.groups(dimension - 1).map(members).filter(|group| !group.1.is_empty()).collect();
        let names = groups.iter().map(|group| group.0.clone()).collect();
        ipmm_geometry::sort_by_key(&mut groups, |((_, name), facets)| {
            (is_named(name), Reverse(facets.len()))
        });
        let tagged = groups
            .into_iter()
            .flat_map(|((tag, _), facets)| facets.into_iter().map(move |facet| (facet, tag)));
        WallGroups { names, tags: tagged.collect() }
    }

    /// A group that has a name but no element, and why that may be.
    pub(super) fn empty_group(&self, is_meant: impl Fn(&PhysicalGroup) -> bool) -> Option<Error> {
        let is_empty = |group: &&PhysicalGroup| {
            self.msh.elements(group.dimension, Some(&[group.tag])).next().is_none()
        };
        let group = self.msh.groups.iter().filter(|group| is_meant(group)).find(is_empty)?;
        let remedy = "with Mesh.SaveAll, MSH 2.2 gives every element the tag 0: turn that off, or save as MSH 4.1";
        Some(self.fail(format_args!("the physical group {} is empty", label(group))).help(remedy))
    }

    fn groups(&self, dimension: usize) -> impl Iterator<Item = &PhysicalGroup> {
        self.msh.groups.iter().filter(move |group| group.dimension == dimension)
    }

    /// Each item is a group's name or tag.
    fn tags(&self, list: &Entry, dimension: usize) -> Result<Vec<i32>> {
        let tag =
            |item: &Entry| {
                let (name, number) = (item.text().ok(), item.number().ok());
                let is_meant = |group: &&PhysicalGroup| {
                    name.is_some() && group.name.as_deref() == name
                        || name.is_none() && number == Some(group.tag.into())
                };
                if let Some(empty) =
                    self.empty_group(|group| group.dimension == dimension && is_meant(&group))
                {
                    return Err(empty.at(item.place()));
                }
                self.groups(dimension).find(is_meant).map(|group| group.tag).ok_or_else(|| {
                    let known = self.groups(dimension).map(label).collect::<Vec<_>>().join(", ");
                    item.fail(self.fail(format_args!(
                        "there is no such physical group of dimension {dimension}"
                    )))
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

/// The facets between regions, where the space around the cells counts as region 0.
fn closed_borders<const D: usize>(cells: &[u32], regions: &[i64]) -> Vec<[u32; D]> {
    let is_border = |shared: &&[CellFacet<D>]| {
        let region = |k: usize| shared.get(k).map_or(0, |facet| regions[facet.cell as usize]);
        region(0) != region(1)
    };
    let facets = cell_facets::<D>(cells);
    let shared = facets.chunk_by(|a, b| a.vertices == b.vertices);
    shared.filter(is_border).map(|shared| shared[0].vertices).collect()
}

fn sorted(nodes: &[u32]) -> Vec<u32> {
    let mut nodes = nodes.to_vec();
    nodes.sort_unstable();
    nodes
}

fn label(group: &PhysicalGroup) -> String {
    group.name.as_ref().map_or(group.tag.to_string(), |name| format!("\"{name}\""))
}
