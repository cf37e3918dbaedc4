//! The explicit solver's solution at points and on the wall, from a linear fit to the cells around each place.

use ipmm_fv::{Boundary, Face, State};
use ipmm_geometry::{Direction, NormalEquations, Vector, centroid, revolution};
use ipmm_mesh::{Cell, CellMesh, MovingMesh};

use super::Flow;
use super::books::Sums;
use crate::Field;

/// Keeps a slope finite where the cells lie in a line, as a share of their spread.
const RIDGE: f64 = 1e-10;

/// A point, and the cell that holds it.
type Place<const D: usize> = (Option<Cell>, [f64; D]);

fn middle<const D: usize>(mesh: &MovingMesh<D>, cell: Cell) -> Vector<D> {
    let vertices = mesh.triangulation().cell_vertices(cell).iter();
    vertices.map(|&vertex| Vector::from(mesh.triangulation().position(vertex))).sum::<Vector<D>>()
        / (D + 1) as f64
}

/// A cell, and then two layers of its phase around it.
fn stencil<const D: usize>(mesh: &MovingMesh<D>, cell: Cell) -> Vec<Cell> {
    let mut cells = vec![cell];
    for _ in 0..2 {
        for (own, corner) in
            (0..cells.len()).flat_map(|own| (0..=D).map(move |corner| (own, corner)))
        {
            let other = mesh.neighbour(cells[own].index(), corner).map(Cell::from_index);
            cells.extend(
                other.filter(|other| {
                    mesh.phase(*other) == mesh.phase(cell) && !cells.contains(other)
                }),
            );
        }
    }
    cells
}

/// `width` values and their gradients for each place. `fetch` gives the rows of some cells, which ascend.
///
/// The gradient is that of least squares. For the value it is limited, so that a shock next to the place adds no overshoot.
fn fit<const D: usize>(
    mesh: &MovingMesh<D>,
    places: &[Place<D>],
    width: usize,
    fetch: &dyn Fn(&[usize]) -> Vec<f64>,
) -> [Vec<f64>; 2] {
    let stencils: Vec<_> =
        places.iter().map(|place| place.0.map_or(Vec::new(), |cell| stencil(mesh, cell))).collect();
    let mut slots: Vec<_> = stencils.iter().flatten().map(|cell| cell.index()).collect();
    slots.sort_unstable();
    slots.dedup();
    let (rows, mut values, mut gradients) = (fetch(&slots), Vec::new(), Vec::new());
    for (cells, &(_, position)) in stencils.iter().zip(places) {
        let Some(centre) = cells.first().map(|&cell| middle(mesh, cell)) else {
            values.extend(vec![f64::NAN; width]);
            gradients.extend(vec![f64::NAN; width * D]);
            continue;
        };
        let (offsets, mut spread): (Vec<_>, _) = (
            cells.iter().map(|&cell| middle(mesh, cell) - centre).collect(),
            NormalEquations::default(),
        );
        offsets.iter().for_each(|&offset| spread.add(offset.into(), 1.0));
        for k in 0..width {
            let of =
                |cell: &Cell| rows[slots.partition_point(|&slot| slot < cell.index()) * width + k];
            let rises: Vec<_> = cells.iter().map(|cell| of(cell) - of(&cells[0])).collect();
            let moment: Vector<D> =
                offsets.iter().zip(&rises).map(|(offset, &rise)| offset * rise).sum();
            let slope = Vector::from(
                spread.solve(RIDGE * spread.trace() + f64::MIN_POSITIVE, moment.into()),
            );
            let range = |of: &mut dyn Iterator<Item = f64>| {
                of.fold([0.0_f64; 2], |[low, high], x| [low.min(x), high.max(x)])
            };
            let (room, need) = (
                range(&mut rises.iter().copied()),
                range(&mut offsets.iter().map(|offset| slope.dot(offset))),
            );
            let share = (0..2)
                .filter(|&end| need[end] != 0.0)
                .map(|end| room[end] / need[end])
                .fold(1.0, f64::min);
            values.push(of(&cells[0]) + share * slope.dot(&(Vector::from(position) - centre)));
            gradients.extend(slope.as_slice());
        }
    }
    [values, gradients]
}

/// Parts rows, in which each component has `per_component` numbers, into named fields.
pub(super) fn split(
    names: &[(&str, usize)],
    rows: &[f64],
    row_width: usize,
    per_component: usize,
) -> Vec<Field> {
    let mut end = 0;
    let field = |&(name, width): &(&str, usize)| {
        let columns = end..(row_width * per_component).min(end + width * per_component);
        end = columns.end;
        let values =
            rows.chunks_exact(row_width * per_component).flat_map(|row| &row[columns.clone()]);
        Field::new(name, columns.len(), values.copied().collect())
    };
    names.iter().map(field).collect()
}

/// The place in a row of the components of a name.
fn place_of(names: &[(&str, usize)], name: &str, width: usize) -> Option<usize> {
    let before = names.iter().position(|&own| own == (name, width))?;
    Some(names[..before].iter().map(|own| own.1).sum())
}

impl<S: State, const D: usize> Flow<S, D> {
    /// The primitive variables of the cells in some ascending slots, from whichever ranks have them.
    fn fetch(&self, mesh: &MovingMesh<D>, slots: &[usize]) -> Vec<f64> {
        let mut rows = vec![f64::NAN; slots.len() * S::WIDTH];
        let mut enter = |k: usize, row: &[f64]| {
            let phase = mesh.phase(Cell::from_index(slots[k]));
            self.solver
                .problem()
                .equation()
                .to_primitive(S::read(row, 0), phase)
                .write(&mut rows, k);
        };
        if let Some(ranks) = self.sharers() {
            let mut own = Vec::new();
            self.visit_own(mesh, &mut |cell, row| {
                own.extend(
                    slots
                        .binary_search(&cell.index())
                        .into_iter()
                        .flat_map(|k| [k as f64].into_iter().chain(row.iter().copied())),
                );
            });
            ranks
                .all_gather(&own)
                .concat()
                .chunks_exact(1 + S::WIDTH)
                .for_each(|row| enter(row[0] as usize, &row[1..]));
        } else if mesh.cell_data_width() == S::WIDTH {
            (0..slots.len()).for_each(|k| enter(k, mesh.cell_values(Cell::from_index(slots[k]))));
        }
        rows
    }

    pub(super) fn samples(&self, mesh: &MovingMesh<D>, points: &[[f64; D]]) -> [Vec<Field>; 2] {
        let places: Vec<_> =
            mesh.cells_at(points).into_iter().zip(points.iter().copied()).collect();
        let ([values, gradients], names) = (
            fit(mesh, &places, S::WIDTH, &|slots| self.fetch(mesh, slots)),
            self.solver.problem().equation().fields(),
        );
        [split(&names, &values, S::WIDTH, 1), split(&names, &gradients, S::WIDTH, D)]
    }

    /// A fluid's force, pressure and flow rate. For any other law the flow rate is the flux of its variables.
    pub(super) fn loads(
        &self,
        mesh: &MovingMesh<D>,
        time: f64,
        is_part: &dyn Fn(i32, [f64; D]) -> bool,
    ) -> Vec<Field> {
        let (problem, faces) = (self.solver.problem(), wall_faces(mesh, time, is_part));
        let places: Vec<_> =
            faces.iter().map(|(cell, face, _)| (Some(*cell), face.position)).collect();
        let ([values, _], equation) =
            (fit(mesh, &places, S::WIDTH, &|slots| self.fetch(mesh, slots)), problem.equation());
        let fluid = place_of(&equation.totals(), "momentum", D).zip(place_of(
            &equation.fields(),
            "velocity",
            D,
        ));
        let (mut fluxes, mut force, [mut push, mut inflow, mut total_area]) =
            (vec![0.0; S::WIDTH], Vector::<D>::zeros(), [0.0; 3]);
        for (k, (cell, face, area)) in faces.iter().enumerate() {
            let (primitive, phase, normal) =
                (S::read(&values, k), mesh.phase(*cell), Vector::from(face.normal));
            let (inside, condition) =
                (equation.to_conserved(primitive, phase), problem.boundary(face));
            let flux = match condition {
                Boundary::Wall => equation.wall_flux(inside, phase, face),
                Boundary::Inflow(outside) | Boundary::FarField(outside) => {
                    equation.numerical_flux(inside, outside, phase, face)
                }
                _ => equation.flux(inside, phase, face),
            };
            (0..S::WIDTH).for_each(|i| fluxes[i] -= area * flux.component(i));
            let Some((momentum, velocity)) = fluid else { continue };
            let along_normal = |state: S, first: usize| {
                (0..D).map(|i| state.component(first + i) * normal[i]).sum::<f64>()
            };
            let speed = if matches!(condition, Boundary::Wall) {
                0.0
            } else {
                flux.component(0) / inside.component(0)
            };
            let pressure = along_normal(flux, momentum)
                - flux.component(0) * along_normal(primitive, velocity);
            (push, inflow, total_area) =
                (push + area * pressure, inflow - area * speed, total_area + area);
            force += normal * (area * pressure);
        }
        if mesh.settings().axisymmetric {
            force[1] = 0.0;
        }
        let fields = match fluid {
            Some(_) => vec![
                ("force", force.as_slice().to_vec()),
                ("pressure", vec![push / total_area]),
                ("flow_rate", vec![inflow]),
            ],
            None => vec![("flow_rate", fluxes)],
        };
        fields.into_iter().map(|(name, values)| Field::new(name, values.len(), values)).collect()
    }

    pub(super) fn kinetic(&self, mesh: &MovingMesh<D>) -> Option<f64> {
        let (names, mut sums) = (self.solver.problem().equation().totals(), Sums::default());
        let (mass, momentum) = place_of(&names, "mass", 1).zip(place_of(&names, "momentum", D))?;
        self.visit_own(mesh, &mut |cell, row| {
            let square: f64 = row[momentum..][..D].iter().map(|own| own * own).sum();
            if square != 0.0 {
                sums.add(0, 0.5 * mesh.cell_volume(cell) * square / row[mass]);
            }
        });
        Some(sums.values(self.sharers()).first().copied().unwrap_or(0.0))
    }
}

/// The cell, the middle and the area of each facet of a part of the wall. The axis has none.
fn wall_faces<const D: usize>(
    mesh: &MovingMesh<D>,
    time: f64,
    is_part: &dyn Fn(i32, [f64; D]) -> bool,
) -> Vec<(Cell, Face<D>, f64)> {
    let mut faces = Vec::new();
    for (facet, normal) in mesh.wall_facets() {
        let corners = mesh
            .triangulation()
            .facet_vertices(facet)
            .map(|vertex| Vector::from(mesh.triangulation().position(vertex)));
        let mut face =
            Face::new(centroid(&corners).into(), Vector::from(normal).direction().into());
        (face.time, face.tag) = (time, mesh.wall_tag(facet));
        let area = Vector::from(normal).norm() * revolution(mesh.settings().axisymmetric, &corners);
        faces.extend(
            (area > 0.0 && is_part(face.tag, face.normal)).then_some((facet.cell, face, area)),
        );
    }
    faces
}
