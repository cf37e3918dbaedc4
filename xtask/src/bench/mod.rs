//! `cargo xtask bench`. Each measurement is a process of its own that prints one JSON line.

mod kernel;
mod table;
mod timer;

use crate::{Result, cargo, execute};
use clap::ValueEnum;
use std::time::Instant;
use timer::Timers;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Run only these parts
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// The criterion benchmarks
    Criterion,
    /// Building and removing, against CGAL
    Kernel,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let timers = Timers::build()?;
    let is_chosen = |part: &&Part| arguments.only.is_empty() || arguments.only.contains(part);
    for part in Part::value_variants().iter().filter(is_chosen) {
        let start = Instant::now();
        match part {
            Part::Criterion => {
                execute(&mut cargo(&["bench", "-p", "ipmm-benches", "--", "--quiet"]))?
            }
            Part::Kernel => println!("{}", kernel::run(&timers)?),
        }
        println!("({:.0} s)\n", start.elapsed().as_secs_f64());
    }
    Ok(())
}
