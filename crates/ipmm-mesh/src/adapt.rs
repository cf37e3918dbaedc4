//! A round of remeshing the interface, and what refinement and coarsening share.

use crate::conform::Patience;
use crate::interface::Interface;
use crate::{Error, MovingMesh};

impl<const D: usize> MovingMesh<D> {
    pub(crate) fn remesh(
        &mut self,
        edit: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.sites.index();
        self.transact(None, |mesh| {
            mesh.survey();
            mesh.choose_scales();
            edit(mesh)?;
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
            if let Some(slopes) = &slopes {
                mesh.repay_large_debts(slopes);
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
        let mut survey = std::mem::take(&mut self.work.survey);
        let mut apexes = std::mem::take(&mut self.work.apexes);
        let mut find_apexes = || self.find_apexes(&mut apexes);
        let mut update = || survey.update(&self.interface);
        if self.is_worth_two_threads() {
            ipmm_threads::join(find_apexes, update);
        } else {
            find_apexes();
            update();
        }
        (self.work.survey, self.work.apexes) = (survey, apexes);
        self.measure_gaps()
    }

    /// Whether a pass over the interface takes long enough to hand it to another thread.
    pub(crate) fn is_worth_two_threads(&self) -> bool {
        const FEWEST_POINTS: usize = 1000;
        self.interface.points.len() >= FEWEST_POINTS && ipmm_threads::count() > 1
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
