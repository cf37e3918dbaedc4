//! From a mesh with named fields to its stored form, and back.

use std::collections::BTreeSet;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::field_mesh::Entry;
use super::{FieldKind, FieldMesh};
use crate::mesh::MovingMesh;
use crate::stored::format2::{FieldKind as StoredKind, NamedFields};

const KINDS: [(FieldKind, StoredKind); 4] = [
    (FieldKind::CellContent, StoredKind::CellContent),
    (FieldKind::CellValue, StoredKind::CellValue),
    (FieldKind::Vertex, StoredKind::Vertex),
    (FieldKind::Interface, StoredKind::Interface),
];

impl<const D: usize> Serialize for FieldMesh<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = |entry: &Entry| {
            KINDS
                .iter()
                .find(|kinds| kinds.0 == entry.kind)
                .map(|kinds| (entry.name.clone(), kinds.1, entry.width as u32))
        };
        let fields = self.entries.iter().filter_map(stored).collect();
        (&self.mesh, NamedFields::V2 { fields, node_values: self.node_values.clone() })
            .serialize(serializer)
    }
}

impl<'de, const D: usize> Deserialize<'de> for FieldMesh<D> {
    fn deserialize<T: Deserializer<'de>>(deserializer: T) -> Result<Self, T::Error> {
        let (mesh, NamedFields::V2 { fields, node_values }): (MovingMesh<D>, _) =
            Deserialize::deserialize(deserializer)?;
        let live = |(name, kind, width): (String, _, u32)| {
            KINDS.iter().find(|kinds| kinds.1 == kind).map(|kinds| Entry {
                name,
                kind: kinds.0,
                width: width as usize,
            })
        };
        let named = Self {
            mesh,
            entries: fields.into_iter().filter_map(live).collect(),
            node_values,
            compact: Default::default(),
        };
        let names: BTreeSet<_> =
            named.entries.iter().filter(|entry| entry.width > 0).map(|entry| &entry.name).collect();
        let is_whole = names.len() == named.entries.len()
            && named.width(FieldKind::CellValue) == named.mesh.cell_data_width()
            && named.width(FieldKind::Interface) == named.mesh.interface().data_width()
            && named.width(FieldKind::Vertex).checked_mul(named.rows(FieldKind::Vertex))
                == Some(named.node_values.len());
        if is_whole {
            Ok(named)
        } else {
            Err(de::Error::custom("damaged mesh: its fields do not match its data"))
        }
    }
}
