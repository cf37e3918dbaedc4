//! The stored forms of a mesh. They share nothing with the live types but the triangulation, which
//! has versions of its own. A released form never changes: a new one gets a new variant.

pub(crate) mod format1;
pub(crate) mod format2;
pub(crate) mod format3;

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) enum Stored<'a, const D: usize> {
    V1(format1::Mesh<'a, D>),
    V2(format2::Mesh<'a, D>),
    V3(format3::Mesh<'a, D>),
}
