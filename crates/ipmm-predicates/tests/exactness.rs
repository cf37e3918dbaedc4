//! The predicates against textbook formulas in unbounded integers, at and near degeneracy.

use ipmm_predicates::*;
use num_bigint::BigInt;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// The points as integers, by doubling until no fraction is left.
fn integers<const D: usize>(points: &[[f64; D]]) -> Vec<Vec<BigInt>> {
    let split = |mut x: f64| {
        let mut exponent = 0;
        while x.fract() != 0.0 {
            (x, exponent) = (x * 2.0, exponent - 1);
        }
        while x.abs() > 1e18 {
            (x, exponent) = (x / 2.0, exponent + 1);
        }
        (x as i64, exponent)
    };
    let unit = points.as_flattened().iter().map(|&x| split(x).1).min().unwrap();
    let integer = |&x: &f64| BigInt::from(split(x).0) << (split(x).1 - unit) as usize;
    points.iter().map(|point| point.iter().map(integer).collect()).collect()
}

/// By another method than any of the crate's.
fn determinant(rows: &[Vec<BigInt>]) -> BigInt {
    // Bird's algorithm: "A simple division-free algorithm for computing determinants", 2011.
    let n = rows.len();
    let mut x = rows.to_vec();
    for _ in 1..n {
        let entry = |i: usize, j: usize| {
            let trace: BigInt = (i + 1..n).map(|k| &x[k][k]).sum();
            (i + 1..n).map(|k| &x[i][k] * &rows[k][j]).sum::<BigInt>() - trace * &rows[i][j]
        };
        x = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
    }
    if n % 2 == 1 { x[0][0].clone() } else { -&x[0][0] }
}

fn sign(value: BigInt) -> Sign {
    [Sign::Negative, Sign::Zero, Sign::Positive][(value.cmp(&BigInt::ZERO) as i32 + 1) as usize]
}

fn squared_distance(a: &[BigInt], b: &[BigInt]) -> BigInt {
    a.iter().zip(b).map(|(x, y)| (x - y) * (x - y)).sum()
}

fn with_ones(rows: impl Iterator<Item = Vec<BigInt>>) -> Vec<Vec<BigInt>> {
    rows.map(|row| [vec![BigInt::from(1)], row].concat()).collect()
}

/// The Cayley-Menger matrix of a face.
fn cayley_menger(face: &[Vec<BigInt>]) -> Vec<Vec<BigInt>> {
    let mut rows =
        with_ones(face.iter().map(|a| face.iter().map(|b| squared_distance(a, b)).collect()));
    rows.insert(0, (0..=face.len()).map(|k| BigInt::from(k.min(1))).collect());
    rows
}

/// Solves for the centre's barycentric coordinates, by Cramer's rule. Since they are weights
/// `w` with `sum w_i |p_i - p_j|² = 2 r²`, the point's power is `sum w_i |p_i - q|² - 2 r²`.
fn gabriel(face: &[Vec<BigInt>], point: &[BigInt]) -> Sign {
    let matrix = cayley_menger(face);
    let mut replaced = matrix.clone();
    replaced[0] =
        with_ones([face.iter().map(|p| squared_distance(p, point)).collect()].into_iter())
            .remove(0);
    -sign(determinant(&replaced) * determinant(&matrix))
}

fn compare<const D: usize>(points: &[[f64; D]]) {
    let (simplex, point) = (&points[..=D], &points[D + 1]);
    let exact = integers(points);
    let side = sign(determinant(&with_ones(exact[..=D].iter().cloned())));
    assert_eq!(orientation(simplex), side);

    let zero = vec![BigInt::ZERO; D];
    let lifted = exact.iter().map(|p| [p.clone(), vec![squared_distance(p, &zero)]].concat());
    let inside = -sign(determinant(&with_ones(lifted)));
    assert_eq!(in_sphere(simplex, point), inside);

    for size in [2, D, D + 1] {
        let face = &exact[..size];
        assert_eq!(in_gabriel_sphere(&points[..size], point), gabriel(face, &exact[D + 1]));
        assert_eq!(
            are_independent(&points[..size]),
            determinant(&cayley_menger(face)) != BigInt::ZERO
        );
    }
    let [first, second] = [0, 1].map(|k| squared_distance(&exact[k], &exact[D + 1]));
    assert_eq!(compare_distances(point, &points[0], &points[1]), first.cmp(&second));

    let mut screen = Screen::<D>::default();
    screen.set(7, &Vec::from_iter(simplex), &vec![point; D + 1]);
    let may_clear = side == Sign::Positive && inside == Sign::Negative;
    assert!(screen.cleared() == 0 || screen.cleared() == 1 << 7 && may_clear);
    assert!(screen.doubts(7) & 1 == 1 || inside == Sign::Negative);
    assert!(screen.doubts(7) >> (D + 1) == 1 || side == Sign::Positive);
}

/// `D + 2` points in or near a degenerate position, scaled, shifted, and nudged by last bits.
fn awkward_points<const D: usize>() -> impl Strategy<Value = Vec<[f64; D]>> {
    let scales = vec![1.0, 1.0, 1.0, 0.1, 1e-70, 1e70, 1e-29, 3e30, 1e-155, 1e-320, 2e307];
    let scale = proptest::sample::select(scales);
    let offset = proptest::sample::select(vec![0.0, 0.0, 0.3, 1.7, 1e9]);
    let raw = vec((-1.0..1.0f64, -8..8i32), D * (D + 2));
    (0..7, scale, offset, any::<bool>(), raw).prop_map(|(kind, scale, offset, is_nudged, raw)| {
        let make = |raw: &[(f64, i32)]| {
            let mut p: [f64; D] = std::array::from_fn(|k| raw[k].0);
            let length = p.iter().map(|x| x * x).sum::<f64>().sqrt();
            match kind {
                0 => p = p.map(|x| x / length),
                1 => p[0] = 0.3 * p[1] - 0.7 * p[D - 1],
                2 => p = p.map(f64::signum),
                3 => p = p.map(|x| (x * 2.0).round()),
                4 => p = p.map(|x| [6e-17, 1.0][usize::from(x > 0.0)]),
                5 => p[0] *= 1e-40,
                _ => {}
            }
            std::array::from_fn(|k| match ((p[k] + offset) * scale, raw[k].1) {
                (x, 0) if is_nudged => x.next_up(),
                (x, 1) if is_nudged => x.next_down(),
                (x, _) => x,
            })
            .map(|x: f64| x.clamp(f64::MIN, f64::MAX))
        };
        raw.chunks(D).map(make).collect()
    })
}

fn check<const D: usize>(cases: u32) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let test = |points: Vec<[f64; D]>| {
        compare(&points);
        Ok(())
    };
    TestRunner::new(config).run(&awkward_points::<D>(), test).unwrap();
}

#[test]
fn signs_are_exact() {
    check::<2>(4000);
    check::<3>(3000);
    check::<4>(1000);
    check::<5>(400);
    check::<6>(150);
    check::<7>(30);
}

#[test]
fn signs_follow_the_documented_conventions() {
    let corner = [[0.0; 3], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 2.0]];
    assert_eq!(orientation(&corner), Sign::Positive);
    assert_eq!(in_sphere(&corner, &[1.0; 3]), Sign::Positive);
    assert_eq!(in_gabriel_sphere(&corner[..2], &[1.0, 0.9, 0.0]), Sign::Positive);
    assert_eq!(in_gabriel_sphere(&corner[..3], &[2.0, 2.0, 0.0]), Sign::Zero);
    assert!(corner.iter().all(|point| !in_sphere_perturbed(&corner, point)));
}

#[test]
fn a_tie_keeps_just_one_diagonal_of_a_square() {
    let square = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let is_inside =
        |k: usize| in_sphere_perturbed(&[1, 2, 3].map(|i| square[(k + i) % 4]), &square[k]);
    // The greatest corner is lifted most, so the diagonal avoids it.
    assert_eq!([0, 1, 2, 3].map(is_inside), [false, true, false, true]);
}
