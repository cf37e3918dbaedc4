//! Has VTK, meshio and Gmsh open every kind of file that the binary writes.

use std::ffi::OsString;
use std::process::Command;

use crate::{Result, cargo, execute, root};

const RUNS: [&str; 6] = [
    "rising-bubble --until 0.1 --export msh",
    "rising-bubble-3d --until 0.05 --export msh",
    "star2d --until 0.25 --export msh,obj",
    "star3d --until 0.25 --export msh,stl,obj",
    "shock-bubble --h 0.2 --until 0.5 --export msh",
    "sliced-disk --h 0.3 --until 0.25 --untracked --export msh",
];

pub(crate) fn run() -> Result<()> {
    let python = std::env::var_os("PYTHON").unwrap_or(OsString::from("python3"));
    execute(Command::new(&python).args(["-c", "import gmsh, meshio, vtk"]))
        .map_err(|error| format!("{error}\nget the readers with `pip install gmsh meshio vtk`"))?;

    let folder = tempfile::tempdir()?;
    let ipmm = |arguments: &str, out: &str| {
        let mut command = cargo(&["run", "--quiet", "--release", "--package", "ipmm-cli", "--"]);
        command.args(arguments.split(' ')).arg("--out").arg(folder.path().join(out));
        command
    };
    for (number, arguments) in RUNS.iter().enumerate() {
        execute(&mut ipmm(&format!("run {arguments} --frames 3"), &format!("run{number}")))?;
    }
    let points = folder.path().join("cube.txt");
    std::fs::write(
        &points,
        (0..8).map(|i| format!("{} {} {}\n", i & 1, i >> 1 & 1, i >> 2)).collect::<String>(),
    )?;
    execute(ipmm("triangulate", "cube.vtu").arg(points))?;
    execute(Command::new(python).arg(root().join("xtask/python/interop.py")).arg(folder.path()))
}
