use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::restart::spawn_until_checkpoint;
use crate::support::{CIRCLE, Folder, edited};

const RUN: &str = "run c.toml --out o --overwrite --frames 0 --no-pictures --checkpoint-every 0";

fn endless() -> Folder {
    let folder = Folder::new();
    folder.write(
        "c.toml",
        edited(CIRCLE, &[("[0, 0]\n[time]", "[\"-y\", \"x\"]\n[time]"), ("0.25", "1e6")]),
    );
    folder
}

fn signal(child: &Child, names: &[&str]) {
    let kills: Vec<_> = names.iter().map(|name| format!("kill -{name} {}", child.id())).collect();
    Command::new("sh").args(["-c", &kills.join("; ")]).stderr(Stdio::null()).status().unwrap();
}

#[test]
fn a_signal_that_comes_twice_at_once_still_leaves_a_summary() {
    let folder = endless();
    for name in ["TERM", "INT"].repeat(5) {
        let mut child = spawn_until_checkpoint(&folder, RUN, "o");
        signal(&child, &[name, name]);
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(folder.summary("o")["status"], "interrupted");
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = endless();
    let script = format!("trap '' HUP; exec \"$0\" {RUN}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_ipmm")]).current_dir(folder.path(""));
    let mut child = shell.stderr(Stdio::null()).spawn().unwrap();
    let mut await_rows = |more: usize| {
        let rows = || {
            std::fs::read_to_string(folder.path("o/history.csv"))
                .map_or(0, |text| text.lines().count())
        };
        let wanted = rows() + more;
        while rows() < wanted {
            assert!(child.try_wait().unwrap().is_none(), "the run has stopped");
            std::thread::sleep(Duration::from_millis(1));
        }
        signal(&child, &["HUP"]);
    };
    await_rows(2);
    await_rows(20);
    signal(&child, &["TERM"]);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
