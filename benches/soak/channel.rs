//! One random planar channel with a step and pillars, into which two inlets feed two fluids.

use ipmm::Implicit;
use ipmm::fem::{FlowBoundary, NavierStokes, ViscousFluid};
use ipmm::mesh::{Background, MovingMesh, Shape};

use super::draw::Random;
use super::implicit::follow;
use super::watch::{Outcome, Watch, told};

/// The squares across the channel, whose width is the unit of length, and along it.
const SQUARES: [usize; 2] = [8, 32];
/// The columns of the side arm, and its rows below the channel.
const ARM: ([usize; 2], usize) = ([6, 11], 6);
const VOLUME_ERROR: f64 = 1e-8;

/// Runs a case and describes it, or says what went wrong. `coarseness` scales the interface's edges.
pub(crate) fn run(seed: u64, coarseness: f64) -> Result<String, String> {
    told(format!("2D channel seed {seed:3}"), |story| {
        attempt(&mut Random(seed.wrapping_mul(8) + (1 << 46)), coarseness, story)
    })
}

/// A grid less a step on the ceiling, and less pillars that are square or round.
fn background(random: &mut Random, size: f64, story: &mut String) -> Outcome<Background<2>> {
    let ([rows, columns], ([from, to], depth)) = (SQUARES, ARM);
    let (step, is_round) = ((12 + random.below(18), random.below(3)), random.below(2) == 0);
    let pillars: Vec<_> = (0..random.below(3))
        .map(|k| [15 + 7 * k + random.below(2), 3 + usize::from(step.1 == 0) * random.below(3)])
        .collect();
    *story += &format!(
        " (step {step:?}, {} pillars {pillars:?})",
        if is_round { "round" } else { "square" }
    );
    let (mut points, mut cells) = (Vec::new(), Vec::new());
    for (i, j) in (0..=depth + rows).flat_map(|j| (0..=columns).map(move |i| (i, j))) {
        points.push([i as f64, j as f64 - depth as f64]);
        let row = j.wrapping_sub(depth);
        let is_open = if j < depth {
            (from..to).contains(&i)
        } else {
            i < columns && row + if i >= step.0 { step.1 } else { 0 } < rows
        };
        let in_pillar =
            pillars.iter().any(|&[x, y]| (x - 1..=x).contains(&i) && (y - 1..=y).contains(&row));
        let [a, b, c, d] =
            [0, 1, columns + 2, columns + 1].map(|corner| (i + (columns + 1) * j + corner) as u32);
        cells.extend(
            (is_open && !in_pillar).then_some([[a, b, c], [a, c, d]]).into_iter().flatten(),
        );
    }
    for centre in pillars.iter().filter(|_| is_round).map(|centre| centre.map(|x| x as f64)) {
        round_off(&mut points, &mut cells, centre);
    }
    let mut used = cells.concat();
    used.sort_unstable();
    used.dedup();
    let corners: Vec<_> = cells
        .concat()
        .iter()
        .map(|corner| used.partition_point(|other| other < corner) as u32)
        .collect();
    let points: Vec<_> =
        used.iter().map(|&point| points[point as usize].map(|x| x * size / rows as f64)).collect();
    Ok(Background::walled_mesh(&points, &corners, |_| 0)?)
}

/// Turns the hole of four squares around a centre into a polygon with sixteen sides.
fn round_off(points: &mut Vec<[f64; 2]>, cells: &mut Vec<[u32; 3]>, centre: [f64; 2]) {
    let onto_circle = |[x, y]: [f64; 2]| {
        let distance = (x - centre[0]).hypot(y - centre[1]);
        [centre[0] + (x - centre[0]) / distance, centre[1] + (y - centre[1]) / distance]
    };
    let is_on_hole: Vec<_> = points
        .iter()
        .map(|point| (point[0] - centre[0]).abs().max((point[1] - centre[1]).abs()) == 1.0)
        .collect();
    let is_on_hole = |point: u32| is_on_hole.get(point as usize) == Some(&true);
    for cell in 0..cells.len() {
        let is_side = |&k: &usize| {
            let [a, b] = [k, (k + 1) % 3].map(|k| cells[cell][k]);
            is_on_hole(a) && is_on_hole(b)
        };
        let Some(k) = (0..3).find(is_side) else { continue };
        let ([a, b, c], middle) =
            ([0, 1, 2].map(|turn| cells[cell][(k + turn) % 3]), points.len() as u32);
        let ends = [a, b].map(|end| onto_circle(points[end as usize]));
        points.push(onto_circle([0, 1].map(|axis| ends[0][axis].midpoint(ends[1][axis]))));
        cells[cell] = [a, middle, c];
        cells.push([middle, b, c]);
    }
    (0..points.len())
        .filter(|&point| is_on_hole(point as u32))
        .for_each(|point| points[point] = onto_circle(points[point]));
}

fn attempt(random: &mut Random, coarseness: f64, story: &mut String) -> Outcome {
    let size = random.scale(1e-5, 1e-3);
    let (background, length) =
        (background(random, size, story)?, coarseness * size * random.between(0.07, 0.1));
    let mut settings = Implicit::<2>::settings();
    settings.edge_length = Some(length);
    let arm =
        Shape::cuboid([0.5 * size, -size], [1.6 * size, -random.between(0.1, 0.3) * size], length)?;
    let mesh = MovingMesh::new(&background, &arm, settings)?;

    let (tension, viscosities, capillary) =
        (0.01, [5e-3, 5e-3 * random.scale(0.1, 3.0)], random.scale(0.005, 0.05));
    let (angle, range, slip) = (
        random.between(10.0, 170.0),
        [0.0, 10.0][random.below(2)],
        [0.0, 0.5 * length][random.below(2)],
    );
    let rates = [1.0, random.between(0.3, 1.0)]
        .map(|share| share * capillary * tension / viscosities[0] * size);
    *story += &format!(
        ", Ca {capillary:.3}, viscosities {:.1}, {angle:.0} ± {range} degrees, slip {:.2}",
        viscosities[1] / viscosities[0],
        slip / size
    );
    let equation =
        NavierStokes::new(viscosities.map(|viscosity| ViscousFluid::new(1000.0, viscosity)))
            .with_surface_tension(tension)
            .with_contact_angles(move |_| [angle - range, angle + range].map(f64::to_radians))
            .with_boundary(move |at| match at.position.map(|x| x / size) {
                [x, _] if at.normal[0] < -0.5 && x < 0.01 => {
                    FlowBoundary::FlowRate { rate: rates[0], inlet: 0 }
                }
                [_, y] if at.normal[1] < -0.5 && y < -0.7 => {
                    FlowBoundary::FlowRate { rate: rates[1], inlet: 1 }
                }
                [x, _] if at.normal[0] > 0.5 && x > 3.99 => FlowBoundary::Outflow,
                _ if slip > 0.0 => FlowBoundary::SlipLength(slip),
                _ => FlowBoundary::NoSlip,
            });
    let mut watch = Watch::new(&mesh);
    let fed = |mesh: &MovingMesh<2>| {
        mesh.cells()
            .filter(|&cell| mesh.phase(cell) == 1)
            .map(|cell| mesh.cell_volume(cell))
            .sum::<f64>()
    };
    let (first, mut simulation) =
        (fed(&mesh), Implicit::new(equation).start(mesh, |_, _| [0.0; 2])?);
    let (mut error, mut has_left) = (0.0_f64, false);
    follow(
        &mut simulation,
        2.5 * size * size / (rates[0] + rates[1]),
        &mut watch,
        &mut |simulation| {
            let (mesh, time) = (simulation.mesh(), simulation.progress().time);
            has_left |= mesh.interface().points().iter().any(|point| point[0] > 3.8 * size);
            error = if has_left {
                error
            } else {
                error.max((fed(mesh) / (first + rates[1] * time) - 1.0).abs())
            };
        },
    )?;
    *story += &format!("; volume {error:.1e}{}", watch.describe(simulation.mesh()));
    if error > VOLUME_ERROR { Err("the volume is not what was fed".into()) } else { Ok(()) }
}
