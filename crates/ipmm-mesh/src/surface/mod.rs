//! The interface as a complex of its own, with all that rides on it. Nothing here knows the bulk
//! mesh, which has to conform to it only at the end of a step.

mod bodies;
mod edits;
mod event;
mod facet_data;
mod motion;
mod patch;
mod site;
#[cfg(test)]
mod tests;
mod volume;

use std::ops::Deref;

use ipmm_shape::complex::Complex;
pub(crate) use ipmm_shape::complex::{
    Facet, Facets, Feature, Flip, Gap, Labelled, Patch, Point, Points, Sides, edges,
};
use ipmm_shape::{Phase, Shape};

pub(crate) use self::bodies::Bodies;
pub use self::event::{Event, EventKind};
pub(crate) use self::facet_data::FacetData;
use self::motion::Motion;
pub(crate) use self::patch::{Kept, group_patches};
pub(crate) use self::site::Site;
use self::volume::VolumeDefects;

/// It can be read as a [`Complex`]. Edits go through its own methods, which keep the rest in step.
#[derive(Clone, Debug)]
pub(crate) struct Surface<const D: usize> {
    complex: Complex<D>,
    /// By point.
    sizes: Vec<Sizes>,
    /// Saved at the first change, as most steps only move points.
    sizes_before: Vec<Sizes>,
    bodies: Bodies,
    /// Saved at the first patch.
    bodies_before: Option<Bodies>,
    events: Vec<Event>,
    event_count_before: usize,
    links: Vec<[Point; 2]>,
    is_axisymmetric: bool,
    data: FacetData,
    motion: Motion<D>,
    defects: VolumeDefects,
    /// The points that remeshing has moved in this transaction, in order, with repeats.
    shifted: Vec<Point>,
}

/// The lengths that remeshing remembers at a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizes {
    /// The wanted edge length, as a fraction of the nominal one.
    pub(crate) scale: f64,
    /// Edges longer than this are needed to stay conforming and must not collapse.
    pub(crate) needed: f64,
    /// The edge length that resolves a small feature of the initial shape here, or `f64::MAX`.
    pub(crate) detail: f64,
    /// The distance to the opposite sheet, where one is near.
    pub(crate) gap: f64,
    /// Whether that sheet is on the inner side.
    pub(crate) gap_is_inside: bool,
}

impl Sizes {
    const NOMINAL: Self = Self {
        scale: 1.0,
        needed: f64::MAX,
        detail: f64::MAX,
        gap: f64::MAX,
        gap_is_inside: false,
    };
}

impl<const D: usize> Deref for Surface<D> {
    type Target = Complex<D>;

    #[inline]
    fn deref(&self) -> &Complex<D> {
        &self.complex
    }
}

impl<const D: usize> Surface<D> {
    pub(crate) const HAS_SLIVERS: bool = Complex::<D>::HAS_SLIVERS;

    pub(crate) fn of(shape: &Shape<D>) -> Self {
        let mut sizes = vec![Sizes::NOMINAL; shape.points().len()];
        shape.details().iter().for_each(|&(point, length)| sizes[Point(point)].detail = length);
        Self::new(Complex::of(shape), sizes)
    }

    pub(crate) fn new(complex: Complex<D>, sizes: Vec<Sizes>) -> Self {
        let bodies = Bodies::of(&complex);
        let defects = VolumeDefects::new(sizes.len(), bodies.count());
        let (sizes_before, bodies_before, events, event_count_before, links, data, motion, shifted) =
            Default::default();
        Self {
            complex,
            sizes,
            sizes_before,
            bodies,
            bodies_before,
            events,
            event_count_before,
            links,
            is_axisymmetric: false,
            data,
            motion,
            defects,
            shifted,
        }
    }

    #[inline]
    pub(crate) fn sizes(&self, point: Point) -> &Sizes {
        &self.sizes[point]
    }

    /// By point.
    pub(crate) fn all_sizes_mut(&mut self) -> &mut [Sizes] {
        if self.sizes_before.is_empty() {
            self.sizes_before.clone_from(&self.sizes);
        }
        &mut self.sizes
    }

    pub(crate) fn sizes_mut(&mut self, point: Point) -> &mut Sizes {
        &mut self.all_sizes_mut()[point.index()]
    }

    #[inline]
    pub(crate) fn body(&self, point: Point) -> usize {
        self.bodies.at(point)
    }

    pub(crate) fn bodies(&self) -> &Bodies {
        &self.bodies
    }

    /// Whether sheets between different phases meet anywhere.
    #[inline]
    pub(crate) fn has_junctions(&self) -> bool {
        self.bodies.any_has_junctions()
    }

    /// Takes what it is now for the start: no events, no defects, and ids from zero.
    pub(crate) fn forget_past(&mut self) {
        (self.bodies, self.events, self.event_count_before) =
            (Bodies::of(&self.complex), Vec::new(), 0);
        self.defects = VolumeDefects::new(self.sizes.len(), self.bodies.count());
    }

    pub(crate) fn events(&self) -> &[Event] {
        &self.events
    }

    /// Those of the open or the last transaction.
    pub(crate) fn new_events(&self) -> &[Event] {
        &self.events[self.event_count_before..]
    }

    /// Says whether the ids fit the bodies.
    #[cfg(feature = "serde")]
    pub(crate) fn set_past(&mut self, ids: Vec<u64>, next_id: u64, events: Vec<Event>) -> bool {
        self.events = events;
        self.bodies.set_ids(ids, next_id)
    }

    /// Enters the content that has vanished with a region of a phase in the event of its end. Where the wall has cut the
    /// region off bit by bit, no one edit has been that, and it gets an event of its own.
    pub(crate) fn report_content(&mut self, phase: Phase, content: Vec<f64>) {
        let is_its_end = |event: &&mut Event| {
            matches!(event.kind, EventKind::Vanish | EventKind::HoleCloses)
                && event.phases == [phase]
        };
        if let Some(event) = self.events[self.event_count_before..].iter_mut().rfind(is_its_end) {
            event.content = content;
        } else if let Some(last) =
            self.new_events().iter().max_by_key(|own| own.phases.contains(&phase))
        {
            let (kind, phases, [before, after]) =
                (EventKind::Vanish, vec![phase], Default::default());
            self.events.push(Event { kind, before, after, phases, content, ..last.clone() });
        }
    }

    pub(crate) fn data(&self) -> &FacetData {
        &self.data
    }

    pub(crate) fn set_data(&mut self, data: FacetData) {
        self.data = data;
    }

    pub(crate) fn shifted(&self) -> &[Point] {
        &self.shifted
    }

    /// The centre of some points, for an error message.
    pub(crate) fn place(&self, points: &[Point]) -> Vec<f64> {
        self.centroid(points).as_slice().to_vec()
    }

    pub(crate) fn begin(&mut self) {
        self.complex.begin();
        self.defects.begin();
        self.sizes_before.clear();
        self.shifted.clear();
        self.links.clear();
        (self.bodies_before, self.event_count_before) = (None, self.events.len());
    }

    /// Reports each gap as it is closed, for arrays that run parallel.
    pub(crate) fn commit(&mut self, mut closed: impl FnMut(Gap)) {
        self.motion.end();
        self.complex.commit(|gap| {
            match gap {
                Gap::Point(point) => {
                    self.sizes.swap_remove(point.index());
                    self.bodies.by_point_mut().swap_remove(point.index());
                }
                Gap::Facet(facet) => self.data.swap_remove(facet),
            }
            closed(gap);
        });
        self.defects.commit(self.sizes.len());
    }

    pub(crate) fn rollback(&mut self) {
        self.motion.end();
        self.complex.rollback();
        let (points, facets) = (self.points().len(), self.facets().len());
        if !self.sizes_before.is_empty() {
            self.sizes.clone_from(&self.sizes_before);
        }
        self.sizes.truncate(points);
        if let Some(before) = self.bodies_before.take() {
            self.bodies = before;
        }
        self.bodies.by_point_mut().truncate(points);
        self.events.truncate(self.event_count_before);
        self.defects.rollback(points);
        self.data.truncate(facets);
    }
}
