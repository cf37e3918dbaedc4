//! A damaged case file gives a case, or a message that names the file and a remedy.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::support::Folder;

const SAMPLES: [&str; 5] = [
    include_str!("../../../ipmm-scenarios/cases/vortex2d.toml"),
    include_str!("../../../ipmm-scenarios/cases/zalesak2d.toml"),
    include_str!("../../../ipmm-scenarios/cases/two-disks.toml"),
    include_str!("../../../ipmm-scenarios/cases/shock-bubble.toml"),
    include_str!("../../../ipmm-scenarios/cases/star3d.toml"),
];
/// No middling numbers, which are valid and would only make the mesh large.
const WORDS: [&str; 24] = [
    "",
    "0",
    "-1",
    "1e300",
    "1e-300",
    "nan",
    "inf",
    "true",
    "\"\"",
    "\"x\"",
    "\"1/0\"",
    "[]",
    "[[]]",
    "{}",
    "[1,2,3,4]",
    "1979-05-27",
    "\"torus\"",
    "file",
    "h",
    "phase",
    "[[interface]]",
    "\n",
    "=",
    "é",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn replaced_words_never_panic(
        sample in select(&SAMPLES[..]),
        edits in prop::collection::vec((any::<Index>(), select(&WORDS[..])), 1..3),
    ) {
        let lines = sample.lines().filter_map(|line| line.split('#').next());
        let text = lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" \n ");
        let mut words: Vec<&str> = text.split(' ').filter(|word| !word.is_empty()).collect();
        for (at, word) in edits {
            *at.get_mut(&mut words) = word;
        }
        let (folder, text) = (Folder::new(), words.join(" "));
        folder.write("c.toml", &text);
        let coarse = "run c.toml --h 0.4 --interface-h 0.2 --until 0 --frames 0 --threads 1";
        let output = folder.command(coarse).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        // The library's errors give their remedy after a semicolon.
        let has_remedy = message.contains("help: ") || message.contains("; ");
        let is_clear = output.status.code() == Some(1) && message.starts_with("error: c.toml");
        prop_assert!(output.status.success() || is_clear && has_remedy, "{text}\n{message}");
    }
}
