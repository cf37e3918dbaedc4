//! Work on the ranks of a run, after which all know whether any has failed.

use ipmm_ranks::Ranks;

use crate::{Error, ErrorKind, Result};

/// The outcome of this rank. If that is good and another's is not, the error of the lowest that has one.
pub(super) fn agree<T>(ranks: &Ranks, outcome: Result<T>) -> Result<T> {
    let describe = |error: &Error| format!("{}{error}", u8::from(error.kind() == ErrorKind::Usage));
    let Some(text) = ranks.first_text(outcome.as_ref().err().map(describe).as_deref()) else {
        return outcome;
    };
    outcome.and_then(|_| match text.split_at(1) {
        ("1", message) => Err(Error::usage(message)),
        (_, message) => Err(Error::new(message)),
    })
}

/// Does some work on the first rank alone.
pub(super) fn on_first<T>(ranks: &Ranks, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    agree(ranks, ranks.is_first().then(work).transpose())
}
