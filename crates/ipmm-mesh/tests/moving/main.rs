//! The moving mesh, through its public interface.

mod bulk;
mod failures;
mod junctions;
mod layers;
mod motion;
mod named;
mod remeshing;
mod resolution;
mod sheets;
#[cfg(feature = "serde")]
mod stored;
mod support;
mod topology;
mod transfer;
