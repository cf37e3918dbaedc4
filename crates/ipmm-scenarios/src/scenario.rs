//! A built-in case file, with what its reference adds.

use ipmm_setup::{AnyCase, CaseFile, Error as SetupError, Method, Options};

use crate::Error;
use crate::measures::Measure;
use crate::reference::Benchmark;

/// A built-in case.
#[derive(Clone, Copy, Debug)]
pub struct Scenario {
    /// What `ipmm run` calls it.
    pub name: &'static str,
    /// One line on what happens in it.
    pub about: &'static str,
    text: &'static str,
    reference: &'static str,
}

/// The comment in a file's first line, without its full stop.
const fn heading(text: &str) -> &str {
    let mut end = 0;
    while !matches!(text.as_bytes()[end + 1], b'\n' | b'\r') {
        end += 1;
    }
    text.split_at(end).0.split_at("# ".len()).1
}

impl Scenario {
    pub(crate) const fn new(
        name: &'static str,
        text: &'static str,
        reference: &'static str,
    ) -> Self {
        Self { name, about: heading(text), text, reference }
    }

    /// Its case file, as `ipmm init` prints it.
    pub fn text(&self) -> &'static str {
        self.text
    }

    /// TOML whose table `answer` has a `figure` of the run, its right `value`, and the `source` of that.
    pub fn reference(&self) -> &'static str {
        self.reference
    }

    /// Sets it up at time zero.
    ///
    /// # Errors
    /// If the options do not suit it.
    pub fn build(&self, options: &Options) -> Result<AnyCase, Error> {
        if self.lacks_interface(options) {
            return Err(Error::NeedsInterface);
        }
        let build = || self.measured(self.file().build(&self.for_file(options)?, &mut |_| ())?.0);
        build().map_err(Error::of_setup)
    }

    /// The options with which its case file is to be built. A benchmark's interface is refined together with its
    /// background, and it has the paper's resolution and step.
    ///
    /// # Errors
    /// If the options ask for what it does not have.
    pub fn for_file(&self, options: &Options) -> Result<Options, SetupError> {
        let mut options = options.clone();
        let Some(Benchmark { measure, full, paper_dt }) = self.benchmark() else {
            let refusal = SetupError::usage("it has no published resolution for --full");
            let refusal = refusal.at(self.name).help("use --h and --interface-h");
            return if options.full { Err(refusal) } else { Ok(options) };
        };
        if self.lacks_interface(&options) {
            return Err(SetupError::usage(Error::NeedsInterface)
                .at(self.name)
                .help("leave out --untracked"));
        }
        let file = self.file();
        let number = |key| Ok::<_, SetupError>(file.numbers(key)?[0]);
        let usual = if options.full { full } else { [number("domain.h")?, number("interface.h")?] };
        let h = *options.h.get_or_insert(usual[0]);
        // However coarse the background, the solver needs cells in the slot.
        let longest = match measure {
            Measure::Rotation { .. } => number("interface.slot_width")?,
            _ => f64::INFINITY,
        };
        options.interface_h.get_or_insert(longest.min(usual[1] * (h / usual[0])));
        options.dt = options.dt.or(paper_dt.filter(|_| options.method == Method::Paper));
        Ok(options)
    }

    /// Gives its error measures, if it has any, to a case that its file has just built.
    ///
    /// # Errors
    /// If the case is another's, and has not its dimension.
    pub fn measured(&self, case: AnyCase) -> Result<AnyCase, SetupError> {
        let Some(Benchmark { measure, .. }) = self.benchmark() else { return Ok(case) };
        Ok(match case {
            AnyCase::D2(case) => AnyCase::D2(measure.attach(case, &self.file())?),
            AnyCase::D3(case) => AnyCase::D3(measure.attach(case, &self.file())?),
        })
    }

    fn file(&self) -> CaseFile {
        CaseFile::new(self.name, self.text)
    }

    fn benchmark(&self) -> Option<Benchmark> {
        Benchmark::parse(self.reference)
    }

    fn lacks_interface(&self, options: &Options) -> bool {
        let needs_it =
            |benchmark: Benchmark| !matches!(benchmark.measure, Measure::Rotation { .. });
        options.untracked && self.benchmark().is_some_and(needs_it)
    }
}
