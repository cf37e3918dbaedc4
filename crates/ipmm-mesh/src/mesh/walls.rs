//! The wall: how it gets into the mesh, and what users can ask about it.

use std::collections::HashMap;

use ipmm_delaunay::{Cell, Facet};
use ipmm_geometry::{Vector, WallPlanes, centroid};
use ipmm_shape::Shape;

use super::MovingMesh;
use crate::Error;
use crate::bulk::{Background, Bulk, Layer, Outline, Wall};
use crate::contact::planes_at;
use crate::fields::BEHIND_WALL;
use crate::remesh::Settings;
use crate::surface::{Feature, Point};

/// The background with its wall as facets. They are recovered as an interface's are, in a larger box.
pub(super) fn enclose<const D: usize>(
    background: &Background<D>,
    given: &Outline<D>,
) -> Result<Bulk<D>, Error> {
    let unfit = |place| Error::BadWall { place };
    let (bits, given) = (|point: &[f64; D]| point.map(f64::to_bits), Wall::new(given.clone()));
    let Outline { points, facets, names, .. } = given.outline();
    let shape =
        Shape::new(points.clone(), facets.clone()).map_err(|_| unfit(points[0].to_vec()))?;
    let bounds = given.bounds().grown(given.bounds().diagonal());
    let corner = |set: usize| {
        std::array::from_fn(|k| if set >> k & 1 == 0 { bounds.min[k] } else { bounds.max[k] })
    };
    let mut layers: HashMap<_, _> = points.iter().map(|point| (bits(point), None)).collect();
    let inner =
        background.points().iter().copied().filter(|point| !layers.contains_key(&bits(point)));
    let around = Background::from_points(inner.chain((0..1 << D).map(corner)).collect());
    // Only what is in a facet's own sphere has to step aside.
    let settings =
        Settings { clearance: Some(f64::EPSILON * bounds.diagonal()), ..Settings::paper() };
    let shape = shape.with_sharp_angle(Shape::<D>::SHARP_ANGLE);
    let mesh = MovingMesh::build(&around.map_err(|_| unfit(points[0].to_vec()))?, &shape, settings)
        .map_err(|error| match error {
            Error::Unresolved { place } | Error::Collision { place } => unfit(place),
            other => other,
        })?;

    let surface = &mesh.interface.surface;
    let tags = surface
        .live_facets()
        .map(|facet| given.foot(surface.centroid(&surface.facet(facet))).tag)
        .collect();
    let (points, facets) = (surface.points().to_vec(), surface.facets().to_vec());
    let mut outline = Outline { points, facets, tags, names: names.clone(), is_box: false };
    outline.turn_holes(surface.sides());
    layers.extend((0..1 << D).map(|set| (bits(&corner(set)), None)));
    for point in surface.live_points() {
        layers.insert(
            bits(&surface.at(point).into()),
            (surface.feature(point) != Feature::Corner).then_some(Layer::Wall),
        );
    }
    let all: Vec<_> =
        mesh.triangulation().vertices().map(|v| mesh.triangulation().position(v)).collect();
    Bulk::of_points(&all, Some(Wall::new(outline)), &|triangulation, vertex| {
        layers.get(&bits(&triangulation.position(vertex))).copied().unwrap_or(Some(Layer::Inner))
    })
}

impl<const D: usize> MovingMesh<D> {
    /// The cells of the domain, in the order of their slots. These are the triangulation's finite
    /// cells, unless some are [behind a wall](BEHIND_WALL).
    pub fn cells(&self) -> impl Iterator<Item = Cell> + Clone + '_ {
        self.triangulation().cells().filter(|&cell| self.phase(cell) != BEHIND_WALL)
    }

    /// Their number.
    pub fn cell_count(&self) -> usize {
        self.triangulation().cell_count() - self.fields.cells_behind_wall()
    }

    /// Whether a slot holds a cell of the domain.
    #[inline]
    pub fn contains_cell(&self, cell: Cell) -> bool {
        let triangulation = self.triangulation();
        triangulation.contains_cell(cell)
            && !triangulation.is_infinite(cell)
            && self.phase(cell) != BEHIND_WALL
    }

    /// The tag of the wall at a facet on the boundary of the domain. A box and a convex hull have 0.
    pub fn wall_tag(&self, facet: Facet) -> i32 {
        let corners = self
            .triangulation()
            .facet_vertices(facet)
            .map(|v| Vector::from(self.triangulation().position(v)));
        let wall = self.bulk.wall().filter(|wall| !wall.outline().is_box);
        wall.map_or(0, |wall| wall.foot(centroid(&corners)).tag)
    }

    /// Those of [`Background::with_tag_names`].
    pub fn tag_names(&self) -> &[(i32, String)] {
        self.bulk.wall().map_or(&[], |wall| &wall.outline().names)
    }

    /// For `ipmm`, and no stable API: the planes of the wall that hold a point of the interface.
    #[doc(hidden)]
    pub fn wall_planes(&self, point: usize) -> Option<WallPlanes<D>> {
        let wall = self.bulk.wall().filter(|_| self.interface.is_on_wall(point))?;
        let length = self.thresholds().edge_length();
        Some(planes_at(&self.interface.surface, wall, Point::from_index(point), 0.0, length).0)
    }

    /// Once the wall bounds an inner phase, the interface alone does not tell its volume.
    pub(super) fn measure_enclosed(&mut self) {
        let on_wall = self.bulk.wall().map(|wall| wall.outline().points[0]);
        let is_inner = |cell: Cell| self.phase(cell) != 0;
        if !self.interface.surface.has_rim()
            && !self.cells_at(on_wall.as_slice()).into_iter().flatten().any(is_inner)
        {
            return self.interface.enclosed = None;
        }
        let domain = self.interface.embedding.domain(&self.interface.surface, &self.bulk);
        let inside = self.cells().filter(|&cell| self.phase(cell) != 0);
        let (volume, moment) = inside.fold((0.0, Vector::zeros()), |(volume, moment), cell| {
            let own = self.cell_volume(cell);
            (volume + own, moment + centroid(&domain.corners(cell)) * own)
        });
        self.interface.enclosed = Some((volume, (moment / volume).into()));
    }
}
