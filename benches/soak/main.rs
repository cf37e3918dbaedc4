//! `cargo xtask soak`: random flows, shapes, resolutions and step sizes.

mod bodies;
mod case;
mod channel;
mod domain;
mod draw;
mod free;
mod implicit;
mod integrals;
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
    /// The seed of the first case of each kind
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

type Case = fn(u64, f64) -> Result<String, String>;

fn main() -> ipmm_benches::Result<()> {
    let arguments = Arguments::parse();
    let kinds: [(u64, Case); 9] = [
        (arguments.planar, case::run::<2>),
        (arguments.spatial, case::run::<3>),
        (arguments.free_planar, free::run::<2>),
        (arguments.free_spatial, free::run::<3>),
        (arguments.wall_planar, walls::run::<2>),
        (arguments.wall_spatial, walls::run::<3>),
        (arguments.implicit_planar, implicit::run::<2>),
        (arguments.implicit_spatial, implicit::run::<3>),
        (arguments.channels, channel::run),
    ];
    let cases = kinds.iter().flat_map(|&(count, case)| (0..count).map(move |k| (case, k)));
    let outcomes = cases.par_bridge().map(|(case, k)| {
        let outcome = case(arguments.seed.wrapping_add(k), 1.0);
        match &outcome {
            Ok(story) => println!("ok     {story}"),
            Err(story) => println!("FAILED {story}"),
        }
        outcome
    });
    match outcomes.filter(Result::is_err).count() {
        0 => println!("all {} cases held", kinds.iter().map(|kind| kind.0).sum::<u64>()),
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
