//! The paper's algorithm "Move Interface".

use crate::conform::Patience;
use crate::geometry::Vector;
use crate::transaction::Displaced;
use crate::{Error, MovingMesh};

/// Which volume a motion sweeps.
#[derive(Clone, Copy, Debug)]
pub enum Sweep<'a> {
    /// That of the flat facets.
    Flat,
    /// So much more, outwards, for each facet.
    Curved(&'a [f64]),
    /// The motion is that of a smooth surface through the points.
    PointsOnly,
}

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
        self.move_interface_with(targets, Sweep::Flat)
    }

    /// For `ipmm`, and no stable API: the same, for a motion that says which volume it sweeps.
    ///
    /// # Errors
    /// As for [`move_interface`](Self::move_interface).
    #[doc(hidden)]
    pub fn move_interface_with(&mut self, targets: &[[f64; D]], sweep: Sweep) -> Result<(), Error> {
        let extra_volumes = match sweep {
            Sweep::Curved(volumes) => volumes,
            Sweep::PointsOnly if self.width == 0 => {
                let keeps = std::mem::replace(&mut self.settings.keep_volume, false);
                let outcome =
                    self.move_and_owe(targets, &[]).map(|()| self.interface.debts.fill(0.0));
                self.settings.keep_volume = keeps;
                return outcome;
            }
            _ => return self.move_and_owe(targets, &[]),
        };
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
        self.sites.index();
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
            self.clear_covered()?;
        }
        Ok(())
    }
}
