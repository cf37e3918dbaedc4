//! The triangulation, and the background vertices that step aside and come back.

mod background;
mod grid;
#[cfg(test)]
mod tests;
mod vertices;

use ipmm_delaunay::Triangulation;
use ipmm_geometry::{Bounds, Vector, centroid, circumsphere};
use ipmm_predicates::{Sign, in_gabriel_sphere};

pub use self::background::{Background, BackgroundError};
pub(crate) use self::vertices::{BackgroundVertex, BackgroundVertices, State};
use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct Bulk<const D: usize> {
    triangulation: Triangulation<D>,
    background: BackgroundVertices<D>,
}

impl<const D: usize> Bulk<D> {
    pub(crate) fn of(background: &Background<D>) -> Result<Self, Error> {
        let (mut triangulation, _) = Triangulation::from_points(background.points())?;
        triangulation.sort_cells()?;
        let inner = triangulation.vertices().filter(|&vertex| !triangulation.is_on_hull(vertex));
        let (points, states) =
            inner.map(|v| (triangulation.position(v), State::Present(v))).unzip();
        Ok(Self::new(triangulation, points, states))
    }

    pub(crate) fn new(
        triangulation: Triangulation<D>,
        points: Vec<[f64; D]>,
        states: Vec<State>,
    ) -> Self {
        let bounds =
            Bounds::around(triangulation.vertices().map(|v| Vector(triangulation.position(v))));
        Self {
            background: BackgroundVertices::new(points, states, [bounds.min.0, bounds.max.0]),
            triangulation,
        }
    }

    #[inline]
    pub(crate) fn triangulation(&self) -> &Triangulation<D> {
        &self.triangulation
    }

    #[inline]
    pub(crate) fn background(&self) -> &BackgroundVertices<D> {
        &self.background
    }

    /// Both at once, so that two threads can work on them.
    pub(crate) fn parts_mut(&mut self) -> (&mut Triangulation<D>, &mut BackgroundVertices<D>) {
        (&mut self.triangulation, &mut self.background)
    }

    pub(crate) fn triangulation_mut(&mut self) -> &mut Triangulation<D> {
        &mut self.triangulation
    }

    pub(crate) fn background_mut(&mut self) -> &mut BackgroundVertices<D> {
        &mut self.background
    }

    pub(crate) fn begin(&mut self) {
        self.triangulation.begin();
    }

    pub(crate) fn commit(&mut self) {
        self.triangulation.commit();
        self.background.commit();
    }

    pub(crate) fn rollback(&mut self) {
        self.triangulation.rollback();
        self.background.rollback();
    }

    /// Sets aside the background vertices that are covered. Returns the hidden ones that are not.
    pub(crate) fn hide_covered(&mut self) -> Result<Vec<BackgroundVertex>, Error> {
        let [covered, free] = self.background.end_round();
        covered.into_iter().try_for_each(|vertex| self.hide(vertex))?;
        Ok(free)
    }

    /// Sets aside the background vertices in the Gabriel sphere of a facet; says if there were any.
    pub(crate) fn ensure_gabriel(&mut self, facet: [Vector<D>; D]) -> Result<bool, Error> {
        let (centre, radius) = capped_gabriel_sphere(&facet);
        let mut intruders = self.background.present_around(centre, radius);
        intruders.retain(|&vertex| {
            let point = self.background.position(vertex);
            (Vector(point) - centre).norm() < 2.0 * radius
                && in_gabriel_sphere(&facet.map(|corner| corner.0), &point) != Sign::Negative
        });
        intruders.iter().try_for_each(|&vertex| self.hide(vertex))?;
        Ok(!intruders.is_empty())
    }

    pub(crate) fn hide(&mut self, own: BackgroundVertex) -> Result<(), Error> {
        if let State::Present(vertex) = self.background.state(own) {
            self.triangulation.remove(vertex)?;
            self.background.set_state(own, State::Hidden);
        }
        Ok(())
    }

    pub(crate) fn restore(&mut self, own: BackgroundVertex) -> Result<(), Error> {
        let state = match self
            .triangulation
            .insert(self.background.position(own), self.background.vertex_near(own))
        {
            Ok(vertex) => State::Present(vertex),
            // The user has put a vertex of their own in its place.
            Err(ipmm_delaunay::Error::Duplicate { .. }) => State::Gone,
            Err(error) => return Err(error.into()),
        };
        self.background.set_state(own, state);
        Ok(())
    }
}

#[inline]
fn longest_edge_squared<const D: usize>(corners: &[Vector<D>; D]) -> f64 {
    let edges = (1..D).flat_map(|i| (0..i).map(move |j| (corners[i] - corners[j]).norm_squared()));
    edges.fold(0.0, f64::max)
}

/// The Gabriel sphere of a facet, or a ball around it where an obtuse facet makes that one huge.
#[inline]
fn capped_gabriel_sphere<const D: usize>(corners: &[Vector<D>; D]) -> (Vector<D>, f64) {
    let cap = longest_edge_squared(corners).sqrt();
    let sphere = circumsphere(corners).filter(|sphere| sphere.1 <= cap);
    sphere.unwrap_or_else(|| (centroid(corners), cap))
}

/// Lengthens an array that is as large as the mesh, without doubling its memory.
pub(crate) fn grow<T: Clone>(array: &mut Vec<T>, length: usize, value: T) {
    if length > array.capacity() {
        array.reserve_exact(length + length / 16 - array.len());
    }
    if length > array.len() {
        array.resize(length, value);
    }
}
