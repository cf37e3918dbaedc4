//! Messages within a step, during which any rank may fail.
//!
//! A rank that fails goes straight to [`Peers::conclude`]. The others get its error in place of the next
//! message that they expect, so none is left waiting.

use std::sync::Mutex;

use ipmm_ranks::{Ranks, as_numbers, as_text};

use crate::Error;

#[derive(Default)]
pub(crate) struct Peers {
    ranks: Ranks,
    /// The error that all ranks know of by now.
    failure: Mutex<Option<Error>>,
}

impl Peers {
    pub(crate) fn new(ranks: Ranks) -> Self {
        Self { ranks, failure: Mutex::default() }
    }

    /// The numbers of all ranks, one after the other.
    pub(crate) fn share(&self, numbers: Vec<f64>) -> Result<Vec<f64>, Error> {
        self.tell(Ok(numbers)).inspect_err(|error| *self.failure() = Some(error.clone()))
    }

    /// The same at the end of some work. All ranks get the same answer.
    pub(crate) fn conclude(&self, outcome: Result<Vec<f64>, Error>) -> Result<Vec<f64>, Error> {
        let failure = self.failure().take();
        failure.map_or_else(|| self.tell(outcome), Err)
    }

    fn failure(&self) -> std::sync::MutexGuard<'_, Option<Error>> {
        self.failure.lock().expect("nothing panics with the lock")
    }

    fn tell(&self, outcome: Result<Vec<f64>, Error>) -> Result<Vec<f64>, Error> {
        let has_failed = outcome.is_err();
        let mut own = outcome.unwrap_or_else(|error| encode(&error));
        own.push(has_failed.into());
        let (mut numbers, mut errors) = (Vec::new(), Vec::new());
        for mut message in self.ranks.all_gather(&own) {
            if message.pop() == Some(1.0) { errors.push(message) } else { numbers.extend(message) }
        }
        errors
            .iter()
            .min_by_key(|error| error[0] as usize)
            .map_or(Ok(numbers), |error| Err(decode(error)))
    }
}

/// The kind, a number, the length of a first list, and two lists. Kinds that are causes come before their effects.
fn encode(error: &Error) -> Vec<f64> {
    let text = |text: &str| as_numbers(text).collect();
    let (kind, number, lists): (u8, f64, [Vec<f64>; 2]) = match error.clone() {
        Error::Parameter { name, expected, value } => (0, value, [text(name), text(expected)]),
        Error::Mesh { cell, fault } => (1, cell as f64, [text(fault), Vec::new()]),
        Error::UnknownPhase(phase) => (2, phase.into(), Default::default()),
        Error::DataLength { expected, found } => {
            (3, expected as f64, [vec![found as f64], Vec::new()])
        }
        Error::Inadmissible { place, state } => (4, 0.0, [place, state]),
        Error::NoSolution { place } => (5, 0.0, [place, Vec::new()]),
        Error::NotFinite { what, place } => (6, 0.0, [place, text(what)]),
        Error::StepTooLong { dt, place } => (7, dt, [place, Vec::new()]),
        Error::Breakdown { place, state } => (8, 0.0, [place, state]),
        Error::RanksDisagree => (9, 0.0, Default::default()),
    };
    [&[kind.into(), number, lists[0].len() as f64][..], &lists[0], &lists[1]].concat()
}

fn decode(numbers: &[f64]) -> Error {
    let (number, (first, second)) = (numbers[1], numbers[3..].split_at(numbers[2] as usize));
    // Errors with a text end the run, so little is leaked.
    let text = |numbers| &*as_text(numbers).leak();
    let place = first.to_vec();
    match numbers[0] as u8 {
        0 => Error::Parameter { name: text(first), expected: text(second), value: number },
        1 => Error::Mesh { cell: number as usize, fault: text(first) },
        2 => Error::UnknownPhase(number as _),
        3 => Error::DataLength { expected: number as usize, found: first[0] as usize },
        4 => Error::Inadmissible { place, state: second.to_vec() },
        5 => Error::NoSolution { place },
        6 => Error::NotFinite { what: text(second), place },
        7 => Error::StepTooLong { dt: number, place },
        8 => Error::Breakdown { place, state: second.to_vec() },
        _ => Error::RanksDisagree,
    }
}

#[test]
fn every_error_of_one_rank_reaches_all_wherever_they_are() {
    let (place, state) = (vec![1.0, 2.0], vec![3.0]);
    for error in [
        Error::Parameter { name: "the time", expected: "finite", value: -1.0 },
        Error::Mesh { cell: 7, fault: "is flat" },
        Error::UnknownPhase(3),
        Error::DataLength { expected: 4, found: 5 },
        Error::Inadmissible { place: place.clone(), state: state.clone() },
        Error::NoSolution { place: place.clone() },
        Error::NotFinite { what: "wave speed", place: place.clone() },
        Error::StepTooLong { dt: 0.5, place: place.clone() },
        Error::Breakdown { place, state },
        Error::RanksDisagree,
    ] {
        let outcomes = ipmm_ranks::in_threads(3, |ranks| {
            let peers = Peers::new(ranks.clone());
            let work =
                || if ranks.rank() == 1 { Err(error.clone()) } else { peers.share(vec![1.0]) };
            [peers.conclude(work()), peers.conclude(Ok(vec![ranks.rank() as f64]))]
        });
        assert_eq!(outcomes, vec![[Err(error), Ok(vec![0.0, 1.0, 2.0])]; 3]);
    }
}
