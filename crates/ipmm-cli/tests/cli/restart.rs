use std::fs;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::support::{CIRCLE, Folder, assert_close, edited};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format1.ipmm");

/// Everything but wall-clock times must agree.
pub(crate) fn assert_same_results(folder: &Folder, [whole, resumed]: [&str; 2]) {
    let names = |run| {
        let entries = fs::read_dir(folder.path(run))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        entries.filter(|name| !name.starts_with('.')).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(names(whole), names(resumed));
    for name in names(whole)
        .iter()
        .filter(|name| !["summary.json", "checkpoint.ipmm"].contains(&name.as_str()))
    {
        assert!(
            folder.read(&format!("{whole}/{name}")) == folder.read(&format!("{resumed}/{name}")),
            "{name} differs"
        );
    }
    let [whole, resumed] = [whole, resumed].map(|run| {
        let mut summary = folder.summary(run);
        summary["seconds"].take();
        summary["threads"].take();
        summary
    });
    assert_eq!(whole, resumed);
}

/// Returns once the child has written a checkpoint, or has ended.
pub(crate) fn spawn_until_checkpoint(folder: &Folder, arguments: &str, run: &str) -> Child {
    let stamp = || {
        fs::metadata(folder.path(run).join("checkpoint.ipmm")).and_then(|file| file.modified()).ok()
    };
    let before = stamp();
    let mut child =
        folder.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while stamp() == before && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn a_run_killed_at_any_moment_resumes_to_the_same_bits() {
    let folder = Folder::new();
    folder.write("bubble.toml", folder.succeeds("init shock-bubble"));
    folder.write(
        "flow.toml",
        edited(CIRCLE, &[("velocity = [0, 0]", "normal_speed = \"x - 0.3*kappa\"")]),
    );
    let cases = [
        "vortex2d --h 0.04 --until 2",
        "enright3d --h 0.12 --until 0.5 --no-pictures",
        "bubble.toml --h 0.25 --interface-h 0.25 --until 1.5 --no-pictures",
        "flow.toml --no-pictures",
    ];
    for case in cases {
        let run = format!("run {case} --frames 3 --overwrite --export obj");
        let start = Instant::now();
        folder.succeeds(&format!("{run} --out whole --threads 1"));
        let duration = start.elapsed();
        let mut arguments =
            format!("{run} --out killed --checkpoint-every {}", duration.as_secs_f64() / 50.0);
        // Where these land in the run is up to the scheduler; every outcome must give the same bits.
        for share in [0.13, 0.0, 0.29, 0.07, 0.21] {
            let mut child = spawn_until_checkpoint(&folder, &arguments, "killed");
            std::thread::sleep(duration.mul_f64(share));
            child.kill().unwrap();
            child.wait().unwrap();
            arguments = "resume killed".into();
        }
        folder.succeeds(&arguments);
        assert_same_results(&folder, ["whole", "killed"]);
        fs::remove_dir_all(folder.path("killed")).unwrap();
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_writes_a_checkpoint_and_a_folder_has_one_writer() {
    let folder = Folder::new();
    folder.write(
        "c.toml",
        edited(CIRCLE, &[("[0, 0]\n[time]", "[\"-y\", \"x\"]\n[time]"), ("0.25", "1e9")]),
    );
    let mut child = spawn_until_checkpoint(&folder, "run c.toml --out o --frames 0 --dt 0.01", "o");
    let second = folder.command("resume o --until 0").output().unwrap();
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(String::from_utf8_lossy(&second.stderr).contains("another run"));

    let summary = folder.summary("o");
    assert_eq!(summary["status"], "interrupted");
    folder.succeeds(&format!("resume o --until {}", summary["time"].as_f64().unwrap() + 0.015));
    assert_eq!(folder.summary("o")["steps"], summary["steps"].as_u64().unwrap() + 2);
}

#[test]
fn a_finished_run_goes_on_without_its_case_file() {
    let folder = Folder::new();
    folder.write("c.toml", edited(CIRCLE, &[("velocity = [0, 0]", "velocity = [\"y^2\", 0]")]));
    folder.succeeds("run c.toml --out whole --until 0.5 --frames 5 --no-pictures");
    folder.succeeds("run c.toml --out parts --frames 3 --no-pictures");
    fs::remove_file(folder.path("c.toml")).unwrap();
    folder.fails("resume parts --until 0.1", 2, &["at t = 0.25 already"]);
    folder.succeeds("resume parts --until 0.5");
    assert_same_results(&folder, ["whole", "parts"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_stopped_by_a_full_disk_resumes() {
    let folder = Folder::new();
    let run = "run star2d --h 0.2 --until 0.5 --frames 3 --no-pictures";
    folder.succeeds(&format!("{run} --out whole"));
    fs::create_dir(folder.path("full")).unwrap();
    std::os::unix::fs::symlink("/dev/full", folder.path("full/.interface_0001.vtu.partial"))
        .unwrap();
    folder.fails(
        &format!("{run} --out full"),
        1,
        &["interface_0001.vtu", "free some space", "ipmm resume full"],
    );
    folder.succeeds("resume full");
    assert_same_results(&folder, ["whole", "full"]);
}

#[test]
fn a_damaged_picture_is_a_warning() {
    let folder = Folder::new();
    folder.succeeds("run star2d --h 0.2 --until 0.1 --frames 2 --out o");
    folder.write("o/picture_0000.png", "");
    folder.fails("resume o --until 0.2", 0, &["warning", "picture_0000.png", "empty"]);
    let summary = folder.summary("o");
    assert!(summary["status"] == "finished" && summary["time"] == 0.2, "{summary}");
}

/// The fixture is `tests/data/format1.toml` at t = 0.125.
#[test]
fn format_1_still_resumes_and_damage_to_it_is_refused() {
    let folder = Folder::new();
    let mut bytes = fs::read(FIXTURE).unwrap();
    folder.write("o/checkpoint.ipmm", &bytes);
    folder.succeeds("resume o --until 0.25");
    let mesh = folder.mesh::<2>("o");
    assert_close(mesh.integrals(1)[0], 3.0 * 0.25, 1e-12);
    assert_close(
        mesh.interface().points().iter().map(|point| point[0]).fold(0.0, f64::max),
        0.5,
        1e-12,
    );

    folder.write("o/checkpoint.ipmm", &bytes[..bytes.len() / 2]);
    folder.fails("resume o", 1, &["checkpoint.ipmm", "cut short", "start the run again"]);
    bytes[1000] ^= 1;
    folder.write("o/checkpoint.ipmm", &bytes);
    folder.fails("resume o", 1, &["checkpoint.ipmm", "checksum"]);
    folder.fails("resume elsewhere", 1, &["no checkpoint.ipmm"]);
}

/// The checkpoint names these fields, but a user's own format may go by their order.
#[test]
fn a_stored_progress_of_version_1_still_opens() {
    let floats = |values: &[f64]| values.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>();
    let bytes = [vec![0], floats(&[0.5]), vec![2, 3, 4, 5], floats(&[6.0, 7.0, 8.0, 9.0, 10.0])];
    let p: ipmm::Progress = postcard::from_bytes(&bytes.concat()).unwrap();
    assert_eq!([p.steps, p.vertex_steps, p.cell_steps, p.interface_vertices_max], [2, 3, 4, 5]);
    assert_eq!([p.time, p.interface_measure_max, p.volume_initial], [0.5, 6.0, 7.0]);
    assert_eq!([p.seconds.velocity, p.seconds.mesh, p.seconds.solver], [8.0, 9.0, 10.0]);
}
