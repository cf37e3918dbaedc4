//! Changing the surface by relabelling cells: where a film is due, and where the surface has crossed itself.

use std::collections::BTreeSet;

use ipmm_shape::Phase;

use super::transaction::Transaction;
use crate::Error;
use crate::contact::{Film, Labels, Obstacle, crossing_pairs, find_films};
use crate::embedding::RecoveryMode;
use crate::remesh::TUNING;
use crate::surface::{Facet, Point};

/// What a step may do by relabelling, and what it must keep when it does.
#[derive(Clone, Copy, Default)]
pub(super) struct Relabelling {
    pub(super) is_allowed: bool,
    /// The volume that changes phase is given back nearby.
    pub(super) keeps_volume: bool,
    /// The last body of a phase stays.
    pub(super) keeps_last_body: bool,
}

#[derive(PartialEq)]
enum Outcome {
    Replaced,
    /// Background vertices were in the way, and have been set aside.
    MadeRoom,
    /// The last body of a phase would go.
    LastBody,
    Unchanged,
}

impl<const D: usize> Transaction<'_, D> {
    /// Removes what the next `share` of the step would make too thin, and says if there was any. The
    /// mesh conforms to the surface before and after.
    pub(super) fn rupture_films(&mut self, share: f64) -> Result<bool, Error> {
        let (mut has_ruptured, mut done) = (false, None);
        for _ in 0..TUNING.rounds {
            let mesh = self.embedding.of(self.surface, self.bulk.triangulation());
            let mut films = find_films(mesh, self.remesher, share).into_iter();
            let Some(film) = films.find(|film| Some((film.inner, film.is_inside)) > done) else {
                break;
            };
            let outcome = self.relabel(film.inner, film.points.clone(), Some(&film))?;
            match outcome {
                Outcome::Replaced | Outcome::MadeRoom => {
                    self.recover_facets(RecoveryMode::Strict)?
                }
                Outcome::LastBody => {
                    let on_film = |&point: &Point| {
                        self.inner_phase(self.surface.star(point)[0]) == film.inner
                    };
                    let points: Vec<_> = self.surface.live_points().filter(on_film).collect();
                    self.surface.make_rigid(&points);
                }
                Outcome::Unchanged => {}
            }
            has_ruptured |= outcome == Outcome::Replaced;
            if outcome != Outcome::MadeRoom {
                done = Some((film.inner, film.is_inside));
                if films.next().is_none() {
                    break;
                }
            }
        }
        Ok(has_ruptured)
    }

    /// Lets the missing facets that cross others, or that recovery has worked on in vain, give way to
    /// the facets that the mesh has. Says whether anything has changed.
    pub(super) fn relabel_at_missing_facets(&mut self, round: usize) -> Result<bool, Error> {
        let (surface, missing) = (&*self.surface, self.embedding.missing());
        let is_hopeless = |&facet: &Facet| {
            let edge = surface.longest_edge(surface.facet(facet));
            let shortest = self.remesher.thresholds().min_edge * surface.sizes(edge[0]).scale;
            round >= TUNING.rounds_to_relabel[usize::from(surface.length(edge) >= shortest)]
        };
        let pairs = crossing_pairs(surface, missing).into_iter();
        let crossed = pairs.filter(|&[a, b]| self.inner_phase(a) == self.inner_phase(b)).flatten();
        let hopeless = missing.iter().copied().filter(|_| self.remesher.is_topology_free());
        let facets: Vec<_> = crossed.chain(hopeless.filter(is_hopeless)).collect();
        for inner in facets.iter().map(|&facet| self.inner_phase(facet)).collect::<BTreeSet<_>>() {
            let own = facets.iter().filter(|&&facet| self.inner_phase(facet) == inner);
            let seeds = own.flat_map(|&facet| self.surface.facet(facet)).collect();
            if matches!(self.relabel(inner, seeds, None)?, Outcome::Replaced | Outcome::MadeRoom) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn inner_phase(&self, facet: Facet) -> Phase {
        self.surface.sides()[facet.index()][0]
    }

    fn relabel(
        &mut self,
        inner: Phase,
        seeds: BTreeSet<Point>,
        film: Option<&Film>,
    ) -> Result<Outcome, Error> {
        let mesh = self.embedding.of(self.surface, self.bulk.triangulation());
        let patches = match Labels::new(mesh, inner, film).into_patches(seeds) {
            Ok(patches) if !patches.is_empty() => patches,
            Err(Obstacle::Vertices(vertices)) => {
                let background = self.bulk.background();
                let movable: Vec<_> =
                    vertices.iter().filter_map(|&v| background.at_vertex(v)).collect();
                movable.iter().try_for_each(|&vertex| self.bulk.hide(vertex))?;
                return Ok(if movable.is_empty() { Outcome::Unchanged } else { Outcome::MadeRoom });
            }
            Ok(_) | Err(Obstacle::Pinched) => return Ok(Outcome::Unchanged),
        };
        let Relabelling { keeps_volume, keeps_last_body, .. } = self.relabelling;
        if keeps_last_body && patches.iter().all(|patch| patch.new.is_empty()) {
            let alike =
                self.surface.live_facets().filter(|&facet| self.inner_phase(facet) == inner);
            if alike.count() == patches.iter().map(|patch| patch.old.len()).sum() {
                return Ok(Outcome::LastBody);
            }
        }
        let hands_on = keeps_volume || self.has_data();
        match self.surface.replace_patches(&patches, keeps_volume, hands_on) {
            [event, ..] if !self.remesher.is_topology_free() => {
                Err(Error::Collision { place: event.place.clone() })
            }
            _ => Ok(Outcome::Replaced),
        }
    }
}
