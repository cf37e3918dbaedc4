//! The folder of a run: which files belong to it, and that no two runs share one.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::Export;
use crate::{Error, Result};

pub(super) const CHECKPOINT: &str = "checkpoint.ipmm";
pub(super) const SUMMARY: &str = "summary.json";
pub(super) const HISTORY: &str = "history.csv";
const BODIES: &str = "bodies.csv";
pub(super) const TABLES: [&str; 2] = [HISTORY, BODIES];
pub(super) const HISTORY_PLOT: &str = "history.png";
pub(super) const SERIES: &str = "run.pvd";
pub(super) const SOLUTIONS: &str = "solution.pvd";
pub(super) const PICTURE: &str = "picture.png";
pub(super) const ANIMATION: &str = "animation.gif";
/// The mesh, interface and quadratic solution of a run that stopped between two frames.
pub(super) const LAST_STATE: [&str; 3] =
    ["last_bulk.vtu", "last_interface.vtu", "last_solution.vtu"];

/// The mesh, interface, quadratic solution and picture of a frame.
pub(super) fn frame_files(frame: usize) -> [String; 4] {
    [("bulk", "vtu"), ("interface", "vtu"), ("solution", "vtu"), ("picture", "png")]
        .map(|(name, format)| format!("{name}_{frame:04}.{format}"))
}

pub(super) fn export_file(format: Export) -> &'static str {
    match format {
        Export::Msh => "mesh.msh",
        Export::Stl => "interface.stl",
        _ => "interface.obj",
    }
}

/// The piece of a mesh's file that a rank writes.
pub(super) fn piece(bulk: &str, rank: usize) -> String {
    format!("{}.{rank}.vtu", bulk.trim_end_matches(".vtu"))
}

/// The file that lists those pieces.
pub(super) fn index(bulk: &str) -> String {
    format!("{}.pvtu", bulk.trim_end_matches(".vtu"))
}

/// The name that one rank would give to what a piece or an index belongs to. Other names stay.
fn whole(name: &str) -> String {
    let mut parts = name.split('.');
    let bulk = format!("{}.vtu", parts.next().unwrap_or_default());
    let is_piece = parts
        .next()
        .and_then(|rank| rank.parse().ok())
        .is_some_and(|rank| piece(&bulk, rank) == name);
    if bulk.contains("bulk") && (is_piece || index(&bulk) == name) { bulk } else { name.into() }
}

fn frame_of(name: &str) -> Option<usize> {
    let frame = name.split(['_', '.']).nth(1)?.parse().ok()?;
    frame_files(frame).iter().any(|file| file == name).then_some(frame)
}

fn is_result(name: &str) -> bool {
    let fixed =
        [CHECKPOINT, SUMMARY, HISTORY, BODIES, HISTORY_PLOT, SERIES, SOLUTIONS, PICTURE, ANIMATION];
    fixed.contains(&name)
        || LAST_STATE.contains(&name)
        || is_export(name)
        || frame_of(name).is_some()
}

fn is_export(name: &str) -> bool {
    Export::NAMES.iter().any(|(_, export)| export_file(*export) == name)
}

/// The names in `path` that a run writes. A folder that cannot be listed fails when it is written.
fn results(path: &Path) -> Vec<String> {
    let entries = fs::read_dir(path).into_iter().flatten().flatten();
    entries
        .filter_map(|entry| entry.file_name().into_string().ok())
        .filter(|name| is_result(&whole(name)))
        .collect()
}

fn check_unused(path: &Path) -> Result<()> {
    results(path).into_iter().min().map_or(Ok(()), |name| {
        let shown = path.display();
        Err(Error::new(format_args!("{shown}: it holds results already, such as {name}"))
            .help(format_args!("choose another --out, replace them with --overwrite, or go on with `ipmm resume {shown}`")))
    })
}

pub(super) fn choose(out: Option<&Path>, name: &str, overwrite: bool) -> Result<PathBuf> {
    let mut path = out.map_or_else(|| Path::new("out").join(name), Path::to_owned);
    let mut number = 1;
    while let (false, Err(taken)) = (overwrite, check_unused(&path)) {
        if out.is_some() {
            return Err(taken);
        }
        number += 1;
        path.set_file_name(format!("{name}-{number}"));
    }
    Ok(path)
}

pub(super) struct Folder {
    pub(super) path: PathBuf,
    /// Holds the lock. `None` where the system cannot open a folder.
    handle: Option<File>,
}

impl Folder {
    pub(super) fn create(path: &Path, overwrite: bool) -> Result<Self> {
        fs::create_dir_all(path).map_err(|error| ipmm_io::Error::io("create", path, &error))?;
        let folder = Self::lock(path)?;
        if overwrite {
            // First, so that an interruption cannot leave a checkpoint without its frames.
            folder.remove(CHECKPOINT)?;
            // An exported interface may be the input of this very run, so it waits to be replaced.

            results(path)
                .iter()
                .filter(|name| !is_export(name))
                .try_for_each(|name| folder.remove(name))?;
        } else {
            check_unused(path)?;
        }
        Ok(folder)
    }

    pub(super) fn reopen(path: &Path) -> Result<Self> {
        if !path.join(CHECKPOINT).exists() {
            return Err(Error::new(format_args!("there is no {CHECKPOINT} in this folder"))
                .at(path.display())
                .help("name the folder of a run; one that stopped during its set-up must be started again"));
        }
        Self::lock(path)
    }

    /// One that another rank has locked.
    pub(super) fn of_first_rank(path: &Path) -> Self {
        Self { path: path.to_owned(), handle: None }
    }

    fn lock(path: &Path) -> Result<Self> {
        let lock = File::open(path).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            return Err(Error::new("another run is writing to this folder")
                .at(path.display())
                .help("wait for it, or stop it"));
        }
        Ok(Self { path: path.to_owned(), handle: lock })
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Removes what a stopped run wrote after its checkpoint, which is about to be written again.
    pub(super) fn rewind(&self, frames_written: usize) -> Result<()> {
        let is_stale = |name: &&String| {
            let name = &whole(name);
            *name == SUMMARY
                || LAST_STATE.contains(&name.as_str())
                || frame_of(name).is_some_and(|frame| frame >= frames_written)
        };
        results(&self.path).iter().filter(is_stale).try_for_each(|name| self.remove(name))
    }

    /// Waits until those of the files that exist, and the names of all, are on the disk.
    pub(super) fn sync(&self, names: impl Iterator<Item = String>) -> Result<()> {
        for path in names.map(|name| self.file(&name)).filter(|path| path.is_file()) {
            let synced = File::options().append(true).open(&path).and_then(|file| file.sync_all());
            synced.map_err(|error| ipmm_io::Error::io("write", &path, &error))?;
        }
        // Not every file system can do that for a folder.
        let _ = self.handle.as_ref().map(File::sync_all);
        Ok(())
    }

    fn remove(&self, name: &str) -> Result<()> {
        match fs::remove_file(self.file(name)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(ipmm_io::Error::io("remove", &self.file(name), &error).into())
            }
            _ => Ok(()),
        }
    }
}
