//! The colours of phases and of field values.

pub(super) type Rgb = [u8; 3];

pub(super) const INK: Rgb = [30, 34, 40];
pub(super) const INTERFACE: Rgb = [214, 39, 40];

#[derive(Clone, Copy)]
pub(super) enum Colouring {
    Phases,
    Range([f64; 2], &'static Ramp),
}

impl Colouring {
    pub(super) fn of(self, value: f64) -> Rgb {
        const OUTSIDE: Rgb = [246, 246, 243];
        const BODIES: [Rgb; 4] =
            [[134, 184, 226], [247, 198, 118], [151, 207, 150], [196, 168, 218]];
        const NOT_FINITE: Rgb = [255, 0, 255];
        /// Relative to the values: a range below this is round-off, and drawing it would show noise.
        const FLAT: f64 = 1e-9;
        match self {
            _ if !value.is_finite() => NOT_FINITE,
            Self::Phases if value < 1.0 => OUTSIDE,
            Self::Phases => BODIES[(value as usize - 1) % BODIES.len()],
            Self::Range([low, high], ramp) if high - low <= FLAT * low.abs().max(high.abs()) => {
                shade(ramp, 0.5)
            }
            Self::Range([low, high], ramp) => shade(ramp, (value - low) / (high - low)),
        }
    }
}

/// Ever darker, so that it reads in grey too.
pub(super) type Ramp = [Rgb; 5];

/// To dark blue, and for a second range to dark brown.
pub(super) const RAMPS: [Ramp; 2] = [
    [[253, 250, 222], [184, 225, 178], [84, 184, 192], [44, 116, 178], [28, 42, 110]],
    [[255, 232, 214], [250, 190, 130], [232, 138, 58], [176, 88, 24], [96, 46, 16]],
];

pub(super) fn shade(ramp: &Ramp, share: f64) -> Rgb {
    let position = share.clamp(0.0, 1.0) * (ramp.len() - 1) as f64;
    let below = (position as usize).min(ramp.len() - 2);
    mix(ramp[below], ramp[below + 1], position - below as f64)
}

pub(super) fn mix(from: Rgb, to: Rgb, share: f64) -> Rgb {
    std::array::from_fn(|i| {
        (f64::from(from[i]) * (1.0 - share) + f64::from(to[i]) * share).round() as u8
    })
}
