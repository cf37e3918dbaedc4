//! From a compact mesh to its stored form, and back.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::CompactMesh;
use crate::stored::format3::{self, rows};

impl<const D: usize> Serialize for CompactMesh<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = format3::CompactMesh::V3 {
            dimension: D,
            coordinates: self.points.as_flattened().to_vec(),
            ids: self.ids.clone(),
            cells: self.cells.clone(),
            phases: self.phases.clone(),
            volumes: self.volumes.clone(),
            neighbours: self.neighbours.clone(),
            nodes: self.nodes.clone(),
            cell_nodes: self.cell_nodes.clone(),
            interface_points: self.interface_points.clone(),
            interface_facets: self.interface_facets.as_flattened().to_vec(),
            wall_facets: self.wall_facets.as_flattened().to_vec(),
            wall_tags: self.wall_tags.clone(),
        };
        stored.serialize(serializer)
    }
}

impl<'de, const D: usize> Deserialize<'de> for CompactMesh<D> {
    fn deserialize<T: Deserializer<'de>>(deserializer: T) -> Result<Self, T::Error> {
        let mesh =
            Self::from_stored(Deserialize::deserialize(deserializer)?).filter(Self::is_whole);
        mesh.ok_or_else(|| de::Error::custom("damaged mesh: its arrays do not match"))
    }
}

impl<const D: usize> CompactMesh<D> {
    fn from_stored(stored: format3::CompactMesh) -> Option<Self> {
        let format3::CompactMesh::V3 {
            dimension,
            coordinates,
            ids,
            cells,
            phases,
            volumes,
            neighbours,
            nodes,
            cell_nodes,
            interface_points,
            interface_facets,
            wall_facets,
            wall_tags,
        } = stored;
        Some(Self {
            points: rows(&coordinates).filter(|_| dimension == D)?,
            interface_facets: rows(&interface_facets)?,
            wall_facets: rows(&wall_facets)?,
            index: Default::default(),
            ids,
            cells,
            phases,
            volumes,
            neighbours,
            nodes,
            cell_nodes,
            interface_points,
            wall_tags,
        })
    }

    /// Whether no index leads outside an array.
    fn is_whole(&self) -> bool {
        let are_below = |indices: &[u32], end: usize| indices.iter().all(|&k| (k as usize) < end);
        let (points, cells) = (self.points.len(), self.phases.len());
        let facets = [self.interface_facets.as_flattened(), self.wall_facets.as_flattened()];
        [self.cells.len(), self.neighbours.len(), self.cell_nodes.len()] == [(D + 1) * cells; 3]
            && [self.ids.len(), self.volumes.len(), self.wall_tags.len()]
                == [points, cells, self.wall_facets.len()]
            && self.points.as_flattened().iter().all(|x| x.is_finite())
            && [&self.cells[..], &self.interface_points, facets[0], facets[1]]
                .iter()
                .all(|list| are_below(list, points))
            && self.nodes.iter().all(|node| are_below(&[node.0], points))
            && self.neighbours.iter().all(|cell| are_below(cell.as_slice(), cells))
            && are_below(&self.cell_nodes, self.nodes.len())
    }
}
