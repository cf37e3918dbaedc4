//! Changing the surface by relabelling cells: where a film is due, and where the surface has crossed itself.

use std::collections::BTreeSet;

use ipmm_shape::Phase;

use super::transaction::Transaction;
use crate::Error;
use crate::bulk::Layer;
use crate::contact::{Film, Labels, Obstacle, crossing_pairs, find_films};
use crate::embedding::RecoveryMode;
use crate::remesh::TUNING;
use crate::surface::{Facet, Patch, Point};

/// What a step may do by relabelling, and what it must keep when it does.
#[derive(Clone, Copy, Default)]
pub(super) struct Relabelling {
    pub(super) scope: Scope,
    /// The volume that changes phase is given back nearby.
    pub(super) keeps_volume: bool,
    pub(super) last_body: LastBody,
}

/// Where a surface that has crossed itself may give way.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Scope {
    #[default]
    Nowhere,
    AtWall,
    Anywhere,
}

/// What becomes of the last body of a phase when it is due.
#[derive(Clone, Copy, Default)]
pub(super) enum LastBody {
    #[default]
    Vanishes,
    Stays,
    /// It vanishes, and the phase around it takes the content that is left.
    IsAbsorbed,
}

#[derive(PartialEq)]
enum Outcome {
    Replaced,

    /// The last body of a phase would go.
    LastBody,
    Unchanged,
}

impl<const D: usize> Transaction<'_, D> {
    /// Removes what the next `share` of the step would make too thin. The mesh conforms to the surface before and after.
    pub(super) fn rupture_films(&mut self, share: f64) -> Result<(), Error> {
        let find = |mesh: &Self| {
            find_films(
                mesh.embedding.of(mesh.surface, mesh.bulk.triangulation()),
                mesh.remesher,
                share,
            )
        };
        let mut films = find(self);
        while let Some(film) = films.pop() {
            match self.relabel(film.inner, &film.points, Some(&film))? {
                Outcome::Replaced => {
                    self.trim(0.0, false);
                    self.recover_facets(RecoveryMode::Strict)?;
                    if !films.is_empty() {
                        films = find(self);
                        films.retain(|other| {
                            (other.inner, other.is_inside) < (film.inner, film.is_inside)
                        });
                    }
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
        }
        Ok(())
    }

    /// Lets the missing facets that cross others, or that recovery has worked on in vain, give way to
    /// the facets that the mesh has. Says whether anything has changed.
    pub(super) fn relabel_at_missing_facets(&mut self, round: usize) -> Result<bool, Error> {
        let (surface, missing) = (&*self.surface, self.embedding.missing());
        let is_hopeless = |&facet: &Facet| {
            let is_sharp = surface.facet(facet).iter().any(|&point| surface.is_sharp(point));
            round >= TUNING.rounds_to_relabel[usize::from(is_sharp)]
        };
        // Recovery makes few crossings of its own, and those facets soon give way in any case.
        let is_tested = round == 0 || !self.remesher.is_topology_free();
        let pairs = is_tested.then(|| crossing_pairs(surface, missing)).into_iter().flatten();
        let is_at_wall =
            |&facet: &Facet| surface.facet(facet).iter().any(|&point| surface.is_on_rim(point));
        let is_in_scope = |pair: &[Facet; 2]| {
            self.relabelling.scope == Scope::Anywhere || pair.iter().any(is_at_wall)
        };
        let crossed = pairs
            .filter(is_in_scope)
            .filter(|&[a, b]| self.inner_phase(a) == self.inner_phase(b))
            .flatten();
        let hopeless = missing.iter().copied().filter(|_| self.remesher.is_topology_free());
        let facets: Vec<_> = crossed.chain(hopeless.filter(is_hopeless)).collect();
        for inner in facets.iter().map(|&facet| self.inner_phase(facet)).collect::<BTreeSet<_>>() {
            let own = facets.iter().filter(|&&facet| self.inner_phase(facet) == inner);
            let seeds = own.flat_map(|&facet| self.surface.facet(facet)).collect();
            if self.relabel(inner, &seeds, None)? == Outcome::Replaced {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn inner_phase(&self, facet: Facet) -> Phase {
        self.surface.sides()[facet.index()][0]
    }

    /// There are none if the labels make no difference or no surface.
    fn find_patches(
        &mut self,
        inner: Phase,
        seeds: &BTreeSet<Point>,
        film: Option<&Film>,
    ) -> Result<Vec<Patch<D>>, Error> {
        for _ in 0..TUNING.rounds {
            let domain = self.embedding.domain(self.surface, self.bulk);
            let labels = Labels::new(
                domain,
                self.phases(),
                inner,
                film,
                self.remesher.rupture_thickness(1.0),
            );
            let vertices = match labels.into_patches(seeds.clone()) {
                Ok(patches) => return Ok(patches),
                Err(Obstacle::Vertices(vertices)) => vertices,
                Err(Obstacle::Pinched) => break,
            };
            let layers =
                &[Layer::Inner, Layer::Wall][..1 + usize::from(self.surface.has_met_wall())];
            let is_movable = |&vertex: &_| {
                self.bulk.layer_of(vertex).is_some_and(|layer| layers.contains(&layer))
            };
            if !vertices.iter().all(is_movable) {
                break;
            }
            for vertex in vertices {
                // The list may have repeats.
                if self.bulk.layer_of(vertex).is_some() {
                    self.bulk.take_out(vertex)?;
                }
            }
            self.find_missing_facets();
        }
        Ok(Vec::new())
    }

    fn relabel(
        &mut self,
        inner: Phase,
        seeds: &BTreeSet<Point>,
        film: Option<&Film>,
    ) -> Result<Outcome, Error> {
        let patches = self.find_patches(inner, seeds, film)?;
        if patches.is_empty() {
            return Ok(Outcome::Unchanged);
        }
        let Relabelling { keeps_volume, last_body, .. } = self.relabelling;
        let is_last = patches.iter().all(|patch| patch.new.is_empty()) && {
            let alike =
                self.surface.live_facets().filter(|&facet| self.inner_phase(facet) == inner);
            alike.count() == patches.iter().map(|patch| patch.old.len()).sum()
        };
        match last_body {
            LastBody::Stays if is_last => return Ok(Outcome::LastBody),
            LastBody::IsAbsorbed if is_last => {
                self.absorbed.push(self.surface.sides()[patches[0].old[0].index()])
            }
            _ => {}
        }
        let hands_on = keeps_volume || self.has_data();
        let rim: Vec<_> = self.surface.rim().collect();
        let mut old = patches
            .iter()
            .flat_map(|patch| &patch.old)
            .flat_map(|&facet| self.surface.facet(facet));
        let is_at_wall = old.any(|point| self.surface.is_on_rim(point));
        let events = self.surface.replace_patches(&patches, keeps_volume, hands_on);
        if let Some(event) = events.first().filter(|_| !is_at_wall)
            && !self.remesher.is_topology_free()
        {
            return Err(Error::Collision { place: event.place.clone() });
        }
        // Where the surface has closed on the wall, it comes off it by losing that point, or is cut again.
        for point in rim {
            if self.surface.point_lives(point) && !self.surface.is_on_rim(point) {
                let mut heirs = self.surface.ring(point).into_iter();
                if let Some(heir) = heirs.find(|&heir| self.surface.may_collapse(point, heir)) {
                    self.surface.collapse(point, heir);
                }
            }
        }
        self.needs_round |= film.is_some();
        Ok(Outcome::Replaced)
    }
}
