//! Replacing a region of cells by the Delaunay cells of its vertices.
//!
//! The vertices are triangulated apart, in a patch. Where the region's rim is not part of the
//! patch, the region grows. Once it is, the patch's cells within the rim take the region's place.

use crate::edit::face_map::sort;
use crate::handles::{Cell, Link, Vertex};
use crate::store::cells::{DEAD, IN_REGION, INFINITE};
use crate::store::vertices::LOOSE;
use crate::{Error, Triangulation};
use ipmm_geometry::Simplex;
use ipmm_predicates::Sign;

struct RimFacet<const D: usize> {
    /// In the patch's numbering, oriented inwards.
    base: [Vertex; D],
    /// Its outer side, in the mesh.
    outer: Link<D>,
    /// Its inner side in the patch, when last seen.
    inner: Link<D>,
}

#[derive(Default)]
pub(crate) struct Region<const D: usize> {
    cells: Vec<Cell>,
    /// How many of `cells` have given their vertices and facets.
    entered: usize,
    /// The vertex to leave out. Only then may the region hold infinite cells.
    doomed: Option<Vertex>,
    rim: Vec<RimFacet<D>>,
    patch: Triangulation<D>,
    /// The mesh's vertex for each of the patch's.
    originals: Vec<Vertex>,
    /// The patch's cells within the rim.
    filling: Vec<Cell>,
    /// For each side of a facet in the patch that is on the rim, the outer side in the mesh.
    outer_sides: Vec<Link<D>>,
    /// For each cell of `filling`, by its slot in the patch, its copy in the mesh.
    copies: Vec<Option<Cell>>,
    is_used: Vec<bool>,
}

impl<const D: usize> Triangulation<D> {
    /// Fills the star of `vertex` with cells that do without it.
    pub(crate) fn refill_star(&mut self, vertex: Vertex) {
        let mut region = self.region.take();
        self.star(vertex, &mut region.cells);
        let outcome = region.refill(self, Some(vertex));
        outcome.expect("the vertices of a valid triangulation are distinct");
        self.region.put(region);
    }

    /// Retriangulates around finite `seeds`, however tangled, and lists the rim's outer sides.
    pub(crate) fn refill_around(
        &mut self,
        seeds: &[Cell],
        rim: &mut Vec<Link<D>>,
    ) -> Result<(), Error> {
        let mut region = self.region.take();
        region.cells.clear();
        region.cells.extend_from_slice(seeds);
        let outcome = region.refill(self, None);
        rim.extend(region.rim.iter().map(|facet| facet.outer));
        if outcome.is_err() {
            region.cells.iter().for_each(|&cell| self.cells.unset(cell, IN_REGION));
        }
        self.region.put(region);
        outcome
    }
}

impl<const D: usize> Region<D> {
    /// Ends, since each round but the last takes in a cell.
    fn refill(&mut self, mesh: &mut Triangulation<D>, doomed: Option<Vertex>) -> Result<(), Error> {
        (self.entered, self.doomed) = (0, doomed);
        self.rim.clear();
        self.originals.clear();
        self.patch.cells.clear();
        self.patch.vertices.truncate(0);
        mesh.fit_marks();
        self.cells.iter().for_each(|&cell| mesh.cells.set(cell, IN_REGION));
        loop {
            self.enter_cells(mesh)?;
            if !self.patch.is_flat() && self.match_rim(mesh)? && self.flood(mesh) {
                self.replace(mesh);
                return Ok(());
            }
            if self.entered == self.cells.len() {
                (0..self.rim.len()).for_each(|facet| self.absorb(mesh, self.rim[facet].outer));
            }
            if self.entered == self.cells.len() {
                assert!(
                    self.patch.is_flat() && self.rim.is_empty(),
                    "a whole mesh can be refilled"
                );
                self.cells.iter().for_each(|&cell| mesh.kill(cell));
                self.originals.iter().for_each(|&vertex| mesh.set_anchor(vertex, LOOSE));
                return Ok(());
            }
        }
    }

    /// Flags of cells that cannot be part of the region or its filling.
    fn barred(&self) -> u8 {
        if self.doomed.is_some() { 0 } else { INFINITE }
    }

    fn absorb(&mut self, mesh: &mut Triangulation<D>, outer: Link<D>) {
        if !mesh.cells.is(outer.cell(), IN_REGION | self.barred()) {
            mesh.cells.set(outer.cell(), IN_REGION);
            self.cells.push(outer.cell());
        }
    }

    /// Brings the rim and the patch up to date with the region's cells.
    fn enter_cells(&mut self, mesh: &mut Triangulation<D>) -> Result<(), Error> {
        self.rim.retain(|facet| !mesh.cells.is(facet.outer.cell(), IN_REGION));
        let mut connected = self.originals.len();
        while let Some(&cell) = self.cells.get(self.entered) {
            let record = mesh.cells[cell];
            let locals = Simplex::<_, D>::from_fn(|k| self.local(mesh, record.vertices[k]));
            for (k, &outer) in record.links.iter().enumerate() {
                if !mesh.cells.is(outer.cell(), IN_REGION) {
                    self.rim.push(RimFacet { base: locals.facet(k), outer, inner: Link::NONE });
                }
            }
            self.entered += 1;
        }
        if self.patch.is_flat() {
            let Some(first) = self.patch.first_simplex(self.patch.vertices()) else {
                return Ok(());
            };
            self.patch.seed(first);
            (self.patch.latest, connected) = (first.apex, 0);
        }
        for local in connected..self.originals.len() {
            if let Err(Error::Duplicate { twin }) = self.patch.connect(Vertex::from_index(local)) {
                let (a, b) = (self.originals[local], self.originals[twin.index()]);
                return Err(Error::Duplicate { twin: if mesh.watch.is_moving(a) { b } else { a } });
            }
        }
        Ok(())
    }

    /// The patch's vertex for one of the mesh, made if need be.
    #[inline]
    fn local(&mut self, mesh: &mut Triangulation<D>, vertex: Vertex) -> Vertex {
        if vertex == Vertex::INFINITE || Some(vertex) == self.doomed {
            return Vertex::INFINITE;
        }
        let mark = &mut mesh.cavity.marks[vertex.padded_index()];
        if self.originals.get(*mark as usize) != Some(&vertex) {
            *mark = self.patch.vertices.push(mesh.vertices.positions[vertex.index()], LOOSE).0;
            self.originals.push(vertex);
        }
        Vertex(*mark)
    }

    /// Finds each rim facet in the patch, and absorbs the cell beyond each that is missing.
    fn match_rim(&mut self, mesh: &mut Triangulation<D>) -> Result<bool, Error> {
        let mut is_matched = true;
        for index in 0..self.rim.len() {
            let RimFacet { base, outer, inner } = self.rim[index];
            let cells = &self.patch.cells;
            let is_on_hull = mesh.cells.is(outer.cell(), self.barred());
            let fits = |side: &Link<D>| {
                !cells.is(side.cell(), DEAD | self.barred())
                    && (!is_on_hull || cells.is(cells.mirror(*side).cell(), INFINITE))
            };
            if inner != Link::NONE && fits(&inner) && cells.base(inner) == base {
                continue;
            }
            match self.inner_side(base).filter(fits) {
                Some(inner) => {
                    self.rim[index] = RimFacet { base: cells.base(inner), outer, inner };
                }
                None if is_on_hull => {
                    return Err(self.escapee(mesh, outer));
                }
                None => {
                    is_matched = false;
                    self.absorb(mesh, outer);
                }
            }
        }
        Ok(is_matched)
    }

    fn inner_side(&self, mut base: [Vertex; D]) -> Option<Link<D>> {
        let side = self.patch.find_link(&base)?;
        let is_inner = sort(&mut base) == sort(&mut self.patch.cells.base(side));
        Some(if is_inner { side } else { self.patch.cells.mirror(side) })
    }

    /// A hull facet is missing from the patch's hull only if a moved vertex is on or beyond its plane.
    fn escapee(&self, mesh: &Triangulation<D>, hull: Link<D>) -> Error {
        let base = mesh.cells.base(hull);
        let has_left = |vertex: &&Vertex| {
            mesh.watch.is_moving(**vertex)
                && mesh.side_of(base, &mesh.position(**vertex)) != Sign::Negative
        };
        let vertex = *self.originals.iter().find(has_left).expect("only moved vertices leave");
        Error::TouchesHull { vertex }
    }

    /// Collects the filling, and tells whether the rim bounds it and it uses every vertex.
    fn flood(&mut self, mesh: &mut Triangulation<D>) -> bool {
        let slots = self.patch.cell_slots();
        reset(&mut self.outer_sides, slots << Link::<D>::SHIFT, Link::NONE);
        reset(&mut self.copies, slots, None);
        reset(&mut self.is_used, self.originals.len() + 1, false);
        self.filling.clear();
        let mut is_bounded = true;
        for index in 0..self.rim.len() {
            let RimFacet { outer, inner, .. } = self.rim[index];
            if std::mem::replace(&mut self.outer_sides[inner.0 as usize], outer) != Link::NONE {
                is_bounded = false;
                self.absorb(mesh, outer);
            }
        }
        self.reach(self.rim.first().map_or(self.patch.vertices.anchors[0], |f| f.inner.cell()));
        let mut next = 0;
        while let Some(&cell) = self.filling.get(next) {
            let record = self.patch.cells[cell];
            is_bounded &= !self.patch.cells.is(cell, self.barred());
            for (k, link) in record.links.iter().enumerate() {
                self.is_used[record.vertices[k].padded_index()] = true;
                if self.outer_sides[Link::<D>::new(cell, k).0 as usize] != Link::NONE {
                    continue;
                }
                match self.outer_sides[link.0 as usize] {
                    outer if outer == Link::NONE => self.reach(link.cell()),
                    // The flood has come to the outside of a rim facet, so the rim is folded.
                    outer => {
                        is_bounded = false;
                        self.absorb(mesh, outer);
                    }
                }
            }
            next += 1;
        }
        // A filling in several pieces could cut inverted cells off from the rest of the mesh.
        let is_connected = self.rim.iter().all(|f| self.copies[f.inner.cell().index()].is_some());
        is_bounded && is_connected && !self.is_used[1..].contains(&false)
    }

    #[inline]
    fn reach(&mut self, cell: Cell) {
        if self.copies[cell.index()].replace(cell).is_none() {
            self.filling.push(cell);
        }
    }

    fn replace(&mut self, mesh: &mut Triangulation<D>) {
        self.cells.iter().for_each(|&cell| mesh.kill(cell));
        let original = |v: Vertex| self.originals.get(v.index()).copied().unwrap_or(v);
        for &cell in &self.filling {
            let locals = &self.patch.cells[cell].vertices;
            self.copies[cell.index()] =
                Some(mesh.create(Simplex::from_fn(|k| original(locals[k]))));
        }
        let copy = |side: Link<D>| {
            Link::new(self.copies[side.cell().index()].expect("in the filling"), side.opposite())
        };
        for side in
            self.filling.iter().flat_map(|&cell| (0..D + 1).map(move |k| Link::new(cell, k)))
        {
            match self.outer_sides[side.0 as usize] {
                outer if outer == Link::NONE => {
                    mesh.cells.point(copy(side), copy(self.patch.cells.mirror(side)));
                }
                outer => mesh.glue(copy(side), outer),
            }
        }
    }
}

fn reset<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}
