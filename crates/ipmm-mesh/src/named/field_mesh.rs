//! A mesh that carries fields with names.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ipmm_delaunay::Cell;

use super::content::moved_rows;
use super::{CompactMesh, FieldError};
use crate::Error;
use crate::mesh::MovingMesh;

/// Where a field has its values, and what they do when the interface moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldKind {
    /// A density in each cell. A cell keeps its content as it deforms, so each phase keeps its integral.
    CellContent,
    /// A value in each cell, which that keeps as it deforms.
    CellValue,
    /// A value at each [node](CompactMesh::nodes): at each vertex, one for each phase that meets there. The
    /// function stays where it is in space, and is [evaluated](CompactMesh::evaluate) at new and moved nodes.
    Vertex,
    /// A density on each facet of the interface, which keeps its amount as it stretches.
    Interface,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) kind: FieldKind,
    pub(super) width: usize,
}

/// A [`MovingMesh`] with named fields. Their rows are in the order of its [`CompactMesh`].
///
/// ```
/// use ipmm_mesh::{Background, FieldKind, FieldMesh, MovingMesh, Settings, Shape};
///
/// let background = Background::in_box([-1.0; 2], [1.0; 2], 0.1)?;
/// let drop = Shape::sphere([0.0; 2], 0.5, 0.05)?;
/// let mut mesh = FieldMesh::new(MovingMesh::new(&background, &drop, Settings::accurate())?);
/// let salt: Vec<f64> = mesh.compact().phases().iter().map(|&phase| phase.into()).collect();
/// mesh.set("salt", FieldKind::CellContent, &salt)?;
///
/// let targets: Vec<_> = mesh.mesh().interface().points().iter().map(|p| p.map(|x| 0.9 * x)).collect();
/// mesh.move_interface(&targets)?;
/// assert!((mesh.integrals("salt", 1).unwrap()[0] - drop.volume()).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FieldMesh<const D: usize> {
    pub(super) mesh: MovingMesh<D>,
    /// Those of one place are in the order of their columns.
    pub(super) entries: Vec<Entry>,
    /// A row for each node.
    pub(super) node_values: Vec<f64>,
    pub(super) compact: OnceLock<Arc<CompactMesh<D>>>,
}

impl FieldKind {
    fn place(self) -> &'static str {
        match self {
            Self::CellContent | Self::CellValue => "cells",
            Self::Vertex => "nodes",
            Self::Interface => "facets of the interface",
        }
    }
}

impl<const D: usize> FieldMesh<D> {
    /// Data that the mesh has become the fields `cell_data`, which keeps its value, and `interface_data`.
    pub fn new(mesh: MovingMesh<D>) -> Self {
        let unnamed = [
            ("cell_data", FieldKind::CellValue, mesh.cell_data_width()),
            ("interface_data", FieldKind::Interface, mesh.interface().data_width()),
        ];
        let entries = unnamed
            .into_iter()
            .filter(|entry| entry.2 > 0)
            .map(|(name, kind, width)| Entry { name: name.into(), kind, width });
        Self { entries: entries.collect(), mesh, node_values: Vec::new(), compact: OnceLock::new() }
    }

    /// The mesh. The fields on cells and on the interface are the columns of its data.
    pub fn mesh(&self) -> &MovingMesh<D> {
        &self.mesh
    }

    /// The mesh, without the fields on vertices and without names.
    pub fn into_mesh(self) -> MovingMesh<D> {
        self.mesh
    }

    /// It is made once after each change. Clone the pointer to keep it beyond the next.
    pub fn compact(&self) -> &Arc<CompactMesh<D>> {
        self.compact.get_or_init(|| Arc::new(CompactMesh::of(&self.mesh)))
    }

    /// Each field's name, kind and number of components.
    pub fn fields(&self) -> impl Iterator<Item = (&str, FieldKind, usize)> {
        self.entries.iter().map(|entry| (&entry.name[..], entry.kind, entry.width))
    }

    /// A copy of a field's rows, if there is one of that name.
    pub fn get(&self, name: &str) -> Option<Vec<f64>> {
        let (kind, columns) = self.find(name)?;
        let table = self.table(kind);
        Some(
            table
                .chunks_exact(self.width(kind))
                .flat_map(|row| &row[columns.clone()])
                .copied()
                .collect(),
        )
    }

    /// The integral of each component of a field on cells over a phase.
    pub fn integrals(&self, name: &str, phase: ipmm_shape::Phase) -> Option<Vec<f64>> {
        let (_, columns) =
            self.find(name).filter(|found| found.0.place() == FieldKind::CellValue.place())?;
        Some(self.mesh.integrals(phase)[columns].to_vec())
    }

    /// Adds a field or replaces it. `values` has a row for each cell, node or facet, all of one length.
    ///
    /// # Errors
    /// [`FieldError::WrongCount`] or [`FieldError::NotFinite`].
    pub fn set(&mut self, name: &str, kind: FieldKind, values: &[f64]) -> Result<(), FieldError> {
        let width = FieldError::width_of(values, self.rows(kind), kind.place())?;
        if self.find(name).is_none_or(|(own, columns)| own != kind || columns.len() != width) {
            self.remove(name);
            let end = self.width(kind);
            self.splice(kind, end..end, width, values);
            self.entries.push(Entry { name: name.into(), kind, width });
        } else if let Some((_, columns)) = self.find(name) {
            self.splice(kind, columns, width, values);
        }
        Ok(())
    }

    /// Says whether there was such a field.
    pub fn remove(&mut self, name: &str) -> bool {
        let Some((kind, columns)) = self.find(name) else { return false };
        self.splice(kind, columns, 0, &[]);
        self.entries.retain(|entry| entry.name != name);
        true
    }

    /// As [`MovingMesh::set_step_times`].
    pub fn set_step_times(&mut self, start: f64, end: f64) {
        self.mesh.set_step_times(start, end);
    }

    /// As [`MovingMesh::move_interface`], and each field follows by its [kind](FieldKind). With a field on
    /// vertices this visits the whole mesh.
    ///
    /// # Errors
    /// Those of [`MovingMesh::move_interface`]. The mesh and its fields are then as they were.
    pub fn move_interface(&mut self, targets: &[[f64; D]]) -> Result<(), Error> {
        let conserved = self.entries.iter().filter(|entry| entry.kind == FieldKind::CellContent);
        let columns: Vec<_> = conserved
            .filter_map(|entry| self.find(&entry.name))
            .flat_map(|found| found.1)
            .collect();
        let is_sound = targets.len() == self.mesh.interface().points().len()
            && targets.as_flattened().iter().all(|x| x.is_finite());
        let rows = if is_sound && !columns.is_empty() {
            moved_rows(&self.mesh, targets, &columns)
        } else {
            BTreeMap::new()
        };
        self.change(|mesh| {
            let mut deformed = Exchanged::new(mesh, rows);
            deformed.mesh.move_interface(targets).map(|()| deformed.rows.clear())
        })
    }

    /// As [`MovingMesh::extend_interface`]. Both sides of the new facets start with the values that were there.
    ///
    /// # Errors
    /// The errors of [`MovingMesh::extend_interface`].
    pub fn extend_interface(
        &mut self,
        points: &[[f64; D]],
        facets: &[[u32; D]],
    ) -> Result<(), Error> {
        self.change(|mesh| mesh.extend_interface(points, facets))
    }

    /// As [`MovingMesh::set_sizing`].
    ///
    /// # Errors
    /// The errors of [`MovingMesh::set_sizing`].
    pub fn set_sizing(
        &mut self,
        sizing: impl Fn([f64; D]) -> f64 + Send + Sync + 'static,
    ) -> Result<(), Error> {
        self.change(|mesh| mesh.set_sizing(sizing))
    }

    fn change(
        &mut self,
        change: impl FnOnce(&mut MovingMesh<D>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let before = (!self.node_values.is_empty()).then(|| Arc::clone(self.compact()));
        change(&mut self.mesh)?;
        self.compact.take();
        if let Some(before) = before {
            self.node_values = self.carried_from(&before);
        }
        Ok(())
    }

    /// A node that has stayed keeps its row to the bit.
    fn carried_from(&self, before: &CompactMesh<D>) -> Vec<f64> {
        let (now, width) = (self.compact(), self.width(FieldKind::Vertex));
        let key = |&(place, phase): &([f64; D], _)| (place.map(f64::to_bits), phase);
        let (places, rows) = (now.node_places(), self.node_values.chunks_exact(width));
        let stayed: HashMap<_, _> = before.node_places().iter().map(key).zip(rows).collect();
        let new = places.iter().filter(|node| !stayed.contains_key(&key(node)));
        let (points, phases): (Vec<_>, Vec<_>) = new.copied().unzip();
        // Values near the largest number may have overflowed, and no step makes a new phase.
        let fresh = before
            .evaluate(&self.node_values, &points, &phases)
            .unwrap_or_else(|_| vec![f64::NAN; width * points.len()]);
        let mut fresh = fresh.chunks_exact(width);
        places
            .iter()
            .filter_map(|node| stayed.get(&key(node)).copied().or_else(|| fresh.next()))
            .flatten()
            .copied()
            .collect()
    }

    fn find(&self, name: &str) -> Option<(FieldKind, Range<usize>)> {
        let index = self.entries.iter().position(|entry| entry.name == name)?;
        let Entry { kind, width, .. } = self.entries[index];
        let start = columns_of(&self.entries[..index], kind);
        Some((kind, start..start + width))
    }

    /// Of all fields in the place of this kind.
    pub(super) fn width(&self, kind: FieldKind) -> usize {
        columns_of(&self.entries, kind)
    }

    pub(super) fn rows(&self, kind: FieldKind) -> usize {
        match kind {
            FieldKind::Vertex => self.compact().nodes().len(),
            FieldKind::Interface => self.mesh.interface().facets().len(),
            _ => self.mesh.cell_count(),
        }
    }

    fn table(&self, kind: FieldKind) -> Vec<f64> {
        match kind {
            FieldKind::Vertex => self.node_values.clone(),
            FieldKind::Interface => self.mesh.interface().data(),
            _ => self.mesh.cells().flat_map(|cell| self.mesh.cell_values(cell)).copied().collect(),
        }
    }

    /// Replaces some columns by `width` others.
    fn splice(&mut self, kind: FieldKind, columns: Range<usize>, width: usize, values: &[f64]) {
        let (old, old_width) = (self.table(kind), self.width(kind));
        let (new_width, mut next) = (old_width - columns.len() + width, 0);
        let mut fill = |row: &mut [f64]| {
            let own = &old[next * old_width..][..old_width];
            let parts =
                [&own[..columns.start], &values[next * width..][..width], &own[columns.end..]];
            row.iter_mut()
                .zip(parts.into_iter().flatten())
                .for_each(|(entry, value)| *entry = *value);
            next += 1;
        };
        match kind {
            FieldKind::Vertex => {
                self.node_values = vec![0.0; new_width * self.rows(kind)];
                self.node_values.chunks_exact_mut(new_width.max(1)).for_each(fill);
            }
            FieldKind::Interface => self.mesh.set_interface_data(new_width, |_, _, row| fill(row)),
            _ => self.mesh.set_cell_data(new_width, |_, row| fill(row)),
        }
    }
}

fn columns_of(entries: &[Entry], kind: FieldKind) -> usize {
    entries.iter().filter(|entry| entry.kind.place() == kind.place()).map(|entry| entry.width).sum()
}

/// A mesh with other rows in some cells. Dropping it brings back those that are left in `rows`.
struct Exchanged<'a, const D: usize> {
    mesh: &'a mut MovingMesh<D>,
    rows: BTreeMap<Cell, Vec<f64>>,
}

impl<'a, const D: usize> Exchanged<'a, D> {
    fn new(mesh: &'a mut MovingMesh<D>, rows: BTreeMap<Cell, Vec<f64>>) -> Self {
        let mut exchanged = Self { mesh, rows };
        exchanged.exchange();
        exchanged
    }

    fn exchange(&mut self) {
        for (cell, row) in &mut self.rows {
            self.mesh.cell_data_mut()[cell.index() * row.len()..][..row.len()].swap_with_slice(row);
        }
    }
}

impl<const D: usize> Drop for Exchanged<'_, D> {
    fn drop(&mut self) {
        self.exchange();
    }
}
