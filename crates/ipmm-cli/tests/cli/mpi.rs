//! The command under Open MPI's `mpirun`, with all traffic on this machine.

use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use crate::ranks::{
    CAVITY, SHOCKED_SPHERE, assert_identical, failing_in_one_corner, graded_channel,
};
use crate::support::Folder;

const LOCAL: &str =
    "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --oversubscribe --bind-to none";

/// The arguments may use the variables of a shell.
fn mpirun(folder: &Folder, count: usize, arguments: &str) -> Child {
    let mut command = Command::new("mpirun");
    // Containers often have no other user.
    command
        .envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")])
        .env_remove("RAYON_NUM_THREADS");
    command.args(LOCAL.split(' ')).args(["-n", &count.to_string(), "sh", "-c"]);
    command
        .args([&format!("exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_ipmm")])
        .current_dir(folder.path(""));
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("Open MPI is installed")
}

/// Checks the exit code, and that a phrase is said once.
#[track_caller]
fn ends(child: Child, code: i32, phrase: &str) {
    let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
    let said = String::from_utf8([stdout, stderr].concat()).unwrap();
    assert_eq!((status.code(), said.matches(phrase).count()), (Some(code), 1), "{said}");
}

fn alone(case: &str) -> Folder {
    let folder = Folder::new();
    folder.write("case.toml", case);
    folder.succeeds("run case.toml --frames 3 --out 1");
    folder
}

fn check<const D: usize>(case: &str) {
    let folder = alone(case);
    for count in [2, 3, 8] {
        ends(
            mpirun(&folder, count, &format!("run case.toml --frames 3 --out {count}")),
            0,
            "results are in",
        );
        assert_identical::<D>(&folder, ["1", &count.to_string()]);
        let (summary, cores) = (
            folder.summary(&count.to_string()),
            std::thread::available_parallelism().unwrap().get(),
        );
        assert_eq!([&summary["ranks"], &summary["threads"]], [count, (cores / count).max(1)]);
    }
}

/// One after the other, since ranks that wait keep their cores busy.
#[test]
fn any_number_of_processes_gives_the_same_bits() {
    check::<3>(SHOCKED_SPHERE);
    check::<2>(CAVITY);
    check::<2>(&graded_channel());
}

/// Sends a signal to the last rank, once the run has taken some steps.
fn signal_one(folder: &Folder, launcher: &Child, name: &str) {
    let rows = || {
        std::fs::read_to_string(folder.path("o/history.csv")).map_or(0, |text| text.lines().count())
    };
    let wanted = rows() + 5;
    while rows() < wanted {
        std::thread::sleep(Duration::from_millis(1));
    }
    let ranks =
        std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", launcher.id())).unwrap();
    let kill = format!("kill -{name} {}", ranks.split_whitespace().last().unwrap());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[test]
fn a_run_survives_a_signal_to_one_rank_and_the_death_of_another() {
    let folder = alone(CAVITY);
    let first = mpirun(&folder, 2, "run case.toml --frames 3 --out o --checkpoint-every 0.01");
    signal_one(&folder, &first, "TERM");
    ends(first, 130, "error: interrupted");
    assert_eq!(folder.summary("o")["status"], "interrupted");
    let second = mpirun(&folder, 3, "resume o");
    signal_one(&folder, &second, "KILL");
    assert!(!second.wait_with_output().unwrap().status.success());
    folder.succeeds("resume o");
    assert_identical::<2>(&folder, ["1", "o"]);
}

#[test]
fn errors_are_told_once() {
    let folder = Folder::new();
    folder.write("case.toml", failing_in_one_corner());
    ends(mpirun(&folder, 3, "run case.toml --frames 0 --out o"), 1, "error: ");
    assert!(folder.path("o/checkpoint.ipmm").exists() && folder.path("o/last_bulk.pvtu").exists());
    ends(mpirun(&folder, 2, "run case.toml --out o"), 1, "holds results already");
    ends(mpirun(&folder, 2, "run --no-such-flag"), 2, "error: ");
}

#[test]
fn a_case_without_the_explicit_solver_runs_on_one_rank() {
    let folder = Folder::new();
    ends(
        mpirun(&folder, 2, "run star2d --until 0.1 --frames 1 --out o"),
        0,
        "runs on one of the 2 ranks",
    );
    assert!(folder.summary("o")["ranks"] == 1 && folder.path("o/bulk_0000.vtu").exists());
}

#[test]
fn tasks_with_other_arguments_are_a_sweep() {
    let folder = Folder::new();
    let sweep = "run star2d --until 0.1 --frames 0 --out o$OMPI_COMM_WORLD_RANK";
    ends(mpirun(&folder, 3, sweep), 0, "task 2 of 3");
    assert!((0..3).all(|rank| folder.summary(&format!("o{rank}"))["status"] == "finished"));
}
