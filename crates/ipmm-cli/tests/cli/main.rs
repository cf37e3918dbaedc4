//! The binary, used as people use it.

mod bad_input;
mod files;
mod frozen;
mod geometry;
mod gmsh;
mod history;
mod implicit;
mod junctions;
mod launcher;
mod measurements;
mod messages;
mod motion;
#[cfg(all(feature = "mpi", target_os = "linux"))]
mod mpi;
mod mutation;
mod physics;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod processors;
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
mod wetting;
