//! The methods that change a mesh: the paper's six algorithms.

use ipmm_delaunay::Vertex;
use ipmm_geometry::precompiled;

use super::MovingMesh;
use crate::Error;
use crate::algorithms::{self, Conserved, Parts, Step};
use crate::fields::Transfer;

type Outcome<T = ()> = Result<T, Error>;

impl<const D: usize> MovingMesh<D> {
    /// Moves each point of the interface to its target, and remeshes around it.
    ///
    /// The step may be of any length; a long one is subdivided along straight lines. The interface
    /// is refined and coarsened as it goes, so afterwards its points are numbered anew.
    ///
    /// Cells ride along with their vertices and keep their data, as in an arbitrary
    /// Lagrangian-Eulerian scheme: on entry the data is taken as the averages over the *moved*
    /// cells. From these it is transferred to the new cells, within each phase.
    ///
    /// With [free topology](crate::Topology), bodies merge, pinch off and vanish on the way. Each
    /// phase keeps its integrals, and the last body of a phase that has data stays, as a smallest one.
    ///
    /// # Errors
    /// [`Error::BoundaryConflict`] if the interface would touch the wall, [`Error::Collision`] if
    /// it would touch itself and may not,
    /// [`Error::Unresolved`] or [`Error::TooManyPoints`] if it can no longer
    /// be meshed, and [`Error::WrongCount`] or [`Error::NotFinite`] for bad targets.
    pub fn move_interface(&mut self, targets: &[[f64; D]]) -> Result<(), Error> {
        self.move_interface_with(targets, Conserved::ByCellData, None)
    }

    /// As [`move_interface`](Self::move_interface), for a motion that says what it conserves. A `transfer` replaces the
    /// mesh's own for this step.
    ///
    /// # Errors
    /// As for [`move_interface`](Self::move_interface).
    pub fn move_interface_with(
        &mut self,
        targets: &[[f64; D]],
        conserved: Conserved,
        transfer: Option<&dyn Transfer<D>>,
    ) -> Result<(), Error> {
        let algorithm = precompiled!(algorithms::move_interface, fn(Parts<D>, Step<D>) -> Outcome);
        self.revise(|parts| algorithm(parts, Step { targets, conserved, transfer }))
    }

    /// Makes sharp points of the interface smooth, with fine edges around them.
    ///
    /// # Errors
    /// As for [`move_interface`](Self::move_interface).
    pub fn open_corners(&mut self, points: &[usize]) -> Result<(), Error> {
        let algorithm = precompiled!(algorithms::open_corners, fn(Parts<D>, &[usize]) -> Outcome);
        self.revise(|parts| algorithm(parts, points))
    }

    /// Adds facets to the free edges of [open sheets](crate::Shape::sheet), as when a crack grows. `facets` holds indices into the
    /// interface's points, which go on with the new `points`. Each facet must share a ridge with a free edge or with an
    /// earlier facet, and is wound to match it. A sheet that is extended through the wall ends on it.
    ///
    /// ```
    /// use ipmm_mesh::{Background, MovingMesh, Settings, Shape};
    ///
    /// let crack = Shape::sheet(vec![[0.3, 0.5], [0.5, 0.5]], vec![[0, 1]])?.remeshed(0.05)?;
    /// let plate = Background::walled_box([0.0; 2], [1.0; 2], 0.1)?;
    /// let mut mesh = MovingMesh::new(&plate, &crack, Settings::accurate())?;
    ///
    /// let points = mesh.interface().points();
    /// let tip = points.iter().position(|point| point[0] == 0.5).unwrap();
    /// mesh.extend_interface(&[[0.6, 0.5]], &[[tip as u32, points.len() as u32]])?;
    /// assert!((mesh.interface().measure() - 0.3).abs() < 1e-15);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadExtension`], [`Error::Collision`] if a facet would cross another, and those of
    /// [`move_interface`](Self::move_interface).
    pub fn extend_interface(
        &mut self,
        points: &[[f64; D]],
        facets: &[[u32; D]],
    ) -> Result<(), Error> {
        let algorithm = precompiled!(
            algorithms::extend_interface,
            fn(Parts<D>, &[[f64; D]], &[[u32; D]]) -> Outcome
        );
        self.revise(|parts| algorithm(parts, points, facets))
    }

    /// Splits the interface edges that are too long. [`move_interface`](Self::move_interface) does
    /// so by itself.
    ///
    /// # Errors
    /// As for [`move_interface`](Self::move_interface).
    pub fn refine_interface(&mut self) -> Result<(), Error> {
        self.revise(precompiled!(algorithms::refine_interface, fn(Parts<D>) -> Outcome))
    }

    /// Removes points at interface edges that are too short, where that keeps the shape and the
    /// topology. [`move_interface`](Self::move_interface) does so by itself.
    ///
    /// # Errors
    /// As for [`move_interface`](Self::move_interface).
    pub fn coarsen_interface(&mut self) -> Result<(), Error> {
        self.revise(precompiled!(algorithms::coarsen_interface, fn(Parts<D>) -> Outcome))
    }

    /// Removes a bulk vertex for good, and transfers the data of its cells to those that fill the
    /// hole.
    ///
    /// # Errors
    /// [`Error::NotABulkVertex`].
    pub fn remove_vertex(&mut self, vertex: Vertex) -> Result<(), Error> {
        self.revise(|parts| algorithms::remove_vertex(parts, vertex))
    }

    /// Adds a vertex to the background, and transfers the data of the cells in conflict with it.
    /// Like all others it steps aside for the interface; the next round of remeshing rebuilds the
    /// index of the background.
    ///
    /// # Errors
    /// [`Error::OutsideDomain`], [`Error::TooCloseToInterface`], and [`Error::Triangulation`] for a
    /// position that is taken or not finite.
    pub fn insert_vertex(&mut self, position: [f64; D]) -> Result<Vertex, Error> {
        self.revise(|parts| algorithms::insert_vertex(parts, position))
    }

    /// Moves a bulk vertex over any distance, and transfers the data of its old cells and of those
    /// in conflict with its new position.
    ///
    /// # Errors
    /// Those of [`remove_vertex`](Self::remove_vertex) and [`insert_vertex`](Self::insert_vertex).
    pub fn move_vertex(&mut self, vertex: Vertex, position: [f64; D]) -> Result<(), Error> {
        self.revise(|parts| algorithms::move_vertex(parts, vertex, position))
    }

    pub(super) fn revise<T>(
        &mut self,
        algorithm: impl FnOnce(Parts<D>) -> Outcome<T>,
    ) -> Outcome<T> {
        let revision = self.revision as f64;
        self.interface.surface.set_times(self.step_times.unwrap_or([revision, revision + 1.0]));
        algorithm(self.parts()).inspect(|_| {
            self.revision += 1;
            let has_events = !self.last_change().events().is_empty();
            if self.interface.enclosed.is_some() || has_events {
                self.measure_enclosed();
            }
        })
    }
}
