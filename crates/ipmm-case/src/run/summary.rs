//! The figures of a run, as `summary.json` and for the terminal.

use std::collections::BTreeMap;
use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use ipmm::Defect;
use ipmm::mesh::{Event, MovingMesh, Quality};
use ipmm_geometry::Brief;
use ipmm_ranks::Traffic;
use serde_json::{Value, json};

use super::record::Record;
use crate::Error;

/// The figures of a finished run. It displays as a few lines for the terminal.
#[derive(Clone, Debug)]
pub struct Summary {
    folder: PathBuf,
    json: Value,
    /// The scenario's own.
    figures: Vec<(&'static str, f64)>,
}

impl Summary {
    pub(super) fn new<const D: usize>(
        folder: &Path,
        record: &Record,
        mesh: &MovingMesh<D>,
        (figures, defect): (Vec<(&'static str, f64)>, Option<Defect>),
        (status, error): (&str, Option<&Error>),
        (ranks, traffic): (usize, Traffic),
    ) -> Self {
        let Record { progress, seconds, .. } = record;
        let (cells, volume) = (mesh.cell_count(), mesh.interface().volume());
        let event = |Event { kind, time, place, before, after, phases, content, .. }: &Event| {
            let mut event = json!({ "kind": kind.name(), "time": time, "place": place, "before": before, "after": after });
            if !phases.is_empty() {
                event["phases"] = json!(phases);
            }
            if !content.is_empty() {
                event["content"] = json!(content);
            }
            event
        };
        let mut json = json!({
            "format": 1,
            "version": env!("CARGO_PKG_VERSION"),
            "name": record.name,
            "status": status,
            "dimension": D,
            "options": record.options,
            "threads": ipmm::threads::count(),
            "ranks": ranks,
            "time": progress.time,
            "steps": progress.steps,
            "retried_steps": progress.retried_steps,
            "linear_iterations": progress.linear_iterations,
            "frames": record.frames_written,
            "cells_final": cells,
            "cells_mean": if progress.steps == 0 { cells as f64 } else { progress.cell_steps as f64 / progress.steps as f64 },
            "vertex_steps": progress.vertex_steps,
            "interface_vertices_final": mesh.interface().points().len(),
            "interface_vertices_max": progress.interface_vertices_max,
            "interface_measure_final": mesh.interface().measure(),
            "interface_measure_max": progress.interface_measure_max,
            "volume_initial": progress.volume_initial,
            "volume_final": volume,
            "bodies_final": mesh.interface().body_count(),
            "events": mesh.events().iter().map(event).collect::<Value>(),
            "seconds": {
                "setup": seconds.setup,
                "velocity": progress.seconds.velocity,
                "mesh": progress.seconds.mesh,
                "solver": progress.seconds.solver,
                "check": seconds.check,
                "output": seconds.output,
                "total": seconds.total,
            },
        });
        if let Some(Quality { least_angle, exempt_cells, missed_cells, .. }) = mesh.quality() {
            json["quality"] = json!({ "least_angle": least_angle, "exempt_cells": exempt_cells, "missed_cells": missed_cells });
        }
        if let Some(Defect { quantity, phase, share, time, place, .. }) = defect {
            json["defect"] = json!({ "quantity": quantity, "phase": phase, "share": share, "time": time, "place": place });
        }
        if ranks > 1 {
            let Traffic { operations, gathered, exchanged, seconds } = traffic;
            json["messages"] = json!({ "operations": operations, "bytes_gathered": gathered, "bytes_exchanged": exchanged, "seconds": seconds });
        }
        for &(name, value) in &figures {
            json[name] = value.into();
        }
        if let Some(error) = error {
            json["error"] = error.to_string().into();
        }
        Self { folder: folder.into(), json, figures }
    }

    /// What the other ranks have: only where the results are.
    pub(super) fn of_first_rank(folder: &Path) -> Self {
        Self { folder: folder.into(), json: Value::Null, figures: Vec::new() }
    }

    pub(super) fn write(&self) -> Result<(), ipmm_io::Error> {
        ipmm_io::write_atomically(self.folder.join(super::folder::SUMMARY), |out| {
            writeln!(out, "{:#}", self.json)
        })
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number =
            |pointer| self.json.pointer(pointer).and_then(Value::as_f64).unwrap_or(f64::NAN);
        let [time, steps, seconds] = ["/time", "/steps", "/seconds/total"].map(number);
        let [cells, vertices] = ["/cells_mean", "/interface_vertices_max"].map(number);
        writeln!(f, "t = {} after {steps} steps in {seconds:.2} s", Brief(time))?;
        writeln!(f, "{cells:.0} cells, up to {vertices} interface vertices")?;
        let [iterations, retries] = ["/linear_iterations", "/retried_steps"].map(number);
        if iterations + retries > 0.0 {
            writeln!(f, "{iterations} linear iterations, {retries} retried steps")?;
        }
        if let Some(quantity) = self.json["defect"]["quantity"].as_str() {
            let owner = self.json["defect"]["phase"]
                .as_u64()
                .map_or(String::new(), |phase| format!(" of phase {phase}"));
            writeln!(
                f,
                "largest defect of the books: {:.1e} of the {quantity}{owner}",
                number("/defect/share")
            )?;
        }
        if self.json.get("quality").is_some() {
            let [angle, exempt, missed] =
                ["/quality/least_angle", "/quality/exempt_cells", "/quality/missed_cells"]
                    .map(number);
            writeln!(
                f,
                "least angle {angle:.2}°; below min_angle at one time: {exempt} exempt cells, {missed} others"
            )?;
        }
        let mut counts = BTreeMap::<_, usize>::new();
        for event in self.json["events"].as_array().into_iter().flatten() {
            *counts.entry(event["kind"].as_str().unwrap_or_default()).or_default() += 1;
        }
        if !counts.is_empty() {
            let counts: Vec<_> =
                counts.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
            writeln!(
                f,
                "events: {}; bodies at the end: {}",
                counts.join(", "),
                number("/bodies_final")
            )?;
        }
        let general = ["/volume_initial", "/volume_final", "/interface_measure_max"]
            .map(|key| (&key[1..], number(key)));
        let general = general.iter().filter(|_| vertices > 0.0);
        general
            .chain(&self.figures)
            .try_for_each(|(name, value)| writeln!(f, "  {name:28}{value:>13.6e}"))?;
        write!(f, "results are in {}", self.folder.display())
    }
}
