//! The built-in case files of ipmm, with their known answers and error measures.
//!
//! ```
//! use ipmm_scenarios::{AnyCase, Options, find};
//!
//! let scenario = find("star2d").expect("it is built in");
//! let AnyCase::D2(mut case) = scenario.build(&Options::default())? else { unreachable!() };
//! case.simulation.run(case.end)?;
//! for (name, value) in case.measure() {
//!     println!("{name}: {value:.2e}");
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod error;
mod measures;
mod reference;
mod scenario;

pub use error::Error;
pub use ipmm_setup::{AnyCase, Case, Method, Options};
pub use scenario::Scenario;

macro_rules! scenarios {
    ($($name:literal),*) => {
        [$(Scenario::new(
            $name,
            include_str!(concat!("../cases/", $name, ".toml")),
            include_str!(concat!("../cases/", $name, ".reference.toml")),
        )),*]
    };
}

/// So many of the catalogue's first are benchmarks.
const BENCHMARKS: usize = 11;

static CATALOGUE: [Scenario; 20] = scenarios![
    "star2d",
    "star3d",
    "vortex2d",
    "vortex3d",
    "enright3d",
    "zalesak2d",
    "sliced-disk",
    "sliced-sphere",
    "two-disks",
    "droplet",
    "shock-bubble",
    "richtmyer-meshkov",
    "throat",
    "evaporating-drop",
    "vapour-bubble",
    "underwater-explosion",
    "rising-bubble",
    "rising-bubble-3d",
    "liquid-thread",
    "dendrite"
];

/// The benchmarks: the scenarios that measure their errors, and have a [full](Options::full) resolution.
pub fn all() -> &'static [Scenario] {
    &CATALOGUE[..BENCHMARKS]
}

/// Every scenario, as `ipmm list` shows them.
pub fn catalogue() -> &'static [Scenario] {
    &CATALOGUE
}

/// The scenario of this name.
pub fn find(name: &str) -> Option<&'static Scenario> {
    catalogue().iter().find(|scenario| scenario.name == name)
}
