//! Reads a case file, and sets up the simulation that it describes.
//!
//! ```
//! use ipmm_setup::{AnyCase, CaseFile, Options};
//!
//! let text = r#"
//!     domain = { min = [-1, -1], max = [1, 1], h = 0.2 }
//!     interface = { shape = "circle", centre = [0, 0], radius = 0.5 }
//!     motion = { velocity = ["-y", "x"] }
//!     time = { end = 0.1 }"#;
//! let file = CaseFile::new("turn.toml", text);
//! let (AnyCase::D2(case), _) = file.build(&Options::default(), &mut |_| ())? else { panic!() };
//! assert_eq!(case.end, 0.1);
//! # Ok::<(), ipmm_setup::Error>(())
//! ```
//!
//! `ipmm-case` runs such a case into a folder, and `ipmm-scenarios` has the built-in ones.
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod case;
mod error;
mod file;
mod geometry;
mod instruments;
mod options;
mod output;
mod slotted;

pub use case::{AnyCase, Case};
pub use error::{Error, ErrorKind, interrupted, unknown_name};
pub use file::{CaseFile, Function, Functions};
pub use instruments::Look;
pub use options::{METHODS, Method, Options};
pub use output::{Export, MAX_FRAMES, OutputOptions};
