//! One error for all formats: file, place, cause and remedy.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused to read or write.
    Io(io::ErrorKind),
    /// The input breaks the rules of its format.
    Malformed,
    /// The input ends before the data that it announces.
    Truncated,
    /// The input can be read in more than one way.
    Ambiguous,
    /// The input may be valid, but uses a version or feature that is not read.
    Unsupported,
    /// The input exceeds a stated limit.
    TooLarge,
}

/// Where in its input an error lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of a text file, counted from 1.
    Line(usize),
    /// An offset into a binary file, counted from 0.
    Byte(usize),
    /// A character of a formula, counted from 1.
    Character(usize),
}

/// A failure to read or write. It displays as two lines: the file, place and cause, then the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    path: Option<PathBuf>,
    place: Option<Place>,
    cause: String,
    remedy: String,
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file, unless the input came from memory.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Where the fault lies, unless it concerns the whole input.
    pub fn place(&self) -> Option<Place> {
        self.place
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.remedy
    }

    /// The failure of an `action` such as "read" on `path`, with a remedy that suits `error`.
    pub fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        use io::ErrorKind::*;
        let remedy = match error.kind() {
            NotFound | NotADirectory => "check the path",
            IsADirectory => "name a file, not a folder",
            PermissionDenied | ReadOnlyFilesystem => "check the permissions, or use another folder",
            StorageFull | QuotaExceeded | FileTooLarge => "free some space, or use another disk",
            _ => "check the path and the disk",
        };
        let cause = format!("cannot {action} it: {error}");
        Self::new(ErrorKind::Io(error.kind()), cause, remedy).in_file(path)
    }

    pub(crate) fn new(
        kind: ErrorKind,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { kind, path: None, place: None, cause: cause.into(), remedy: remedy.into() }
    }

    pub(crate) fn malformed(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, cause, "correct the file, or export it again")
    }

    pub(crate) fn truncated(cause: impl Into<String>) -> Self {
        Self::new(
            ErrorKind::Truncated,
            cause,
            "the file is cut short or damaged: copy or export it again",
        )
    }

    pub(crate) fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
            Self::Character(number) => write!(f, "character {number}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.place) {
            (Some(path), Some(place)) => write!(f, "{}, {place}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(place)) => write!(f, "{place}: ")?,
            (None, None) => {}
        }
        write!(f, "{}\n  help: {}", self.cause, self.remedy)
    }
}

impl std::error::Error for Error {}

/// A piece of input as it appears in a message: short, and harmless to a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let mut characters = text.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let shown: String = characters.by_ref().take(SHOWN).collect();
    format!("`{shown}{}`", if characters.next().is_some() { "..." } else { "" })
}
