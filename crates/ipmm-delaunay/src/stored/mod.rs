//! The serialised form, which keeps every slot and the order of the free lists.

mod format1;

use crate::Triangulation;
use crate::handles::{Cell, Link, Vertex, VertexId};
use crate::store::cells::{DEAD, Record};
use crate::store::vertices::VACANT;
use ipmm_geometry::Simplex;
use serde::de::Error as _;
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use std::borrow::Cow;

use format1::{Triangulation as Stored, VERSION};

/// Writes the cells without a copy of them, which would double the memory in use.
struct Streamed<'a, const D: usize>(&'a [Record<D>]);

impl<const D: usize> Serialize for Streamed<'_, D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut words = serializer.serialize_seq(Some(self.0.len() * 2 * (D + 1)))?;
        for record in self.0 {
            record.vertices.iter().try_for_each(|vertex| words.serialize_element(&vertex.0))?;
            record.links.iter().try_for_each(|link| words.serialize_element(&link.0))?;
        }
        words.end()
    }
}

/// Open transactions are stored as if they had been committed.
impl<const D: usize> Serialize for Triangulation<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut mesh = Cow::Borrowed(self);
        while mesh.journal.is_open() {
            mesh.to_mut().commit();
        }
        let stored = Stored {
            version: VERSION,
            dimension: D,
            coordinates: mesh.vertices.positions.as_flattened().into(),
            anchors: mesh.vertices.anchors.iter().map(|cell| format1::Cell(cell.0)).collect(),
            identities: Cow::Borrowed(&mesh.vertices.slots),
            free_vertices: mesh
                .vertices
                .free
                .iter()
                .map(|vertex| format1::Vertex(vertex.0))
                .collect(),
            latest: format1::Vertex(mesh.latest.0),
            cells: Streamed(&mesh.cells.records),
            free_cells: mesh.cells.free.iter().map(|cell| format1::Cell(cell.0)).collect(),
        };
        stored.serialize(serializer)
    }
}

/// Refuses another version or dimension, and whatever [`Triangulation::validate`] finds fault with.
impl<'de, const D: usize> Deserialize<'de> for Triangulation<D> {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        let restored = Stored::<Vec<u32>>::deserialize(deserializer)?.restore();
        restored.map_err(|why| De::Error::custom(format!("stored triangulation: {why}")))
    }
}

impl Stored<'_, Vec<u32>> {
    fn restore<const D: usize>(self) -> Result<Triangulation<D>, String> {
        if self.version != VERSION {
            return Err(format!("its version is {}, not {VERSION}", self.version));
        } else if self.dimension != D {
            return Err(format!("its dimension is {}, not {D}", self.dimension));
        }
        let (stride, slots) = (2 * (D + 1), self.anchors.len());
        if self.coordinates.len() != slots * D
            || !self.cells.len().is_multiple_of(stride)
            || self.cells.len() / stride > Link::<D>::CELL_LIMIT
            || !self.coordinates.iter().all(|x| x.is_finite())
        {
            return Err("its arrays have wrong lengths or values".into());
        }
        let mut mesh = Triangulation::new();
        let vertices = &mut mesh.vertices;
        vertices.positions = self.coordinates.as_chunks().0.to_vec();
        vertices.anchors = self.anchors.into_iter().map(|cell| Cell(cell.0)).collect();
        vertices.hull_degrees = vec![0; slots];
        vertices.count = vertices.anchors.iter().filter(|&&anchor| anchor != VACANT).count();
        vertices.free = self.free_vertices.into_iter().map(|vertex| Vertex(vertex.0)).collect();
        vertices.slots = self.identities.into_owned();
        vertices.ids = vec![VertexId::default(); slots];
        for (id, vertex) in &vertices.slots {
            *vertices.ids.get_mut(vertex.index()).ok_or("an identity has no slot")? = id;
        }
        mesh.latest = Vertex(self.latest.0);

        let record = |words: &[u32]| Record {
            vertices: Simplex::from_fn(|k| Vertex(words[k])),
            links: Simplex::from_fn(|k| Link(words[D + 1 + k])),
        };
        mesh.cells.records = self.cells.chunks_exact(stride).map(record).collect();
        drop(self.cells);
        mesh.cells.flags = vec![0; mesh.cell_slots()];
        mesh.cells.free = self.free_cells.into_iter().map(|cell| Cell(cell.0)).collect();
        for cell in &mesh.cells.free {
            *mesh.cells.flags.get_mut(cell.index()).ok_or("a free cell has no slot")? = DEAD;
        }
        for cell in (0..mesh.cell_slots()).map(Cell::from_index) {
            if mesh.contains_cell(cell) {
                let vertices = mesh.cells[cell].vertices;
                mesh.mark_alive(cell, &vertices);
            }
        }
        mesh.reindex_flat();
        let report = mesh.validate();
        if report.is_valid() { Ok(mesh) } else { Err(report.to_string()) }
    }
}
