//! From the mesh at the end of a step to the one that has followed its interface.
//!
//! A quadratic field is projected in L², weighted by its density, on the cells that have changed. A projection keeps the
//! integral and cannot add energy, where the values at the new nodes can. Its right side is integrated by the new cells'
//! quadrature, so both hold only up to the error of that; the equations make up the rest.

mod bernstein;
mod locate;
#[cfg(test)]
mod tests;

use ipmm_geometry::{Phase, Vector};

pub(crate) use self::bernstein::Bernstein;
use self::locate::{Locator, Place};
use crate::algebra::Constraint;
use crate::field::{Field, Fields, Space};
use crate::space::{Cell, CellMatrix, Elements, MAX_NODES, basis, nodes, rule};

/// The projection adds a small correction to the interpolant, and this share of its residual may be left.
const TOLERANCE: f64 = 1e-3;
/// Several times what that takes, as a mass matrix is well conditioned on any mesh.
const MAX_ITERATIONS: usize = 60;

pub(crate) struct Remap<'a, const D: usize> {
    old: &'a Elements<D>,
    pub(crate) new: &'a Elements<D>,
    locator: Locator<'a, D>,
    /// For each new cell, the old one in its slot, and whether that is the same cell in the same place.
    origins: Vec<(Option<usize>, bool)>,
}

impl<'a, const D: usize> Remap<'a, D> {
    /// The old vertices are at `positions`. Fluids keep their phases, and a melt does not.
    pub(crate) fn new(
        old: &'a Elements<D>,
        positions: &[Vector<D>],
        new: &'a Elements<D>,
        keeps_phases: bool,
    ) -> Self {
        let origin = |cell: &Cell<D>| {
            let origin = old.cell_in(cell.slot);
            let is_same = origin.map(|origin| &old.cells[origin]).is_some_and(|own| {
                own.phase == cell.phase
                    && (0..=D).all(|k| {
                        positions[own.nodes[k] as usize] == new.positions[cell.nodes[k] as usize]
                    })
            });
            (origin, is_same)
        };
        Self {
            old,
            new,
            locator: Locator::new(old, positions, keeps_phases),
            origins: new.cells.iter().map(origin).collect(),
        }
    }

    /// Pairs of an old and a new region of one phase that overlap next to the new interface.
    pub(crate) fn overlapping_regions(&self) -> Vec<[usize; 2]> {
        let (new, mut pairs) = (self.new, Vec::new());
        for cell in new.interface.iter().flat_map(|facet| [facet.inner.cell, facet.outer_cell]) {
            let (own, near) = (&new.cells[cell], self.origins[cell].0);
            let origin =
                self.locator.find(new.geometry(own, &new.positions).centre(), own.phase, near).cell;
            pairs.extend(
                (self.old.cells[origin].phase == own.phase)
                    .then(|| [self.old.region(origin), new.region(cell)]),
            );
        }
        pairs
    }

    /// All fields by their values at the new nodes. One on the interface starts from zero.
    pub(crate) fn interpolate(&self, fields: &Fields<D>) -> Fields<D> {
        let carried = |field: &Field<D>| match field.space {
            Space::Global => field.clone(),
            Space::Interface => {
                field.with_values(vec![0.0; field.width * field.space.size(self.new)])
            }
            Space::Quadratic | Space::BrokenLinear => self.interpolant(field),
        };
        Fields(fields.0.iter().map(carried).collect())
    }

    fn interpolant(&self, field: &Field<D>) -> Field<D> {
        let (new, &Field { space, width, .. }) = (self.new, field);
        let (mut values, mut is_known) =
            (vec![0.0; width * space.size(new)], vec![false; space.size(new)]);
        for (cell, origin) in new.cells.iter().zip(&self.origins) {
            let (Some(origin), true) = *origin else { continue };
            for (&to, &from) in
                space.of_cell(cell).iter().zip(space.of_cell(&self.old.cells[origin]))
            {
                values[to as usize * width..][..width]
                    .copy_from_slice(&field.values[from as usize * width..][..width]);
                is_known[to as usize] = true;
            }
        }
        for (cell, &(mut near, _)) in new.cells.iter().zip(&self.origins) {
            for (&to, &node) in space.of_cell(cell).iter().zip(&cell.nodes) {
                if !std::mem::replace(&mut is_known[to as usize], true) {
                    let place = self.locator.find(
                        new.at_node(&new.positions, node as usize),
                        cell.phase,
                        near,
                    );
                    let old = &self.old.cells[place.cell];
                    (0..width).for_each(|k| {
                        values[to as usize * width + k] = field.interpolate(old, place.at, k)
                    });
                    near = Some(place.cell);
                }
            }
        }
        field.with_values(values)
    }

    /// Turns the interpolant `values` of an `old` quadratic field into its projection, within the constraints.
    pub(crate) fn project<const W: usize>(
        &self,
        old: &[[f64; W]],
        values: &mut [[f64; W]],
        density: &(dyn Fn(Phase) -> f64 + Sync),
        constraints: &[Option<Constraint<W>>],
    ) {
        const CELLS_PER_TASK: usize = 256;
        let (new, mut is_free) = (self.new, vec![false; values.len()]);
        let changed: Vec<_> = (0..new.cells.len()).filter(|&cell| !self.origins[cell].1).collect();
        for node in changed
            .iter()
            .flat_map(|&cell| &new.cells[cell].nodes[..nodes(D)])
            .map(|&node| node as usize)
        {
            values[node] = constraints[node].map_or(values[node], |own| own.apply(values[node]));
            is_free[node] = true;
        }
        let (mut misses, mut residual) = (Vec::new(), vec![Vector::zeros(); values.len()]);
        ipmm_threads::fill(&mut misses, changed.len(), CELLS_PER_TASK, |k| {
            self.miss(changed[k], old, values)
        });
        for (cell, miss) in changed.iter().map(|&cell| &new.cells[cell]).zip(misses) {
            (0..nodes(D))
                .for_each(|i| residual[cell.nodes[i] as usize] += miss[i] * density(cell.phase));
        }
        let touched = new
            .cells
            .iter()
            .filter(|cell| cell.nodes[..nodes(D)].iter().any(|&node| is_free[node as usize]));
        let masses = touched.map(|cell| {
            let masses = new.geometry(cell, &new.positions).mass_matrix();
            (cell, masses.map(|row| row.map(|mass| mass * density(cell.phase))))
        });
        let free = |node: usize, vector: Vector<W>| match (is_free[node], &constraints[node]) {
            (false, _) => Vector::zeros(),
            (true, Some(constraint)) => constraint.free * vector,
            (true, None) => vector,
        };
        for (value, correction) in
            values.iter_mut().zip(solve_masses(&masses.collect::<Vec<_>>(), residual, &free))
        {
            *value = (Vector::from(*value) + correction).into();
        }
    }

    /// The integrals over a new cell of its basis functions times what the new values lack of the old field.
    fn miss<const W: usize>(
        &self,
        index: usize,
        old: &[[f64; W]],
        new: &[[f64; W]],
    ) -> [Vector<W>; MAX_NODES] {
        let (cell, mut near) = (&self.new.cells[index], self.origins[index].0);
        let (geometry, own) = (self.new.geometry(cell, &self.new.positions), cell.gather(new));
        let mut sums = [Vector::zeros(); MAX_NODES];
        for q in rule(D) {
            let Place { cell, at } = self.locator.find(geometry.position(q.at), cell.phase, near);
            let terms = self.old.cells[cell].nodes[..nodes(D)].iter().zip(basis(D, at));
            let miss = terms.fold(-q.value(D, &own), |sum, (&node, share)| {
                sum + Vector::from(old[node as usize]) * share
            });
            let weighted = miss * (q.weight * geometry.volume * geometry.turn(q.at));
            (0..nodes(D)).for_each(|i| sums[i] += weighted * q.basis[i]);
            near = Some(cell);
        }
        sums
    }
}

/// Conjugate gradients on the cells' mass matrices, scaled by their diagonal. `free` projects a node's vector on the
/// directions in which it may change.
fn solve_masses<const D: usize, const W: usize>(
    masses: &[(&Cell<D>, CellMatrix<f64>)],
    mut residual: Vec<Vector<W>>,
    free: &dyn Fn(usize, Vector<W>) -> Vector<W>,
) -> Vec<Vector<W>> {
    let zeros = vec![Vector::<W>::zeros(); residual.len()];
    let mut diagonal = vec![f64::MIN_POSITIVE; residual.len()];
    for (cell, mass) in masses {
        (0..nodes(D)).for_each(|i| diagonal[cell.nodes[i] as usize] += mass[i][i]);
    }
    let dot =
        |a: &[Vector<W>], b: &[Vector<W>]| a.iter().zip(b).map(|(a, b)| a.dot(b)).sum::<f64>();
    let (mut solution, mut direction, mut sizes) = (zeros.clone(), zeros.clone(), None::<[f64; 2]>);
    for _ in 0..MAX_ITERATIONS {
        let scaled: Vec<_> =
            (0..residual.len()).map(|node| free(node, residual[node]) / diagonal[node]).collect();
        let size = dot(&scaled, &residual);
        let [first, last] = sizes.unwrap_or([size; 2]);
        if !size.is_normal() || size <= TOLERANCE * TOLERANCE * first {
            break;
        }
        direction
            .iter_mut()
            .zip(scaled)
            .for_each(|(own, scaled)| *own = scaled + *own * (size / last));
        let mut image = zeros.clone();
        for (cell, mass) in masses {
            let own = cell.nodes.map(|node| direction[node as usize]);
            for i in 0..nodes(D) {
                image[cell.nodes[i] as usize] +=
                    (0..nodes(D)).fold(Vector::zeros(), |sum, j| sum + own[j] * mass[i][j]);
            }
        }
        let step = size / dot(&direction, &image);
        for node in 0..residual.len() {
            solution[node] += direction[node] * step;
            residual[node] -= image[node] * step;
        }
        sizes = Some([first, size]);
    }
    solution
}
