//! The few quantities of a step that depend on the whole mesh. One rank alone has them already.

use super::Space;
use super::bounds::{Bounds, Ranges};
use crate::grid::Zone;
use crate::state::{Arithmetic, State};
use crate::{Error, Phase};

impl<S: State, const D: usize> Space<S, D> {
    pub(crate) fn on_any_rank(&self, holds: bool) -> Result<bool, Error> {
        Ok(self.greatest_of_ranks(holds.into())? > 0.0)
    }

    pub(super) fn greatest_of_ranks(&self, own: f64) -> Result<f64, Error> {
        match self.grid.layout {
            Some(_) => Ok(self.peers.share(vec![own])?.into_iter().fold(own, f64::max)),
            None => Ok(own),
        }
    }

    /// Gives each point of the interface the velocity that its owner has found.
    pub(super) fn share_velocities(&self, velocities: &mut [[f64; D]]) -> Result<(), Error> {
        let Some(layout) = &self.grid.layout else { return Ok(()) };
        let rows = self
            .grid
            .own_points()
            .flat_map(|(point, vertex)| [vertex as f64].into_iter().chain(velocities[point]));
        for row in self.peers.share(rows.collect())?.chunks_exact(1 + D) {
            let vertex = layout.vertices.local(row[0] as usize);
            if let Some(point) = vertex.and_then(|vertex| self.grid.interface.point_at(vertex)) {
                velocities[point] = State::read(&row[1..], 0);
            }
        }
        Ok(())
    }

    pub(super) fn share_ranges(&self, ranges: &mut Ranges<S>) -> Result<(), Error> {
        if self.grid.layout.is_some() {
            let row = |(phase, bounds): (Phase, Bounds<S>)| {
                [vec![phase.into()], bounds.low.components(), bounds.high.components()].concat()
            };
            for row in self
                .peers
                .share(ranges.iter().flat_map(row).collect())?
                .chunks_exact(1 + 2 * S::WIDTH)
            {
                ranges.include(
                    row[0] as Phase,
                    Bounds { low: S::read(&row[1..], 0), high: S::read(&row[1..], 1) },
                );
            }
        }
        Ok(())
    }

    /// The corners of all facets of the interface, in their order.
    pub(super) fn all_facets(&self) -> Result<Vec<[[f64; D]; D]>, Error> {
        let (positions, facets) = (self.interface_positions(), &self.grid.interface.facets);
        if self.grid.layout.is_none() {
            return Ok(facets.iter().map(|facet| facet.gather(&positions)).collect());
        }
        let own = facets.iter().filter(|facet| self.grid.zone(facet.inner.cell()) == Zone::Own);
        let rows = own.flat_map(|facet| {
            [self.grid.key(facet.inner.cell()) as f64]
                .into_iter()
                .chain(facet.gather(&positions).into_iter().flatten())
        });
        let numbers = self.peers.share(rows.collect())?;
        let mut rows: Vec<_> = numbers.chunks_exact(1 + D * D).collect();
        ipmm_geometry::sort_by_key(&mut rows, |row| row[0] as usize);
        Ok(rows.iter().map(|row| std::array::from_fn(|k| State::read(&row[1..], k))).collect())
    }
}
