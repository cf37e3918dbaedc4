//! Small determinants by expansion in minors, without division, over floats or integers.

use std::ops::{Add, Mul, Sub};

/// The largest order that is expanded: in-sphere in six dimensions. The cost doubles with each more.
pub(crate) const MAX_ORDER: usize = 7;

pub(crate) trait Ring:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
}

impl<T: Copy + Default + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Ring for T {}

/// Bounds the rounding error of [`determinant`], relative to the product of the columns' largest
/// entries, if the factors of one term were rounded `roundings` times in all beforehand.
///
/// There are `order!` terms, and a minor of order `m` rounds each at most `m` times. `EPSILON` is
/// twice the unit roundoff, which covers second-order terms and the rounding of the bound itself.
pub(crate) const fn relative_error(order: usize, roundings: usize) -> f64 {
    let (mut terms, mut roundings, mut m) = (1.0, roundings, 2);
    while m <= order {
        terms *= m as f64;
        roundings += m;
        m += 1;
    }
    terms * roundings as f64 * f64::EPSILON
}

#[inline(always)]
pub(crate) fn squared_norm<T: Ring>(length: usize, entry: impl Fn(usize) -> T) -> T {
    let mut sum = entry(0) * entry(0);
    for k in 1..length {
        sum = sum + entry(k) * entry(k);
    }
    sum
}

/// The determinant of the matrix `m(row, column)`, of order 1 to [`MAX_ORDER`].
#[inline(always)]
pub(crate) fn determinant<T: Ring>(order: usize, m: impl Fn(usize, usize) -> T) -> T {
    // Macros, since the shared minors are only merged if all of this is inlined.
    macro_rules! two {
        ($a:expr, $b:expr) => {
            m($a, 0) * m($b, 1) - m($b, 0) * m($a, 1)
        };
    }
    macro_rules! three {
        ($a:expr, $b:expr, $c:expr; $bc:expr, $ac:expr, $ab:expr) => {
            m($a, 2) * $bc - m($b, 2) * $ac + m($c, 2) * $ab
        };
    }
    macro_rules! four {
        ($a:expr, $b:expr, $c:expr, $d:expr; $bcd:expr, $acd:expr, $abd:expr, $abc:expr) => {
            (m($b, 3) * $acd - m($a, 3) * $bcd) + (m($d, 3) * $abc - m($c, 3) * $abd)
        };
    }
    if order == 1 {
        return m(0, 0);
    } else if order > 5 {
        return by_subsets(order, m);
    }
    let ab = two!(0, 1);
    if order == 2 {
        return ab;
    }
    let (ac, bc) = (two!(0, 2), two!(1, 2));
    let abc = three!(0, 1, 2; bc, ac, ab);
    if order == 3 {
        return abc;
    }
    let (ad, bd, cd) = (two!(0, 3), two!(1, 3), two!(2, 3));
    let abd = three!(0, 1, 3; bd, ad, ab);
    let acd = three!(0, 2, 3; cd, ad, ac);
    let bcd = three!(1, 2, 3; cd, bd, bc);
    let abcd = four!(0, 1, 2, 3; bcd, acd, abd, abc);
    if order == 4 {
        return abcd;
    }
    let (ae, be, ce, de) = (two!(0, 4), two!(1, 4), two!(2, 4), two!(3, 4));
    let abe = three!(0, 1, 4; be, ae, ab);
    let ace = three!(0, 2, 4; ce, ae, ac);
    let ade = three!(0, 3, 4; de, ae, ad);
    let bce = three!(1, 2, 4; ce, be, bc);
    let bde = three!(1, 3, 4; de, be, bd);
    let cde = three!(2, 3, 4; de, ce, cd);
    m(0, 4) * four!(1, 2, 3, 4; cde, bde, bce, bcd)
        - m(1, 4) * four!(0, 2, 3, 4; cde, ade, ace, acd)
        + m(2, 4) * four!(0, 1, 3, 4; bde, ade, abe, abd)
        - m(3, 4) * four!(0, 1, 2, 4; bce, ace, abe, abc)
        + m(4, 4) * abcd
}

#[inline(always)]
fn by_subsets<T: Ring>(order: usize, m: impl Fn(usize, usize) -> T) -> T {
    let mut columns = [[T::default(); MAX_ORDER]; MAX_ORDER];
    for row in 0..order {
        for column in 0..order {
            columns[column][row] = m(row, column);
        }
    }
    expand(order, &columns)
}

/// Computes the minor of the leading columns for every set of rows, each from smaller ones.
fn expand<T: Ring>(order: usize, columns: &[[T; MAX_ORDER]; MAX_ORDER]) -> T {
    let mut minors = [T::default(); 1 << MAX_ORDER];
    for rows in 1..1usize << order {
        let column = &columns[rows.count_ones() as usize - 1];
        let (mut sum, mut rest) = (T::default(), rows);
        while rest != 0 {
            let row = rest.trailing_zeros() as usize;
            let others = rows ^ (1 << row);
            // Subtracting the running sum alternates the signs, and leaves the last row's positive.
            sum = if others == 0 { column[row] } else { column[row] * minors[others] - sum };
            rest &= rest - 1;
        }
        minors[rows] = sum;
    }
    minors[(1 << order) - 1]
}
