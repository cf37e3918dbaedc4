//! Runs on several ranks, which here are threads. `mpi.rs` has those that need processes.

use std::collections::BTreeSet;

use ipmm::mesh::MovingMesh;
use ipmm_case::{Observer, Request, template};
use ipmm_ranks::in_threads;

use crate::support::{Folder, edited};

pub(crate) const SHOCKED_SPHERE: &str = r#"[domain]
min = [-1.8, -1.4, -1.4]
max = [2, 1.4, 1.4]
h = 0.25
[interface]
shape = "sphere"
centre = [0, 0, 0]
radius = 0.8
[solver]
equation = "euler"
[phase.0]
density = "if(x < -0.9, 2.6667, 1)"
velocity = ["if(x < -0.9, 1.479, 0)", 0, 0]
pressure = "if(x < -0.9, 4.5, 1)"
[phase.1]
density = 0.2
velocity = [0, 0, 0]
pressure = 1
[boundary]
default = "wall"
x_min = { density = 2.6667, velocity = [1.479, 0, 0], pressure = 4.5 }
x_max = "outflow"
[time]
end = 0.3
"#;

/// A shock in water drives a jet through an air cavity, and splits it.
pub(crate) const CAVITY: &str = r#"[domain]
min = [-0.006, -0.006]
max = [0.006, 0.006]
h = 0.0004
[interface]
shape = "circle"
centre = [0, 0]
radius = 0.003
[solver]
equation = "euler"
[phase.0]
gamma = 4.4
stiffness = 6e8
density = "if(x < -0.004, 1323.65, 1000)"
velocity = ["if(x < -0.004, 681.58, 0)", 0]
pressure = "if(x < -0.004, 1.9e9, 1e5)"
[phase.1]
density = 1
velocity = [0, 0]
pressure = 1e5
[boundary]
x_min = { density = 1323.65, velocity = [681.58, 0], pressure = 1.9e9 }
[time]
end = 3.6e-6
"#;

/// A front that slides along two walls, and takes the fine part of the mesh with it.
pub(crate) fn graded_channel() -> String {
    let graded = "h = 0.12\ngrading = 0.3\nmin_angle = 15";
    edited(
        template("richtmyer-meshkov").unwrap(),
        &[("h = 0.03", graded), ("end = 3.5", "end = 1.2")],
    )
}

/// What flows in at one edge of the box is unphysical from `t = 0.1` on.
pub(crate) fn failing_in_one_corner() -> String {
    edited(
        SHOCKED_SPHERE,
        &[(
            "x_max = \"outflow\"",
            "x_max = { density = \"if(t > 0.1, if(y > 1, -1, 1), 1)\", velocity = [0, 0, 0], pressure = 1 }",
        )],
    )
}

fn request(folder: &Folder, case: &str, out: &str) -> Request {
    let mut request = Request::new(if case.contains('\n') {
        folder.write("case.toml", case);
        folder.path("case.toml")
    } else {
        case.into()
    });
    (request.out, request.output.frames) = (Some(folder.path(out)), Some(3));
    request
}

fn bits<const D: usize>(mesh: &MovingMesh<D>) -> Vec<u64> {
    mesh.cells().flat_map(|cell| mesh.cell_values(cell)).map(|value| value.to_bits()).collect()
}

/// Every cell of the last state, and all files that do not tell of the ranks.
#[track_caller]
pub(crate) fn assert_identical<const D: usize>(folder: &Folder, [one, other]: [&str; 2]) {
    for name in ["history.csv", "interface_0002.vtu", "picture_0001.png", "picture_0002.png"] {
        let read = |run| std::fs::read(folder.path(run).join(name)).ok();
        assert!(read(one) == read(other), "{name} of {other} differs");
    }
    assert!(
        bits::<D>(&folder.mesh(one)) == bits::<D>(&folder.mesh(other)),
        "the cells of {other} differ"
    );
}

fn check<const D: usize>(case: &str, counts: &[usize], edit: impl Fn(&mut Request)) -> Folder {
    let folder = Folder::new();
    for count in [1].iter().chain(counts) {
        let mut request = request(&folder, case, &count.to_string());
        edit(&mut request);
        in_threads(*count, |_| ipmm_case::start(&request, &mut ()).unwrap());
        assert_identical::<D>(&folder, ["1", &count.to_string()]);
    }
    folder
}

#[test]
fn ranks_agree_on_a_shocked_sphere() {
    check::<3>(SHOCKED_SPHERE, &[3], |_| {});
}

#[test]
fn ranks_agree_through_a_split() {
    let folder = check::<2>(CAVITY, &[2, 8], |_| {});
    assert!(
        folder.summary("8")["events"]
            .as_array()
            .unwrap()
            .iter()
            .any(|event| event["kind"] == "pinch_off")
    );
}

#[test]
fn ranks_agree_on_a_graded_mesh_with_contact_points() {
    check::<2>(&graded_channel(), &[3], |_| {});
}

#[test]
fn a_rank_goes_on_after_a_frame_with_vertices_that_have_lost_their_cells() {
    let case = r#"domain = { file = "bundled:throat.msh", grading = 0.3 }
interface = { level_set = "abs(x + 0.6) - 0.2", h = 0.012 }
solver = { equation = "euler" }
phase.0 = { density = 1, velocity = [0, 0], pressure = "if(x < -1, 4, 1)" }
phase.1 = { density = 3, velocity = [0, 0], pressure = 1 }
boundary = { default = "wall" }
time = { end = 0.19999999999999998 }
"#;
    // With exactly these steps, such a vertex has a rank's highest number.
    check::<2>(case, &[8], |_| {});
}

#[test]
fn ranks_agree_on_every_kind_of_equation_and_step() {
    // Transport; a phase boundary; a far field about an axis; surface tension with steps that are taken in parts.
    for (case, until, dt) in [
        ("sliced-disk", 0.3, None),
        ("evaporating-drop", 0.02, None),
        ("underwater-explosion", 2e-4, None),
        ("droplet", 0.05, Some(0.01)),
    ] {
        check::<2>(case, &[3], |request| (request.until, request.options.dt) = (Some(until), dt));
    }
}

#[test]
fn more_ranks_than_vertices_do_no_harm() {
    check::<2>(&edited(CAVITY, &[("h = 0.0004", "h = 0.004"), ("3.6e-6", "1e-6")]), &[40], |_| {});
}

/// Interrupts after some steps.
struct Impatient(u64);

impl Observer for Impatient {
    fn is_interrupted(&mut self) -> bool {
        self.0 = self.0.saturating_sub(1);
        self.0 == 0
    }
}

#[test]
fn one_rank_interrupts_all_and_any_number_goes_on() {
    let folder = check::<2>(&graded_channel(), &[], |_| {});
    let request = request(&folder, &graded_channel(), "parts");
    let patience = |rank| Impatient(if rank == 1 { 40 } else { u64::MAX });
    let stops =
        in_threads(3, |ranks| ipmm_case::start(&request, &mut patience(ranks.rank())).unwrap_err());
    assert!(stops.iter().all(|stop| stop.kind() == ipmm_case::ErrorKind::Interrupted));
    ipmm_case::resume(&folder.path("parts"), None, &mut Impatient(40)).unwrap_err();
    in_threads(2, |_| ipmm_case::resume(&folder.path("parts"), None, &mut ()).unwrap());
    assert_identical::<2>(&folder, ["1", "parts"]);

    let names = std::fs::read_dir(folder.path("parts"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let last: BTreeSet<_> =
        names.filter(|name| name.contains("bulk_0002") || name.contains("last")).collect();
    assert_eq!(Vec::from_iter(last), ["bulk_0002.0.vtu", "bulk_0002.1.vtu", "bulk_0002.pvtu"]);
    let series = String::from_utf8(folder.read("parts/run.pvd")).unwrap();
    assert!(series.contains("bulk_0000.pvtu") && series.contains("bulk_0002.pvtu"), "{series}");
}

#[test]
fn a_step_that_fails_on_one_rank_fails_on_all_with_the_last_good_state() {
    let folder = Folder::new();
    for count in [1, 4] {
        let request = request(&folder, &failing_in_one_corner(), &count.to_string());
        let errors =
            in_threads(count, |_| ipmm_case::start(&request, &mut ()).unwrap_err().to_string());
        assert!(
            errors.iter().all(|error| *error == errors[0] && error.contains("not physical")),
            "{errors:?}"
        );
    }
    assert!(folder.summary("4")["steps"].as_u64() > Some(5));
    assert_identical::<3>(&folder, ["1", "4"]);
}

#[test]
fn a_piece_that_cannot_be_written_stops_all() {
    let folder = Folder::new();
    let request = request(&folder, CAVITY, "o");
    std::fs::create_dir_all(folder.path("o/.bulk_0000.1.vtu.partial")).unwrap();
    let errors = in_threads(3, |_| ipmm_case::start(&request, &mut ()).unwrap_err().to_string());
    assert!(errors.iter().all(|error| error.contains("bulk_0000.1.vtu")), "{errors:?}");
    assert!(folder.path("o/checkpoint.ipmm").exists());
}
