//! Building and running the programs that take the measurements.

use crate::{Result, build, execute, output_of, root};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

const HOW_TO_GET_CGAL: &str = "The CGAL peer could not be built, so its columns stay empty. It needs \
a C++ compiler, CGAL and Eigen: `apt-get install g++ libcgal-dev libeigen3-dev` on Debian or \
Ubuntu, or `brew install cgal eigen` on macOS. CXX and CXXFLAGS are honoured.";

pub(super) struct Timers {
    /// Cargo's target directory.
    target: PathBuf,
    peer: Option<PathBuf>,
}

/// What one run printed. A figure that it lacks is NaN, and so is all that follows from it.
#[derive(Default)]
pub(super) struct Figures(pub(super) Value);

impl Figures {
    /// The number at a path such as `seconds/mesh`.
    pub(super) fn get(&self, path: &str) -> f64 {
        self.0.pointer(&format!("/{path}")).and_then(Value::as_f64).unwrap_or(f64::NAN)
    }

    /// All moving, remeshing and transfer, per interface vertex and step.
    pub(super) fn mesh_ns_per_vertex(&self) -> f64 {
        1e9 * self.get("seconds/mesh") / self.get("vertex_steps")
    }
}

impl Timers {
    pub(super) fn build() -> Result<Self> {
        // At once, since the features of criterion's dependencies would force a second build.
        let target = build(&["--bins", "--bench", "kernel"])?;
        let mut timers = Self { target, peer: None };
        std::fs::create_dir_all(timers.file(""))?;
        let (peer, log) = (timers.file("cgal_peer"), timers.file("cgal_peer.log"));
        match build_peer(&peer, &log) {
            Ok(()) => timers.peer = Some(peer),
            Err(_) => println!("{HOW_TO_GET_CGAL} The compiler's output: {}\n", log.display()),
        }
        Ok(timers)
    }

    /// A path in the benchmark's scratch directory.
    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.target.join("bench").join(name)
    }

    /// A program of the release build.
    pub(super) fn program(&self, name: &str) -> Command {
        Command::new(self.target.join("release").join(name))
    }

    /// Runs `time-kernel`.
    pub(super) fn kernel(&self, job: &Job) -> Result<Figures> {
        job.run(self.program("time-kernel"))
    }

    /// Runs `time-scenario`.
    pub(super) fn scenario(&self, arguments: &str, snapshot: Option<&Path>) -> Result<Figures> {
        let mut command = self.program("time-scenario");
        command.args(arguments.split_whitespace());
        if let Some(file) = snapshot {
            command.arg("--snapshot").arg(file);
        }
        figures(&mut command)
    }

    /// Runs the CGAL peer, if there is one.
    pub(super) fn cgal(&self, job: &Job) -> Result<Figures> {
        self.peer.as_ref().map_or(Ok(Figures::default()), |peer| job.run(Command::new(peer)))
    }
}

/// The arguments that `time-kernel` and the peer share.
pub(super) struct Job<'a> {
    pub(super) mode: &'a str,
    pub(super) dimension: usize,
    pub(super) file: &'a Path,
    pub(super) count: usize,
}

impl Job<'_> {
    fn run(&self, mut program: Command) -> Result<Figures> {
        program.arg(self.mode).arg(self.dimension.to_string());
        figures(program.arg(self.file).arg(self.count.to_string()))
    }
}

pub(super) fn figures(command: &mut Command) -> Result<Figures> {
    match output_of(command)?.as_str() {
        "" => Ok(Figures::default()),
        text => Ok(Figures(serde_json::from_str(text)?)),
    }
}

fn build_peer(peer: &Path, log: &Path) -> Result<()> {
    let source = root().join("benches/cgal_peer.cpp");
    let changed = |path: &Path| path.metadata().and_then(|data| data.modified()).ok();
    if changed(peer) > changed(&source) {
        return Ok(());
    }
    eprintln!("Building the CGAL peer");
    let mut compiler = Command::new(std::env::var_os("CXX").unwrap_or("c++".into()));
    compiler.args(["-std=c++17", "-O3", "-march=native", "-ffp-contract=off", "-DNDEBUG"]);
    for prefix in ["/usr/local", "/opt/homebrew"] {
        compiler.args([format!("-I{prefix}/include"), format!("-L{prefix}/lib")]);
        compiler.arg(format!("-I{prefix}/include/eigen3"));
    }
    compiler.arg("-I/usr/include/eigen3");
    compiler.args(std::env::var("CXXFLAGS").unwrap_or_default().split_whitespace());
    compiler.arg(source).arg("-o").arg(peer).args(["-lgmp", "-lmpfr"]);
    execute(compiler.stderr(std::fs::File::create(log)?))
}

/// The median of each of the figures that `measure` gives, over several rounds.
pub(super) fn medians<const N: usize>(
    rounds: usize,
    mut measure: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let mut samples = (0..rounds).map(|_| measure()).collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|k| {
        samples.sort_by(|a, b| a[k].total_cmp(&b[k]));
        samples[rounds / 2][k]
    }))
}

/// Three rounds are the fewest whose median survives one disturbed run.
pub(super) const ROUNDS: usize = 3;
