//! What a run writes.

/// The most frames of a run. Their numbers have four digits.
pub const MAX_FRAMES: u16 = 10_000;

/// The keys of a case file's `[output]`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OutputOptions {
    /// Frames to write, the first and last included.
    pub frames: Option<u16>,
    /// Whether to draw pictures.
    pub pictures: Option<bool>,
    /// The field that they show.
    pub field: Option<String>,
    /// Formats for the final state.
    pub export: Vec<Export>,
    /// Wall-clock seconds between checkpoints.
    pub checkpoint_every: Option<f64>,
}

/// A format for the final state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// The mesh, for Gmsh.
    Msh,
    /// The interface, in 3D.
    Stl,
    /// The interface.
    Obj,
}

impl Export {
    /// The formats, by their names in case files and flags.
    pub const NAMES: &[(&str, Self)] =
        &[("msh", Self::Msh), ("stl", Self::Stl), ("obj", Self::Obj)];
}
