//! An array of length `D + 1`, which stable Rust cannot spell.

use std::ops::{Index, IndexMut};

/// One value for each corner of a cell, or for the facet opposite it.
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub(crate) struct PerCorner<T, const D: usize> {
    first: [T; D],
    last: T,
}

impl<T: Copy, const D: usize> PerCorner<T, D> {
    #[inline(always)]
    pub(crate) fn from_fn(mut value: impl FnMut(usize) -> T) -> Self {
        let mut all = Self::splat(value(0));
        // Written out, since the compiler does not unroll a loop with a long body.
        all[1] = value(1);
        all[2] = value(2);
        if D == 3 {
            all[3] = value(3);
        }
        all
    }

    #[inline(always)]
    pub(crate) fn splat(value: T) -> Self {
        Self { first: [value; D], last: value }
    }

    #[inline(always)]
    pub(crate) fn fold(&self, f: impl Fn(T, T) -> T) -> T {
        (1..D + 1).fold(self[0], |all, corner| f(all, self[corner]))
    }

    /// The values at the corners of the facet opposite `corner`, ordered to face outwards.
    #[inline(always)]
    pub(crate) fn facet(&self, corner: usize) -> [T; D] {
        const TRIANGLE: [[usize; 2]; 3] = [[1, 2], [2, 0], [0, 1]];
        const TETRAHEDRON: [[usize; 3]; 4] = [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]];
        let mut values = self.first;
        for i in 0..D {
            values[i] = self[if D == 2 { TRIANGLE[corner][i] } else { TETRAHEDRON[corner][i] }];
        }
        values
    }
}

impl<T, const D: usize> Index<usize> for PerCorner<T, D> {
    type Output = T;

    #[inline(always)]
    fn index(&self, corner: usize) -> &T {
        self.first.get(corner).unwrap_or(&self.last)
    }
}

impl<T, const D: usize> IndexMut<usize> for PerCorner<T, D> {
    #[inline(always)]
    fn index_mut(&mut self, corner: usize) -> &mut T {
        self.first.get_mut(corner).unwrap_or(&mut self.last)
    }
}
