//! The binary, used as people use it.

mod bad_input;
mod files;
mod frozen;
mod geometry;
mod history;
mod implicit;
mod motion;
#[cfg(all(feature = "mpi", target_os = "linux"))]
mod mpi;
mod mutation;
mod physics;
mod ranks;
mod restart;
mod scenarios;
#[cfg(target_os = "linux")]
mod signals;
mod solver;
mod support;
mod topology;
mod triangulate;
mod walls;
