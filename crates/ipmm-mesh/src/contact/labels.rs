//! Relabelling cells. Any set of cells has a border that is closed, does not cross itself and is in the
//! mesh (Misztal and Bærentzen, 2012). So the surface is mended, or given another topology, by deciding
//! which cells are inside it and reading the border off.

use std::collections::{BTreeSet, HashMap, VecDeque};

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Bounds, BoxTree, Partition, Simplex, Vector, centroid, signed_volume};
use ipmm_shape::{Phase, winding_number};

use super::Film;
use crate::embedding::{Embedded, Side};
use crate::remesh::TUNING;
use crate::surface::{Facet, Patch, Point};

/// Why the labels give no surface yet.
pub(crate) enum Obstacle {
    /// The border would run through these vertices, which are not its own.
    Vertices(Vec<Vertex>),
    /// The budget for making it a manifold is spent.
    Pinched,
}

/// Which cells are inside the facets with one inner phase. Each is decided when it is first asked for.
pub(crate) struct Labels<'a, const D: usize> {
    mesh: Embedded<'a, D>,
    inner: Phase,
    /// Cells with all their vertices on it change sides.
    film: Option<&'a Film>,
    tree: (BoxTree<D>, Bounds<D>),
    cells: HashMap<Cell, Label>,
    vertices: HashMap<Vertex, bool>,
}

#[derive(Clone, Copy)]
struct Label {
    is_inside: bool,
    changes: i32,
}

/// The cells at a vertex, and the pairs of them that share a facet.
struct Star {
    cells: Vec<Cell>,
    pairs: Vec<[usize; 2]>,
}

impl Star {
    /// How many connected pieces there are beyond one of each label, and the pieces.
    fn surplus(&self, labels: &[bool]) -> (usize, Partition) {
        let mut pieces = Partition::new(labels.len());
        let alike = self.pairs.iter().filter(|&&[a, b]| labels[a] == labels[b]);
        alike.for_each(|&[a, b]| pieces.join(a, b));
        let count = (0..labels.len()).filter(|&k| pieces.root(k) == k).count();
        (count.saturating_sub(2), pieces)
    }
}

impl<'a, const D: usize> Labels<'a, D> {
    pub(crate) fn new(mesh: Embedded<'a, D>, inner: Phase, film: Option<&'a Film>) -> Self {
        let (points, facets) = (mesh.surface.points(), mesh.surface.facets());
        let bounds = Bounds::around(points.iter().copied().map(Vector));
        let (cells, vertices) = Default::default();
        Self {
            mesh,
            inner,
            film,
            tree: (BoxTree::of_facets(points, facets), bounds),
            cells,
            vertices,
        }
    }

    /// Where the border differs from the surface, as far as the difference is connected to the seeds.
    pub(crate) fn into_patches(
        mut self,
        seeds: BTreeSet<Point>,
    ) -> Result<Vec<Patch<D>>, Obstacle> {
        let mut queue: VecDeque<_> = seeds.iter().copied().collect();
        let (mut region, mut foreign, mut repairs) = (seeds, BTreeSet::new(), 0);
        while let Some(point) = queue.pop_front() {
            let star = self.star(point);
            let changed = self.unpinch(&star);
            repairs += usize::from(!changed.is_empty());
            if repairs > TUNING.repairs_per_point * region.len() {
                return Err(Obstacle::Pinched);
            }
            let corners =
                changed.iter().flat_map(|&cell| self.mesh.triangulation.cell_vertices(cell));
            for other in corners.filter_map(|&vertex| self.own_point(vertex)) {
                region.insert(other);
                queue.push_back(other);
            }
            if changed.is_empty() {
                let (old, new) = self.difference(point, &star);
                let mut reached: Vec<_> =
                    old.into_iter().flat_map(|f| self.mesh.surface.facet(f)).collect();
                for vertex in new.into_iter().flatten() {
                    match self.own_point(vertex) {
                        Some(other) => reached.push(other),
                        None => _ = foreign.insert(vertex),
                    }
                }
                queue.extend(reached.into_iter().filter(|&other| region.insert(other)));
            }
        }
        if foreign.is_empty() {
            Ok(self.read_patches(&region.into_iter().collect::<Vec<_>>()))
        } else {
            Err(Obstacle::Vertices(foreign.into_iter().collect()))
        }
    }

    fn read_patches(&mut self, region: &[Point]) -> Vec<Patch<D>> {
        let (surface, mut joined) = (self.mesh.surface, Partition::new(region.len()));
        let rank = |point: Point| region.partition_point(|&other| other < point);
        let (mut going, mut coming) = (Vec::new(), Vec::new());
        for &point in region {
            let (old, new) = self.difference(point, &self.star(point));
            going.extend(old.into_iter().filter(|&facet| surface.facet(facet)[0] == point));
            let new =
                new.into_iter().map(|facet| facet.map(|v| self.own_point(v).unwrap_or(point)));
            coming.extend(new.filter(|facet| facet[0] == point));
        }
        for facet in going.iter().map(|&facet| surface.facet(facet)).chain(coming.iter().copied()) {
            facet[1..].iter().for_each(|&other| joined.join(rank(facet[0]), rank(other)));
        }
        // A star's order depends on the triangulation's past, which a restart does not keep.
        coming.sort_unstable();
        let mut patches: Vec<_> = region.iter().map(|_| Patch::default()).collect();
        going.into_iter().for_each(|f| patches[joined.root(rank(surface.facet(f)[0]))].old.push(f));
        coming.into_iter().for_each(|facet| patches[joined.root(rank(facet[0]))].new.push(facet));
        patches.retain(|patch| !patch.old.is_empty());
        for patch in &mut patches {
            // Where the outer phase was crossed, the surface had counted a volume twice.
            patch.fills = self.film.map_or(surface.volume_gained_by(patch) < 0.0, |f| !f.is_inside);
        }
        patches
    }

    /// The facets at a point that are not on the border, and those of the border that it lacks.
    fn difference(&mut self, point: Point, star: &Star) -> (Vec<Facet>, Vec<[Vertex; D]>) {
        let Embedded { embedding, surface, triangulation } = self.mesh;
        let (mut old, mut new) = (surface.star(point).to_vec(), Vec::new());
        for &[a, b] in &star.pairs {
            let [a, b] = [a, b].map(|k| star.cells[k]);
            let (inside, outside) = match [a, b].map(|cell| self.label(cell).is_inside) {
                [true, false] => (a, b),
                [false, true] => (b, a),
                _ => continue,
            };
            let sides = (0..=D).map(|opposite| Side { cell: inside, opposite });
            for side in sides.filter(|&side| triangulation.mirror(side).cell == outside) {
                match old.iter().position(|&facet| embedding.inner_side(facet) == Some(side)) {
                    Some(kept) => _ = old.remove(kept),
                    None => new.push(triangulation.facet_vertices(side)),
                }
            }
        }
        (old, new)
    }

    /// The border is a manifold at a vertex whose star is one piece of each label. If it is not, this
    /// relabels the cell or the piece that helps at the least cost, and returns those cells.
    fn unpinch(&mut self, star: &Star) -> Vec<Cell> {
        let labels: Vec<_> = star.cells.iter().map(|&cell| self.label(cell).is_inside).collect();
        let (surplus, mut pieces) = star.surplus(&labels);
        if surplus == 0 {
            return Vec::new();
        }
        let all = 0..labels.len();
        let roots: Vec<_> = all.clone().map(|k| pieces.root(k)).collect();
        let piece = |root: usize| all.clone().filter(|&k| roots[k] == root).collect::<Vec<_>>();
        let singles = all.clone().map(|k| vec![k]);
        let helps = |set: &Vec<usize>| {
            let trial: Vec<_> = all.clone().map(|k| labels[k] != set.contains(&k)).collect();
            star.surplus(&trial).0 < surplus
        };
        let candidates = all.clone().filter(|&k| roots[k] == k).map(piece).chain(singles);
        let costs: Vec<_> = star.cells.iter().map(|&cell| self.cost(cell)).collect();
        let cost = |set: &Vec<usize>| set.iter().map(|&k| costs[k]).sum::<f64>();
        let best = candidates.filter(helps).min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let changed: Vec<_> = best.into_iter().flatten().map(|k| star.cells[k]).collect();
        for &cell in &changed {
            let Label { is_inside, changes } = self.label(cell);
            self.cells.insert(cell, Label { is_inside: !is_inside, changes: changes + 1 });
        }
        changed
    }

    /// It grows with each change, so that neighbours do not undo each other's repairs for ever.
    fn cost(&mut self, cell: Cell) -> f64 {
        let corners = self.corners(cell);
        let size = Bounds::around(corners.iter().copied()).diagonal().powi(D as i32);
        let vertices = self.mesh.triangulation.cell_vertices(cell);
        let foreign = vertices.iter().filter(|&&vertex| self.own_point(vertex).is_none()).count();
        (signed_volume(&corners).abs() + TUNING.flat_cell * size)
            * TUNING.cost_of_change.powi(self.label(cell).changes + 2 * foreign as i32)
    }

    fn star(&self, point: Point) -> Star {
        let Embedded { embedding, triangulation, .. } = self.mesh;
        let (mut cells, mut pairs) = (Vec::new(), Vec::new());
        embedding
            .vertex(point)
            .into_iter()
            .for_each(|vertex| triangulation.star(vertex, &mut cells));
        cells.sort_unstable();
        for (k, &cell) in cells.iter().enumerate() {
            let beyond = (0..=D).map(|opposite| triangulation.mirror(Side { cell, opposite }).cell);
            pairs.extend(
                beyond.filter_map(|other| Some([cells[..k].binary_search(&other).ok()?, k])),
            );
        }
        Star { cells, pairs }
    }

    fn corners(&self, cell: Cell) -> Simplex<Vector<D>, D> {
        let triangulation = self.mesh.triangulation;
        Simplex::from_fn(|k| Vector(triangulation.position(triangulation.cell_vertices(cell)[k])))
    }

    fn own_point(&self, vertex: Vertex) -> Option<Point> {
        let (point, surface) = (self.mesh.embedding.point(vertex)?, self.mesh.surface);
        (surface.sides()[surface.star(point).first()?.index()][0] == self.inner).then_some(point)
    }

    /// A cell goes with a vertex of its that is off the surface, and otherwise with its centroid.
    fn label(&mut self, cell: Cell) -> Label {
        if let Some(&label) = self.cells.get(&cell) {
            return label;
        }
        let triangulation = self.mesh.triangulation;
        let vertices = triangulation.cell_vertices(cell);
        let label = match vertices.iter().find(|&&vertex| self.own_point(vertex).is_none()) {
            Some(&vertex) => {
                let known = self.vertices.get(&vertex).copied();
                let is_inside =
                    known.unwrap_or_else(|| self.surrounds(triangulation.position(vertex)));
                self.vertices.insert(vertex, is_inside);
                Label { is_inside, changes: 0 }
            }
            None => {
                let is_inside = self.surrounds(centroid(&self.corners(cell)).0);
                let mut points = vertices.iter().filter_map(|&vertex| self.own_point(vertex));
                let is_due = self.film.is_some_and(|film| {
                    film.is_inside == is_inside && points.all(|point| film.points.contains(&point))
                });
                Label { is_inside: is_inside != is_due, changes: i32::from(is_due) }
            }
        };
        self.cells.insert(cell, label);
        label
    }

    fn surrounds(&self, place: [f64; D]) -> bool {
        let (surface, (tree, bounds)) = (self.mesh.surface, &self.tree);
        let counts = |facet: usize| {
            surface.facet_lives(Facet::from_index(facet)) && surface.sides()[facet][0] == self.inner
        };
        winding_number((surface.points(), surface.facets()), (tree, bounds), place, &counts)
            > Some(0)
    }
}
