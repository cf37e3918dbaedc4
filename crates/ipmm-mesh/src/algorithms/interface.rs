//! The paper's "Move Interface", "Refine Interface" and "Coarsen Interface".

use ipmm_geometry::{Bounds, BoxTree, Vector, squared_distance};
use ipmm_shape::winding_number;

use super::topology::{LastBody, Relabelling, Scope};
use super::transaction::{Parts, Transaction};
use crate::Error;
use crate::bulk::{BackgroundVertices, Bulk, Layer};
use crate::contact::{Apexes, Pinch, open_pinches};
use crate::embedding::RecoveryMode;
use crate::fields::{OldPositions, Transfer};
use crate::remesh::{Remesher, Route, TUNING, wrinkles};
use crate::surface::{Event, Facet, Kept, Point, Surface};

/// In diameters of the domain.
const LONGEST_STEP: f64 = 10.0;

/// What remeshing is to keep while the interface moves.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Conserved<'a> {
    /// [`Contents`](Self::Contents) if the cells have data, and else the volume as far as is cheap.
    ByCellData,
    /// What each phase contains, as in a flow. Each body has the volume that its flat facets enclose at the targets, and
    /// the last body of a phase stays.
    Contents,
    /// The contents and the contact lines, for a solver that applies its own contact angles. A wedge at the wall is then no
    /// film, and in 2D a target on the wall is kept as it is, even on the corner of an obstacle.
    ContentsAndContactLines,
    /// The contents, where they pass through the interface, so that a phase may be used up.
    ExchangedContents,
    /// The contents, in a flow that bends the facets. They miss about the volume that remeshing adds, so to give that back
    /// would only take the points off the true surface.
    ContentsOfBentFlow,
    /// The volume of the flat facets, and so much more, outwards, for each of them.
    Volume(&'a [f64]),
    /// Nothing. The motion is that of a smooth surface through the points, and a split that adds to the polyhedron's
    /// volume brings it closer to the truth.
    Nothing,
}

#[derive(Clone, Copy)]
pub(crate) struct Step<'a, const D: usize> {
    pub(crate) targets: &'a [[f64; D]],
    pub(crate) conserved: Conserved<'a>,
    /// In place of the mesh's own.
    pub(crate) transfer: Option<&'a dyn Transfer<D>>,
}

/// Puts the interface into the background mesh for the first time.
pub(crate) fn embed<const D: usize>(mut parts: Parts<D>, is_manifold: bool) -> Result<(), Error> {
    if parts.bulk.wall().is_none() {
        check_inside(parts.bulk.background(), parts.surface.points())?;
    }
    let bodies = parts.surface.bodies().clone();
    let (points, facets) = (parts.surface.points().to_vec(), parts.surface.facets().to_vec());
    let mut mesh = parts.begin();
    mesh.mode = RecoveryMode::Initial;
    mesh.look_for_wall(f64::INFINITY);
    mesh.trim_shape()?;
    let left = mesh
        .surface
        .live_facets()
        .next()
        .map(|facet| mesh.surface.at(mesh.surface.facet(facet)[0]));
    let is_around = |id: u64, place: Vector<D>| {
        let (tree, bounds) = (
            BoxTree::of_facets(&points, &facets),
            Bounds::around(points.iter().copied().map(Vector::from)),
        );
        let is_own =
            |facet: usize| bodies.id(bodies.at(Point::from_index(facets[facet][0] as usize))) == id;
        winding_number((&points, &facets), (&tree, &bounds), place.into(), &is_own) != Some(0)
    };
    // A splinter that the cut leaves has a new id, and may go. So may a surface around the domain, if a cavity stays.
    let is_lost = |event: &&Event| {
        is_manifold
            && event.after.is_empty()
            && left.is_none_or(|place| {
                event.before.iter().any(|&id| id < bodies.next_id() && !is_around(id, place))
            })
    };
    if let Some(event) = mesh.surface.events().iter().find(is_lost) {
        return Err(Error::BoundaryConflict { place: event.place.clone() });
    }
    if !is_manifold {
        // Such a shape has details below its edge length, and may have a phase in two pieces at a point.
        let is_suspect =
            |&point: &Point| mesh.surface.is_sharp(point) || !mesh.surface.has_one_fan(point);
        mesh.suspects = mesh.surface.live_points().filter(is_suspect).collect();
        mesh.relabelling.scope = Scope::Anywhere;
    }
    mesh.look_for_wall(0.0);
    mesh.ensure_interface()?;
    mesh.conform()?;
    mesh.commit(OldPositions::Unmoved, None)
}

pub(crate) fn move_interface<const D: usize>(
    mut parts: Parts<D>,
    step: Step<D>,
) -> Result<(), Error> {
    let distance = check_step(parts.surface, parts.bulk, step)?;
    // One edge at a time, or parts of the interface could pass through each other.
    let reach = parts.remesher.edge_length().max(parts.remesher.thresholds().clearance);
    let count = (distance / reach).ceil().max(1.0) as usize;
    parts.bulk.background_mut().index();
    let error = match parts.begin().take_step(step, distance, count) {
        Err(error @ (Error::Unresolved { .. } | Error::Collision { .. })) => error,
        Err(error @ Error::BoundaryConflict { .. }) if parts.bulk.wall().is_some() => error,
        outcome => return outcome,
    };
    let may_meet = parts.remesher.is_topology_free() || parts.surface.has_rim();
    let mut mesh = parts.begin();
    let second_try = match error {
        Error::Unresolved { .. } if !may_meet => {
            mesh.mode = RecoveryMode::Yielding;
            mesh.take_step(step, distance, count)
        }
        Error::Collision { .. } if !may_meet => return Err(error),
        // Shorter parts leave less for relabelling and trimming to do at a time.
        _ => mesh.take_step(step, distance, TUNING.finer_parts * count),
    };
    second_try.map_err(|_| error)
}

pub(crate) fn open_corners<const D: usize>(parts: Parts<D>, points: &[usize]) -> Result<(), Error> {
    let points: Vec<_> = points.iter().copied().map(Point::from_index).collect();
    edit_interface(parts, &|mesh| mesh.remesher.open_corners(mesh.surface, &points))
}

pub(crate) fn refine_interface<const D: usize>(parts: Parts<D>) -> Result<(), Error> {
    edit_interface(parts, &|mesh| mesh.remesher.split_long_edges(mesh.surface, true))
}

pub(crate) fn coarsen_interface<const D: usize>(parts: Parts<D>) -> Result<(), Error> {
    edit_interface(parts, &|mesh| {
        mesh.remesher.collapse_short_edges(mesh.surface, mesh.bulk.background_mut());
        Ok(())
    })
}

pub(super) fn edit_interface<const D: usize>(
    mut parts: Parts<D>,
    edit: &dyn Fn(&mut Transaction<D>) -> Result<(), Error>,
) -> Result<(), Error> {
    parts.bulk.background_mut().index();
    let mut mesh = parts.begin();
    if mesh.surface.has_junctions() && mesh.remesher.is_topology_free() {
        // The narrow wedges between junctions may be beyond any refinement.
        let volume = mesh.has_contents && mesh.remesher.settings().keep_volume;
        let kept = Kept { volume, content: mesh.has_data() };
        mesh.relabelling = Relabelling { scope: Scope::Anywhere, kept, last_body: LastBody::Stays };
    }
    mesh.look_for_wall(0.0);
    mesh.survey();
    mesh.remesher.choose_scales(mesh.surface);
    edit(&mut mesh)?;
    mesh.ensure_interface()?;
    let round = mesh.coarsen_bulk()?;
    mesh.conform()?;
    mesh.refine_bulk(round, true)?;
    mesh.commit(OldPositions::Unmoved, None)
}

/// Returns the longest way of any point.
fn check_step<const D: usize>(
    surface: &Surface<D>,
    bulk: &Bulk<D>,
    step: Step<D>,
) -> Result<f64, Error> {
    let background = bulk.background();
    let check_count = |expected, found| {
        if expected == found { Ok(()) } else { Err(Error::WrongCount { expected, found }) }
    };
    if let Conserved::Volume(volumes) = step.conserved {
        check_count(surface.facets().len(), volumes.len())?;
        if let Some(facet) = volumes.iter().position(|volume| !volume.is_finite()) {
            return Err(Error::NotFinite {
                place: surface.place(&surface.facet(Facet::from_index(facet))),
            });
        }
    }
    check_count(surface.points().len(), step.targets.len())?;
    let (mut longest, mut are_inside) = (0.0, true);
    for (&from, to) in surface.points().iter().zip(step.targets) {
        let length = squared_distance(*to, from);
        longest = if length > longest { length } else { longest };
        are_inside &= background.surrounds(to);
    }
    if !are_inside {
        if let Some(point) = step.targets.iter().position(|to| to.iter().any(|x| !x.is_finite())) {
            return Err(Error::NotFinite { place: surface.points()[point].to_vec() });
        }
        // Points may pass through a wall, but a step many times as long as the domain would never end.
        if bulk.wall().is_none_or(|wall| longest.sqrt() > LONGEST_STEP * wall.bounds().diagonal()) {
            check_inside(background, step.targets)?;
        }
    }
    Ok(f64::sqrt(longest))
}

/// Refuses points outside the bounding box early. The triangulation knows the exact hull.
fn check_inside<const D: usize>(
    background: &BackgroundVertices<D>,
    points: &[[f64; D]],
) -> Result<(), Error> {
    let outside = points.iter().find(|point| !background.surrounds(point));
    outside.map_or(Ok(()), |point| Err(Error::BoundaryConflict { place: point.to_vec() }))
}

/// Does two jobs, side by side if passes over the surface take long enough for that.
fn join<T, U: Send>(
    points: usize,
    first: impl FnOnce() -> T,
    second: impl FnOnce() -> U + Send,
) -> (T, U) {
    const FEWEST_POINTS: usize = 1000;
    if points < FEWEST_POINTS {
        return (first(), second());
    }
    let mut other = None;
    (ipmm_threads::join(first, || other = Some(second())), other.expect("both jobs are done"))
}

impl<const D: usize> Transaction<'_, D> {
    /// Goes to the targets in `count` equal parts, and commits.
    fn take_step(mut self, step: Step<D>, distance: f64, count: usize) -> Result<(), Error> {
        let targets = step.targets;
        self.has_contents |= matches!(
            step.conserved,
            Conserved::Contents
                | Conserved::ExchangedContents
                | Conserved::ContentsOfBentFlow
                | Conserved::ContentsAndContactLines
        );
        self.keeps_rim = matches!(step.conserved, Conserved::ContentsAndContactLines);
        let is_front = matches!(step.conserved, Conserved::Nothing);
        let ignores_volume = is_front && !self.has_contents;
        let is_flow = match step.conserved {
            Conserved::ByCellData
            | Conserved::Contents
            | Conserved::ContentsAndContactLines
            | Conserved::ExchangedContents
            | Conserved::ContentsOfBentFlow => self.has_contents,
            Conserved::Volume(volumes) => {
                self.surface.add_defects(volumes);
                true
            }
            Conserved::Nothing => false,
        };
        let keeps_volume = is_flow && self.remesher.settings().keep_volume;
        self.relabelling = Relabelling {
            scope: if self.remesher.is_topology_free() || (is_front && D <= 3) {
                Scope::Anywhere
            } else if self.surface.has_rim() {
                Scope::AtWall
            } else {
                Scope::Nowhere
            },
            kept: Kept { volume: keeps_volume, content: keeps_volume || self.has_data() },
            last_body: match step.conserved {
                Conserved::ExchangedContents => LastBody::IsAbsorbed,
                _ if is_flow || (!is_front && self.has_data()) => LastBody::Stays,
                _ => LastBody::Vanishes,
            },
        };
        self.events_if_bent = matches!(step.conserved, Conserved::ContentsOfBentFlow)
            .then(|| self.surface.events().len());
        self.surface.aim(targets);
        if self.surface.has_rim() {
            self.look_for_wall(0.0);
        }
        for done in 0..count {
            let (share, is_free) = (1.0 / count as f64, self.remesher.is_topology_free());
            if is_free {
                self.rupture_films(share)?;
                self.rearrange_junctions(share);
            }
            self.bulk.remove_steiner_vertices(&|_| true)?;
            self.surface.advance(targets, done, count);
            self.embedding.note_that_all_have_moved();
            self.look_for_wall(distance * share);
            // A film on the wall would set a solver's step.
            self.trim(share, is_free || self.has_contents);
            if is_front {
                // A front overruns its own corners, and remeshing would take the loops for shapes.
                self.recover_facets()?;
            }
            self.resolution.add_travel(distance * share);
            let mut round = None;
            if self.remesher.is_due_after(distance / count as f64)
                | std::mem::take(&mut self.needs_round)
                || is_front
            {
                self.remesh(!ignores_volume)?;
                self.clear_covered()?;
                round = self.coarsen_bulk()?;
            }
            self.conform()?;
            self.refine_bulk(round, done + 1 == count)?;
        }
        if ignores_volume || self.is_only_bent() {
            self.surface.body_defects_mut().fill(0.0);
        }
        self.commit(OldPositions::Interface(step.targets), step.transfer)
    }

    /// Measures the normals, the bending and the gaps.
    pub(super) fn survey(&mut self) -> Vec<Pinch> {
        let mesh = self.embedding.of(self.surface, self.bulk.triangulation());
        let (apexes, ()) = join(
            self.surface.points().len(),
            || Apexes::find(mesh),
            || self.remesher.take_survey(mesh.surface),
        );
        apexes.measure_gaps(self.surface, self.remesher.survey(), self.remesher.edge_length())
    }

    /// One round of everything that keeps the interface well shaped, up to marking the background
    /// vertices in its way. Meanwhile the triangulation follows the points that have moved.
    fn remesh(&mut self, may_correct: bool) -> Result<(), Error> {
        self.watch.lap(|costs| &mut costs.move_interface);
        let mut pinches = self.survey();
        pinches.retain(|pinch| {
            !self.remesher.is_topology_free()
                || (pinch.parts_three_phases(self.surface) && !self.remesher.makes_junctions())
        });
        open_pinches(self.surface, &pinches, self.remesher.edge_length());
        let corrects = may_correct && self.remesher.settings().keep_volume && !self.has_contents;
        let slopes = corrects.then(|| self.remesher.correct_evenly(self.surface));
        self.watch.lap(|costs| &mut costs.refine_interface);

        let Self { surface, bulk, remesher, embedding, watch, .. } = self;
        let (triangulation, background) = bulk.parts_mut(Layer::Inner);
        let (points, is_in_place) = (
            surface.points().len(),
            remesher.settings().route == Route::InPlace && !surface.has_rim(),
        );
        let moves = is_in_place.then(|| embedding.take_moves(surface));
        let follow = || moves.is_none_or(|moves| triangulation.move_interior(moves).is_ok());
        let (has_followed, outcome) = join(points, follow, || {
            watch.lap(|costs| &mut costs.move_interface);
            remesher.choose_scales(surface);
            Remesher::relax_needed_lengths(surface);
            watch.lap(|costs| &mut costs.refine_interface);
            wrinkles::smooth_wrinkles(surface, remesher.survey());
            remesher.collapse_short_edges(surface, background);
            watch.lap(|costs| &mut costs.coarsen_interface);
            remesher.split_long_edges(surface, true)?;
            slopes.iter().for_each(|slopes| remesher.correct_large_defects(surface, slopes));
            watch.lap(|costs| &mut costs.refine_interface);
            background.cover_surface(
                surface,
                remesher.thresholds().clearance,
                remesher.thresholds().slack(),
            );
            watch.lap(|costs| &mut costs.coarsen_bulk);
            Ok(())
        });
        watch.lap(|costs| &mut costs.move_interface);
        if !has_followed {
            // A point may have hit a vertex that is about to go, so a refusal gets a second try.
            embedding.note_that_all_have_moved();
        }
        outcome
    }
}
