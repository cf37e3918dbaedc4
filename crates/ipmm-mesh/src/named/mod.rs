//! What a solver of one's own needs: the mesh as dense arrays, and fields with names.

mod compact;
mod content;
mod error;
mod field_mesh;
mod interpolation;
#[cfg(feature = "serde")]
mod storage;

pub use self::compact::CompactMesh;
pub use self::error::FieldError;
pub use self::field_mesh::{FieldKind, FieldMesh};
