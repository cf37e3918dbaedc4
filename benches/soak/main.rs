//! `cargo xtask soak`: random flows, shapes, resolutions and step sizes.

mod bodies;
mod case;
mod channel;
mod domain;
mod draw;
mod free;
mod implicit;
mod integrals;
mod junctions;
mod resolution;
mod walls;
mod watch;

use clap::Parser;
use rayon::prelude::*;

#[derive(Parser)]
#[command(bin_name = "cargo xtask soak")]
struct Arguments {
    /// The number of cases in 2D
    #[arg(long, default_value_t = 100)]
    planar: u64,
    /// The number of cases in 3D
    #[arg(long, default_value_t = 30)]
    spatial: u64,
    /// The number of cases with free topology in 2D
    #[arg(long, default_value_t = 300)]
    free_planar: u64,
    /// The number of cases with free topology in 3D
    #[arg(long, default_value_t = 60)]
    free_spatial: u64,
    /// The number of cases in concave domains in 2D
    #[arg(long, default_value_t = 100)]
    wall_planar: u64,
    /// The number of cases in concave domains in 3D
    #[arg(long, default_value_t = 30)]
    wall_spatial: u64,
    /// The number of cases of viscous flow and heat in 2D, some of them axisymmetric
    #[arg(long, default_value_t = 180)]
    implicit_planar: u64,
    /// The number of cases of viscous flow and heat in 3D
    #[arg(long, default_value_t = 20)]
    implicit_spatial: u64,
    /// The number of planar channels with two inlets
    #[arg(long, default_value_t = 200)]
    channels: u64,
    /// The number of cases with junctions in 2D
    #[arg(long, default_value_t = 200)]
    junction_planar: u64,
    /// The number of cases with junctions in 3D
    #[arg(long, default_value_t = 40)]
    junction_spatial: u64,
    /// Run only the kinds of case with these flags, such as `planar,wall-spatial`
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// The seed of the first case of each kind
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

type Case = fn(u64, f64) -> Result<String, String>;

fn main() -> ipmm_benches::Result<()> {
    let arguments = Arguments::parse();
    let mut kinds: Vec<(&str, u64, Case)> = vec![
        ("planar", arguments.planar, case::run::<2>),
        ("spatial", arguments.spatial, case::run::<3>),
        ("free-planar", arguments.free_planar, free::run::<2>),
        ("free-spatial", arguments.free_spatial, free::run::<3>),
        ("wall-planar", arguments.wall_planar, walls::run::<2>),
        ("wall-spatial", arguments.wall_spatial, walls::run::<3>),
        ("junction-planar", arguments.junction_planar, junctions::run::<2>),
        ("junction-spatial", arguments.junction_spatial, junctions::run::<3>),
        ("implicit-planar", arguments.implicit_planar, implicit::run::<2>),
        ("implicit-spatial", arguments.implicit_spatial, implicit::run::<3>),
        ("channels", arguments.channels, channel::run),
    ];
    if let Some(name) = arguments.only.iter().find(|name| kinds.iter().all(|kind| kind.0 != *name))
    {
        return Err(format!("there is no kind of case `{name}`").into());
    }
    kinds.retain(|kind| {
        arguments.only.is_empty() || arguments.only.iter().any(|name| name == kind.0)
    });
    let cases = kinds.iter().flat_map(|&(_, count, case)| (0..count).map(move |k| (case, k)));
    let outcomes = cases.par_bridge().map(|(case, k)| {
        let start = std::time::Instant::now();
        let outcome = case(arguments.seed.wrapping_add(k), 1.0);
        let seconds = start.elapsed().as_secs_f64();
        match &outcome {
            Ok(story) => println!("ok     {story} ({seconds:.1} s)"),
            Err(story) => println!("FAILED {story} ({seconds:.1} s)"),
        }
        outcome
    });
    match outcomes.filter(Result::is_err).count() {
        0 => println!("all {} cases held", kinds.iter().map(|kind| kind.1).sum::<u64>()),
        failures => return Err(format!("{failures} cases failed").into()),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::case::run;

    #[test]
    fn small_planar_cases_hold() {
        for seed in 1000..1008 {
            run::<2>(seed, 2.0).unwrap();
        }
    }

    #[test]
    fn small_cases_with_free_topology_hold() {
        (1000..1018).for_each(|seed| _ = super::free::run::<2>(seed, 1.5).unwrap());
        (1000..1003).for_each(|seed| _ = super::free::run::<3>(seed, 1.3).unwrap());
    }

    #[test]
    fn small_cases_in_concave_domains_hold() {
        (1000..1016).for_each(|seed| _ = super::walls::run::<2>(seed, 1.3).unwrap());
        (1000..1004).for_each(|seed| _ = super::walls::run::<3>(seed, 1.2).unwrap());
    }

    #[test]
    fn small_cases_with_junctions_hold() {
        let planar = (1000..1018).map(|seed| super::junctions::run::<2>(seed, 1.3));
        let spatial = (1000..1003).map(|seed| super::junctions::run::<3>(seed, 1.3));
        let faults: Vec<_> = planar.chain(spatial).filter_map(Result::err).collect();
        assert!(faults.is_empty(), "{faults:#?}");
    }

    #[test]
    fn small_cases_of_flow_and_heat_hold() {
        (1000..1018).for_each(|seed| _ = super::implicit::run::<2>(seed, 1.3).unwrap());
        (1000..1002).for_each(|seed| _ = super::implicit::run::<3>(seed, 1.2).unwrap());
    }

    #[test]
    fn small_spatial_cases_hold() {
        for seed in 1000..1003 {
            run::<3>(seed, 1.5).unwrap();
        }
    }
}
