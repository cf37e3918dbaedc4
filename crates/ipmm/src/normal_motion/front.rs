//! The front at one time: its shape, its speed, and how that responds to the shape.

use ipmm_geometry::{Direction, Vector, WallPlanes, area_normal, corners_of, revolution};
use ipmm_mesh::{Interface, MovingMesh};

use super::contact::Contacts;
use super::corner::Corner;
use super::junctions::{Junctions, Response};
use super::spacing::{Spacing, giving_way, spacings};
use super::volumes::Pressures;
use super::{Corners, Rules, Speed, SurfacePoint};
use crate::Error;

/// A point with a facet further off its normal than this cosine (15°) is a corner. Remeshing keeps a
/// smooth front flatter than that.
const KINK: f64 = 0.966;
/// The nudge that measures a derivative of the speed: of a normal, and in local edge lengths.
const NUDGE: f64 = 1e-5;
/// The same for the curvature. It is wide, to see a speed that is about to respond, as `max` does.
const CURVATURE_NUDGE: f64 = 1e-2;
/// A speed that jumps with the normal has no derivative. This bounds it, in multiples of the speed.
const MAX_DRIFT: f64 = 8.0;

#[derive(Clone, Debug)]
pub(super) struct Front<const D: usize> {
    pub(super) time: f64,
    pub(super) points: Vec<SurfacePoint<D>>,
    pub(super) spacings: Vec<Spacing>,
    pub(super) velocities: Vec<Vector<D>>,
    /// By point, `|∂speed/∂curvature|`. Empty if the speed ignores the curvature.
    pub(super) diffusivities: Vec<f64>,
    /// By point, whether it is a corner that opens.
    pub(super) are_fans: Vec<bool>,
    pub(super) junctions: Junctions<D>,
    /// By junction.
    pub(super) responses: Vec<Response<D>>,
    keeps_volumes: bool,
    rules: Vec<Rule<D>>,
    sliding: Vec<Vector<D>>,
    contacts: Contacts<D>,
}

/// How a point moves.
#[derive(Clone, Debug)]
enum Rule<const D: usize> {
    /// Along its characteristic, on which points do not disturb each other however far they go.
    Characteristic,
    /// Along its normal, so many times as fast as the speed.
    Normal(f64),
    Corner(Box<Corner<D>>),
    /// Where the front draws away from the wall, it fans out to meet that at a right angle.
    AlongWall(WallPlanes<D>),
    /// As the sheets that meet there pull it.
    Junction,
}

impl<const D: usize> Front<D> {
    /// Whether an angle that does not fit, on the wall or at a junction, may bend the front at a point for good.
    pub(super) fn may_be_kinked(&self, point: usize) -> bool {
        self.contacts.is_near(point) || !self.junctions.points().is_empty()
    }

    /// The part of a vector that the wall allows a point.
    pub(super) fn along_wall(&self, point: usize, vector: Vector<D>) -> Vector<D> {
        self.contacts.planes.get(&point).map_or(vector, |planes| planes.along(vector))
    }

    /// Turns the velocities of the contact lines along the wall, at the same speed along their normals.
    pub(super) fn hold_to_wall(&self, velocities: &mut [Vector<D>]) {
        for (&point, planes) in &self.contacts.planes {
            let (normal, along) =
                (Vector::from(self.points[point].normal), planes.along(velocities[point]));
            velocities[point] =
                along + planes.advance(normal) * normal.dot(&(velocities[point] - along));
        }
    }

    /// The velocity that a point gets from a force, which is a pressure times the gradient of a volume.
    pub(super) fn mobility(&self, point: usize, force: Vector<D>) -> Vector<D> {
        if let Some(place) = self.junctions.place(point) {
            return self.responses[place].mobility * force;
        }
        let normal = Vector::from(self.points[point].normal);
        let way = self.contacts.planes.get(&point).map_or(normal, |planes| planes.advance(normal));
        let diffusivity = self.diffusivities.get(point).copied().filter(|&own| own > 0.0);
        way * (way.dot(&force) * diffusivity.unwrap_or(1.0) / self.spacings[point].area)
    }

    /// Adds the velocities of the junctions, and of the pressures that keep the volumes.
    fn complete(
        &self,
        on: &Interface<D>,
        points: &[SurfacePoint<D>],
        responses: &[Response<D>],
        velocities: &mut [Vector<D>],
    ) {
        self.junctions
            .points()
            .iter()
            .zip(responses)
            .for_each(|(&point, own)| velocities[point] = own.velocity);
        if self.keeps_volumes {
            self.hold_to_wall(velocities);
            let pressures = Pressures::new(on, |point| points[point].position.into());
            pressures.relieve(velocities, pressures.growth(velocities), &|point, force| {
                self.mobility(point, force)
            });
        }
    }

    pub(super) fn new(
        mesh: &MovingMesh<D>,
        speed: &Speed<D>,
        Rules { corners, contact_angles, keeps_volumes }: Rules<D>,
        time: f64,
    ) -> Result<Self, Error> {
        let on = mesh.interface();
        let contacts = Contacts::new(mesh, contact_angles, time)?;
        let (rough_normals, are_kinks) = find_kinks(on);
        let is_curved = depends_on_curvature(on, &rough_normals, speed, time);
        let is_corner = |point: usize| on.is_sharp(point) || (are_kinks[point] && !is_curved);
        let junctions = Junctions::of(on);
        let points = measure(on, on.points(), &contacts, &junctions, |point| {
            is_corner(point) || (is_curved && on.has_junctions())
        });
        let spacings = spacings(on, &points);
        let rule = |point: usize| match (is_corner(point), corners) {
            (true, Corners::Mitre) if on.is_sharp(point) => Rule::Normal(spacings[point].mitre),
            _ if is_curved => Rule::Normal(1.0),
            (true, _) => Rule::Corner(Box::default()),
            (false, _) => Rule::Characteristic,
        };
        let mut rules: Vec<_> = (0..points.len()).map(rule).collect();
        for (&point, planes) in contacts.planes.iter().filter(|_| !is_curved) {
            let (normal, level) = (Vector::from(points[point].normal), speed(&points[point], time));
            if planes.normals().all(|wall| level * wall.dot(&normal) < 0.0) {
                rules[point] = Rule::AlongWall(*planes);
            }
        }
        junctions.points().iter().for_each(|&point| rules[point] = Rule::Junction);
        for facet in on.facets() {
            for (own, point) in facet.iter().map(|&point| point as usize).enumerate() {
                if let Rule::Corner(corner) = &mut rules[point] {
                    corner.add(
                        corners_of(on.points(), facet),
                        own,
                        Vector::from(points[point].normal),
                    );
                }
            }
        }
        let diffusivity = |(point, spacing): (&SurfacePoint<D>, &Spacing)| {
            let (nudge, level) = (CURVATURE_NUDGE / spacing.length, speed(point, time));
            let change = |by: f64| {
                (speed(&SurfacePoint { curvature: point.curvature + by, ..*point }, time) - level)
                    .abs()
            };
            // `max` drops the NaN of a nudge out of the speed's domain.
            spacing.mitre * change(nudge).max(change(-nudge)).max(0.0) / nudge
        };
        let diffusivities =
            points.iter().zip(&spacings).filter(|_| is_curved).map(diffusivity).collect();
        let (velocities, are_fans, sliding) = Default::default();
        let mut front = Self {
            time,
            spacings,
            velocities,
            diffusivities,
            are_fans,
            responses: junctions.respond((on, &points), &contacts, speed, time),
            points,
            junctions,
            keeps_volumes,
            rules,
            sliding,
            contacts,
        };
        let (mut velocities, are_fans) = front.solve(&front.points, speed, time)?;
        front.complete(on, &front.points, &front.responses, &mut velocities);
        (front.velocities, front.are_fans) = (velocities, are_fans);
        for point in (0..front.points.len()).filter(|&point| is_curved && on.is_sharp(point)) {
            front.are_fans[point] = corners == Corners::Viscosity;
        }
        front.sliding = giving_way(on, &front);
        front
            .velocities
            .iter_mut()
            .zip(&front.sliding)
            .for_each(|(velocity, &slide)| *velocity += slide);
        Ok(front)
    }

    /// The velocities after the points have gone these ways in the time `dt`.
    pub(super) fn velocities_after(
        &self,
        on: &Interface<D>,
        speed: &Speed<D>,
        velocities: &[Vector<D>],
        dt: f64,
    ) -> Result<Vec<Vector<D>>, Error> {
        let moved = self
            .points
            .iter()
            .zip(velocities)
            .map(|(point, &velocity)| (Vector::from(point.position) + velocity * dt).into());
        let positions: Vec<_> = moved.collect();
        let points = if self.diffusivities.is_empty() {
            // The front may have loops by then, so the normals come from their own equation.
            let turned = |(index, point): (usize, &SurfacePoint<D>)| {
                let (normal, nudge) =
                    (Vector::from(point.normal), NUDGE * self.spacings[index].length);
                let slope = tangential_slope(
                    point,
                    &|by| SurfacePoint {
                        position: (Vector::from(point.position) + by * nudge).into(),
                        ..*point
                    },
                    speed,
                    self.time,
                ) / nudge;
                let turn = if matches!(self.rules[index], Rule::Characteristic) {
                    slope * dt
                } else {
                    Vector::zeros()
                };
                SurfacePoint {
                    position: positions[index],
                    normal: (normal - turn).direction().into(),
                    ..*point
                }
            };
            self.points.iter().enumerate().map(turned).collect()
        } else {
            measure(on, &positions, &self.contacts, &self.junctions, |point| {
                on.is_sharp(point) || on.has_junctions()
            })
        };
        let (mut velocities, _) = self.solve(&points, speed, self.time + dt)?;
        let responses =
            self.junctions.respond((on, &points), &self.contacts, speed, self.time + dt);
        self.complete(on, &points, &responses, &mut velocities);
        for ((velocity, &slide), point) in velocities.iter_mut().zip(&self.sliding).zip(&points) {
            *velocity +=
                slide - Vector::from(point.normal) * slide.dot(&Vector::from(point.normal));
        }
        Ok(velocities)
    }

    /// Each point's velocity by its rule, and whether it is a fan.
    fn solve(
        &self,
        points: &[SurfacePoint<D>],
        speed: &Speed<D>,
        time: f64,
    ) -> Result<(Vec<Vector<D>>, Vec<bool>), Error> {
        let solve = |(point, rule): (&SurfacePoint<D>, &Rule<D>)| {
            let normal = Vector::from(point.normal);
            let facing = |normal: Vector<D>| SurfacePoint { normal: normal.into(), ..*point };
            let (velocity, is_fan) = match rule {
                Rule::Junction => (Vector::zeros(), false),
                Rule::Normal(factor) => (normal * (factor * speed(point, time)), false),
                Rule::Characteristic => {
                    let tilted = |by: Vector<D>| facing((normal + by * NUDGE).direction());
                    let (level, drift) =
                        (speed(point, time), tangential_slope(point, &tilted, speed, time) / NUDGE);
                    (
                        normal * level
                            + drift.direction() * drift.norm().min(MAX_DRIFT * level.abs()),
                        false,
                    )
                }
                Rule::AlongWall(planes) => {
                    let way = planes.along(normal).direction();
                    (way * speed(&facing(way), time), false)
                }
                Rule::Corner(corner) => {
                    let (rate, is_fan) =
                        corner.solve(normal, &|normal| speed(&facing(normal), time));
                    (normal * rate, is_fan)
                }
            };
            match velocity.norm().is_finite() {
                true => Ok((velocity, is_fan)),
                false => Err(Error::Velocity { time, place: point.position.to_vec() }),
            }
        };
        points.iter().zip(&self.rules).map(solve).collect()
    }

    /// The speed that limits how far a step may take a point. Nothing is lost if a corner runs ahead.
    pub(super) fn pace(&self, index: usize, speed: &Speed<D>, on: &Interface<D>) -> f64 {
        match self.rules[index] {
            Rule::Corner(_) if !on.is_sharp(index) => speed(&self.points[index], self.time).abs(),
            _ => (self.velocities[index] - self.sliding[index]).norm(),
        }
    }
}

/// The change of the speed with a nudge along each axis, projected on the tangent plane.
fn tangential_slope<const D: usize>(
    point: &SurfacePoint<D>,
    nudged: &dyn Fn(Vector<D>) -> SurfacePoint<D>,
    speed: &Speed<D>,
    time: f64,
) -> Vector<D> {
    let (level, normal) = (speed(point, time), Vector::from(point.normal));
    let change = |axis| speed(&nudged(Vector::along(axis) - normal * normal[axis]), time) - level;
    // A nudge may leave the speed's domain.
    let slope =
        Vector::<D>::from_fn(|axis, _| Some(change(axis)).filter(|x| x.is_finite()).unwrap_or(0.0));
    slope - normal * slope.dot(&normal)
}

/// A sharp point gets the gradient of the area for its curvature. Among junctions all count as sharp, so that one energy
/// drives sheets and junctions alike. A junction itself gets neither a normal nor a curvature.
fn measure<const D: usize>(
    on: &Interface<D>,
    positions: &[[f64; D]],
    contacts: &Contacts<D>,
    junctions: &Junctions<D>,
    is_sharp: impl Fn(usize) -> bool,
) -> Vec<SurfacePoint<D>> {
    let (mut normals, mut curvatures) = on.fit(positions, is_sharp);
    contacts.bend(on, positions, &normals, &mut curvatures);
    junctions
        .points()
        .iter()
        .for_each(|&point| (normals[point], curvatures[point]) = ([0.0; D], 0.0));
    // Weighted by the volume that each point sweeps, so that subtracting the mean keeps the volume.
    let (mut sum, mut weights) = (0.0, 0.0);
    for facet in on.facets() {
        let corners = corners_of(positions, facet);
        let normal = area_normal(&corners);
        for point in facet.map(|point| point as usize) {
            let weight = normal.dot(&Vector::from(normals[point]))
                * revolution(
                    on.is_axisymmetric(),
                    &[corners[0], corners[1], Vector::from(positions[point])],
                );
            (sum, weights) = (sum + weight * curvatures[point], weights + weight);
        }
    }
    let point = |i: usize| SurfacePoint {
        position: positions[i],
        normal: normals[i],
        curvature: curvatures[i],
        mean_curvature: if weights == 0.0 { 0.0 } else { sum / weights },
    };
    (0..positions.len()).map(point).collect()
}

/// The mean of the facets' normals at each point, and whether one of them is far off it.
fn find_kinks<const D: usize>(on: &Interface<D>) -> (Vec<Vector<D>>, Vec<bool>) {
    let facets = || {
        on.facets()
            .iter()
            .enumerate()
            .map(|(index, facet)| (facet, Vector::from(on.area_normal(index)).direction()))
    };
    let (mut normals, mut are_kinks) =
        (vec![Vector::zeros(); on.points().len()], vec![false; on.points().len()]);
    facets().for_each(|(facet, normal)| {
        facet.iter().for_each(|&point| normals[point as usize] += normal)
    });
    normals.iter_mut().for_each(|normal| *normal = normal.direction());
    for (facet, normal) in facets() {
        facet.iter().for_each(|&point| {
            are_kinks[point as usize] |= normals[point as usize].dot(&normal) < KINK
        });
    }
    (normals, are_kinks)
}

/// Tries the sharpest bends that the first facet's length resolves, at every point.
fn depends_on_curvature<const D: usize>(
    on: &Interface<D>,
    normals: &[Vector<D>],
    speed: &Speed<D>,
    time: f64,
) -> bool {
    let Some(facet) = on.facets().first().map(|facet| corners_of(on.points(), facet)) else {
        return false;
    };
    let bend = (facet[1] - facet[0]).norm().recip();
    on.points().iter().zip(normals).any(|(&position, normal)| {
        let at = |curvature, mean_curvature| {
            speed(
                &SurfacePoint { position, normal: (*normal).into(), curvature, mean_curvature },
                time,
            )
        };
        let level = at(0.0, 0.0);
        at(bend, 0.382 * bend) != level || at(-bend, 0.0) != level
    })
}
