//! Letting sound out of the domain, by the first condition of Bayliss and Turkel (1980).
//!
//! A wave that spreads from a centre has `ρ ∂u/∂t = cos θ (∂p/∂t / c + p' / r)` along the boundary's normal, however
//! slow it is. Here `p'` is the pressure less that far away, and it counts half in the plane. The boundary's flux
//! has let a wave in that knows nothing of this, so each cell there gets as much more of it as makes that true.

use ipmm_geometry::{NormalEquations, direction, dot, length, mean};

use super::Space;
use super::balance::{Gains, Stage};
use super::kernels::is_good;
use crate::grid::FacetShape;
use crate::state::{Arithmetic, State};
use crate::{Boundary, Error, Face};

/// Keeps the centre of a flat interface within ten times its size.
const RIDGE: f64 = 1e-2;

impl<S: State, const D: usize> Space<S, D> {
    pub(crate) fn let_sound_out(
        &self,
        out: &mut [f64],
        stage: Stage<S, D>,
        gains: &mut Gains<S>,
    ) -> Result<(), Error> {
        if !self.on_any_rank(!self.far_entries.is_empty())? {
            return Ok(());
        }
        let centre = self.centre_of_interface(&self.all_facets()?);
        for &entry in &self.far_entries {
            let ((side, facet), tag) =
                (&self.geometry.boundary[entry], self.grid.boundary[entry].1);
            for cell in self.groups.partners(side.cell()) {
                let face =
                    Face { position: self.grid.centroid(cell), tag, ..facet.face(stage.time) };
                let Boundary::FarField(far) = (self.problem.boundary)(&face) else { continue };
                let way = centre.map(|centre| face.position.minus(centre));
                let states = [S::read(stage.traces.averages, cell), S::read(out, cell), far];
                if let Some(state) =
                    self.with_incoming_wave(states, cell, face.normal, way, stage.dt)
                {
                    gains.push((cell, state.minus(states[1]).times(self.final_volume(cell))));
                    state.write(out, cell);
                }
            }
        }
        Ok(())
    }

    /// From the states before and after the step and far away, and the way from the centre.
    fn with_incoming_wave(
        &self,
        states: [S; 3],
        cell: usize,
        normal: [f64; D],
        way: Option<[f64; D]>,
        dt: f64,
    ) -> Option<S> {
        let (equation, phase) = (&self.problem.equation, self.grid.phase(cell));
        let [before, after, far] = states.map(|state| equation.acoustics(state, phase));
        let ([before, sound_speed], [after, _], [far, _]) = (before?, after?, far?);
        let [old, new] = [states[0], states[1]].map(|state| equation.to_primitive(state, phase));
        let density = old.component(0);
        let cosine = way.map_or(1.0, |way| dot(direction(way), normal).max(0.0));
        let spreading = if D == 2 && !self.grid.is_axisymmetric() { 0.5 } else { 1.0 };
        let decay = way.map_or(0.0, |way| (spreading * sound_speed * dt / length(way)).min(1.0));
        let push = density
            * sound_speed
            * dot(State::from_fn(|k| new.minus(old).component(k + 1)), normal);
        let misfit = push - cosine * (after - before + decay * (0.5 * (before + after) - far));
        let pressure = misfit / (1.0 + cosine * (1.0 + 0.5 * decay));
        let wave = S::from_fn(|i| match i {
            0 => pressure / (sound_speed * sound_speed),
            _ => normal
                .get(i - 1)
                .map_or(pressure, |along| -pressure / (density * sound_speed) * along),
        });
        Some(equation.to_conserved(new.plus(wave), phase))
            .filter(|&state| is_good(&**equation, state, phase))
    }

    /// The point that its normals pass closest to, which is right for a part of a sphere too.
    fn centre_of_interface(&self, corners: &[[[f64; D]; D]]) -> Option<[f64; D]> {
        let shapes: Vec<_> = corners.iter().map(|&corners| FacetShape::new(corners)).collect();
        let facets = || corners.iter().map(mean).zip(&shapes);
        let area =
            Some(shapes.iter().map(|shape| shape.area).sum::<f64>()).filter(|&area| area > 0.0)?;
        let middle =
            facets().fold([0.0; D], |sum, (place, shape)| sum.plus_times(place, shape.area / area));
        let (mut across, mut pull) = (NormalEquations::default(), [0.0; D]);
        for (place, shape) in facets() {
            across.add(shape.normal, -shape.area / area);
            pull = pull.plus_times(
                shape.normal,
                -shape.area / area * dot(shape.normal, place.minus(middle)),
            );
        }
        let centre = middle.plus(across.solve(1.0 + RIDGE, pull));
        Some(State::from_fn(
            |k| if k == 1 && self.grid.is_axisymmetric() { 0.0 } else { centre[k] },
        ))
    }
}
