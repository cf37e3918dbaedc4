//! Format 1 of the record in a checkpoint: JSON text, followed by the mesh. These types are frozen,
//! and share nothing with the live ones but [`Progress`], which has versions of its own.

use ipmm::Progress;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    pub(super) name: String,
    pub(super) source: Source,
    pub(super) dimension: usize,
    pub(super) options: Options,
    pub(super) plan: Plan,
    pub(super) frames_written: usize,
    pub(super) progress: Progress,
    pub(super) seconds: Seconds,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Source {
    Scenario(String),
    CaseFile { path: String, text: String },
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Options {
    pub(super) full: bool,
    pub(super) method: Method,
    pub(super) h: Option<f64>,
    pub(super) interface_h: Option<f64>,
    pub(super) dt: Option<f64>,
    pub(super) untracked: bool,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Method {
    #[default]
    Accurate,
    Paper,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Plan {
    pub(super) until: f64,
    pub(super) frame_times: Vec<f64>,
    pub(super) frame_spacing: Option<f64>,
    pub(super) pictures: bool,
    pub(super) field: Option<String>,
    pub(super) export: Vec<Export>,
    pub(super) checkpoint_every: f64,
    pub(super) check: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Export {
    Msh,
    Stl,
    Obj,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Seconds {
    pub(super) setup: f64,
    pub(super) output: f64,
    pub(super) check: f64,
    pub(super) total: f64,
}
