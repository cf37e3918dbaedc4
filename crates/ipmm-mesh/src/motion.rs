//! The paper's algorithm "Move Interface".

use ipmm_predicates::{Sign, in_gabriel_sphere};

use crate::conform::Patience;
use crate::geometry::{Vector, centroid, circumsphere};
use crate::mesh::Role;
use crate::sites::State;
use crate::transaction::Displaced;
use crate::{Error, MovingMesh};

impl<const D: usize> MovingMesh<D> {
    /// Moves each point of the interface to its target, and remeshes around it.
    ///
    /// The step may be of any length; a long one is subdivided along straight lines. The interface
    /// is refined and coarsened as it goes, so afterwards its points are numbered anew.
    ///
    /// Cells ride along with their vertices and keep their data, as in an arbitrary
    /// Lagrangian-Eulerian scheme: on entry the data is taken as the averages over the *moved*
    /// cells. From these it is transferred to the new cells, within each phase.
    ///
    /// # Errors
    /// [`Error::BoundaryConflict`] if the interface would touch the wall, [`Error::Collision`] if
    /// it would touch itself, [`Error::Unresolved`] or [`Error::TooManyPoints`] if it can no longer
    /// be meshed, and [`Error::WrongCount`] or [`Error::NotFinite`] for bad targets.
    pub fn move_interface(&mut self, targets: &[[f64; D]]) -> Result<(), Error> {
        self.move_and_owe(targets, &[])
    }

    /// [`move_interface`](Self::move_interface) for a motion that is known to bend the facets: it
    /// sweeps `extra_volumes[facet]` more, outwards, than the flat facet does. With
    /// [`Settings::keep_volume`](crate::Settings) and no cell data, the bodies get that volume too.
    ///
    /// # Errors
    /// As for [`move_interface`](Self::move_interface).
    pub fn move_interface_bending(
        &mut self,
        targets: &[[f64; D]],
        extra_volumes: &[f64],
    ) -> Result<(), Error> {
        let facets = &self.interface.facets;
        if extra_volumes.len() != facets.len() {
            return Err(Error::WrongCount { expected: facets.len(), found: extra_volumes.len() });
        }
        match extra_volumes.iter().position(|volume| !volume.is_finite()) {
            Some(facet) => Err(Error::NotFinite { place: self.interface.place(&facets[facet]) }),
            None => self.move_and_owe(targets, extra_volumes),
        }
    }

    fn move_and_owe(&mut self, targets: &[[f64; D]], extra_volumes: &[f64]) -> Result<(), Error> {
        let distance = self.longest_move(targets)?;
        let attempt = |mesh: &mut Self, patience| {
            mesh.transact(Some(Displaced::Interface(targets)), |mesh| {
                mesh.interface.owe(extra_volumes);
                // One edge at a time, or parts of the interface could pass through each other.
                let reach = mesh.thresholds.edge_length().max(mesh.thresholds.clearance);
                let count = (distance / reach).ceil().max(1.0) as usize;
                (0..count).try_for_each(|done| {
                    mesh.advance_points(targets, done, count);
                    mesh.travel += distance / count as f64;
                    mesh.remesh_if_due()?;
                    mesh.conform(patience)
                })
            })
        };
        attempt(self, Patience::Strict).or_else(|error| match error {
            Error::Unresolved { .. } => attempt(self, Patience::Yielding).map_err(|_| error),
            _ => Err(error),
        })
    }

    fn longest_move(&self, targets: &[[f64; D]]) -> Result<f64, Error> {
        let points = &self.interface.points;
        if targets.len() != points.len() {
            return Err(Error::WrongCount { expected: points.len(), found: targets.len() });
        }
        let mut longest = 0.0;
        let mut inside = true;
        for (from, to) in points.iter().zip(targets) {
            let length = (Vector::from(*to) - Vector::from(*from)).norm_squared();
            longest = if length > longest { length } else { longest };
            inside &= self.is_in_bounds(to);
        }
        if !inside {
            if let Some(point) = targets.iter().position(|to| to.iter().any(|x| !x.is_finite())) {
                return Err(Error::NotFinite { place: points[point].to_vec() });
            }
            self.check_bounds(targets)?;
        }
        Ok(f64::sqrt(longest))
    }

    #[inline]
    fn is_in_bounds(&self, point: &[f64; D]) -> bool {
        let [min, max] = &self.sites.bounds;
        (0..D).fold(true, |inside, k| inside & (min[k] < point[k]) & (point[k] < max[k]))
    }

    /// Refuses points outside the bounding box early. The triangulation knows the exact hull.
    pub(crate) fn check_bounds(&self, points: &[[f64; D]]) -> Result<(), Error> {
        match points.iter().find(|point| !self.is_in_bounds(point)) {
            Some(point) => Err(Error::BoundaryConflict { place: point.to_vec() }),
            None => Ok(()),
        }
    }

    /// Takes the next of `count` equal parts of the way.
    fn advance_points(&mut self, targets: &[[f64; D]], done: usize, count: usize) {
        self.work.synced.all_moved = true;
        let interface = &mut self.interface;
        interface.remaining = (count - done - 1) as f64 / count as f64;
        if done == 0 {
            let ways = targets.iter().zip(&interface.points);
            interface
                .motions
                .extend(ways.map(|(to, from)| Vector::from(*to) - Vector::from(*from)));
        }
        if count == 1 {
            return interface.points.copy_from_slice(targets);
        }
        for (point, motion) in interface.points.iter_mut().zip(&interface.motions) {
            *point = (Vector::from(*point) + motion / count as f64).into();
        }
        if done + 1 == count {
            // Points that remeshing has not shifted arrive exactly.
            let shifted = interface.edits.shifted.iter().map(|&point| point as usize);
            let kept: Vec<_> = shifted.map(|point| (point, interface.points[point])).collect();
            interface.points[..targets.len()].copy_from_slice(targets);
            for (point, position) in kept {
                interface.points[point] = position;
            }
        }
    }

    /// The thresholds are soft, so they need a look only when the slack has been used up.
    fn remesh_if_due(&mut self) -> Result<(), Error> {
        if self.travel > self.thresholds.slack() {
            self.clock(|costs| &mut costs.move_interface);
            self.travel = 0.0;
            self.adapt_interface()?;
            self.ensure_interface()?;
        }
        Ok(())
    }

    /// Sets aside the background vertices in the Gabriel spheres of the interface or too close to
    /// its points, moves the interface in, and brings back those that are free again.
    pub(crate) fn ensure_interface(&mut self) -> Result<(), Error> {
        self.cover_interface();
        self.sites.settle(&mut self.work.to_hide, &mut self.work.to_restore);
        for index in 0..self.work.to_hide.len() {
            self.hide(self.work.to_hide[index])?;
        }
        self.clock(|costs| &mut costs.coarsen_bulk);
        self.sync_vertices()?;
        for index in 0..self.work.to_restore.len() {
            self.restore(self.work.to_restore[index])?;
        }
        self.clock(|costs| &mut costs.refine_bulk);
        Ok(())
    }

    fn cover_interface(&mut self) {
        let (clearance, slack) = (self.thresholds.clearance, self.thresholds.slack());
        // A well-shaped facet with shorter edges has its sphere within the clearance of its points.
        let small = (clearance - slack) / ((D - 1) as f64 / D as f64).sqrt();
        self.sites.index();
        for point in self.interface.live_points() {
            self.sites.cover(self.interface.at(point), clearance);
        }
        for facet in self.interface.live_facets().map(|facet| self.interface.facet(facet)) {
            let corners = self.interface.corners(facet);
            if longest_edge_squared(&corners) > small * small {
                let (centre, radius) = capped_gabriel_sphere(&corners);
                self.sites.cover(centre, radius + slack);
            }
        }
    }

    /// Sets aside the background vertices in the Gabriel sphere of a facet; says if there were any.
    pub(crate) fn ensure_gabriel(&mut self, facet: [u32; D]) -> Result<bool, Error> {
        let (centre, radius) = capped_gabriel_sphere(&self.interface.corners(facet));
        let face = facet.map(|point| self.interface.points[point as usize]);
        self.sites.index();
        let mut intruders = self.sites.present_around(centre, radius);
        intruders.retain(|&site| {
            let point = &self.sites.points[site as usize];
            let near = (Vector::from(*point) - centre).norm() < 2.0 * radius;
            near && in_gabriel_sphere(&face, point) != Sign::Negative
        });
        intruders.iter().try_for_each(|&site| self.hide(site))?;
        Ok(!intruders.is_empty())
    }

    pub(crate) fn hide(&mut self, site: u32) -> Result<(), Error> {
        if let State::Present(vertex) = self.sites.state(site) {
            self.triangulation.remove(vertex)?;
            self.sites.set_state(site, State::Hidden);
        }
        Ok(())
    }

    fn restore(&mut self, site: u32) -> Result<(), Error> {
        let point = self.sites.points[site as usize];
        match self.triangulation.insert(point, self.sites.vertex_near(site)) {
            Ok(vertex) => {
                self.sites.set_state(site, State::Present(vertex));
                self.set_role(vertex, Role::Site(site));
            }
            // The user has put a vertex of their own in its place.
            Err(ipmm_delaunay::Error::Duplicate { .. }) => self.sites.set_state(site, State::Gone),
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}

#[inline]
fn longest_edge_squared<const D: usize>(corners: &[Vector<D>; D]) -> f64 {
    let edges = (1..D).flat_map(|i| (0..i).map(move |j| (corners[i] - corners[j]).norm_squared()));
    edges.fold(0.0, f64::max)
}

/// The Gabriel sphere of a facet, or a ball around it where an obtuse facet makes that one huge.
#[inline]
fn capped_gabriel_sphere<const D: usize>(corners: &[Vector<D>; D]) -> (Vector<D>, f64) {
    let cap = longest_edge_squared(corners).sqrt();
    let sphere = circumsphere(corners).filter(|sphere| sphere.1 <= cap);
    sphere.unwrap_or_else(|| (centroid(corners), cap))
}
