//! The paper's six algorithms, each a transaction on the parts of a mesh.

mod conform;
mod costs;
mod extension;
mod interface;
mod resolution;
mod topology;
mod transaction;
mod vertex;
mod walls;

pub use self::costs::Costs;
pub(crate) use self::extension::extend_interface;
pub use self::interface::Conserved;
pub(crate) use self::interface::{
    Step, coarsen_interface, embed, move_interface, open_corners, refine_interface,
};
pub(crate) use self::resolution::resize;
pub(crate) use self::transaction::Parts;
pub(crate) use self::vertex::{insert_vertex, move_vertex, remove_vertex};
