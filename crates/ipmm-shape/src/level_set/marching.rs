//! Marching simplices that follow the surface from cube to cube, so that a fine grid costs only
//! where the surface is.

use std::collections::{HashMap, HashSet};

use ipmm_geometry::Vector;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::{Function, uphill, zero_between};
use crate::error::check_facet_count;
use crate::{Shape, ShapeError};

/// The most samples along an axis in the search for bodies, in 2D and in 3D.
const SEARCH_SAMPLES: [u32; 2] = [4096, 192];
/// How far nodes are pushed away from the surface, in spacings. That rules out tiny facets, and is
/// too little to turn a simplex over.
const PUSH: f64 = 0.12;
/// Moves the inner nodes, in spacings, off the planes of symmetry in which creases tend to lie.
const SHIFTS: [f64; 3] = [0.173, -0.219, 0.067];
/// Keeps cuts off the nodes where the function is zero over a whole region.
const LEAST_SHARE: f64 = 1e-3;

type Node<const D: usize> = [u32; D];

pub(super) struct Grid<'a, const D: usize> {
    min: Vector<D>,
    step: Vector<D>,
    cubes: [u32; D],
    function: Function<'a, D>,
    /// Per node of a cut cube, where it was pushed to and whether it is inside.
    nodes: HashMap<Node<D>, (Vector<D>, bool)>,
    /// The surface's vertex on each cut edge.
    cuts: HashMap<[Node<D>; 2], u32>,
    points: Vec<[f64; D]>,
    facets: Vec<[u32; D]>,
}

impl<'a, const D: usize> Grid<'a, D> {
    pub(super) fn new(
        min: Vector<D>,
        max: Vector<D>,
        spacing: f64,
        function: Function<'a, D>,
    ) -> Result<Self, ShapeError> {
        let cubes = (max - min).map(|extent| (extent / spacing).ceil().max(2.0));
        check_facet_count(cubes.amax())?;
        let (step, cubes) = ((max - min).component_div(&cubes), cubes.map(|n| n as u32).into());
        let (nodes, cuts, points, facets) = Default::default();
        Ok(Self { min, step, cubes, function, nodes, cuts, points, facets })
    }

    pub(super) fn march(mut self) -> Result<Shape<D>, ShapeError> {
        let mut pending = self.seeds()?;
        let mut seen: HashSet<_> = pending.iter().copied().collect();
        while let Some(cube) = pending.pop() {
            let mut inside = SmallVec::<[bool; 8]>::new();
            for corner in 0..1 << D {
                inside.push(self.visit(corner_of(cube, corner))?);
            }
            self.cut_simplices(cube, &mut vec![0]);
            check_facet_count(self.facets.len() as f64)?;
            for (axis, side) in (0..D).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let face = (0..1 << D).filter(|corner| corner >> axis & 1 == side);
                // Nodes on the wall are outside, so a cut face has a cube beyond it.
                if face.clone().any(|c| inside[c]) && face.clone().any(|c| !inside[c]) {
                    let mut next = cube;
                    next[axis] = cube[axis] + 2 * side as u32 - 1;
                    pending.extend(seen.insert(next).then_some(next));
                }
            }
        }
        Shape::new(self.points, self.facets)
    }

    fn position(&self, node: Node<D>) -> Vector<D> {
        let index = |axis: usize| {
            let is_inner = node[axis] > 0 && node[axis] < self.cubes[axis];
            f64::from(node[axis]) + if is_inner { SHIFTS[axis] } else { 0.0 }
        };
        self.min + Vector::<D>::from_fn(|k, _| index(k)).component_mul(&self.step)
    }

    fn is_inside(&self, node: Node<D>) -> Result<bool, ShapeError> {
        let (position, on_wall) =
            (self.position(node), (0..D).any(|i| node[i] == 0 || node[i] == self.cubes[i]));
        match (self.function)(position) {
            value if value.is_nan() => {
                Err(ShapeError::NotFinite { place: position.as_slice().to_vec() })
            }
            value if value < 0.0 && on_wall => {
                Err(ShapeError::TouchesWall { place: position.as_slice().to_vec() })
            }
            value => Ok(value < 0.0),
        }
    }

    /// Cut cubes on lines along the first axis, enough of them to meet every body.
    fn seeds(&self) -> Result<Vec<Node<D>>, ShapeError> {
        let strides = self.cubes.map(|cubes| cubes.div_ceil(SEARCH_SAMPLES[D - 2]));
        let counts: [u32; D] = std::array::from_fn(|i| self.cubes[i].div_ceil(strides[i]) + 1);
        let scan = |mut line: u32| {
            let mut node = [0; D];
            for axis in 1..D {
                node[axis] = (line % counts[axis] * strides[axis]).min(self.cubes[axis]);
                line /= counts[axis];
            }
            let (mut seeds, mut was_inside) = (Vec::new(), false);
            for index in 0..counts[0] {
                node[0] = (index * strides[0]).min(self.cubes[0]);
                if self.is_inside(node)? != was_inside {
                    let mut cube = node;
                    while self.is_inside(cube)? != was_inside {
                        cube[0] -= 1;
                    }
                    seeds.push(cube);
                    was_inside = !was_inside;
                }
            }
            Ok(seeds)
        };
        let lines: Vec<Result<_, ShapeError>> =
            (0..counts[1..].iter().product()).into_par_iter().map(scan).collect();
        let seeds = lines.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
        // Each line stands for those that were skipped, and a cut cube has several facets.
        let skipped: f64 = strides[1..].iter().map(|&stride| f64::from(stride)).product();
        check_facet_count(seeds.len() as f64 * skipped * (D * (D - 1)) as f64)?;
        if seeds.is_empty() { Err(ShapeError::NoZeroLevel) } else { Ok(seeds) }
    }

    /// Records a node, and returns whether it is inside.
    fn visit(&mut self, node: Node<D>) -> Result<bool, ShapeError> {
        if let Some(&(_, is_inside)) = self.nodes.get(&node) {
            return Ok(is_inside);
        }
        let (is_inside, position, function) =
            (self.is_inside(node)?, self.position(node), self.function);
        let reach = PUSH * self.step[self.step.iamin()];
        let way = uphill(function, position, reach) * if is_inside { -reach } else { reach };
        let pushed = position + way;
        let stays = pushed.iter().all(|x| x.is_finite()) && (function(pushed) < 0.0) == is_inside;
        self.nodes.insert(node, (if stays { pushed } else { position }, is_inside));
        Ok(is_inside)
    }

    /// Each path along the edges from a cube's first corner to its last is one of its simplices.
    fn cut_simplices(&mut self, cube: Node<D>, path: &mut Vec<usize>) {
        let last = path[path.len() - 1];
        for axis in (0..D).filter(|axis| last >> axis & 1 == 0) {
            path.push(last | 1 << axis);
            self.cut_simplices(cube, path);
            path.pop();
        }
        if path.len() <= D {
            return;
        }
        let corners = path.iter().map(|&corner| corner_of(cube, corner));
        let (inside, outside): (SmallVec<[_; 4]>, SmallVec<[_; 4]>) =
            corners.partition(|node| self.nodes[node].1);
        let edges = inside.iter().flat_map(|&a| outside.iter().map(move |&b| [a, b]));
        let cuts: SmallVec<[u32; 4]> = edges.map(|edge| self.cut(edge)).collect();
        // A quadrilateral comes out in zigzag order.
        self.facets.extend(cuts.windows(D).map(|facet| std::array::from_fn(|i| facet[i])));
    }

    fn cut(&mut self, edge: [Node<D>; 2]) -> u32 {
        *self.cuts.entry(edge).or_insert_with(|| {
            let [from, to] = edge.map(|node| self.nodes[&node].0);
            let share = zero_between(self.function, from, to).clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
            self.points.push(from.lerp(&to, share).into());
            self.points.len() as u32 - 1
        })
    }
}

fn corner_of<const D: usize>(cube: Node<D>, corner: usize) -> Node<D> {
    std::array::from_fn(|axis| cube[axis] + (corner >> axis & 1) as u32)
}
