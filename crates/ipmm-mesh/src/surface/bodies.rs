//! The connected pieces of the surface, their ids, and the events that change them.

use ipmm_geometry::Partition;
use ipmm_shape::complex::Complex;

use super::site::{Count, Site};
use super::{Event, EventKind, Point, Surface};

#[derive(Clone, Debug)]
pub(crate) struct Bodies {
    by_point: Vec<u32>,
    ids: Vec<u64>,
    /// Whether the outer phase is what a body encloses.
    are_cavities: Vec<bool>,
    /// The bodies that have junctions, ascending.
    with_junctions: Vec<usize>,
    next_id: u64,
}

impl Bodies {
    /// Numbered in the order of their first points.
    pub(crate) fn of<const D: usize>(complex: &Complex<D>) -> Self {
        let mut joined = Partition::new(complex.points().len());
        for facet in complex.live_facets().map(|facet| complex.facet(facet)) {
            facet[1..].iter().for_each(|other| joined.join(facet[0].index(), other.index()));
        }
        let (mut by_point, mut firsts) = (vec![0; complex.points().len()], Vec::new());
        for point in complex.live_points() {
            let first = joined.root(point.index());
            if first == point.index() {
                by_point[first] = firsts.len() as u32;
                firsts.push(complex.at(point));
            }
            by_point[point] = by_point[first];
        }
        let mut volumes = vec![0.0; firsts.len()];
        for facet in complex.live_facets().map(|facet| complex.facet(facet)) {
            let body = by_point[facet[0]] as usize;
            volumes[body] += complex.normal_of(facet).dot(&(complex.at(facet[0]) - firsts[body]));
        }
        let mut with_junctions = Vec::new();
        for point in complex.live_points().filter(|&point| complex.is_sharp(point)) {
            let (body, is_junction) = (by_point[point] as usize, complex.is_junction(point));
            if is_junction
                || complex.is_on_rim(point)
                || complex.is_two_sided(complex.star(point)[0])
            {
                volumes[body] = 0.0;
            }
            with_junctions.extend(is_junction.then_some(body));
        }
        with_junctions.sort_unstable();
        with_junctions.dedup();
        let next_id = firsts.len() as u64;
        let are_cavities = volumes.into_iter().map(|volume| volume < 0.0).collect();
        Self { by_point, ids: (0..next_id).collect(), are_cavities, with_junctions, next_id }
    }

    #[inline]
    pub(crate) fn has_junctions(&self, body: usize) -> bool {
        self.with_junctions.binary_search(&body).is_ok()
    }

    #[inline]
    pub(super) fn any_has_junctions(&self) -> bool {
        !self.with_junctions.is_empty()
    }

    pub(crate) fn count(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub(crate) fn at(&self, point: Point) -> usize {
        self.by_point[point] as usize
    }

    pub(crate) fn id(&self, body: usize) -> u64 {
        self.ids[body]
    }

    pub(crate) fn next_id(&self) -> u64 {
        self.next_id
    }

    /// Says whether they fit: one for each body, all different and below the next.
    #[cfg(feature = "serde")]
    pub(super) fn set_ids(&mut self, ids: Vec<u64>, next_id: u64) -> bool {
        let distinct: std::collections::BTreeSet<_> =
            ids.iter().filter(|&&id| id < next_id).collect();
        let fit =
            distinct.len() == ids.len() && ids.len() == self.count() && next_id < u64::MAX / 2;
        (self.ids, self.next_id) = (ids, next_id);
        fit
    }

    pub(super) fn by_point_mut(&mut self) -> &mut Vec<u32> {
        &mut self.by_point
    }

    /// The bodies once the sites have been edited, and what has happened to make them.
    pub(super) fn after<const D: usize>(
        &self,
        surface: &Surface<D>,
        sites: &[Site],
        first_new: usize,
    ) -> (Self, Vec<Event>) {
        let (complex, time) = (&**surface, surface.time());
        let mut new = Self { next_id: self.next_id, ..Self::of(complex) };
        complex.live_points().for_each(|point| {
            let body = new.at(point);
            new.ids[body] = self.id(self.at(point));
        });
        let heirs = self.sole_heirs(&new, complex, first_new);
        for (body, heir) in heirs.iter().enumerate() {
            heir.iter().for_each(|&heir| new.ids[heir] = self.id(body));
        }
        let (mut merged, mut split) = (Partition::new(self.count()), Partition::new(new.count()));
        let mut events = Vec::new();
        for site in sites {
            let before = self.among(site.points().iter().copied());
            let after =
                new.among(site.points().iter().copied().filter(|&p| complex.point_lives(p)));
            // Bodies that lie close may trade a point, and stay who they are.
            let are_same =
                before.len() == after.len() && before.iter().all(|&body| heirs[body].is_some());
            let kinds = if after.is_empty() {
                vec![site.ending(surface, self.are_cavities[before[0]])]
            } else if are_same {
                site.kinds(surface, Count::default(), Count::default())
            } else {
                let counts = (self.join(&mut merged, &before), new.join(&mut split, &after));
                let kinds = site.kinds(surface, counts.0, counts.1);
                // Another site may have told of the same change of bodies, but their ids must end at this one too.
                let is_silent =
                    kinds.is_empty() && site.has_junction() && before.len() + after.len() > 2;
                if is_silent { vec![EventKind::Swap] } else { kinds }
            };
            // A network of grains outlasts the changes among them.
            let keeps_ids =
                kinds.is_empty() || (are_same && site.has_junction() && !after.is_empty());
            for &body in after.iter().filter(|_| !keeps_ids) {
                if new.ids[body] < self.next_id {
                    new.ids[body] = new.next_id;
                    new.next_id += 1;
                }
            }
            let (before, after) = if keeps_ids {
                Default::default()
            } else {
                (self.ids_of(&before), new.ids_of(&after))
            };
            let place = complex.centroid(site.points()).as_slice().to_vec();
            for (kind, phases) in
                kinds.into_iter().flat_map(|kind| site.phases().map(move |own| (kind, own)))
            {
                let (place, before, after) = (place.clone(), before.clone(), after.clone());
                events.push(Event {
                    kind,
                    time,
                    place,
                    before,
                    after,
                    phases,
                    content: Vec::new(),
                });
            }
        }
        (new, events)
    }

    /// For each body, the new one that has all of its facets that are left, and no other's.
    fn sole_heirs<const D: usize>(
        &self,
        new: &Self,
        complex: &Complex<D>,
        first_new: usize,
    ) -> Vec<Option<usize>> {
        let kept = complex.live_facets().take_while(|facet| facet.index() < first_new);
        let (mut heirs, mut parents) = (vec![Vec::new(); self.count()], vec![0; new.count()]);
        for point in kept.map(|facet| complex.facet(facet)[0]) {
            if !heirs[self.at(point)].contains(&new.at(point)) {
                heirs[self.at(point)].push(new.at(point));
                parents[new.at(point)] += 1;
            }
        }
        heirs
            .iter()
            .map(|heirs| {
                heirs.first().copied().filter(|&heir| heirs.len() == 1 && parents[heir] == 1)
            })
            .collect()
    }

    /// The bodies at some points, cavities last. The order does not depend on their numbers.
    fn among(&self, points: impl Iterator<Item = Point>) -> Vec<usize> {
        let mut bodies = Vec::new();
        for body in points.map(|point| self.at(point)) {
            if !bodies.contains(&body) {
                bodies.push(body);
            }
        }
        ipmm_geometry::sort_by_key(&mut bodies, |&body| self.are_cavities[body]);
        bodies
    }

    fn ids_of(&self, bodies: &[usize]) -> Vec<u64> {
        let mut ids: Vec<_> = bodies.iter().map(|&body| self.id(body)).collect();
        ids.sort_unstable();
        ids
    }

    /// Joins bodies to the first, and counts the solid ones and the cavities that were apart from it.
    fn join(&self, joined: &mut Partition, bodies: &[usize]) -> Count {
        let mut counts = [0; 2];
        for &body in &bodies[1..] {
            if joined.root(body) != joined.root(bodies[0]) {
                joined.join(body, bodies[0]);
                counts[usize::from(self.are_cavities[body])] += 1;
            }
        }
        Count { solids: counts[0], cavities: counts[1] }
    }
}
