//! How a case is to be run.

use ipmm::Integrator;
use ipmm::mesh::Settings;
use serde::{Deserialize, Serialize};

/// The methods, by their names in case files and flags.
pub const METHODS: &[(&str, Method)] = &[("accurate", Method::Accurate), ("paper", Method::Paper)];

/// A set of numerical choices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// High-order, automatic time steps; curved, adaptive, volume-preserving remeshing.
    #[default]
    Accurate,
    /// The paper's: forward Euler with its time step, its thresholds, flat midpoints.
    Paper,
}

impl Method {
    /// Its choices for the mesh.
    pub fn settings(self) -> Settings {
        match self {
            Self::Accurate => Settings::accurate(),
            Self::Paper => Settings::paper(),
        }
    }

    /// Its integrator for a prescribed velocity.
    pub fn integrator(self) -> Integrator {
        match self {
            Self::Accurate => Integrator::RungeKutta4,
            Self::Paper => Integrator::ForwardEuler,
        }
    }
}

/// Changes to a scenario. The default is a quick, coarse run with the accurate method.
///
/// It may gain fields, so store it only in a format that names them, such as JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// Use the resolution of the published figures.
    pub full: bool,
    /// The numerical choices.
    pub method: Method,
    /// The mean edge length of the background.
    pub h: Option<f64>,
    /// The initial edge length of the interface.
    pub interface_h: Option<f64>,
    /// A fixed time step.
    pub dt: Option<f64>,
    /// Solve on a fixed mesh, without an interface.
    pub untracked: bool,
}
