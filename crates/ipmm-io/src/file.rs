//! Reading whole files, and replacing them atomically.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::Error;

pub(crate) fn parse_file<T>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> Result<T, Error>,
) -> Result<T, Error> {
    let bytes = fs::read(path).map_err(|error| Error::io("read", path, &error))?;
    let explain =
        |error| if bytes.is_empty() { Error::truncated("the file is empty") } else { error };
    parse(&bytes).map_err(|error| explain(error).in_file(path))
}

/// Lets `fill` write a hidden file beside `path`, then renames it. A link, device or pipe is written
/// directly.
///
/// # Errors
/// [`ErrorKind::Io`](crate::ErrorKind::Io) if `fill` or the system fails. An earlier file at `path`
/// is then untouched and no other file is left.
pub fn write_atomically(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), Error> {
    const BUFFER_BYTES: usize = 1 << 18;
    let path = path.as_ref();
    let write = |target: &Path| {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, File::create(target)?);
        fill(&mut out)?;
        out.flush()
    };
    let is_special = fs::symlink_metadata(path).is_ok_and(|found| !found.is_file());
    let outcome = match path.file_name() {
        Some(name) if !is_special => {
            let partial = path.with_file_name(format!(".{}.partial", name.display()));
            write(&partial).and_then(|()| fs::rename(&partial, path)).inspect_err(|_| {
                // The error that matters is the first one.
                let _ = fs::remove_file(&partial);
            })
        }
        _ => write(path),
    };
    outcome.map_err(|error| Error::io("write", path, &error))
}

/// For a writer whose iterator gave another number of items than its caller announced.
pub(crate) fn check_count(what: &str, announced: usize, given: usize) -> io::Result<()> {
    if announced == given {
        return Ok(());
    }
    let cause = format!("{what} has {given} values where {announced} were announced");
    Err(io::Error::new(io::ErrorKind::InvalidInput, cause))
}
