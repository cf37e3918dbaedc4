//! The table `[benchmark]` of a scenario's `NAME.reference.toml`.

use toml::{Table, Value};

use crate::measures::Measure;

pub(crate) struct Benchmark {
    pub(crate) measure: Measure,
    /// The published edge lengths of background and interface.
    pub(crate) full: [f64; 2],
    pub(crate) paper_dt: Option<f64>,
}

impl Benchmark {
    /// The files are built in, and a test reads each.
    pub(crate) fn parse(reference: &str) -> Option<Self> {
        let file: Table = reference.parse().ok()?;
        let table = file.get("benchmark")?;
        let number = |key| table.get(key).and_then(Value::as_float);
        let measure = match table.get("measure")?.as_str()? {
            "round-trip" => Measure::RoundTrip,
            "rotation" => Measure::Rotation { bodies: table.get("bodies")?.as_integer()? as u32 },
            "oscillation" => Measure::Oscillation,
            "mass" => Measure::Mass,
            _ => return None,
        };
        Some(Self {
            measure,
            full: [number("h")?, number("interface_h")?],
            paper_dt: number("paper_dt"),
        })
    }
}

#[test]
fn every_scenario_has_an_answer_and_the_benchmarks_a_measure() {
    for (index, scenario) in crate::catalogue().iter().enumerate() {
        let answer = &scenario.reference().parse::<Table>().unwrap()["answer"];
        assert!(answer["value"].as_float().unwrap().is_finite(), "{}", scenario.name);
        assert!(answer["figure"].is_str() && answer["source"].is_str());
        assert_eq!(Benchmark::parse(scenario.reference()).is_some(), index < crate::all().len());
    }
}
