//! Relabelling cells. Any set of cells has a border that is closed, does not cross itself and is in the
//! mesh (Misztal and Bærentzen, 2012). So the surface is mended, or given another topology, by deciding
//! which phase each cell has and reading the borders off.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::{Bounds, Partition, area_normal, signed_volume};
use ipmm_shape::Phase;

use super::Film;
use super::inside::Inside;
use super::sheets::walk;
use crate::embedding::{Domain, Embedded, Side};
use crate::remesh::{Remesher, TUNING};
use crate::surface::{Facet, Labelled, Patch, Point, group_patches};

/// Why the labels give no surface yet.
pub(crate) enum Obstacle {
    /// The border would run through these vertices, which are not its own.
    Vertices(Vec<Vertex>),
    /// The budget for giving each phase one piece at each point is spent.
    Pinched,
    /// Three phases would meet, and may not.
    Junction,
}

/// The phases that cells are to have, decided as they are asked for.
pub(crate) struct Labels<'a, const D: usize> {
    domain: Domain<'a, D>,
    inside: Inside<'a, D>,
    /// Cells with all their vertices on one of these go to its heir.
    films: &'a [Film],
    /// The rupture thickness.
    thickness: f64,
    may_make_junctions: bool,
    cells: HashMap<Cell, Label>,
}

#[derive(Clone, Copy)]
struct Label {
    phase: Phase,
    changes: i32,
}

/// Cells, and the phase that they are to get.
type Repair = (Vec<Cell>, Phase);

/// The cells of the domain at a vertex, and the pairs of them that share a facet.
struct Star {
    cells: Vec<Cell>,
    pairs: Vec<[usize; 2]>,
}

impl Star {
    fn of<const D: usize>(domain: Domain<D>, point: Point) -> Self {
        let Embedded { embedding, triangulation, .. } = domain.mesh;
        let (mut cells, mut pairs) = (Vec::new(), Vec::new());
        embedding
            .vertex(point)
            .into_iter()
            .for_each(|vertex| triangulation.star(vertex, &mut cells));
        cells.retain(|&cell| !domain.is_behind_wall(cell));
        cells.sort_unstable();
        for (k, &cell) in cells.iter().enumerate() {
            let beyond = (0..=D).map(|opposite| triangulation.mirror(Side { cell, opposite }).cell);
            pairs.extend(
                beyond.filter_map(|other| Some([cells[..k].binary_search(&other).ok()?, k])),
            );
        }
        Self { cells, pairs }
    }

    /// How many connected pieces there are beyond one of each phase, and the pieces.
    fn surplus(&self, labels: &[Phase]) -> (usize, Partition) {
        let mut pieces = Partition::new(labels.len());
        let alike = self.pairs.iter().filter(|&&[a, b]| labels[a] == labels[b]);
        alike.for_each(|&[a, b]| pieces.join(a, b));
        let roots: Vec<_> = (0..labels.len()).filter(|&k| pieces.root(k) == k).collect();
        let is_further = |&&k: &&usize| labels[..k].contains(&labels[k]);
        (roots.iter().filter(is_further).count(), pieces)
    }
}

/// Whether some phase has more than one piece at a point. `phases` is by cell.
pub(crate) fn is_pinched<const D: usize>(
    domain: Domain<D>,
    phases: &[Phase],
    point: Point,
) -> bool {
    let star = Star::of(domain, point);
    star.surplus(&star.cells.iter().map(|cell| phases[cell.index()]).collect::<Vec<_>>()).0 > 0
}

/// Whether the facets at a point, which must be in the mesh, disagree about the phase between them. A small region can
/// turn inside out so, at a junction, without any facets that cross.
pub(crate) fn is_inverted<const D: usize>(domain: Domain<D>, point: Point) -> bool {
    let Embedded { embedding, surface, triangulation } = domain.mesh;
    let star = Star::of(domain, point);
    let (mut borders, mut claims) = (Vec::new(), Vec::new());
    for &facet in surface.star(point) {
        let cells =
            embedding.inner_side(facet).map(|side| [side.cell, triangulation.mirror(side).cell]);
        if let Some([Ok(a), Ok(b)]) =
            cells.map(|cells| cells.map(|cell| star.cells.binary_search(&cell)))
        {
            borders.push([a.min(b), a.max(b)]);
            claims.extend([a, b].into_iter().zip(surface.sides()[facet.index()]));
        }
    }
    let mut pieces = Partition::new(star.cells.len());
    star.pairs.iter().filter(|pair| !borders.contains(pair)).for_each(|&[a, b]| pieces.join(a, b));
    let mut phases = vec![None; star.cells.len()];
    claims.into_iter().any(|(cell, phase)| *phases[pieces.root(cell)].get_or_insert(phase) != phase)
}

impl<'a, const D: usize> Labels<'a, D> {
    /// `films` are in the order of their phases. A surface `is_sound` if no region of it is [inverted](is_inverted).
    pub(crate) fn new(
        domain: Domain<'a, D>,
        phases: &'a [Phase],
        films: &'a [Film],
        remesher: &Remesher<D>,
        is_sound: bool,
    ) -> Self {
        Self {
            domain,
            inside: Inside::new(domain, phases, is_sound),
            films,
            thickness: remesher.rupture_thickness(1.0),
            may_make_junctions: remesher.settings().junctions,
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
            let star = Star::of(self.domain, point);
            let (changed, phase) = if is_settled {
                self.splinter_at(point, &star)
            } else {
                self.cheapest_unpinching(&star)
            }
            .unwrap_or_default();
            changed.iter().for_each(|&cell| self.change(cell, phase));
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
                if !self.may_make_junctions && self.phases_in(&star).len() > 2 {
                    return Err(Obstacle::Junction);
                }
                let (old, new) = self.difference(point, &star);
                settled.extend((!new.is_empty()).then_some(point));
                let mut reached: Vec<_> =
                    old.into_iter().flat_map(|f| self.domain.mesh.surface.facet(f)).collect();
                for vertex in new.into_iter().flat_map(|facet| facet.points) {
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
            let (old, new) = self.difference(point, &Star::of(self.domain, point));
            going.extend(old.into_iter().filter(|&facet| surface.facet(facet)[0] == point));
            let own = |Labelled { points, sides }: Labelled<D, Vertex>| Labelled {
                points: points.map(|vertex| self.own_point(vertex).unwrap_or(point)),
                sides,
            };
            coming.extend(new.into_iter().map(own).filter(|facet| facet.points[0] == point));
        }
        // A star's order depends on the triangulation's past, which a restart does not keep.
        coming.sort_unstable();
        group_patches(surface, going, coming)
    }

    /// The facets at a point that are not on a border, and those of the borders that it lacks.
    fn difference(&mut self, point: Point, star: &Star) -> (Vec<Facet>, Vec<Labelled<D, Vertex>>) {
        let Embedded { embedding, surface, triangulation } = self.domain.mesh;
        let (mut old, mut new) = (surface.star(point).to_vec(), Vec::new());
        for pair in &star.pairs {
            let mut cells = pair.map(|k| (self.label(star.cells[k]).phase, star.cells[k]));
            cells.sort_unstable();
            let [(outer, outside), (inner, inside)] = cells;
            let facets = (0..=D).map(|opposite| Side { cell: inside, opposite });
            for side in
                facets.filter(|&side| inner != outer && triangulation.mirror(side).cell == outside)
            {
                let sides = [inner, outer];
                let is_it = |&facet: &Facet| {
                    embedding.inner_side(facet) == Some(side)
                        && surface.sides()[facet.index()] == sides
                };
                match old.iter().position(is_it) {
                    Some(kept) => _ = old.remove(kept),
                    None => {
                        new.push(Labelled { points: triangulation.facet_vertices(side), sides })
                    }
                }
            }
        }
        old.retain(|&facet| !surface.is_two_sided(facet));
        (old, new)
    }

    fn phases_in(&mut self, star: &Star) -> BTreeSet<Phase> {
        star.cells.iter().map(|&cell| self.label(cell).phase).collect()
    }

    /// Each phase must be one piece of a vertex's star; between two phases the border is then a manifold there. If one
    /// is not, this is the cell or the piece whose change helps at the least cost.
    fn cheapest_unpinching(&mut self, star: &Star) -> Option<Repair> {
        let labels: Vec<_> = star.cells.iter().map(|&cell| self.label(cell).phase).collect();
        let (surplus, mut pieces) = star.surplus(&labels);
        if surplus == 0 {
            return None;
        }
        let (all, phases) = (0..labels.len(), self.phases_in(star));
        let roots: Vec<_> = all.clone().map(|k| pieces.root(k)).collect();
        let piece = |root: usize| all.clone().filter(|&k| roots[k] == root).collect::<Vec<_>>();
        let singles = all.clone().map(|k| vec![k]);
        let helps = |(set, phase): &(Vec<usize>, Phase)| {
            let trial: Vec<_> =
                all.clone().map(|k| if set.contains(&k) { *phase } else { labels[k] }).collect();
            star.surplus(&trial).0 < surplus
        };
        let sets = all.clone().filter(|&k| roots[k] == k).map(piece).chain(singles);
        let candidates = sets.flat_map(|set| phases.iter().map(move |&phase| (set.clone(), phase)));
        let costs: Vec<_> = star.cells.iter().map(|&cell| self.cost(cell)).collect();
        let cost = |set: &Vec<usize>| set.iter().map(|&k| costs[k]).sum::<f64>();
        let best = candidates.filter(helps).min_by(|a, b| cost(&a.0).total_cmp(&cost(&b.0)))?;
        Some((best.0.into_iter().map(|k| star.cells[k]).collect(), best.1))
    }

    fn change(&mut self, cell: Cell, phase: Phase) {
        let changes = self.label(cell).changes + 1;
        self.cells.insert(cell, Label { phase, changes });
    }

    /// The cells of a region at a point that has broken off a larger one, and is too thin to last.
    fn splinter_at(&mut self, point: Point, star: &Star) -> Option<Repair> {
        for phase in self.phases_in(star).into_iter().rev() {
            let start = star.cells.iter().copied().find(|&cell| self.label(cell).phase == phase);
            let Some((repair, thickness)) = start.and_then(|cell| self.small_piece(cell)) else {
                continue;
            };
            let vertices = repair
                .0
                .iter()
                .flat_map(|&cell| self.domain.mesh.triangulation.cell_vertices(cell));
            let more = 2 * vertices.collect::<BTreeSet<_>>().len();
            let surface = self.domain.mesh.surface;
            // Among junctions the surface goes on beyond a region, so only the phase's own facets tell its size.
            let has_phase =
                |other| !surface.has_junctions() || surface.phases_at(other).contains(&phase);
            let mut body = walk(surface, surface.star(point)[0], f64::INFINITY, has_phase);
            if thickness < self.thickness && body.nth(more).is_some() {
                return Some(repair);
            }
        }
        None
    }

    /// The cells of one phase that are connected to a cell, if they are few and have all their vertices on the surface,
    /// with the phase that most of them border on. Then the diameter of a sphere with their ratio of volume to surface.
    fn small_piece(&mut self, start: Cell) -> Option<(Repair, f64)> {
        let (triangulation, phase) = (self.domain.mesh.triangulation, self.label(start).phase);
        let (mut cells, mut volume, mut done) = (vec![start], 0.0, 0);
        let mut borders = BTreeMap::<Option<Phase>, f64>::new();
        while let Some(&cell) = cells.get(done) {
            let is_own =
                triangulation.cell_vertices(cell).iter().all(|&v| self.own_point(v).is_some());
            if !is_own || done > TUNING.splinter_cells {
                return None;
            }
            let corners = self.domain.corners(cell);
            for opposite in 0..=D {
                let other = triangulation.mirror(Side { cell, opposite }).cell;
                let beyond = (!self.domain.is_behind_wall(other)).then(|| self.label(other).phase);
                if beyond != Some(phase) {
                    *borders.entry(beyond).or_default() +=
                        area_normal(&corners.facet(opposite)).norm();
                } else if !cells.contains(&other) {
                    cells.push(other);
                }
            }
            (volume, done) = (volume + signed_volume(&corners), done + 1);
        }
        let neighbours = borders.iter().filter_map(|(phase, measure)| Some(((*phase)?, measure)));
        let heir = neighbours.max_by(|a, b| a.1.total_cmp(b.1))?.0;
        Some(((cells, heir), 2.0 * D as f64 * volume / borders.values().sum::<f64>()))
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

    fn own_point(&self, vertex: Vertex) -> Option<Point> {
        self.inside.own_point(vertex)
    }

    fn label(&mut self, cell: Cell) -> Label {
        if let Some(&label) = self.cells.get(&cell) {
            return label;
        }
        let (phase, vertices) =
            (self.inside.phase(cell), self.domain.mesh.triangulation.cell_vertices(cell));
        let is_on =
            |film: &Film, &vertex| self.own_point(vertex).is_some_and(|p| film.points.contains(&p));
        let later = &self.films[self.films.partition_point(|film| film.phase < phase)..];
        let mut films = later.iter().take_while(|film| film.phase == phase);
        let label = match films.find(|film| vertices.iter().all(|vertex| is_on(film, vertex))) {
            Some(film) => Label { phase: film.heir, changes: 1 },
            None => Label { phase, changes: 0 },
        };
        self.cells.insert(cell, label);
        label
    }
}
