//! A state as a row of numbers for each cell slot, which is how format 2 and a mesh on its own keep it.
//!
//! A row has the quadratic field at the cell's nodes, then `D + 1` numbers, the volume of the inner phases, and the memory
//! of the step control. Those `D + 1` are the pressures at the corners, or begin with the range of the temperature. All but
//! the fields is the same in every row. This layout never changes.

use crate::Error;
use crate::control::Control;
use crate::heat::RANGE;
use crate::navier_stokes::{INNER_VOLUME, PRESSURE};
use crate::physics::Physics;
use crate::space::{Cell, Elements, nodes};
use crate::state::State;

pub(crate) const fn width(dimension: usize, components: usize) -> usize {
    nodes(dimension) * components + (dimension + 1) + 1 + Control::WIDTH
}

/// Visits the fields' numbers in a cell's row, each as its place in the row, its field and its place in that.
fn visit<const D: usize>(
    state: &State<D>,
    cell: &Cell<D>,
    mut visit: impl FnMut(usize, usize, usize),
) {
    let second = nodes(D) * state.fields.0[0].width;
    for (index, field) in state.fields.0.iter().enumerate() {
        let start = match field.name {
            _ if index == 0 => 0,
            PRESSURE | RANGE => second,
            INNER_VOLUME => second + D + 1,
            _ => continue,
        };
        let own = if field.space.is_in_bulk() { field.space.of_cell(cell) } else { &[0] };
        let places =
            own.iter().flat_map(|&k| (0..field.width).map(move |c| k as usize * field.width + c));
        places.enumerate().for_each(|(k, place)| visit(start + k, index, place));
    }
}

pub(crate) fn write<const D: usize>(state: &State<D>) -> Vec<f64> {
    let width = width(D, state.fields.0[0].width);
    let mut data = vec![0.0; state.elements.slots * width];
    for cell in &state.elements.cells {
        let row = &mut data[cell.slot * width..][..width];
        visit(state, cell, |k, field, place| row[k] = state.fields.0[field].values[place]);
        row[width - Control::WIDTH..].copy_from_slice(&state.control.to_row());
    }
    data
}

/// Where rows disagree, the last counts.
pub(crate) fn read<const D: usize>(
    physics: &dyn Physics<D>,
    elements: Elements<D>,
    data: &[f64],
) -> Result<State<D>, Error> {
    let (mut state, width) = (State::blank(physics, elements)?, width(D, physics.components()));
    let (expected, found) = (state.elements.slots * width, data.len());
    if found != expected {
        return Err(Error::DataSize { expected, found });
    }
    let (mut fields, mut control) = (state.fields.clone(), state.control);
    for cell in &state.elements.cells {
        let row = &data[cell.slot * width..][..width];
        if !row.iter().all(|value| value.is_finite()) {
            let place = state.elements.positions[cell.nodes[0] as usize].as_slice().to_vec();
            return Err(Error::NotFinite { place });
        }
        visit(&state, cell, |k, field, place| fields.0[field].values[place] = row[k]);
        control = Control::read(&row[width - Control::WIDTH..]);
    }
    (state.fields, state.control) = (fields, control);
    Ok(state)
}

/// Whether all cells agree with a state that was read from them. They do not after a transfer of averages.
pub(crate) fn are_consistent<const D: usize>(state: &State<D>, data: &[f64]) -> bool {
    let (width, written) = (width(D, state.fields.0[0].width), write(state));
    let mut rows =
        state.elements.cells.iter().map(|cell| cell.slot * width..(cell.slot + 1) * width);
    rows.all(|row| written[row.clone()] == data[row])
}
