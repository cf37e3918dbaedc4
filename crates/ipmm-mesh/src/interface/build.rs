//! Making an interface from a shape or from its stored parts.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::{Edits, Feature, Interface, Node, edge};
use crate::{Phase, Shape};

impl<const D: usize> Interface<D> {
    pub(crate) fn from_shape(shape: &Shape<D>) -> Self {
        let mut sharp_degree = vec![0_u32; shape.points.len()];
        for &point in shape.sharp_edges.iter().flatten() {
            sharp_degree[point as usize] += 1;
        }
        let feature = |degree| match degree {
            0 => Feature::Smooth,
            2 => Feature::Crease,
            _ => Feature::Corner,
        };
        let mut nodes: Vec<_> =
            sharp_degree.iter().map(|&n| Node { feature: feature(n), ..Node::PLAIN }).collect();
        for &(point, length) in &shape.details {
            nodes[point as usize].detail = length;
        }
        for &corner in &shape.corners {
            nodes[corner as usize].feature = Feature::Corner;
        }
        let sharp_edges = shape.sharp_edges.iter().map(|&[a, b]| edge(a, b)).collect();
        let (facets, sides) = (shape.facets.clone(), shape.sides.clone());
        Self::from_parts(shape.points.clone(), nodes, facets, sides, sharp_edges)
    }

    pub(crate) fn from_parts(
        points: Vec<[f64; D]>,
        nodes: Vec<Node>,
        facets: Vec<[u32; D]>,
        sides: Vec<[Phase; 2]>,
        sharp_edges: BTreeSet<[u32; 2]>,
    ) -> Self {
        let mut interface = Self {
            points,
            nodes,
            motions: Vec::new(),
            remaining: 0.0,
            stars: Vec::new(),
            facet_lives: vec![true; facets.len()],
            facets,
            sides,
            sharp_edges,
            amounts: Vec::new(),
            width: 0,
            debts: Vec::new(),
            edits: Edits::default(),
        };
        interface.rebuild_stars();
        let (bodies, count) = interface.find_bodies();
        interface.nodes.iter_mut().zip(bodies).for_each(|(node, body)| node.body = body);
        interface.debts = vec![0.0; count];
        interface
    }

    /// The connected piece of each point, and their number.
    pub(crate) fn find_bodies(&self) -> (Vec<u32>, usize) {
        let (mut bodies, mut count) = (vec![None; self.points.len()], 0);
        for start in 0..self.points.len() {
            if bodies[start].is_none() {
                let mut stack = vec![start as u32];
                while let Some(point) = stack.pop() {
                    if bodies[point as usize].replace(count).is_none() {
                        stack.extend(self.ring(point));
                    }
                }
                count += 1;
            }
        }
        (bodies.into_iter().flatten().collect(), count as usize)
    }

    pub(super) fn rebuild_stars(&mut self) {
        self.stars.clear();
        self.stars.resize(self.points.len(), SmallVec::new());
        for (facet, points) in (0..).zip(&self.facets) {
            for &point in points {
                self.stars[point as usize].push(facet);
            }
        }
    }
}
