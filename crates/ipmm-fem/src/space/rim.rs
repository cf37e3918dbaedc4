//! The contact lines, where the interface ends on the wall, and how each of their points may move in a step.

use ipmm_geometry::{Direction, Vector, WALL_EDGE, WallPlanes, centroid, revolution};

use super::outline::{corner_within, smooth_normal};
use super::{Elements, WallPoint};

/// A point that ends a step within this share of an edge from the corner ahead of it has reached that corner.
const AT_CORNER: f64 = 0.01;

/// What a point of a contact line does during a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Contact {
    /// It goes either way, at one angle.
    Sliding,
    /// It goes back over the wetted wall, at the receding angle.
    Receding,
    /// It goes on over the dry wall, at the advancing angle.
    Advancing,
    Held,
    /// It is on an open boundary, where no angle is imposed.
    Free,
}

/// A point of the contact line in 2D, and an edge of it in 3D.
#[derive(Clone, Debug)]
pub(crate) struct Ridge<const D: usize> {
    /// Its `D − 1` points.
    pub(crate) points: Vec<usize>,
    /// The facets of the wall beside it: that of the higher phase, which counts as wet, and the dry one.
    pub(crate) walls: [usize; 2],
    /// The cosines of the receding and the advancing angle.
    pub(crate) cosines: [f64; 2],
    /// The normals of the wall on those two sides. Where that is curved, both are the one of the smooth wall.
    normals: [Vector<D>; 2],
    /// The curvature of the smooth wall, in 2D.
    pub(super) wall_curvature: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Rim<const D: usize> {
    /// When its angles hold.
    pub(crate) time: f64,
    pub(crate) ridges: Vec<Ridge<D>>,
    /// By point of the interface. Those off the wall count as sliding.
    pub(crate) contacts: Vec<Contact>,
    /// Whether corners stop the points, until these are told to go on.
    pub(crate) can_pin: bool,
}

impl<const D: usize> Ridge<D> {
    fn corners(&self, elements: &Elements<D>, positions: &[Vector<D>]) -> Vec<Vector<D>> {
        self.points.iter().map(|&point| positions[elements.points[point] as usize]).collect()
    }

    /// Its middle, as a point of its wet and of its dry facet.
    pub(crate) fn wall_points(&self, elements: &Elements<D>, time: f64) -> [WallPoint<D>; 2] {
        let position = centroid(&self.corners(elements, &elements.positions)).into();
        self.walls.map(|wall| WallPoint { position, ..WallPoint::in_middle(elements, wall, time) })
    }

    /// Whether it lies on a sharp edge of the wall.
    pub(crate) fn is_on_edge(&self) -> bool {
        self.normals[0].dot(&self.normals[1]) <= WALL_EDGE
    }

    /// The normals once it has moved along the wall to these positions.
    fn normals_at(&self, elements: &Elements<D>, positions: &[Vector<D>]) -> [Vector<D>; 2] {
        let vertex = elements.points[self.points[0]] as usize;
        let turn = (positions[vertex] - elements.positions[vertex]) * self.wall_curvature;
        self.normals.map(|normal| {
            if self.wall_curvature == 0.0 { normal } else { (normal + turn).direction() }
        })
    }

    /// Adds the faces that a point of it moves on.
    pub(super) fn add_planes(
        &self,
        elements: &Elements<D>,
        positions: &[Vector<D>],
        contact: Contact,
        planes: &mut WallPlanes<D>,
    ) {
        let sides = match contact {
            Contact::Receding => 0..1,
            Contact::Advancing => 1..2,
            _ => 0..2,
        };
        self.normals_at(elements, positions)[sides]
            .iter()
            .for_each(|&normal| _ = planes.add(normal));
    }

    /// The gradient of the wetted area by one of its points, and the cosine of that point's angle.
    pub(super) fn wetting(
        &self,
        elements: &Elements<D>,
        positions: &[Vector<D>],
        contact: Contact,
    ) -> (Vector<D>, f64) {
        let ([wet, dry], corners) =
            (self.normals_at(elements, positions), self.corners(elements, positions));
        let [behind, ahead] =
            self.walls.map(|wall| Vector::from(WallPoint::in_middle(elements, wall, 0.0).position));
        let middle = centroid(&self.corners(elements, &elements.positions));
        let (normal, across, cosine) = match contact {
            Contact::Receding => (wet, middle - behind, self.cosines[0]),
            Contact::Advancing => (dry, ahead - middle, self.cosines[1]),
            _ => {
                ((wet + dry).direction(), ahead - behind, self.cosines[0].midpoint(self.cosines[1]))
            }
        };
        let without = |vector: Vector<D>, axis: Vector<D>| vector - axis * vector.dot(&axis);
        let (edge, across) =
            (without(corners[D - 2] - corners[0], normal), without(across, normal));
        let gradient = match D {
            2 => across.direction() * revolution(elements.is_axisymmetric, &corners),
            _ => without(across, edge.direction()).direction() * (0.5 * edge.norm()),
        };
        (gradient, cosine)
    }
}

impl<const D: usize> Rim<D> {
    /// With all points sliding. `angles` gives the receding and the advancing angle.
    pub(crate) fn new(
        elements: &Elements<D>,
        time: f64,
        angles: &dyn Fn(&WallPoint<D>) -> [f64; 2],
    ) -> Self {
        let (mut point_at, mut sides) = (vec![None; elements.positions.len()], Vec::new());
        elements
            .points
            .iter()
            .enumerate()
            .for_each(|(point, &vertex)| point_at[vertex as usize] = Some(point));
        for (wall, (side, _)) in elements.walls.iter().enumerate() {
            for apex in 0..D {
                let ends = (1..D).map(|k| point_at[side.nodes[(apex + k) % D] as usize]);
                if let Some(mut points) = ends.collect::<Option<Vec<_>>>() {
                    points.sort_unstable();
                    sides.push((points, elements.cells[side.cell].phase, wall));
                }
            }
        }
        ipmm_geometry::sort_by(&mut sides, Ord::cmp);
        let ridge = |pair: &[(Vec<usize>, u16, usize)]| {
            let (dry, wet) = (pair.first()?, pair.last()?);
            let (points, walls) = (dry.1 < wet.1).then(|| (wet.0.clone(), [wet.2, dry.2]))?;
            let mut ridge = Ridge {
                points,
                walls,
                cosines: [0.0; 2],
                wall_curvature: 0.0,
                normals: walls.map(|wall| elements.wall_normal(wall)),
            };
            if D == 2 && !ridge.is_on_edge() {
                let (normal, curvature) =
                    smooth_normal(elements, elements.points[ridge.points[0]], walls);
                (ridge.normals, ridge.wall_curvature) = ([normal; 2], curvature);
            }
            let [wet, dry] = ridge.wall_points(elements, time);
            ridge.cosines = [angles(&wet)[0], angles(&dry)[1]].map(libm::cos);
            Some(ridge)
        };
        let ridges = sides.chunk_by(|a, b| a.0 == b.0).filter_map(ridge).collect();
        Self {
            time,
            ridges,
            contacts: vec![Contact::Sliding; elements.points.len()],
            can_pin: false,
        }
    }

    /// The rim for a shift that only mends the volume. Points that may go one way only then stay.
    pub(crate) fn for_a_shift(mut self) -> Self {
        let is_one_way =
            |contact: &&mut Contact| matches!(contact, Contact::Advancing | Contact::Receding);
        self.contacts.iter_mut().filter(is_one_way).for_each(|contact| *contact = Contact::Held);
        self
    }

    /// Holds the points that would pass the corner of an obstacle on their way to `ends` at that corner, and those that
    /// would go against their contact where they are. In 3D the mesh stops them at an edge.
    pub(crate) fn stop_at_corners(&mut self, elements: &Elements<D>, ends: &mut [Vector<D>]) {
        let reach = AT_CORNER * elements.edge_length();
        for ridge in self.ridges.iter().filter(|_| self.can_pin) {
            for &point in &ridge.points {
                let (vertex, contact) = (elements.points[point], self.contacts[point]);
                let (start, end) =
                    (elements.positions[vertex as usize], &mut ends[vertex as usize]);
                let is_advancing =
                    ridge.wetting(elements, &elements.positions, contact).0.dot(&(*end - start))
                        > 0.0;
                let stop = match contact {
                    Contact::Held => None,
                    Contact::Receding if is_advancing => Some(start),
                    Contact::Advancing if !is_advancing => Some(start),
                    _ if D == 2 && *end != start => corner_within(
                        elements,
                        vertex,
                        ridge.walls[usize::from(is_advancing)],
                        (*end - start).norm() + reach,
                    ),
                    _ => None,
                };
                if let Some(stop) = stop {
                    (*end, self.contacts[point]) = (stop, Contact::Held);
                }
            }
        }
    }
}
