//! The waves of an isothermal fluid that lead from one density to another of its branch.

use crate::EquationOfState;

/// Gauss and Legendre's rule with five points on (-1, 1).
const RULE: [(f64, f64); 5] = [
    (0.0, 0.568_888_888_888_888_9),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
    (0.906_179_845_938_664, 0.236_926_885_056_189_1),
];
/// The range of the density's logarithm that one such rule takes.
const PANEL: f64 = 0.1;
/// Below this relative change a shock and a fan differ by less than rounding, being tangent to second order.
const WEAK: f64 = 1e-5;
/// The curve is level where a shock turns into a fan, so a third of the digits of that place are enough.
const BISECTIONS: usize = 20;

/// By how much the waves that take the density `ahead` to `behind` speed the fluid up along their way, and the
/// derivative of that by `behind`. They are a shock as far as that gets faster, and then a fan (Liu, 1975).
pub(super) fn wave(material: &impl EquationOfState, ahead: f64, behind: f64) -> [f64; 2] {
    let (sound, shock) =
        (|density| sound(material, density), |density| shock(material, ahead, density));
    let jump = |density: f64| shock(density).sqrt() * (1.0 / ahead - 1.0 / density);
    let slope_of_fan = sound(behind).sqrt() / (behind * behind);
    if (behind / ahead - 1.0).abs() < WEAK {
        return [fan(material, ahead, behind), slope_of_fan];
    } else if sound(behind) >= shock(behind) {
        return [
            jump(behind),
            0.5 * (sound(behind) + shock(behind)) / (shock(behind).sqrt() * behind * behind),
        ];
    }
    let mut ends = [ahead * (1.0 + WEAK.copysign(behind - ahead)), behind];
    if sound(ends[0]) <= sound(ahead) {
        return [fan(material, ahead, behind), slope_of_fan];
    }
    for _ in 0..BISECTIONS {
        let middle = ends[0].midpoint(ends[1]);
        ends[usize::from(sound(middle) < shock(middle))] = middle;
    }
    [jump(ends[0]) + fan(material, ends[0], behind), slope_of_fan]
}

/// The mass flux through the last of those waves. A phase boundary with a greater one would overtake it.
pub(super) fn last_mass_flux(material: &impl EquationOfState, ahead: f64, behind: f64) -> f64 {
    let is_weak = (behind / ahead - 1.0).abs() < WEAK;
    sound(material, behind)
        .min(if is_weak { f64::INFINITY } else { shock(material, ahead, behind) })
        .sqrt()
}

/// The square of the mass flux through a sound wave.
fn sound(material: &impl EquationOfState, density: f64) -> f64 {
    density * density * material.sound_speed_squared(density)
}

/// The same through a shock.
fn shock(material: &impl EquationOfState, ahead: f64, behind: f64) -> f64 {
    (material.pressure(behind) - material.pressure(ahead)) / (1.0 / ahead - 1.0 / behind)
}

/// The integral of the sound speed over the logarithm of the density. The last panel is the short one, so
/// that this is continuous.
fn fan(material: &impl EquationOfState, from: f64, to: f64) -> f64 {
    let range = libm::log(to / from);
    let panel = |k: usize| {
        let [start, end] =
            [k, k + 1].map(|edge| (edge as f64 * PANEL).min(range.abs()).copysign(range));
        let (middle, half) = (start.midpoint(end), 0.5 * (end - start));
        let sound_speed =
            |node: f64| material.sound_speed_squared(from * libm::exp(middle + half * node)).sqrt();
        half * RULE.iter().map(|&(node, weight)| weight * sound_speed(node)).sum::<f64>()
    };
    (0..(range.abs() / PANEL).ceil().min(1e4) as usize).map(panel).sum()
}
