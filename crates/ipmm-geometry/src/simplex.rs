//! An array of `D + 1` items, a length that stable Rust cannot write.
//!
//! Padding to the largest dimension instead would double the size of a tetrahedron.
#![allow(unsafe_code)]

use std::ops::{Deref, DerefMut};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Simplex<T, const D: usize> {
    pub apex: T,
    pub base: [T; D],
}

impl<T: Copy, const D: usize> Simplex<T, D> {
    /// For each place, the others, ordered so that with it in front they are an even permutation.
    const FACETS: [[u8; D]; 8] = {
        let mut table = [[0; D]; 8];
        let mut i = 0;
        while i <= D {
            let mut k = 0;
            while k < D {
                let from = if i > 0 && k < 2 { 2 - k } else { k + 1 };
                table[i][k] = if from == i { 0 } else { from as u8 };
                k += 1;
            }
            i += 1;
        }
        table
    };

    #[inline(always)]
    pub fn splat(item: T) -> Self {
        Self { apex: item, base: [item; D] }
    }

    #[inline(always)]
    pub fn from_fn(mut item: impl FnMut(usize) -> T) -> Self {
        let mut simplex = Self::splat(item(0));
        // The first are written out, since the compiler does not unroll a loop with a long body.
        simplex.base[0] = item(1);
        simplex.base[1] = item(2);
        if D > 2 {
            simplex.base[2] = item(3);
        }
        for k in 3..D {
            simplex.base[k] = item(k + 1);
        }
        simplex
    }

    #[inline(always)]
    pub fn fold(&self, f: impl Fn(T, T) -> T) -> T {
        (0..D).fold(self.apex, |all, k| f(all, self.base[k]))
    }

    #[inline(always)]
    pub fn with(&self, place: usize, item: T) -> Self {
        // Selecting keeps the items in registers, which a store at a varying place would not.
        Self::from_fn(|k| std::hint::select_unpredictable(k == place, item, self[k]))
    }

    /// The base that makes, with the item at `opposite` as apex, a simplex of the same orientation.
    #[inline(always)]
    pub fn facet(&self, opposite: usize) -> [T; D] {
        let mut facet = self.base;
        for k in 0..D {
            facet[k] = self[Self::FACETS[opposite][k] as usize];
        }
        facet
    }

    #[inline(always)]
    pub fn place_of(&self, item: T) -> Option<usize>
    where
        T: PartialEq,
    {
        // Without branches: the answer is unpredictable.
        let mut hits = 0u32;
        for k in 0..D + 1 {
            hits |= u32::from(self[k] == item) << k;
        }
        (hits != 0).then(|| hits.trailing_zeros() as usize)
    }

    #[inline(always)]
    pub fn has(&self, item: T) -> bool
    where
        T: PartialEq,
    {
        self.iter().fold(false, |found, other| found | (*other == item))
    }
}

impl<T, const D: usize> Deref for Simplex<T, D> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `repr(C)` puts `base` right after `apex`, without padding since both have the
        // alignment of `T`. The pointer comes from all of `self`, whose borrow the slice keeps.
        unsafe { std::slice::from_raw_parts(std::ptr::from_ref(self).cast(), D + 1) }
    }
}

impl<T, const D: usize> DerefMut for Simplex<T, D> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`.
        unsafe { std::slice::from_raw_parts_mut(std::ptr::from_mut(self).cast(), D + 1) }
    }
}
