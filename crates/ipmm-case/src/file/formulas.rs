//! Formulas as functions of position and time.

use ipmm::SurfacePoint;
use ipmm::fv::State;
use ipmm::prebuilt::VelocityField;
use ipmm_io::{Formula, Program};

use super::document::Entry;
use crate::error::Result;

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
const NORMAL: [&str; 3] = ["nx", "ny", "nz"];
const CURVATURE: [&str; 2] = ["curvature", "kappa"];

pub(super) fn is_variable(name: &str) -> bool {
    [&AXES[..], &NORMAL, &CURVATURE, &["t"]].concat().contains(&name)
}

fn in_place_and_time<const D: usize>(entry: &Entry) -> Result<Formula> {
    entry.formula(&[&AXES[..D], &["t"]].concat())
}

fn place_and_time<const D: usize>(position: [f64; D], time: f64) -> [f64; 4] {
    let mut values = [time; 4];
    values[..D].copy_from_slice(&position);
    values
}

#[derive(Clone)]
pub(super) struct Velocity<const D: usize>(Program);

impl<const D: usize> Velocity<D> {
    pub(super) fn read(entry: &Entry) -> Result<Self> {
        Ok(Self(Program::of(&entry.vector::<_, D>(in_place_and_time::<D>)?)))
    }

    pub(super) fn boxed(self) -> ipmm::prebuilt::Velocity<D> {
        Box::new(move |position, time| self.at(position, time))
    }
}

impl<const D: usize> VelocityField<D> for Velocity<D> {
    fn is_steady(&self) -> bool {
        !self.0.uses(D)
    }

    fn at(&self, position: [f64; D], time: f64) -> [f64; D] {
        let mut velocity = [0.0; D];
        self.0.eval(&place_and_time(position, time), &mut velocity);
        velocity
    }

    fn at_many(&self, positions: &[[f64; D]], time: f64, velocities: &mut [[f64; D]]) {
        self.0.eval_many(positions.as_flattened(), D, &[time; 4], velocities.as_flattened_mut());
    }
}

/// A formula in position, normal, curvature and time.
pub(super) struct NormalSpeed<const D: usize>(Formula);

impl<const D: usize> NormalSpeed<D> {
    pub(super) fn read(entry: &Entry) -> Result<Self> {
        // Files from before there was this variable may have a constant of its name.
        let mean = Some("mean_curvature").filter(|name| !entry.has_constant(name));
        entry
            .formula(&[&AXES[..D], &NORMAL[..D], &CURVATURE, &["t"], mean.as_slice()].concat())
            .map(Self)
    }

    pub(super) fn at(&self, point: &SurfacePoint<D>, time: f64) -> f64 {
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
pub(super) struct StateFormulas<const D: usize>(Vec<Formula>);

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
        S::from_fn(|component| self.0[component].eval(&place_and_time(position, time)))
    }
}
