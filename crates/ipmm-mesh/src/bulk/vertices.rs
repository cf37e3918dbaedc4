//! The background vertices inside the domain, whether in the mesh or set aside. They never move,
//! so one static index finds those near the interface.

use ipmm_delaunay::Vertex;
use ipmm_geometry::Vector;

use super::grid::Grid;
use super::{capped_gabriel_sphere, grow, longest_edge_squared};
use crate::surface::Surface;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BackgroundVertex(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Present(Vertex),
    /// In the paper's list L_del.
    Hidden,
    /// Removed by the user, for good.
    Gone,
}

#[derive(Clone, Debug)]
pub(crate) struct BackgroundVertices<const D: usize> {
    points: Vec<[f64; D]>,
    states: Vec<State>,
    /// By vertex slot. An entry counts only if the state agrees.
    by_vertex: Vec<BackgroundVertex>,
    /// The corners of a box around the domain.
    bounds: [[f64; D]; 2],
    hidden: Vec<BackgroundVertex>,
    /// Holds all but those that the user has added since the last round.
    grid: Grid<D>,
    /// Whether a ball of this round holds the vertex, and the list of those for which one does.
    is_covered: Vec<bool>,
    covered: Vec<BackgroundVertex>,
    journal: Vec<(BackgroundVertex, State)>,
}

impl BackgroundVertex {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl<const D: usize> BackgroundVertices<D> {
    pub(super) fn new(points: Vec<[f64; D]>, states: Vec<State>, bounds: [[f64; D]; 2]) -> Self {
        let (grid, is_covered) = (Grid::new(&points, bounds), vec![false; points.len()]);
        let (by_vertex, hidden, covered, journal) = Default::default();
        let mut all =
            Self { points, states, by_vertex, bounds, hidden, grid, is_covered, covered, journal };
        all.list_all();
        all
    }

    fn list_all(&mut self) {
        self.hidden.clear();
        (0..self.states.len() as u32).for_each(|own| self.list(BackgroundVertex(own)));
    }

    fn list(&mut self, own: BackgroundVertex) {
        match self.state(own) {
            State::Present(vertex) => {
                grow(&mut self.by_vertex, vertex.index() + 1, own);
                self.by_vertex[vertex.index()] = own;
            }
            State::Hidden => self.hidden.push(own),
            State::Gone => {}
        }
    }

    pub(crate) fn points(&self) -> &[[f64; D]] {
        &self.points
    }

    pub(crate) fn states(&self) -> &[State] {
        &self.states
    }

    #[inline]
    pub(super) fn position(&self, own: BackgroundVertex) -> [f64; D] {
        self.points[own.index()]
    }

    #[inline]
    pub(super) fn state(&self, own: BackgroundVertex) -> State {
        self.states[own.index()]
    }

    pub(crate) fn at_vertex(&self, vertex: Vertex) -> Option<BackgroundVertex> {
        self.by_vertex
            .get(vertex.index())
            .copied()
            .filter(|&own| self.state(own) == State::Present(vertex))
    }

    /// Whether a point is strictly inside the box around the domain.
    #[inline]
    pub(crate) fn surrounds(&self, point: &[f64; D]) -> bool {
        let [min, max] = &self.bounds;
        (0..D).fold(true, |inside, k| inside & (min[k] < point[k]) & (point[k] < max[k]))
    }

    pub(crate) fn set_state(&mut self, own: BackgroundVertex, state: State) {
        self.journal.push((own, std::mem::replace(&mut self.states[own.index()], state)));
        self.list(own);
    }

    /// Records a vertex that the user put in, in place of one of theirs if it is given. It is not
    /// part of a transaction.
    pub(crate) fn add(
        &mut self,
        point: [f64; D],
        vertex: Vertex,
        replaced: Option<BackgroundVertex>,
    ) {
        let own = replaced.filter(|own| own.index() >= self.grid.len()).unwrap_or_else(|| {
            self.points.push(point);
            self.states.push(State::Gone);
            self.is_covered.push(false);
            BackgroundVertex(self.points.len() as u32 - 1)
        });
        (self.points[own.index()], self.states[own.index()]) = (point, State::Present(vertex));
        self.list(own);
    }

    pub(super) fn commit(&mut self) {
        self.journal.clear();
    }

    pub(super) fn rollback(&mut self) {
        while let Some((own, state)) = self.journal.pop() {
            self.states[own.index()] = state;
        }
        self.list_all();
        self.uncover();
    }

    /// Brings the index up to date with the user's additions.
    pub(crate) fn index(&mut self) {
        if self.grid.len() != self.points.len() {
            self.grid = Grid::new(&self.points, self.bounds);
        }
    }

    /// Marks those in a ball as in the interface's way.
    #[inline]
    pub(crate) fn cover(&mut self, centre: Vector<D>, radius: f64) {
        // Listed without a branch, which could not be predicted. Repeats are dropped afterwards.
        let start = self.covered.len();
        self.grid.around(centre, radius, |own, square| {
            self.covered.push(BackgroundVertex(own));
            self.covered.truncate(self.covered.len() - usize::from(square > radius * radius));
        });
        let mut end = start;
        for index in start..self.covered.len() {
            let own = self.covered[index];
            self.covered[end] = own;
            end += usize::from(!std::mem::replace(&mut self.is_covered[own.index()], true));
        }
        self.covered.truncate(end);
    }

    /// Marks those too close to a surface's points, or within `slack` of its Gabriel spheres.
    pub(crate) fn cover_surface(&mut self, surface: &Surface<D>, clearance: f64, slack: f64) {
        // A well-shaped facet with shorter edges has its sphere within the clearance of its points.
        let small = (clearance - slack) / ((D - 1) as f64 / D as f64).sqrt();
        surface.live_points().for_each(|point| self.cover(surface.at(point), clearance));
        for corners in surface.live_facets().map(|facet| surface.corners(surface.facet(facet))) {
            if longest_edge_squared(&corners) > small * small {
                let (centre, radius) = capped_gabriel_sphere(&corners);
                self.cover(centre, radius + slack);
            }
        }
    }

    /// Marks those near the points where the surface ends, or in the Gabriel spheres of their facets.
    pub(crate) fn cover_rim(&mut self, surface: &Surface<D>, clearance: f64) {
        for point in surface.rim() {
            self.cover(surface.at(point), clearance);
            for &facet in surface.star(point) {
                let (centre, radius) =
                    capped_gabriel_sphere(&surface.corners(surface.facet(facet)));
                self.cover(centre, radius);
            }
        }
    }

    /// Takes the marks off those that are to stay.
    pub(crate) fn spare(&mut self, is_spared: &dyn Fn([f64; D]) -> bool) {
        let spared = self.covered.extract_if(.., |own| is_spared(self.points[own.index()]));
        spared.for_each(|own| self.is_covered[own.index()] = false);
    }

    /// Those in the mesh that lie in or near a ball, ascending.
    pub(super) fn present_around(&self, centre: Vector<D>, radius: f64) -> Vec<BackgroundVertex> {
        let mut found = Vec::new();
        self.grid.around(centre, radius, |own, _| found.push(BackgroundVertex(own)));
        found.retain(|&own| matches!(self.state(own), State::Present(_)));
        found.sort_unstable();
        found
    }

    /// The covered ones that are in the mesh, and the hidden ones that are free, both ascending.
    pub(super) fn end_round(&mut self) -> [Vec<BackgroundVertex>; 2] {
        let covered = self
            .covered
            .iter()
            .copied()
            .filter(|&own| matches!(self.state(own), State::Present(_)));
        let mut lists = [
            covered.collect::<Vec<_>>(),
            self.hidden.extract_if(.., |own| !self.is_covered[own.index()]).collect(),
        ];
        lists.iter_mut().for_each(|list| list.sort_unstable());
        self.uncover();
        lists
    }

    fn uncover(&mut self) {
        self.covered.drain(..).for_each(|own| self.is_covered[own.index()] = false);
    }

    /// A vertex from which to walk to this one. They are in the order of a space-filling curve.
    pub(super) fn vertex_near(&self, own: BackgroundVertex) -> Option<Vertex> {
        let outwards = (1..64).flat_map(|step| [own.0.wrapping_sub(step), own.0 + step]);
        outwards.filter_map(|other| self.states.get(other as usize)).find_map(|state| match state {
            State::Present(vertex) => Some(*vertex),
            _ => None,
        })
    }
}
