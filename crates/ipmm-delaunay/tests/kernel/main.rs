//! The kernel against rebuilds, brute force and known answers.

mod sequences;
mod support;
