//! The binary, used as people use it.

mod support;
mod triangulate;
