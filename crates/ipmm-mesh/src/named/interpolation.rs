//! Finding points in the cells of a phase, and evaluating linear elements there.

use std::collections::BTreeMap;

use ipmm_geometry::{
    Bounds, BoxTree, Matrix, Simplex, Vector, foot_on_simplex, precompiled, signed_volume, solve,
};
use ipmm_shape::Phase;

use super::{CompactMesh, FieldError};

/// Points per parallel task; fewer do not pay for handing them out.
const TASK: usize = 256;

pub(super) struct PhaseIndex<const D: usize> {
    cells: Vec<u32>,
    tree: BoxTree<D>,
    /// Where the search for a point outside begins.
    least_size: f64,
}

/// The cell of a phase that is nearest to a point, and its nearest point.
#[derive(Clone, Copy)]
struct Nearest<const D: usize> {
    cell: usize,
    foot: Vector<D>,
}

impl<const D: usize> CompactMesh<D> {
    /// For each point, the cell of its phase that holds it, or else the nearest. With that come `D + 1`
    /// barycentric coordinates, of which some are negative outside. Any finite element can be evaluated from these.
    ///
    /// # Errors
    /// If the two lists differ in length, a coordinate is not finite, or no cell has a phase.
    pub fn locate(
        &self,
        points: &[[f64; D]],
        phases: &[Phase],
    ) -> Result<(Vec<u32>, Vec<f64>), FieldError> {
        let found = self.find(points, phases)?;
        let weights = found.iter().zip(points).flat_map(|(nearest, &point)| {
            let weights = barycentric(&self.corners(nearest.cell), Vector::from(point));
            (0..=D).map(move |k| weights[k])
        });
        Ok((found.iter().map(|nearest| nearest.cell as u32).collect(), weights.collect()))
    }

    /// A function that has a row of `values` at each [node](Self::nodes) and is linear in each cell, at some
    /// points. Beyond its phase it goes on with the mean slope around the nearest cell, so a function that
    /// is linear in a phase is exact everywhere.
    ///
    /// # Errors
    /// Those of [`locate`](Self::locate), and if the values are not finite or do not fit the nodes.
    pub fn evaluate(
        &self,
        values: &[f64],
        points: &[[f64; D]],
        phases: &[Phase],
    ) -> Result<Vec<f64>, FieldError> {
        let width = FieldError::width_of(values, self.nodes().len(), "nodes")?;
        let (found, mut results) = (self.find(points, phases)?, vec![0.0; width * points.len()]);
        for ((Nearest { cell, foot }, &point), row) in
            found.into_iter().zip(points).zip(results.chunks_exact_mut(width))
        {
            let mut add = |cell: usize, weights: Simplex<f64, D>, factor: f64| {
                for k in 0..=D {
                    let own = &values[self.cell_nodes()[cell * (D + 1) + k] as usize * width..];
                    row.iter_mut()
                        .zip(own)
                        .for_each(|(sum, value)| *sum += factor * weights[k] * value);
                }
            };
            add(cell, barycentric(&self.corners(cell), foot), 1.0);
            if foot != Vector::from(point) {
                let patch = self.patch(cell);
                let volume: f64 =
                    patch.iter().map(|&cell| signed_volume(&self.corners(cell))).sum();
                for &cell in patch.iter().filter(|_| volume > 0.0) {
                    let corners = self.corners(cell);
                    let [there, here] =
                        [Vector::from(point), foot].map(|place| subvolumes(&corners, place));
                    add(cell, Simplex::from_fn(|k| there[k] - here[k]), 1.0 / volume);
                }
            }
        }
        Ok(results)
    }

    /// A cell and those of its phase within two facets. The slope of a sliver alone is mostly error.
    fn patch(&self, cell: usize) -> Vec<usize> {
        let mut patch = vec![cell];
        for _ in 0..2 {
            let neighbours = patch
                .iter()
                .flat_map(|&own| &self.neighbours()[own * (D + 1)..][..D + 1])
                .flatten();
            let alike: Vec<_> = neighbours
                .map(|&other| other as usize)
                .filter(|&other| self.phases()[other] == self.phases()[cell])
                .collect();
            patch.extend(alike);
            patch.sort_unstable();
            patch.dedup();
        }
        patch
    }

    fn find(&self, points: &[[f64; D]], phases: &[Phase]) -> Result<Vec<Nearest<D>>, FieldError> {
        precompiled!(
            CompactMesh::find_all,
            fn(&CompactMesh<D>, &[[f64; D]], &[Phase]) -> Result<Vec<Nearest<D>>, FieldError>
        )(self, points, phases)
    }

    fn find_all(
        &self,
        points: &[[f64; D]],
        phases: &[Phase],
    ) -> Result<Vec<Nearest<D>>, FieldError> {
        if phases.len() != points.len() {
            return Err(FieldError::WrongCount {
                rows: points.len(),
                of: "points",
                found: phases.len(),
            });
        }
        FieldError::width_of(points.as_flattened(), points.len(), "points")?;
        let index = self.index.get_or_init(|| self.index_by_phase());
        if let Some(&phase) = phases.iter().find(|phase| !index.contains_key(phase)) {
            return Err(FieldError::NoSuchPhase { phase });
        }
        let mut found = Vec::new();
        ipmm_threads::fill(&mut found, points.len(), TASK, |k| {
            self.nearest(&index[&phases[k]], Vector::from(points[k]))
        });
        Ok(found)
    }

    fn index_by_phase(&self) -> BTreeMap<Phase, PhaseIndex<D>> {
        let mut lists = BTreeMap::<_, Vec<u32>>::new();
        self.phases()
            .iter()
            .zip(0..)
            .for_each(|(&phase, cell)| lists.entry(phase).or_default().push(cell));
        let bounds = |&cell: &u32| Bounds::around(self.corners(cell as usize).iter().copied());
        let index = |cells: Vec<u32>| PhaseIndex {
            tree: BoxTree::new(cells.iter().map(bounds)),
            least_size: cells.iter().map(|cell| bounds(cell).diagonal()).fold(f64::MAX, f64::min),
            cells,
        };
        lists.into_iter().map(|(phase, cells)| (phase, index(cells))).collect()
    }

    fn nearest(&self, index: &PhaseIndex<D>, point: Vector<D>) -> Nearest<D> {
        let within = |reach: f64| {
            index
                .tree
                .meeting(Bounds::around([point]).grown(reach))
                .map(|item| index.cells[item] as usize)
        };
        let holds = |&cell: &usize| {
            self.volumes()[cell] > 0.0
                && subvolumes(&self.corners(cell), point).iter().all(|&part| part >= 0.0)
        };
        if let Some(cell) = within(0.0).find(holds) {
            return Nearest { cell, foot: point };
        }
        let mut reach = 0.25 * index.least_size;
        loop {
            let feet = within(reach).flat_map(|cell| {
                let corners = self.corners(cell);
                (0..=D).map(move |k| (foot_on_simplex(point, &corners.facet(k)), cell))
            });
            match feet.min_by(|a, b| a.0.1.total_cmp(&b.0.1)) {
                Some(((foot, distance), cell)) if distance <= reach || reach.is_infinite() => {
                    return Nearest { cell, foot };
                }
                _ => reach *= 2.0,
            }
        }
    }
}

/// The signed volumes of a simplex with each corner in turn moved to a point.
fn subvolumes<const D: usize>(
    corners: &Simplex<Vector<D>, D>,
    point: Vector<D>,
) -> Simplex<f64, D> {
    Simplex::from_fn(|k| {
        signed_volume(&Simplex::<_, D>::from_fn(|i| if i == k { point } else { corners[i] }))
    })
}

/// Equal weights in a cell that is flat to rounding.
fn barycentric<const D: usize>(
    corners: &Simplex<Vector<D>, D>,
    point: Vector<D>,
) -> Simplex<f64, D> {
    let edges = Matrix::from_fn(|row, k| corners[k + 1][row] - corners[0][row]);
    let rest = solve(edges, point - corners[0]).unwrap_or(Vector::from([1.0 / (D + 1) as f64; D]));
    Simplex::from_fn(|k| if k == 0 { 1.0 - rest.iter().sum::<f64>() } else { rest[k - 1] })
}
