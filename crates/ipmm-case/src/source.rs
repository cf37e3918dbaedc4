//! What a run is of: a case file, which may be a scenario's.

use ipmm::Progress;
use ipmm::mesh::MovingMesh;
use ipmm_geometry::same_type;
use ipmm_io::SurfaceFormat;
use ipmm_scenarios::Scenario;
use ipmm_setup::{AnyCase, Case, CaseFile, Options, unknown_name};

use crate::{Error, OutputOptions, Request, Result};

pub(crate) struct Source {
    /// A checkpoint keeps its text, so a run goes on whatever becomes of the file.
    pub(crate) file: CaseFile,
    /// Of a benchmark it keeps only the name, and finds the error measures by that.
    pub(crate) benchmark: Option<&'static Scenario>,
}

impl From<CaseFile> for Source {
    fn from(file: CaseFile) -> Self {
        Self { file, benchmark: None }
    }
}

impl Source {
    pub(crate) fn find(request: &Request) -> Result<Self> {
        let (path, name) = (&request.case, request.case.to_string_lossy());
        if is_benchmark(&name) {
            return Self::scenario(&name);
        }
        let is_file = path.extension().is_some() || path.components().count() > 1 || path.is_file();
        let built_in = (!is_file).then(|| Self::scenario(&name)).transpose()?;
        if request.options.full {
            return Err(Error::usage(
                "--full is for the benchmarks, which have a published resolution",
            )
            .help("set that of any other case with --h and --interface-h"));
        }
        if SurfaceFormat::of(path).is_some() {
            let remedy =
                "name it as `file` in a case file; `ipmm init star3d` prints one to start from";
            return Err(Error::usage("this is a mesh, not a case file").at(name).help(remedy));
        }
        built_in.map_or_else(|| Ok(CaseFile::new(path, ipmm_io::read_text(path)?).into()), Ok)
    }

    pub(crate) fn scenario(name: &str) -> Result<Self> {
        let scenario = find(name, "there is no scenario")?;
        let benchmark = is_benchmark(name).then_some(scenario);
        Ok(Self { file: CaseFile::new(name, scenario.text()), benchmark })
    }

    /// Those of the request, with the method that holds.
    pub(crate) fn options(&self, request: &Request) -> Result<Options> {
        let mut options = request.options.clone();
        options.method = request.method.or(self.file.method()?).unwrap_or(options.method);
        Ok(options)
    }

    /// The case at time zero.
    pub(crate) fn build(
        &self,
        options: &Options,
        warn: &mut dyn FnMut(&str),
    ) -> Result<(AnyCase, OutputOptions)> {
        let Some(benchmark) = self.benchmark else { return self.file.build(options, warn) };
        let (case, output) = self.file.build(&benchmark.for_file(options)?, warn)?;
        Ok((benchmark.measured(case)?, output))
    }

    /// The case as a checkpoint has it.
    pub(crate) fn restored<const D: usize>(
        &self,
        mesh: MovingMesh<D>,
        progress: &Progress,
        state: &[(String, Vec<f64>)],
        options: &Options,
    ) -> Result<Case<D>> {
        let mut case = self.rebuild(&mesh, options)?;
        case.simulation.restore(mesh, progress.clone());
        case.simulation
            .load_state(state)
            .map_err(|error| Error::new(error).at(self.file.path().display()))?;
        Ok(case)
    }

    fn rebuild<const D: usize>(&self, mesh: &MovingMesh<D>, options: &Options) -> Result<Case<D>> {
        if self.benchmark.is_none() {
            return self.file.with_mesh(mesh.clone(), options);
        }
        // The measures need the initial state.
        match (self.build(options, &mut |_| ())?.0, D) {
            (AnyCase::D2(case), 2) => Ok(same_type(case)),
            (AnyCase::D3(case), 3) => Ok(same_type(case)),
            _ => Err(Error::new("the checkpoint is of another dimension")
                .at(self.file.path().display())
                .help("start the run again")),
        }
    }
}

fn is_benchmark(name: &str) -> bool {
    ipmm_scenarios::all().iter().any(|scenario| scenario.name == name)
}

fn find(name: &str, complaint: &str) -> Result<&'static Scenario> {
    ipmm_scenarios::find(name).ok_or_else(|| {
        let names: Vec<_> = ipmm_scenarios::catalogue().iter().map(|known| known.name).collect();
        unknown_name(format_args!("{complaint} `{name}`"), name, &names)
    })
}

/// A scenario as a commented case file.
///
/// # Errors
/// If there is no such scenario.
pub fn template(scenario: &str) -> Result<&'static str> {
    find(scenario, "there is no case file for a scenario").map(Scenario::text)
}
