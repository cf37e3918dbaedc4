//! Finding the signs that a move has broken.

use crate::Triangulation;
use crate::handles::{Cell, Link, Vertex};
use ipmm_predicates::{Sign, in_sphere_perturbed, orientation};

/// What is wrong after a move, in an order that depends on the mesh alone.
#[derive(Default)]
pub(crate) struct Failures<const D: usize> {
    /// Cells that are flat or negatively oriented.
    pub(crate) inverted: Vec<Cell>,
    /// Facets of positive cells whose spheres hold the vertex beyond.
    pub(crate) facets: Vec<Link<D>>,
}

impl<const D: usize> Triangulation<D> {
    /// Checks the finite cells with a moving vertex, and their facets.
    pub(crate) fn recheck(&self, touched: &[Cell], failures: &mut Failures<D>) {
        for &cell in touched {
            let record = &self.cells[cell];
            let corners = self.corners(&record.vertices);
            if orientation(&corners) != Sign::Positive {
                failures.inverted.push(cell);
                continue;
            }
            for (k, &link) in record.links.iter().enumerate() {
                let far = self.cells.apex(link);
                if far != Vertex::INFINITE && in_sphere_perturbed(&corners, &self.position(far)) {
                    failures.facets.push(link.min(Link::new(cell, k)));
                }
            }
        }
        failures.inverted.sort_unstable();
        failures.facets.sort_unstable();
        failures.facets.dedup();
    }
}
