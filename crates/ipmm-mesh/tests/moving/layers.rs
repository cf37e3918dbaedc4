use std::fs;
use std::path::Path;

/// From the top down.
const PARTS: [&str; 11] = [
    "named",
    "mesh",
    "algorithms",
    "fields",
    "resolution",
    "contact",
    "embedding",
    "remesh",
    "bulk",
    "surface",
    "stored",
];

fn sources(folder: &Path) -> Vec<(String, String)> {
    let read = |entry: std::io::Result<fs::DirEntry>| match entry.unwrap().path() {
        path if path.is_dir() => sources(&path),
        path => vec![(path.display().to_string(), fs::read_to_string(path).unwrap())],
    };
    fs::read_dir(folder).unwrap().flat_map(read).collect()
}

/// The names that the crate's root exports would hide where they come from, so they count as above.
#[test]
fn no_part_imports_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let folders =
        fs::read_dir(&root).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_dir());
    assert_eq!(folders.count(), PARTS.len());
    for (rank, part) in PARTS.iter().enumerate() {
        for (path, text) in sources(&root.join(part)) {
            for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
                assert!(!line.contains("super::super"), "{path}: {line}");
                for import in line.split("crate::").skip(1) {
                    let name = import.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                    let is_below = PARTS[rank..].contains(&name) || name == "Error";
                    assert!(is_below && (*part != "stored" || name == "stored"), "{path}: {line}");
                }
            }
        }
    }
}
