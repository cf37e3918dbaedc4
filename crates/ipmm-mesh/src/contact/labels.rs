//! Relabelling cells. Any set of cells has a border that is closed, does not cross itself and is in the
//! mesh (Misztal and Bærentzen, 2012). So the surface is mended, or given another topology, by deciding
//! which cells are inside it and reading the border off.

use std::collections::{BTreeSet, HashMap, VecDeque};

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Bounds, Partition, area_normal, signed_volume};
use ipmm_shape::Phase;

use super::Film;
use super::inside::Inside;
use super::sheets::walk;
use crate::embedding::{Domain, Embedded, Side};
use crate::remesh::TUNING;
use crate::surface::{Facet, Patch, Point};

/// Why the labels give no surface yet.
pub(crate) enum Obstacle {
    /// The border would run through these vertices, which are not its own.
    Vertices(Vec<Vertex>),
    /// The budget for making it a manifold is spent.
    Pinched,
}

/// Which cells are to be inside the facets with one inner phase, decided as they are asked for.
pub(crate) struct Labels<'a, const D: usize> {
    domain: Domain<'a, D>,
    inside: Inside<'a, D>,
    /// Cells with all their vertices on it change sides.
    film: Option<&'a Film>,
    /// The rupture thickness.
    thickness: f64,

    cells: HashMap<Cell, Label>,
}

#[derive(Clone, Copy)]
struct Label {
    is_inside: bool,
    changes: i32,
}

/// The cells of the domain at a vertex, and the pairs of them that share a facet.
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
    pub(crate) fn new(
        domain: Domain<'a, D>,
        phases: &'a [Phase],
        inner: Phase,
        film: Option<&'a Film>,
        thickness: f64,
    ) -> Self {
        Self {
            domain,
            inside: Inside::new(domain, phases, inner),
            film,
            thickness,
            cells: HashMap::new(),
        }
    }

    /// Where the border differs from the surface, as far as the difference is connected to the seeds.
    pub(crate) fn into_patches(
        mut self,
        seeds: BTreeSet<Point>,
    ) -> Result<Vec<Patch<D>>, Obstacle> {
        let mut queue: VecDeque<_> = seeds.iter().copied().collect();
        let (mut region, mut foreign, mut repairs) = (seeds, BTreeSet::new(), 0);
        // Points whose star is settled, to be looked at for splinters once all are.
        let mut settled = Vec::new();
        while let Some((point, is_settled)) =
            queue.pop_front().map(|p| (p, false)).or_else(|| Some((settled.pop()?, true)))
        {
            let star = self.star(point);
            let changed = if is_settled {
                self.splinter_at(point, &star)
            } else {
                self.cheapest_unpinching(&star)
            };
            changed.iter().for_each(|&cell| self.change(cell));
            repairs += usize::from(!changed.is_empty());
            if repairs > TUNING.repairs_per_point * region.len() {
                return Err(Obstacle::Pinched);
            }
            let corners =
                changed.iter().flat_map(|&cell| self.domain.mesh.triangulation.cell_vertices(cell));
            for other in corners.filter_map(|&vertex| self.own_point(vertex)) {
                region.insert(other);
                queue.push_back(other);
            }
            if changed.is_empty() && !is_settled {
                let (old, new) = self.difference(point, &star);
                settled.extend((!new.is_empty()).then_some(point));
                let mut reached: Vec<_> =
                    old.into_iter().flat_map(|f| self.domain.mesh.surface.facet(f)).collect();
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
        let surface = self.domain.mesh.surface;
        let (mut going, mut coming) = (Vec::new(), Vec::new());
        for &point in region {
            let (old, new) = self.difference(point, &self.star(point));
            going.extend(old.into_iter().filter(|&facet| surface.facet(facet)[0] == point));
            let new =
                new.into_iter().map(|facet| facet.map(|v| self.own_point(v).unwrap_or(point)));
            coming.extend(new.filter(|facet| facet[0] == point));
        }
        // A star's order depends on the triangulation's past, which a restart does not keep.
        coming.sort_unstable();
        Patch::group(surface, going, coming)
    }

    /// The facets at a point that are not on the border, and those of the border that it lacks.
    fn difference(&mut self, point: Point, star: &Star) -> (Vec<Facet>, Vec<[Vertex; D]>) {
        let Embedded { embedding, surface, triangulation } = self.domain.mesh;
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
    /// is the cell or the piece whose change helps at the least cost.
    fn cheapest_unpinching(&mut self, star: &Star) -> Vec<Cell> {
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
        best.into_iter().flatten().map(|k| star.cells[k]).collect()
    }

    fn change(&mut self, cell: Cell) {
        let Label { is_inside, changes } = self.label(cell);
        self.cells.insert(cell, Label { is_inside: !is_inside, changes: changes + 1 });
    }

    /// The cells of a body or a cavity at a point that has broken off a larger one, and is too thin to last.
    fn splinter_at(&mut self, point: Point, star: &Star) -> Vec<Cell> {
        for is_inside in [true, false] {
            let start =
                star.cells.iter().copied().find(|&cell| self.label(cell).is_inside == is_inside);
            let Some((cells, thickness)) = start.and_then(|cell| self.small_piece(cell)) else {
                continue;
            };
            let vertices =
                cells.iter().flat_map(|&cell| self.domain.mesh.triangulation.cell_vertices(cell));
            let more = 2 * vertices.collect::<BTreeSet<_>>().len();
            let surface = self.domain.mesh.surface;
            let mut body = walk(surface, surface.star(point)[0], f64::INFINITY, |_| true);
            if thickness < self.thickness && body.nth(more).is_some() {
                return cells;
            }
        }
        Vec::new()
    }

    /// The cells with one label that are connected to a cell, if they are few and have all their
    /// vertices on the surface, and the diameter of a sphere with their ratio of volume to surface.
    fn small_piece(&mut self, start: Cell) -> Option<(Vec<Cell>, f64)> {
        let (triangulation, is_inside) =
            (self.domain.mesh.triangulation, self.label(start).is_inside);
        let (mut cells, mut volume, mut measure, mut done) = (vec![start], 0.0, 0.0, 0);
        while let Some(&cell) = cells.get(done) {
            let is_own =
                triangulation.cell_vertices(cell).iter().all(|&v| self.own_point(v).is_some());
            if !is_own || done > TUNING.splinter_cells {
                return None;
            }
            let corners = self.domain.corners(cell);
            for opposite in 0..=D {
                let other = triangulation.mirror(Side { cell, opposite }).cell;
                if self.domain.is_behind_wall(other) || self.label(other).is_inside != is_inside {
                    measure += area_normal(&corners.facet(opposite)).norm();
                } else if !cells.contains(&other) {
                    cells.push(other);
                }
            }
            (volume, done) = (volume + signed_volume(&corners), done + 1);
        }
        Some((cells, 2.0 * D as f64 * volume / measure))
    }

    /// It grows with each change, so that neighbours do not undo each other's repairs for ever.
    fn cost(&mut self, cell: Cell) -> f64 {
        let corners = self.domain.corners(cell);
        let size = Bounds::around(corners.iter().copied()).diagonal().powi(D as i32);
        let vertices = self.domain.mesh.triangulation.cell_vertices(cell);
        let foreign = vertices.iter().filter(|&&vertex| self.own_point(vertex).is_none()).count();
        (signed_volume(&corners).abs() + TUNING.flat_cell * size)
            * TUNING.cost_of_change.powi(self.label(cell).changes + 2 * foreign as i32)
    }

    fn star(&self, point: Point) -> Star {
        let Embedded { embedding, triangulation, .. } = self.domain.mesh;
        let (mut cells, mut pairs) = (Vec::new(), Vec::new());
        embedding
            .vertex(point)
            .into_iter()
            .for_each(|vertex| triangulation.star(vertex, &mut cells));
        cells.retain(|&cell| !self.domain.is_behind_wall(cell));
        cells.sort_unstable();
        for (k, &cell) in cells.iter().enumerate() {
            let beyond = (0..=D).map(|opposite| triangulation.mirror(Side { cell, opposite }).cell);
            pairs.extend(
                beyond.filter_map(|other| Some([cells[..k].binary_search(&other).ok()?, k])),
            );
        }
        Star { cells, pairs }
    }

    fn own_point(&self, vertex: Vertex) -> Option<Point> {
        self.inside.own_point(vertex)
    }

    fn label(&mut self, cell: Cell) -> Label {
        if let Some(&label) = self.cells.get(&cell) {
            return label;
        }
        let is_inside = self.inside.has(cell);
        let is_on =
            |film: &Film, &vertex| self.own_point(vertex).is_some_and(|p| film.points.contains(&p));
        let is_due = self.film.is_some_and(|film| {
            film.is_inside == is_inside
                && self.domain.mesh.triangulation.cell_vertices(cell).iter().all(|v| is_on(film, v))
        });
        let label = Label { is_inside: is_inside != is_due, changes: i32::from(is_due) };
        self.cells.insert(cell, label);
        label
    }
}
