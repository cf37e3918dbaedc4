//! One linear system of a stage: a quadratic field, a multiplier that constrains it, and the forms that add up to
//! their equations.

use ipmm_geometry::{Matrix, Vector};

use crate::Error;
use crate::algebra::{Constraint, Method, Saddle, Schur, Solution, Sparse};
use crate::field::{Fields, Space};
use crate::forms::{CellSystem, CellView, Form};
use crate::space::{FacetGeometry, QuadraturePoint, Side, nodes, rule};
use crate::stage::{Stage, Workspace};

pub(crate) struct Block<'a, const D: usize, const W: usize> {
    /// The names of the two fields.
    pub(crate) unknown: &'static str,
    pub(crate) multiplier: &'static str,
    pub(crate) forms: &'a [&'a dyn Form<D, W>],
    /// By node.
    pub(crate) constraints: &'a [Option<Constraint<W>>],
    /// How the multiplier answers a residual, for the preconditioner in 3D.
    pub(crate) schur: &'a dyn Fn(&Saddle<W>) -> Schur,
}

impl<const D: usize, const W: usize> Block<'_, D, W> {
    /// The system without its constraints.
    pub(crate) fn assemble(
        &self,
        stage: &Stage<D>,
        workspace: &mut Workspace,
    ) -> Result<Saddle<W>, Error> {
        let (elements, space) = (stage.elements, stage.guess.get(self.multiplier).space);
        let (count, multipliers) = (elements.node_count(), space.size(elements));
        let [a, b] = workspace.patterns.get_or_insert_with(|| {
            [(count, Space::Quadratic), (multipliers, space)]
                .map(|(height, space)| elements.pattern(height, |cell| space.of_cell(cell)))
        });
        let mut saddle = Saddle {
            a: a.map(|_| Matrix::zeros()),
            b: b.map(|_| Vector::zeros()),
            c: Sparse::empty([multipliers; 2]),
            f: vec![[0.0; W]; count],
            g: vec![0.0; multipliers],
        };
        for cell in &elements.cells {
            let (view, mut system) = (CellView::new(stage, cell), CellSystem::new());
            self.forms.iter().try_for_each(|form| form.add_cell(&view, &mut system))?;
            system.integrate::<D>();
            for (i, &row) in cell.nodes[..nodes(D)].iter().enumerate() {
                saddle.f[row as usize] =
                    (Vector::from(saddle.f[row as usize]) + system.load[i]).into();
                (0..nodes(D)).for_each(|j| saddle.a.add(row, cell.nodes[j], system.blocks[i][j]));
                let multipliers = space.of_cell(cell).iter().zip(system.coupling[i]);
                multipliers.for_each(|(&multiplier, entry)| saddle.b.add(multiplier, row, entry));
            }
        }
        self.forms.iter().try_for_each(|form| form.add_facets(stage, &mut saddle))?;
        Ok(saddle)
    }

    /// The stage's guess with this block's solution in it, and by node the reaction of its constraint.
    pub(crate) fn solve(
        &self,
        stage: &Stage<D>,
        workspace: &mut Workspace,
    ) -> Result<(Fields<D>, Vec<Vector<W>>), Error> {
        let (elements, multiplier) = (stage.elements, stage.guess.get(self.multiplier));
        let mut saddle = self.assemble(stage, workspace)?;
        let replaced = saddle.constrain(self.constraints);
        let guessed = stage.guess.rows(self.unknown).iter().zip(self.constraints);
        let primal =
            guessed.map(|(&value, constraint)| constraint.map_or(value, |own| own.apply(value)));
        let guess = Solution { primal: primal.collect(), dual: multiplier.values.clone() };
        let method = if D == 2 {
            let hosts = if multiplier.space == Space::Interface {
                &elements.points
            } else {
                &elements.pressures
            };
            Method::Factorised { factors: &mut workspace.factors, hosts }
        } else {
            // The fill of a factorisation would grow faster than the mesh.
            Method::Multigrid {
                prolongation: elements.prolongation(),
                schur: (self.schur)(&saddle),
            }
        };
        let (solution, iterations) = saddle.solve(&guess, method)?;
        workspace.iterations += iterations;
        let (reactions, mut fields) = (replaced.reactions(&solution), stage.guess.clone());
        *fields.values_mut(self.unknown) = solution.primal.into_flattened();
        *fields.values_mut(self.multiplier) = solution.dual;
        Ok((fields, reactions))
    }
}

/// The barycentric coordinates in its cell of a point on a facet.
pub(crate) fn in_cell<const D: usize>(side: &Side<D>, point: &QuadraturePoint) -> [f64; 4] {
    let mut at = [0.0; 4];
    (0..D).for_each(|k| at[side.places[k]] = point.at[k]);
    at
}

/// Shares the nodes' reactions out among the facets of the wall that `hold` them.
///
/// A reaction is far more accurate than a flux from the solution's gradient, but at the edge of two boundaries it is
/// that of both. So each facet gets that `estimate` of its flux, and by its area a part of what those leave over.
pub(crate) fn share_reactions<const D: usize, const W: usize>(
    stage: &Stage<D>,
    mut reactions: Vec<Vector<W>>,
    holds: &dyn Fn(usize) -> bool,
    estimate: &dyn Fn(&Side<D>, &FacetGeometry<D>, &QuadraturePoint) -> Vector<W>,
) -> Vec<Vector<W>> {
    let Stage { elements, positions, .. } = *stage;
    let (mut totals, mut areas) =
        (vec![Vector::zeros(); elements.walls.len()], vec![0.0; reactions.len()]);
    let held = || elements.walls.iter().enumerate().filter(|wall| holds(wall.0));
    for (wall, (side, _)) in held() {
        let (facet, own) = (elements.facet(side, positions), &side.nodes[..nodes(D - 1)]);
        for q in rule(D - 1) {
            let flux = estimate(side, &facet, q) * (q.weight * facet.area * facet.turn(q.at));
            totals[wall] += flux;
            own.iter()
                .zip(q.basis)
                .for_each(|(&node, share)| reactions[node as usize] -= flux * share);
        }
        own.iter().for_each(|&node| areas[node as usize] += facet.measure());
    }
    for (wall, (side, _)) in held() {
        let area = elements.facet(side, positions).measure();
        for node in side.nodes[..nodes(D - 1)].iter().map(|&node| node as usize) {
            totals[wall] += reactions[node] * (area / areas[node]);
        }
    }
    totals
}
