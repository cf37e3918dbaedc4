//! `[domain]`: a box or a Gmsh mesh.

use ipmm::mesh::{Background, Settings};

use super::boundary::is_built_in;
use super::document::Entry;
use super::gmsh::{GmshFile, WallGroups};
use crate::error::{Cause, Error, Result};

pub(super) struct Domain<'a> {
    table: Entry<'a>,
    pub(super) file: Option<GmshFile>,
}

impl<'a> Domain<'a> {
    pub(super) fn read(table: Entry<'a>) -> Result<Self> {
        table.allow(&[
            "min",
            "max",
            "h",
            "file",
            "clearance",
            "grading",
            "min_angle",
            "axisymmetric",
        ])?;
        for key in ["min", "max", "h"] {
            table.one_of(&["file", key])?;
        }
        Ok(Self { file: table.optional("file", GmshFile::read)?, table })
    }

    pub(super) fn dimension(&self) -> Result<usize> {
        if let Some(file) = &self.file {
            let entry = self.table.require("file")?;
            return file.dimension_as_domain().map_err(|error| error.at(entry.place()));
        }
        let min = self.table.require("min")?;
        match min.items().len() {
            dimension @ 2..=3 => Ok(dimension),
            dimension => Err(min
                .fail(format_args!("the domain has dimension {dimension}"))
                .help("case files are for 2 or 3 dimensions")),
        }
    }

    /// Enters what the table says of remeshing.
    pub(super) fn adjust(&self, settings: &mut Settings) -> Result<()> {
        settings.clearance = self.table.optional("clearance", Entry::positive)?;
        settings.grading = self.table.optional("grading", Entry::number)?;
        settings.min_angle = self.table.optional("min_angle", Entry::number)?;
        settings.axisymmetric = self.table.optional("axisymmetric", Entry::flag)?.unwrap_or(false);
        Ok(())
    }

    /// Refuses a condition on a physical group that is no part of the wall.
    pub(super) fn wall_groups(&self, root: &Entry) -> Result<WallGroups> {
        let Some(file) = &self.file else { return Ok(WallGroups::default()) };
        let groups = file.wall_groups(&|name| has_condition(root, name));
        for (name, entry) in root.optional("boundary", Entry::members)?.unwrap_or_default() {
            if !is_built_in(name, file.dimension()) && groups.names.iter().all(|own| own.1 != name)
            {
                file.why_not_on_wall(name).map_or(Ok(()), |error| Err(error.at(entry.place())))?;
            }
        }
        Ok(groups)
    }

    /// The convex hull of a file's mesh, if that is the domain and no condition needs its groups.
    pub(super) fn hull<const D: usize>(
        &self,
        root: &Entry,
        groups: &WallGroups,
    ) -> Option<Background<D>> {
        let is_named = |(_, name): &(i32, String)| has_condition(root, name);
        let file = self.file.as_ref().filter(|_| !groups.names.iter().any(is_named))?;
        Background::from_mesh(&file.points().ok()?, &file.simplices(D, None)).ok()
    }

    /// The background and its mean edge length. `h` overrides that of a box.
    pub(super) fn background<const D: usize>(
        &self,
        groups: &WallGroups,
        h: Option<f64>,
    ) -> Result<(Background<D>, f64)> {
        let Some(file) = &self.file else {
            let (min, max) =
                (self.table.require("min")?.point()?, self.table.require("max")?.point()?);
            let h = h.map_or_else(|| self.table.require("h")?.positive(), Ok)?;
            return Ok((
                Background::walled_box(min, max, h)
                    .map_err(|error| self.table.fail(&error).because(Cause::Background(error)))?,
                h,
            ));
        };
        if h.is_some() {
            return Err(Error::usage("--h cannot change a background that comes from a file")
                .help("mesh it again in Gmsh"));
        }
        let (points, cells) = (file.points()?, file.simplices(D, None));
        let tag = |facet: [u32; D]| groups.tags.get(&facet[..]).copied().unwrap_or(0);
        let background =
            Background::walled_mesh(&points, &cells, tag).map_err(|error| file.fail(error))?;
        Ok((background.with_tag_names(groups.names.clone()), mean_edge_length(&points, &cells)))
    }
}

fn has_condition(root: &Entry, name: &str) -> bool {
    root.get("boundary").is_some_and(|table| table.get(name).is_some())
}

/// An edge counts once for each cell that has it.
fn mean_edge_length<const D: usize>(points: &[[f64; D]], cells: &[u32]) -> f64 {
    let (mut sum, mut count) = (0.0, 0.0);
    for cell in cells.chunks(D + 1) {
        for (i, &from) in cell.iter().enumerate() {
            for &to in &cell[..i] {
                let along = |axis: usize| points[from as usize][axis] - points[to as usize][axis];
                sum += (0..D).map(along).fold(0.0, libm::hypot);
                count += 1.0;
            }
        }
    }
    sum / count
}
