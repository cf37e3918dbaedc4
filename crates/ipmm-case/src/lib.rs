//! Case files, and runs that fill a folder with frames, a history and checkpoints. This is all of
//! the `ipmm` command but its flags and its progress bar.
//!
//! ```
//! # let folder = tempfile::tempdir().unwrap();
//! let mut request = ipmm_case::Request::new("star2d");
//! request.out = Some(folder.path().into());
//! request.until = Some(0.1);
//! request.output.frames = Some(0);
//! let summary = ipmm_case::start(&request, &mut ())?;
//! assert!(summary.to_string().starts_with("t = 0.1 after"));
//! # Ok::<(), ipmm_case::Error>(())
//! ```
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod request;
mod run;
mod source;

pub use ipmm_setup::{Error, ErrorKind, Export, MAX_FRAMES, METHODS, OutputOptions};
pub use request::Request;
#[doc(hidden)]
pub use run::embedded;
pub use run::{Observer, Summary, resume, start};
pub use source::template;

type Result<T, E = Error> = std::result::Result<T, E>;
