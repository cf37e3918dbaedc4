//! Times the kernel on a file of points, with the arguments and output of `cgal_peer.cpp`.

use ipmm_benches::{Result, lattice, peak_bytes, read_numbers, uniform, write_rows};
use ipmm_delaunay::Triangulation;
use std::path::Path;
use std::time::Instant;

const USAGE: &str = "usage: time-kernel build|remove DIM FILE
       time-kernel move|relocate DIM FILE STEPS   (in place, or by removal and insertion)
       time-kernel uniform DIM FILE COUNT | lattice DIM FILE SIDE   (write a file)";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [mode, dimension, file, rest @ ..] = &arguments[..] else { return Err(USAGE.into()) };
    let (dimension, file) = (dimension.parse()?, Path::new(file));
    let count = rest.first().map_or(Ok(1), |count| count.parse())?;
    match (mode.as_str(), dimension) {
        ("uniform", _) => write_rows(file, dimension, uniform().take(count * dimension)),
        ("lattice", _) => write_rows(file, dimension, lattice(dimension, count)),
        (mode, 2) => time::<2>(mode, file, count),
        (mode, 3) => time::<3>(mode, file, count),
        (mode, 4) => time::<4>(mode, file, count),
        _ => Err("DIM is 2, 3 or 4".into()),
    }
}

fn time<const D: usize>(mode: &str, file: &Path, steps: usize) -> Result<()> {
    let numbers = read_numbers(file)?;
    let rows = numbers.as_chunks::<D>().0;
    let (mesh, start, operations) = match mode {
        "build" => {
            let start = Instant::now();
            (Triangulation::from_points(rows)?.0, start, rows.len())
        }
        "remove" => {
            let (mut mesh, vertices) = Triangulation::from_points(rows)?;
            let (start, tenth) = (Instant::now(), &vertices[..rows.len() / 10]);
            tenth.iter().try_for_each(|&vertex| mesh.remove(vertex))?;
            (mesh, start, tenth.len())
        }
        "move" | "relocate" => time_moves(rows.as_chunks().0, steps, mode == "move")?,
        _ => return Err(USAGE.into()),
    };
    let figures = serde_json::json!({
        "ns_per_operation": start.elapsed().as_secs_f64() * 1e9 / operations as f64,
        "operations": operations,
        "cells": mesh.cell_count(),
        "peak_bytes": peak_bytes(),
    });
    println!("{figures}");
    Ok(())
}

/// Each row is a point and its shift per step.
fn time_moves<const D: usize>(
    rows: &[[[f64; D]; 2]],
    steps: usize,
    is_in_place: bool,
) -> Result<(Triangulation<D>, Instant, usize)> {
    let points: Vec<_> = rows.iter().map(|[point, _]| *point).collect();
    let (mut mesh, vertices) = Triangulation::from_points(&points)?;
    let moving = vertices.into_iter().zip(rows).filter(|(_, [_, shift])| *shift != [0.0; D]);
    let (mut moves, shifts): (Vec<_>, Vec<_>) = moving.map(|(v, &[p, s])| ((v, p), s)).unzip();
    let start = Instant::now();
    for _ in 0..steps {
        for ((_, point), shift) in moves.iter_mut().zip(&shifts) {
            (0..D).for_each(|k| point[k] += shift[k]);
        }
        if is_in_place {
            mesh.move_interior(&moves)?;
        } else {
            moves.iter().try_for_each(|&(vertex, to)| mesh.move_vertex(vertex, to))?;
        }
    }
    Ok((mesh, start, moves.len() * steps))
}
