//! Grading and a least angle, for a quarter of the cases.

use ipmm::mesh::{MovingMesh, Settings};

use super::draw::Random;
use super::watch::Outcome;

/// Sets one of the two or both, in every fourth run of four seeds, since the kinds of case take turns.
pub(super) fn draw<const D: usize>(seed: u64, settings: &mut Settings, story: &mut String) {
    if seed / 4 % 4 != 3 {
        return;
    }
    let random = &mut Random(seed.wrapping_mul(8) + (1 << 41) + D as u64);
    let kind = random.below(3);
    if kind != 0 {
        let grading = random.scale(0.1 * D as f64, 0.7);
        (settings.grading, *story) = (Some(grading), format!("{story} grading {grading:.2}"));
    }
    if kind != 1 {
        let angle = if D == 2 { random.between(15.0, 25.0) } else { random.between(5.0, 12.0) };
        (settings.min_angle, *story) = (Some(angle), format!("{story} angle {angle:.1}"));
    }
}

pub(super) fn check<const D: usize>(mesh: &MovingMesh<D>) -> Outcome {
    match mesh.quality() {
        Some(quality) if quality.missed_cells > 0 => Err(format!("{quality:?}").into()),
        _ => Ok(()),
    }
}
