//! The public face of the mesh, which owns the parts and lends them to the algorithms.

mod changes;
mod data;
mod interface;
mod resolution;
mod solvers;
#[cfg(feature = "serde")]
mod storage;
#[cfg(feature = "serde")]
mod stored_events;
mod validate;
mod walls;

use std::sync::Arc;

use ipmm_delaunay::{Cell, Facet, Triangulation, Vertex};
use ipmm_geometry::{Simplex, Vector, precompiled, signed_volume};
use ipmm_shape::{Phase, Shape};

pub use self::data::CellInfo;
pub use self::interface::Interface;
pub use self::validate::{Fault, Report};
use crate::Error;
use crate::algorithms::{self, Costs, Parts};
use crate::bulk::{Background, Bulk};
use crate::embedding::Embedding;
use crate::fields::{BEHIND_WALL, Change, Fields, Transfer};
use crate::remesh::{Indicator, Remesher, Settings, Thresholds};
use crate::resolution::Resolution;
use crate::surface::{self, Event, Surface};

/// A Delaunay mesh whose facets always contain a moving interface, with a phase and any amount of
/// data in each cell.
///
/// Every method that changes it either succeeds whole or leaves it as it was, also if a
/// [`Transfer`] or an [`Indicator`] panics. A query panics if given a slot or an index beyond the
/// last, as a slice does.
#[derive(Clone, Debug)]
pub struct MovingMesh<const D: usize> {
    interface: Interface<D>,
    bulk: Bulk<D>,
    remesher: Remesher<D>,
    resolution: Resolution<D>,
    fields: Fields<D>,
    revision: u64,
    step_times: Option<[f64; 2]>,
    costs: Costs,
}

impl<const D: usize> MovingMesh<D> {
    /// Meshes the background and makes it conform to the shape, which is refined where it must be.
    /// An empty shape gives a fixed mesh. A background with a wall cuts off what is beyond it.
    ///
    /// # Errors
    /// [`Error::InvalidSetting`]; [`Error::BoundaryConflict`] if a body is not strictly inside
    /// the domain, or with a wall is wholly outside it, or around it and without a cavity in it;
    /// [`Error::BadWall`]; [`Error::OpenInterface`];
    /// [`Error::Unresolved`] or [`Error::TooManyPoints`] if it cannot be meshed.
    pub fn new(
        background: &Background<D>,
        shape: &Shape<D>,
        settings: Settings,
    ) -> Result<Self, Error> {
        precompiled!(
            MovingMesh::build,
            fn(&Background<D>, &Shape<D>, Settings) -> Result<MovingMesh<D>, Error>
        )(background, shape, settings)
    }

    fn build(
        background: &Background<D>,
        shape: &Shape<D>,
        settings: Settings,
    ) -> Result<Self, Error> {
        settings.check(D)?;
        if let Some(&below) =
            background.points().iter().find(|point| settings.axisymmetric && point[1] < 0.0)
        {
            return Err(Error::InvalidSetting {
                name: "axisymmetric",
                expected: "of a domain whose y is at least 0",
                value: below[1],
            });
        }
        let mut bulk = match background.wall() {
            Some(wall) if !wall.is_box => walls::enclose(background, wall)?,
            _ => Bulk::of(background)?,
        };
        let surface = Surface::of(shape);
        let settings =
            Settings { junctions: settings.junctions || surface.has_junctions(), ..settings };
        let thresholds = Thresholds::derive(&settings, bulk.triangulation(), &surface);
        if settings.min_angle.is_some() {
            // Repairs that the background needs by itself are made for good.
            let settings = Settings { grading: None, ..settings.clone() };
            let mut alone =
                Self::of_parts(Surface::of(&Shape::empty()), bulk, settings, thresholds);
            algorithms::resize(alone.parts(), None)?;
            let is_changed = !alone.last_change().created().is_empty();
            bulk = if is_changed { alone.bulk.settled()? } else { alone.bulk };
        }
        let mut mesh = Self::of_parts(surface, bulk, settings, thresholds);
        algorithms::embed(mesh.parts(), shape.is_manifold())?;
        if mesh.settings().adapts_bulk() {
            algorithms::resize(mesh.parts(), None)?;
        }
        // That was no change, and it has left far more empty slots and larger buffers than a step needs.
        let mut phases = vec![0; mesh.triangulation().cell_slots()];
        for (&slot, &phase) in mesh.triangulation().sorted_slots().iter().zip(mesh.fields.phases())
        {
            phases[slot as usize] = phase;
        }
        mesh.bulk.triangulation_mut().sort_cells()?;
        let (Interface { surface, embedding, .. }, triangulation) =
            (&mut mesh.interface, mesh.bulk.triangulation());
        phases.truncate(triangulation.cell_slots());
        embedding.map_all_facets(surface, triangulation);
        mesh.fields = Fields::new(triangulation, phases, Vec::new(), 0);
        if mesh.interface.surface.has_rim() || !mesh.events().is_empty() || !shape.is_manifold() {
            mesh.interface.surface.forget_past();
        }
        mesh.measure_enclosed();
        mesh.list_poor_cells();
        Ok(Self { costs: Costs::default(), ..mesh })
    }

    /// The surface is not in the mesh yet.
    fn of_parts(
        surface: Surface<D>,
        bulk: Bulk<D>,
        settings: Settings,
        thresholds: Thresholds,
    ) -> Self {
        let surface = surface.with_axisymmetry(settings.axisymmetric);
        let embedding = Embedding::default();
        let (domain, triangulation) = (embedding.domain(&surface, &bulk), bulk.triangulation());
        let is_behind = |cell| triangulation.contains_cell(cell) && domain.is_behind_wall(cell);
        let cells = (0..triangulation.cell_slots()).map(Cell::from_index);
        let phases = cells.map(|cell| if is_behind(cell) { BEHIND_WALL } else { 0 }).collect();
        Self {
            interface: Interface { surface, embedding, enclosed: None },
            // The first step remeshes, however short it is.
            remesher: Remesher::new(settings, thresholds, thresholds.slack()),
            resolution: Resolution::default(),
            fields: Fields::new(triangulation, phases, Vec::new(), 0),
            bulk,
            revision: 0,
            step_times: None,
            costs: Costs::default(),
        }
    }

    fn parts(&mut self) -> Parts<'_, D> {
        let Self {
            interface: Interface { surface, embedding, .. },
            bulk,
            remesher,
            resolution,
            fields,
            costs,
            ..
        } = self;
        Parts { surface, bulk, remesher, embedding, resolution, fields, costs }
    }

    /// The Delaunay triangulation of all vertices, bulk and interface.
    #[inline]
    pub fn triangulation(&self) -> &Triangulation<D> {
        self.bulk.triangulation()
    }

    /// The interface.
    pub fn interface(&self) -> &Interface<D> {
        &self.interface
    }

    /// The phase of a live cell. Infinite cells have 0, or [`BEHIND_WALL`] if there is a wall.
    #[inline]
    pub fn phase(&self, cell: Cell) -> Phase {
        self.fields.phases()[cell.index()]
    }

    /// The volume of a live, finite cell.
    #[inline]
    pub fn cell_volume(&self, cell: Cell) -> f64 {
        let vertices = self.triangulation().cell_vertices(cell);
        self.volume_of(&Simplex::<_, D>::from_fn(|k| {
            Vector::from(self.triangulation().position(vertices[k]))
        }))
    }

    #[inline]
    pub(crate) fn volume_of(&self, corners: &[Vector<D>]) -> f64 {
        signed_volume(corners) * self.interface.surface.revolution(corners)
    }

    /// Which point of the interface a live vertex is, if any.
    #[inline]
    pub fn interface_index(&self, vertex: Vertex) -> Option<usize> {
        self.interface.embedding.point(vertex).map(surface::Point::index)
    }

    /// A facet of the interface, as a facet of the cell on its inner side.
    #[inline]
    pub fn inner_facet(&self, facet: usize) -> Facet {
        let side = self.interface.embedding.inner_side(surface::Facet::from_index(facet));
        side.expect("the facet exists, and between steps the mesh conforms to the interface")
    }

    /// The settings that the mesh was built with.
    pub fn settings(&self) -> &Settings {
        self.remesher.settings()
    }

    /// The lengths that steer remeshing.
    pub fn thresholds(&self) -> Thresholds {
        self.remesher.thresholds()
    }

    /// The cells that the last successful change removed and made.
    pub fn last_change(&self) -> &Change {
        self.fields.last_change()
    }

    /// Every change of topology so far, in order. They are stored with the mesh.
    pub fn events(&self) -> &[Event] {
        self.interface.surface.events()
    }

    /// Says when the motions from now on begin and end, to date their events. Until then, and after
    /// loading, events are dated in [revisions](Self::revision).
    pub fn set_step_times(&mut self, start: f64, end: f64) {
        self.step_times = Some([start, end]).filter(|_| (end - start).is_finite());
    }

    /// The number of successful changes so far.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The time spent in each operation since the mesh was built or loaded.
    pub fn costs(&self) -> Costs {
        self.costs
    }

    /// Replaces the transfer of cell data, which is [`Projection`](crate::Projection) at first and after loading.
    pub fn set_transfer(&mut self, transfer: impl Transfer<D> + 'static) {
        self.fields.set_transfer(Arc::new(transfer));
    }

    /// For `ipmm`, and no stable API: the transfer, for another to build on.
    #[doc(hidden)]
    pub fn transfer(&self) -> Arc<dyn Transfer<D>> {
        Arc::clone(self.fields.transfer())
    }

    /// Replaces the refinement indicator, and switches [`Settings::adaptive`] on. It is not stored
    /// with the mesh.
    pub fn set_indicator(&mut self, indicator: impl Indicator<D> + 'static) {
        self.remesher.set_indicator(Arc::new(indicator));
    }
}
