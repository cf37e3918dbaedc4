//! Random concave domains: a grid of simplices with blocks taken out, often bent and turned.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::draw::{Flow, Random};

/// Half the grid's width.
const HALF: f64 = 0.4;

pub(super) struct Domain<const D: usize> {
    pub(super) points: Vec<[f64; D]>,
    pub(super) cells: Vec<u32>,
    pub(super) kind: &'static str,
}

impl<const D: usize> Domain<D> {
    pub(super) fn draw(random: &mut Random, h: f64) -> Self {
        let n = ((2.0 * HALF / h) as usize).max(8);
        let blocks = draw_blocks::<D>(random, n);
        let digits =
            |code: usize| -> [usize; D] { from_fn(|k| code / (n + 1).pow(k as u32) % (n + 1)) };
        let codes = 0..(n + 1).pow(D as u32);
        let is_kept = |&code: &usize| {
            let at = digits(code);
            let is_in =
                |[low, high]: &[[usize; D]; 2]| (0..D).all(|k| (low[k]..high[k]).contains(&at[k]));
            at.iter().all(|&i| i < n) && !blocks.iter().any(is_in)
        };
        // Kuhn's simplices: one for each order of the axes.
        let orders: Vec<[usize; D]> = (0..D.pow(D as u32))
            .map(|code| from_fn(|k| code / D.pow(k as u32) % D))
            .filter(|order: &[usize; D]| (0..D).all(|axis| order.contains(&axis)))
            .collect();
        let mut cells = Vec::new();
        for code in codes.clone().filter(is_kept) {
            for order in &orders {
                let corner = |k: usize| {
                    code + order[..k].iter().map(|&axis| (n + 1).pow(axis as u32)).sum::<usize>()
                };
                cells.extend((0..=D).map(|k| corner(k) as u32));
            }
        }
        let (kind, bend, angle) = match random.below(3) {
            0 => ("straight", 0.0, 0.0),
            1 => ("turned", 0.0, random.between(0.0, TAU)),
            _ => ("bent", random.between(0.01, 0.06), random.between(0.0, TAU)),
        };
        let (waves, (sin, cos)) = (Flow::<D>::draw(random), angle.sin_cos());
        let place = |code| {
            let straight = digits(code).map(|i| HALF * (2.0 * i as f64 / n as f64 - 1.0));
            let mut p: [f64; D] =
                from_fn(|k| straight[k] + bend * waves.at(straight.map(|x| 0.6 * x))[k]);
            (p[0], p[1]) = (cos * p[0] - sin * p[1], sin * p[0] + cos * p[1]);
            p
        };
        Self { points: codes.map(place).collect(), cells, kind }
    }

    pub(super) fn centroids(&self) -> impl Iterator<Item = [f64; D]> {
        let mean = |cell: &[u32], k: usize| {
            cell.iter().map(|&p| self.points[p as usize][k]).sum::<f64>() / (D + 1) as f64
        };
        self.cells.chunks(D + 1).map(move |cell| from_fn(|k| mean(cell, k)))
    }
}

/// Notches and holes that do not touch each other, by their least and greatest corners.
fn draw_blocks<const D: usize>(random: &mut Random, n: usize) -> Vec<[[usize; D]; 2]> {
    let mut blocks = Vec::<[[usize; D]; 2]>::new();
    for _ in 0..1 + random.below(4) {
        let size: [usize; D] = from_fn(|_| n / 8 + 1 + random.below(n / 3));
        let low: [usize; D] = size.map(|size| {
            [0, n - size, random.below(n - size), random.below(n - size)][random.below(4)]
        });
        let high: [usize; D] = from_fn(|k| low[k] + size[k]);
        if blocks.iter().all(|[from, to]| (0..D).any(|k| high[k] < from[k] || to[k] < low[k])) {
            blocks.push([low, high]);
        }
    }
    blocks
}
