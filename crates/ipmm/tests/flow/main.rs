//! The solver on the moving mesh. With `--nocapture` the tests print the figures that they check.

mod explosion;
mod invariants;
mod orders;
mod stepping;
mod support;
mod tension;
mod tubes;
