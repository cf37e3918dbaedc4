//! The triangulation, the wall, and the background vertices that step aside and come back.

mod added;
mod background;
mod clearance;
mod grid;
#[cfg(test)]
mod tests;
mod vertices;
mod wall;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use ipmm_delaunay::{Triangulation, Vertex};
use ipmm_geometry::{Bounds, Vector, centroid, circumsphere};
use ipmm_predicates::{Sign, in_gabriel_sphere};

pub(crate) use self::added::{Added, AddedVertices};
pub use self::background::{Background, BackgroundError};
pub(crate) use self::vertices::{BackgroundVertex, BackgroundVertices, State};
pub(crate) use self::wall::{Foot, Outline, Wall};
use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct Bulk<const D: usize> {
    triangulation: Triangulation<D>,
    /// Those inside the domain and those on its wall, in the order of [`Layer`].
    layers: [BackgroundVertices<D>; 2],
    added: AddedVertices,
    wall: Option<Arc<Wall<D>>>,
    /// The vertices that hold the wall in the mesh while the interface is close: now, and when the
    /// transaction began.
    steiner: [Vec<Vertex>; 2],
    newcomer: Option<Vertex>,
}

/// Where background vertices are. Those of the wall step aside only for an interface that ends on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layer {
    Inner,
    Wall,
}

impl<const D: usize> Bulk<D> {
    /// Of a background without cells behind its wall.
    pub(crate) fn of(background: &Background<D>) -> Result<Self, Error> {
        let wall = background.wall().cloned().map(Wall::new);
        let bounds = wall.as_ref().map(Wall::bounds);
        let is_corner = |p: [f64; D]| {
            bounds.is_none_or(|b| (0..D).all(|k| p[k] == b.min[k] || p[k] == b.max[k]))
        };
        Self::of_points(background.points(), wall, &|triangulation, vertex| match triangulation
            .is_on_hull(vertex)
        {
            false => Some(Layer::Inner),
            true => (!is_corner(triangulation.position(vertex))).then_some(Layer::Wall),
        })
    }

    /// A vertex without a layer never steps aside.
    pub(crate) fn of_points(
        points: &[[f64; D]],
        wall: Option<Wall<D>>,
        layer_of: &dyn Fn(&Triangulation<D>, Vertex) -> Option<Layer>,
    ) -> Result<Self, Error> {
        let (mut triangulation, _) = Triangulation::from_points(points)?;
        triangulation.sort_cells()?;
        let mut layers: [(Vec<_>, Vec<_>); 2] = Default::default();
        for vertex in triangulation.vertices() {
            if let Some(layer) = layer_of(&triangulation, vertex) {
                layers[layer as usize]
                    .extend([(triangulation.position(vertex), State::Present(vertex))]);
            }
        }
        Ok(Self::new(triangulation, layers, wall))
    }

    pub(crate) fn new(
        triangulation: Triangulation<D>,
        layers: [(Vec<[f64; D]>, Vec<State>); 2],
        wall: Option<Wall<D>>,
    ) -> Self {
        let of_hull = || {
            Bounds::around(
                triangulation.vertices().map(|v| Vector::from(triangulation.position(v))),
            )
        };
        let Bounds { min, max } = wall.as_ref().map_or_else(of_hull, Wall::bounds);
        let layers = layers.map(|(points, states)| {
            BackgroundVertices::new(points, states, [min.into(), max.into()])
        });
        Self {
            triangulation,
            layers,
            added: AddedVertices::default(),
            wall: wall.map(Arc::new),
            steiner: Default::default(),
            newcomer: None,
        }
    }

    #[cfg(feature = "serde")]
    pub(crate) fn with_steiner_vertices(self, vertices: Vec<Vertex>) -> Self {
        Self { steiner: [vertices, Vec::new()], ..self }
    }

    #[cfg(feature = "serde")]
    pub(crate) fn steiner_vertices(&self) -> &[Vertex] {
        &self.steiner[0]
    }

    /// Says whether the place was free.
    pub(crate) fn add_steiner_vertex(&mut self, place: Vector<D>, near: Vertex) -> bool {
        self.triangulation
            .insert(place.into(), Some(near))
            .map(|vertex| self.steiner[0].push(vertex))
            .is_ok()
    }

    pub(crate) fn remove_steiner_vertices(
        &mut self,
        is_chosen: &dyn Fn(Vector<D>) -> bool,
    ) -> Result<(), Error> {
        let is_chosen =
            |vertex: &mut Vertex| is_chosen(Vector::from(self.triangulation.position(*vertex)));
        let chosen: Vec<_> = self.steiner[0].extract_if(.., is_chosen).collect();
        Ok(chosen.into_iter().try_for_each(|vertex| self.triangulation.remove(vertex))?)
    }

    #[inline]
    pub(crate) fn triangulation(&self) -> &Triangulation<D> {
        &self.triangulation
    }

    #[inline]
    pub(crate) fn wall(&self) -> Option<&Wall<D>> {
        self.wall.as_deref()
    }

    /// The wall, for use while the bulk is edited.
    pub(crate) fn shared_wall(&self) -> Option<Arc<Wall<D>>> {
        self.wall.clone()
    }

    #[inline]
    pub(crate) fn background(&self) -> &BackgroundVertices<D> {
        self.layer(Layer::Inner)
    }

    #[inline]
    pub(crate) fn layer(&self, layer: Layer) -> &BackgroundVertices<D> {
        &self.layers[layer as usize]
    }

    /// Whether a vertex that is not the interface's is off the wall.
    pub(crate) fn is_inner(&self, vertex: Vertex) -> bool {
        self.background().at_vertex(vertex).is_some()
            || self.added.get(vertex).is_some_and(|added| added.layer == Layer::Inner)
            || self.newcomer == Some(vertex)
    }

    #[inline]
    pub(crate) fn added(&self) -> &AddedVertices {
        &self.added
    }

    pub(crate) fn added_mut(&mut self) -> &mut AddedVertices {
        &mut self.added
    }

    /// The layer of a vertex that can be taken out.
    pub(crate) fn layer_of(&self, vertex: Vertex) -> Option<Layer> {
        let holds = |layer: &Layer| self.layer(*layer).at_vertex(vertex).is_some();
        let added = self.added.get(vertex).map(|added| added.layer);
        added.or_else(|| [Layer::Inner, Layer::Wall].into_iter().find(holds))
    }

    /// Removes a vertex that was added, and sets one of the background aside.
    pub(crate) fn take_out(&mut self, vertex: Vertex) -> Result<(), Error> {
        self.triangulation.remove(vertex)?;
        self.forget(vertex, State::Hidden);
        Ok(())
    }

    /// Notes that a vertex has left its place. One of the background gets this state.
    pub(crate) fn forget(&mut self, vertex: Vertex, state: State) {
        if self.added.get(vertex).is_some() {
            self.added.set(vertex, None);
        }
        for layer in &mut self.layers {
            if let Some(own) = layer.at_vertex(vertex) {
                layer.set_state(own, state);
            }
        }
    }

    /// Takes the vertices that it has now for the background. None may be an interface's.
    pub(crate) fn settled(&self) -> Result<Self, Error> {
        let bits = |triangulation: &Triangulation<D>, vertex| {
            triangulation.position(vertex).map(f64::to_bits)
        };
        let vertices = self.triangulation.vertices();
        let layers: HashMap<_, _> = vertices
            .clone()
            .map(|vertex| (bits(&self.triangulation, vertex), self.layer_of(vertex)))
            .collect();
        let points: Vec<_> = vertices.map(|vertex| self.triangulation.position(vertex)).collect();
        let wall = self.wall().map(|wall| Wall::new(wall.outline().clone()));
        Self::of_points(&points, wall, &|triangulation, vertex| {
            layers[&bits(triangulation, vertex)]
        })
    }

    /// Notes a vertex that the user is putting in, for this transaction.
    pub(crate) fn expect(&mut self, vertex: Vertex) {
        self.newcomer = Some(vertex);
    }

    /// Both at once, so that the vertices can leave and enter the mesh, or two threads work on them.
    pub(crate) fn parts_mut(
        &mut self,
        layer: Layer,
    ) -> (&mut Triangulation<D>, &mut BackgroundVertices<D>) {
        (&mut self.triangulation, &mut self.layers[layer as usize])
    }

    pub(crate) fn triangulation_mut(&mut self) -> &mut Triangulation<D> {
        &mut self.triangulation
    }

    pub(crate) fn background_mut(&mut self) -> &mut BackgroundVertices<D> {
        self.parts_mut(Layer::Inner).1
    }

    pub(crate) fn begin(&mut self) {
        self.triangulation.begin();
        self.newcomer = None;
        self.steiner[1] = self.steiner[0].clone();
    }

    pub(crate) fn commit(&mut self) {
        self.triangulation.commit();
        self.added.commit();
        self.layers.iter_mut().for_each(BackgroundVertices::commit);
    }

    pub(crate) fn rollback(&mut self) {
        self.triangulation.rollback();
        self.added.rollback();
        self.steiner.swap(0, 1);
        self.layers.iter_mut().for_each(BackgroundVertices::rollback);
    }

    /// Sets aside the background vertices that are covered. Returns the hidden ones that are not.
    pub(crate) fn hide_covered(&mut self, layer: Layer) -> Result<Vec<BackgroundVertex>, Error> {
        let [covered, free] = self.layers[layer as usize].end_round();
        covered.into_iter().try_for_each(|vertex| self.hide(layer, vertex))?;
        Ok(free)
    }

    /// Sets aside the background vertices in the Gabriel sphere of a facet; says if there were any.
    pub(crate) fn ensure_gabriel(
        &mut self,
        layer: Layer,
        facet: [Vector<D>; D],
    ) -> Result<bool, Error> {
        let (centre, radius) = capped_gabriel_sphere(&facet);
        let is_inside = |point| {
            (Vector::from(point) - centre).norm() < 2.0 * radius
                && in_gabriel_sphere(&facet.map(|corner| corner.into()), &point) != Sign::Negative
        };
        Ok(self.hide_around(layer, centre, radius, &is_inside)?
            | self.remove_added_around(layer, centre, radius, &is_inside)?)
    }

    /// The same for those in or near a ball that are in the way.
    pub(crate) fn hide_around(
        &mut self,
        layer: Layer,
        centre: Vector<D>,
        radius: f64,
        is_in_the_way: &dyn Fn([f64; D]) -> bool,
    ) -> Result<bool, Error> {
        let mut intruders = self.layer(layer).present_around(centre, radius);
        intruders.retain(|&vertex| is_in_the_way(self.layer(layer).position(vertex)));
        intruders.iter().try_for_each(|&vertex| self.hide(layer, vertex))?;
        Ok(!intruders.is_empty())
    }

    /// The same for those that were added.
    pub(crate) fn remove_added_around(
        &mut self,
        layer: Layer,
        centre: Vector<D>,
        radius: f64,
        is_in_the_way: &dyn Fn([f64; D]) -> bool,
    ) -> Result<bool, Error> {
        if self.added.count(layer) == 0 {
            return Ok(false);
        }
        let mut intruders = self.vertices_around(centre, radius);
        intruders.retain(|&vertex| {
            self.added.get(vertex).is_some_and(|added| added.layer == layer)
                && is_in_the_way(self.triangulation.position(vertex))
        });
        intruders.iter().try_for_each(|&vertex| self.take_out(vertex))?;
        Ok(!intruders.is_empty())
    }

    /// All in a ball, which Delaunay edges connect.
    pub(crate) fn vertices_around(&self, centre: Vector<D>, radius: f64) -> BTreeSet<Vertex> {
        let is_inside = |vertex: &Vertex| {
            (Vector::from(self.triangulation.position(*vertex)) - centre).norm() <= radius
        };
        let nearest = self.triangulation.nearest_vertex(centre.into(), None).ok().flatten();
        let mut open: Vec<_> = nearest.into_iter().filter(is_inside).collect();
        let mut found = BTreeSet::from_iter(open.clone());
        while let Some(vertex) = open.pop() {
            let neighbours = self.triangulation.neighbours(vertex).into_iter().filter(is_inside);
            open.extend(neighbours.filter(|&other| found.insert(other)));
        }
        found
    }

    fn hide(&mut self, layer: Layer, own: BackgroundVertex) -> Result<(), Error> {
        let (triangulation, vertices) = self.parts_mut(layer);
        if let State::Present(vertex) = vertices.state(own) {
            triangulation.remove(vertex)?;
            vertices.set_state(own, State::Hidden);
        }
        Ok(())
    }

    pub(crate) fn restore(&mut self, layer: Layer, own: BackgroundVertex) -> Result<(), Error> {
        let (triangulation, vertices) = self.parts_mut(layer);
        let state = match triangulation.insert(vertices.position(own), vertices.vertex_near(own)) {
            Ok(vertex) => State::Present(vertex),
            // The user has put a vertex of their own in its place.
            Err(ipmm_delaunay::Error::Duplicate { .. }) => State::Gone,
            Err(error) => return Err(error.into()),
        };
        vertices.set_state(own, state);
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
