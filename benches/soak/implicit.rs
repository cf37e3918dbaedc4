//! One random case of viscous flow or of heat: bodies or a layer in a box of any size.

use std::array::from_fn;
use std::f64::consts::PI;

use ipmm::fem::{Conductor, FlowBoundary, Heat, HeatBoundary, NavierStokes, ViscousFluid};
use ipmm::mesh::{Background, MovingMesh, Shape};
use ipmm::{Implicit, Simulation};

use super::draw::{Random, dot};
use super::integrals::{integral, surface_areas};
use super::watch::{Outcome, Watch, told};

/// A case that needs more steps crawls.
const MOST_STEPS: u64 = 2000;
/// The share of the energy in play by which it may exceed its least value so far.
const ENERGY_GAIN: f64 = 1e-3;
const HEAT_ERROR: f64 = 1e-6;
const OVERSHOOT: f64 = 0.01;

/// Runs a case and describes it, or says what went wrong. `coarseness` scales all edge lengths.
pub(crate) fn run<const D: usize>(seed: u64, coarseness: f64) -> Result<String, String> {
    told(format!("{D}D implicit seed {seed:3}"), |story| {
        let random = &mut Random(seed.wrapping_mul(8) + (1 << 44) + D as u64);
        let size = random.scale(1e-4, 1.0);
        // With 180 cases in the plane, that is a quarter of all 200.
        let mesh = draw_mesh::<D>(random, size, D == 2 && seed % 18 < 5, coarseness, story)?;
        let mut watch = Watch::new(&mesh);
        let simulation = if seed.is_multiple_of(2) {
            flow(random, size, mesh, &mut watch, story)
        } else {
            heat(random, size, mesh, &mut watch, story)
        }?;
        *story += &watch.describe(simulation.mesh());
        Ok(())
    })
}

/// The box is `size` across, and half as long again along x.
fn draw_mesh<const D: usize>(
    random: &mut Random,
    size: f64,
    is_round: bool,
    coarseness: f64,
    story: &mut String,
) -> Outcome<MovingMesh<D>> {
    let length =
        size * coarseness * if D == 2 { random.scale(0.03, 0.06) } else { random.scale(0.1, 0.13) };
    let corner: [f64; D] = from_fn(|axis| if axis == 0 { 1.5 * size } else { size });
    let (mut shape, mut balls) = (Shape::empty(), Vec::<([f64; D], f64)>::new());
    if random.below(5) == 0 {
        let (depth, tilt) = (random.between(0.4, 1.0) * size, random.between(-0.25, 0.25));
        let slab = Shape::cuboid(
            [-0.3 * size; D],
            from_fn(|axis| if axis == 0 { depth } else { 1.3 * size }),
            length,
        )?;
        shape = slab.transformed(|p| {
            from_fn(|axis| if axis == 0 { p[0] + tilt * p[1] } else { p[axis] })
        })?;
    } else {
        for _ in 0..1 + random.below(4) {
            let radius =
                random.between((0.12 * size).max(2.0 * length), (0.28 * size).max(2.5 * length));
            let mut centre: [f64; D] = corner.map(|side| random.between(0.05, 0.95) * side);
            if is_round && random.below(4) > 0 {
                centre[1] = 0.0;
            }
            let is_apart = |(other, own): &([f64; D], f64)| {
                let gap: [f64; D] = from_fn(|axis| centre[axis] - other[axis]);
                dot(gap, gap).sqrt() > radius + own + length
            };
            if balls.iter().all(is_apart) {
                shape = shape.union(Shape::sphere(centre, radius, length)?)?;
                balls.push((centre, radius));
            }
        }
    }
    let mut settings = Implicit::<D>::settings();
    (settings.axisymmetric, settings.edge_length, settings.grading) =
        (is_round, Some(length), Some(random.between(0.4, 0.8)));
    *story += &format!(
        " ({}{} balls, size {size:.1e}, l {:.3})",
        if is_round { "axisymmetric, " } else { "" },
        balls.len(),
        length / size
    );
    Ok(MovingMesh::new(
        &Background::walled_box([0.0; D], corner, size * if D == 2 { 0.2 } else { 0.35 })?,
        &shape,
        settings,
    )?)
}

/// Steps to the end, and calls `look` after each step.
pub(super) fn follow<const D: usize>(
    simulation: &mut Simulation<D>,
    end: f64,
    watch: &mut Watch,
    look: &mut dyn FnMut(&Simulation<D>),
) -> Outcome {
    while simulation.progress().time < end {
        simulation.step(end)?;
        watch.check(simulation.mesh())?;
        look(simulation);
        if watch.steps() > MOST_STEPS {
            return Err(format!(
                "it crawls, at {:.2} of its time",
                simulation.progress().time / end
            )
            .into());
        }
    }
    Ok(())
}

fn saved<const D: usize>(simulation: &Simulation<D>, name: &str) -> Vec<f64> {
    simulation
        .save_state()
        .into_iter()
        .find(|array| array.0 == name)
        .map_or(Vec::new(), |array| array.1)
}

fn flow<const D: usize>(
    random: &mut Random,
    size: f64,
    mesh: MovingMesh<D>,
    watch: &mut Watch,
    story: &mut String,
) -> Outcome<Simulation<D>> {
    let (ratio, tension, radius) = (random.scale(1e-3, 1e3), 0.07, 0.2 * size);
    let densities = [1000.0 * ratio.recip().min(1.0), 1000.0 * ratio.min(1.0)];
    let (ohnesorge, bond) =
        (random.scale(0.01, 1.0), if random.below(4) == 0 { 0.0 } else { random.scale(0.1, 10.0) });
    let viscosities = densities.map(|density| {
        ohnesorge * (1000.0 * tension * radius).sqrt() * (density / 1000.0_f64).powf(0.6)
    });
    let (gravity, angle) =
        (bond * tension / (1000.0 * radius * radius), random.between(50.0, 130.0).to_radians());
    let time = (1000.0 * radius.powi(3) / tension).sqrt() * (1.0 + ohnesorge) / (1.0 + bond).sqrt();
    let (walls, speed) = (random.below(5), radius / time);
    *story += &format!(
        ", flow: densities {ratio:.1e}, Oh {ohnesorge:.2}, Bo {bond:.1}, {:.0} degrees, walls {walls}",
        angle.to_degrees()
    );
    let equation = NavierStokes::new(
        [0, 1].map(|phase| ViscousFluid::new(densities[phase], viscosities[phase])),
    )
    .with_surface_tension(tension)
    .with_contact_angle(angle)
    .with_gravity(from_fn(|axis| if axis == 0 { -gravity } else { 0.0 }))
    .with_boundary(move |at| match walls {
        0 | 1 => FlowBoundary::Slip,
        4 if at.normal[1] > 0.5 => {
            FlowBoundary::Velocity(from_fn(|axis| if axis == 0 { speed } else { 0.0 }))
        }
        _ => FlowBoundary::NoSlip,
    });
    let mut simulation = Implicit::new(equation).start(mesh, |_, _| [0.0; D])?;
    let energy = |simulation: &Simulation<D>| {
        let [interface, wetted] = surface_areas(simulation.mesh());
        let of_fluid = integral(simulation, &|position, phase, velocity| {
            let square: f64 = velocity.iter().map(|speed| speed * speed).sum();
            0.5 * densities[phase] * square
                + (densities[phase] - densities[0]) * gravity * position[0]
        });
        of_fluid + tension * (interface - angle.cos() * wetted)
    };
    let (first, in_play) =
        (energy(&simulation), tension * surface_areas(simulation.mesh())[0] * (1.0 + bond));
    let (mut least, mut gain) = (first, 0.0_f64);
    follow(&mut simulation, if D == 2 { 4.0 } else { 1.5 } * time, watch, &mut |simulation| {
        let now = energy(simulation);
        (least, gain) = (least.min(now), gain.max((now - least) / in_play));
    })?;
    let defect = simulation.largest_defect().map_or(0.0, |defect| defect.share);
    let removed = saved(&simulation, "energy_removed")[0] / in_play;
    *story += &format!(
        "; defect {defect:.1e}, energy lost {:.1e}, gained {gain:.1e}, removed {removed:.1e}",
        (first - least) / in_play
    );
    if walls != 4 && gain > ENERGY_GAIN {
        return Err("the energy has grown".into());
    }
    Ok(simulation)
}

fn heat<const D: usize>(
    random: &mut Random,
    size: f64,
    mesh: MovingMesh<D>,
    watch: &mut Watch,
    story: &mut String,
) -> Outcome<Simulation<D>> {
    let (capacities, conductivities) =
        ([4e6, 4e6 * random.scale(0.5, 2.0)], [0.6, 0.6 * random.scale(0.25, 4.0)]);
    let (latent, melting) = (3e8, 273.15);
    let degree = latent / capacities[0];
    let initial = [random.between(-0.5, 0.6), random.between(-0.3, 0.0)]
        .map(|stefan| melting + stefan * degree);
    let wall = (random.below(3) == 0).then(|| melting + degree * random.between(-0.6, 0.6));
    let (capillary, angle) = (size * random.scale(2e-4, 4e-3), random.between(60.0, 120.0));
    let stefan = |temperature: f64| (temperature - melting) / degree;
    *story += &format!(
        ", heat: Stefan numbers {:.2?} and {:.2?}, capillary length {:.1e}, {angle:.0} degrees",
        initial.map(stefan),
        wall.map(stefan),
        capillary / size
    );
    let equation = Heat::new(
        [0, 1].map(|phase| Conductor::new(conductivities[phase], capacities[phase])),
        latent,
        melting,
    )
    .with_capillary_length(move |_| capillary)
    .with_contact_angle(angle * PI / 180.0)
    .with_boundary(move |at| {
        wall.filter(|_| at.normal[0] < -0.5)
            .map_or(HeatBoundary::Insulated, HeatBoundary::Temperature)
    });
    let mut simulation =
        Implicit::new(equation).start(mesh, |_, phase| [initial[usize::from(phase)]])?;
    let content = |simulation: &Simulation<D>, sign: fn(f64) -> f64| {
        integral(simulation, &|_, phase, own| {
            sign(capacities[phase] * (own[0] - melting)) + sign(-latent * phase as f64)
        })
    };
    let (first, scale) = (content(&simulation, |heat| heat), content(&simulation, f64::abs));
    let hull = |range: [f64; 2], own: f64| [range[0].min(own), range[1].max(own)];
    let mut range = initial.into_iter().chain(wall).fold([melting; 2], hull);
    let (mut error, mut overshoot) = (0.0_f64, 0.0_f64);
    let end = size * size * capacities[0] / conductivities[0] * if D == 2 { 0.05 } else { 0.015 };
    follow(&mut simulation, end, watch, &mut |simulation| {
        range = simulation.sample(simulation.mesh().interface().points())[0]
            .remove(0)
            .values
            .into_iter()
            .fold(range, hull);
        let temperatures =
            simulation.nodal().into_iter().flat_map(|mut nodal| nodal.fields.remove(0).values);
        let [low, high] = temperatures.fold(range, hull);
        overshoot = overshoot.max((range[0] - low).max(high - range[1]) / (range[1] - range[0]));
        error = error.max((content(simulation, |heat| heat) - first).abs() / scale);
    })?;
    let (defect, restored) = (
        simulation.largest_defect().map_or(0.0, |defect| defect.share),
        saved(&simulation, "heat_restored")[0] / scale,
    );
    *story += &format!("; defect {defect:.1e}, restored {restored:.1e}, overshoot {overshoot:.1e}");
    if defect.abs() > HEAT_ERROR || (wall.is_none() && error > HEAT_ERROR) {
        return Err(format!("the heat has changed by {error:.1e}").into());
    } else if overshoot > OVERSHOOT {
        return Err("a temperature has left its range".into());
    }
    Ok(simulation)
}
