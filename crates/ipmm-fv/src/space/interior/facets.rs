//! The numerical fluxes of a batch of facets.

use std::marker::PhantomData;

use ipmm_geometry::prefetch;

use super::riemann::fastest_wave;
use crate::equation::moving_flux;
use crate::grid::{Grid, Side, SweptFacet};
use crate::space::Space;
use crate::space::activity::{Role, shows_slope};
use crate::space::balance::Stage;
use crate::space::batch::{LANES, Vectors, in_lanes};
use crate::space::kernels::shifted;
use crate::state::{Arithmetic, State, choose, greatest};
use crate::{Equation, Phase};

/// One component of the states on the left and on the right.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Component {
    averages: [[f64; LANES]; 2],
    shifts: [[f32; LANES]; 2],
}

pub(super) struct Facets<S, const D: usize> {
    components: Vec<Component>,
    dampings: [u8; LANES],
    centroids: Vectors<D>,
    area_vectors: Vectors<D>,
    sweep_rates: [f64; LANES],
    state: PhantomData<S>,
}

impl<S: State, const D: usize> Facets<S, D> {
    pub(super) fn new() -> Self {
        Self {
            components: vec![
                Component { averages: [[0.0; LANES]; 2], shifts: [[0.0; LANES]; 2] };
                S::WIDTH
            ],
            dampings: [0; LANES],
            centroids: Vectors::ZERO,
            area_vectors: Vectors::ZERO,
            sweep_rates: [0.0; LANES],
            state: PhantomData,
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

    pub(super) fn gather(
        &mut self,
        space: &Space<S, D>,
        stage: Stage<S, D>,
        facets: &[[Side; 2]; LANES],
    ) {
        let components = &mut self.components[..S::WIDTH];
        for (lane, sides) in facets.iter().enumerate() {
            let facet = space.grid.swept_facet(sides[0], stage.dt);
            self.centroids.set(lane, facet.centroid);
            self.area_vectors.set(lane, facet.area_vector);
            self.sweep_rates[lane] = facet.sweep_rate;
            for side in 0..2 {
                let state = S::read(stage.traces.averages, sides[side].cell());
                (0..S::WIDTH).for_each(|i| components[i].averages[side][lane] = state.component(i));
            }
        }
        let Some(linear) = stage.traces.linear else { return };
        let (roles, shifts, dampings) =
            (space.activity.roles(), linear.shifts(), &linear.dampings[..]);
        for (lane, sides) in facets.iter().enumerate() {
            let (roles, mut damping) = ([roles[sides[0].cell()], roles[sides[1].cell()]], 0);
            for side in 0..2 {
                if shows_slope(roles[side], roles[1 - side]) {
                    let shift = shifts.raw::<S, D>(sides[side]);
                    (0..S::WIDTH).for_each(|i| components[i].shifts[side][lane] = shift[i]);
                    damping = damping.max(dampings[sides[side].cell()]);
                } else {
                    (0..S::WIDTH).for_each(|i| components[i].shifts[side][lane] = 0.0);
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
        let (components, has_slopes, time) =
            (&self.components[..], stage.traces.linear.is_some(), stage.time);
        let mut fluxes = in_lanes(
            S::zero,
            #[inline(always)]
            move |lane| {
                let (facet, components) = (self.facet(lane), &components[..S::WIDTH]);
                let left = trace(equation, phase, components, [0, lane], has_slopes);
                let right = trace(equation, phase, components, [1, lane], has_slopes);
                equation.numerical_flux(left, right, phase, &facet.face(time)).times(facet.area)
            },
        );
        if self.dampings != [0; LANES] {
            self.damp(equation, phase, time, &mut fluxes);
        }
        fluxes
    }

    /// Blends the fluxes with Rusanov's.
    #[cold]
    fn damp(
        &self,
        equation: &(impl Equation<D, State = S> + ?Sized),
        phase: Phase,
        time: f64,
        fluxes: &mut [S; LANES],
    ) {
        for lane in (0..LANES).filter(|&lane| self.dampings[lane] > 0) {
            let states @ [left, right] =
                [0, 1].map(|side| trace(equation, phase, &self.components, [side, lane], true));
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

/// The shifted state on one side of a facet, or the average if that is not admissible.
#[inline(always)]
fn trace<E: Equation<D> + ?Sized, const D: usize>(
    equation: &E,
    phase: Phase,
    components: &[Component],
    [side, lane]: [usize; 2],
    has_slopes: bool,
) -> E::State {
    let average = State::from_fn(
        #[inline(always)]
        |i| components[i].averages[side][lane],
    );
    let trace = shifted(
        equation,
        average,
        State::from_fn(
            #[inline(always)]
            |i| components[i].shifts[side][lane].into(),
        ),
        phase,
    );
    choose(has_slopes & equation.is_admissible(trace, phase), trace, average)
}
