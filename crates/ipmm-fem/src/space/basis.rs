//! The quadratic Lagrange basis on a segment, a triangle and a tetrahedron, and quadrature of degree five.

use std::sync::LazyLock;

use ipmm_geometry::Vector;

pub(crate) const MAX_NODES: usize = 10;
/// Of the rule on a tetrahedron.
pub(crate) const MAX_POINTS: usize = 14;
/// After the corners the nodes are the middles of these edges, as far as the simplex has them.
pub(super) const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]];

/// Beyond the simplex's corners they are zero.
pub(crate) type Barycentric = [f64; 4];

pub(crate) const fn nodes(dimension: usize) -> usize {
    (dimension + 1) * (dimension + 2) / 2
}

pub(crate) const fn edges(dimension: usize) -> &'static [[usize; 2]] {
    EDGES.split_at(dimension * (dimension + 1) / 2).0
}

#[inline]
pub(crate) fn basis(dimension: usize, at: Barycentric) -> [f64; MAX_NODES] {
    let mut values = [0.0; MAX_NODES];
    (0..=dimension).for_each(|k| values[k] = at[k] * (2.0 * at[k] - 1.0));
    for (k, &[a, b]) in edges(dimension).iter().enumerate() {
        values[dimension + 1 + k] = 4.0 * at[a] * at[b];
    }
    values
}

pub(crate) struct QuadraturePoint {
    pub(crate) at: Barycentric,
    /// They are positive, and add up to one.
    pub(crate) weight: f64,
    pub(crate) basis: [f64; MAX_NODES],
}

impl QuadraturePoint {
    /// The function with these values at the nodes.
    #[inline(always)]
    pub(crate) fn value<const W: usize>(
        &self,
        dimension: usize,
        at_nodes: &[Vector<W>],
    ) -> Vector<W> {
        (0..nodes(dimension)).fold(Vector::zeros(), |sum, j| sum + at_nodes[j] * self.basis[j])
    }

    /// The derivative of each basis function along a direction in which the barycentric coordinates have these rates.
    #[inline(always)]
    pub(crate) fn derivatives(&self, dimension: usize, rates: Barycentric) -> [f64; MAX_NODES] {
        let mut values = [0.0; MAX_NODES];
        (0..=dimension).for_each(|k| values[k] = rates[k] * (4.0 * self.at[k] - 1.0));
        for (k, &[a, b]) in edges(dimension).iter().enumerate() {
            values[dimension + 1 + k] = 4.0 * (rates[a] * self.at[b] + rates[b] * self.at[a]);
        }
        values
    }
}

/// The rules of Gauss, Radon (1948) and Walkington (2000).
pub(crate) fn rule(dimension: usize) -> &'static [QuadraturePoint] {
    static RULES: LazyLock<[Vec<QuadraturePoint>; 3]> = LazyLock::new(|| {
        let root = 15_f64.sqrt();
        // Each stands for the points at which so many coordinates have this value, and the others share the rest.
        let orbits: [&[(u32, f64, f64)]; 3] = [
            &[(0, 0.0, 4.0 / 9.0), (1, 0.5 - 0.1 * root, 5.0 / 18.0)],
            &[
                (0, 0.0, 9.0 / 40.0),
                (2, (6.0 - root) / 21.0, (155.0 - root) / 1200.0),
                (2, (6.0 + root) / 21.0, (155.0 + root) / 1200.0),
            ],
            &[
                (3, 0.310_885_919_263_300_6, 0.112_687_925_718_015_85),
                (3, 0.092_735_250_310_891_23, 0.073_493_043_116_361_95),
                (2, 0.045_503_704_125_649_65, 0.042_546_020_777_081_47),
            ],
        ];
        [1, 2, 3].map(|dimension| {
            let mut points = Vec::new();
            for &(count, value, weight) in orbits[dimension - 1] {
                let rest =
                    (1.0 - f64::from(count) * value) / f64::from(dimension as u32 + 1 - count);
                for set in (0_u32..2 << dimension).filter(|set| set.count_ones() == count) {
                    let mut at = [0.0; 4];
                    (0..=dimension)
                        .for_each(|k| at[k] = if set >> k & 1 == 1 { value } else { rest });
                    points.push(QuadraturePoint { at, weight, basis: basis(dimension, at) });
                }
            }
            points
        })
    });
    &RULES[dimension - 1]
}

#[test]
fn the_rules_are_exact_up_to_degree_five() {
    use ipmm_geometry::factorial;
    for (dimension, code) in
        (1..=3).flat_map(|d| (0..6_usize.pow(d + 1)).map(move |c| (d as usize, c)))
    {
        let powers = [code % 6, code / 6 % 6, code / 36 % 6, code / 216];
        let degree: usize = powers.iter().sum();
        let monomial =
            |at: Barycentric| (0..4).map(|k| at[k].powi(powers[k] as i32)).product::<f64>();
        let sum: f64 = rule(dimension).iter().map(|point| point.weight * monomial(point.at)).sum();
        let exact = powers.map(factorial).iter().product::<f64>() * factorial(dimension);
        assert!(degree > 5 || (sum - exact / factorial(dimension + degree)).abs() < 1e-15);
    }
}
