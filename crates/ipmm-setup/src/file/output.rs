//! `[output]` and `[[probe]]`: what a run writes, measures and shows.

use ipmm::mesh::MovingMesh;

use super::boundary::{Groups, is_on_axis, wall_part};
use super::document::Entry;
use crate::error::Result;
use crate::instruments::{Instruments, Look};
use crate::{Export, MAX_FRAMES, OutputOptions};

const KEYS: [&str; 9] = [
    "frames",
    "pictures",
    "field",
    "export",
    "checkpoint_every",
    "boundaries",
    "view",
    "streamlines",
    "arrows",
];

/// `fields` are the names of the solver's fields.
pub(super) fn options(root: &Entry, dimension: usize, fields: &[&str]) -> Result<OutputOptions> {
    let Some(table) = root.get("output") else { return Ok(OutputOptions::default()) };
    table.allow(&KEYS)?;
    let export = |item: &Entry| match item.choice(Export::NAMES)? {
        Export::Stl if dimension == 2 => Err(item
            .fail("an STL file cannot hold the interface of a 2D run")
            .help("export obj or msh")),
        format => Ok(format),
    };
    let fields: Vec<_> = ["phase"].iter().chain(fields).map(|&name| (name, name)).collect();
    Ok(OutputOptions {
        frames: table.optional("frames", |frames| frames.whole(0, MAX_FRAMES))?,
        pictures: table.optional("pictures", Entry::flag)?,
        field: table.optional("field", |field| field.choice(&fields))?.map(str::to_owned),
        export: table
            .optional("export", |list| list.items().iter().map(export).collect())?
            .unwrap_or_default(),
        checkpoint_every: table.optional("checkpoint_every", Entry::non_negative)?,
    })
}

pub(super) fn look<const D: usize>(root: &Entry, fields: &[&str]) -> Result<Look<D>> {
    let Some(table) = root.get("output") else { return Ok(Look::default()) };
    let view = |view: &Entry| {
        view.allow(&["min", "max"])?;
        let corners: [[f64; D]; 2] = [view.require("min")?.point()?, view.require("max")?.point()?];
        match (0..D).all(|axis| corners[0][axis] < corners[1][axis]) {
            true => Ok(corners),
            false => Err(view
                .fail("this box is empty")
                .help("give a `max` that is above `min` along each axis")),
        }
    };
    let of_velocity = |entry: &Entry| match entry.flag()? {
        true if !fields.contains(&"velocity") => {
            Err(entry.fail("the solution has no velocity to show").help("remove it"))
        }
        is_shown => Ok(is_shown),
    };
    Ok(Look {
        view: table.optional("view", view)?,
        streamlines: table.optional("streamlines", of_velocity)?.unwrap_or(false),
        arrows: table.optional("arrows", of_velocity)?.unwrap_or(false),
    })
}

fn probes<'a>(root: &Entry<'a>) -> Vec<Entry<'a>> {
    root.get("probe").map_or(Vec::new(), |probes| probes.items())
}

fn boundaries<'a>(root: &Entry<'a>) -> Vec<Entry<'a>> {
    root.get("output")
        .and_then(|table| table.get("boundaries"))
        .map_or(Vec::new(), |list| list.items())
}

pub(super) fn instruments<const D: usize>(root: &Entry, groups: Groups) -> Result<Instruments<D>> {
    let (mut instruments, mut names) = (Instruments::default(), Vec::new());
    // A name begins the names of columns.
    let mut claim = |entry: &Entry, name: String| {
        let is_a_phase =
            name.strip_prefix("phase").is_some_and(|number| number.parse::<u16>().is_ok());
        if name.is_empty() || is_a_phase || names.contains(&name) {
            return Err(entry
                .fail("this name is empty or taken")
                .help("give each probe and boundary a name of its own"));
        }
        names.push(name.clone());
        Ok(name)
    };
    for item in boundaries(root) {
        if root.get("solver").is_none() {
            return Err(item
                .fail("there is no equation whose loads could be measured")
                .help("add [solver], or remove it"));
        }
        let name = claim(&item, item.text()?.replace(splits_columns, "_"))?;
        instruments.boundaries.push((name, wall_part::<D>(root, groups, &item)?));
    }
    for probe in probes(root) {
        probe.allow(&["name", "at"])?;
        let name = probe.require("name")?;
        if name.text()?.contains(splits_columns) {
            return Err(name
                .fail("a column of history.csv cannot have this name")
                .help("leave out commas, quotes, `#` and line breaks"));
        }
        instruments
            .probes
            .push((claim(&name, name.text()?.to_owned())?, probe.require("at")?.point()?));
    }
    Ok(instruments)
}

fn splits_columns(character: char) -> bool {
    character.is_control() || ",\"#".contains(character)
}

/// Refuses a probe outside the domain, and a boundary without facets.
pub(super) fn check_places<const D: usize>(
    root: &Entry,
    instruments: &Instruments<D>,
    mesh: &MovingMesh<D>,
) -> Result<()> {
    for (entry, (_, at)) in probes(root).iter().zip(&instruments.probes) {
        if mesh.cells_at(&[*at])[0].is_none() {
            return Err(entry
                .require("at")?
                .fail("this point is outside the domain")
                .help("move it inside, or onto the wall"));
        }
    }
    for (entry, (_, part)) in boundaries(root).iter().zip(&instruments.boundaries) {
        if !mesh.wall_facets().any(|(facet, normal)| {
            part.has(mesh.wall_tag(facet), normal) && !is_on_axis(mesh, facet)
        }) {
            return Err(entry.fail("no part of the wall has this name").help(
                "the axis is no wall, and a group with a condition of its own belongs to no side",
            ));
        }
    }
    Ok(())
}
