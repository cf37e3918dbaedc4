//! Whole simulations. With `--nocapture` the tests print the figures that they check.

mod advected;
mod books;
mod entropy;
mod explosion;
mod fronts;
mod invariants;
mod manufactured;
mod normal_motion;
mod orders;
mod panics;
mod state;
mod stepping;
mod support;
mod tension;
mod tubes;
mod walls;
