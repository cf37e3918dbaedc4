//! Small projects outside the workspace, each with one of our crates as its only dependency.

use std::fs;

use crate::{Result, cargo, execute, output_of, root};

/// Each crate, and all of ours that it may pull in.
const LAYERS: [(&str, &[&str]); 9] = [
    ("ipmm-predicates", &[]),
    ("ipmm-delaunay", &["ipmm-threads", "ipmm-predicates"]),
    ("ipmm-mesh", &["ipmm-threads", "ipmm-predicates", "ipmm-delaunay"]),
    ("ipmm-fv", &["ipmm-threads"]),
    ("ipmm", &["ipmm-threads", "ipmm-predicates", "ipmm-delaunay", "ipmm-mesh", "ipmm-fv"]),
    ("ipmm-threads", &[]),
    ("ipmm-io", &[]),
    ("ipmm-scenarios", &["ipmm"]),
    ("ipmm-cli", &["ipmm", "ipmm-io", "ipmm-scenarios"]),
];
/// The first layers have a program in `xtask/downstream`.
const PROJECTS: usize = 5;

pub(crate) fn run() -> Result<()> {
    for (name, below) in &LAYERS[..PROJECTS] {
        let project = tempfile::tempdir()?;
        let path = serde_json::to_string(&root().join("crates").join(name))?;
        let manifest = format!(
            "[package]\nname = \"uses-{name}\"\nedition = \"2024\"\n\n[workspace]\n\n\
             [dependencies]\n{name} = {{ path = {path} }}\n\n[profile.dev]\ndebug = false\n"
        );
        fs::write(project.path().join("Cargo.toml"), manifest)?;
        fs::copy(root().join("Cargo.lock"), project.path().join("Cargo.lock"))?;
        fs::create_dir(project.path().join("src"))?;
        fs::copy(
            root().join(format!("xtask/downstream/{name}.rs")),
            project.path().join("src/main.rs"),
        )?;

        let target = root().join("target/downstream");
        execute(cargo(&["run", "--quiet"]).current_dir(&project).env("CARGO_TARGET_DIR", target))?;
        let tree = output_of(cargo(&["tree", "--prefix", "none"]).current_dir(&project))?;
        let mut ours = tree
            .lines()
            .filter_map(|line| line.split(' ').next())
            .filter(|used| used.starts_with("ipmm"));
        if let Some(stray) = ours.find(|used| used != name && !below.contains(used)) {
            return Err(format!("{name} pulls in {stray}").into());
        }
        println!("{name} works alone");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::LAYERS;

    #[test]
    fn no_crate_depends_upwards() {
        let metadata = crate::metadata().unwrap();
        let packages = metadata["packages"].as_array().unwrap();
        let published: Vec<_> =
            packages.iter().filter(|package| package["publish"] != json!([])).collect();
        assert_eq!(published.len(), LAYERS.len());
        for package in published {
            let (name, below) = LAYERS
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
                // A crate may name itself, to switch on features for its tests.
                assert!(used == *name || below.contains(&used), "{name} must not depend on {used}");
            }
        }
    }
}
