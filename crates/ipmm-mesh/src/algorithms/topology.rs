//! Changing the topology: where a film is due, where junctions meet, and where the surface has crossed itself.

use std::collections::{BTreeMap, BTreeSet};

use ipmm_shape::Phase;

use super::transaction::Transaction;
use crate::Error;
use crate::bulk::Layer;
use crate::contact::{
    Film, Labels, Obstacle, Rearrangement, crossing_pairs, find_films, is_inverted,
};
use crate::remesh::TUNING;
use crate::surface::{Facet, Kept, Patch, Point};

/// What a step may do by relabelling, and what it must keep when it does.
#[derive(Clone, Copy, Default)]
pub(super) struct Relabelling {
    pub(super) scope: Scope,
    pub(super) kept: Kept,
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
        let (mut films, mut done) = (find(self), None);
        // Each round is for the last pair of phases that has had none. Among junctions there are too many pairs for that.
        while let Some(last) = films.len().checked_sub(1) {
            let now = films.split_off(if self.surface.has_junctions() { 0 } else { last });
            done = now.first().map(|film| (film.phase, film.heir)).or(done);
            if self.relabel(&now.iter().flat_map(|film| &film.points).copied().collect(), &now)? {
                self.trim(0.0, false);
                self.recover_facets()?;
                if !films.is_empty() {
                    films = find(self);
                    films.retain(|other| Some((other.phase, other.heir)) < done);
                }
            }
        }
        Ok(())
    }

    /// Lets the junctions that the next `share` of the step would bring together swap their neighbours.
    pub(super) fn rearrange_junctions(&mut self, share: f64) {
        if self.surface.has_junctions() {
            let changed = Rearrangement {
                surface: self.surface,
                wall: self.bulk.wall(),
                length: self.remesher.edge_length(),
                share,
                kept: self.relabelling.kept,
                may_lose_regions: matches!(self.relabelling.last_body, LastBody::Vanishes),
            }
            .run();
            self.needs_round |= !changed.is_empty();
            self.suspects.extend(changed);
        }
    }

    /// The junctions with new cells at which a region is inside out.
    fn inverted_junctions(&mut self) -> BTreeSet<Point> {
        let (surface, remapped) = (&*self.surface, self.embedding.remapped());
        let unchecked =
            remapped[self.facets_checked..].iter().take_while(|_| surface.has_junctions());
        let points = unchecked.flat_map(|&facet| surface.facet(facet));
        let mut junctions: BTreeSet<_> =
            points.filter(|&point| surface.is_junction(point)).collect();
        junctions.retain(|&point| is_inverted(self.embedding.domain(surface, self.bulk), point));
        if junctions.is_empty() {
            self.facets_checked = remapped.len();
        }
        junctions
    }

    /// In a mesh that conforms, removes the regions that are inside out, and then gives each phase one piece at each of the
    /// suspects. Says whether anything has changed.
    pub(super) fn mend_junctions(&mut self, round: usize) -> Result<bool, Error> {
        let inverted = self.inverted_junctions();
        self.suspects.retain(|&point| self.surface.point_lives(point));
        let is_sound = inverted.is_empty();
        let seeds = if is_sound { self.suspects.iter().copied().collect() } else { inverted };
        let Some(&first) = seeds.first() else { return Ok(false) };
        let place = self.surface.place(&[first]);
        if !(is_sound || self.remesher.is_topology_free() || self.is_initial()) {
            return Err(Error::Collision { place });
        }
        let patches = self.find_patches(&seeds, &[], is_sound)?.filter(|_| round < TUNING.rounds);
        if is_sound && patches.as_ref().is_some_and(Vec::is_empty) {
            self.suspects.clear();
            return Ok(!self.embedding.missing().is_empty());
        }
        let has_changed = self.replace(patches.unwrap_or_default(), false)?;
        has_changed.then_some(true).ok_or(Error::Unresolved { place })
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
        let sides = |facet: Facet| surface.sides()[facet.index()];
        let may_meet =
            |&[a, b]: &[Facet; 2]| sides(a) == sides(b) || self.remesher.settings().junctions;
        let crossed = pairs.filter(is_in_scope).filter(may_meet).flatten();
        let gives_way = self.remesher.is_topology_free() || self.is_initial();
        let hopeless = missing.iter().copied().filter(|_| gives_way).filter(is_hopeless);
        // Without junctions, a sheet whose relabelling would make one must not hold up the others.
        let mut seeds = BTreeMap::<_, BTreeSet<_>>::new();
        for facet in crossed.chain(hopeless).filter(|&facet| !surface.is_two_sided(facet)) {
            let sheet = (!self.remesher.settings().junctions).then_some(sides(facet));
            seeds.entry(sheet).or_default().extend(surface.facet(facet));
        }
        for seeds in seeds.values() {
            if self.relabel(seeds, &[])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `None` if the labels make no surface.
    fn find_patches(
        &mut self,
        seeds: &BTreeSet<Point>,
        films: &[Film],
        is_sound: bool,
    ) -> Result<Option<Vec<Patch<D>>>, Error> {
        for _ in 0..TUNING.rounds {
            let domain = self.embedding.domain(self.surface, self.bulk);
            let labels = Labels::new(domain, self.phases(), films, self.remesher, is_sound);
            let vertices = match labels.into_patches(seeds.clone()) {
                Ok(patches) => return Ok(Some(patches)),
                Err(Obstacle::Vertices(vertices)) => vertices,
                Err(Obstacle::Pinched | Obstacle::Junction) => break,
            };
            let layers = &[Layer::Inner, Layer::Wall][..1 + usize::from(self.surface.has_rim())];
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
        Ok(None)
    }

    /// Says whether anything has changed.
    fn relabel(&mut self, seeds: &BTreeSet<Point>, films: &[Film]) -> Result<bool, Error> {
        let patches = self.find_patches(seeds, films, true)?.unwrap_or_default();
        self.replace(patches, !films.is_empty())
    }

    /// The phases that would have no facet left.
    fn phases_lost_by(&self, patches: &[Patch<D>]) -> BTreeSet<Phase> {
        let surface = &*self.surface;
        let is_whole_body = |patch: &&Patch<D>| patch.new.is_empty();
        let sides = |facet: &Facet| surface.sides()[facet.index()];
        let of_bodies =
            patches.iter().filter(is_whole_body).flat_map(|patch| &patch.old).flat_map(sides);
        let mut lost: BTreeSet<_> = patches
            .iter()
            .flat_map(|patch| surface.regions_lost_by(patch))
            .chain(of_bodies)
            .collect();
        if !lost.is_empty() {
            let going: BTreeSet<_> = patches.iter().flat_map(|patch| &patch.old).collect();
            let staying =
                surface.live_facets().filter(|facet| !going.contains(facet)).map(|f| sides(&f));
            let coming = patches.iter().flat_map(|patch| &patch.new).map(|facet| facet.sides);
            staying.chain(coming).flatten().for_each(|phase| _ = lost.remove(&phase));
        }
        lost
    }

    /// Replaces those of the patches that the step allows, and says whether there were any.
    fn replace(&mut self, mut patches: Vec<Patch<D>>, are_films: bool) -> Result<bool, Error> {
        let Relabelling { kept, last_body, .. } = self.relabelling;
        let lost = match last_body {
            LastBody::Vanishes => BTreeSet::new(),
            _ => self.phases_lost_by(&patches),
        };
        let surface = &*self.surface;
        let sides = |facet: &Facet| surface.sides()[facet.index()];
        let ends_phase =
            |patch: &Patch<D>| patch.old.iter().flat_map(sides).any(|own| lost.contains(&own));
        if let LastBody::IsAbsorbed = last_body {
            self.absorbed.extend(
                patches.iter().find(|patch| ends_phase(patch)).map(|patch| sides(&patch.old[0])),
            );
        } else {
            let last = patches.extract_if(.., |patch| ends_phase(patch));
            let last: Vec<_> = last.filter(|patch| are_films && patch.new.is_empty()).collect();
            let points: Vec<_> = last.iter().flat_map(|patch| patch.points(surface)).collect();
            if !points.is_empty() {
                self.surface.make_rigid(&points);
            }
        }
        if patches.is_empty() {
            return Ok(false);
        }
        let rim: Vec<_> = self.surface.rim().collect();
        let mut old = patches
            .iter()
            .flat_map(|patch| &patch.old)
            .flat_map(|&facet| self.surface.facet(facet));
        let is_at_wall = old.any(|point| self.surface.is_on_rim(point));
        let is_allowed = is_at_wall || self.remesher.is_topology_free() || self.is_initial();
        let events = self.surface.replace_patches(&patches, kept);
        if let Some(event) = events.first().filter(|_| !is_allowed) {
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
        self.needs_round |= are_films;
        Ok(true)
    }
}
