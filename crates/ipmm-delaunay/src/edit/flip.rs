//! Bistellar flips, in any dimension.
//!
//! Two neighbouring cells have `D + 2` vertices, and leaving out any one of them names a cell.
//! These cells fall into two groups with the same boundary, and a flip swaps one for the other.

use crate::Triangulation;
use crate::handles::{Cell, Link, Vertex};
use ipmm_geometry::Simplex;
use ipmm_predicates::Sign;

impl<const D: usize> Triangulation<D> {
    /// Flips `facet` away if that makes only positive cells and loses no vertex. Then lists the
    /// new cells' facets that may need a flip in turn: the inner ones too, if `is_tangled`.
    pub(crate) fn flip(
        &mut self,
        facet: Link<D>,
        is_tangled: bool,
        suspects: &mut Vec<Link<D>>,
    ) -> bool {
        let (first, near) = (facet.cell(), facet.opposite());
        let record = self.cells[first];
        let far = self.cells.apex(record.links[near]);
        if record.vertices.has(far) {
            return false;
        }
        // A bit for each vertex of `first`: whether the cell without it is old, or else new.
        let mut old = 1u32 << near;

        for k in (0..D + 1).filter(|&k| k != near) {
            if self.orientation(&record.vertices.with(k, far)) != Sign::Positive {
                if self.cells.apex(record.links[k]) != far {
                    return false;
                }
                self.cells.prefetch_for_edit(record.links[k].cell());
                old |= 1 << k;
            }
        }
        let new = !old & ((2 << D) - 1);
        if new.count_ones() < 2 || !self.are_mutual_neighbours(first, old) {
            return false;
        }

        let mut made = Simplex::<_, D>::splat(first);
        self.kill(first);
        places(old).for_each(|k| self.kill(record.links[k].cell()));
        places(new).for_each(|k| made[k] = self.create(record.vertices.with(k, far)));
        for k in places(new) {
            for j in 0..D + 1 {
                let side = Link::new(made[k], j);
                if j != k && new >> j & 1 == 1 {
                    self.cells.point(side, Link::new(made[j], k));
                    if is_tangled && j < k {
                        suspects.push(side);
                    }
                } else {
                    let former = if j == k { first } else { record.links[j].cell() };
                    let former = self.facet_opposite(former, record.vertices[k]);
                    self.reglue(side, self.cells.mirror(former), former);
                    suspects.push(side);
                }
            }
        }
        true
    }

    /// In a tangled mesh, cells with the right vertices need not be joined as a flip assumes.
    fn are_mutual_neighbours(&self, first: Cell, old: u32) -> bool {
        let record = &self.cells[first];
        places(old).all(|k| {
            places(old & ((1 << k) - 1)).all(|j| {
                let facet = self.facet_opposite(record.links[k].cell(), record.vertices[j]);
                self.cells.mirror(facet).cell() == record.links[j].cell()
            })
        })
    }

    #[inline(always)]
    fn facet_opposite(&self, cell: Cell, vertex: Vertex) -> Link<D> {
        let place = self.cells[cell].vertices.place_of(vertex);
        Link::new(cell, place.expect("neighbours share a facet"))
    }
}

/// The places of the set bits.
#[inline(always)]
pub(crate) fn places(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}
