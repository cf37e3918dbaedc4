//! `[interface]`: one body, or with `[[interface]]` several.

use ipmm::mesh::{Phase, Shape, ShapeError};
use ipmm_geometry::{distance, same_type};
use ipmm_io::{PointTable, Polylines, Surface, SurfaceFormat};

use super::document::Entry;
use super::formulas::level_set_of;
use super::gmsh::GmshFile;
use super::level_set::zero_level;
use crate::error::{Cause, Error, Result};
use crate::geometry::{bounds, flattened};
use crate::slotted::{Slot, slotted_disk, slotted_sphere};

const SOURCES: [&str; 3] = ["shape", "level_set", "file"];
const GROUPS: [&str; 2] = ["regions", "facets"];
const COMMON_KEYS: [&str; 5] = ["phase", "h", "scale", "translate", "sharp_angle"];

/// The names of the built-in shapes, with their keys.
const SHAPES: [(&str, &[&str]); 12] = [
    ("circle", &["centre", "radius"]),
    ("sphere", &["centre", "radius"]),
    ("ellipse", &["centre", "semi_axes"]),
    ("ellipsoid", &["centre", "semi_axes"]),
    ("rectangle", &["min", "max"]),
    ("box", &["min", "max"]),
    ("polygon", &["points"]),
    ("torus", &["centre", "axis", "radius", "tube_radius"]),
    ("cylinder", &["from", "to", "radius"]),
    ("slotted_disk", &["centre", "radius", "slot_width", "slot_length"]),
    ("slotted_sphere", &["centre", "radius", "slot_width", "slot_length"]),
    ("voronoi", &["points", "min", "max"]),
];

pub(super) const NO_INTERFACE: &str = "give [interface] a `shape`, `level_set` or `file`, or name a closed group of a Gmsh file in `facets`";

/// In diameters of the domain. A part in the wrong unit would otherwise be remeshed to millions of facets.
const LARGEST_PART: f64 = 5.0;

/// How the box around a body must lie to that around the domain.
#[derive(Clone, Copy)]
enum Fit {
    Inside,
    /// Overlapping, and not much larger.
    Near,
    Overlapping,
}

/// What the bodies need to know of the domain and the command line.
pub(super) struct Surroundings<'a, const D: usize> {
    /// The least and the greatest corner of the domain, if there is one.
    pub(super) bounds: Option<[[f64; D]; 2]>,
    pub(super) background_h: f64,
    pub(super) domain_file: Option<&'a GmshFile>,
    pub(super) forced_h: Option<f64>,
}

/// Checks the keys of a body, which is quick, where building it may be slow.
pub(super) fn check_keys(body: &Entry) -> Result<()> {
    let own: Vec<&str> = match body.one_of(&SOURCES)? {
        Some(("shape", name)) => name.choice(&SHAPES)?.to_vec(),
        Some(("level_set", _)) => vec!["min", "max"],
        Some(_) => GROUPS.to_vec(),
        // The source may be misspelt, and is then the key to point out.
        None if body.get("regions").or(body.get("facets")).is_none() => {
            SHAPES.iter().flat_map(|shape| shape.1).chain(&GROUPS).copied().collect()
        }
        None => GROUPS.to_vec(),
    };
    let mut known = [&SOURCES[..], &own, &COMMON_KEYS].concat();
    known.sort_unstable();
    known.dedup();
    body.allow(&known)
}

impl<const D: usize> Surroundings<'_, D> {
    /// All bodies, and the shortest edge length that one was meshed to. Without an `[interface]`,
    /// a Gmsh domain gives the borders between its regions.
    pub(super) fn shape(&self, interface: Option<&Entry>) -> Result<(Shape<D>, Option<f64>)> {
        if let (None, Some(file)) = (interface, self.domain_file) {
            let borders = file.borders(None)?.with_sharp_angle(Shape::<D>::SHARP_ANGLE);
            return remeshed(borders, self.forced_h).map_err(|error| file.fail(error));
        }
        let (mut bodies, mut lengths) = (Vec::new(), Vec::new());
        for body in interface.map(Entry::items).unwrap_or_default() {
            let (shape, h) = self.body(&body)?;
            bodies.push((shape, body));
            lengths.extend(h);
        }
        let has_phases = bodies.iter().any(|(_, body)| body.get("phase").is_some());
        let filling = bodies.iter().find(|(shape, _)| !shape.is_manifold());
        if let (Some((_, body)), true) = (filling, has_phases || bodies.len() > 1) {
            return Err(body
                .fail("this fills the domain with phases of its own")
                .help("give it no `phase`, and no other body"));
        }
        let mut all = match interface {
            None => Shape::empty(),
            Some(table) if has_phases => layered(bodies, table)?,
            Some(table) => united(bodies, table)?,
        };
        if let Some(bounds) = self.bounds {
            all = all.hollowed_around(bounds);
        }
        Ok((all, lengths.into_iter().reduce(f64::min)))
    }

    fn body(&self, body: &Entry) -> Result<(Shape<D>, Option<f64>)> {
        let failed = |error| body.fail(error);
        let given_h = self.forced_h.or(body.optional("h", Entry::positive)?);
        let h = given_h.unwrap_or(0.5 * self.background_h);
        let scale = body.optional("scale", Entry::positive)?.unwrap_or(1.0);
        let shift = body.optional("translate", Entry::point::<D>)?.unwrap_or([0.0; D]);
        let is_angle = |degrees| degrees > 0.0 && degrees <= 180.0;
        let angle = body.optional("sharp_angle", |angle| {
            angle.number_that(is_angle, "degrees above 0 and at most 180")
        })?;
        let placed = |mut shape: Shape<D>, fit: Fit| {
            if (scale, shift) != (1.0, [0.0; D]) {
                let place =
                    |point: [f64; D]| std::array::from_fn(|axis| scale * point[axis] + shift[axis]);
                shape = shape.transformed(place).map_err(failed)?;
            }
            self.check_fit(&shape, fit, body)?;
            Ok::<_, Error>(match angle {
                Some(degrees) => shape.with_sharp_angle(degrees.to_radians()),
                None => shape,
            })
        };
        match (body.one_of(&SOURCES)?, self.domain_file) {
            (Some(("shape", name)), _) if name.text()? == "voronoi" => {
                let place = |point: [f64; D]| std::array::from_fn(|k| scale * point[k] + shift[k]);
                let points = body.require("points")?;
                let seeds = points.items().into_iter().map(|point| point.point().map(place));
                let [min, max] = box_of(body, self.bounds)?;
                let shape = Shape::voronoi(&seeds.collect::<Result<Vec<_>>>()?, min, max, h);
                Ok((shape.map_err(|error| points.fail(error))?, Some(h)))
            }
            (Some(("shape", name)), _) => {
                Ok((placed(built_in(body, &name, h / scale)?, Fit::Overlapping)?, Some(h)))
            }
            (Some(("level_set", entry)), _) => {
                let unplaced = |corner: [f64; D]| {
                    std::array::from_fn(|axis| (corner[axis] - shift[axis]) / scale)
                };
                let [min, max] = box_of(body, self.bounds.map(|bounds| bounds.map(unplaced)))?;
                let domain = self.bounds.map_or([min, max], |bounds| bounds.map(unplaced));
                let level_set = level_set_of(&entry)?;
                let shape = zero_level([min, max], domain, h / scale, &*level_set);
                Ok((placed(shape.map_err(|error| entry.fail(error))?, Fit::Overlapping)?, Some(h)))
            }
            (Some((_, file)), _) => {
                let read = |fit| from_file(body, &file, &|shape| placed(shape, fit));
                // Of the surfaces that a Gmsh file may stand for, one that is inside comes first.
                let shape =
                    read(Fit::Inside).or_else(|error| read(Fit::Near).map_err(|_| error))?;
                remeshed(shape, Some(h)).map_err(failed)
            }
            (None, Some(file)) => {
                remeshed(placed(from_domain_groups(body, file)?, Fit::Near)?, given_h)
                    .map_err(failed)
            }
            (None, None) => Err(body
                .fail("the interface has no geometry")
                .help("give `shape`, `level_set` or `file`")),
        }
    }

    fn check_fit(&self, shape: &Shape<D>, fit: Fit, body: &Entry) -> Result<()> {
        let Some([min, max]) = self.bounds else { return Ok(()) };
        let [low, high] = bounds(shape.points().iter().copied());
        let overlaps = (0..D).all(|axis| min[axis] < high[axis] && low[axis] < max[axis]);
        let fits = match fit {
            Fit::Inside => (0..D).all(|axis| min[axis] < low[axis] && high[axis] < max[axis]),
            Fit::Near => overlaps && distance(low, high) < LARGEST_PART * distance(min, max),
            Fit::Overlapping => overlaps,
        };
        if fits {
            return Ok(());
        }
        let [min, max, low, high] = [min, max, low, high].map(|corner| corner.map(|x| x as f32));
        let spans = format!("it spans {low:?} to {high:?}, and the domain {min:?} to {max:?}");
        Err(body
            .fail(format_args!("the interface does not fit the domain: {spans}"))
            .help("enlarge the domain, or place the interface with `scale` and `translate`"))
    }
}

/// The corners that a body gives as `min` and `max`, or else the `usual` ones.
fn box_of<const D: usize>(body: &Entry, usual: Option<[[f64; D]; 2]>) -> Result<[[f64; D]; 2]> {
    let corner = |key, k: usize| match usual {
        Some(usual) => Ok(body.optional(key, Entry::point)?.unwrap_or(usual[k])),
        None => body.require(key)?.point(),
    };
    Ok([corner("min", 0)?, corner("max", 1)?])
}

/// A body without a `phase` has phase 1.
fn layered<const D: usize>(bodies: Vec<(Shape<D>, Entry)>, table: &Entry) -> Result<Shape<D>> {
    let with_phase = |(shape, body): (Shape<D>, Entry)| {
        Ok((shape, body.optional("phase", |phase| phase.whole(0, Phase::MAX / 2))?.unwrap_or(1)))
    };
    let bodies: Vec<_> = bodies.into_iter().map(with_phase).collect::<Result<_>>()?;
    Shape::layered(&bodies).map_err(|error| table.fail(error))
}

/// By halves, since each union checks all of its facets.
fn united<'a, const D: usize>(
    mut bodies: Vec<(Shape<D>, Entry<'a>)>,
    table: &Entry<'a>,
) -> Result<Shape<D>> {
    if bodies.len() < 2 {
        return Ok(bodies.pop().map_or_else(Shape::empty, |body| body.0));
    }
    let rest = bodies.split_off(bodies.len().div_ceil(2));
    let culprit = if let [(_, body)] = &rest[..] { body.clone() } else { table.clone() };
    united(bodies, table)?.union(united(rest, table)?).map_err(|error| match error {
        ShapeError::SelfCrossing { .. } => {
            culprit.fail(error).help("bodies may touch and overlap once they have a `phase`")
        }
        _ => culprit.fail(error),
    })
}

/// Without an edge length, the shape stays as it was meshed.
fn remeshed<const D: usize>(
    shape: Shape<D>,
    h: Option<f64>,
) -> Result<(Shape<D>, Option<f64>), ShapeError> {
    Ok((h.map(|h| shape.remeshed(h)).unwrap_or(Ok(shape))?, h))
}

fn built_in<const D: usize>(body: &Entry, name: &Entry, h: f64) -> Result<Shape<D>> {
    let point = |key| body.require(key)?.point::<D>();
    let in_space = |key| body.require(key)?.point::<3>();
    let length = |key| body.require(key)?.positive();
    let shape = match (name.text()?, D) {
        ("circle", 2) | ("sphere", _) => Shape::sphere(point("centre")?, length("radius")?, h),
        ("ellipse", 2) | ("ellipsoid", _) => {
            Shape::ellipsoid(point("centre")?, point("semi_axes")?, h)
        }
        ("rectangle", 2) | ("box", _) => Shape::cuboid(point("min")?, point("max")?, h),
        ("polygon", 2) => {
            let points: Vec<_> =
                body.require("points")?.items().iter().map(Entry::point).collect::<Result<_>>()?;
            Shape::polygon(&points).and_then(|polygon| polygon.remeshed(h)).map(same_type)
        }
        ("torus", 3) => Shape::torus(
            in_space("centre")?,
            in_space("axis")?,
            length("radius")?,
            length("tube_radius")?,
            h,
        )
        .map(same_type),
        ("cylinder", 3) => {
            Shape::cylinder(in_space("from")?, in_space("to")?, length("radius")?, h).map(same_type)
        }
        ("slotted_disk", 2) => {
            let centre = body.require("centre")?.point()?;
            slotted_disk(centre, length("radius")?, slot(body)?, h).map(same_type)
        }
        ("slotted_sphere", 3) => {
            slotted_sphere(in_space("centre")?, length("radius")?, slot(body)?, h).map(same_type)
        }
        (other, _) => {
            let fitting = if D == 2 {
                "circle, ellipse, rectangle, polygon or slotted_disk"
            } else {
                "sphere, ellipsoid, box, torus, cylinder or slotted_sphere"
            };
            return Err(name
                .fail(format_args!("there is no {other} in {D} dimensions"))
                .help(format_args!("use {fitting}")));
        }
    };
    shape.map_err(|error| body.fail(&error).because(Cause::Shape(error)))
}

fn slot(body: &Entry) -> Result<Slot> {
    let radius = body.require("radius")?.positive()?;
    let fits = |width| width > 0.0 && width < 2.0 * radius;
    let wanted = "a width above 0 and below the diameter";
    let half_width = 0.5 * body.require("slot_width")?.number_that(fits, wanted)?;
    let reach = (radius * radius - half_width * half_width).sqrt();
    let wanted = format!("a length above the radius and below {:.6}", radius + reach);
    let fits = |length| length > radius && length < radius + reach;
    Ok(Slot { half_width, top: body.require("slot_length")?.number_that(fits, &wanted)? - radius })
}

/// Scales and moves a shape, and refuses it unless it then fits the domain.
type Placement<'a, const D: usize> = &'a dyn Fn(Shape<D>) -> Result<Shape<D>>;

fn from_file<const D: usize>(body: &Entry, file: &Entry, placed: Placement<D>) -> Result<Shape<D>> {
    let path = file.path()?;
    let unfit = |cause: String| file.fail(Error::new(cause).at(path.display()));
    let shape = match (SurfaceFormat::of(&path), body.one_of(&GROUPS)?, D) {
        (Some(SurfaceFormat::Msh), groups, _) => return from_gmsh(body, file, groups, placed),
        (_, Some((_, groups)), _) => {
            return Err(groups.fail("only Gmsh files have physical groups").help("remove the key"));
        }
        (Some(SurfaceFormat::Obj), None, 2) => {
            let Polylines { points, segments, .. } =
                Polylines::read(&path).map_err(|error| file.fail(error))?;
            let points = flattened(&points).map_err(|error| unfit(error.to_string()))?;
            Shape::<2>::new(points, segments).map(|shape| same_type(sharpened(shape)))
        }
        (Some(_), None, 2) => {
            let error = unfit("this is a surface, but the domain has 2 dimensions".into());
            return Err(error.help("give the domain a third, or use a table of points"));
        }
        (None, None, 2) => {
            let table = PointTable::read(&path).map_err(|error| file.fail(error))?;
            let flattened = || flattened(table.points()?).ok();
            let points: Vec<_> =
                table.points().map(<[_]>::to_vec).or_else(flattened).ok_or_else(|| {
                    unfit(format!("the points have dimension {}", table.dimension()))
                        .help("give x and y of each corner of the polygon")
                })?;
            Shape::polygon(&points).map(same_type)
        }
        _ => {
            let surface = Surface::read(&path).map_err(|error| file.fail(error))?;
            Shape::from_polygons(&surface.points, &surface.polygons).map(same_type)
        }
    };
    placed(shape.map_err(|error| unfit(error.to_string()))?)
}

fn sharpened<const D: usize>(shape: Shape<D>) -> Shape<D> {
    shape.with_sharp_angle(Shape::<D>::SHARP_ANGLE)
}

/// The file may be a surface, a meshed body, or a whole domain with a body in it.
fn from_gmsh<const D: usize>(
    body: &Entry,
    entry: &Entry,
    groups: Option<(&str, Entry)>,
    placed: Placement<D>,
) -> Result<Shape<D>> {
    let file = GmshFile::read(entry)?;
    let fitting = |shape: Result<Shape<D>>| placed(not_empty(shape?, &file)?);
    match groups {
        Some(("regions", groups)) => {
            // An outer border that does not fit into the domain is that of another domain.
            let outer = fitting(file.outer_borders(Some(&groups)));
            outer.or_else(|error| fitting(file.borders(Some(&groups))).map_err(|_| error))
        }
        Some(_) => placed(from_domain_groups(body, &file)?),
        None => {
            let surface = match D {
                3 => file.surface().map(same_type).and_then(placed),
                _ => fitting(file.facets(None)),
            };
            // The facets of a solid may be missing, or be only those of some groups.
            if file.dimension() < D {
                surface
            } else {
                surface.or_else(|_| fitting(file.outer_borders(None)))
            }
        }
    }
}

fn from_domain_groups<const D: usize>(body: &Entry, file: &GmshFile) -> Result<Shape<D>> {
    let shape = match body.one_of(&GROUPS)? {
        Some(("regions", groups)) => file
            .borders(Some(&groups))
            .or_else(|error| file.outer_borders(Some(&groups)).map_err(|_| error)),
        Some((_, groups)) => file.facets(Some(&groups)),
        None => file.borders(None),
    };
    not_empty(shape?, file)
}

fn not_empty<const D: usize>(shape: Shape<D>, file: &GmshFile) -> Result<Shape<D>> {
    if shape.facets().is_empty() { Err(single_region(file)) } else { Ok(sharpened(shape)) }
}

pub(super) fn single_region(file: &GmshFile) -> Error {
    file.empty_group(|group| group.dimension == file.dimension()).unwrap_or_else(|| {
        file.fail("the cells form a single region, so there is no interface").help(NO_INTERFACE)
    })
}
