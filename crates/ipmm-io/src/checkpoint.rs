//! The envelope of a checkpoint: a signature, a version, values in postcard's encoding, a checksum.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, ErrorKind, Place, write_atomically};

const SIGNATURE: &[u8; 8] = b"IPMMCKPT";
/// The signature and the version.
const HEAD_BYTES: usize = 12;
/// The length and the CRC-32 of all that precedes them.
const TAIL_BYTES: usize = 12;

/// A checkpoint file whose checksum has been verified, read value by value.
///
/// ```
/// # use ipmm_io::Checkpoint;
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("state");
/// Checkpoint::write(&path, 1, &("droplet", vec![0.5, 0.25]))?;
///
/// let mut checkpoint = Checkpoint::read(&path, 1)?;
/// assert_eq!(checkpoint.take::<String>()?, "droplet");
/// assert_eq!(checkpoint.take::<Vec<f64>>()?, [0.5, 0.25]);
/// # Ok::<(), ipmm_io::Error>(())
/// ```
pub struct Checkpoint {
    path: PathBuf,
    version: u32,
    bytes: Vec<u8>,
    next: usize,
}

impl Checkpoint {
    /// Streams `state` to the disk, and only then replaces `path`. The members of a tuple can be
    /// taken one by one.
    ///
    /// # Errors
    /// [`ErrorKind::Io`] if writing or serialising fails. An earlier checkpoint stays intact.
    pub fn write(
        path: impl AsRef<Path>,
        version: u32,
        state: &impl Serialize,
    ) -> Result<(), Error> {
        write_atomically(path, |out| {
            let mut summed =
                Summed { out, checksum: crc32fast::Hasher::new(), length: 0, error: None };
            // The checksum is fast only on long pieces.
            let mut buffered = BufWriter::new(&mut summed);
            buffered.write_all(SIGNATURE)?;
            buffered.write_all(&version.to_le_bytes())?;
            let serialised = postcard::to_io(state, &mut buffered).map(drop);
            let flushed = buffered.into_inner().map(drop).map_err(|error| error.into_error());
            let Summed { out, checksum, length, error } = summed;
            error.map_or(flushed, Err)?;
            serialised.map_err(io::Error::other)?;
            out.write_all(&length.to_le_bytes())?;
            out.write_all(&checksum.finalize().to_le_bytes())?;
            out.flush()?;
            out.get_ref().sync_all()
        })
    }

    /// Opens a checkpoint of a version up to `newest_version`.
    ///
    /// # Errors
    /// [`ErrorKind::Io`] if it cannot be read, [`ErrorKind::Truncated`] or [`ErrorKind::Malformed`]
    /// if it is damaged or no checkpoint, [`ErrorKind::Unsupported`] if it is newer.
    pub fn read(path: impl AsRef<Path>, newest_version: u32) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut bytes = fs::read(path).map_err(|error| Error::io("read", path, &error))?;
        let version = verify(&bytes).map_err(|error| error.in_file(path))?;
        if version > newest_version {
            let cause = format!(
                "the checkpoint has format {version}, and this program reads up to {newest_version}"
            );
            let remedy = "use the newer program that wrote it";
            return Err(Error::new(ErrorKind::Unsupported, cause, remedy).in_file(path));
        }
        bytes.truncate(bytes.len() - TAIL_BYTES);
        Ok(Self { path: path.to_owned(), version, bytes, next: HEAD_BYTES })
    }

    /// The version that the writer gave.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// Decodes the next value.
    ///
    /// # Errors
    /// [`ErrorKind::Malformed`] if what follows is not a valid `T`.
    pub fn take<T: DeserializeOwned>(&mut self) -> Result<T, Error> {
        let (value, rest) =
            postcard::take_from_bytes(&self.bytes[self.next..]).map_err(|error| {
                let cause = format!("the checkpoint does not hold a valid state ({error})");
                damaged(ErrorKind::Malformed, &cause).at(Place::Byte(self.next)).in_file(&self.path)
            })?;
        self.next = self.bytes.len() - rest.len();
        Ok(value)
    }
}

fn damaged(kind: ErrorKind, cause: &str) -> Error {
    Error::new(kind, cause, "restore a copy of it, or start the run again")
}

/// Returns the version.
fn verify(bytes: &[u8]) -> Result<u32, Error> {
    let little_endian =
        |bytes: &[u8]| bytes.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    if !bytes.starts_with(SIGNATURE) && !SIGNATURE.starts_with(bytes) {
        return Err(damaged(
            ErrorKind::Malformed,
            "this is no checkpoint, or its start is damaged",
        )
        .at(Place::Byte(0)));
    }
    let (body, tail) = bytes.split_at(bytes.len().saturating_sub(TAIL_BYTES));
    if body.len() < HEAD_BYTES || little_endian(&tail[..8]) != body.len() as u64 {
        let cause = "the checkpoint is damaged: it is cut short, or its end is overwritten";
        return Err(damaged(ErrorKind::Truncated, cause).at(Place::Byte(bytes.len())));
    }
    if little_endian(&tail[8..]) != u64::from(crc32fast::hash(body)) {
        return Err(damaged(
            ErrorKind::Malformed,
            "the checkpoint is damaged: its checksum is wrong",
        ));
    }
    Ok(little_endian(&body[SIGNATURE.len()..HEAD_BYTES]) as u32)
}

struct Summed<W> {
    out: W,
    checksum: crc32fast::Hasher,
    length: u64,
    /// Kept because postcard reports a full disk as a full buffer.
    error: Option<io::Error>,
}

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Err(error) = self.out.write_all(bytes) {
            return Err(self.error.insert(error).kind().into());
        }
        self.checksum.update(bytes);
        self.length += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
