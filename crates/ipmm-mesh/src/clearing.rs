//! The background's side of "Move Interface": its vertices step aside and come back.

use ipmm_predicates::{Sign, in_gabriel_sphere};

use crate::geometry::{Vector, centroid, circumsphere};
use crate::mesh::Role;
use crate::sites::State;
use crate::{Error, MovingMesh};

impl<const D: usize> MovingMesh<D> {
    /// Makes room for the interface, and puts its points into the mesh.
    pub(crate) fn ensure_interface(&mut self) -> Result<(), Error> {
        self.cover_interface();
        self.clear_covered()
    }

    /// Sets aside the background vertices that are marked, moves the interface in, and brings back
    /// all others.
    pub(crate) fn clear_covered(&mut self) -> Result<(), Error> {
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

    /// Marks the background vertices in the interface's Gabriel spheres or too close to its points.
    pub(crate) fn cover_interface(&mut self) {
        let (clearance, slack) = (self.thresholds.clearance, self.thresholds.slack());
        // A well-shaped facet with shorter edges has its sphere within the clearance of its points.
        let small = (clearance - slack) / ((D - 1) as f64 / D as f64).sqrt();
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
        self.clock(|costs| &mut costs.coarsen_bulk);
    }

    /// Sets aside the background vertices in the Gabriel sphere of a facet; says if there were any.
    pub(crate) fn ensure_gabriel(&mut self, facet: [u32; D]) -> Result<bool, Error> {
        let (centre, radius) = capped_gabriel_sphere(&self.interface.corners(facet));
        let face = facet.map(|point| self.interface.points[point as usize]);
        let mut intruders = self.sites.present_around(centre, radius);
        intruders.retain(|&site| {
            let point = &self.sites.points[site as usize];
            let near = (Vector::from(*point) - centre).norm() < 2.0 * radius;
            near && in_gabriel_sphere(&face, point) != Sign::Negative
        });
        intruders.iter().try_for_each(|&site| self.hide(site))?;
        Ok(!intruders.is_empty())
    }

    fn hide(&mut self, site: u32) -> Result<(), Error> {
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
