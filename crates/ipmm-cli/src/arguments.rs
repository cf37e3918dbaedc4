//! The command line.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

/// Simulations with a sharp moving interface on a Delaunay mesh.
#[derive(Parser)]
#[command(name = "ipmm", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Number of threads; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Write the Delaunay triangulation of points in 2 to 6 dimensions
    Triangulate {
        /// Text or CSV file with one point a line
        points: PathBuf,
        /// FILE.txt gets one cell a line, as 0-based row numbers; FILE.vtu opens in ParaView
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
}
