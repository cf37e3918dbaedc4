//! The states on the facets halfway through a step, by van Leer's MUSCL-Hancock method: limited slopes,
//! advanced in each cell by the fluxes of its own states.

use std::sync::Mutex;

use bytemuck::{cast_slice, cast_slice_mut};
use ipmm_geometry::{Simplex, dot, prefetch, with_simd};

use super::Space;
use super::activity::Role;
use super::batch::{Corners, LANES, by_phase, in_lanes, padded};
use super::bounds::{Bounds, Ranges};
use super::group_slope::GroupSlope;
use super::interior::Interior;
use super::nodes::Nodes;
use crate::grid::{Grid, Side, Slots, area_vector};
use crate::parallel::{self, Rows};
use crate::state::{Arithmetic, State};
use crate::{Equation, Error, Phase};

pub(crate) struct Reconstruction<S, const D: usize> {
    /// The largest array, and so used in turn for each cell's primitive variables, for its
    /// [`Shifts`], and for a copy of the states between steps.
    pub(super) rows: Vec<f64>,
    pub(super) nodes: Nodes<S>,
    pub(super) ranges: Ranges<S>,
    /// In 255ths.
    pub(super) dampings: Vec<u8>,
    /// None for a group without a slope.
    pub(super) groups: Vec<Option<GroupSlope<S, D>>>,
}

/// By how much the primitive variables on each facet of each cell differ from those of its average.
/// They are small, so single precision does no harm.
#[derive(Clone, Copy)]
pub(super) struct Shifts<'a>(&'a [f32]);

impl Shifts<'_> {
    #[inline(always)]
    fn start<S: State, const D: usize>(side: Side) -> usize {
        2 * Reconstruction::<S, D>::ROW * side.cell() + S::WIDTH * side.corner()
    }

    #[inline(always)]
    pub(super) fn prefetch<S: State, const D: usize>(self, side: Side) {
        [0, S::WIDTH - 1].into_iter().for_each(|i| prefetch(self.0, Self::start::<S, D>(side) + i));
    }

    #[inline(always)]
    pub(super) fn at<S: State, const D: usize>(self, side: Side) -> S {
        let shift = &self.0[Self::start::<S, D>(side)..][..S::WIDTH];
        S::from_fn(|i| shift[i].into())
    }
}

impl<S: State, const D: usize> Reconstruction<S, D> {
    const ROW: usize = ((D + 1) * S::WIDTH).div_ceil(2);

    pub(crate) fn new() -> Self {
        let (rows, dampings, groups) = Default::default();
        Self { rows, nodes: Nodes::new(), ranges: Ranges::new(), dampings, groups }
    }

    #[inline(always)]
    pub(super) fn shifts(&self) -> Shifts<'_> {
        Shifts(cast_slice(&self.rows))
    }

    #[inline(always)]
    pub(super) fn set_shifts(rows: &mut [f64], row: usize, shifts: Simplex<S, D>) {
        let row: &mut [f32] = cast_slice_mut(&mut rows[Self::ROW * row..][..Self::ROW]);
        for k in 0..D + 1 {
            for i in 0..S::WIDTH {
                row[k * S::WIDTH + i] = shifts[k].component(i) as f32;
            }
        }
    }

    /// A cell's slope at its corners, from its centroid.
    pub(super) fn corner_offsets(&self, cell: usize) -> Simplex<S, D> {
        let shifts = Simplex::<S, D>::from_fn(|k| self.shifts().at::<S, D>(Side::new(cell, k)));
        let level = shifts.fold(Arithmetic::plus).times(1.0 / (D + 1) as f64);
        Simplex::from_fn(|k| level.minus(shifts[k]).times(D as f64))
    }

    /// Keeps a copy of some states until the next step.
    pub(crate) fn keep(&mut self, states: &[f64]) {
        self.rows.fit(self.rows.len().max(states.len()), 0.0);
        parallel::copy(&mut self.rows[..states.len()], states);
    }

    pub(crate) fn kept(&self) -> &[f64] {
        &self.rows
    }

    /// Finds the primitive variables of all cells, and their ranges.
    pub(super) fn find_primitives(
        &mut self,
        equation: &(impl Equation<D, State = S> + ?Sized),
        grid: &Grid<D>,
        states: &[f64],
    ) {
        self.rows.fit(grid.slots() * Self::ROW, 0.0);
        let all = Mutex::new(Ranges::new());
        parallel::blocks(&mut self.rows, Self::ROW, |first, rows| {
            let (mut ranges, mut cell) = (Ranges::new(), first);
            for run in grid.phases[first..first + rows.len() / Self::ROW].chunk_by(PartialEq::eq) {
                if let Some(phase) = run[0] {
                    let mut bounds =
                        Bounds::at(equation.to_primitive(S::read(states, cell), phase));
                    let rows = rows[(cell - first) * Self::ROW..].chunks_exact_mut(Self::ROW);
                    for (row, state) in
                        rows.zip(states[cell * S::WIDTH..].chunks_exact(S::WIDTH)).take(run.len())
                    {
                        let primitive = equation.to_primitive(S::read(state, 0), phase);
                        bounds = bounds.union(Bounds::at(primitive));
                        primitive.write(row, 0);
                    }
                    ranges.include(phase, bounds);
                }
                cell += run.len();
            }
            all.lock().expect("nothing panics with the lock").absorb(ranges);
        });
        self.ranges = all.into_inner().expect("nothing panics with the lock");
    }

    /// Turns the primitive variables of the sloped cells into their shifts.
    pub(super) fn predict(
        &mut self,
        equation: &(impl Equation<D, State = S> + ?Sized),
        space: &Space<S, D>,
        time: f64,
        dt: f64,
    ) {
        self.dampings.fit(space.grid.slots(), 0);
        let (nodes, columns) =
            (&self.nodes, (Rows(&mut self.rows, Self::ROW), &mut self.dampings[..]));
        parallel::listed(
            columns,
            space.activity.cells(),
            &|(Rows(rows, _), dampings), first, cells| {
                let mut batch = Prediction::new();
                for (phase, mut all) in by_phase(&space.grid, cells) {
                    all.retain(|&cell| space.activity.roles()[cell as usize] == Role::Sloped);
                    for (i, cells) in all.chunks(LANES).enumerate() {
                        for cell in
                            all.iter().skip((i + 1) * LANES).take(LANES).map(|&cell| cell as usize)
                        {
                            prefetch(rows, (cell - first) * Self::ROW);
                            nodes.prefetch(&space.grid, cell);
                        }
                        let lanes = padded(cells);
                        with_simd(
                            #[inline(always)]
                            || {
                                for (lane, cell) in
                                    lanes.iter().map(|&cell| cell as usize).enumerate()
                                {
                                    let mean = S::read(&rows[(cell - first) * Self::ROW..], 0);
                                    let function = space.interpolant(nodes, cell, mean);
                                    let damping = equation.damping(
                                        function.bounds.low,
                                        function.bounds.high,
                                        phase,
                                    );
                                    dampings[cell - first] = (255.0 * damping) as u8;
                                    let limiter = function
                                        .bounds
                                        .limiter::<D>(mean, function.offset_range())
                                        .times(1.0 - damping);
                                    batch.means[lane] = mean;
                                    for k in 0..D + 1 {
                                        batch.offsets[k][lane] =
                                            function.offsets[k].scaled(limiter);
                                    }
                                }
                            },
                        );
                        batch.advance(equation, space, (phase, &lanes), time, dt);
                        for (lane, cell) in cells.iter().map(|&cell| cell as usize).enumerate() {
                            Self::set_shifts(
                                rows,
                                cell - first,
                                batch.shifts(&space.grid, cell, lane),
                            );
                        }
                    }
                }
            },
        );
    }
}

/// A batch of cells on their way to the middle of the step, in primitive variables.
struct Prediction<S, const D: usize> {
    means: [S; LANES],
    offsets: Simplex<[S; LANES], D>,
    corners: Corners<D>,
    /// Half the step over the volume.
    reaches: [f64; LANES],
    /// The change at a fixed place.
    changes: [S; LANES],
}

impl<S: State, const D: usize> Prediction<S, D> {
    #[inline(always)]
    fn new() -> Self {
        let zeros = [S::zero(); LANES];
        Self {
            means: zeros,
            offsets: Simplex::splat(zeros),
            corners: Corners::new(),
            reaches: [0.0; LANES],
            changes: zeros,
        }
    }

    #[inline(always)]
    fn advance(
        &mut self,
        equation: &(impl Equation<D, State = S> + ?Sized),
        space: &Space<S, D>,
        (phase, cells): (Phase, &[u32; LANES]),
        time: f64,
        dt: f64,
    ) {
        let Self { means, offsets, corners, reaches, changes } = self;
        for (reach, &cell) in reaches.iter_mut().zip(cells) {
            *reach = 0.5 * dt / space.room(cell as usize, dt);
        }
        let (means, offsets, reaches) = (&*means, &*offsets, &*reaches);
        if let Interior::Transport(transport) = &space.interior {
            for (lane, &cell) in cells.iter().enumerate() {
                let (mean, state) = (means[lane], equation.to_conserved(means[lane], phase));
                let traces =
                    Simplex::from_fn(|k| equation.to_conserved(mean.plus(offsets[k][lane]), phase));
                let outflow = transport.divergence(cell as usize, state, traces);
                changes[lane] = equation
                    .to_primitive(state.plus_times(outflow, -reaches[lane]), phase)
                    .minus(mean);
            }
            return;
        }
        cells
            .iter()
            .enumerate()
            .for_each(|(lane, &cell)| corners.set(lane, space.grid.corners(cell as usize)));
        let corners = &*corners;
        *changes = in_lanes(
            S::zero,
            #[inline(always)]
            move |lane| {
                let mean = means[lane];
                let outflows = Simplex::<_, D>::from_fn(
                    #[inline(always)]
                    |k| {
                        let (facet, trace) = (
                            corners.facet(k, lane, 0.0),
                            equation.to_conserved(mean.plus(offsets[k][lane]), phase),
                        );
                        equation.flux(trace, phase, &facet.face(time)).times(facet.area)
                    },
                );
                let later = equation
                    .to_conserved(mean, phase)
                    .plus_times(outflows.fold(Arithmetic::plus), -reaches[lane]);
                equation.to_primitive(later, phase).minus(mean)
            },
        );
    }

    #[inline(always)]
    fn shifts(&self, grid: &Grid<D>, cell: usize, lane: usize) -> Simplex<S, D> {
        let offsets = Simplex::<_, D>::from_fn(
            #[inline(always)]
            |k| self.offsets[k][lane],
        );
        let mut shifts = Simplex::<_, D>::from_fn(
            #[inline(always)]
            |k| offsets[k].plus(self.changes[lane]),
        );
        if grid.is_in_band(cell) {
            Gradient::of(grid, cell, offsets).times(self.reaches[lane]).follow(
                grid,
                cell,
                &mut shifts,
            );
        }
        shifts
    }
}

/// The derivative of a state along each axis, times some factor.
#[derive(Clone, Copy)]
pub(super) struct Gradient<S, const D: usize>([S; D]);

impl<S: State, const D: usize> Gradient<S, D> {
    pub(super) fn zero() -> Self {
        Self([S::zero(); D])
    }

    /// That of the function with these values on a cell's facets, times the cell's volume.
    #[inline(always)]
    pub(super) fn of(grid: &Grid<D>, cell: usize, values: Simplex<S, D>) -> Self {
        let (corners, mut gradient) = (grid.corners(cell), Self::zero());
        let normals = Simplex::<_, D>::from_fn(
            #[inline(always)]
            |k| area_vector(&corners.facet(k)),
        );
        for k in 0..D + 1 {
            for axis in 0..D {
                gradient.0[axis] = gradient.0[axis].plus_times(values[k], normals[k][axis]);
            }
        }
        gradient
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|axis| self.0[axis].plus(other.0[axis])))
    }

    #[inline(always)]
    pub(super) fn times(mut self, factor: f64) -> Self {
        (0..D).for_each(|axis| self.0[axis] = self.0[axis].times(factor));
        self
    }

    #[inline(always)]
    pub(super) fn along(&self, way: [f64; D]) -> S {
        S::from_fn(|i| dot(State::from_fn(|axis| self.0[axis].component(i)), way))
    }

    /// Adds what each facet of a cell meets as it moves, if the factor is the time that it does so.
    #[inline(always)]
    pub(super) fn follow(&self, grid: &Grid<D>, cell: usize, shifts: &mut Simplex<S, D>) {
        let velocities = grid.corner_velocities(cell);
        let sum = velocities.fold(Arithmetic::plus);
        for k in 0..D + 1 {
            shifts[k] = shifts[k].plus(self.along(sum.minus(velocities[k]).times(1.0 / D as f64)));
        }
    }
}

impl<S: State, const D: usize> Space<S, D> {
    /// That of the cell's phase, and more for the velocity of a slow fluid. Around a bubble that grows or shrinks,
    /// that is fastest on the interface. Held to its range it would be of first order along the axes, and the bubble
    /// would turn square.
    fn range_at_interface(
        &self,
        ranges: &Ranges<S>,
        states: &[f64],
        cell: usize,
        around: Bounds<S>,
    ) -> Bounds<S> {
        /// In widths of the range.
        const MARGIN: f64 = 0.25;
        /// Shocks would overshoot. So there is none from this Mach number on, or if the cells `around` span this share of the range.
        const FAST: f64 = 0.15;
        const STEEP: f64 = 0.6;
        let (phase, range) = (self.grid.phase(cell), ranges.of(self.grid.phase(cell)));
        let Some([_, sound_speed]) = self.problem.equation.acoustics(S::read(states, cell), phase)
        else {
            return range;
        };
        let [all, near] = [range, around].map(|bounds| {
            (1..=D).map(|i| bounds.high.minus(bounds.low).component(i)).fold(0.0, f64::max)
        });
        let nearness = (all / (FAST * sound_speed)).max(near / (STEEP * all));
        let margin = MARGIN * all * (4.0 - 4.0 * nearness).clamp(0.0, 1.0);
        range.padded(S::from_fn(|i| if (1..=D).contains(&i) { margin } else { 0.0 }))
    }

    /// Finds the shifts of the sloped cells, each on its own, for the present paths of the interface.
    pub(crate) fn reconstruct(
        &self,
        out: &mut Reconstruction<S, D>,
        states: &[f64],
        time: f64,
        dt: f64,
    ) -> Result<(), Error> {
        self.problem.equation.find_primitives(out, &self.grid, states);
        self.share_ranges(&mut out.ranges)?;
        let rows = &out.rows[..];
        let primitive = move |cell: usize| S::read(&rows[cell * Reconstruction::<S, D>::ROW..], 0);
        let (stencils, roles) = ((&self.grid, &self.weights), self.activity.roles());
        if self.terms.has_gravity {
            out.nodes.find(stencils, roles, |cell, node| {
                primitive(cell).plus(self.hydrostatic_to_node(primitive(cell), cell, node))
            });
        } else {
            out.nodes.find(stencils, roles, move |cell, _| primitive(cell));
        }
        out.nodes.widen_at_interface(&self.grid, |cell, around| {
            self.range_at_interface(&out.ranges, states, cell, around)
        });
        self.problem.equation.predict(out, self, time, dt);
        self.predict_sources(out, states, self.activity.cells(), [time, dt]);
        Ok(())
    }
}
