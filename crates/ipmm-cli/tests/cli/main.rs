//! The binary, used as people use it.

mod bad_input;
mod files;
mod frozen;
mod geometry;
mod history;
mod implicit;
mod motion;
mod mutation;
mod physics;
mod restart;
mod scenarios;
#[cfg(target_os = "linux")]
mod signals;
mod solver;
mod support;
mod topology;
mod triangulate;
mod walls;
