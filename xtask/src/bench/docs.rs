//! Rewriting the measured sections of the docs.

use crate::{Result, root};

const PAGES: [&str; 10] = [
    "docs/gallery.md",
    "docs/viscous.md",
    "docs/clusters.md",
    "docs/performance.md",
    "docs/accuracy.md",
    "docs/solver.md",
    "docs/topology.md",
    "docs/resolution.md",
    "docs/python.md",
    "docs/physics.md",
];

/// Puts `report` between the markers of `part`, with its command and hardware.
pub(super) fn rewrite(part: &str, report: &str) -> Result<()> {
    let report = without_targets(report);
    let source = format!("`cargo xtask bench --full --only {part}`, on {}.", hardware());
    for page in PAGES.map(|page| root().join(page)).iter().filter(|page| page.exists()) {
        let text = std::fs::read_to_string(page)?;
        if let Some(text) = replace_section(&text, part, &format!("{report}\n{source}")) {
            return Ok(std::fs::write(page, text)?);
        }
    }
    Err(format!("none of {} has the markers <!-- bench:{part} -->", PAGES.join(", ")).into())
}

/// Targets are for those who change the code, and stay in the terminal. They are a table's last column.
fn without_targets(report: &str) -> String {
    let mut has_targets = false;
    let shorten = |line: &str| {
        let (rest, last) = line.trim_end_matches('|').rsplit_once('|').unwrap_or_default();
        has_targets = line.starts_with('|') && (has_targets || last.trim() == "target");
        if has_targets { format!("{rest}|\n") } else { format!("{line}\n") }
    };
    report.lines().map(shorten).collect()
}

fn replace_section(text: &str, part: &str, section: &str) -> Option<String> {
    let (open, close) = (format!("<!-- bench:{part} -->"), format!("<!-- /bench:{part} -->"));
    let (before, rest) = text.split_once(&open)?;
    let (_, after) = rest.split_once(&close)?;
    Some(format!("{before}{open}\n\n{section}\n\n{close}{after}"))
}

fn hardware() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let model = model.map_or(std::env::consts::ARCH, |(_, model)| model.trim());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{model} with {cores} cores")
}

#[test]
fn only_columns_of_targets_are_dropped() {
    let report = "| a | target |\n| 1 | ≥ 2    |\n\n| a | b |\n";
    assert_eq!(without_targets(report), "| a |\n| 1 |\n\n| a | b |\n");
}

#[test]
fn only_the_named_section_is_replaced() {
    let page = "<!-- bench:a -->old<!-- /bench:a --> text <!-- bench:b -->kept<!-- /bench:b -->";
    assert_eq!(replace_section(page, "a", "new"), Some(page.replace("old", "\n\nnew\n\n")));
    assert_eq!(replace_section(page, "c", "new"), None);
}
