//! Where speeds come from: a function of one point, or of many at once.
#![allow(missing_docs, reason = "no user reads these pages")]

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use super::{Speed, SurfacePoint};

/// Each pass finds the speeds that the next one's questions depend on. A step has three such stages, or more
/// where a speed that depends on time shortens it.
const PASSES: usize = 8;

/// Writes the speed at each point.
pub type SpeedOfMany<const D: usize> = dyn Fn(&[SurfacePoint<D>], f64, &mut [f64]) + Send + Sync;

/// What a [`NormalMotion`](crate::NormalMotion) can ask for speeds.
pub trait SpeedField<const D: usize>: Send {
    fn source(&self) -> Source<'_, D>;
}

#[derive(Clone, Copy)]
pub enum Source<'a, const D: usize> {
    One(&'a Speed<'a, D>),
    Many(&'a SpeedOfMany<D>),
}

impl<const D: usize, S: Fn(&SurfacePoint<D>, f64) -> f64 + Send> SpeedField<D> for S {
    fn source(&self) -> Source<'_, D> {
        Source::One(self)
    }
}

/// A speed for which each call is dear.
pub struct InBatches<const D: usize>(pub Box<SpeedOfMany<D>>);

impl<const D: usize> SpeedField<D> for InBatches<D> {
    fn source(&self) -> Source<'_, D> {
        Source::Many(&*self.0)
    }
}

impl<const D: usize> Source<'_, D> {
    /// Does work without side effects that asks for one speed at a time. With batches it is first tried
    /// with zero for the unknown ones, to learn its questions.
    pub(super) fn serve<T>(self, work: &dyn Fn(&Speed<D>) -> T) -> T {
        let many = match self {
            Self::One(speed) => return work(speed),
            Self::Many(many) => many,
        };
        let key = |at: &SurfacePoint<D>, time: f64| {
            (
                [at.position, at.normal].map(|x| x.map(f64::to_bits)),
                [at.curvature, at.mean_curvature, time].map(f64::to_bits),
            )
        };
        let mut known = HashMap::new();
        for _ in 0..PASSES {
            let asked = RefCell::new(BTreeMap::<u64, Vec<_>>::new());
            let result = work(&|at, time| {
                known.get(&key(at, time)).copied().unwrap_or_else(|| {
                    asked.borrow_mut().entry(time.to_bits()).or_default().push(*at);
                    0.0
                })
            });
            if asked.borrow().is_empty() {
                return result;
            }
            for (time, points) in
                asked.take().into_iter().map(|(bits, points)| (f64::from_bits(bits), points))
            {
                let mut speeds = vec![0.0; points.len()];
                many(&points, time, &mut speeds);
                known.extend(points.iter().map(|at| key(at, time)).zip(speeds));
            }
        }
        work(&|at, time| {
            known.get(&key(at, time)).copied().unwrap_or_else(|| {
                let mut speed = [0.0];
                many(&[*at], time, &mut speed);
                speed[0]
            })
        })
    }
}
