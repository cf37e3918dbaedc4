//! The moving mesh: what it holds, how it starts, and what it tells.

use std::fmt;
use std::sync::Arc;

use ipmm_delaunay::{Cell, Facet, Triangulation, Vertex};
use smallvec::SmallVec;

use crate::conform::Patience;
use crate::geometry::{Vector, signed_volume};
use crate::interface::Interface;
use crate::sites::Sites;
use crate::transaction::Workspace;
use crate::{
    Background, Change, Costs, Error, Indicator, Phase, Projection, Settings, Shape, Thresholds,
    Transfer,
};

/// A Delaunay mesh whose facets always contain a moving interface, with a phase and any amount of
/// data in each cell.
///
/// Every method that changes it either succeeds whole or leaves it as it was. A query panics if
/// given a slot or an index beyond the last, as a slice does.
#[derive(Clone, Debug)]
pub struct MovingMesh<const D: usize> {
    pub(crate) triangulation: Triangulation<D>,
    pub(crate) interface: Interface<D>,
    pub(crate) sites: Sites<D>,
    /// By vertex slot.
    pub(crate) roles: Vec<Role>,
    /// By interface facet: the same facet of the cell on its inner side.
    pub(crate) homes: Vec<Option<Facet>>,
    /// By cell slot.
    pub(crate) phases: Vec<Phase>,
    /// By cell slot, `width` numbers each.
    pub(crate) data: Vec<f64>,
    pub(crate) width: usize,
    pub(crate) settings: Settings,
    pub(crate) thresholds: Thresholds,
    /// The furthest that any point may have gone since the last round of remeshing.
    pub(crate) travel: f64,
    pub(crate) transfer: Plugin<dyn Transfer<D>>,
    pub(crate) indicator: Option<Plugin<dyn Indicator<D>>>,
    pub(crate) change: Change,
    pub(crate) revision: u64,
    pub(crate) costs: Costs,
    pub(crate) work: Workspace<D>,
}

/// What a vertex of the triangulation stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// On the wall, at infinity, or a free slot.
    Fixed,
    Site(u32),
    Interface(u32),
}

/// A piece of the user's code.
pub(crate) struct Plugin<T: ?Sized>(pub(crate) Arc<T>);

impl<T: ?Sized> Clone for Plugin<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: ?Sized> fmt::Debug for Plugin<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("..")
    }
}

impl<const D: usize> MovingMesh<D> {
    /// Meshes the background and makes it conform to the shape, which is refined where it must be.
    /// An empty shape gives a fixed mesh.
    ///
    /// # Errors
    /// [`Error::InvalidSetting`]; [`Error::BoundaryConflict`] if the shape is not strictly inside
    /// the domain; [`Error::Unresolved`] or [`Error::TooManyPoints`] if it cannot be meshed.
    pub fn new(
        background: &Background<D>,
        shape: &Shape<D>,
        settings: Settings,
    ) -> Result<Self, Error> {
        settings.check()?;
        let (mut triangulation, _) = Triangulation::from_points(&background.points)?;
        triangulation.sort_cells()?;
        let interface = Interface::from_shape(shape);
        let thresholds = Thresholds::derive(&settings, &triangulation, &interface);
        let sites = Sites::of(&triangulation);
        let mut mesh = Self::assemble(triangulation, interface, sites, settings, thresholds);
        mesh.check_bounds(&shape.points)?;
        mesh.work.initial = true;
        mesh.transact(None, |mesh| {
            mesh.ensure_interface()?;
            mesh.conform(Patience::Initial)
        })?;
        // The first step remeshes, however short it is.
        mesh.travel = thresholds.slack();
        mesh.work = Workspace::default();
        (mesh.change, mesh.revision, mesh.costs) = Default::default();
        Ok(mesh)
    }

    /// A mesh without data in which all is phase 0, and no facet has been looked up.
    pub(crate) fn assemble(
        triangulation: Triangulation<D>,
        interface: Interface<D>,
        sites: Sites<D>,
        settings: Settings,
        thresholds: Thresholds,
    ) -> Self {
        let mut mesh = Self {
            roles: Vec::new(),
            homes: Vec::new(),
            phases: vec![0; triangulation.cell_slots()],
            data: Vec::new(),
            width: 0,
            triangulation,
            interface,
            sites,
            settings,
            thresholds,
            travel: 0.0,
            transfer: Plugin(Arc::new(Projection)),
            indicator: None,
            change: Change::default(),
            revision: 0,
            costs: Costs::default(),
            work: Workspace::default(),
        };
        mesh.assign_roles();
        mesh
    }

    /// The Delaunay triangulation of all vertices, bulk and interface.
    pub fn triangulation(&self) -> &Triangulation<D> {
        &self.triangulation
    }

    /// The interface.
    pub fn interface(&self) -> &Interface<D> {
        &self.interface
    }

    /// The phase of a live cell. Infinite cells are outside.
    #[inline]
    pub fn phase(&self, cell: Cell) -> Phase {
        self.phases[cell.index()]
    }

    /// The corners of a live, finite cell, positively oriented.
    #[inline]
    pub(crate) fn corners(&self, cell: Cell) -> SmallVec<[Vector<D>; 5]> {
        let vertices = self.triangulation.cell_vertices(cell).iter();
        vertices.map(|&vertex| self.triangulation.position(vertex).into()).collect()
    }

    /// The volume of a live, finite cell.
    pub fn cell_volume(&self, cell: Cell) -> f64 {
        signed_volume(&self.corners(cell))
    }

    /// Which point of the interface a live vertex is, if any.
    #[inline]
    pub fn interface_index(&self, vertex: Vertex) -> Option<usize> {
        match self.roles.get(vertex.index()) {
            Some(&Role::Interface(point)) => Some(point as usize),
            _ => None,
        }
    }

    /// A facet of the interface, as a facet of the cell on its inner side.
    #[inline]
    pub fn inner_facet(&self, facet: usize) -> Facet {
        self.homes[facet].expect("between steps the mesh conforms to the interface")
    }

    /// The settings that the mesh was built with.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The lengths that steer remeshing.
    pub fn thresholds(&self) -> Thresholds {
        self.thresholds
    }

    /// The cells that the last successful change removed and made.
    pub fn last_change(&self) -> &Change {
        &self.change
    }

    /// The number of successful changes so far.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The time spent in each operation since the mesh was built or loaded.
    pub fn costs(&self) -> Costs {
        self.costs
    }

    /// Replaces the transfer of cell data, which is [`Projection`] at first and after loading.
    pub fn set_transfer(&mut self, transfer: impl Transfer<D> + 'static) {
        self.transfer = Plugin(Arc::new(transfer));
    }

    /// Replaces the refinement indicator, and switches [`Settings::adaptive`] on. It is not stored
    /// with the mesh.
    pub fn set_indicator(&mut self, indicator: impl Indicator<D> + 'static) {
        self.settings.adaptive = true;
        self.indicator = Some(Plugin(Arc::new(indicator)));
    }
}
