//! The memory of a whole `ipmm run`, output included.

use super::table::{Table, Target, number};
use super::timer::{Figures, Timers};
use crate::Result;
use std::process::Stdio;
use std::time::Duration;

pub(super) fn run(timers: &Timers) -> Result<String> {
    if !cfg!(target_os = "linux") {
        return Ok("Memory is measured on Linux only.\n".into());
    }

    let out = timers.file("memory");
    let mut command = timers.program("ipmm");
    command.args(["run", "vortex3d", "--full", "--frames", "5", "--overwrite", "--out"]).arg(&out);
    let mut child = command.stdout(Stdio::null()).spawn()?;
    let (mut peak, mut resident) = (None, Vec::new());
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        peak = bytes(child.id(), "VmHWM:").or(peak);
        resident.extend(bytes(child.id(), "VmRSS:"));
        std::thread::sleep(Duration::from_millis(10));
    };
    if !status.success() {
        return Err(format!("{command:?} failed: {status}").into());
    }
    let summary = Figures(serde_json::from_slice(&std::fs::read(out.join("summary.json"))?)?);
    std::fs::remove_dir_all(out)?;

    let peak = peak.filter(|_| resident.len() >= 10).ok_or("the run's memory could not be read")?;
    let per_cell = peak / summary.get("cells_mean");
    // The interface is largest half way, so any later growth is creep.
    let tenth = resident.len() / 10;
    let mut median = |part: usize| {
        *resident[part * tenth..][..tenth].select_nth_unstable_by(tenth / 2, f64::total_cmp).1
    };
    let creep = median(9) / median(5);
    let mut table = Table::new(&["`ipmm run vortex3d --full --frames 5`", "value", "target"]);
    table.push([
        "peak, bytes a cell".into(),
        number(per_cell),
        Target::AtMost(150.0).judge(per_cell),
    ]);
    let name = "resident in the last tenth of the run, over the sixth".into();
    table.push([name, number(creep), Target::AtMost(1.02).judge(creep)]);
    Ok(table.to_string())
}

fn bytes(process: u32, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(field))?;
    line.trim_end_matches("kB").trim().parse().ok().map(|kilobytes: f64| kilobytes * 1024.0)
}
