//! How far a simulation has come.

use std::time::Instant;

use crate::Books;

/// The time, and figures over all steps so far.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The simulated time.
    pub time: f64,
    /// The number of steps.
    pub steps: u64,
    /// The interface vertices, summed over the steps.
    pub vertex_steps: u64,
    /// The cells, summed over the steps.
    pub cell_steps: u64,
    /// The most vertices that the interface has had.
    pub interface_vertices_max: u64,
    /// The greatest length or area that the interface has had.
    pub interface_measure_max: f64,
    /// The enclosed volume at the start.
    pub volume_initial: f64,
    /// The volume of the domain at the start; zero if that is not known.
    pub domain_volume: f64,
    /// The iterations of linear solvers, in the steps that have succeeded.
    pub linear_iterations: u64,
    /// How often a step has been begun again, with a shorter length.
    pub retried_steps: u64,
    /// What the phases should hold.
    pub books: Books,
    /// The wall-clock time spent.
    pub seconds: Seconds,
}

/// Wall-clock seconds, by kind of work.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Seconds {
    /// Evaluating and integrating a prescribed motion.
    pub velocity: f64,
    /// All moving, remeshing and transfer.
    pub mesh: f64,
    /// Solving equations on the mesh.
    pub solver: f64,
}

/// Does some work, and adds its duration to an account.
pub(crate) fn timed<T>(account: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *account += start.elapsed().as_secs_f64();
    result
}
