//! `cargo xtask soak`: random flows, shapes, resolutions and step sizes.

mod case;
mod draw;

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
    /// The seed of the first case of each kind
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

fn main() -> ipmm_benches::Result<()> {
    let arguments = Arguments::parse();
    let seeds = |count: u64| (0..count).map(|k| arguments.seed.wrapping_add(k));
    let cases = seeds(arguments.planar)
        .map(|seed| (2, seed))
        .chain(seeds(arguments.spatial).map(|seed| (3, seed)));
    let outcomes = cases.par_bridge().map(|(dimension, seed)| {
        let outcome =
            if dimension == 2 { case::run::<2>(seed, 1.0) } else { case::run::<3>(seed, 1.0) };
        match &outcome {
            Ok(story) => println!("ok     {story}"),
            Err(story) => println!("FAILED {story}"),
        }
        outcome
    });
    match outcomes.filter(Result::is_err).count() {
        0 => println!("all {} cases held", arguments.planar + arguments.spatial),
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
    fn small_spatial_cases_hold() {
        for seed in 1000..1003 {
            run::<3>(seed, 1.5).unwrap();
        }
    }
}
