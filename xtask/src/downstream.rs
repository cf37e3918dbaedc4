//! The programs in `frozen/`, as projects outside the workspace, each with one of our crates as its only dependency.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Result, cargo, execute, output_of, root};

/// Each crate, with those that it may use. It may also use all that they may.
const LAYERS: [(&str, &[&str]); 16] = [
    ("ipmm-threads", &[]),
    ("ipmm-ranks", &[]),
    ("ipmm-geometry", &[]),
    ("ipmm-predicates", &[]),
    ("ipmm-delaunay", &["ipmm-threads", "ipmm-geometry", "ipmm-predicates"]),
    ("ipmm-shape", &["ipmm-delaunay"]),
    ("ipmm-mesh", &["ipmm-shape"]),
    ("ipmm-fv", &["ipmm-threads", "ipmm-ranks", "ipmm-geometry"]),
    ("ipmm-equations", &["ipmm-fv"]),
    ("ipmm-fem", &["ipmm-threads", "ipmm-geometry"]),
    ("ipmm", &["ipmm-mesh", "ipmm-fv", "ipmm-fem"]),
    ("ipmm-io", &["ipmm-geometry"]),
    ("ipmm-setup", &["ipmm", "ipmm-equations", "ipmm-io"]),
    ("ipmm-scenarios", &["ipmm-setup"]),
    ("ipmm-case", &["ipmm-scenarios"]),
    ("ipmm-cli", &["ipmm-case"]),
];

fn may_use(user: &str, used: &str) -> bool {
    let below = LAYERS.iter().filter(|layer| layer.0 == user).flat_map(|layer| layer.1);
    user == used || below.into_iter().any(|lower| may_use(lower, used))
}

pub(crate) fn run() -> Result<()> {
    for release in folders(&root().join("frozen"))? {
        folders(&release.join("programs"))?
            .iter()
            .try_for_each(|programs| run_project(programs))?;
    }
    Ok(())
}

fn folders(parent: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(parent)?.filter_map(|entry| Some(entry.ok()?.path()));
    Ok(entries.filter(|path| path.is_dir()).collect())
}

/// The folder has the name of the crate.
fn run_project(programs: &Path) -> Result<()> {
    let name = programs.file_name().and_then(|name| name.to_str()).ok_or("a folder has no name")?;
    let project = tempfile::tempdir()?;
    let path = serde_json::to_string(&root().join("crates").join(name))?;
    let manifest = format!(
        "[package]\nname = \"uses-{name}\"\nedition = \"2024\"\n\n[workspace]\n\n\
             [dependencies]\n{name} = {{ path = {path} }}\n\n[profile.dev]\ndebug = false\nopt-level = 1\n"
    );
    fs::write(project.path().join("Cargo.toml"), manifest)?;
    fs::copy(root().join("Cargo.lock"), project.path().join("Cargo.lock"))?;
    fs::create_dir_all(project.path().join("src/bin"))?;
    for program in fs::read_dir(programs)? {
        let program = program?;
        fs::copy(program.path(), project.path().join("src/bin").join(program.file_name()))?;
        let mut run = cargo(&["run", "--quiet", "--bin"]);
        run.arg(program.path().file_stem().unwrap_or_default()).current_dir(&project);
        execute(run.env("CARGO_TARGET_DIR", root().join("target/downstream")))?;
    }
    let tree = output_of(cargo(&["tree", "--prefix", "none"]).current_dir(&project))?;
    let mut ours = tree
        .lines()
        .filter_map(|line| line.split(' ').next())
        .filter(|used| used.starts_with("ipmm"));
    if let Some(stray) = ours.find(|used| !may_use(name, used)) {
        return Err(format!("{name} pulls in {stray}").into());
    }
    println!("{name} works alone");
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use serde_json::{Value, json};

    use super::{LAYERS, may_use};

    /// The owner of the project has chosen them.
    #[test]
    fn the_seven_packages_are_in_use() {
        fn mentions(path: &Path, word: &str) -> bool {
            match fs::read_dir(path) {
                Ok(entries) => entries.flatten().any(|entry| mentions(&entry.path(), word)),
                Err(_) if path.extension().is_none_or(|extension| extension != "rs") => false,
                Err(_) => fs::read_to_string(path)
                    .unwrap()
                    .lines()
                    .any(|line| line.contains(word) && !line.trim_start().starts_with("//")),
            }
        }
        let metadata = crate::metadata().unwrap();
        for name in ["nalgebra", "robust", "smallvec", "slotmap", "serde", "criterion", "approx"] {
            let uses_it = |package: &Value| {
                let folder =
                    Path::new(package["manifest_path"].as_str().unwrap()).parent().unwrap();
                package["dependencies"].as_array().unwrap().iter().any(|used| used["name"] == name)
                    && mentions(folder, &format!("{name}::"))
            };
            assert!(
                metadata["packages"].as_array().unwrap().iter().any(uses_it),
                "{name} is not used"
            );
        }
    }

    #[test]
    fn no_crate_depends_upwards() {
        let metadata = crate::metadata().unwrap();
        let packages = metadata["packages"].as_array().unwrap();
        let published: Vec<_> =
            packages.iter().filter(|package| package["publish"] != json!([])).collect();
        assert_eq!(published.len(), LAYERS.len());
        for package in published {
            let (name, _) = LAYERS
                .iter()
                .find(|layer| package["name"] == layer.0)
                .expect("each crate has a layer");
            for dependency in package["dependencies"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|used| used["path"].is_string())
            {
                let used = dependency["name"].as_str().unwrap();
                assert!(may_use(name, used), "{name} must not depend on {used}");
            }
        }
    }
}
