//! The steps that a wall adds: trimming the surface, making room for its rim, and keeping the wall in the mesh.

use ipmm_delaunay::{Cell, Location};
use ipmm_geometry::{Vector, circumsphere};

use super::transaction::Transaction;
use crate::Error;
use crate::bulk::{BackgroundVertex, Bulk, Layer};
use crate::contact::Trimming;
use crate::embedding::Breach;
use crate::fields::BEHIND_WALL;
use crate::remesh::TUNING;
use crate::surface::{Facet, Point, Surface};

/// The corners of the wall on which a point of the rim lies.
pub(super) fn corners_on_rim<const D: usize>(
    surface: &Surface<D>,
    bulk: &Bulk<D>,
) -> Vec<[f64; D]> {
    let Some(wall) = bulk.wall().filter(|_| D == 2 && surface.has_rim()) else {
        return Vec::new();
    };
    surface
        .rim()
        .map(|point| surface.at(point))
        .filter(|&place| wall.is_corner(place))
        .map(Into::into)
        .collect()
}

impl<const D: usize> Transaction<'_, D> {
    /// Notes whether the surface, whose points have just gone `distance` at most, may have met the wall.
    pub(super) fn look_for_wall(&mut self, distance: f64) {
        let Some(wall) = self.bulk.wall() else { return };
        // Remeshing and rupture take a point less than an edge further.
        let reach =
            distance + self.remesher.edge_length().max(self.remesher.rupture_thickness(1.0));
        let is_near =
            self.surface.points().iter().any(|&point| wall.may_be_near(Vector::from(point), reach));
        self.wall_reach = is_near.then_some(reach);
    }

    /// Keeps the surface within the wall, after it has gone the share `back` of its ways.
    pub(super) fn trim(&mut self, back: f64, ruptures: bool) {
        self.trim_with(back, ruptures, Vec::new())
    }

    /// Cuts off what the user's shape has beyond the wall.
    pub(super) fn trim_shape(&mut self) -> Result<(), Error> {
        let (wall, reach) = (self.bulk.wall(), TUNING.touching * self.remesher.edge_length());
        let is_off = |&point: &Point| {
            wall.is_none_or(|w| w.foot_within(self.surface.at(point), reach).is_none())
        };
        let ends: Vec<_> = self.surface.rim().filter(is_off).collect();
        let is_within =
            |&&point: &&Point| wall.is_none_or(|wall| wall.surrounds(self.surface.at(point)));
        if let Some(&point) = ends.iter().find(is_within) {
            return Err(Error::OpenInterface { place: self.surface.place(&[point]) });
        }
        self.trim_with(0.0, false, ends);
        Ok(())
    }

    /// Trims the surface, and cuts off the facets at the `lost` points in any case.
    fn trim_with(&mut self, back: f64, ruptures: bool, lost: Vec<Point>) {
        let is_shape = self.is_initial() && self.wall_reach == Some(f64::INFINITY);
        let books_volume = self.relabelling.kept.volume;
        // A solver that keeps its contact lines also knows which walls are open, and settles that itself.
        let hands_on = books_volume && self.has_contents && !self.keeps_rim;
        let Self { surface, bulk, remesher, keeps_rim, .. } = self;
        let (Some(wall), Some(reach)) = (bulk.wall(), self.wall_reach) else { return };
        let (length, first_new) = (remesher.edge_length(), surface.points().len());
        let mut trimming = Trimming {
            surface,
            wall,
            length,
            reach,
            back,
            books_volume,
            hands_on,
            keeps_rim: *keeps_rim,
        };
        if is_shape {
            trimming.sink_flush_fronts();
        }
        if ruptures {
            trimming.rupture(|scale| remesher.rupture_thickness(scale));
        }
        if trimming.run(lost) {
            remesher.collapse_short_edges(surface, bulk.background_mut());
            self.needs_round = true;
            let new = (first_new..surface.points().len()).map(Point::from_index);
            self.suspects.extend(new.filter(|&point| surface.is_junction(point)));
        }
    }

    /// Cuts off the facets that have no cell of the domain on one side, or pinch it. Gives the place of one.
    pub(super) fn drop_facets_on_wall(&mut self, round: usize) -> Option<Vector<D>> {
        let (surface, domain) = (&*self.surface, self.embedding.domain(self.surface, self.bulk));
        let is_on_wall = |facet: &Facet| {
            surface.facet(*facet).iter().all(|&point| surface.is_on_rim(point))
                && self.embedding.inner_side(*facet).is_some_and(|side| {
                    [side, domain.mesh.triangulation.mirror(side)]
                        .iter()
                        .any(|side| domain.is_behind_wall(side.cell))
                })
        };
        let facets =
            surface.rim().flat_map(|point| surface.star(point)).copied().filter(is_on_wall);
        let mut lost: Vec<_> = facets.flat_map(|facet| surface.facet(facet)).collect();
        let phase =
            |cell: Cell| self.phases().get(cell.index()).filter(|&&phase| phase <= BEHIND_WALL);
        let known = |cell| phase(cell).map(|&phase| phase == BEHIND_WALL);
        // A pinch harms no cell, so one that cuts do not mend is no reason to fail.
        if round < TUNING.rounds / 2 {
            lost.extend(
                domain.find_pinches(&known, TUNING.snap_to_edge * self.remesher.edge_length()),
            );
        }
        let place = self.surface.at(*lost.first()?);
        self.trim_with(0.0, false, lost);
        Some(place)
    }

    /// Cuts off the missing facets next to the wall whose edges are all shorter than `size` nominal ones.
    /// Says whether there were any.
    pub(super) fn drop_missing_at_wall(&mut self, size: f64) -> bool {
        let Some(wall) = self.bulk.wall().filter(|_| self.surface.has_rim()) else {
            return false;
        };
        let reach = TUNING.snap_to_edge * self.remesher.edge_length();
        let is_small = |facet: &[Point; D]| {
            self.surface.length(self.surface.longest_edge(*facet))
                < size * self.remesher.edge_length()
        };
        let points = self
            .embedding
            .missing()
            .iter()
            .map(|&facet| self.surface.facet(facet))
            .filter(is_small)
            .flatten();
        let lost: Vec<_> = points
            .filter(|&point| wall.foot_within(self.surface.at(point), reach).is_some())
            .collect();
        let has_any = !lost.is_empty();
        if has_any {
            self.trim_with(0.0, false, lost);
        }
        has_any
    }

    /// Puts vertices on the wall until the cells made so far keep to their side of it. Tells where the
    /// surface got a point instead, which the mesh does not have yet.
    pub(super) fn recover_wall(&mut self) -> Result<Option<Vector<D>>, Error> {
        if self.bulk.wall().is_none_or(|wall| wall.outline().is_box) {
            return Ok(None);
        }
        // A facet of the wall goes only with the cell behind it.
        let was_behind = |cell: &Cell| self.phases().get(cell.index()) == Some(&BEHIND_WALL);
        if !self.surface.has_rim()
            && !self.bulk.triangulation().removed_cells().iter().any(was_behind)
        {
            return Ok(None);
        }
        let (mut budget, first) = (1000 + self.surface.points().len(), self.cells_checked);
        let (mut strays, mut left) = (Vec::new(), Vec::new());
        while let Some(&cell) = self.bulk.triangulation().created_cells().get(self.cells_checked) {
            self.cells_checked += 1;
            let breaches = self
                .embedding
                .domain(self.surface, self.bulk)
                .find_breaches(cell, self.remesher.edge_length());
            let Some(place) = breaches.first().map(|breach| breach.foot.point) else { continue };
            let on_surface = |breach: &Breach<D>| {
                let [a, b] = breach.vertices.map(|vertex| self.embedding.point(vertex));
                Some(([a?, b?], breach.stray)).filter(|(edge, _)| self.surface.has_face(edge))
            };
            if let Some(stray) = breaches.iter().find_map(on_surface) {
                strays.push(stray);
                continue;
            }
            let places: Vec<_> =
                breaches.iter().flat_map(|breach| self.steiner_places(cell, breach)).collect();
            if budget > 0
                && places
                    .into_iter()
                    .any(|place| self.bulk.add_steiner_vertex(place, breaches[0].vertices[0]))
            {
                budget -= 1;
            }
            // At the scale of rounding, a wall's edge may stay a little blunt.
            if breaches
                .iter()
                .any(|breach| breach.foot.distance > TUNING.touching * self.remesher.edge_length())
            {
                left.push((cell, place));
            }
        }
        for &(edge, place) in &strays {
            if self.surface.has_face(&edge) {
                self.surface.split(edge, place);
            }
            self.cells_checked = first;
        }
        match left.iter().find(|(cell, _)| self.bulk.triangulation().contains_cell(*cell)) {
            Some((_, place)) if strays.is_empty() => {
                Err(Error::BoundaryConflict { place: place.as_slice().to_vec() })
            }
            _ => Ok(strays.first().map(|stray| stray.1)),
        }
    }

    /// Points of the wall that would mend a breach, the best first. The foot of a vertex keeps that out of
    /// the Gabriel spheres of a flat wall's facets, and a point on the edge surely ends the edge.
    fn steiner_places(&self, cell: Cell, breach: &Breach<D>) -> Vec<Vector<D>> {
        let Some(wall) = self.bulk.wall() else { return Vec::new() };
        let ends @ [from, to] =
            breach.vertices.map(|v| Vector::from(self.bulk.triangulation().position(v)));
        let length = (to - from).norm();
        let feet = (0..2)
            .filter(|&k| breach.are_inner[k])
            .filter_map(|k| wall.foot_within(ends[k], length));

        let corners = self.embedding.domain(self.surface, self.bulk).corners(cell);
        let is_apart = |place: &Vector<D>| {
            let distances = corners.iter().map(|corner| (corner - place).norm());
            distances.fold(f64::MAX, f64::min) > TUNING.steiner_gap * self.remesher.edge_length()
        };
        let crossings = |ends @ [from, to]: [Vector<D>; 2]| {
            let shares =
                wall.crossings(ends).into_iter().filter(|&share| 0.0 < share && share < 1.0);
            shares.map(move |share| from.lerp(&to, share))
        };
        let in_cell: Vec<_> =
            corners.iter().flat_map(|&corner| crossings([breach.stray, corner])).collect();
        let on_edge = [breach.foot.point]
            .into_iter()
            .chain(in_cell.iter().copied())
            .map(|place| wall.onto_edge(place, length));
        let sphere = circumsphere(&corners);
        let breaks_cell = |place: &Vector<D>| {
            sphere.is_some_and(|(centre, radius)| (place - centre).norm() < radius)
        };
        let feet = feet.map(|foot| foot.point).chain(on_edge).chain([breach.foot.point]);
        feet.filter(breaks_cell)
            .chain(crossings(ends))
            .chain(in_cell.iter().copied())
            .filter(is_apart)
            .collect()
    }

    /// Takes out the vertex of each corner on which a point of the rim is about to land.
    pub(super) fn lend_corners(&mut self) -> Result<(), Error> {
        for corner in corners_on_rim(self.surface, self.bulk) {
            let Ok(Location::Vertex(vertex)) = self.bulk.triangulation().locate(corner, None)
            else {
                continue;
            };
            if self.embedding.point(vertex).is_none() {
                self.bulk.triangulation_mut().remove(vertex)?;
                self.lent_corners.push(corner);
            }
        }
        Ok(())
    }

    /// Gives the corners that the rim has left their vertices back.
    pub(super) fn return_corners(&mut self) -> Result<(), Error> {
        for &corner in &self.lent_corners {
            if !matches!(self.bulk.triangulation().locate(corner, None)?, Location::Vertex(_)) {
                self.bulk.triangulation_mut().insert(corner, None)?;
            }
        }
        Ok(())
    }

    /// Tells which vertices of the wall stay although the rim is near. For a solver that keeps its contact lines the
    /// domain must keep its shape, so a kink goes only while the rim passes it.
    fn kept_kinks(&self) -> impl Fn([f64; D]) -> bool + use<D> {
        let (wall, gap) = (
            self.bulk.shared_wall().filter(|_| self.keeps_rim),
            TUNING.touching * self.remesher.edge_length(),
        );
        let rim: Vec<_> = wall
            .iter()
            .flat_map(|_| self.surface.rim())
            .map(|point| self.surface.at(point))
            .collect();
        move |point| {
            wall.as_ref().is_some_and(|wall| wall.is_kink(point.into()))
                && rim.iter().all(|own| (own - Vector::from(point)).norm() > gap)
        }
    }

    /// Sets aside the vertices of the wall that the rim is about to run into.
    pub(super) fn clear_rim(&mut self) -> Result<(), Error> {
        let radius = TUNING.clearance_on_wall[0] * self.remesher.thresholds().clearance;
        let is_kept = self.kept_kinks();
        for point in self.surface.rim() {
            let (centre, ring) = (self.surface.at(point), self.surface.ring(point));
            let shortest = ring
                .into_iter()
                .map(|other| self.surface.length([point, other]))
                .fold(radius, f64::min);
            self.bulk.remove_added_around(
                Layer::Wall,
                centre,
                TUNING.added_clearance_on_wall * shortest,
                &|_| true,
            )?;
            self.bulk.hide_around(Layer::Wall, centre, radius, &|point| {
                (Vector::from(point) - centre).norm() < radius && !is_kept(point)
            })?;
            self.bulk.remove_steiner_vertices(&|point| (point - centre).norm() < radius)?;
        }
        Ok(())
    }

    /// The same for a round of remeshing. Returns those that may come back.
    pub(super) fn cover_rim(&mut self) -> Result<Vec<BackgroundVertex>, Error> {
        let clearance = TUNING.clearance_on_wall[1] * self.remesher.thresholds().clearance;
        self.bulk.parts_mut(Layer::Wall).1.cover_rim(self.surface, clearance);
        let is_kept = self.kept_kinks();
        self.bulk.parts_mut(Layer::Wall).1.spare(&is_kept);
        self.bulk.hide_covered(Layer::Wall)
    }
}
