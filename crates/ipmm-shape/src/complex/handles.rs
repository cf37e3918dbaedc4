//! Names for the points and facets of a complex.

use std::ops::{Index, IndexMut};

use smallvec::SmallVec;

/// A number that indexes the arrays of its own kind. It holds until the next commit.
macro_rules! handle {
    ($name:ident) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn from_index(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<T> Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, handle: $name) -> &T {
                &self[handle.index()]
            }
        }

        impl<T> IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, handle: $name) -> &mut T {
                &mut self[handle.index()]
            }
        }
    };
}

handle!(Point);
handle!(Facet);

impl Point {
    /// Stands for a point that an edit has yet to add.
    pub const NEW: Self = Self(u32::MAX);
}

pub type Points = SmallVec<[Point; 12]>;
pub type Facets = SmallVec<[Facet; 12]>;

/// An edge in its one canonical form.
#[inline]
pub fn edge<P: Ord + Copy>(a: P, b: P) -> [P; 2] {
    [a.min(b), a.max(b)]
}

#[inline]
pub fn edges<P: Ord + Copy, const D: usize>(facet: [P; D]) -> impl Iterator<Item = [P; 2]> {
    (1..D).flat_map(move |i| (0..i).map(move |j| edge(facet[i], facet[j])))
}

/// The facet with one point exchanged, which keeps its orientation.
#[inline]
pub fn exchanged<P: PartialEq + Copy, const D: usize>(mut facet: [P; D], old: P, new: P) -> [P; D] {
    for point in &mut facet {
        *point = if *point == old { new } else { *point };
    }
    facet
}
