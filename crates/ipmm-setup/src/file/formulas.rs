//! Formulas as functions of position and time.

use ipmm::SurfacePoint;
use ipmm::fv::{Phase, State};
use ipmm::prebuilt::{InBatches, Source, SpeedField};
use ipmm_geometry::VelocityField;

use super::Function;
use super::document::Entry;
use super::watch::{Watched, WatchedProgram};
use crate::error::Result;

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
pub(super) const NORMAL: [&str; 3] = ["nx", "ny", "nz"];
const CURVATURE: [&str; 2] = ["curvature", "kappa"];

pub(super) fn is_variable(name: &str) -> bool {
    [&AXES[..], &NORMAL, &CURVATURE, &["t"]].concat().contains(&name)
}

pub(super) fn in_place_and_time<const D: usize>(entry: &Entry) -> Result<Watched> {
    entry.watched(&[&AXES[..D], &["t"]].concat())
}

pub(super) fn place_and_time<const D: usize>(position: [f64; D], time: f64) -> [f64; 4] {
    let mut values = [time; 4];
    values[..D].copy_from_slice(&position);
    values
}

#[derive(Clone)]
pub(super) enum Velocity<const D: usize> {
    Formulas(WatchedProgram),
    Function(Function),
}

impl<const D: usize> Velocity<D> {
    pub(super) fn read(entry: &Entry) -> Result<Self> {
        let formulas = || {
            Ok(Self::Formulas(WatchedProgram::of(&entry.vector::<_, D>(in_place_and_time::<D>)?)))
        };
        entry.function().map_or_else(formulas, |function| Ok(Self::Function(function)))
    }

    pub(super) fn boxed(self) -> ipmm_equations::Velocity<D> {
        Box::new(move |position, time| self.at(position, time))
    }
}

impl<const D: usize> VelocityField<D> for Velocity<D> {
    fn is_steady(&self) -> bool {
        matches!(self, Self::Formulas(program) if !program.uses(D))
    }

    fn at(&self, position: [f64; D], time: f64) -> [f64; D] {
        let mut velocity = [0.0; D];
        match self {
            Self::Formulas(program) => program.eval(&place_and_time(position, time), &mut velocity),
            Self::Function(function) => function(&position, D, time, &mut velocity),
        }
        velocity
    }

    fn at_many(&self, positions: &[[f64; D]], time: f64, velocities: &mut [[f64; D]]) {
        let (positions, velocities) = (positions.as_flattened(), velocities.as_flattened_mut());
        match self {
            Self::Formulas(program) => program.eval_many(positions, D, &[time; 4], velocities),
            Self::Function(_) if positions.is_empty() => {}
            Self::Function(function) => function(positions, D, time, velocities),
        }
    }

    fn batch(&self) -> usize {
        /// A program's function is dear to call, and may hold a lock. Its arrays still fit the cache.
        const FOR_FUNCTION: usize = 16_384;
        if matches!(self, Self::Function(_)) { FOR_FUNCTION } else { 256 }
    }
}

pub(super) fn level_set_of<const D: usize>(
    entry: &Entry,
) -> Result<Box<dyn Fn([f64; D]) -> f64 + Sync>> {
    let Some(function) = entry.function() else {
        let formula = entry.formula(&AXES[..D])?;
        return Ok(Box::new(move |point| formula.eval(&point)));
    };
    Ok(Box::new(move |point| {
        let mut value = [0.0];
        function(&point, D, 0.0, &mut value);
        value[0]
    }))
}

/// A formula or a function.
pub(super) struct NormalSpeed<const D: usize>(Box<dyn SpeedField<D>>);

impl<const D: usize> NormalSpeed<D> {
    pub(super) fn read(entry: &Entry) -> Result<Self> {
        let Some(function) = entry.function() else {
            let formula = SpeedFormula::read(entry)?;
            return Ok(Self(Box::new(move |point: &SurfacePoint<D>, time| {
                formula.at(point, time)
            })));
        };
        Ok(Self(Box::new(InBatches(Box::new(move |points, time, speeds| {
            let row = |at: &SurfacePoint<D>| {
                at.position.into_iter().chain(at.normal).chain([at.curvature, at.mean_curvature])
            };
            function(&points.iter().flat_map(row).collect::<Vec<_>>(), 2 * D + 2, time, speeds);
        })))))
    }
}

impl<const D: usize> SpeedField<D> for NormalSpeed<D> {
    fn source(&self) -> Source<'_, D> {
        self.0.source()
    }
}

/// A formula in position, normal, curvature and time.
struct SpeedFormula<const D: usize>(Watched);

impl<const D: usize> SpeedFormula<D> {
    fn read(entry: &Entry) -> Result<Self> {
        // Files from before there was this variable may have a constant of its name.
        let mean = Some("mean_curvature").filter(|name| !entry.has_constant(name));
        entry
            .watched(&[&AXES[..D], &NORMAL[..D], &CURVATURE, &["t"], mean.as_slice()].concat())
            .map(Self)
    }

    fn at(&self, point: &SurfacePoint<D>, time: f64) -> f64 {
        let mut values = [time; 10];
        values[..D].copy_from_slice(&point.position);
        values[D..2 * D].copy_from_slice(&point.normal);
        values[2 * D..][..CURVATURE.len()].fill(point.curvature);
        values[2 * D + CURVATURE.len() + 1] = point.mean_curvature;
        self.0.eval(&values)
    }
}

/// One formula for each primitive variable.
#[derive(Clone)]
pub(super) struct StateFormulas<const D: usize>(Vec<Watched>);

impl<const D: usize> StateFormulas<D> {
    pub(super) fn read(
        table: &Entry,
        fields: &[(&str, usize)],
        other_keys: &[&str],
    ) -> Result<Self> {
        table.allow(
            &fields
                .iter()
                .map(|field| field.0)
                .chain(other_keys.iter().copied())
                .collect::<Vec<_>>(),
        )?;
        let mut formulas = Vec::new();
        for &(name, width) in fields {
            match (table.require(name)?, width) {
                (entry, 1) => formulas.push(in_place_and_time::<D>(&entry)?),
                (entry, _) => formulas.extend(entry.vector::<_, D>(in_place_and_time::<D>)?),
            }
        }
        Ok(Self(formulas))
    }

    pub(super) fn at<S: State>(&self, position: [f64; D], time: f64) -> S {
        S::from_fn(|component| self.component(component, position, time))
    }

    pub(super) fn component(&self, component: usize, position: [f64; D], time: f64) -> f64 {
        self.0[component].eval(&place_and_time(position, time))
    }
}

/// One formula for each conserved variable, in place, time, phase and the primitive variables.
pub(super) struct SourceFormulas<const D: usize>(WatchedProgram);

impl<const D: usize> SourceFormulas<D> {
    /// A table by the names of the `totals`, of which any may be left out, or a list of all.
    pub(super) fn read(
        entry: &Entry,
        fields: &[(&str, usize)],
        totals: &[(&str, usize)],
    ) -> Result<Self> {
        let mut names: Vec<String> =
            AXES[..D].iter().chain(&["t", "phase"]).map(|&name| name.into()).collect();
        for &(name, width) in fields {
            names.extend(
                (0..width)
                    .map(|k| if width == 1 { name.into() } else { format!("{name}_{}", AXES[k]) }),
            );
        }
        let variables: Vec<_> = names.iter().map(String::as_str).collect();
        let formula = |entry: &Entry| entry.watched(&variables);
        let (mut formulas, width) = (Vec::new(), totals.iter().map(|total| total.1).sum::<usize>());
        if entry.is_table() {
            entry.allow(&totals.iter().map(|total| total.0).collect::<Vec<_>>())?;
            for &(name, width) in totals {
                match (entry.get(name), width) {
                    (None, _) => formulas.extend(vec![entry.watched_zero()?; width]),
                    (Some(entry), 1) => formulas.push(formula(&entry)?),
                    (Some(entry), _) => formulas.extend(entry.vector::<_, D>(formula)?),
                }
            }
        } else {
            formulas = entry.items().iter().map(formula).collect::<Result<_>>()?;
        }
        if formulas.len() != width {
            let cause = format!(
                "expected {width} formulas, one for each conserved variable, found {}",
                formulas.len()
            );
            return Err(entry
                .fail(cause)
                .help(format_args!("or name them, as in {{ {} = … }}", totals[0].0)));
        }
        Ok(Self(WatchedProgram::of(&formulas)))
    }

    pub(super) fn at<S: State>(
        &self,
        primitive: S,
        phase: Phase,
        position: [f64; D],
        time: f64,
    ) -> S {
        let (mut values, mut results) = ([time; 10], [0.0; 5]);
        values[..D].copy_from_slice(&position);
        values[D + 1] = phase.into();
        primitive.write(&mut values[D + 2..], 0);
        self.0.eval(&values, &mut results[..S::WIDTH]);
        S::read(&results, 0)
    }
}
