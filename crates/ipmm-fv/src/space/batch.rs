//! Cells and facets in batches, over which the compiler makes SIMD loops.

use ipmm_geometry::{Simplex, with_simd};

use crate::Phase;
use crate::grid::{Grid, Side, SweptFacet};
use crate::parallel::TILE;
use crate::state::State;

pub(super) const LANES: usize = 32;

/// `item` of each lane, which must be `#[inline(always)]`. The compiler vectorises this loop most
/// surely in a function of its own, whose result nothing else can point to and starts as constant zeros.
#[inline(always)]
pub(super) fn in_lanes<T: Copy>(blank: impl Fn() -> T, item: impl Fn(usize) -> T) -> [T; LANES] {
    with_simd(
        #[inline(always)]
        move || {
            let mut items = [blank(); LANES];
            for lane in 0..LANES {
                items[lane] = item(lane);
            }
            items
        },
    )
}

/// The live ones of some cells, by phase.
pub(super) fn by_phase<const D: usize>(grid: &Grid<D>, cells: &[u32]) -> Vec<(Phase, Vec<u32>)> {
    let (mut lists, mut rest) = (Vec::<(Phase, Vec<u32>)>::new(), cells);
    while let Some(&first) = rest.first() {
        let phase = grid.phases[first as usize];
        let count = rest.iter().take_while(|&&cell| grid.phases[cell as usize] == phase).count();
        let run;
        (run, rest) = rest.split_at(count);
        match (phase, lists.iter_mut().find(|list| Some(list.0) == phase)) {
            (_, Some((_, list))) => list.extend_from_slice(run),
            (Some(phase), None) => lists.push((phase, run.to_vec())),
            (None, None) => {}
        }
    }
    lists
}

/// A batch's items, with the last one repeated in the spare lanes.
#[inline(always)]
pub(super) fn padded<T: Copy>(batch: &[T]) -> [T; LANES] {
    batch
        .try_into()
        .unwrap_or_else(|_| std::array::from_fn(|lane| batch[lane.min(batch.len() - 1)]))
}

/// A vector in each lane.
#[derive(Clone, Copy)]
pub(super) struct Vectors<const D: usize>([[f64; LANES]; D]);

impl<const D: usize> Vectors<D> {
    pub(super) const ZERO: Self = Self([[0.0; LANES]; D]);

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> [f64; D] {
        State::from_fn(|axis| self.0[axis][lane])
    }

    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, vector: [f64; D]) {
        for axis in 0..D {
            self.0[axis][lane] = vector[axis];
        }
    }
}

/// A cell's corners in each lane.
pub(super) struct Corners<const D: usize>(Simplex<Vectors<D>, D>);

impl<const D: usize> Corners<D> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self(Simplex::splat(Vectors::ZERO))
    }

    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, corners: Simplex<[f64; D], D>) {
        for k in 0..D + 1 {
            self.0[k].set(lane, corners[k]);
        }
    }

    #[inline(always)]
    pub(super) fn facet(&self, opposite: usize, lane: usize, sweep_rate: f64) -> SweptFacet<D> {
        let corners = Simplex::<_, D>::from_fn(
            #[inline(always)]
            |k| self.0[k].get(lane),
        );
        SweptFacet::at(&corners.facet(opposite), sweep_rate)
    }
}

/// Some cells of one tile.
pub(super) struct Tile {
    first: usize,
    /// By slot from the first, its place in the list, or the list's length.
    places: [u16; TILE + 1],
    count: usize,
}

impl Tile {
    pub(super) fn new(cells: &[u32]) -> Self {
        let (first, mut places) = (cells[0] as usize, [cells.len() as u16; TILE + 1]);
        cells.iter().zip(0..).for_each(|(&cell, place)| places[cell as usize - first] = place);
        Self { first, places, count: cells.len() }
    }

    /// A cell's place in the list. All others share the one after its end.
    #[inline(always)]
    pub(super) fn place(&self, cell: usize) -> usize {
        self.places[cell.wrapping_sub(self.first).min(TILE)].into()
    }

    /// Each facet of some of the cells once, the side with the lower key first, so that all tiles and ranks see it alike.
    pub(super) fn facets<const D: usize>(
        &self,
        grid: &Grid<D>,
        cells: &[u32],
        only_interior: bool,
    ) -> Vec<[Side; 2]> {
        let (mut facets, mut count) = (vec![[Side::new(0, 0); 2]; (D + 1) * cells.len()], 0);
        for cell in cells.iter().map(|&cell| cell as usize) {
            let (mirrors, may_end) = (grid.mirrors[cell], only_interior && grid.is_in_band(cell));
            for k in 0..D + 1 {
                let (side, other) = (Side::new(cell, k), mirrors[k]);
                let is_own = (side <= other) | (self.place(other.cell()) == self.count);
                let is_wanted =
                    if may_end { grid.is_interior(side) } else { !only_interior | (side != other) };
                // Without a branch, which would be a toss-up.
                facets[count] = [side.min(other), side.max(other)];
                count += usize::from(is_own & is_wanted);
            }
        }
        facets.truncate(count);
        if grid.layout.is_some() {
            for sides in &mut facets {
                let is_reversed = grid.key(sides[1].cell()) < grid.key(sides[0].cell());
                *sides = std::hint::select_unpredictable(is_reversed, [sides[1], sides[0]], *sides);
            }
        }
        facets
    }
}
