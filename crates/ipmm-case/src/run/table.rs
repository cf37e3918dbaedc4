//! A CSV file with rows for some of the steps. Its first two columns are the time and the step.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use ipmm_io::Error;
use serde::{Deserialize, Serialize};

/// Which steps get rows. Beyond twice this many steps, each doubling of them adds this many.
#[derive(Clone, Copy)]
pub(super) struct Schedule(pub(super) u64);

impl Schedule {
    /// It depends on the step's number alone, so a resumed run writes the rows of an uninterrupted one.
    pub(super) fn is_due(self, step: u64) -> bool {
        step.is_multiple_of(1 << (step / self.0).max(1).ilog2())
    }
}

/// The contents of such a file. Pickles hold it in this form.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Rows {
    pub(super) names: Vec<String>,
    pub(super) rows: Vec<Vec<f64>>,
}

impl Rows {
    /// The whole rows of a file. There are none if it cannot be read.
    pub(super) fn read(path: &Path) -> Self {
        let text = ipmm_io::read_text(path).unwrap_or_default();
        let mut lines =
            text.split_inclusive('\n').filter(|line| line.ends_with('\n')).map(str::trim_end);
        let names: Vec<_> =
            lines.next().unwrap_or_default().split(',').map(str::to_owned).collect();
        let numbers = |line: &str| {
            line.split(',').map(|number| number.parse().ok()).collect::<Option<Vec<f64>>>()
        };
        Self {
            rows: lines.filter_map(numbers).filter(|row| row.len() == names.len()).collect(),
            names,
        }
    }

    /// The rows that a run has written before a step, with these columns. Those that it has not had are NaN.
    pub(super) fn before(self, step: u64, schedule: Schedule, names: Vec<String>) -> Self {
        let places: Vec<_> =
            names.iter().map(|name| self.names.iter().position(|own| own == name)).collect();
        let rows = self
            .rows
            .iter()
            .map(|row| places.iter().map(|place| place.map_or(f64::NAN, |k| row[k])).collect());
        let is_kept = |row: &Vec<f64>| row[1] < step as f64 && schedule.is_due(row[1] as u64);
        Self { rows: rows.filter(is_kept).collect(), names }
    }

    /// The rows of the last step.
    pub(super) fn last(&self) -> &[Vec<f64>] {
        self.rows.chunk_by(|a, b| a[1] == b[1]).next_back().unwrap_or_default()
    }

    pub(super) fn columns(&self) -> Vec<(String, Vec<f64>)> {
        let column = |(k, name): (usize, &String)| {
            (name.clone(), self.rows.iter().map(|row| row[k]).collect())
        };
        self.names.iter().enumerate().map(column).collect()
    }
}

/// Such a file while it grows.
pub(super) struct Table {
    path: PathBuf,
    out: BufWriter<File>,
}

fn write_rows(out: &mut dyn Write, rows: &[Vec<f64>]) -> std::io::Result<()> {
    // The shortest text that gives the same number.
    let text = |value: &f64| format!("{value:?}").trim_end_matches(".0").to_owned();
    rows.iter()
        .try_for_each(|row| writeln!(out, "{}", row.iter().map(text).collect::<Vec<_>>().join(",")))
}

impl Table {
    /// Replaces the file by one with these rows.
    pub(super) fn create(path: PathBuf, first: &Rows) -> Result<Self, Error> {
        ipmm_io::write_atomically(&path, |out| {
            writeln!(out, "{}", first.names.join(",")).and(write_rows(out, &first.rows))
        })?;
        let file = File::options()
            .append(true)
            .open(&path)
            .map_err(|error| Error::io("write", &path, &error))?;
        Ok(Self { path, out: BufWriter::new(file) })
    }

    pub(super) fn append(&mut self, rows: &[Vec<f64>]) -> Result<(), Error> {
        write_rows(&mut self.out, rows).map_err(|error| Error::io("write", &self.path, &error))
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        self.out.flush().map_err(|error| Error::io("write", &self.path, &error))
    }
}

#[test]
fn a_long_run_has_few_rows() {
    let is_due = |&step: &u64| Schedule(1024).is_due(step);
    assert!((0..2048).all(|step| is_due(&step)));
    assert_eq!((0..1 << 20).filter(is_due).count(), 11 * 1024);
}
