//! The background vertices inside the domain, whether in the mesh or set aside. They never move,
//! so one static index finds those near the interface.

use ipmm_delaunay::{Triangulation, Vertex};

use crate::box_tree::Bounds;
use crate::geometry::Vector;
use crate::grid::Grid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum State {
    Present(Vertex),
    /// In the paper's list L_del.
    Hidden,
    /// Removed by the user, for good.
    Gone,
}

#[derive(Clone, Debug)]
pub(crate) struct Sites<const D: usize> {
    pub(crate) points: Vec<[f64; D]>,
    pub(crate) states: Vec<State>,
    /// The corners of a box around the domain.
    pub(crate) bounds: [[f64; D]; 2],
    hidden: Vec<u32>,
    /// Covers all sites but those that the user has added since the last round.
    grid: Grid<D>,
    /// Whether a ball of this round holds the site, and the list of those for which one does.
    is_covered: Vec<bool>,
    covered: Vec<u32>,
    journal: Vec<(u32, State)>,
}

impl<const D: usize> Sites<D> {
    pub(crate) fn of(triangulation: &Triangulation<D>) -> Self {
        let inner = triangulation.vertices().filter(|&vertex| !triangulation.is_on_hull(vertex));
        let (points, states) =
            inner.map(|v| (triangulation.position(v), State::Present(v))).unzip();
        Self::new(points, states, triangulation)
    }

    pub(crate) fn new(
        points: Vec<[f64; D]>,
        states: Vec<State>,
        domain: &Triangulation<D>,
    ) -> Self {
        let bounds = Bounds::around(domain.vertices().map(|vertex| domain.position(vertex).into()));
        let bounds = [bounds.min.into(), bounds.max.into()];
        let mut sites = Self {
            grid: Grid::new(&points, bounds),
            is_covered: vec![false; points.len()],
            points,
            states,
            bounds,
            hidden: Vec::new(),
            covered: Vec::new(),
            journal: Vec::new(),
        };
        sites.list_hidden();
        sites
    }

    fn list_hidden(&mut self) {
        let all = 0..self.states.len() as u32;
        self.hidden = all.filter(|&site| self.state(site) == State::Hidden).collect();
    }

    #[inline]
    pub(crate) fn state(&self, site: u32) -> State {
        self.states[site as usize]
    }

    pub(crate) fn set_state(&mut self, site: u32, state: State) {
        self.journal.push((site, std::mem::replace(&mut self.states[site as usize], state)));
        if state == State::Hidden {
            self.hidden.push(site);
        }
    }

    /// Records a vertex that the user put in, in place of one of theirs if it is given.
    pub(crate) fn add(&mut self, point: [f64; D], vertex: Vertex, reused: Option<u32>) -> u32 {
        if let Some(site) = reused.filter(|&site| site as usize >= self.grid.len()) {
            self.points[site as usize] = point;
            self.states[site as usize] = State::Present(vertex);
            return site;
        }
        self.points.push(point);
        self.states.push(State::Present(vertex));
        self.is_covered.push(false);
        self.points.len() as u32 - 1
    }

    pub(crate) fn commit(&mut self) {
        self.journal.clear();
    }

    pub(crate) fn rollback(&mut self) {
        while let Some((site, state)) = self.journal.pop() {
            self.states[site as usize] = state;
        }
        self.list_hidden();
        self.uncover();
    }

    /// Brings the index up to date with the user's additions.
    pub(crate) fn index(&mut self) {
        if self.grid.len() != self.points.len() {
            self.grid = Grid::new(&self.points, self.bounds);
        }
    }

    /// Marks the sites in a ball as in the interface's way.
    #[inline]
    pub(crate) fn cover(&mut self, centre: Vector<D>, radius: f64) {
        // Listed without a branch, which could not be predicted. Repeats are dropped afterwards.
        let start = self.covered.len();
        self.grid.around(centre, radius, |site, square| {
            self.covered.push(site);
            self.covered.truncate(self.covered.len() - usize::from(square > radius * radius));
        });
        let mut end = start;
        for index in start..self.covered.len() {
            let site = self.covered[index];
            self.covered[end] = site;
            end += usize::from(!std::mem::replace(&mut self.is_covered[site as usize], true));
        }
        self.covered.truncate(end);
    }

    /// The sites in the mesh that lie in or near a ball, ascending.
    pub(crate) fn present_around(&self, centre: Vector<D>, radius: f64) -> Vec<u32> {
        let mut found = Vec::new();
        self.grid.around(centre, radius, |site, _| {
            if matches!(self.state(site), State::Present(_)) {
                found.push(site);
            }
        });
        found.sort_unstable();
        found
    }

    /// Ends a round: lists the covered sites that are in the mesh and the hidden ones that are
    /// free, both ascending.
    pub(crate) fn settle(&mut self, to_hide: &mut Vec<u32>, to_restore: &mut Vec<u32>) {
        let present = |site: &&u32| matches!(self.states[**site as usize], State::Present(_));
        to_hide.clear();
        to_hide.extend(self.covered.iter().filter(present));
        to_hide.sort_unstable();
        to_restore.clear();
        to_restore.extend(self.hidden.extract_if(.., |site| !self.is_covered[*site as usize]));
        to_restore.sort_unstable();
        self.uncover();
    }

    fn uncover(&mut self) {
        for site in self.covered.drain(..) {
            self.is_covered[site as usize] = false;
        }
    }

    /// A vertex from which to walk to a site. Sites are in the order of a space-filling curve.
    pub(crate) fn vertex_near(&self, site: u32) -> Option<Vertex> {
        let outwards = (1..64).flat_map(|step| [site.wrapping_sub(step), site + step]);
        outwards.filter_map(|other| self.states.get(other as usize)).find_map(|state| match state {
            State::Present(vertex) => Some(*vertex),
            _ => None,
        })
    }
}
