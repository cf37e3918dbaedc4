//! Gmsh's MSH format, versions 2.2 and 4.1.

mod reader;
mod version2;
mod version4;
mod write;

use std::collections::HashSet;
use std::path::Path;

pub use self::write::{FacetGroup, write_msh, write_msh_with_groups};
use crate::Error;
use crate::file::parse_file;

/// The nodes, elements and physical groups of a Gmsh file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Msh {
    /// Finite points, in the file's order.
    pub nodes: Vec<[f64; 3]>,
    /// The elements, in the file's order.
    pub blocks: Vec<ElementBlock>,
    /// Every group that has a name or an element, by dimension and tag.
    pub groups: Vec<PhysicalGroup>,
}

/// Consecutive elements of one shape that belong to the same physical groups.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ElementBlock {
    /// 0 for points, up to 3 for solids.
    pub dimension: usize,
    /// Corners of each element; a simplex has `dimension + 1`.
    pub corners: usize,
    /// Tags of the physical groups.
    pub groups: Vec<i32>,
    /// Indices into [`Msh::nodes`], `corners` for each element. Curved elements keep their corners only.
    pub nodes: Vec<u32>,
}

/// A set of elements of one dimension.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PhysicalGroup {
    /// Of its elements.
    pub dimension: usize,
    /// Unique within its dimension.
    pub tag: i32,
    /// If the file gives one.
    pub name: Option<String>,
}

impl Msh {
    /// Reads a file.
    ///
    /// # Errors
    /// [`ErrorKind::Io`](crate::ErrorKind::Io), or those of [`parse`](Self::parse).
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        parse_file(path.as_ref(), Self::parse)
    }

    /// Reads the contents of a file of version 2.2 or 4.1, text or binary in either byte order.
    ///
    /// # Errors
    /// [`Truncated`](crate::ErrorKind::Truncated), [`Malformed`](crate::ErrorKind::Malformed), or
    /// [`Unsupported`](crate::ErrorKind::Unsupported) for other versions and
    /// elements of very high order.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        reader::parse(bytes)
    }

    /// The highest dimension of any element.
    pub fn dimension(&self) -> usize {
        self.blocks.iter().map(|block| block.dimension).max().unwrap_or(0)
    }

    /// The corners of the elements of a dimension: all, or those in any of some physical groups.
    /// Each comes once, although version 2.2 repeats an element for each of its groups, and may reverse it.
    pub fn elements<'a>(
        &'a self,
        dimension: usize,
        groups: Option<&'a [i32]>,
    ) -> impl Iterator<Item = &'a [u32]> {
        let is_chosen = move |block: &&ElementBlock| {
            block.dimension == dimension
                && groups.is_none_or(|tags| tags.iter().any(|tag| block.groups.contains(tag)))
        };
        let mut seen = HashSet::new();
        let elements = self
            .blocks
            .iter()
            .filter(is_chosen)
            .flat_map(|block| block.nodes.chunks(block.corners));
        elements.filter(move |element| {
            /// Those of a hexahedron.
            const MOST_CORNERS: usize = 8;
            let mut key = [u32::MAX; MOST_CORNERS];
            key.iter_mut().zip(*element).for_each(|(slot, &node)| *slot = node);
            key.sort_unstable();
            seen.insert(key)
        })
    }
}
