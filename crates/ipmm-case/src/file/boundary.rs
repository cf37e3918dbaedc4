//! `[boundary]`: the condition on each part of the wall.

use ipmm::fv::{Boundary, Face};

use super::document::Entry;
use super::formulas::StateFormulas;
use crate::error::Result;

const SIDES: [&str; 6] = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];

/// The tags and names of the physical groups on the wall.
pub(super) type Groups<'a> = &'a [(i32, String)];

type Condition<const D: usize> = Boundary<StateFormulas<D>>;

pub(super) struct Conditions<const D: usize> {
    by_tag: Vec<(i32, Condition<D>)>,
    /// In the order of [`SIDES`].
    by_side: Vec<Condition<D>>,
}

impl<const D: usize> Conditions<D> {
    pub(super) fn read(root: &Entry, fields: &[(&str, usize)], groups: Groups) -> Result<Self> {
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
        let condition = |name: &str| match table.as_ref().and_then(|table| table.get(name)) {
            None => Ok(None),
            Some(table) if table.get("far_field").is_some() => {
                table.allow(&["far_field"])?;
                StateFormulas::read(&table.require("far_field")?, fields, &[])
                    .map(|state| Some(Boundary::FarField(state)))
            }
            Some(state) if state.is_table() => {
                StateFormulas::read(&state, fields, &[]).map(|state| Some(Boundary::Inflow(state)))
            }
            Some(name) => {
                let is_wall = name.choice(&[("outflow", false), ("wall", true)]);
                let is_wall = is_wall.map_err(|error| {
                    error.help("for an inflow give its state, such as { u = 1 }")
                })?;
                Ok(Some(if is_wall { Boundary::Wall } else { Boundary::Outflow }))
            }
        };
        let default = condition("default")?.unwrap_or(Boundary::Outflow);
        let of_side = |side: &&str| Ok(condition(side)?.unwrap_or_else(|| default.clone()));
        let mut by_tag = Vec::new();
        for (tag, name) in groups.iter().filter(|group| group.1 != "default") {
            by_tag.extend(condition(name)?.map(|condition| (*tag, condition)));
        }
        Ok(Self { by_tag, by_side: SIDES[..2 * D].iter().map(of_side).collect::<Result<_>>()? })
    }

    /// A group goes before a side.
    pub(super) fn at(&self, face: &Face<D>) -> &Condition<D> {
        let tagged = self.by_tag.iter().find(|(tag, _)| *tag == face.tag);
        tagged.map_or_else(|| &self.by_side[side_of(face.normal)], |(_, condition)| condition)
    }
}

/// The side of a box that an outward normal is closest to.
fn side_of<const D: usize>(normal: [f64; D]) -> usize {
    let axis = (0..D).max_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs())).unwrap_or(0);
    2 * axis + usize::from(normal[axis] > 0.0)
}
