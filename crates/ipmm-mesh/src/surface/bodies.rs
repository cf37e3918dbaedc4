//! The connected pieces of the surface, their ids, and the events that change them.

use ipmm_geometry::Partition;
use ipmm_shape::complex::Complex;

use super::patch::Census;
use super::{Event, EventKind, Patch, Point, Surface};

#[derive(Clone, Debug)]
pub(crate) struct Bodies {
    by_point: Vec<u32>,
    ids: Vec<u64>,
    /// Whether the outer phase is what a body encloses.
    are_cavities: Vec<bool>,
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
        let rim = complex.live_points().filter(|&point| complex.is_on_rim(point));
        rim.for_each(|point| volumes[by_point[point] as usize] = 0.0);
        let next_id = firsts.len() as u64;
        let are_cavities = volumes.into_iter().map(|volume| volume < 0.0).collect();
        Self { by_point, ids: (0..next_id).collect(), are_cavities, next_id }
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

    /// The bodies once the patches have been replaced, and what has happened to make them.
    pub(super) fn after<const D: usize>(
        &self,
        surface: &Surface<D>,
        patches: &[Patch<D>],
        censuses: &[[Census; 2]],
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
        for (patch, &census) in patches.iter().zip(censuses) {
            let points = patch.points(complex);
            let before = self.among(points.iter().copied());
            let after = new.among(points.iter().copied().filter(|&p| complex.point_lives(p)));

            let kinds = if after.is_empty() {
                let is_cavity = if census[0].has_rim {
                    surface.moves_outwards(patch)
                } else {
                    self.are_cavities[before[0]]
                };
                vec![if is_cavity { EventKind::HoleCloses } else { EventKind::Vanish }]
            } else if before.len() == after.len()
                && before.iter().all(|&body| heirs[body].is_some())
            {
                // Bodies that lie close may trade a point, and stay who they are.
                classify(surface, patch, census, [0; 2], [0; 2])
            } else {
                classify(
                    surface,
                    patch,
                    census,
                    self.join(&mut merged, &before),
                    new.join(&mut split, &after),
                )
            };
            for &body in after.iter().filter(|_| !kinds.is_empty()) {
                if new.ids[body] < self.next_id {
                    new.ids[body] = new.next_id;
                    new.next_id += 1;
                }
            }
            let (before, after) = (self.ids_of(&before), new.ids_of(&after));
            let place = complex.centroid(&points).as_slice().to_vec();
            events.extend(kinds.into_iter().map(|kind| Event {
                kind,
                time,
                place: place.clone(),
                before: before.clone(),
                after: after.clone(),
            }));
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
    fn join(&self, joined: &mut Partition, bodies: &[usize]) -> [i64; 2] {
        let mut counts = [0; 2];
        for &body in &bodies[1..] {
            if joined.root(body) != joined.root(bodies[0]) {
                joined.join(body, bodies[0]);
                counts[usize::from(self.are_cavities[body])] += 1;
            }
        }
        counts
    }
}

/// From the pieces that a patch has joined and parted, and the change of the Euler characteristic.
fn classify<const D: usize>(
    surface: &Surface<D>,
    patch: &Patch<D>,
    [before, after]: [Census; 2],
    [merged, cavities_lost]: [i64; 2],
    [split, cavities_made]: [i64; 2],
) -> Vec<EventKind> {
    let more_pieces = split + cavities_made - merged - cavities_lost;
    let more_euler = after.euler - before.euler;
    if before.has_rim || after.has_rim {
        let (has_merged, has_split) = (merged + cavities_lost > 0, split + cavities_made > 0);
        let has_changed = !has_merged && !has_split && more_euler != 0;
        let is_on_axis = |&point: &Point| {
            surface.point_lives(point) && surface.is_axisymmetric() && surface.at(point)[1] == 0.0
        };
        if !before.has_rim && patch.points(surface).iter().any(is_on_axis) {
            // The axis is no wall: a neck has parted there, or a ring has closed.
            return vec![if has_split { EventKind::PinchOff } else { EventKind::HoleCloses }];
        }
        let has_left = has_changed && (!after.has_rim || (D == 3 && more_euler > 0));
        return happened([
            (EventKind::Merge, has_merged),
            (EventKind::PinchOff, has_split && before.has_rim),
            (EventKind::ReachesWall, !before.has_rim || (has_changed && !has_left)),
            (EventKind::LeavesWall, has_left && before.has_rim),
        ]);
    }
    // A closed surface has χ = 2 (pieces - tunnels).
    let more_tunnels = if D == 3 { more_pieces - more_euler / 2 } else { 0 };
    let has_lost_hole = cavities_lost > 0 || more_tunnels < 0;
    let fills = has_lost_hole && surface.was_around_outer_phase(patch);
    happened([
        (EventKind::Merge, merged > 0),
        (EventKind::PinchOff, split > 0 || (has_lost_hole && !fills)),
        (EventKind::HoleOpens, cavities_made > 0 || more_tunnels > 0),
        (EventKind::HoleCloses, fills),
    ])
}

fn happened(kinds: [(EventKind, bool); 4]) -> Vec<EventKind> {
    kinds.into_iter().filter_map(|(kind, has_happened)| has_happened.then_some(kind)).collect()
}
