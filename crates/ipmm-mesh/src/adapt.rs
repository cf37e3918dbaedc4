//! A round of remeshing the interface, and what refinement and coarsening share.

use crate::conform::Patience;
use crate::interface::Interface;
use crate::{Error, MovingMesh};

impl<const D: usize> MovingMesh<D> {
    pub(crate) fn remesh(
        &mut self,
        edit: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.transact(None, |mesh| {
            mesh.survey();
            mesh.choose_scales();
            edit(mesh)?;
            mesh.cover_interface();
            mesh.ensure_interface()?;
            mesh.conform(Patience::Strict)
        })
    }

    /// One round of everything that keeps the interface well shaped, up to marking the background
    /// vertices in its way. Meanwhile the triangulation follows the points that have moved.
    pub(crate) fn adapt_interface(&mut self) -> Result<(), Error> {
        /// How quickly the need for a short edge is forgotten: in some fifteen rounds it doubles.
        const FORGETTING: f64 = 1.05;
        let pinches = self.survey();
        self.interface.open_pinches(&pinches, self.thresholds.edge_length());
        let repays = self.settings.keep_volume && self.width == 0;
        let slopes = repays
            .then(|| self.interface.repay_evenly(self.thresholds.edge_length(), &self.work.survey));
        self.clock(|costs| &mut costs.refine_interface);
        self.while_moving_points(|mesh| {
            mesh.choose_scales();
            for node in mesh.interface.nodes_mut() {
                node.needed = (node.needed * FORGETTING).min(f64::MAX);
            }
            mesh.clock(|costs| &mut costs.refine_interface);
            mesh.interface.smooth_wrinkles(&mesh.work.survey);
            mesh.remove_crowded_points();
            mesh.clock(|costs| &mut costs.coarsen_interface);
            mesh.split_long_edges()?;
            if let Some(slopes) = slopes {
                mesh.repay_large_debts(&slopes);
            }
            mesh.clock(|costs| &mut costs.refine_interface);
            mesh.cover_interface();
            Ok(())
        })
    }

    /// Debts usually wait for the next round's survey. These are worth one of their own.
    fn repay_large_debts(&mut self, slopes: &[f64]) {
        /// As a shift of the whole body in nominal lengths: well below any chord error.
        const LARGE: f64 = 1e-4;
        const INSTALMENTS: usize = 16;
        let length = self.thresholds.edge_length();
        self.interface.pool_debts();
        for _ in 0..INSTALMENTS {
            let mut accounts = self.interface.debts.iter().zip(slopes);
            if !accounts.any(|(debt, &slope)| slope > 0.0 && debt.abs() > LARGE * length * slope) {
                break;
            }
            self.work.survey.update(&self.interface);
            self.interface.repay_evenly(length, &self.work.survey);
        }
    }

    /// Returns where the interface is pinched.
    fn survey(&mut self) -> Vec<(u32, u32, f64)> {
        self.sites.index();
        self.work.survey.update(&self.interface);
        self.measure_gaps()
    }

    /// The wanted length of an edge, as a fraction of the nominal one.
    #[inline]
    pub(crate) fn scale_of(&self, [a, b]: [u32; 2]) -> f64 {
        self.interface.node(a).scale.min(self.interface.node(b).scale)
    }

    pub(crate) fn max_shift(&self) -> f64 {
        Interface::<D>::MAX_SHIFT * self.thresholds.edge_length()
    }

    pub(crate) fn flip_at_once(&mut self, first_new: usize) {
        if Interface::<D>::HAS_SLIVERS {
            self.interface.flip_towards_delaunay(first_new, self.max_shift());
        }
    }
}
