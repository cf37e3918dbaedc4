//! Euler's equations in 3D on several MPI ranks of this machine.

use std::process::Command;

use super::cases::{command, seconds_of_steps, sphere_without_quiet_cells, summary};
use super::memory::peak_of;
use super::table::{Table, Target, number};
use super::timer::{Figures, Timers, medians};
use crate::{Result, build};

/// Shared memory and the loopback device only.
const LOCAL: &str =
    "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --oversubscribe";
const FLAGS: &str = "--h 0.103 --interface-h 0.103 --until 0.2 --threads 1";

pub(super) fn run(timers: &Timers) -> Result<String> {
    if Command::new("mpirun").arg("--version").output().is_err() {
        println!("This part needs `apt-get install openmpi-bin libopenmpi-dev libclang-dev`.");
        return Ok(String::new());
    }
    // With the other targets, whose dependencies' features would otherwise differ and force a second build.
    let ipmm =
        build(&["--bins", "--bench", "kernel", "--features", "ipmm-cli/mpi"])?.join("release/ipmm");
    let file = sphere_without_quiet_cells(timers)?;
    let run = |count: usize| -> Result<(Figures, f64)> {
        let mut mpirun = Command::new("mpirun");
        // Containers have no other user.
        mpirun.envs(
            ["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"].map(|name| (name, "1")),
        );
        mpirun.args(LOCAL.split(' ')).args(["-n", &count.to_string()]).arg(&ipmm);
        let peak = peak_of(&mut command(timers, mpirun, &file, FLAGS))?;
        Ok((summary(timers)?, peak))
    };
    let step = |run: &Figures| 1e3 * seconds_of_steps(run) / run.get("steps");
    let [one, two, speed_up, mesh, peak] = medians(9, || {
        let ((one, peak), (two, _)) = (run(1)?, run(2)?);
        Ok([
            step(&one),
            step(&two),
            step(&one) / step(&two),
            1e3 * one.get("seconds/mesh") / one.get("steps"),
            peak,
        ])
    })?;
    let (eight, eighth) = run(8)?;
    let cells = eight.get("cells_mean");
    let mut table = Table::new(&[
        &format!("Euler's equations on {} tetrahedra", number(cells)),
        "value",
        "target",
    ]);
    let each_step = |key: &str| eight.get(&format!("messages/{key}")) / eight.get("steps");
    for (name, value, target) in [
        ("ms a step, one rank", one, None),
        ("of that for the mesh and the transfer", mesh, None),
        ("ms a step, two ranks", two, None),
        ("two ranks, times faster", speed_up, Some(Target::AtLeast(1.7))),
        ("peak memory of one rank, bytes a cell", peak / cells, None),
        (
            "the largest of eight ranks, as a share of that",
            eighth / peak,
            Some(Target::AtMost(0.4)),
        ),
        ("collective operations a step", each_step("operations"), None),
        ("MB a step that each of eight ranks gets alike", 1e-6 * each_step("bytes_gathered"), None),
        (
            "MB a step between the first and its neighbours",
            1e-6 * each_step("bytes_exchanged"),
            None,
        ),
    ] {
        table.push([
            name.into(),
            number(value),
            target.map_or(String::new(), |target| target.judge(value)),
        ]);
    }
    Ok(table.to_string())
}
