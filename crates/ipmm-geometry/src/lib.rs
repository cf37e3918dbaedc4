//! Floating-point geometry for ipmm's own crates, which pin its version. It has no stable API.

mod brief;
mod facets;

pub use brief::Brief;
pub use facets::{CellFacet, cell_facets};
