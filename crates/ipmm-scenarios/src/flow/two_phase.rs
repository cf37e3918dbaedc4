//! Two compressible fluids.

use std::f64::consts::{PI, TAU};

use ipmm::Simulation;
use ipmm::fv::{Boundary, Contact, Euler, Fluid, State, StiffenedGas};
use ipmm::mesh::{Background, MovingMesh, Shape, Topology};

use ipmm::prebuilt::euler;

use crate::{AnyCase, Case, Error, Options, Scenario};

pub(crate) const DROPLET: Scenario = Scenario {
    name: "droplet",
    about: "A stretched drop swings back and forth once under surface tension",
    build: droplet,
};

pub(crate) const SHOCK_BUBBLE: Scenario = Scenario {
    name: "shock-bubble",
    about: "A Mach 1.22 shock in air folds a cylinder of helium into a kidney",
    build: shock_bubble,
};

const AIR: StiffenedGas = StiffenedGas::ideal(1.4);

/// A box around the unit circle, whose edges are as long as the box's unless told otherwise.
fn box_and_circle(
    options: &Options,
    [min, max]: [[f64; 2]; 2],
    widths: [f64; 2],
) -> Result<(Background<2>, Shape<2>), Error> {
    if options.untracked {
        return Err(Error::NeedsInterface);
    }
    let h = super::mesh_width(options, widths);
    Ok((
        Background::in_box(min, max, h)?,
        Shape::sphere([0.0; 2], 1.0, options.interface_h.unwrap_or(h))?,
    ))
}

/// Radius, surface tension and the liquid's density are one. Sound is fast enough in both fluids
/// to shift Rayleigh's frequency by less than 0.3%.
fn droplet(options: &Options) -> Result<AnyCase, Error> {
    const STRETCH: f64 = 0.05;
    const GAS_DENSITY: f64 = 0.01;
    const LIQUID: StiffenedGas = StiffenedGas::new(4.0, 25.0);
    let (background, circle) = box_and_circle(options, [[-2.0; 2], [2.0; 2]], [0.12, 0.05])?;
    let ellipse = circle.transformed(|[x, y]| [x * (1.0 + STRETCH), y / (1.0 + STRETCH)])?;
    let mut mesh = super::mesh(options, &background, &ellipse, Topology::Free)?;
    mesh.set_cell_data(Fluid::<2>::WIDTH, |cell, row| {
        // Laplace's pressure, continued inwards as in an incompressible liquid, makes no sound.
        let [x, y] = cell.centroid();
        let inside = LIQUID.state(1.0, [0.0; 2], 2.0 + 3.0 * STRETCH * (x * x - y * y));
        if cell.phase == 0 { AIR.state(GAS_DENSITY, [0.0; 2], 1.0) } else { inside }.write(row, 0);
    });
    let problem = euler(Euler::new([AIR, LIQUID]), Contact::new().with_surface_tension(1.0), None);
    let (mass, initial) = (mesh.integrals(1)[0], deformation(&mesh));
    let simulation =
        super::simulation(options, problem.with_boundary(|_| Boundary::Wall), mesh, None)?;
    let rayleigh = (6.0 / (1.0 + GAS_DENSITY)).sqrt();
    Ok(AnyCase::D2(Case::new(simulation, TAU / rayleigh, move |simulation| {
        let mesh = simulation.mesh();
        let [outside, inside] =
            [(0, AIR), (1, LIQUID)].map(|(phase, material)| mean_pressure(mesh, phase, material));
        let radius = (mesh.interface().volume() / PI).sqrt();
        vec![
            ("deformation", deformation(mesh) / initial),
            ("deformation_rayleigh", libm::cos(rayleigh * simulation.progress().time)),
            ("laplace_error", (inside - outside) * radius - 1.0),
            mass_drift(simulation, mass),
        ]
    })))
}

/// The integral of `x² - y²` over the body.
fn deformation(mesh: &MovingMesh<2>) -> f64 {
    let interface = mesh.interface();
    let over_fan = |facet: &[u32; 2]| {
        let [a, b] = facet.map(|point| interface.points()[point as usize]);
        let square = |k: usize| a[k] * a[k] + a[k] * b[k] + b[k] * b[k];
        (a[0] * b[1] - a[1] * b[0]) * (square(0) - square(1)) / 12.0
    };
    interface.facets().iter().map(over_fan).sum()
}

fn mean_pressure(mesh: &MovingMesh<2>, phase: u16, material: StiffenedGas) -> f64 {
    let cells = || mesh.triangulation().cells().filter(|&cell| mesh.phase(cell) == phase);
    let pressure = |cell| material.pressure(Fluid::<2>::read(mesh.cell_values(cell), 0));
    cells().map(|cell| mesh.cell_volume(cell) * pressure(cell)).sum::<f64>()
        / cells().map(|cell| mesh.cell_volume(cell)).sum::<f64>()
}

fn mass_drift(simulation: &Simulation<2>, initial: f64) -> (&'static str, f64) {
    ("mass_drift", simulation.mesh().integrals(1)[0] / initial - 1.0)
}

/// Haas and Sturtevant's experiment, with Quirk and Karni's helium, which holds some air. The
/// bubble's radius, and the density and the speed of sound of the air at rest, are one.
fn shock_bubble(options: &Options) -> Result<AnyCase, Error> {
    const MACH: f64 = 1.22;

    const HELIUM: StiffenedGas = StiffenedGas::ideal(1.648);
    let (background, circle) = box_and_circle(options, [[-3.0, -1.78], [6.0, 1.78]], [0.08, 0.03])?;
    let pressure = 1.0 / 1.4;
    let compression = 2.4 * MACH * MACH / (0.4 * MACH * MACH + 2.0);
    let shocked = AIR.state(
        compression,
        [MACH * (1.0 - 1.0 / compression), 0.0],
        pressure * (2.8 * MACH * MACH - 0.4) / 2.4,
    );
    let mut mesh = super::mesh(options, &background, &circle, Topology::Free)?;
    mesh.set_cell_data(Fluid::<2>::WIDTH, |cell, row| {
        let air =
            if cell.centroid()[0] < -1.2 { shocked } else { AIR.state(1.0, [0.0; 2], pressure) };
        if cell.phase == 0 { air } else { HELIUM.state(0.182, [0.0; 2], pressure) }.write(row, 0);
    });

    let problem = euler(Euler::new([AIR, HELIUM]), Contact::new(), None).with_boundary(
        move |face| match face.normal[0] {
            ..-0.5 => Boundary::Inflow(shocked),
            0.5.. => Boundary::Outflow,
            _ => Boundary::Wall,
        },
    );
    let mass = mesh.integrals(1)[0];
    let simulation = super::simulation(options, problem, mesh, None)?;
    Ok(AnyCase::D2(Case::new(simulation, 4.0, move |simulation| {
        vec![mass_drift(simulation, mass)]
    })))
}
