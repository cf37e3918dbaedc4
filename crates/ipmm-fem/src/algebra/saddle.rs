//! The system `A u + Bᵀ p = f`, `B u - C p = g`, and its two preconditioners.

use ipmm_geometry::{Matrix, Vector};

use super::factors::{Factors, REGULARISATION, Upper};
use super::gmres::Gmres;
use super::multigrid::Multigrid;
use super::sparse::Sparse;
use crate::Error;

/// The residual as a share of `u`, both scaled by the diagonal. A hundred times more moves the
/// rising bubble by 4e-7.
const TOLERANCE: f64 = 1e-7;
/// The share of `p` that rounding leaves in the residual, as in a drop at rest.
const ROUNDING: f64 = 1e-13;

pub(crate) struct Saddle<const W: usize> {
    pub(crate) a: Sparse<Matrix<W>>,
    pub(crate) b: Sparse<Vector<W>>,
    pub(crate) c: Sparse<f64>,
    pub(crate) f: Vec<[f64; W]>,
    pub(crate) g: Vec<f64>,
}

#[derive(Clone)]
pub(crate) struct Solution<const W: usize> {
    pub(crate) primal: Vec<[f64; W]>,
    pub(crate) dual: Vec<f64>,
}

/// A block of `u` is `value` plus something in the range of the orthogonal projection `free`.
#[derive(Clone, Copy)]
pub(crate) struct Constraint<const W: usize> {
    pub(crate) free: Matrix<W>,
    pub(crate) value: Vector<W>,
}

/// The inverse of `B A⁻¹ Bᵀ + C` is about `diagonal` plus the inverse of `matrix`.
pub(crate) struct Schur {
    pub(crate) diagonal: Vec<f64>,
    pub(crate) matrix: Sparse<f64>,
}

pub(crate) enum Method<'a> {
    /// The factors are made unless those of a similar system are there. Each row of `p` belongs to a block of `u`.
    Factorised { factors: &'a mut Option<Factors>, hosts: &'a [u32] },
    /// With the prolongation to `u` from its first coarse level.
    Multigrid { prolongation: Sparse<f64>, schur: Schur },
}

impl<const W: usize> Constraint<W> {
    pub(crate) fn fixed(value: [f64; W]) -> Self {
        Self { free: Matrix::zeros(), value: Vector::from(value) }
    }

    /// The nearest block that it allows.
    pub(crate) fn apply(&self, block: [f64; W]) -> [f64; W] {
        (self.free * Vector::from(block) + self.value).into()
    }
}

/// The equations that constraints have replaced. What a solution leaves of them is the force that holds it there.
pub(crate) struct Replaced<const W: usize> {
    a: Vec<(usize, usize, Matrix<W>)>,
    b: Vec<(usize, usize, Vector<W>)>,
    f: Vec<(usize, [f64; W])>,
}

impl<const W: usize> Replaced<W> {
    /// By block of `u`; zero where there is no constraint.
    pub(crate) fn reactions(&self, solution: &Solution<W>) -> Vec<Vector<W>> {
        let mut sums = vec![Vector::zeros(); solution.primal.len()];
        self.f.iter().for_each(|&(i, load)| sums[i] -= Vector::from(load));
        self.a
            .iter()
            .for_each(|&(i, j, block)| sums[i] += block * Vector::from(solution.primal[j]));
        self.b.iter().for_each(|&(i, k, entry)| sums[i] += entry * solution.dual[k]);
        sums
    }
}

impl<const W: usize> Saddle<W> {
    /// Leaves the constrained parts of `u` to rows of their own, which are as large as those were.
    pub(crate) fn constrain(&mut self, constraints: &[Option<Constraint<W>>]) -> Replaced<W> {
        let mut replaced = Replaced { a: Vec::new(), b: Vec::new(), f: Vec::new() };
        for (i, own) in constraints.iter().enumerate() {
            let (size, mut load) =
                (self.a.get(i, i).trace().abs() / W as f64, Vector::from(self.f[i]));
            if own.is_some() {
                replaced.a.extend(self.a.row(i).map(|(j, &block)| (i, j, block)));
                replaced.f.push((i, self.f[i]));
            }
            for (j, block) in self.a.row_mut(i) {
                if let Some(other) = &constraints[j] {
                    load -= *block * other.value;
                    *block *= other.free;
                }
                if let Some(own) = own {
                    *block = own.free * *block;
                }
            }
            if let Some(own) = own {
                self.a.add(i as u32, i as u32, (Matrix::identity() - own.free) * size);
                load = own.free * load + own.value * size;
            }
            self.f[i] = load.into();
        }
        for (i, load) in self.g.iter_mut().enumerate() {
            for (j, entry) in self.b.row_mut(i) {
                if let Some(other) = &constraints[j] {
                    replaced.b.push((j, i, *entry));
                    *load -= entry.dot(&other.value);
                    *entry = other.free * *entry;
                }
            }
        }
        replaced
    }

    fn primal_diagonal(&self) -> Vec<[f64; W]> {
        let of = |block: Matrix<W>| std::array::from_fn(|k| block[(k, k)].abs());
        (0..self.a.height()).map(|i| of(self.a.get(i, i))).collect()
    }

    /// The diagonal of `B diag(A)⁻¹ Bᵀ`, or one in a row that the constraints have emptied.
    pub(crate) fn dual_diagonal(&self) -> Vec<f64> {
        let primal = self.primal_diagonal();
        let term =
            |(j, b): (usize, &Vector<W>)| (0..W).map(|k| b[k] * b[k] / primal[j][k]).sum::<f64>();
        let sums = (0..self.b.height()).map(|i| self.b.row(i).map(term).sum());
        sums.map(|sum: f64| if sum > 0.0 { sum } else { 1.0 }).collect()
    }

    fn times(&self, x: &[f64]) -> Vec<f64> {
        let (u, p) = self.split(x);
        let mut top = self.a.times(u);
        self.b.add_transposed(1.0, p, &mut top);
        let mut product = top.into_flattened();
        product.extend(self.b.dots(u).into_iter().zip(self.c.times(p)).map(|(b, c)| b - c));
        product
    }

    fn split<'a>(&self, x: &'a [f64]) -> (&'a [[f64; W]], &'a [f64]) {
        let (u, p) = x.split_at(W * self.a.height());
        (u.as_chunks().0, p)
    }

    /// Also returns the number of iterations.
    pub(crate) fn solve(
        &self,
        guess: &Solution<W>,
        method: Method,
    ) -> Result<(Solution<W>, usize), Error> {
        let (primal, dual) = (self.primal_diagonal().into_flattened(), self.dual_diagonal());
        let with_c = dual.iter().enumerate().map(|(i, sum)| sum + self.c.get(i, i).abs());
        let weights: Vec<_> =
            primal.iter().copied().chain(with_c).map(|size| size.sqrt().recip()).collect();
        let tolerance = |x: &[f64]| {
            let norm = |rows: std::ops::Range<usize>| {
                rows.map(|i| (x[i] / weights[i]).powi(2)).sum::<f64>().sqrt()
            };
            TOLERANCE * norm(0..primal.len()) + ROUNDING * norm(primal.len()..x.len())
        };
        let mut x = [guess.primal.as_flattened(), &guess.dual].concat();
        let mut iterate = |preconditioner: &dyn Fn(&[f64]) -> Vec<f64>| {
            Gmres {
                matrix: &|x| self.times(x),
                preconditioner,
                weights: &weights,
                tolerance: &tolerance,
            }
            .solve(&[self.f.as_flattened(), &self.g].concat(), &mut x)
        };
        let iterations = match method {
            Method::Factorised { factors, hosts } => {
                let factors = match factors {
                    Some(factors) => factors,
                    None => factors.insert(self.factorise(&dual, hosts)?),
                };
                iterate(&|residual| {
                    let mut x = residual.to_vec();
                    factors.solve(&mut x);
                    x
                })?
            }
            Method::Multigrid { prolongation, schur } => {
                let on_primal = Multigrid::new(&self.a, Some(prolongation))?;
                let matrix = schur.matrix.map(|&entry| Matrix::<1>::from_element(entry));
                let on_dual = Multigrid::new(&matrix, None)?;
                // The inverse of the block upper triangle.
                iterate(&|residual| {
                    let (top, bottom) = self.split(residual);
                    let solved = on_dual.cycle(&matrix, bottom.as_chunks().0);
                    let dual = |i: usize| -solved[i][0] - schur.diagonal[i] * bottom[i];
                    let (p, mut top) = (Vec::from_iter((0..bottom.len()).map(dual)), top.to_vec());
                    self.b.add_transposed(-1.0, &p, &mut top);
                    [on_primal.cycle(&self.a, &top).as_flattened(), &p].concat()
                })?
            }
        };
        let (u, p) = self.split(&x);
        Ok((Solution { primal: u.to_vec(), dual: p.to_vec() }, iterations))
    }

    fn factorise(&self, dual_diagonal: &[f64], hosts: &[u32]) -> Result<Factors, Error> {
        let (mut upper, first) = (Upper::of_symmetric_part(&self.a), W * self.a.height());
        for (i, size) in dual_diagonal.iter().enumerate() {
            let b = self.b.row(i).flat_map(|(j, b)| (0..W).map(move |k| (W * j + k, b[k])));
            let c = self.c.row(i).map(|(j, c)| (first + j, -c));
            upper.push(b.chain(c), -self.c.get(i, i) - REGULARISATION * size);
        }
        Factors::new(&upper, &self.a, hosts)
    }
}

#[test]
fn a_chain_of_springs_has_the_known_shape_and_reactions() {
    // Four unit springs. The ends are held at 0 and 8, and a multiplier holds the middle at 1.
    let springs =
        (0..4).flat_map(|k| [(k, k, 1.0), (k + 1, k + 1, 1.0), (k, k + 1, -1.0), (k + 1, k, -1.0)]);
    let mut saddle = Saddle::<1> {
        a: Sparse::from_entries([5; 2], &springs.collect::<Vec<_>>())
            .map(|&a| Matrix::from_element(a)),
        b: Sparse::from_entries([1, 5], &[(0, 2, Vector::from([1.0]))]),
        c: Sparse::empty([1; 2]),
        f: vec![[0.0]; 5],
        g: vec![1.0],
    };
    let ends = [0.0, 8.0].map(|value| Some(Constraint::fixed([value])));
    let replaced = saddle.constrain(&[ends[0], None, None, None, ends[1]]);
    let guess = Solution { primal: vec![[0.0]; 5], dual: vec![0.0] };
    let (solution, _) =
        saddle.solve(&guess, Method::Factorised { factors: &mut None, hosts: &[2] }).unwrap();
    let reactions = replaced.reactions(&solution);
    let found = [
        solution.primal[1][0],
        solution.primal[3][0],
        solution.dual[0],
        reactions[0][0],
        reactions[4][0],
    ];
    found
        .iter()
        .zip([0.5, 4.5, 3.0, -0.5, 3.5])
        .for_each(|(found, exact)| assert!((found - exact).abs() < 1e-6));
}
