//! Bulk vertices that come and go, so that cells have the size that is wanted and no small angle.

mod angle;
mod exemption;
mod grading;
mod plan;
mod quality;
mod repair;
mod sizes;

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;

use ipmm_delaunay::{Cell, Vertex};
use ipmm_geometry::Vector;

pub(crate) use self::angle::Angle;
pub use self::quality::Quality;
pub(crate) use self::sizes::{SizeField, Sizing, Sources};
use crate::bulk::{Bulk, grow};
use crate::embedding::{Domain, Embedding, Side};
use crate::remesh::{Remesher, TUNING};
use crate::surface::{Facet, Surface};

#[derive(Clone, Default)]
pub(crate) struct Resolution<const D: usize> {
    sizing: Option<Sizing<D>>,
    record: Record,
    before: (Option<Sizing<D>>, Record),
    /// By cell slot, and false between uses.
    is_listed: Vec<bool>,
}

#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// The furthest that any point of the interface may have gone since the start.
    pub(crate) travel: f64,
    pub(crate) least: Angle,
    /// The most exempt and missed cells.
    pub(crate) counts: [usize; 2],
    /// The cells that are below the least angle, and within a transaction some others.
    pub(crate) poor: Vec<Cell>,
}

impl Default for Record {
    fn default() -> Self {
        Self { travel: 0.0, least: Angle::RIGHT, counts: [0; 2], poor: Vec::new() }
    }
}

impl<const D: usize> fmt::Debug for Resolution<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Resolution").field(&self.record).finish()
    }
}

impl<const D: usize> Resolution<D> {
    #[cfg(feature = "serde")]
    pub(crate) fn new(record: Record) -> Self {
        Self { record, ..Self::default() }
    }

    #[cfg(feature = "serde")]
    pub(crate) fn record(&self) -> &Record {
        &self.record
    }

    pub(crate) fn quality(&self) -> Quality {
        let Record { least, counts: [exempt_cells, missed_cells], .. } = self.record;
        Quality { least_angle: least.degrees(), exempt_cells, missed_cells }
    }

    pub(crate) fn has_sizing(&self) -> bool {
        self.sizing.is_some()
    }

    pub(crate) fn set_sizing(&mut self, sizing: Option<Sizing<D>>) {
        self.sizing = sizing;
    }

    pub(crate) fn add_travel(&mut self, distance: f64) {
        self.record.travel += distance;
    }

    pub(crate) fn begin(&mut self) {
        self.before = (self.sizing.clone(), self.record.clone());
    }

    pub(crate) fn rollback(&mut self) {
        (self.sizing, self.record) = std::mem::take(&mut self.before);
    }

    pub(crate) fn adapt<'a>(
        &'a mut self,
        surface: &'a Surface<D>,
        bulk: &'a mut Bulk<D>,
        embedding: &'a Embedding<D>,
        remesher: &'a Remesher<D>,
    ) -> Adaptation<'a, D> {
        let usual = TUNING.usual_angle[usize::from(D > 2)];
        let degrees = remesher.settings().min_angle.unwrap_or(usual);
        // A hair more, so that no other way to round finds the angle too small.
        let [least, ample] = [degrees * (1.0 + 1e-9), TUNING.ample_angle * degrees.max(usual)]
            .map(Angle::of_degrees);
        Adaptation {
            resolution: self,
            surface,
            bulk,
            embedding,
            remesher,
            least,
            ample,
            cavity: Vec::new(),
            obstacle: None,
            forcing: RefCell::default(),
        }
    }
}

/// Changes the bulk around a surface whose points are in the mesh. It takes no facet of that away.
pub(crate) struct Adaptation<'a, const D: usize> {
    resolution: &'a mut Resolution<D>,
    surface: &'a Surface<D>,
    bulk: &'a mut Bulk<D>,
    embedding: &'a Embedding<D>,
    remesher: &'a Remesher<D>,
    /// A cell below the first is repaired, and a plan above the second is good enough.
    least: Angle,
    ample: Angle,
    cavity: Vec<Cell>,
    /// The first facet of the interface that has been in the way of a plan.
    obstacle: Option<Facet>,
    /// The vertices that have been asked whether they force small angles, with the answers.
    forcing: RefCell<HashMap<Vertex, bool>>,
}

impl<const D: usize> Adaptation<'_, D> {
    #[inline]
    fn domain(&self) -> Domain<'_, D> {
        self.embedding.domain(self.surface, self.bulk)
    }

    #[inline]
    fn position(&self, vertex: Vertex) -> Vector<D> {
        Vector::from(self.bulk.triangulation().position(vertex))
    }

    /// The least angle of a cell, if that lives and is in the domain.
    #[inline]
    fn angle(&self, cell: Cell) -> Option<Angle> {
        let domain = self.domain();
        (self.bulk.triangulation().contains_cell(cell) && !domain.is_outside(cell))
            .then(|| Angle::least_of(&domain.corners(cell)))
    }

    pub(crate) fn size_field(&self) -> SizeField<D> {
        // Keeping a least angle takes about this growth in any case.
        let growth = self.remesher.settings().grading.unwrap_or(1.0);
        SizeField::new(
            self.surface,
            self.remesher.edge_length(),
            growth,
            self.resolution.sizing.clone(),
        )
    }

    /// The cells at the interface and at some more vertices, and those that the transaction has made, each once.
    pub(crate) fn changed_cells(&mut self, vertices: &[Vertex]) -> Vec<Cell> {
        let (triangulation, is_listed) =
            (self.bulk.triangulation(), &mut self.resolution.is_listed);
        grow(is_listed, triangulation.cell_slots(), false);
        let mut is_new = |cell: &Cell| !std::mem::replace(&mut is_listed[cell.index()], true);
        let sides = self.surface.live_facets().filter_map(|facet| self.embedding.inner_side(facet));
        let mut cells: Vec<_> = sides.map(|side| side.cell).filter(&mut is_new).collect();
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            let corners = triangulation.cell_vertices(cell);
            let on_interface = (0..=D)
                .fold(0, |set, k| set | u32::from(self.embedding.point(corners[k]).is_some()) << k);
            let sides =
                (0..=D).filter(|&k| on_interface != 1 << k).map(|opposite| Side { cell, opposite });
            cells.extend(sides.map(|side| triangulation.mirror(side).cell).filter(&mut is_new));
            next += 1;
        }
        let mut star = Vec::new();
        for &vertex in vertices.iter().filter(|&&vertex| triangulation.contains_vertex(vertex)) {
            triangulation.star(vertex, &mut star);
            cells.extend(star.iter().copied().filter(&mut is_new));
        }
        let created = triangulation.created_cells().iter().copied();
        cells.extend(created.filter(|&cell| triangulation.contains_cell(cell)).filter(&mut is_new));
        cells.iter().for_each(|cell| is_listed[cell.index()] = false);
        cells
    }

    /// Whether a facet may be split for the sake of an angle.
    pub(crate) fn may_split(&self, facet: Facet) -> bool {
        self.length(facet)
            > TUNING.shortest_for_angle[usize::from(D > 2)] * self.remesher.edge_length()
    }
}
