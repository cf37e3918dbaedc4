//! `[boundary]`: the condition on each part of the wall.

use ipmm::fv::{Boundary, Face};
use ipmm::mesh::{Facet, MovingMesh};

use super::document::Entry;
use super::formulas::{StateFormulas, in_place_and_time, place_and_time};
use super::watch::Watched;
use crate::error::Result;
use crate::instruments::{WallPart, side_of};

const SIDES: [&str; 6] = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];

/// The tags and names of the physical groups on the wall.
pub(super) type Groups<'a> = &'a [(i32, String)];

type Condition<const D: usize> = Boundary<StateFormulas<D>>;

pub(super) struct Conditions<C> {
    by_tag: Vec<(i32, C)>,
    /// In the order of [`SIDES`].
    by_side: Vec<C>,
}

/// That of a conservation law.
pub(super) fn explicit_condition<const D: usize>(
    entry: &Entry,
    fields: &[(&str, usize)],
) -> Result<Condition<D>> {
    if let Some(state) = entry.get("far_field") {
        entry.allow(&["far_field"])?;
        StateFormulas::read(&state, fields, &[]).map(Boundary::FarField)
    } else if entry.get("contact_angle").is_some() {
        Ok(Boundary::Wall)
    } else if entry.is_table() {
        StateFormulas::read(entry, fields, &[]).map(Boundary::Inflow)
    } else {
        let is_wall = entry.choice(&[("outflow", false), ("wall", true), ("symmetry", true)]);
        let is_wall = is_wall
            .map_err(|error| error.help("for an inflow give its state, such as { u = 1 }"))?;
        Ok(if is_wall { Boundary::Wall } else { Boundary::Outflow })
    }
}

/// The contact angle on a part of the boundary, under `[motion]` or the explicit solver.
#[derive(Clone)]
pub(super) enum Wetting {
    /// The `contact_angle` of `[motion]` or `[solver]`.
    Usual,
    /// A plane of symmetry, or no wall.
    Neutral,
    /// In degrees.
    Formula(Watched),
}

impl Wetting {
    /// Of a condition that is known to be sound in all else.
    pub(super) fn read<const D: usize>(entry: &Entry) -> Result<Self> {
        let Some(angle) = entry.get("contact_angle") else {
            return Ok(if entry.text().is_ok_and(|word| word == "wall") {
                Self::Usual
            } else {
                Self::Neutral
            });
        };
        entry.allow(&["contact_angle"])?;
        angle_formula::<D>(&angle).map(Self::Formula)
    }

    /// In radians, unless it is the usual one.
    pub(super) fn at<const D: usize>(&self, face: &Face<D>) -> Option<f64> {
        match self {
            Self::Usual => None,
            Self::Neutral => Some(std::f64::consts::FRAC_PI_2),
            Self::Formula(degrees) => {
                Some(degrees.eval(&place_and_time(face.position, face.time)).to_radians())
            }
        }
    }
}

fn degrees(angle: &Entry) -> Result<f64> {
    angle.number_that(
        |degrees| (0.0..=180.0).contains(&degrees),
        "degrees, at least 0 and at most 180",
    )
}

/// A contact angle in degrees. A number is checked here, and a formula where it is used.
pub(super) fn angle_formula<const D: usize>(angle: &Entry) -> Result<Watched> {
    if angle.number().is_ok() {
        degrees(angle)?;
    }
    in_place_and_time::<D>(angle)
}

impl<C: Clone> Conditions<C> {
    pub(super) fn read<const D: usize>(
        root: &Entry,
        groups: Groups,
        usual: C,
        read: &dyn Fn(&Entry) -> Result<C>,
    ) -> Result<Self> {
        let table = root.get("boundary");
        let names = groups.iter().map(|group| group.1.as_str());
        let known: Vec<_> =
            names.chain(["default"]).chain(SIDES[..2 * D].iter().copied()).collect();
        for (name, entry) in table.as_ref().map(Entry::members).transpose()?.unwrap_or_default() {
            if !known.contains(&name) {
                let cause =
                    format!("unknown key: the parts of the boundary are {}", known.join(", "));
                let likely = ipmm_io::likely_name(name, known.iter().copied());
                return Err(entry.fail(cause).help(
                    likely
                        .map_or("name a physical group of the wall, or a side".into(), |likely| {
                            format!("did you mean `{likely}`?")
                        }),
                ));
            }
        }
        let condition =
            |name: &str| table.as_ref().map_or(Ok(None), |table| table.optional(name, read));
        let default = condition("default")?.unwrap_or(usual);
        let of_side = |side: &&str| Ok(condition(side)?.unwrap_or_else(|| default.clone()));
        let mut by_tag = Vec::new();
        for (tag, name) in groups.iter().filter(|group| group.1 != "default") {
            by_tag.extend(condition(name)?.map(|condition| (*tag, condition)));
        }
        Ok(Self { by_tag, by_side: SIDES[..2 * D].iter().map(of_side).collect::<Result<_>>()? })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &C> {
        self.by_tag.iter().map(|tagged| &tagged.1).chain(&self.by_side)
    }

    /// A group goes before a side.
    pub(super) fn at<const D: usize>(&self, tag: i32, normal: [f64; D]) -> &C {
        let tagged = self.by_tag.iter().find(|known| known.0 == tag);
        tagged.map_or_else(|| &self.by_side[side_of(normal)], |(_, condition)| condition)
    }
}

/// Whether a key of `[boundary]` means something whatever the domain's groups are.
pub(super) fn is_built_in(name: &str, dimension: usize) -> bool {
    name == "default" || SIDES[..2 * dimension].contains(&name)
}

/// The conditions that hold on no facet of the wall. The axis is no wall.
pub(super) fn unused_conditions<'a, const D: usize>(
    root: &Entry<'a>,
    mesh: &MovingMesh<D>,
) -> Result<Vec<Entry<'a>>> {
    let Some(table) = root.get("boundary") else { return Ok(Vec::new()) };
    let mut unused = table.members()?;
    for (facet, normal) in mesh.wall_facets().filter(|wall| !is_on_axis(mesh, wall.0)) {
        let side = SIDES[side_of(normal)];
        let tag = mesh.wall_tag(facet);
        let group = mesh.tag_names().iter().find(|group| group.0 == tag && group.1 != "default");
        let mut keys = group.map(|group| group.1.as_str()).into_iter().chain([side, "default"]);
        let used = keys.find(|key| table.get(key).is_some());
        unused.retain(|member| Some(member.0) != used);
    }
    Ok(unused.into_iter().map(|member| member.1).collect())
}

pub(super) fn is_on_axis<const D: usize>(mesh: &MovingMesh<D>, facet: Facet) -> bool {
    let triangulation = mesh.triangulation();
    mesh.settings().axisymmetric
        && triangulation
            .facet_vertices(facet)
            .iter()
            .all(|&vertex| triangulation.position(vertex)[1] == 0.0)
}

/// The part of the wall that an entry names: the one on which a condition of that name would hold.
pub(super) fn wall_part<const D: usize>(
    root: &Entry,
    groups: Groups,
    name: &Entry,
) -> Result<WallPart> {
    let has_condition =
        |name: &str| root.get("boundary").is_some_and(|table| table.get(name).is_some());
    let groups = || groups.iter().filter(|group| group.1 != "default");
    let except: Vec<_> =
        groups().filter(|group| has_condition(&group.1)).map(|group| group.0).collect();
    let of_sides = |sides: Vec<usize>| WallPart::Sides { sides, except: except.clone() };
    let mut parts: Vec<_> =
        groups().map(|group| (group.1.as_str(), WallPart::Group(group.0))).collect();
    parts.extend((0..2 * D).map(|side| (SIDES[side], of_sides(vec![side]))));
    parts.push((
        "default",
        of_sides((0..2 * D).filter(|&side| !has_condition(SIDES[side])).collect()),
    ));
    name.choice(&parts.iter().map(|(name, part)| (*name, part)).collect::<Vec<_>>()).cloned()
}
