//! What only reads: signs, searches, walks and validation.

pub(crate) mod locate;
pub(crate) mod signs;
pub(crate) mod star;
pub(crate) mod validate;
pub(crate) mod walks;
