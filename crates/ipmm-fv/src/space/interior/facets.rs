//! The numerical fluxes of a batch of facets.

use ipmm_geometry::prefetch;

use super::riemann::fastest_wave;
use crate::equation::moving_flux;
use crate::grid::{Grid, Side, SweptFacet};
use crate::space::Space;
use crate::space::activity::{Role, shows_slope};
use crate::space::balance::Stage;
use crate::space::batch::{LANES, Vectors, in_lanes};
use crate::space::kernels::shifted;
use crate::space::reconstruct::Reconstruction;
use crate::state::{Arithmetic, State, choose, greatest};
use crate::{Equation, Phase};

pub(super) struct Facets<S, const D: usize> {
    /// On the left and on the right.
    averages: [[S; LANES]; 2],
    shifts: [[S; LANES]; 2],
    dampings: [u8; LANES],
    centroids: Vectors<D>,
    area_vectors: Vectors<D>,
    sweep_rates: [f64; LANES],
    has_shifts: bool,
}

impl<S: State, const D: usize> Facets<S, D> {
    pub(super) fn new() -> Self {
        Self {
            averages: [[S::zero(); LANES]; 2],
            shifts: [[S::zero(); LANES]; 2],
            dampings: [0; LANES],
            centroids: Vectors::ZERO,
            area_vectors: Vectors::ZERO,
            sweep_rates: [0.0; LANES],
            has_shifts: false,
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(grid: &Grid<D>, stage: Stage<S, D>, sides: [Side; 2]) {
        prefetch(&grid.nodes, sides[0].cell());
        for side in sides {
            prefetch(stage.traces.averages, side.cell() * S::WIDTH);
            prefetch(stage.traces.averages, (side.cell() + 1) * S::WIDTH - 1);
            if let Some(linear) = stage.traces.linear {
                linear.shifts().prefetch::<S, D>(side);
            }
        }
    }

    #[inline(always)]
    pub(super) fn gather(
        &mut self,
        space: &Space<S, D>,
        stage: Stage<S, D>,
        facets: &[[Side; 2]; LANES],
    ) {
        for (lane, sides) in facets.iter().enumerate() {
            let facet = space.grid.weighted_facet(sides[0], stage.dt);
            self.centroids.set(lane, facet.centroid);
            self.area_vectors.set(lane, facet.area_vector);
            self.sweep_rates[lane] = facet.sweep_rate;
            for side in 0..2 {
                self.averages[side][lane] = S::read(stage.traces.averages, sides[side].cell());
            }
        }
        self.has_shifts = stage.traces.linear.is_some() || space.has_further_shifts();
        if let Some(linear) = stage.traces.linear {
            self.gather_shifts(space, linear, facets);
        }
        if space.has_further_shifts() {
            self.add_further_shifts(space, stage, facets);
        }
    }

    #[cold]
    fn add_further_shifts(
        &mut self,
        space: &Space<S, D>,
        stage: Stage<S, D>,
        facets: &[[Side; 2]; LANES],
    ) {
        for (lane, side) in (0..LANES).flat_map(|lane| [(lane, 0), (lane, 1)]) {
            let shift =
                if stage.traces.linear.is_some() { self.shifts[side][lane] } else { S::zero() };
            self.shifts[side][lane] =
                shift.plus(space.further_shift(stage.traces, facets[lane][side]));
        }
    }

    #[inline(always)]
    fn gather_shifts(
        &mut self,
        space: &Space<S, D>,
        linear: &Reconstruction<S, D>,
        facets: &[[Side; 2]; LANES],
    ) {
        let (roles, shifts, dampings) =
            (space.activity.roles(), linear.shifts(), &linear.dampings[..]);
        for (lane, sides) in facets.iter().enumerate() {
            let (roles, mut damping) = ([roles[sides[0].cell()], roles[sides[1].cell()]], 0);
            for side in 0..2 {
                if shows_slope(roles[side], roles[1 - side]) {
                    self.shifts[side][lane] = shifts.at::<S, D>(sides[side]);
                    damping = damping.max(dampings[sides[side].cell()]);
                } else {
                    self.shifts[side][lane] = S::zero();
                    // Rusanov's flux is the one that is sure to keep states admissible.
                    damping = if S::WIDTH > 1 && roles[side] == Role::Troubled {
                        u8::MAX
                    } else {
                        damping
                    };
                }
            }
            self.dampings[lane] = damping;
        }
    }

    #[inline(always)]
    fn facet(&self, lane: usize) -> SweptFacet<D> {
        SweptFacet::with_area_vector(
            self.centroids.get(lane),
            self.area_vectors.get(lane),
            self.sweep_rates[lane],
        )
    }

    /// What passes each facet per time.
    #[inline(always)]
    pub(super) fn fluxes(
        &self,
        equation: &(impl Equation<D, State = S> + ?Sized),
        phase: Phase,
        stage: Stage<S, D>,
    ) -> [S; LANES] {
        let traces;
        let (traces @ [lefts, rights], time) = match self.has_shifts {
            true => {
                traces = [self.traces(equation, phase, 0), self.traces(equation, phase, 1)];
                (&traces, stage.time)
            }
            false => (&self.averages, stage.time),
        };
        let mut fluxes = in_lanes(
            S::zero,
            #[inline(always)]
            move |lane| {
                let facet = self.facet(lane);
                equation
                    .numerical_flux(lefts[lane], rights[lane], phase, &facet.face(time))
                    .times(facet.area)
            },
        );
        if self.dampings != [0; LANES] {
            self.damp(equation, (phase, time), traces, &mut fluxes);
        }
        fluxes
    }

    /// The shifted states on one side, or the averages where those are not admissible.
    #[inline(always)]
    fn traces(
        &self,
        equation: &(impl Equation<D, State = S> + ?Sized),
        phase: Phase,
        side: usize,
    ) -> [S; LANES] {
        let (states, shifts) = (&self.averages[side], &self.shifts[side]);
        in_lanes(
            S::zero,
            #[inline(always)]
            move |lane| {
                let trace = shifted(equation, states[lane], shifts[lane], phase);
                choose(equation.is_admissible(trace, phase), trace, states[lane])
            },
        )
    }

    /// Blends the fluxes with Rusanov's.
    #[cold]
    fn damp(
        &self,
        equation: &(impl Equation<D, State = S> + ?Sized),
        (phase, time): (Phase, f64),
        traces: &[[S; LANES]; 2],
        fluxes: &mut [S; LANES],
    ) {
        for lane in (0..LANES).filter(|&lane| self.dampings[lane] > 0) {
            let states @ [left, right] = [traces[0][lane], traces[1][lane]];
            let facet = self.facet(lane);
            let face = &facet.face(time);
            let [on_left, on_right] =
                states.map(|state| fastest_wave(equation, state, phase, face));
            let sum = moving_flux(equation, left, phase, face)
                .plus(moving_flux(equation, right, phase, face));
            let rusanov = sum
                .plus_times(left.minus(right), greatest(on_left, on_right))
                .times(0.5 * facet.area);
            fluxes[lane] = fluxes[lane]
                .plus_times(rusanov.minus(fluxes[lane]), f64::from(self.dampings[lane]) / 255.0);
        }
    }
}
