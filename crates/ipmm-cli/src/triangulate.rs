//! `ipmm triangulate`: the Delaunay cells of a table of points.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use ipmm::delaunay::Triangulation;
use ipmm_io::{PointTable, Vtu};

use crate::terminal::print;
use crate::{Error, Result};

pub(crate) fn triangulate(input: &Path, out: &Path) -> Result<()> {
    if out.canonicalize().is_ok_and(|out| input.canonicalize().is_ok_and(|input| input == out)) {
        return Err(
            Error::usage("the cells would replace the points").help("give --out another file")
        );
    }
    let table = PointTable::read(input)?;
    let job = Job { table: &table, input, out };
    let is_vtu = out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("vtu"));
    match (table.dimension(), is_vtu) {
        (2, true) => job.run::<2>(write_vtu),
        (3, true) => job.run::<3>(write_vtu),
        (2, false) => job.run::<2>(write_text),
        (3, false) => job.run::<3>(write_text),
        (4, false) => job.run::<4>(write_text),
        (5, false) => job.run::<5>(write_text),
        (6, false) => job.run::<6>(write_text),
        (dimension @ 4..=6, true) => {
            let cause = format!("a .vtu file cannot hold cells of dimension {dimension}");
            Err(Error::usage(cause).at(out.display()).help("write a .txt file"))
        }
        (dimension, _) => Err(Error::new(format!("the points have dimension {dimension}"))
            .at(input.display())
            .help("give 2 to 6 coordinates a line")),
    }
}

struct Job<'a> {
    table: &'a PointTable,
    input: &'a Path,
    out: &'a Path,
}

/// Takes the points, the number of cells, and their corners as rows of the input.
type Writer<const D: usize> =
    fn(&Path, &[[f64; D]], usize, &mut dyn Iterator<Item = u32>) -> Result<(), ipmm_io::Error>;

impl Job<'_> {
    fn run<const D: usize>(&self, write: Writer<D>) -> Result<()> {
        let points = self.table.points::<D>().unwrap_or_default();
        let start = Instant::now();
        let (mesh, vertices) = Triangulation::from_points(points)
            .map_err(|error| Error::new(error).at(self.input.display()))?;
        let seconds = start.elapsed().as_secs_f64();
        if mesh.cell_count() == 0 {
            let cause = format!(
                "the {} distinct points do not span {D} dimensions, so there is no cell",
                mesh.vertex_count()
            );
            let remedy = "add a point off their line or plane, or drop a constant column";
            return Err(Error::new(cause).at(self.input.display()).help(remedy));
        }
        // Backwards, so that of equal points the first one names the vertex.
        let mut rows = vec![0; mesh.vertex_slots()];
        for (row, vertex) in vertices.iter().enumerate().rev() {
            rows[vertex.index()] = row as u32;
        }
        let mut corners = mesh
            .cells()
            .flat_map(|cell| mesh.cell_vertices(cell))
            .map(|vertex| rows[vertex.index()]);
        write(self.out, points, mesh.cell_count(), &mut corners)?;
        print(serde_json::json!({
            "cells": mesh.cell_count(),
            "dimension": D,
            "duplicates": points.len() - mesh.vertex_count(),
            "points": points.len(),
            "seconds": seconds,
        }))
    }
}

fn write_vtu<const D: usize>(
    path: &Path,
    points: &[[f64; D]],
    cells: usize,
    corners: &mut dyn Iterator<Item = u32>,
) -> Result<(), ipmm_io::Error> {
    Vtu::new(points.len(), points.iter().copied()).cells(cells, D + 1, corners).write(path)
}

fn write_text<const D: usize>(
    path: &Path,
    _: &[[f64; D]],
    _: usize,
    corners: &mut dyn Iterator<Item = u32>,
) -> Result<(), ipmm_io::Error> {
    let ends = (0..=D).map(|corner| if corner == D { "\n" } else { " " }).cycle();
    ipmm_io::write_atomically(path, |out| {
        corners.zip(ends).try_for_each(|(row, end)| write!(out, "{row}{end}"))
    })
}
