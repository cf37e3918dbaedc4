//! `cargo xtask bench`. Each measurement is a process of its own that prints one JSON line.

mod accuracy;
mod cases;
mod convergence;
mod docs;
mod implicit;
mod kernel;
mod memory;
mod moves;
mod plot;
mod python;
mod ranks;
mod resolution;
mod scaling;
mod solver;
mod stars;
mod table;
mod timer;
mod topology;
mod turns;

use crate::{PACKAGES, Result, cargo, execute, root};
use clap::ValueEnum;
use std::time::Instant;
use timer::Timers;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Run only these parts
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// Also rerun the paper's results section, and rewrite the tables and plots in docs/
    #[arg(long)]
    full: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd, ValueEnum)]
enum Part {
    /// The criterion benchmarks
    Criterion,
    /// Building and removing, against CGAL
    Kernel,
    /// Every scenario at its quick resolution
    Scenarios,
    /// A step on the vortices, against CGAL's moves
    VortexMoves,
    /// A step on the stars, against CGAL's moves
    StarMoves,
    /// Ten times the background, and ten times the interface
    Scaling,
    /// The solver against a plain loop, and tracked against untracked
    Solver,
    /// The time to Clawpack's error on an explosion
    Clawpack,
    /// Case files against the same cases with Rust closures
    Formulas,
    /// Euler's equations in 3D: threads, memory, and ten times the cells
    Euler3d,
    /// The time to the rising bubble's reference values
    RisingBubble,
    /// A viscous step in 3D, on ten times the cells
    Viscous3d,
    /// A mesh step with a least angle, against one without
    Angles,
    /// Two threads against one
    Threads,
    /// The peak and the creep of memory, with output on
    Memory,
    /// The paper's plots of time per step (not run by default, like those below)
    Stars,
    /// The solver against that of the first release, which it builds
    Release,
    /// Euler's equations in 3D on MPI ranks, for which it builds the command
    Ranks,
    /// Every scenario against an outside answer, with its picture
    Gallery,
    /// A sphere that takes its graded mesh along
    Travel,
    /// The time to an error with grading and without
    Grading,
    /// The angles of a sheared drop's cells, and Poisson's equation on them and on Gmsh's
    Poisson,
    /// The installed Python package, against SciPy and the command
    Python,
    /// An evaporating drop, against a radial solution
    Evaporation,
    /// The speeds of a shocked cylinder of helium, against measured ones
    Helium,
    /// A nonclassical shock, tracked and untracked
    Nonclassical,
    /// The order of the volume's error through merges and splits
    Fronts,
    /// A thousand spheres that grow together, against a hundred
    Coalescence,
    /// Ten thousand grains that coarsen, against a thousand
    Grains,
    /// The prescribed motions in 2D at full size
    Deformation2d,
    /// The prescribed motions in 3D at full size
    Deformation3d,
    /// The errors against the length of the interface's edges
    Convergence,
    /// The paper's table for the sliced disk
    SlicedDisk,
    /// The paper's table for the sliced sphere
    SlicedSphere,
    /// The sliced disk at first order and the paper's time step
    SlicedDiskPaper,
    /// The sliced sphere at first order and the paper's time step
    SlicedSpherePaper,
}

impl Part {
    fn run(self, timers: &Timers, is_for_docs: bool) -> Result<String> {
        let picture = |name| {
            if is_for_docs { root().join("docs/pictures").join(name) } else { timers.file(name) }
        };
        match self {
            Self::Criterion => {
                let mut command = cargo(&["bench", "--bench", "kernel"]);
                execute(command.args(PACKAGES).args(["--", "--quiet"])).map(|()| String::new())
            }
            Self::Kernel => kernel::run(timers, if is_for_docs { timer::ROUNDS } else { 1 }),
            Self::Scenarios => accuracy::quick(timers),
            Self::VortexMoves => moves::run(timers, &moves::VORTICES),
            Self::StarMoves => moves::run(timers, &moves::STARS),
            Self::Scaling => scaling::sizes(timers),
            Self::Solver => solver::speed(timers),
            Self::Clawpack => cases::against_clawpack(timers),
            Self::Formulas => cases::against_closures(timers),
            Self::Euler3d => cases::scaling(timers),
            Self::Release => cases::against_release(timers),
            Self::Ranks => ranks::run(timers),
            Self::RisingBubble => implicit::rising_bubble(timers),
            Self::Viscous3d => implicit::scaling(timers),
            Self::Gallery => python::gallery(timers, picture("gallery")),
            Self::Angles => resolution::cost_of_angles(timers),
            Self::Travel => resolution::travel(timers),
            Self::Grading => resolution::time_to_error(timers, is_for_docs),
            Self::Poisson => resolution::finite_elements(timers, is_for_docs),
            Self::Python => python::run(timers),
            Self::Evaporation => python::check_flow(timers, "evaporation", None),
            Self::Helium => {
                python::check_flow(timers, "helium", Some(root().join("benches/cases/helium.toml")))
            }
            Self::Nonclassical => {
                python::check_flow(timers, "nonclassical", Some(picture("nonclassical.png")))
            }
            Self::Threads => scaling::threads(timers, is_for_docs),
            Self::Memory => memory::run(timers),
            Self::Stars => stars::run(timers, is_for_docs),
            Self::Fronts => topology::orders(timers),
            Self::Grains => topology::grains(timers),
            Self::Coalescence => topology::coalescence(timers),
            Self::Deformation2d => {
                accuracy::deformation(timers, ["star2d", "vortex2d", "zalesak2d"])
            }
            Self::Deformation3d => {
                accuracy::deformation(timers, ["star3d", "vortex3d", "enright3d"])
            }
            Self::Convergence => convergence::run(timers, is_for_docs),
            Self::SlicedDisk => {
                solver::advection(timers, "sliced-disk", "accurate", &accuracy::DISK)
            }
            Self::SlicedSphere => {
                solver::advection(timers, "sliced-sphere", "accurate", &accuracy::SPHERE)
            }
            Self::SlicedDiskPaper => {
                solver::advection(timers, "sliced-disk", "paper", &accuracy::DISK)
            }
            Self::SlicedSpherePaper => {
                solver::advection(timers, "sliced-sphere", "paper", &accuracy::SPHERE)
            }
        }
    }
}

/// Goes on after a part that fails, so that one fault does not cost a long run its other results.
pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let timers = Timers::build()?;
    let is_chosen = |part: &&Part| match &arguments.only[..] {
        [] => arguments.full || **part < Part::Stars,
        only => only.contains(part),
    };
    let mut failed = Vec::new();
    for part in Part::value_variants().iter().filter(is_chosen) {
        let name = part.to_possible_value().ok_or("a part has no name")?.get_name().to_owned();
        println!("## {name}\n");
        let start = Instant::now();
        let outcome = part.run(&timers, arguments.full).and_then(|report| {
            println!("{report}");
            if arguments.full && !report.is_empty() {
                docs::rewrite(&name, &report)
            } else {
                Ok(())
            }
        });
        if let Err(error) = outcome {
            eprintln!("error: {error}");
            failed.push(name);
        }
        println!("({:.0} s)\n", start.elapsed().as_secs_f64());
    }
    if failed.is_empty() { Ok(()) } else { Err(format!("failed: {}", failed.join(", ")).into()) }
}
