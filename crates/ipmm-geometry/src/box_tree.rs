//! A static hierarchy of bounding boxes.

use crate::{Vector, corners_of};

#[derive(Clone, Copy, Debug)]
pub struct Bounds<const D: usize> {
    pub min: Vector<D>,
    pub max: Vector<D>,
}

impl<const D: usize> Bounds<D> {
    pub fn around(points: impl IntoIterator<Item = Vector<D>>) -> Self {
        let far = Vector::from([f64::INFINITY; D]);
        points.into_iter().fold(Self { min: far, max: -far }, |bounds, point| Self {
            min: bounds.min.inf(&point),
            max: bounds.max.sup(&point),
        })
    }

    pub fn diagonal(&self) -> f64 {
        (self.max - self.min).norm()
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.map(|x| x - margin), max: self.max.map(|x| x + margin) }
    }

    fn meets(&self, other: &Self) -> bool {
        (0..D).all(|i| self.min[i] <= other.max[i] && other.min[i] <= self.max[i])
    }
}

/// A balanced binary tree in preorder: a node over `n` items is followed by `2n - 2` others.
pub struct BoxTree<const D: usize> {
    nodes: Vec<Node<D>>,
}

struct Node<const D: usize> {
    bounds: Bounds<D>,
    /// The index of the first node that is not below this one.
    end: u32,
    /// Meaningful at leaves.
    item: u32,
}

impl<const D: usize> BoxTree<D> {
    pub fn new(boxes: impl Iterator<Item = Bounds<D>>) -> Self {
        let mut items: Vec<_> = boxes.zip(0..).collect();
        let mut tree = Self { nodes: Vec::with_capacity(2 * items.len()) };
        if !items.is_empty() {
            tree.grow(&mut items);
        }
        tree
    }

    pub fn of_facets(points: &[[f64; D]], facets: &[[u32; D]]) -> Self {
        Self::new(facets.iter().map(|facet| Bounds::around(corners_of(points, facet))))
    }

    fn grow(&mut self, items: &mut [(Bounds<D>, u32)]) {
        let bounds = Bounds::around(items.iter().flat_map(|(b, _)| [b.min, b.max]));
        let end = (self.nodes.len() + 2 * items.len() - 1) as u32;
        self.nodes.push(Node { bounds, end, item: items[0].1 });
        if items.len() > 1 {
            let centres = Bounds::around(items.iter().map(|(b, _)| b.min + b.max));
            let axis = (centres.max - centres.min).iamax();
            let centre = |(b, _): &(Bounds<D>, u32)| b.min[axis] + b.max[axis];
            let half = items.len() / 2;
            items.select_nth_unstable_by(half, |a, b| centre(a).total_cmp(&centre(b)));
            let (low, high) = items.split_at_mut(half);
            self.grow(low);
            self.grow(high);
        }
    }

    /// The items whose closed boxes meet `query`.
    pub fn meeting(&self, query: Bounds<D>) -> impl Iterator<Item = usize> {
        let mut next = 0;
        std::iter::from_fn(move || {
            loop {
                let node = self.nodes.get(next)?;
                if !node.bounds.meets(&query) {
                    next = node.end as usize;
                    continue;
                }
                next += 1;
                if next == node.end as usize {
                    return Some(node.item as usize);
                }
            }
        })
    }
}
