//! The benchmark cases of ipmm, with their exact solutions and error measures.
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

mod case;
mod flow;
mod options;
mod prescribed;
mod shape_error;

pub use case::{AnyCase, Case, Error, Scenario};
pub use options::{Method, Options};

/// Every scenario.
pub fn all() -> &'static [Scenario] {
    &[
        prescribed::STAR_2D,
        prescribed::STAR_3D,
        prescribed::VORTEX_2D,
        prescribed::VORTEX_3D,
        prescribed::ENRIGHT_3D,
        prescribed::ZALESAK_2D,
        flow::SLICED_DISK,
        flow::SLICED_SPHERE,
        flow::TWO_DISKS,
        flow::DROPLET,
        flow::SHOCK_BUBBLE,
    ]
}

/// The scenario of this name.
pub fn find(name: &str) -> Option<&'static Scenario> {
    all().iter().find(|scenario| scenario.name == name)
}
