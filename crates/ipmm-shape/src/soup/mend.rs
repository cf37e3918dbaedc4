//! Joins T-junctions and removes flat triangles, whose normals are rounding noise, without
//! opening the surface or moving it by more than that noise.

use std::collections::BTreeSet;

use ipmm_geometry::{Bounds, BoxTree, Vector, area_normal, corners_of};

use super::{end_points, free_edges};

/// Single precision and six-digit text place a vertex no better, relative to the shape's size.
const NOISE: f64 = 1e-6;
/// However small, a triangle higher than this share of its length is not flat.
const FLATNESS: f64 = 1e-3;
/// A flat triangle with an edge of at most this many times the noise loses that edge.
const NEEDLE_WIDTH: f64 = 4.0;
/// A pass removes the outermost of each stack of flat triangles.
const PASSES: usize = 64;

pub(super) fn mend(points: &[[f64; 3]], triangles: Vec<[u32; 3]>, size: f64) -> Vec<[u32; 3]> {
    let free = free_edges(&triangles);
    let stars = vec![Vec::new(); points.len()];
    let mut soup = Soup { points, triangles: Vec::new(), stars, size };
    triangles.into_iter().for_each(|triangle| soup.add(triangle));
    soup.join_t_junctions(&free);
    for _ in 0..PASSES {
        if (0..soup.triangles.len()).filter(|&index| soup.remove_if_flat(index)).count() == 0 {
            break;
        }
    }
    soup.triangles.into_iter().flatten().collect()
}

/// Triangles that need be neither manifold nor wound alike.
struct Soup<'a> {
    points: &'a [[f64; 3]],
    triangles: Vec<Option<[u32; 3]>>,
    /// May still list triangles that are gone.
    stars: Vec<Vec<usize>>,
    size: f64,
}

impl Soup<'_> {
    fn at(&self, vertex: u32) -> Vector<3> {
        self.points[vertex as usize].into()
    }

    fn length(&self, a: u32, b: u32) -> f64 {
        (self.at(a) - self.at(b)).norm()
    }

    fn noise(&self, length: f64) -> f64 {
        (NOISE * self.size).min(FLATNESS * length)
    }

    fn add(&mut self, triangle @ [a, b, c]: [u32; 3]) {
        if a != b && b != c && c != a {
            triangle.iter().for_each(|&v| self.stars[v as usize].push(self.triangles.len()));
            self.triangles.push(Some(triangle));
        }
    }

    fn star(&self, vertex: u32) -> impl Iterator<Item = (usize, [u32; 3])> {
        self.stars[vertex as usize].iter().filter_map(|&i| Some((i, self.triangles[i]?)))
    }

    fn on_edge(&self, a: u32, b: u32) -> Vec<(usize, [u32; 3])> {
        self.star(a).filter(|(_, triangle)| triangle.contains(&b)).collect()
    }

    /// The triangle rotated so that its longest edge comes first, if it is flat.
    fn as_flat(&self, [a, b, c]: [u32; 3]) -> Option<[u32; 3]> {
        let base = |t: &[u32; 3]| self.length(t[0], t[1]);
        let rotations = [[a, b, c], [b, c, a], [c, a, b]].into_iter();
        let rotated = rotations.max_by(|s, t| base(s).total_cmp(&base(t)))?;
        let height = 2.0 * area_normal(&corners_of(self.points, &rotated)).norm() / base(&rotated);
        (height <= self.noise(base(&rotated))).then_some(rotated)
    }

    /// Splits the triangles on an edge at an existing vertex. One that has it as a corner vanishes.
    fn split(&mut self, [a, b]: [u32; 2], middle: u32) {
        for (index, triangle) in self.on_edge(a, b) {
            self.triangles[index] = None;
            for end in [a, b] {
                self.add(triangle.map(|v| if v == end { middle } else { v }));
            }
        }
    }

    fn join_t_junctions(&mut self, free: &[[u32; 2]]) {
        let open = end_points(free);
        let tree = BoxTree::new(open.iter().map(|&vertex| Bounds::around([self.at(vertex)])));
        for &[a, b] in free {
            let bounds = Bounds::around([a, b].map(|v| self.at(v)));
            let near = tree.meeting(bounds.grown(self.noise(self.length(a, b)))).map(|i| open[i]);
            let mut between: Vec<_> = near
                .filter(|&c| c != a && c != b && self.as_flat([a, b, c]) == Some([a, b, c]))
                .collect();
            ipmm_geometry::sort_by(&mut between, |&c, &d| {
                self.length(a, c).total_cmp(&self.length(a, d))
            });
            between.into_iter().fold(a, |start, middle| {
                self.split([start, b], middle);
                middle
            });
        }
    }

    fn remove_if_flat(&mut self, index: usize) -> bool {
        let Some([a, b, c]) = self.triangles[index].and_then(|t| self.as_flat(t)) else {
            return false;
        };
        let near = if self.length(a, c) < self.length(b, c) { a } else { b };
        let is_needle = self.length(near, c) <= NEEDLE_WIDTH * self.noise(self.length(a, b));
        (is_needle && self.collapse(c, near)) || self.flip([a, b], c)
    }

    /// Merges a vertex into its neighbour, unless that would pinch the surface.
    fn collapse(&mut self, gone: u32, kept: u32) -> bool {
        let ring = |v| self.star(v).flat_map(|(_, triangle)| triangle).collect::<BTreeSet<_>>();
        if ring(gone).intersection(&ring(kept)).count() > 2 + self.on_edge(gone, kept).len() {
            return false;
        }
        for (index, triangle) in self.star(gone).collect::<Vec<_>>() {
            self.triangles[index] = None;
            self.add(triangle.map(|v| if v == gone { kept } else { v }));
        }
        true
    }

    /// Removes the flat triangle with this longest edge and apex, by splitting its neighbour.
    fn flip(&mut self, [a, b]: [u32; 2], apex: u32) -> bool {
        let blocked = self.on_edge(a, b).into_iter().any(|(_, triangle)| {
            let far = triangle.into_iter().fold(a ^ b, |sum, vertex| sum ^ vertex);
            // A flat neighbour with a longer edge has to go first, or the two flip for ever.
            let waits = self.as_flat(triangle).is_some_and(|flat| flat[2] != far);
            far != apex && (waits || !self.on_edge(far, apex).is_empty())
        });
        if !blocked {
            self.split([a, b], apex);
        }
        !blocked
    }
}
