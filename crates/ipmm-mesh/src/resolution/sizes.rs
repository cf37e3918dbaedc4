//! The edge length that is wanted at a place.

use std::sync::Arc;

use ipmm_geometry::{Bounds, Vector};

use crate::Error;
use crate::remesh::TUNING;
use crate::surface::{Point, Surface};

/// A leaf of the tree has at most so many.
const LEAF: usize = 8;
/// A branch is skipped unless it may bring the size below this share of the best so far. Far from a
/// round body, all its points are about as good.
const GAIN: f64 = 0.97;

/// A user's.
pub(crate) type Sizing<const D: usize> = Arc<dyn Fn([f64; D]) -> f64 + Send + Sync>;

/// Points with sizes, which grow with the distance. At any place the least counts.
pub(crate) struct Sources<const D: usize> {
    sources: Vec<(Vector<D>, f64)>,
    /// A k-d tree by levels, whose nodes halve their parents' sources: the bounds, and the least size.
    nodes: Vec<(Bounds<D>, f64)>,
    growth: f64,
}

impl<const D: usize> Sources<D> {
    pub(crate) fn new(sources: Vec<(Vector<D>, f64)>, growth: f64) -> Self {
        let count = 2 * sources.len().div_ceil(LEAF).next_power_of_two();
        let mut tree =
            Self { sources, nodes: vec![(Bounds::around([]), f64::INFINITY); count], growth };
        tree.sort(1, 0, tree.sources.len());
        tree
    }

    fn sort(&mut self, node: usize, start: usize, end: usize) {
        let sources = &mut self.sources[start..end];
        let bounds = Bounds::around(sources.iter().map(|source| source.0));
        self.nodes[node] =
            (bounds, sources.iter().fold(f64::INFINITY, |least, source| least.min(source.1)));
        if sources.len() > LEAF {
            let (axis, half) = ((bounds.max - bounds.min).iamax(), sources.len() / 2);
            sources.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            self.sort(2 * node, start, start + half);
            self.sort(2 * node + 1, start + half, end);
        }
    }

    /// The size, and the distance of the source that sets it. Both are infinite if there is none.
    pub(crate) fn at(&self, place: Vector<D>) -> [f64; 2] {
        let mut best = [f64::INFINITY; 2];
        self.search(place, 1, [0, self.sources.len()], &mut best);
        best
    }

    fn search(&self, place: Vector<D>, node: usize, [start, end]: [usize; 2], best: &mut [f64; 2]) {
        if end - start <= LEAF {
            for &(point, size) in &self.sources[start..end] {
                let distance = (point - place).norm();
                if size + self.growth * distance < best[0] {
                    *best = [size + self.growth * distance, distance];
                }
            }
            return;
        }
        let middle = start + (end - start) / 2;
        let mut children =
            [(2 * node, [start, middle]), (2 * node + 1, [middle, end])].map(|(child, range)| {
                let (Bounds { min, max }, size) = self.nodes[child];
                (size + self.growth * (place.sup(&min).inf(&max) - place).norm(), child, range)
            });
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (bound, child, range) in children {
            if bound < GAIN * best[0] {
                self.search(place, child, range, best);
            }
        }
    }
}

/// The lesser of what the interface and the user ask for.
pub(crate) struct SizeField<const D: usize> {
    interface: Sources<D>,
    user: Option<Sizing<D>>,
}

impl<const D: usize> SizeField<D> {
    pub(super) fn new(
        surface: &Surface<D>,
        nominal: f64,
        growth: f64,
        user: Option<Sizing<D>>,
    ) -> Self {
        let source = |point| (surface.at(point), size_at_point(surface, point, nominal));
        Self { interface: Sources::new(surface.live_points().map(source).collect(), growth), user }
    }

    /// The size, and about the distance of the interface.
    pub(super) fn at(&self, place: Vector<D>) -> Result<[f64; 2], Error> {
        let [size, distance] = self.interface.at(place);
        Ok([self.limit(place, size)?, distance])
    }

    /// A size, or the user's if that is less.
    pub(super) fn limit(&self, place: Vector<D>, size: f64) -> Result<f64, Error> {
        match self.user.as_ref().map_or(size, |user| user(place.into())) {
            wanted if wanted > 0.0 => Ok(wanted.min(size)),
            value => Err(Error::InvalidSetting {
                name: "sizing",
                expected: "positive everywhere",
                value,
            }),
        }
    }
}

/// The nominal edge length, or less where the interface is much finer.
pub(super) fn size_at_point<const D: usize>(
    surface: &Surface<D>,
    point: Point,
    nominal: f64,
) -> f64 {
    let star = surface.star(point);
    let others = star.iter().flat_map(|&facet| surface.facet(facet));
    let squares: f64 =
        others.map(|other| (surface.at(other) - surface.at(point)).norm_squared()).sum();
    let edge = (squares / ((D - 1) * star.len()) as f64).sqrt();
    (TUNING.size_at_point * edge).min(nominal).max(TUNING.finest[0] * nominal)
}
