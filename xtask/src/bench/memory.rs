//! The memory of a whole `ipmm run`, output included.

use super::table::{Table, Target, number};
use super::timer::{Figures, Timers};
use crate::Result;
use std::process::{Command, Stdio};
use std::time::Duration;

pub(super) fn run(timers: &Timers) -> Result<String> {
    if !cfg!(target_os = "linux") {
        return Ok("Memory is measured on Linux only.\n".into());
    }

    let out = timers.file("memory");
    // Frames of an earlier run would be taken for this one's.
    if out.exists() {
        std::fs::remove_dir_all(&out)?;
    }
    let mut command = timers.program("ipmm");
    command.args(["run", "vortex3d", "--full", "--frames", "5", "--out"]).arg(&out);
    let mut child = command.stdout(Stdio::null()).spawn()?;
    // By the number of frames written: set-up, four quarters of the steps, and the final output.
    let (mut peak, mut resident) = (None, <[Vec<f64>; 6]>::default());
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        peak = bytes(child.id(), "VmHWM:").or(peak);
        let frames = (0..5).filter(|frame| out.join(format!("bulk_{frame:04}.vtu")).exists());
        resident[frames.count()].extend(bytes(child.id(), "VmRSS:"));
        std::thread::sleep(Duration::from_millis(10));
    };
    if !status.success() {
        return Err(format!("{command:?} failed: {status}").into());
    }
    let summary = Figures(serde_json::from_slice(&std::fs::read(out.join("summary.json"))?)?);
    std::fs::remove_dir_all(out)?;

    let peak = peak
        .filter(|_| resident[1..5].iter().all(|samples| !samples.is_empty()))
        .ok_or("the run's memory could not be read")?;
    let per_cell = peak / summary.get("cells_mean");
    // The interface is largest half way, so any later growth is creep.
    let mut median = |quarter: usize| {
        let middle = resident[quarter].len() / 2;
        *resident[quarter].select_nth_unstable_by(middle, f64::total_cmp).1
    };
    let creep = median(4) / median(3);
    let mut table = Table::new(&["`ipmm run vortex3d --full --frames 5`", "value", "target"]);
    table.push([
        "peak, bytes a cell".into(),
        number(per_cell),
        Target::AtMost(150.0).judge(per_cell),
    ]);
    let name = "resident during the last quarter of the steps, over the third".into();
    table.push([name, number(creep), Target::AtMost(1.02).judge(creep)]);
    Ok(table.to_string())
}

/// Runs a command, and gives the most bytes that it or one of its children has held: NaN but on Linux.
pub(super) fn peak_of(command: &mut Command) -> Result<f64> {
    let (mut child, mut peak) = (command.spawn()?, f64::NAN);
    loop {
        match child.try_wait()? {
            Some(status) if status.success() => return Ok(peak),
            Some(status) => return Err(format!("{command:?} failed: {status}").into()),
            None => {}
        }
        let children = std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", child.id()))
            .unwrap_or_default();
        let processes = children.split_whitespace().flat_map(str::parse).chain([child.id()]);
        peak = processes.filter_map(|process| bytes(process, "VmHWM:")).fold(peak, f64::max);
        std::thread::sleep(Duration::from_millis(50));
    }
}

fn bytes(process: u32, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(field))?;
    line.trim_end_matches("kB").trim().parse().ok().map(|kilobytes: f64| kilobytes * 1024.0)
}
