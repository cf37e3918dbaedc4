//! Case files: a simulation described in TOML.

mod boundary;
mod document;
mod domain;
mod equations;
mod flow_boundary;
mod formulas;
mod gmsh;
mod implicit;
mod interface;
mod level_set;
mod motion;
mod output;
mod solver;
mod split;
mod untracked;
mod watch;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ipmm::Simulation;
use ipmm::mesh::{Background, Error as MeshError, MovingMesh, Shape, Topology};
use ipmm_ranks::Ranks;

use self::document::{Document, Entry, formula_error};
use self::domain::Domain;
use self::interface::Surroundings;
use self::motion::Motion;
use self::watch::Watches;
use crate::error::{Error, Result, with_mesh_remedy, with_step_remedy};
use crate::geometry::bounds;
use crate::{AnyCase, Case, METHODS, Method, Options, OutputOptions};

const SECTIONS: [&str; 14] = [
    "format",
    "method",
    "topology",
    "rupture_thickness",
    "constants",
    "domain",
    "interface",
    "motion",
    "solver",
    "phase",
    "boundary",
    "probe",
    "time",
    "output",
];

/// The text of a case file.
pub struct CaseFile {
    path: PathBuf,
    text: String,
    /// `None` unless a program has made the text.
    functions: Option<Functions>,
    watches: Watches,
}

impl std::fmt::Debug for CaseFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("CaseFile").field("path", &self.path).finish_non_exhaustive()
    }
}

/// From rows of this many numbers and the time, it writes a result for each row. A velocity's row is the position.
/// A speed's is the position, the normal, the curvature and its mean.
pub type Function = Arc<dyn Fn(&[f64], usize, f64, &mut [f64]) + Send + Sync>;
/// Functions that stand for formulas, by their keys, such as `motion.velocity`.
pub type Functions = BTreeMap<String, Function>;

impl CaseFile {
    /// Messages name `path`, and the paths in `text` are relative to its folder.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into(), functions: None, watches: Watches::default() }
    }

    /// Text that a program has made. Its paths are relative to the working folder, and messages give no lines.
    pub fn generated(text: String, functions: Functions) -> Self {
        Self { functions: Some(functions), ..Self::new("the case", text) }
    }

    /// The same text, in which these functions stand for formulas, as if a program had made it.
    #[must_use]
    pub fn with_functions(self, functions: Functions) -> Self {
        Self { functions: Some(functions), ..self }
    }

    /// A copy in which a key such as `solver.gravity` has a new value, given as TOML, for a run that goes on with this mesh.
    ///
    /// # Errors
    /// If the key is one that only the start of a run reads, or a constant that does not exist. [`with_mesh`](Self::with_mesh)
    /// finds what is wrong with the value.
    pub fn with_value<const D: usize>(
        &self,
        key: &str,
        value: &str,
        mesh: &MovingMesh<D>,
    ) -> Result<Self> {
        let (document, path) = (self.document()?, key.split('.').collect::<Vec<_>>());
        let root = document.root();
        let fields = Motion::<D>::read(&root, Method::default(), mesh.tag_names())?.field_names();
        let refusal = |cause: &str| Error::new(cause).at(format_args!("`{key}`"));
        match path[..] {
            ["constants", name] if !root.has_constant(name) => {
                return Err(refusal("there is no such constant"));
            }
            ["solver", "equation"] => return Err(refusal("a run cannot change its equation")),
            ["phase", _, name] if fields.contains(&name) => {
                return Err(refusal("these are initial data, which a run reads only at its start"));
            }
            ["constants" | "solver" | "motion" | "time", _]
            | ["phase", _, _]
            | ["boundary", _, ..] => {}
            _ => {
                return Err(refusal("this cannot change during a run")
                    .help("name a key of `constants`, `solver`, `phase.N`, `boundary`, `motion` or `time`, as in `solver.gravity`"));
            }
        }
        let mut functions = self.functions();
        functions.remove(key);
        Ok(Self::new(&self.path, root.written_with(&path, value).join("\n"))
            .with_functions(functions))
    }

    /// The functions that stand for some of its formulas.
    pub fn functions(&self) -> Functions {
        self.functions.clone().unwrap_or_default()
    }

    /// Its name in messages.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its contents.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The number, or those of the list, at a key such as `interface.centre`.
    ///
    /// # Errors
    /// If there is no such key, or it holds something else.
    pub fn numbers(&self, key: &str) -> Result<Vec<f64>> {
        let document = self.document()?;
        let entry = key.split('.').try_fold(document.root(), |table, name| table.require(name))?;
        entry.items().iter().map(Entry::number).collect()
    }

    fn document(&self) -> Result<Document<'_>> {
        let document = Document::parse(self)?;
        let is_known =
            |format: &Entry| format.number_that(|version| version == 1.0, "1, or use a newer ipmm");
        document.root().optional("format", is_known)?;
        document.root().allow(&SECTIONS)?;
        Ok(document)
    }

    /// The method that it names, which [`build`](Self::build) leaves to its caller to enter.
    ///
    /// # Errors
    /// If the text is bad.
    pub fn method(&self) -> Result<Option<Method>> {
        self.document()?.root().optional("method", |method| method.choice(METHODS))
    }

    /// The case at time zero, and what it is to write.
    ///
    /// # Errors
    /// If the text or a file that it names is bad, or the options do not suit it.
    pub fn build(
        &self,
        options: &Options,
        warn: &mut dyn FnMut(&str),
    ) -> Result<(AnyCase, OutputOptions)> {
        let document = self.document()?;
        let root = document.root();
        let domain = Domain::read(root.require("domain")?)?;
        match domain.dimension()? {
            2 => build(&root, &domain, options, warn)
                .map(|(case, output)| (AnyCase::D2(case), output)),
            _ => build(&root, &domain, options, warn)
                .map(|(case, output)| (AnyCase::D3(case), output)),
        }
    }

    /// The background of a file that has `[domain]` alone, if it has this dimension.
    ///
    /// # Errors
    /// If that table is bad.
    pub fn background<const D: usize>(&self) -> Result<Option<Background<D>>> {
        let document = self.document()?;
        let domain = Domain::read(document.root().require("domain")?)?;
        let read = || Ok(domain.background(&domain.wall_groups(&document.root())?, None)?.0);
        (domain.dimension()? == D).then(read).transpose()
    }

    /// The shape of a file that has `[interface]` alone, each of whose bodies has its `h`.
    ///
    /// # Errors
    /// If that table is bad.
    pub fn shape<const D: usize>(&self) -> Result<Shape<D>> {
        let document = self.document()?;
        let bodies = document.root().require("interface")?;
        bodies
            .items()
            .iter()
            .try_for_each(|body| interface::check_keys(body).and(body.require("h").map(drop)))?;
        let surroundings = Surroundings {
            bounds: None,
            background_h: f64::NAN,
            domain_file: None,
            forced_h: None,
        };
        Ok(surroundings.shape(Some(&bodies))?.0)
    }

    /// The case on a mesh from a checkpoint. No other file is read.
    ///
    /// # Errors
    /// If the text is bad.
    pub fn with_mesh<const D: usize>(
        &self,
        mesh: MovingMesh<D>,
        options: &Options,
    ) -> Result<Case<D>> {
        let document = self.document()?;
        let root = document.root();
        let mut motion = Motion::read(&root, options.method, mesh.tag_names())?;
        // A run from before topology could change goes on by the rules that it began with.
        if mesh.settings().topology != topology(&root, options.method)? {
            motion.mitre_corners();
        }
        let (look, instruments) = (
            output::look(&root, &motion.field_names())?,
            output::instruments(&root, mesh.tag_names())?,
        );
        Ok(Time::read(&root, options)?.case(motion, mesh, false)?.equipped(instruments, look))
    }

    /// Takes a step of a simulation that this file has set up, together with the `ranks` that share it.
    ///
    /// # Errors
    /// The step's, with the key that is to blame and a remedy.
    pub fn step<const D: usize>(
        &self,
        simulation: &mut Simulation<D>,
        until: f64,
        ranks: &Ranks,
    ) -> Result<()> {
        self.watches.forgive();
        let Err(error) = simulation.step(until) else { return Ok(()) };
        let cause = simulation
            .diagnose(&error)
            .map_or(error.to_string(), |more| format!("{error}: {more}"));
        let culprit = ranks.first_text(self.watches.culprit().as_deref());
        if let Some(place) = culprit.filter(|_| !matches!(error, ipmm::Error::Mesh { .. })) {
            return Err(formula_error(&place, cause));
        }
        let driver = motion::driver(&self.document()?.root()).map(|entry| entry.place());
        let place = driver.unwrap_or_else(|| self.path.display().to_string());
        Err(with_step_remedy(Error::new(cause).at(place), &error))
    }
}

fn build<const D: usize>(
    root: &Entry,
    domain: &Domain,
    options: &Options,
    warn: &mut dyn FnMut(&str),
) -> Result<(Case<D>, OutputOptions)> {
    // All that is quick to check comes before the geometry, which can be slow.
    let bodies = root.get("interface");
    bodies.iter().flat_map(Entry::items).try_for_each(|body| interface::check_keys(&body))?;
    let groups = domain.wall_groups(root)?;
    let (mut motion, time) =
        (Motion::<D>::read(root, options.method, &groups.names)?, Time::read(root, options)?);
    let output = output::options(root, D, &motion.field_names())?;
    let (look, instruments) =
        (output::look(root, &motion.field_names())?, output::instruments(root, &groups.names)?);

    let mut settings = options.method.settings();
    settings.topology = topology(root, options.method)?;
    settings.rupture_thickness =
        root.optional("rupture_thickness", |entry| match settings.topology {
            Topology::Free => entry.positive(),
            _ => Err(entry
                .fail("nothing ruptures, as the topology is fixed")
                .help("add `topology = \"free\"` above it")),
        })?;
    motion.check_mixing(root, options.untracked)?;
    let (background, background_h) = domain.background(&groups, options.h)?;
    let surroundings = Surroundings {
        bounds: Some(bounds(background.points().iter().copied())),
        background_h,
        domain_file: domain.file.as_ref(),
        forced_h: options.interface_h,
    };
    let (shape, edge_length) = surroundings.shape(bodies.as_ref())?;
    let has_solver = matches!(motion, Motion::Solver(_));
    if shape.facets().is_empty() && !has_solver {
        return Err(match &domain.file {
            Some(file) => interface::single_region(file),
            None => root.fail("there is no interface to move").help(interface::NO_INTERFACE),
        });
    }
    // The shortest edges would set the solver's step for all cells.
    settings.adaptive &= !has_solver;
    settings.junctions = !has_solver;
    domain.adjust(&mut settings)?;

    if let Motion::Solver(solver) = &motion {
        settings.min_angle = settings.min_angle.or(solver.min_angle());
    }
    // The paper's percentile rule would take a part's smallest details for the resolution wanted.
    settings.edge_length = edge_length;
    let mut meshed = |shape: &Shape<D>| {
        let mesh = match MovingMesh::new(&background, shape, settings.clone()) {
            // A convex domain can do without a wall, as long as nothing touches it.
            Err(cause @ MeshError::BadWall { .. }) => match domain.hull(root, &groups) {
                Some(hull) => {
                    warn(&format!(
                        "{cause}; the domain is its convex hull, which the interface must not touch"
                    ));
                    MovingMesh::new(&hull, shape, settings.clone())
                }
                None => return Err(with_mesh_remedy(root.require("domain")?.fail(&cause), &cause)),
            },
            Err(
                cause @ MeshError::InvalidSetting {
                    name: key @ ("grading" | "min_angle" | "axisymmetric"),
                    ..
                },
            ) => {
                return Err(root.require("domain")?.require(key)?.fail(cause));
            }
            outcome => outcome,
        };
        mesh.map_err(|cause| with_mesh_remedy(bodies.as_ref().unwrap_or(root).fail(&cause), &cause))
    };
    let mut mesh = meshed(&shape)?;
    output::check_places(root, &instruments, &mesh)?;
    if let Motion::Solver(solver) = &mut motion {
        if mesh.interface().has_junctions() {
            return Err((bodies.as_ref().unwrap_or(root))
                .fail("three phases meet in a junction, and [solver] takes none")
                .help("move the bodies apart, or use [motion] alone"));
        }
        let tracked = if options.untracked {
            Some(std::mem::replace(&mut mesh, meshed(&Shape::empty())?))
        } else {
            None
        };
        solver.set_initial_data(&mut mesh, tracked.as_ref())?;
        for entry in solver::unused_phases(root, tracked.as_ref().unwrap_or(&mesh))? {
            warn(&format!("{}: no cell has this phase, so it has no effect", entry.place()));
        }
        flow_boundary::check_slip_lengths(root, &mesh, warn)?;
    }
    let axis = if settings.axisymmetric { " (the axis takes none)" } else { "" };
    for entry in boundary::unused_conditions(root, &mesh)? {
        let place = entry.place();
        warn(&format!(
            "{place}: this condition holds on no part of the boundary{axis}, so it has no effect"
        ));
    }
    Ok((time.case(motion, mesh, true)?.equipped(instruments, look), output))
}

/// A given velocity is mostly smooth, and then keeps the topology however thin the sheets get.
fn topology(root: &Entry, method: Method) -> Result<Topology> {
    let choices = [("free", Topology::Free), ("fixed", Topology::Fixed)];
    let has_velocity = ["motion", "solver"]
        .iter()
        .any(|table| root.get(table).is_some_and(|table| table.get("velocity").is_some()));
    let usual =
        if has_velocity || method == Method::Paper { Topology::Fixed } else { Topology::Free };
    Ok(root.optional("topology", |entry| entry.choice(&choices))?.unwrap_or(usual))
}

struct Time {
    end: f64,
    dt: Option<f64>,
}

impl Time {
    fn read(root: &Entry, options: &Options) -> Result<Self> {
        let table = root.require("time")?;
        table.allow(&["end", "dt"])?;
        let (end, dt) =
            (table.require("end")?.non_negative()?, table.optional("dt", Entry::positive)?);
        Ok(Self { end, dt: options.dt.or(dt) })
    }

    fn case<const D: usize>(
        self,
        motion: Motion<D>,
        mesh: MovingMesh<D>,
        is_new: bool,
    ) -> Result<Case<D>> {
        let mut simulation = motion.simulation(mesh, is_new)?;
        if let Some(dt) = self.dt {
            simulation = simulation.with_time_step(dt);
        }
        Ok(Case::new(simulation, self.end, |_| Vec::new()))
    }
}
