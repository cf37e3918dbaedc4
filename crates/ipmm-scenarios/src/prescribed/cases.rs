//! The cases themselves. Their full resolutions give the cell counts and initial errors of the paper.

use std::f64::consts::{PI, TAU};

use super::bodies::{Ball, SlottedDisk};
use super::{Prescribed, Resolution};
use crate::{AnyCase, Scenario};

pub(crate) const STAR_2D: Scenario = Scenario {
    name: "star2d",
    about: "a circle turns into stars of two, four and six arms",
    build: |options| {
        let case = Prescribed {
            domain: [[-1.0; 2], [1.0; 2]],
            body: Ball { centre: [0.0; 2], radius: 0.5 },
            end: 3.0,
            paper_step: 2e-4,
            quick: Resolution { h: 0.05, interface_h: 0.03 },
            full: Resolution { h: 0.0335, interface_h: 0.02 },
        };
        case.build(options, |[x, y], t| star(x, y, t)).map(AnyCase::D2)
    },
};

pub(crate) const STAR_3D: Scenario = Scenario {
    name: "star3d",
    about: "a sphere turns into stars of two, four and six arms",
    build: |options| {
        let case = Prescribed {
            domain: [[-1.0; 3], [1.0; 3]],
            body: Ball { centre: [0.0; 3], radius: 0.5 },
            end: 3.0,
            paper_step: 2e-4,
            quick: Resolution { h: 0.14, interface_h: 0.1 },
            full: Resolution { h: 0.049, interface_h: 0.04 },
        };
        let velocity = |[x, y, z]: [f64; 3], t: f64| {
            let [u, v] = star(x, y, t);
            [u, v, -libm::sin(TAU * t) * z]
        };
        case.build(options, velocity).map(AnyCase::D3)
    },
};

pub(crate) const VORTEX_2D: Scenario = Scenario {
    name: "vortex2d",
    about: "a vortex winds a circle into a spiral, and back",
    build: |options| {
        const END: f64 = 8.0;
        let case = Prescribed {
            domain: [[0.0; 2], [1.0; 2]],
            body: Ball { centre: [0.5, 0.75], radius: 0.15 },
            end: END,
            paper_step: 1e-4,
            quick: Resolution { h: 0.0135, interface_h: 0.0085 },
            full: Resolution { h: 0.00335, interface_h: 0.002127 },
        };
        case.build(options, |[x, y], t| vortex(x, y, t / END)).map(AnyCase::D2)
    },
};

pub(crate) const VORTEX_3D: Scenario = Scenario {
    name: "vortex3d",
    about: "a vortex winds a sphere into a spiral sheet, and back",
    build: |options| {
        const END: f64 = 6.0;
        let case = Prescribed {
            domain: [[-1.0, -1.0, -0.5], [1.0, 1.0, 0.5]],
            body: Ball { centre: [0.5, 0.75, 0.0], radius: 0.15 },
            end: END,
            paper_step: 2e-4,
            quick: Resolution { h: 0.06, interface_h: 0.035 },
            full: Resolution { h: 0.0256, interface_h: 0.0157 },
        };
        let velocity = |[x, y, _]: [f64; 3], t: f64| {
            let [u, v] = vortex(x, y, t / END);
            [u, v, 0.0]
        };
        case.build(options, velocity).map(AnyCase::D3)
    },
};

pub(crate) const ENRIGHT_3D: Scenario = Scenario {
    name: "enright3d",
    about: "two vortices draw a sphere into a thin sheet, and back",
    build: |options| {
        const END: f64 = 3.0;
        let case = Prescribed {
            domain: [[0.0; 3], [1.0; 3]],
            body: Ball { centre: [0.35; 3], radius: 0.15 },
            end: END,
            paper_step: 2e-4,
            quick: Resolution { h: 0.06, interface_h: 0.03 },
            full: Resolution { h: 0.03, interface_h: 0.0157 },
        };
        let velocity = |position: [f64; 3], t: f64| {
            let [(xx, x2), (yy, y2), (zz, z2)] = position.map(waves);
            let g = libm::cos(PI * t / END);
            [2.0 * g * xx * y2 * z2, -g * x2 * yy * z2, -g * x2 * y2 * zz]
        };
        case.build(options, velocity).map(AnyCase::D3)
    },
};

pub(crate) const ZALESAK_2D: Scenario = Scenario {
    name: "zalesak2d",
    about: "a slotted disk makes one turn",
    build: |options| {
        let case = Prescribed {
            domain: [[0.0; 2], [1.0; 2]],
            body: SlottedDisk { centre: [0.5, 0.75], radius: 0.15, half_width: 0.025, top: 0.1 },
            end: TAU,
            paper_step: 1e-3,
            quick: Resolution { h: 0.02, interface_h: 0.0125 },
            full: Resolution { h: 0.01, interface_h: 0.00625 },
        };
        case.build(options, |[x, y], _| [0.5 - y, x - 0.5]).map(AnyCase::D2)
    },
};

fn star(x: f64, y: f64, t: f64) -> [f64; 2] {
    let rate = -libm::sin(TAU * t) * libm::cos(2.0 * t.ceil() * libm::atan2(y, x));
    [rate * x, rate * y]
}

/// The single vortex, which reverses when half of the run is `done`.
fn vortex(x: f64, y: f64, done: f64) -> [f64; 2] {
    let ((xx, x2), (yy, y2), g) = (waves(x), waves(y), libm::cos(PI * done));
    [-g * xx * y2, g * x2 * yy]
}

/// sin²(πx) and sin(2πx).
fn waves(x: f64) -> (f64, f64) {
    let (sine, cosine) = libm::sincos(TAU * x);
    (0.5 - 0.5 * cosine, sine)
}
