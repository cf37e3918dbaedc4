//! The case files that `ipmm init` prints.

use crate::error::{Error, Result};

macro_rules! templates {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../cases/", $name, ".toml")))),*]
    };
}

const TEMPLATES: &[(&str, &str)] = templates![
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

/// The meshes that these name, as `file = "bundled:NAME"`.
pub(super) const MESHES: &[(&str, &[u8])] =
    &[("bundled:throat.msh", include_bytes!("../../cases/throat.msh"))];

/// The name of every scenario, and what it shows. Those that `ipmm-scenarios` lacks are case files alone.
pub fn scenarios() -> impl Iterator<Item = (&'static str, &'static str)> {
    TEMPLATES.iter().map(|&(name, text)| {
        let heading = || text.lines().next().unwrap_or_default().trim_matches(['#', ' ', '.']);
        (name, ipmm_scenarios::find(name).map_or_else(heading, |scenario| scenario.about))
    })
}

/// A scenario as a commented case file.
///
/// # Errors
/// If there is no such scenario.
pub fn template(scenario: &str) -> Result<&'static str> {
    TEMPLATES.iter().find(|template| template.0 == scenario).map(|template| template.1).ok_or_else(
        || {
            let names: Vec<_> = TEMPLATES.iter().map(|template| template.0).collect();
            Error::usage(format_args!("there is no case file for a scenario `{scenario}`"))
                .suggest(scenario, &names)
        },
    )
}
