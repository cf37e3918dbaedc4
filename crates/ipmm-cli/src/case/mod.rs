//! Case files: a simulation described in TOML.

mod boundary;
mod document;
mod domain;
mod formulas;
mod gmsh;
mod interface;
mod motion;

mod solver;
mod templates;

use std::path::{Path, PathBuf};

use ipmm::mesh::MovingMesh;
use ipmm_scenarios::{AnyCase, Case, Method, Options};
use serde::{Deserialize, Serialize};

use self::document::{Document, Entry};
use self::domain::Domain;
use self::interface::Surroundings;
use self::motion::Motion;
pub(crate) use self::templates::template;
use crate::arguments::METHODS;
use crate::failure::{Failure, Result};
use crate::run::{Export, MAX_FRAMES, Wishes};

const SECTIONS: [&str; 11] = [
    "format",
    "method",
    "constants",
    "domain",
    "interface",
    "motion",
    "solver",
    "phase",
    "boundary",
    "time",
    "output",
];

/// The text of a case file. A checkpoint keeps it, so a run goes on whatever becomes of the file.
#[derive(Serialize, Deserialize)]
pub(crate) struct CaseFile {
    #[serde(serialize_with = "serialize_lossily")]
    path: PathBuf,
    text: String,
}

/// After the set-up the path serves only in messages, and JSON cannot hold every path.
fn serialize_lossily<S: serde::Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

impl CaseFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: path.to_owned(), text: ipmm_io::read_text(path)? })
    }

    fn document(&self) -> Result<Document<'_>> {
        let document = Document::parse(&self.path, &self.text)?;
        let is_known =
            |format: &Entry| format.number_that(|version| version == 1.0, "1, or use a newer ipmm");
        document.root().optional("format", is_known)?;
        document.root().allow(&SECTIONS)?;
        Ok(document)
    }

    pub(crate) fn method(&self) -> Result<Option<Method>> {
        self.document()?.root().optional("method", |method| method.choice(&METHODS))
    }

    /// The case at time zero.
    pub(crate) fn build(&self, options: &Options) -> Result<(AnyCase, Wishes)> {
        let document = self.document()?;
        let root = document.root();
        let domain = Domain::read(root.require("domain")?)?;
        match domain.dimension()? {
            2 => build(&root, &domain, options).map(|(case, wishes)| (AnyCase::D2(case), wishes)),
            _ => build(&root, &domain, options).map(|(case, wishes)| (AnyCase::D3(case), wishes)),
        }
    }

    /// The case on a mesh from a checkpoint. No other file is read.
    pub(crate) fn with_mesh<const D: usize>(
        &self,
        mesh: MovingMesh<D>,
        options: &Options,
    ) -> Result<Case<D>> {
        let document = self.document()?;
        let root = document.root();
        Time::read(&root, options)?.case(Motion::read(&root, options.method)?, mesh)
    }

    /// Names the part of the file that drives a step.
    pub(crate) fn blame(&self, failure: Failure) -> Failure {
        let place = self
            .document()
            .ok()
            .and_then(|document| Some(motion::driver(&document.root())?.place()));
        failure.at(place.unwrap_or_else(|| self.path.display().to_string()))
    }
}

fn build<const D: usize>(
    root: &Entry,
    domain: &Domain,
    options: &Options,
) -> Result<(Case<D>, Wishes)> {
    // All that is quick to check comes before the geometry, which can be slow.
    let bodies = root.get("interface");
    bodies.iter().flat_map(Entry::items).try_for_each(|body| interface::check_keys(&body))?;
    let (motion, time) = (Motion::<D>::read(root, options.method)?, Time::read(root, options)?);
    let wishes = root
        .optional("output", |table| wishes(table, D, &motion.field_names()))?
        .unwrap_or_default();

    let (background, background_h) = domain.background(options.h)?;
    let surroundings = Surroundings {
        background: &background,
        background_h,
        domain_file: domain.file.as_ref(),
        forced_h: options.interface_h,
    };
    let (shape, edge_length) =
        if options.untracked { Default::default() } else { surroundings.shape(bodies.as_ref())? };
    let has_solver = matches!(motion, Motion::Solver(_));
    if shape.facets().is_empty() && !has_solver {
        return Err(match options.untracked {
            true => Failure::usage("without [solver], --untracked leaves nothing to compute")
                .at(root.place()),
            false => match &domain.file {
                Some(file) => interface::single_region(file),
                None => root.fail("there is no interface to move").help(interface::NO_INTERFACE),
            },
        });
    }
    let mut settings = options.method.settings();
    // The shortest edges would set the solver's step for all cells.
    settings.adaptive &= !has_solver;
    // The paper's percentile rule would take a part's smallest details for the resolution wanted.
    settings.edge_length = edge_length;
    let mesh = MovingMesh::new(&background, &shape, settings).map_err(|error| {
        let failure = bodies.as_ref().unwrap_or(root).fail(&error);
        crate::failure::with_mesh_remedy(failure, &error)
    })?;
    Ok((time.case(motion, mesh)?, wishes))
}

struct Time {
    end: f64,
    dt: Option<f64>,
}

impl Time {
    fn read(root: &Entry, options: &Options) -> Result<Self> {
        let table = root.require("time")?;
        table.allow(&["end", "dt"])?;
        Ok(Self {
            end: table.require("end")?.non_negative()?,
            dt: options.dt.or(table.optional("dt", Entry::positive)?),
        })
    }

    fn case<const D: usize>(self, motion: Motion<D>, mesh: MovingMesh<D>) -> Result<Case<D>> {
        let mut simulation = motion.simulation(mesh)?;
        if let Some(dt) = self.dt {
            simulation = simulation.with_time_step(dt);
        }
        Ok(Case::new(simulation, self.end, |_| Vec::new()))
    }
}

fn wishes(table: &Entry, dimension: usize, fields: &[&str]) -> Result<Wishes> {
    table.allow(&["frames", "pictures", "field", "export", "checkpoint_every"])?;
    let export = |item: &Entry| match item.choice(&Export::NAMES)? {
        Export::Stl if dimension == 2 => Err(Export::no_stl_in_2d(Failure::new).at(item.place())),
        format => Ok(format),
    };
    let fields: Vec<_> = ["phase"].iter().chain(fields).map(|&name| (name, name)).collect();
    Ok(Wishes {
        frames: table.optional("frames", |frames| frames.whole(0, MAX_FRAMES))?,
        pictures: table.optional("pictures", Entry::flag)?,
        field: table.optional("field", |field| field.choice(&fields))?.map(str::to_owned),
        export: table
            .optional("export", |list| list.items().iter().map(export).collect())?
            .unwrap_or_default(),
        checkpoint_every: table.optional("checkpoint_every", Entry::non_negative)?,
    })
}
