//! The region of void that is open to its surroundings. It has no pressure, and may swell or shrink.

use ipmm_geometry::Vector;

use crate::Error;
use crate::algebra::Saddle;
use crate::forms::Form;
use crate::space::Elements;
use crate::stage::Stage;

/// That region, if there is one. As the last of the forms it takes the equations of continuity there away.
#[derive(Clone, Copy)]
pub(super) struct OpenVoid(pub(super) Option<usize>);

impl OpenVoid {
    pub(super) fn has_cell<const D: usize>(self, elements: &Elements<D>, cell: usize) -> bool {
        self.0 == Some(elements.region(cell))
    }

    /// Its degrees of freedom of the pressure, with repeats.
    pub(super) fn pressures<const D: usize>(
        self,
        elements: &Elements<D>,
    ) -> impl Iterator<Item = usize> {
        let cells = (0..self.0.map_or(0, |_| elements.cells.len()))
            .filter(move |&cell| self.has_cell(elements, cell));
        cells.flat_map(|cell| elements.cells[cell].pressures.iter().map(|&row| row as usize))
    }
}

impl<const D: usize> Form<D, D> for OpenVoid {
    fn add_facets(&self, stage: &Stage<D>, saddle: &mut Saddle<D>) -> Result<(), Error> {
        for row in self.pressures(stage.elements) {
            saddle.b.row_mut(row).for_each(|(_, entry)| *entry = Vector::zeros());
            saddle.g[row] = 0.0;
        }
        Ok(())
    }
}
