//! Formulas that remember a result that was not finite, so that the failure it leads to names their key.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ipmm_io::{Formula, Program};

struct Watch {
    /// File, line and key.
    place: String,
    has_failed: AtomicBool,
}

impl Watch {
    #[inline]
    fn see(&self, value: f64) -> f64 {
        if !value.is_finite() {
            self.has_failed.store(true, Relaxed);
        }
        value
    }
}

/// Those of a case file, in the order in which they were read.
#[derive(Default)]
pub(super) struct Watches(Mutex<Vec<Arc<Watch>>>);

impl Watches {
    fn all(&self) -> MutexGuard<'_, Vec<Arc<Watch>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn add(&self, formula: Formula, place: String) -> Watched {
        let watch = Arc::new(Watch { place, has_failed: false.into() });
        self.all().push(watch.clone());
        Watched { formula, watch }
    }

    /// A solver may try a point outside a formula's domain and recover, which must not count against it later.
    pub(super) fn forgive(&self) {
        self.all().iter().for_each(|watch| watch.has_failed.store(false, Relaxed));
    }

    /// The place of the first formula that has failed.
    pub(super) fn culprit(&self) -> Option<String> {
        let all = self.all();
        all.iter().find(|watch| watch.has_failed.load(Relaxed)).map(|watch| watch.place.clone())
    }
}

#[derive(Clone)]
pub(super) struct Watched {
    formula: Formula,
    watch: Arc<Watch>,
}

impl Watched {
    #[inline]
    pub(super) fn eval(&self, values: &[f64]) -> f64 {
        self.watch.see(self.formula.eval(values))
    }
}

/// Several that share their common parts.
#[derive(Clone)]
pub(super) struct WatchedProgram {
    program: Program,
    watches: Vec<Arc<Watch>>,
}

impl WatchedProgram {
    pub(super) fn of(all: &[Watched]) -> Self {
        let formulas: Vec<_> = all.iter().map(|one| one.formula.clone()).collect();
        let watches = all.iter().map(|one| one.watch.clone()).collect();
        Self { program: Program::of(&formulas), watches }
    }

    pub(super) fn uses(&self, variable: usize) -> bool {
        self.program.uses(variable)
    }

    #[inline]
    pub(super) fn eval(&self, values: &[f64], results: &mut [f64]) {
        self.program.eval(values, results);
        self.see(results);
    }

    pub(super) fn eval_many(
        &self,
        points: &[f64],
        width: usize,
        values: &[f64],
        results: &mut [f64],
    ) {
        self.program.eval_many(points, width, values, results);
        self.see(results);
    }

    #[inline]
    fn see(&self, results: &[f64]) {
        if !results.iter().all(|value| value.is_finite()) {
            results
                .iter()
                .zip(self.watches.iter().cycle())
                .for_each(|(&x, watch)| _ = watch.see(x));
        }
    }
}
