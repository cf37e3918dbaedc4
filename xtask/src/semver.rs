//! Holds each library crate to the API of every release, with cargo-semver-checks.
//!
//! That tool does not follow a re-export into another crate. So it is given rustdoc's JSON, in which
//! an item that has moved is checked against the crate that now defines it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::{Result, cargo, execute, output_of, root};

/// Each version with its commit.
pub(crate) const RELEASES: [(&str, &str); 2] = [("0.1.0", "5bb3544"), ("0.2.0", "7933a24")];
/// Crates whose documentation has always said that only what the others re-export is stable.
const INTERNAL: [&str; 1] = ["ipmm_geometry"];

pub(crate) fn run() -> Result<()> {
    output_of(&mut cargo(&["semver-checks", "--version"]))
        .map_err(|_| "it needs `cargo install --locked cargo-semver-checks`")?;
    let scratch = root().join("target/semver");
    let present = Api::of(root(), &scratch.join("present"))?;
    let mut broken = Vec::new();
    for (version, commit) in RELEASES {
        let release = Api::of(&unpack(commit, &scratch)?, &scratch.join(version))?;
        for (name, _) in &release.crates {
            if let Err(error) = check(name, &release, &present, &scratch) {
                eprintln!("error: {error}");
                broken.push(format!("{name} {version}"));
            }
        }
    }
    if !broken.is_empty() {
        return Err(
            format!("programs written against these would break: {}", broken.join(", ")).into()
        );
    }
    println!("every released API still stands");
    Ok(())
}

pub(crate) fn unpack(commit: &str, scratch: &Path) -> Result<PathBuf> {
    let (tree, archive) = (scratch.join(commit), scratch.join("release.tar"));
    if !tree.exists() {
        let mut git = Command::new("git");
        git.current_dir(root()).args(["archive", &format!("--prefix={commit}/"), commit, "-o"]);
        execute(git.arg(&archive))?;
        execute(Command::new("tar").current_dir(scratch).arg("-xf").arg(&archive))?;
    }
    Ok(tree)
}

/// The published libraries of a workspace.
struct Api {
    /// With their features.
    crates: Vec<(String, Vec<String>)>,
    docs: PathBuf,
}

impl Api {
    fn of(workspace: &Path, target: &Path) -> Result<Self> {
        let mut metadata = cargo(&["metadata", "--no-deps", "--format-version", "1"]);
        let metadata: Value = serde_json::from_str(&output_of(metadata.current_dir(workspace))?)?;
        let is_library = |package: &&Value| {
            package["publish"] != json!([])
                && list(&package["targets"]).any(|target| target["kind"] == json!(["lib"]))
        };
        let mut doc = cargo(&["doc", "--quiet", "--no-deps", "--all-features"]);
        let mut crates = Vec::new();
        for package in list(&metadata["packages"]).filter(is_library) {
            let name = package["name"].as_str().ok_or("a package has no name")?;
            doc.args(["-p", name]);
            let features = package["features"].as_object().into_iter().flat_map(|all| all.keys());
            crates.push((name.replace('-', "_"), features.cloned().collect()));
        }
        let flags = "-Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow";
        doc.current_dir(workspace).env("CARGO_TARGET_DIR", target);
        execute(doc.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", flags))?;
        Ok(Self { crates, docs: target.join("doc") })
    }

    fn file(&self, name: &str) -> PathBuf {
        self.docs.join(name).with_extension("json")
    }

    fn read(&self, name: &str) -> Result<Value> {
        Ok(serde_json::from_slice(&fs::read(self.file(name))?)?)
    }

    fn features(&self, name: &str) -> &[String] {
        self.crates.iter().find(|entry| entry.0 == name).map_or(&[], |entry| &entry.1)
    }
}

/// A name at the root of a crate.
struct Export {
    id: Value,
    name: String,
    /// The crate that defines it.
    owner: String,
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn exports(doc: &Value) -> Vec<Export> {
    let item = |id: &Value| &doc["index"][id.to_string()];
    let export = |id: &Value| {
        let import = &item(id)["inner"]["use"];
        let definition = if import.is_null() { id } else { &import["id"] };
        let owner = &doc["paths"][definition.to_string()]["path"][0];
        Some(Export {
            id: id.clone(),
            name: import["name"].as_str().or(item(id)["name"].as_str())?.into(),
            owner: owner.as_str().or(item(&doc["root"])["name"].as_str())?.into(),
        })
    };
    let is_api = |id: &&Value| {
        item(id)["visibility"] == "public" && !item(id)["attrs"].to_string().contains("doc(hidden)")
    };
    list(&item(&doc["root"])["inner"]["module"]["items"])
        .filter(is_api)
        .filter_map(export)
        .collect()
}

fn check(name: &str, release: &Api, present: &Api, scratch: &Path) -> Result<()> {
    if let Some(lost) = release.features(name).iter().find(|f| !present.features(name).contains(f))
    {
        return Err(format!("{name} has lost its feature {lost}").into());
    }
    let (mut before, now) = (release.read(name)?, exports(&present.read(name)?));
    let mut promised = exports(&before);
    if INTERNAL.contains(&name) {
        let mut shown = Vec::new();
        for (other, _) in release.crates.iter().filter(|other| other.0 != name) {
            shown.extend(
                exports(&release.read(other)?).into_iter().filter(|export| export.owner == name),
            );
        }
        promised.retain(|own| shown.iter().any(|export| export.name == own.name));
    }
    let mut by_owner = std::collections::BTreeMap::<_, Vec<_>>::new();
    for old in promised {
        let new = now.iter().find(|new| new.name == old.name);
        let new = new.ok_or_else(|| format!("{name} no longer exports {}", old.name))?;
        if old.owner == name {
            by_owner.entry(&new.owner).or_default().push(old.id);
        }
    }
    let (root_id, baseline) = (before["root"].to_string(), scratch.join("baseline.json"));
    for (owner, items) in by_owner {
        eprintln!("{name}: {} items in {owner}", items.len());
        before["index"][&root_id]["inner"]["module"]["items"] = items.into();
        fs::write(
            &baseline,
            before.to_string().replace(&format!("\"{name}\""), &format!("\"{owner}\"")),
        )?;
        let mut tool = cargo(&["semver-checks", "--release-type", "minor", "--baseline-rustdoc"]);
        execute(tool.arg(&baseline).arg("--current-rustdoc").arg(present.file(owner)))?;
    }
    Ok(())
}
