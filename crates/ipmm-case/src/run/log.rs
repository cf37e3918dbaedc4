//! The history and the bodies of a run, as they grow from step to step.

use std::path::Path;

use ipmm::mesh::Phase;
use ipmm_ranks::Ranks;
use ipmm_setup::Case;

use super::table::Rows;
use super::{bodies, folder, history};

/// Knows which rows are due, and what they need of those before.
#[derive(Clone)]
pub(super) struct Log {
    phases: Phase,
    last_bodies: Vec<Vec<f64>>,
    /// For either table, the step of its last rows.
    last_steps: [Option<u64>; 2],
}

/// The two tables in a run's folder.
pub(super) fn read(folder: &Path) -> [Rows; 2] {
    folder::TABLES.map(|name| Rows::read(&folder.join(name)))
}

impl Log {
    /// The log that goes on from some `earlier` rows, and those among them that are from before the present step.
    pub(super) fn new<const D: usize>(
        case: &Case<D>,
        [history, bodies]: [Rows; 2],
    ) -> (Self, [Rows; 2]) {
        let (phases, step) =
            (history::phase_count(&case.simulation, &history), case.simulation.progress().steps);
        let history = history.before(step, history::SCHEDULE, history::figures(case, phases).0);
        let bodies = bodies.before(step, bodies::SCHEDULE, bodies::names(D));
        (
            Self { phases, last_bodies: bodies.last().to_vec(), last_steps: [None; 2] },
            [history, bodies],
        )
    }

    pub(super) fn is_due(step: u64) -> bool {
        history::SCHEDULE.is_due(step)
    }

    /// The rows that the present step adds to either table. The last step always has some. All ranks call it.
    pub(super) fn note<const D: usize>(
        &mut self,
        case: &Case<D>,
        ranks: &Ranks,
        is_last: bool,
    ) -> [Vec<Vec<f64>>; 2] {
        let (step, mut rows) = (case.simulation.progress().steps, [Vec::new(), Vec::new()]);
        let mut is_new = |table: usize, is_due: bool| {
            (is_due || is_last) && self.last_steps[table].replace(step) != Some(step)
        };
        if is_new(0, history::SCHEDULE.is_due(step)) {
            rows[0].push(history::figures(case, self.phases).1);
        }
        if is_new(1, bodies::SCHEDULE.is_due(step)) {
            rows[1] = bodies::rows(&case.simulation, ranks, &self.last_bodies);
            self.last_bodies.clone_from(&rows[1]);
        }
        rows
    }
}
