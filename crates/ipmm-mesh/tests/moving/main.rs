//! The moving mesh, through its public interface.

mod bulk;
mod failures;
mod motion;
mod remeshing;
#[cfg(feature = "serde")]
mod stored;
mod support;
mod transfer;
