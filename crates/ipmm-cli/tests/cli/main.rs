//! The binary, used as people use it.

mod bad_input;
mod geometry;
mod motion;
mod mutation;
mod restart;
mod scenarios;
mod support;
mod triangulate;
