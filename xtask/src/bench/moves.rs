//! A whole step per interface vertex, against CGAL's move calls alone on the same mesh.

use super::table::{Table, Target, number};
use super::timer::{Job, ROUNDS, Timers, medians};
use crate::Result;

pub(super) struct Case {
    name: &'static str,
    dimension: usize,
    paper_step: f64,
    /// The least speed-up at the paper's step. Cases with one are measured repeatedly.
    target: Option<f64>,
}

pub(super) const VORTICES: [Case; 2] = [
    Case { name: "vortex2d", dimension: 2, paper_step: 1e-4, target: Some(3.0) },
    Case { name: "vortex3d", dimension: 3, paper_step: 2e-4, target: Some(20.0) },
];

pub(super) const STARS: [Case; 2] = [
    Case { name: "star2d", dimension: 2, paper_step: 2e-4, target: None },
    Case { name: "star3d", dimension: 3, paper_step: 2e-4, target: None },
];

/// When each round hands its mesh to CGAL. The stars stand still at 0, 0.5 and 1.
const SNAPSHOTS: [f64; ROUNDS] = [0.6, 0.2, 0.9];

pub(super) fn run(timers: &Timers, cases: &[Case]) -> Result<String> {
    let mut table = Table::new(&["case", "step", "ns a vertex", "CGAL", "times faster", "target"]);
    let mut shares =
        Table::new(&[&["share of the step, %"], &OPERATIONS.map(|o| o.1)[..]].concat());
    for case in cases {
        let mut row = |step: &str, [ours, theirs, ratio]: [f64; 3], least: Option<f64>| {
            let verdict = least.map_or(String::new(), |least| Target::AtLeast(least).judge(ratio));
            let [ours, theirs, ratio] = [ours, theirs, ratio].map(number);
            table.push([case.name.into(), step.into(), ours, theirs, ratio, verdict]);
        };
        let rounds = if case.target.is_some() { ROUNDS } else { 1 };
        let plain = case.compare(timers, 1, rounds)?;
        row("the paper's", plain, case.target);
        row("ten times that", case.compare(timers, 10, 1)?, Some(1.0));

        let run = timers.scenario(&format!("{} --scalar", case.arguments(1)), None)?;
        let ours = run.mesh_ns_per_vertex();
        row("the paper's, with a scalar", [ours, plain[1], plain[1] / ours], None);
        let share = |(key, _)| run.get(&format!("seconds/{key}")) / run.get("seconds/mesh") * 100.0;
        let name = format!("{}, with a scalar", case.name);
        shares.push([name].into_iter().chain(OPERATIONS.map(share).map(number)));
    }
    Ok(format!("{table}\n{shares}"))
}

/// The mesh's operations, as `time-scenario` and as people call them.
pub(super) const OPERATIONS: [(&str, &str); 6] = [
    ("move_interface", "move"),
    ("coarsen_bulk", "coarsen bulk"),
    ("refine_bulk", "refine bulk"),
    ("coarsen_interface", "coarsen interface"),
    ("refine_interface", "refine interface"),
    ("transfer", "transfer"),
];

impl Case {
    fn arguments(&self, stride: usize) -> String {
        format!("{} --full --until 1 --dt {}", self.name, self.paper_step * stride as f64)
    }

    /// Our time, CGAL's, and their ratio, for steps `stride` times the paper's.
    fn compare(&self, timers: &Timers, stride: usize, rounds: usize) -> Result<[f64; 3]> {
        let (file, mut times) = (timers.file("snapshot.txt"), SNAPSHOTS.iter().cycle());
        // Enough steps to warm CGAL's caches, and few enough that it needs no remeshing.
        let count = (20 / stride).max(4);
        let job = Job { mode: "move", dimension: self.dimension, file: &file, count };
        medians(rounds, || {
            let at = times.next().unwrap_or(&0.0);
            let arguments = format!("{} --snapshot-at {at}", self.arguments(stride));
            let ours = timers.scenario(&arguments, Some(&file))?.mesh_ns_per_vertex();
            let theirs = timers.cgal(&job)?.get("ns_per_operation");
            Ok([ours, theirs, theirs / ours])
        })
    }
}
