use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Once};

use ipmm::mesh::MovingMesh;
use ipmm_io::Checkpoint;
use serde_json::Value;
use signal_hook::consts::SIGINT;
use signal_hook::flag::register_conditional_default;

/// That of the checkpoints that are written.
pub(crate) const FORMAT: u32 = 3;

/// A circle in a square, at rest. Tests replace parts of it.
pub(crate) const CIRCLE: &str = r#"[domain]
min = [-1, -1]
max = [1, 1]
h = 0.1
[interface]
shape = "circle"
centre = [0, 0]
radius = 0.5
[motion]
velocity = [0, 0]
[time]
end = 0.25
"#;

/// `text` with each first part of a pair replaced by the second.
pub(crate) fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "no {old:?} in {text}");
        text.replacen(old, new, 1)
    })
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found} is not {expected}");
}

/// An empty folder to work in.
pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        // A shell starts background jobs with Ctrl-C ignored. Children inherit that, but not a handler.
        static HANDLER: Once = Once::new();
        HANDLER
            .call_once(|| _ = register_conditional_default(SIGINT, Arc::new(true.into())).unwrap());
        let mut command = Command::new(env!("CARGO_BIN_EXE_ipmm"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Returns the standard output.
    pub(crate) fn succeeds(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(
            output.status.success(),
            "ipmm {arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs a case into `o` without frames, and returns the standard error.
    pub(crate) fn warnings(&self, case: &str) -> String {
        self.write("c.toml", case);
        let output = self.command("run c.toml --out o --overwrite --frames 0").output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{said}");
        said
    }

    /// The mesh in a run's checkpoint, with all its data, as it is stored.
    pub(crate) fn bits(&self, run: &str) -> Vec<u8> {
        let mut checkpoint =
            Checkpoint::read(self.path(run).join("checkpoint.ipmm"), FORMAT).unwrap();
        checkpoint.take::<String>().unwrap();
        std::iter::from_fn(|| checkpoint.take().ok()).collect()
    }

    /// Runs a case with validation and without frames, and returns its final mesh.
    pub(crate) fn run<const D: usize>(&self, case: &str) -> MovingMesh<D> {
        self.write("cases/case.toml", case);
        self.succeeds("run cases/case.toml --out o --overwrite --frames 0 --check");
        self.mesh("o")
    }

    pub(crate) fn mesh<const D: usize>(&self, run: &str) -> MovingMesh<D> {
        let mut checkpoint =
            Checkpoint::read(self.path(run).join("checkpoint.ipmm"), FORMAT).unwrap();
        checkpoint.take::<String>().unwrap();
        checkpoint.take().unwrap()
    }

    /// A column of a table, such as `o/bodies.csv`.
    pub(crate) fn column_of(&self, table: &str, name: &str) -> Vec<f64> {
        let text = String::from_utf8(self.read(table)).unwrap();
        let place =
            text.lines().next().unwrap().split(',').position(|own| own == name).expect(name);
        text.lines()
            .skip(1)
            .map(|row| row.split(',').nth(place).unwrap().parse().unwrap())
            .collect()
    }

    /// A column of the history of the run in `o`.
    pub(crate) fn column(&self, name: &str) -> Vec<f64> {
        self.column_of("o/history.csv", name)
    }

    pub(crate) fn last(&self, name: &str) -> f64 {
        self.column(name).pop().unwrap()
    }

    pub(crate) fn summary(&self, run: &str) -> Value {
        serde_json::from_slice(&self.read(&format!("{run}/summary.json"))).unwrap()
    }

    #[track_caller]
    pub(crate) fn fails(&self, arguments: &str, exit_code: i32, phrases: &[&str]) {
        let output = self.command(arguments).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(exit_code), "ipmm {arguments}: {message}");
        for phrase in phrases {
            assert!(message.contains(phrase), "ipmm {arguments}: no {phrase:?} in {message}");
        }
    }
}
