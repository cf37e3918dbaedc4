//! The command with a launcher's variables, whether from a launcher or inherited.

use crate::support::Folder;

const RUN: &str = "run star2d --h 0.2 --until 0.1 --frames 0 --no-pictures";

/// The exit code and the standard error of task `rank` of three.
fn task(folder: &Folder, rank: usize, arguments: &str) -> (Option<i32>, String) {
    let mut command = folder.command(arguments);
    command.envs([("PMI_SIZE", "3"), ("PMI_RANK", &rank.to_string())]);
    let output = command.output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn commands_that_cannot_collide_just_work() {
    let folder = Folder::new();
    for arguments in ["--help", "--version", "run --help", "list", "init"] {
        assert_eq!(task(&folder, 1, arguments), (Some(0), String::new()), "{arguments}");
    }
}

#[test]
fn every_task_of_a_sweep_runs_or_fails() {
    let folder = Folder::new();
    for rank in 0..3 {
        let outcome = task(&folder, rank, &format!("{RUN} --independent --out quiet{rank}"));
        assert_eq!(outcome, (Some(0), String::new()));
        assert_eq!(folder.summary(&format!("quiet{rank}"))["status"], "finished");
        let (code, said) = task(&folder, rank, &format!("{RUN} --independent --out quiet0"));
        assert!(code == Some(1) && said.contains("holds results"), "{said}");
        assert_eq!(task(&folder, rank, "run --independent --no-such-flag").0, Some(2));
    }
}

#[test]
#[cfg(not(feature = "mpi"))]
fn without_mpi_a_task_runs_on_its_own_and_says_so() {
    let folder = Folder::new();
    let (code, said) = task(&folder, 2, &format!("{RUN} --out o"));
    assert!(code == Some(0) && said.contains("task 2 of 3") && said.contains("--independent"));
    assert_eq!(folder.summary("o")["status"], "finished");
}
