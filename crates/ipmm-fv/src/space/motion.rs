//! From the interface law's answers to the vertices' velocities and the facets' fluxes.

use ipmm_geometry::{NormalEquations, direction, distance, dot, length, mean};

use super::Space;
use super::balance::{Stage, Traces};
use crate::grid::{FacetShape, InterfaceFacet, Zone};
use crate::state::{Arithmetic, State};
use crate::{Error, Face, Jump, parallel};

/// How firmly the fit holds a vertex to its guide along the interface, where the facets' speeds say
/// little. Differences between those speeds are amplified by at most `1 / (2 √GUIDANCE)`.
const GUIDANCE: f64 = 0.05;
/// Keeps the fit regular at a fold. It slows only the correction to the guide, by this share.
const RIDGE: f64 = 1e-3;
/// Each round of the midpoint rule gains a factor of the step times the velocity's gradient.
const MIDPOINT_ROUNDS: usize = 12;

/// Sums over a point's facets, by area.
#[derive(Clone, Copy)]
struct VelocityFit<const D: usize> {
    normals: NormalEquations<D>,
    /// Each facet's speed times its normal.
    speeds: [f64; D],
    normal: [f64; D],
    guide: [f64; D],
}

impl<S: State, const D: usize> Space<S, D> {
    pub(crate) fn interface_positions(&self) -> Vec<[f64; D]> {
        self.grid
            .interface
            .vertices
            .iter()
            .map(|&vertex| self.grid.positions[vertex as usize])
            .collect()
    }

    /// Each facet's shape and each point's curvature.
    pub(crate) fn measure_interface(
        &self,
        positions: &[[f64; D]],
        time: f64,
    ) -> (Vec<FacetShape<D>>, Vec<f64>) {
        let angle = |face: &Face<D>| {
            self.problem.contact_angle(&Face { time, ..*face }).unwrap_or(f64::NAN)
        };
        self.grid.interface.measure(positions, &angle, self.grid.is_axisymmetric())
    }

    /// Whether the interface moves whatever the solution does.
    pub(crate) fn is_motion_known(&self, positions: &[[f64; D]], time: f64) -> bool {
        let known = |&position| self.problem.law.known_velocity(position, time);
        positions.first().is_none_or(|position| known(position).is_some())
    }

    /// Whether a known velocity that nothing crosses would curve a flat facet.
    pub(crate) fn bends_facets(&self, time: f64) -> bool {
        /// Of the velocities' differences across the facet, and for rounding of the velocity itself.
        const STRAIGHT: [f64; 2] = [1e-4, 1e-12];
        let (law, positions) = (&self.problem.law, self.interface_positions());
        let velocity = |position| law.known_velocity(position, time).unwrap_or([0.0; D]);
        let is_bent = |facet: &InterfaceFacet<D>| {
            let corners = facet.gather(&positions);
            let (velocities, at_centroid) = (corners.map(velocity), velocity(mean(&corners)));
            let spread: f64 = velocities.iter().map(|&own| distance(own, at_centroid)).sum();
            distance(mean(&velocities), at_centroid)
                > STRAIGHT[0] * spread + STRAIGHT[1] * length(at_centroid)
        };
        let mut facets = self.grid.interface.facets.iter();
        !law.has_fluxes()
            && facets.any(|facet| self.grid.counts(facet.inner.cell()) && is_bent(facet))
    }

    /// The velocities of the interface's points at `time`; if they are known, their means over `dt`.
    pub(crate) fn interface_velocities(
        &self,
        positions: &[[f64; D]],
        traces: Traces<S, D>,
        time: f64,
        dt: f64,
    ) -> Result<Vec<[f64; D]>, Error> {
        let mut velocities = if self.is_motion_known(positions, time) {
            parallel::map(positions.len(), |point| {
                self.midpoint_velocity(positions[point], time, dt)
            })
        } else {
            self.fitted_velocities(positions, traces, time)
        };
        self.grid.interface.slide_contacts(positions, &mut velocities);
        match self.grid.own_points().find(|&(point, _)| !velocities[point].all_finite()) {
            Some((point, _)) => {
                Err(self.find_unsolvable(positions, traces, time).unwrap_or(Error::NotFinite {
                    what: "interface velocity",
                    place: positions[point].to_vec(),
                }))
            }
            None => self.share_velocities(&mut velocities).map(|()| velocities),
        }
    }

    fn find_unsolvable(
        &self,
        positions: &[[f64; D]],
        traces: Traces<S, D>,
        time: f64,
    ) -> Option<Error> {
        let bad_angle = std::cell::Cell::new(None);
        let angle = |face: &Face<D>| {
            let angle = self.problem.contact_angle(&Face { time, ..*face });
            angle.map_err(|error| bad_angle.set(Some(error))).unwrap_or(f64::NAN)
        };
        let (shapes, curvatures) =
            self.grid.interface.measure(positions, &angle, self.grid.is_axisymmetric());
        if let Some(error) = bad_angle.take() {
            return Some(error);
        }
        let facets = self.grid.interface.facets.iter().zip(shapes);
        facets.filter(|(facet, _)| self.grid.counts(facet.inner.cell())).find_map(
            |(facet, shape)| {
                let face = Face::new(mean(&facet.gather(positions)), shape.normal);
                let mut jumps = facet
                    .gather(&curvatures)
                    .into_iter()
                    .map(|curvature| self.jump(facet, traces, face, curvature));
                jumps
                    .any(|jump| !self.problem.law.has_solution(&jump))
                    .then(|| Error::NoSolution { place: face.position.to_vec() })
            },
        )
    }

    /// The implicit midpoint rule. The fluxes are taken halfway too, so a cell that moves with a
    /// linear flow keeps exactly what it holds.
    fn midpoint_velocity(&self, start: [f64; D], time: f64, dt: f64) -> [f64; D] {
        let (mut halfway, mut velocity) = (start, [0.0; D]);
        for _ in 0..MIDPOINT_ROUNDS {
            let known = self.problem.law.known_velocity(halfway, time + 0.5 * dt);
            velocity = known.unwrap_or([f64::NAN; D]);
            if std::mem::replace(&mut halfway, start.plus_times(velocity, 0.5 * dt)) == halfway {
                break;
            }
        }
        velocity
    }

    /// For each point the velocity `v` with the least `Σ area ((v·n - speed)² + GUIDANCE |slip|²)`
    /// over its facets. The slip is the tangential part of `v` less the mean of the law's answers.
    fn fitted_velocities(
        &self,
        positions: &[[f64; D]],
        traces: Traces<S, D>,
        time: f64,
    ) -> Vec<[f64; D]> {
        let facets = &self.grid.interface.facets;
        let (shapes, curvatures) = self.measure_interface(positions, time);
        let answers = parallel::map(facets.len(), |f| {
            let flat = self.jump(&facets[f], traces, Face::new([0.0; D], shapes[f].normal), 0.0);
            facets[f].points.map(|point| {
                let face = Face { time, ..Face::new(positions[point as usize], shapes[f].normal) };
                let jump = Jump { face, curvature: curvatures[point as usize], ..flat };
                self.problem.law.velocity(&jump)
            })
        });
        let empty = VelocityFit {
            normals: NormalEquations::default(),
            speeds: [0.0; D],
            normal: [0.0; D],
            guide: [0.0; D],
        };
        let mut fits = vec![empty; positions.len()];
        for ((facet, shape), answers) in facets.iter().zip(&shapes).zip(answers) {
            for (point, answer) in facet.points.into_iter().zip(answers) {
                let VelocityFit { normals, speeds, normal, guide } = &mut fits[point as usize];
                normals.add(shape.normal, shape.area);
                *speeds = speeds.plus_times(shape.normal, shape.area * dot(answer, shape.normal));
                *normal = normal.plus_times(shape.normal, shape.area);
                *guide = guide.plus_times(answer, shape.area);
            }
        }
        let solve = |VelocityFit { mut normals, speeds, normal, guide }: VelocityFit<D>| {
            let area = normals.trace();
            let guide = guide.times(1.0 / area);
            let misfit = speeds.minus(normals.times(guide));
            normals.add(direction(normal), -GUIDANCE * area);
            guide.plus(normals.solve((GUIDANCE + RIDGE) * area, misfit))
        };
        fits.into_iter().map(solve).collect()
    }

    fn jump(
        &self,
        facet: &InterfaceFacet<D>,
        traces: Traces<S, D>,
        face: Face<D>,
        curvature: f64,
    ) -> Jump<S, D> {
        let inner = facet.inner;
        let outer = self.grid.mirror(inner);
        let (inner_phase, outer_phase) =
            (self.grid.phase(inner.cell()), self.grid.phase(outer.cell()));
        Jump {
            face,
            inner: self.trace(traces, inner),
            outer: self.trace(traces, outer),
            inner_phase,
            outer_phase,
            curvature,
        }
    }

    /// The longest step that the law allows, and the facet that sets it. Accuracy may ask for no less than `floor`.
    pub(super) fn law_step(
        &self,
        positions: &[[f64; D]],
        traces: Traces<S, D>,
        time: f64,
        floor: f64,
    ) -> (f64, usize) {
        const UNLIMITED: (f64, usize) = (f64::INFINITY, 0);
        if self.is_motion_known(positions, time) {
            return UNLIMITED;
        }
        let (shapes, curvatures) = self.measure_interface(positions, time);
        let steps = parallel::map(shapes.len(), |f| {
            let facet = &self.grid.interface.facets[f];
            if self.grid.zone(facet.inner.cell()) != Zone::Own {
                return f64::INFINITY;
            }
            let face = Face { time, ..Face::new(mean(&facet.gather(positions)), shapes[f].normal) };
            let jump = self.jump(facet, traces, face, facet.mean(&curvatures));
            let [stable, accurate] = self.problem.law.steps(&jump, shapes[f].width());
            stable.min(accurate.max(floor))
        });
        steps
            .into_iter()
            .zip(0..)
            .fold(UNLIMITED, |least, step| if step.0 < least.0 { step } else { least })
    }

    /// Sets the interface in motion and measures the band.
    pub(super) fn sweep(&mut self, velocities: &[[f64; D]], dt: f64) {
        for (&vertex, &velocity) in self.grid.interface.vertices.iter().zip(velocities) {
            self.grid.velocities[vertex as usize] = velocity;
        }
        self.interior.measure(
            &*self.problem.equation,
            &mut self.geometry,
            &self.grid,
            &self.grid.band,
            dt,
        );
        self.geometry.measure_boundary(&self.grid, dt);
    }

    /// The first facet whose law has given up.
    pub(crate) fn find_missing_flux(&self, stage: Stage<S, D>) -> Option<Error> {
        let mut facets =
            self.grid.interface.facets.iter().filter(|facet| {
                self.problem.law.has_fluxes() && self.grid.counts(facet.inner.cell())
            });
        let facet =
            facets.find(|facet| !self.interface_fluxes(facet, stage).iter().all(S::all_finite))?;
        Some(Error::NoSolution { place: self.grid.swept_facet(facet.inner, 0.0).centroid.to_vec() })
    }

    /// What leaves a facet's inner cell and what enters its outer one per time.
    pub(super) fn interface_fluxes(&self, facet: &InterfaceFacet<D>, stage: Stage<S, D>) -> [S; 2] {
        let swept = self.grid.weighted_facet(facet.inner, stage.dt);
        let jump =
            self.jump(facet, stage.traces, swept.face(stage.time), facet.mean(stage.curvatures));
        self.problem.law.fluxes(&jump).map(|flux| flux.times(swept.area))
    }
}
