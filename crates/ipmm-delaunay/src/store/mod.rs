//! The arrays of cells and vertices, their elementary changes, and the journal that undoes those.

pub(crate) mod cells;
pub(crate) mod elementary;
pub(crate) mod flat;
pub(crate) mod reorder;
pub(crate) mod transaction;
pub(crate) mod vertices;
pub(crate) mod watch;
