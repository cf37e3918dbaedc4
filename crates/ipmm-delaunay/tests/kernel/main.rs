//! The kernel against rebuilds, brute force and known answers.

mod motion;
mod queries;
mod sequences;
mod state;
mod support;
