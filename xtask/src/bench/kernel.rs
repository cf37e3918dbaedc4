//! The kernel alone, side by side with CGAL, on one thread.

use super::table::{Table, Target, number};
use super::timer::{Job, ROUNDS, Timers, medians};
use crate::Result;

/// A name, the operation, the kind of points, their dimension, their count or side, the least
/// speed-up over CGAL, and the rounds. One round serves where CGAL takes many seconds and the
/// margin is wide.
const CASES: [(&str, &str, &str, usize, usize, f64, usize); 6] = [
    ("build, 1M uniform points, 2D", "build", "uniform", 2, 1_000_000, 1.2, ROUNDS),
    ("build, 1M uniform points, 3D", "build", "uniform", 3, 1_000_000, 1.5, ROUNDS),
    ("build, 50,000 uniform points, 4D", "build", "uniform", 4, 50_000, 2.0, 1),
    ("build, 100³ lattice", "build", "lattice", 3, 100, 1.0, 1),
    ("remove a tenth of 1M, 2D", "remove", "uniform", 2, 1_000_000, 1.0, ROUNDS),
    ("remove a tenth of 1M, 3D", "remove", "uniform", 3, 1_000_000, 2.0, 1),
];

pub(super) fn run(timers: &Timers, most_rounds: usize) -> Result<String> {
    let points = |mode, dimension, count| -> Result<_> {
        let file = timers.file(&format!("{mode}-{dimension}-{count}.txt"));
        timers.kernel(&Job { mode, dimension, file: &file, count })?;
        Ok(file)
    };
    let mut speed = Table::new(&["case", "µs a point", "CGAL", "times faster", "target"]);
    for (name, mode, kind, dimension, count, least, rounds) in CASES {
        let job = Job { mode, dimension, file: &points(kind, dimension, count)?, count: 1 };

        let [ours, theirs, ratio] = medians(rounds.min(most_rounds), || {
            let (ours, theirs) = (timers.kernel(&job)?, timers.cgal(&job)?);
            // Only points in general position have just one Delaunay triangulation.
            if kind == "uniform" && (ours.get("cells") - theirs.get("cells")).abs() > 0.0 {
                return Err(format!("{name}: CGAL has another number of cells").into());
            }
            let [ours, theirs] = [ours, theirs].map(|run| run.get("ns_per_operation") / 1e3);
            Ok([ours, theirs, theirs / ours])
        })?;
        let verdict = Target::AtLeast(least).judge(ratio);
        speed.push([name.into(), number(ours), number(theirs), number(ratio), verdict]);
    }

    let mut growth = Table::new(&["figure", "value", "target"]);
    for dimension in [2, 3] {
        let files =
            [points("uniform", dimension, 100_000)?, points("uniform", dimension, 1_000_000)?];
        let build = |file| timers.kernel(&Job { mode: "build", dimension, file, count: 1 });
        let [ratio, peak] = medians(most_rounds, || {
            let (few, many) = (build(&files[0])?, build(&files[1])?);
            let ratio = 10.0 * many.get("ns_per_operation") / few.get("ns_per_operation");
            Ok([ratio, many.get("peak_bytes") / 1e6])
        })?;
        let name = format!("time for 1M points over that for 100,000, {dimension}D");
        growth.push([name, number(ratio), Target::AtMost(13.0).judge(ratio)]);
        if dimension == 3 {
            let name = "peak memory for 1M points in 3D, MB".into();
            growth.push([name, number(peak), Target::AtMost(400.0).judge(peak)]);
        }
    }
    Ok(format!("{speed}\n{growth}"))
}
