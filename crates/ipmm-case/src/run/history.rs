//! `history.csv`: figures over time, and their plot.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use ipmm::Simulation;
use ipmm::mesh::Phase;
use ipmm_io::{Error, Picture};

const AXES: [&str; 3] = ["x", "y", "z"];
/// Beyond twice this many steps, each doubling of them adds this many rows.
const ROWS: u64 = 1024;

pub(super) struct History {
    path: PathBuf,
    out: BufWriter<File>,
    last_step: Option<u64>,
}

/// It depends on the step's number alone, so a resumed run writes the rows of an uninterrupted one.
pub(super) fn is_due(step: u64) -> bool {
    step.is_multiple_of(1 << (step / ROWS).max(1).ilog2())
}

/// The numbers of a whole row.
fn numbers(line: &str) -> Option<Vec<f64>> {
    line.strip_suffix('\n')?.split(',').map(|number| number.parse().ok()).collect()
}

impl History {
    /// Keeps the rows before a step, if they have the same figures.
    pub(super) fn open(path: PathBuf, figures: &[(String, f64)], step: u64) -> Result<Self, Error> {
        let names: Vec<_> = figures.iter().map(|figure| figure.0.as_str()).collect();
        let header = names.join(",") + "\n";
        let earlier = ipmm_io::read_text(&path).unwrap_or_default();
        let rows = earlier.strip_prefix(&header).unwrap_or_default().split_inclusive('\n');
        let is_kept = |line: &&str| {
            numbers(line).is_some_and(|row| {
                row.len() == names.len() && (row[1] as u64) < step && is_due(row[1] as u64)
            })
        };
        ipmm_io::write_atomically(&path, |out| {
            [&header[..]]
                .into_iter()
                .chain(rows.filter(is_kept))
                .try_for_each(|line| out.write_all(line.as_bytes()))
        })?;
        let file =
            File::options().append(true).open(&path).map_err(|error| failed(&path, &error))?;
        Ok(Self { path, out: BufWriter::new(file), last_step: None })
    }

    /// Adds a step's row, unless it is the last one already.
    pub(super) fn note(&mut self, step: u64, figures: &[(String, f64)]) -> Result<(), Error> {
        if self.last_step.replace(step) == Some(step) {
            return Ok(());
        }
        // The shortest text that gives the same number.
        let text = |(_, value): &(_, f64)| format!("{value:?}").trim_end_matches(".0").to_owned();
        let row: Vec<_> = figures.iter().map(text).collect();
        writeln!(self.out, "{}", row.join(",")).map_err(|error| failed(&self.path, &error))
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        self.out.flush().map_err(|error| failed(&self.path, &error))
    }

    /// Each column over the time.
    pub(super) fn plot(&mut self) -> Result<Picture, Error> {
        self.flush()?;
        let text = ipmm_io::read_text(&self.path)?;
        let names: Vec<_> = text.lines().next().unwrap_or_default().split(',').collect();
        let rows: Vec<_> = text.split_inclusive('\n').filter_map(numbers).collect();
        let column = |k: usize| rows.iter().filter_map(|row| row.get(k).copied()).collect();
        let columns: Vec<Vec<f64>> = (0..names.len()).map(column).collect();
        let curves: Vec<_> = names.into_iter().zip(columns.iter().map(Vec::as_slice)).collect();
        Ok(ipmm_io::plot(curves[0], &curves[1..]))
    }
}

fn failed(path: &Path, error: &io::Error) -> Error {
    Error::io("write", path, error)
}

pub(super) fn phase_count<const D: usize>(simulation: &Simulation<D>) -> Phase {
    simulation.mesh().interface().sides().iter().flatten().max().map_or(1, |last| last + 1)
}

pub(super) fn figures<const D: usize>(
    simulation: &Simulation<D>,
    phases: Phase,
) -> Vec<(String, f64)> {
    let (interface, progress) = (simulation.mesh().interface(), simulation.progress());
    let mut figures = Vec::new();
    let mut add = |name: &str, values: &[f64]| {
        figures.extend(values.iter().enumerate().map(|(k, &value)| match values.len() {
            1 => (name.to_owned(), value),
            width if width == D => (format!("{name}_{}", AXES[k]), value),
            _ => (format!("{name}_{k}"), value),
        }));
    };
    add("time", &[progress.time]);
    add("step", &[progress.steps as f64]);
    add("volume", &[interface.volume()]);
    add("interface_measure", &[interface.measure()]);
    add("centroid", &interface.volume_centroid());
    add("bodies", &[interface.body_count() as f64]);
    for phase in 0..phases {
        for total in simulation.totals(phase) {
            add(&format!("phase{phase}_{}", total.name), &total.values);
        }
    }
    figures
}

#[test]
fn a_long_run_has_few_rows() {
    assert!((0..2048).all(is_due));
    assert_eq!((0..1 << 20).filter(|&step| is_due(step)).count(), 11 * 1024);
}
