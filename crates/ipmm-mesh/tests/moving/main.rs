//! The moving mesh, through its public interface.

mod bulk;
mod failures;
mod layers;
mod motion;
mod named;
mod remeshing;
mod resolution;
#[cfg(feature = "serde")]
mod stored;
mod support;
mod topology;
mod transfer;
