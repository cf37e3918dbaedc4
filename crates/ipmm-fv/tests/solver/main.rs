//! The solver on a mesh of the tests' own, which never remeshes.

mod fluxes;
mod input;
mod lattice;
mod moving;
mod orders;
mod phase_change;
mod reproducible;
mod shortcuts;
